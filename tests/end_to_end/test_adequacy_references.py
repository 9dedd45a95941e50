"""Published and independently simulated figures of adequacy, through `tailrace refresh`.

New Zealand as two islands is an example, and is held to its figures in test_regional_examples.py.
"""

from math import hypot

import polars as pl
import pytest

from tests.support.sparing import crediting_only
from tests.support.studies import query, refreshed, write_study

TWO_RTS79 = """\
timezone: UTC
seed: 1
sources:
  - file: '{data}/demand.csv'
    series:
      load: {quantity: demand, unit: MW}
system:
  regions:
    east: {demand: load, thermal_units: units.csv}
    west: {demand: load, thermal_units: {file: units.csv, duplicate: true}}
  links:
    tie: {from: east, to: west, capacity_mw: 0}
analyses:
  capacity_credit: {seasons: {}, sequential: {trials: 1000}}
scenarios:
"""
# By the link's MW: the system's hours, each region's hours, and the system's MWh. By convolution.
RTS79_FIGURES = {
    0: (18.6226, 9.3942, 2352.6),
    100: (8.8297, 4.4977, 1055.0),
    300: (2.0392, 1.1025, 248.6),
    600: (0.8137, 0.4897, 123.1),
    100_000: (0.7847, 0.4752, 120.9),
}

NEW_ZEALAND = """\
timezone: UTC+12
seed: 1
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
    inflow: [north_inflow, south_inflow]
    capacity_mw: 5209
    reservoir_mwh: 4413000
    initial_fill: 0.6
analyses:
  capacity_credit: {seasons: {}, resamples: 0, sensitivities: {penetrations: []}}
scenarios:
  battery: {system: {stores: {battery: {power_mw: 300, energy_mwh: 1200}}}}
  rankine_battery:
    system: {retire: {rankine: 0}, stores: {battery: {power_mw: 300, energy_mwh: 1200}}}
"""


def refreshed_study(folder, text, data):
    with crediting_only("wind", "battery"):
        refreshed(write_study(folder, text.replace("{data}", data.as_posix())))
    return folder


def estimates(folder, table, column, **where):
    """The value and the error of each row."""
    tests = " AND ".join(f"{key} = '{value}'" for key, value in where.items())
    return query(folder, f"SELECT {column}, {column}_se FROM results.{table} WHERE {tests}")


def headline(folder, column, scenario):
    where = {"scenario": scenario, "method": "sequential", "is_leading": True}
    (estimate,) = estimates(folder, "adequacy", column, **where)
    return estimate


def credit_mw(folder, subject_id, scenario):
    [(found_mw,)] = query(
        folder,
        f"""SELECT credit_mw FROM results.capacity_credit
        WHERE is_leading AND method = 'sequential' AND with_hydro AND basis = 'last_in'
        AND season = 'all' AND subject_id = '{subject_id}' AND scenario = '{scenario}'""",
    )
    return found_mw


@pytest.fixture(scope="module")
def two_rts79(tmp_path_factory, data_dir):
    folder, data = tmp_path_factory.mktemp("two-rts79"), data_dir / "ieee-rts79"
    # The figures hold for any repair time, and a short one gives small errors from few years.
    pl.read_csv(data / "units.csv").with_columns(mttr_hours=4).write_csv(folder / "units.csv")
    scenarios = "".join(
        f"  link_{mw}: {{system: {{links: {{tie: {{capacity_mw: {mw}}}}}}}}}\n"
        for mw in RTS79_FIGURES
        if mw
    )
    return refreshed_study(folder, TWO_RTS79 + scenarios, data)


@pytest.mark.parametrize("link_mw", RTS79_FIGURES)
def test_two_copies_of_rts79(two_rts79, link_mw):
    scenario = f"link_{link_mw}" if link_mw else "base"
    hours, regional_hours, unserved_mwh = RTS79_FIGURES[link_mw]
    east, west = estimates(two_rts79, "regional_adequacy", "loss_hours_per_year", scenario=scenario)
    for (value, error), expected in [
        (headline(two_rts79, "loss_hours_per_year", scenario), hours),
        (headline(two_rts79, "unserved_mwh_per_year", scenario), unserved_mwh),
        (east, regional_hours),
        (west, regional_hours),
    ]:
        assert abs(value - expected) < 3 * error < 0.3 * expected


@pytest.fixture(scope="module")
def one_region(tmp_path_factory, data_dir):
    data = data_dir / "new-zealand" / "two-islands"
    return refreshed_study(tmp_path_factory.mktemp("one-region"), NEW_ZEALAND, data)


def test_new_zealand_as_one_region_can_retire_the_rankine_units(one_region):
    hours, error = headline(one_region, "loss_hours_per_year", "base")
    assert abs(hours - 0.074) < 3 * hypot(error, 0.005)
    assert error < 0.02
    assert headline(one_region, "firm_margin_mw", "base")[0] == pytest.approx(420, rel=0.05)
    assert credit_mw(one_region, "wind", "base") == pytest.approx(285, rel=0.05)


def test_the_fixed_schedule_stays_beside_it_with_a_warning(one_region):
    sql = "SELECT is_leading, meets_standard FROM results.adequacy WHERE scenario = 'base'"
    assert sorted(query(one_region, sql)) == [(False, False), (True, True)]
    sql = "SELECT severity FROM results.notes WHERE scenario = 'base' AND code = 'methods_differ'"
    assert query(one_region, sql) == [("warning",)]


@pytest.mark.parametrize(("scenario", "expected_mw"), [("battery", 50), ("rankine_battery", 100)])
def test_a_battery_earns_little_where_water_binds(one_region, scenario, expected_mw):
    assert credit_mw(one_region, "battery", scenario) == pytest.approx(expected_mw, rel=0.2)
