from dataclasses import replace

import polars as pl
import pytest

from flows.steps.catalogue import STEPS
from tests.support.studies import (
    edit_study,
    last_steps,
    query,
    refreshed,
    run_refresh,
    stored_numbers,
)


@pytest.fixture
def change_step():
    """Replaces what a step runs, for one test."""
    originals = list(STEPS)

    def change(name, wrap):
        index = [step.name for step in STEPS].index(name)
        STEPS[index] = replace(STEPS[index], run=wrap(originals[index].run))

    yield change
    STEPS[:] = originals


def breaking(run):
    return lambda inputs: 1 / 0


def test_each_table_has_one_owning_step():
    owned = [table.fullname for step in STEPS for table in step.tables]
    assert len(owned) == len(set(owned))


def test_refreshing_again_gives_the_same_numbers_and_no_doubled_rows(small_study):
    first = stored_numbers(small_study)
    assert all(first[name] for name in ("portfolios", "extreme_ramps", "capacity_credit", "hedges"))
    for options, status in [((), "reused"), (("--force",), "computed")]:
        refreshed(small_study, *options)
        assert set(last_steps(small_study).values()) == {status}
        assert stored_numbers(small_study) == first
    assert query(small_study, "SELECT count(*) FROM inputs.revisions") == [(0,)]


def test_only_the_steps_whose_inputs_changed_run_again(small_study):
    (small_study / "units.csv").write_text("count,capacity_mw,forced_outage_rate\n14,100,0.05\n")
    edit_study(small_study, "horizons_hours: [1]", "horizons_hours: [2]")
    refreshed(small_study)
    computed = {step for step, status in last_steps(small_study).items() if status == "computed"}
    assert computed == {"ramps", "capacity_credit", "scorecard"}


def test_a_failed_analysis_keeps_its_last_result_marked_stale(light_study, change_step):
    before = stored_numbers(light_study)
    change_step("ramps", breaking)
    code, output = run_refresh(light_study, "--only", "ramps,energy_yield")
    assert code == 3
    assert "ramps: Unforeseen ZeroDivisionError" in output
    assert "Traceback" not in output
    assert last_steps(light_study)["energy_yield"] == "computed"
    assert stored_numbers(light_study)["extreme_ramps"] == before["extreme_ramps"]
    stale = "SELECT analysis FROM results.notes WHERE code = 'stale' ORDER BY 1"
    assert query(light_study, stale) == [("ramps",), ("scorecard",)]

    change_step("ramps", lambda run: run)
    refreshed(light_study)
    assert stored_numbers(light_study) == before


def test_a_verdict_does_not_outlive_the_weights_that_it_judged(light_study, change_step):
    change_step("ramps", breaking)
    edit_study(light_study, "capacity_mw: 200", "capacity_mw: 250")
    refreshed(light_study, code=3)
    kept = {name for (name,) in query(light_study, "SELECT subject_id FROM results.extreme_ramps")}
    assert "east" in kept
    assert not kept & {"west", "wind", "as_built"}


def test_nan_never_reaches_a_table(light_study, change_step):
    def spoiling(run):
        def spoilt(inputs):
            findings = run(inputs)
            findings.tables["extreme_ramps"] = findings["extreme_ramps"].with_columns(
                ramp_pu=pl.lit(float("nan"))
            )
            return findings

        return spoilt

    before = stored_numbers(light_study)
    change_step("ramps", spoiling)
    code, output = run_refresh(light_study, "--only", "ramps")
    assert (code, "ramp_pu would hold NaN" in output) == (3, True)
    assert stored_numbers(light_study)["extreme_ramps"] == before["extreme_ramps"]


def test_results_that_rest_on_a_failed_source_are_marked_stale(small_study):
    (small_study / "demand.csv").unlink()
    refreshed(small_study, code=3)
    states = dict(query(small_study, "SELECT analysis, status FROM audit.analyses"))
    # Ramps read no demand, but they judge the frontiers that do.
    assert (states["capacity_credit"], states["ramps"]) == ("stale", "stale")


def test_a_series_that_has_never_loaded_does_not_erase_the_last_result(small_study):
    edit_study(small_study, "demand.csv", "absent.csv")
    edit_study(small_study, "load", "new_load")
    refreshed(small_study, code=3)
    assert query(small_study, "SELECT DISTINCT run_id FROM results.adequacy") == [(1,)]


def test_a_wrong_unit_list_fails_only_the_analysis_that_reads_it(small_study):
    (small_study / "units.csv").write_text("unit,capacity_mw,forced_outage_rate\ngas,100,6\n")
    code, output = run_refresh(small_study)
    assert (code, "units.csv line 2: forced_outage_rate is 6" in output) == (3, True)
    assert query(small_study, "SELECT DISTINCT run_id FROM results.adequacy") == [(1,)]


def test_an_analysis_taken_out_of_the_study_leaves_the_results(small_study):
    edit_study(small_study, "  hedging: {paths: 200}\n", "")
    refreshed(small_study)
    assert query(small_study, "FROM results.hedges") == []
    assert query(small_study, "FROM results.coverage WHERE analysis = 'hedging'") == []
