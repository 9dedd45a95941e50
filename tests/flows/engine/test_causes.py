"""A portfolio of an old farm and a young one whose meter goes wrong."""

import numpy as np
import polars as pl
import pytest

from analytics.core.findings import Findings
from flows.engine.causes import causes_among, traced_notes
from tests.support.plants import breeze
from tests.support.studies import (
    edit_study,
    query,
    run_refresh,
    summary_of,
    write_hours,
    write_study,
)

STUDY = """\
timezone: UTC
sources:
  - {file: old.csv, series: {old_cf: {quantity: capacity_factor}}}
  - {file: young.csv, series: {young_mw: {quantity: generation, unit: MW}}}
assets:
  old: {technology: wind, capacity_factor: old_cf, capacity_mw: 100}
  young: {technology: wind, generation: young_mw, capacity_mw: 50}
analyses: {hedging: {paths: 100}}
"""
HOURS = 1826 * 24
SPEEDS = breeze(HOURS)
OLD, YOUNG = (
    np.clip((speeds - 3) / 10, 0, 1).round(4)
    for speeds in (SPEEDS, 0.8 * SPEEDS + 0.2 * breeze(HOURS, seed=2))
)
SUBJECTS = "SELECT DISTINCT subject_id FROM results.{}"


def study(folder, meter_mw):
    write_hours(folder / "old.csv", "2015-01-01", share=OLD)
    if meter_mw is not None:
        start = np.datetime64("2020-01-01T00") - len(meter_mw)
        write_hours(folder / "young.csv", start, mw=meter_mw)
    return write_study(folder, STUDY)


def about_young(summary):
    return [line for line in summary.warnings if "young" in line or "built mix" in line]


@pytest.mark.parametrize(
    ("meter_mw", "words"), [(500 * YOUNG, "was refused"), (None, "has never loaded")]
)
def test_an_asset_without_data_is_one_warning(tmp_path, meter_mw, words):
    summary = summary_of(study(tmp_path, meter_mw), report=True)
    [warning] = about_young(summary)
    assert words in warning
    assert "energy_yield, hedging" in warning
    assert not query(tmp_path, "FROM results.notes WHERE message LIKE '%young%Load %'")
    listed = summary.report.read_text().split('<h3 id="warnings">')[1].split("</section>")[0]
    assert listed.count(words) == 1
    assert "built mix" not in listed


def test_a_lone_refused_asset_brings_no_other_advice(tmp_path):
    study(tmp_path, 500 * YOUNG[:100])
    edit_study(
        tmp_path, "  old: {technology: wind, capacity_factor: old_cf, capacity_mw: 100}\n", ""
    )
    [warning] = summary_of(tmp_path).warnings
    assert "was refused" in warning


def test_a_young_farm_is_extended_as_its_warning_advises(tmp_path):
    [warning] = about_young(summary_of(study(tmp_path, 50 * YOUNG[-9600:])))
    assert "young (1.1 years)" in warning
    assert ("as_built",) not in query(tmp_path, SUBJECTS.format("energy_yield"))

    advice = warning.split("`")[1].replace("NAME", "old")
    edit_study(tmp_path, "capacity_mw: 50", f"capacity_mw: 50, {advice}")
    summary = summary_of(tmp_path)
    assert ("as_built",) in query(tmp_path, SUBJECTS.format("revenue_risk"))
    p50 = "SELECT energy_mwh FROM results.energy_yield WHERE exceedance = 0.5 AND horizon_years = 1"
    [(energy_mwh,)] = query(tmp_path, f"{p50} AND subject_id = 'as_built'")
    assert energy_mwh == pytest.approx(8760 * (100 * OLD + 50 * YOUNG).mean(), rel=0.02)
    assert "young is predicted" in summary.headlines["energy_yield"][0]
    flagged = "SELECT count(*) FROM inputs.capacity_factors WHERE flag = 'extended'"
    assert query(tmp_path, flagged) == [(HOURS - 9600,)]


def test_the_figures_of_a_growing_farm_are_qualified(tmp_path):
    study(tmp_path, YOUNG * np.where(np.arange(HOURS) < 8760, 25, 50))
    edit_study(tmp_path, "paths: 100}", "paths: 100, backtest: false}, ramps: {}")
    summary = summary_of(tmp_path)
    assert summary.headlines["energy_yield"][0].startswith("This yield is unreliable")
    for analysis in ("ramps", "hedging"):
        assert summary.headlines[analysis][0].startswith("Figures that rest on young are unrel")
    [advice] = [line.split("`")[1] for line in summary.warnings if "peaks of young" in line]
    assert advice == "metered_capacity_mw: {2015-01-01: 25, 2016-01-01: 50}"

    edit_study(tmp_path, "capacity_mw: 50", f"capacity_mw: 50, {advice}")
    assert "unreliable" not in str(summary_of(tmp_path).headlines)


def test_what_a_changing_capacity_brings_is_traced_to_it():
    steady = {"hours": 87_600, "lowest_ceiling_share": None}
    records = {"old": steady, "young": steady | {"lowest_ceiling_share": 0.5}}
    subjects = pl.DataFrame({"subject_id": list(records), "asset_id": list(records)})
    findings = Findings()
    findings.note("young", "often_exceeded", "Too low.")
    findings.note("all", "differs_from_history", "It parts from history: young.")
    findings.note("old", "often_exceeded", "Too low.")
    findings.note("young", "too_few_years", "Too short.")
    notes = traced_notes(findings, causes_among(records, records, []), subjects, records)
    assert ["metered_capacity_mw" in one for one in notes["message"]] == [True, True, False, False]


@pytest.mark.parametrize(
    ("name", "words"),
    [("olde", "Did you mean old?"), ("young", "itself"), ("young_mw", "name its asset")],
)
def test_a_wrong_reference_is_a_mistake_in_the_study(tmp_path, name, words):
    write_study(tmp_path, STUDY.replace("capacity_mw: 50", f"capacity_mw: 50, extend_from: {name}"))
    code, output = run_refresh(tmp_path)
    assert code == 2
    assert words in " ".join(output.split())
