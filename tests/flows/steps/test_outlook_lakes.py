"""The lakes' outlook through a study and `tailrace refresh`."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy.signal import lfilter

from analytics.core.calendar import Calendar
from flows.scenarios.assets import assets_frame
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import System
from flows.steps import capacity_credit, outlook
from tests.support.studies import (
    edit_study,
    last_steps,
    query,
    refreshed,
    run_refresh,
    write_study,
)

STUDY = """\
timezone: UTC
sources:
  - file: days.csv
    series:
      river: {column: river, quantity: inflow, unit: MW}
      load: {column: load, quantity: demand, unit: MW}
      gauge: {column: gauge, quantity: stored_energy, unit: "%"}
system:
  demand: {series: load, detrend: true, scale_to: {peak_mw: 220}}
  thermal_units: units.csv
  hydro: {inflow: river, capacity_mw: 150, reservoir_mwh: 100000, level: gauge}
analyses:
  outlook: {as_of: 2011-06-01, months: 3}
"""
DAYS = np.arange("2001-01-01", "2011-09-01", dtype="datetime64[D]")
AS_OF = np.datetime64("2011-06-01")
TABLES = ("storage_outlook", "risk_curves", "storage_position", "adequacy_outlook")


def write_days(folder, changed=False, **factors):
    noise = np.random.default_rng(3).normal(size=(3, len(DAYS)))
    columns = {
        "river": 100 * np.exp(lfilter([0.05], [1, -0.99], noise[0])),
        "load": 200 + 5 * noise[1],
        "gauge": 80 + noise[2],
    }
    for name, factor in factors.items():
        columns[name] *= np.where(changed, factor, 1)
    pl.DataFrame({"date": DAYS, **columns}).write_csv(folder / "days.csv", float_precision=3)


def figures(folder):
    sql = "SELECT * EXCLUDE (run_id) FROM results.{} ORDER BY ALL"
    return {name: query(folder, sql.format(name)) for name in TABLES}


def test_a_study_through_a_later_record_a_drought_and_a_wrong_level(tmp_path):
    folder = write_study(tmp_path, STUDY)
    (folder / "units.csv").write_text("unit,count,capacity_mw,forced_outage_rate\ngas,5,20,0.05\n")
    write_days(folder)
    output = refreshed(folder)
    first = figures(folder)
    assert all(first.values())
    assert "the 10% risk curve" in output
    assert "thermal plant runs before stored water" in output
    assert "10 years are too few for 1% or 4%" in output
    sql = "SELECT level_date, fill FROM results.storage_position"
    assert query(folder, sql) == [(date(2011, 5, 31), pytest.approx(0.8, abs=0.04))]

    write_days(folder, DAYS >= AS_OF, river=0.5, load=1.2, gauge=0.5)
    refreshed(folder)
    assert last_steps(folder)["outlook"] == "computed"
    assert figures(folder) == first

    sql = """SELECT chance_empty, (SELECT sum(unserved_mwh) FROM results.adequacy_outlook),
        curve_10_percent_mwh FROM results.storage_position"""
    (usual,) = query(folder, sql)
    write_days(folder, (DAYS >= AS_OF - 30) & (DAYS < AS_OF), river=0.4)
    refreshed(folder)
    (dry,) = query(folder, sql)
    assert all(after > 1.2 * before for before, after in zip(usual, dry, strict=True))

    edit_study(folder, "level: gauge", "level: 400000")
    assert "is above its reservoir_mwh of 100,000" in refreshed(folder)
    assert last_steps(folder)["system"] == "reused"
    assert not any(figures(folder).values())
    assert query(folder, "SELECT count(*) > 0 FROM results.energy_outlook") == [(True,)]


def test_the_energy_outlook_outlasts_the_lakes_files_and_a_mean_level_is_not_read_early(tmp_path):
    weekly = """  - file: weeks.csv
    stamps: start
    series: {weekly: {column: mwh, quantity: stored_energy, unit: MWh}}
