"""Stores, plans, firm supply and bad input, from the study file to the tables."""

import numpy as np
import polars as pl
import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from tests.support.studies import (
    edit_study,
    query,
    refreshed,
    run_refresh,
    write_hours,
    write_study,
)

STUDY = """\
timezone: UTC
sources:
  - file: hours.csv
    series:
      load: {column: load, quantity: demand, unit: MW}
      cable: {column: cable, quantity: generation, unit: MW}
      lake: {column: lake, quantity: inflow, unit: MW}
      breeze: {column: breeze, quantity: capacity_factor}
assets:
  farm: {technology: wind, capacity_factor: breeze, capacity_mw: 0}
analyses:
  capacity_credit: {standard: {loss_hours_per_year: 3}, sequential: false}
system:
  demand: load
  thermal_units: units.csv
"""
HYDRO = "hydro: {inflow: lake, capacity_mw: 500, reservoir_mwh: 50000"
BATTERY = "{power_mw: 30, energy_mwh: 40}"


def study(folder, *system, units="gas,2,100,0", hours=8760):
    """Load is 100 MW, and 180 MW for two hours of each evening."""
    hour = np.arange(hours) % 24
    load, cable = np.where((hour == 18) | (hour == 19), 180, 100), np.where(hour > 11, 7, 2)
    steady = np.ones(hours)
    columns = {"load": load, "cable": cable, "lake": 5 * steady, "breeze": steady / 2}
    write_hours(folder / "hours.csv", "2001-01-01", **columns)
    (folder / "units.csv").write_text(f"unit,count,capacity_mw,forced_outage_rate\n{units}\n")
    return write_study(folder, STUDY + "".join(f"  {line}\n" for line in system))


def hours_and_margin(folder):
    refreshed(folder)
    sql = "SELECT loss_hours_per_year, firm_margin_mw FROM results.adequacy WHERE method = 'exact'"
    (row,) = query(folder, sql)
    return pytest.approx(row, abs=1e-3)


def notes(folder):
    return dict(query(folder, "SELECT code, message FROM results.notes"))


def test_every_resource_reaches_the_margin(tmp_path):
    study(
        tmp_path,
        f"stores: {{battery: {BATTERY}}}",
        "firm_imports: cable",
        "demand_response: 4",
        "maintenance: [{units: gas, count: 1, first_day: 12-30, last_day: 01-03}]",
        "derating: [{units: 'g*', months: [1], rating: 0.9}]",
    )
    # The peak left is 180 - 40 / 2 - 7 - 4 = 149 MW. One unit is out for five days: 100 MW are
    # left on two of them, where firm supply covers the charging, and 90 MW on three.
    assert hours_and_margin(tmp_path) == (2 * 2 + 3 * 24, 90 - 149)
    assert "before outages are known" in notes(tmp_path)["fixed_storage_schedule"]


def test_half_hours_with_the_horizon_and_fill_left_open(tmp_path):
    study(tmp_path, f"{HYDRO}}}")
    hours = pl.read_csv(tmp_path / "hours.csv", try_parse_dates=True)
    later = hours.with_columns(pl.col("time") + pl.duration(minutes=30))
    pl.concat([hours, later]).sort("time").write_csv(tmp_path / "hours.csv")
    # A day's 120 MWh of water take 60 MW off its two hours of peak.
    assert hours_and_margin(tmp_path) == (0, 200 - 120)
    sql = "SELECT horizon, generation_mwh_per_year FROM results.hydro_operation"
    assert query(tmp_path, sql) == [("year", pytest.approx(5 * 8760))]


def test_more_wind_than_demand_and_no_thermal_units_simply_work(tmp_path):
    study(tmp_path, f"{HYDRO}}}", f"stores: {{battery: {BATTERY}}}", units="none,1,0,0")
    edit_study(tmp_path, "capacity_mw: 0", "capacity_mw: 1000")
    # Hydro leaves peaks of 120 MW. The battery levels them with the 22 hours at 100 MW.
    level_mw = (2 * 120 + 0.85 * 22 * 100) / (2 + 0.85 * 22)
    assert hours_and_margin(tmp_path) == (0, 500 - level_mw)
    edit_study(tmp_path, "  thermal_units: units.csv\n", "")
    refreshed(tmp_path)
    sql = "SELECT DISTINCT measure FROM results.capacity_credit"
    assert query(tmp_path, sql) == [("displaced_thermal",)]
    assert "system.thermal_units" in notes(tmp_path)["no_thermal_units"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"units": "gas,2,100,6"}, "write 0.06 for 6%"),
        ({"units": ""}, "no rows"),
        ({"units": "gas,0,100,0"}, "lists no unit"),
        ({"hours": 6000}, "needs a weather year"),
    ],
)
def test_bad_data_is_named(tmp_path, arguments, cause):
    _, output = run_refresh(study(tmp_path, **arguments))
    assert cause in " ".join(output.split())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{HYDRO}, initial_fill: 50}}", "for 50%, write 0.5"),
        ("stores: {b: {power_mw: 1, energy_mwh: 4, efficiency: 85}}", "for 85%, write 0.85"),
        (f"stores: {{farm: {BATTERY}}}", "also an asset"),
        (f"stores: {{load: {BATTERY}}}", "also a series"),
        (f"stores: {{hydro: {BATTERY}}}", "reserved name"),
        ("firm_imports: cabel", "no source has a series cabel"),
        ("firm_imports: breeze", "series of capacity_factor"),
        ("demand_response: -5", r"demand_response: (?!no source).*\b0\b"),
        ("maintenance: [{units: gas}]", "say when"),
        ("maintenance: [{units: gas, first_day: 2020-01-01, last_day: 02-30}]", "as in 04-30"),
        ("derating: [{units: gas, months: 7, rating: 90}]", "for 90%, write 0.9"),
    ],
)
def test_a_mistake_in_the_system_is_named(tmp_path, line, cause):
    with pytest.raises(StudyError, match=cause):
        load_study(study(tmp_path, line, hours=24))


@pytest.mark.parametrize(("hours", "cause"), [(0, "never met"), (9000, "always met")])
def test_an_idle_standard_is_named(tmp_path, hours, cause):
    edit_study(study(tmp_path, hours=24), "per_year: 3", f"per_year: {hours}")
    with pytest.raises(StudyError, match=cause):
        load_study(tmp_path)


def test_a_margin_under_one_megawatt_keeps_its_digits_in_the_headline(tmp_path):
    _, output = run_refresh(study(tmp_path, units="gas,1,179.75,0"))
    assert "its firm margin is -0.25 MW" in " ".join(output.split())
