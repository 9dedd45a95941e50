import shutil
from dataclasses import replace

import pytest

from flows.steps.catalogue import STEPS
from tests.support.scorecard import reasons
from tests.support.studies import (
    SMALL_STUDY,
    edit_study,
    last_steps,
    query,
    refreshed,
    tailrace,
    write_small_study,
    write_study,
)


def test_a_system_without_hydro_has_its_credit_and_every_null_a_reason(refreshed_once):
    found = reasons(refreshed_once)
    market = {"capture_rate", "cash_flow_at_risk"}
    assert set(found) == {"p50_energy_mwh", "p90_energy_mwh", "kappa", "is_beaten", *market}
    assert "needs market prices" in found["capture_rate"]
    assert "it has 3" in found["p90_energy_mwh"]
    assert "add `complementarity: {}`" in found["kappa"]


def test_no_other_measure_stands_in_for_a_missing_one(small_study):
    edit_study(small_study, "  thermal_units: units.csv\n", "")
    edit_study(small_study, "horizons_hours: [1]", "horizons_hours: [2]")
    refreshed(small_study)
    found = reasons(small_study)
    assert "system.thermal_units" in found["capacity_credit_share"]
    assert "add 1 to" in found["extreme_ramp_pu"]


@pytest.mark.parametrize(
    ("broken", "column"), [("ramps", "extreme_ramp_pu"), ("portfolios", "ramp_volatility_pu")]
)
def test_no_old_verdict_is_joined_to_a_new_mix(with_a_plan, tmp_path, broken, column):
    folder, originals = shutil.copytree(with_a_plan, tmp_path / "study"), list(STEPS)
    edit_study(folder, "{east: 50, west: 50}", "{east: 90, west: 30}")
    STEPS[:] = [replace(one, run=lambda _: 1 / 0) if one.name == broken else one for one in STEPS]
    try:
        refreshed(folder, code=3)
    finally:
        STEPS[:] = originals
    sql = f"SELECT subject_id, capacity_mw, {column} FROM results.portfolio_scorecard ORDER BY 1"
    assert query(folder, sql) == [query(with_a_plan, sql)[0], ("plan", 120, None)]
    assert f"{broken} is not up to date" in reasons(folder, "plan")[column]
    assert ("scorecard",) in query(
        folder, "SELECT analysis FROM results.notes WHERE code = 'stale'"
    )


@pytest.fixture(scope="module")
def with_a_plan(tmp_path_factory):
    folder = write_small_study(tmp_path_factory.mktemp("plan"))
    plan = "{penetrations: [], given: {plan: {east: 50, west: 50}}}"
    analyses = f"analyses: {{ramps: {{return_periods_years: [3, 2]}}, portfolios: {plan}}}"
    write_study(folder, SMALL_STUDY.partition("analyses:")[0] + analyses)
    refreshed(folder)
    return folder


def test_the_extreme_ramp_is_that_of_the_first_return_period_listed(with_a_plan):
    assert query(
        with_a_plan,
        """SELECT DISTINCT return_period_years, direction, horizon_hours
        FROM results.extreme_ramps JOIN results.portfolio_scorecard USING (subject_id)
        WHERE ramp_pu = extreme_ramp_pu""",
    ) == [(3, "down", 1)]


def test_without_analyses_all_that_is_supported_runs_and_status_says_what_is_not(small_study):
    write_study(small_study, SMALL_STUDY.partition("analyses:")[0])
    refreshed(small_study)
    ran = {step for step, status in last_steps(small_study).items() if status != "skipped"}
    assert ran >= {"ramps", "capacity_credit", "hedging", "energy_yield", "scorecard"}
    assert ("ramp_frontier",) in query(small_study, "SELECT kind FROM results.portfolio_scorecard")

    write_study(small_study, SMALL_STUDY.partition("assets:")[0])
    refreshed(small_study)
    status = " ".join(tailrace("status", small_study)[1].split())
    for line in (
        "energy_yield Yield needs an asset",
        "capacity_credit It needs demand",
        "scorecard",
    ):
        assert f"skipped {line}" in status
    assert query(small_study, "FROM results.portfolio_scorecard") == []