system:"""
    study = STUDY.replace("system:", weekly).replace("level: gauge", "level: weekly")
    folder = write_study(tmp_path, study)
    write_days(folder)
    energy = "SELECT count(*) > 0 FROM results.energy_outlook"
    (folder / "units.csv").write_text("unit,capacity_mw,forced_outage_rate\ngas,100,6\n")
    _, output = run_refresh(folder)
    assert last_steps(folder)["outlook"] == "computed", output
    assert query(folder, energy) == [(True,)]
    ((message,),) = query(
        folder, "SELECT message FROM results.notes WHERE code = 'unreadable_units'"
    )
    assert "units.csv line 2" in message

    (folder / "units.csv").write_text("unit,capacity_mw,forced_outage_rate\ngas,100,0.06\n")
    run_refresh(folder)
    assert query(folder, "SELECT count(*) FROM results.notes WHERE code = 'no_level'") == [(1,)]

    weeks = "date,mwh\n2011-05-16,50000\n2011-05-23,60000\n2011-05-30,70000\n"
    (folder / "weeks.csv").write_text(weeks)
    refreshed(folder)
    sql = "SELECT level_date, level_mwh FROM results.storage_position"
    assert query(folder, sql) == [(date(2011, 5, 29), 60_000)]


def test_a_curve_at_the_floor_is_said_to_need_no_water(tmp_path):
    folder = write_study(tmp_path, STUDY)
    (folder / "units.csv").write_text("unit,capacity_mw,forced_outage_rate\ngas,500,0.05\n")
    write_days(folder)
    assert "at least nine years in ten need no stored water" in refreshed(folder)


def test_a_new_level_changes_what_the_outlook_needs_and_not_the_long_run():
    def needs(step, level):
        hydro = {"inflow": "river", "capacity_mw": 1, "reservoir_mwh": 9, "level": level}
        system = System(demand="load", hydro=hydro)
        return step.needs(Scenario("base", Calendar(), 0, assets_frame({}), system, None))

    assert needs(capacity_credit.STEP, 3) == needs(capacity_credit.STEP, "gauge")
    assert needs(outlook.STEP, 3) != needs(outlook.STEP, 4)


NEW_ZEALAND = """\
timezone: UTC+12
sources:
  - file: '{data}/demand-and-wind-2023.csv'
    series:
      north_load: {column: north_demand_mw, quantity: demand, unit: MW}
      south_load: {column: south_demand_mw, quantity: demand, unit: MW}
      wind_cf: {column: north_wind_cf, quantity: capacity_factor}
  - file: '{data}/energy-inflows.csv'
    series:
      north_inflow: {column: north_inflow_mw, quantity: inflow, unit: MW}
      south_inflow: {column: south_inflow_mw, quantity: inflow, unit: MW}
assets:
  farm: {technology: wind, capacity_factor: wind_cf, capacity_mw: 880}
system:
  repeat: [north_load, south_load, farm]
  demand: [north_load, south_load]
  thermal_units: '{data}/assumed-units.csv'
  retire: [rankine]
  hydro:
    {inflow: [north_inflow, south_inflow], capacity_mw: 5209, reservoir_mwh: 4413000, level: 441300}
analyses:
  outlook: {as_of: 2009-06-01, persistence: false}
scenarios:
  twenty: {system: {hydro: {level: 882600}}}
  thirty_five: {system: {hydro: {level: 1544550}}}
  under_third: {system: {hydro: {level: 1442500}}}
  over_third: {system: {hydro: {level: 1443500}}}
"""


def test_new_zealand_needs_the_water_that_an_independent_calculation_found(tmp_path, data_dir):
    data = (data_dir / "new-zealand" / "two-islands").as_posix()
    folder = write_study(tmp_path, NEW_ZEALAND.replace("{data}", data))
    refreshed(folder)
    sql = "SELECT traces, dry_traces, chance_empty FROM results.storage_position ORDER BY level_mwh"
    ten, twenty, under_third, over_third, thirty_five = query(folder, sql)
    # The third driest year needs 1,443 GWh.
    assert (under_third[1], over_third[1]) == (3, 2)
    # With outages drawn, the chance stays near the count at mean availability.
    assert [ten, twenty, thirty_five] == [
        (39, dry, pytest.approx(dry / 39, abs=0.03)) for dry in (19, 10, 0)
    ]
    sql = """SELECT storage_mwh / 1000 FROM results.risk_curves
        WHERE scenario = 'base' AND month_start = '2009-06-01' ORDER BY probability"""
    # The four driest need 1,476, 1,463, 1,443 and 1,318 GWh. 4% of 40 is the 1.6th, 10% the 4th.
    expected = [0.4 * 1476 + 0.6 * 1463, 1318]
    assert [gwh for (gwh,) in query(folder, sql)] == pytest.approx(expected, abs=0.5)
