from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.support.studies import edit_study, query, refreshed, run_refresh, tailrace, write_study

STUDY = """\
name: producer
timezone: UTC
sources:
  - file: days.csv
    series:
      speed: {column: speed, quantity: wind_speed, unit: m/s}
      meter: {column: meter, quantity: generation, unit: MW}
      long: {column: long, quantity: capacity_factor}
      short: {column: short, quantity: capacity_factor}
      river: {column: river, quantity: inflow, unit: MW}
assets:
  calibrated: {technology: wind, wind_speed: speed, generation: meter, capacity_mw: 10,
               power_curve: {3: 0, 12: 1, 25: 1}}
  filled: {technology: wind, capacity_factor: long, capacity_mw: 20, fill_gaps: nearest}
  extended: {technology: wind, capacity_factor: short, capacity_mw: 30, extend_from: filled}
system:
  hydro: {inflow: river, capacity_mw: 100, reservoir_mwh: 0, fill_gaps: nearest}
analyses:
  outlook: {as_of: 2023-11-13, months: 2, budget_mwh: {as_built: {2023-11: 15000}}}
"""
DAY, AS_OF = pl.col("day"), date(2023, 11, 13)
ROWS = "SELECT * EXCLUDE (run_id) FROM results.energy_outlook ORDER BY ALL"


def record():
    """Two of the series have a gap that runs through `as_of`."""
    days = pl.date_range(date(2017, 1, 1), date(2024, 6, 9), eager=True)
    random = np.random.default_rng(3)
    wind, noise = random.uniform(0.1, 0.6, (2, len(days)))
    is_there = ~DAY.is_between(date(2023, 11, 9), date(2023, 11, 13))
    columns = {"speed": 3 + 10 * wind, "meter": 8 * wind + noise, "long": wind}
    columns |= {"short": 0.8 * wind + 0.1 * noise, "river": 100 * noise}
    return pl.DataFrame({"day": days, **columns}).with_columns(
        pl.when(is_there).then(pl.col("long", "river")),
        pl.when(date(2021, 1, 1) <= DAY).then("short"),
    )


def refreshed_with(folder, table, study=STUDY):
    table.write_csv(write_study(folder, study) / "days.csv")
    refreshed(folder, "--only", "outlook")
    return folder


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return refreshed_with(tmp_path_factory.mktemp("outlook"), record())


def test_data_from_as_of_on_changes_nothing(study, tmp_path):
    factors = {"speed": 1.3, "meter": 0.5, "long": 0.2, "short": 1.4, "river": 9}
    changed = record().with_columns(
        pl.when(DAY < AS_OF).then(name).otherwise(pl.col(name) * factor)
        for name, factor in factors.items()
    )
    assert {row[1] for row in query(study, ROWS)} == {
        *("calibrated", "filled", "extended", "as_built", "wind", "hydro")
    }
    assert query(refreshed_with(tmp_path, changed), ROWS) == query(study, ROWS)


def test_a_hindcast_is_what_that_night_said(study, tmp_path):
    that_night = STUDY.replace("as_of: 2023-11-13, ", "")
    refreshed_with(tmp_path, record().filter(DAY < AS_OF), that_night)
    for then, now in zip(query(tmp_path, ROWS), query(study, ROWS), strict=True):
        assert then[:5] == now[:5]
        assert then[5:] == pytest.approx(now[5:])


def test_the_summary_gives_the_month_and_its_budget(study):
    metered = record().filter(DAY.is_between(date(2023, 11, 1), AS_OF, "left"))["meter"].sum()
    actual = """SELECT actual_mwh FROM bi.energy_outlook
        WHERE subject_id = 'calibrated' AND span = 'month' ORDER BY period_start"""
    assert query(study, actual) == [(pytest.approx(24 * metered),), (0,)]
    said = str(query(study, "SELECT * FROM results.findings WHERE analysis = 'outlook'"))
    for words in (
        "In November 2023, the built mix is heading for",
        "is an estimate for gaps",
        "budget of 15,000 MWh, and the chance of missing it is",
        "In 2023, the inflow is heading for",
    ):
        assert words in said


def test_run_of_river_alone_and_a_new_farm_have_an_outlook_and_a_track_record(tmp_path):
    study = STUDY.replace(
        "inflow: river, capacity_mw: 100, reservoir_mwh: 0", "run_of_river: river"
    )
    study = study.replace(", extend_from: filled", "").replace("{as_built:", "{hydro:")
    refreshed_with(
        tmp_path, record(), study.replace("river, quantity: inflow", "river, quantity: generation")
    )
    said = str(query(tmp_path, "SELECT * FROM results.findings WHERE analysis = 'outlook'"))
    assert "The inflow here is the run_of_river output" in said
    assert "The missing earlier years of extended are those of filled" in said
    refreshed(tmp_path, "--only", "outlook_hindcast")
    code, output = tailrace("sql", "track_record", "--study", tmp_path, "--format", "csv")
    # January 2020 to October 2023.
    assert (code, "base,hydro,1,46," in output) == (0, True)


def test_a_budget_for_an_unknown_subject_is_an_error(tmp_path):
    edit_study(write_study(tmp_path, STUDY), "{as_built:", "{as_bilt:")
    code, output = run_refresh(tmp_path)
    assert code == 2
    assert "no asset or portfolio as_bilt. Did you mean as_built?" in output
