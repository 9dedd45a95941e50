"""What a study of two regions hands to adequacy, and to the other analyses."""

import numpy as np
import pytest

from analytics.core.findings import Findings
from analytics.core.series import mean_value, total_hours
from flows.steps import capacity_credit, inflow_risk
from tests.support.regions import STUDY, UNITS, write_two_regions
from tests.support.studies import edit_study, last_steps, query, refreshed, summary_of, tailrace

SCENARIOS = """\
scenarios:
  no_coal: {system: {retire: ["co*"]}}
  less_coal: {system: {regions: {north: {retire: {coal: 2}}}}}
  no_gas: {system: {retire: gas}}
"""


@pytest.fixture
def handed(monkeypatch):
    """Each system that adequacy is given, in the order of the scenarios, with its threads."""
    systems = []

    def analyse(system, *_, threads, assets):
        systems.append((system, threads))
        return Findings()

    monkeypatch.setattr(capacity_credit, "analyse_capacity_credit", analyse)
    return systems


def fleet(region):
    return region.thermal_units.select("unit", "count").rows()


def test_the_system_is_whole_and_retired_units_leave_it(tmp_path, handed):
    summary_of(write_two_regions(tmp_path, STUDY + SCENARIOS + "threads: 1\n"))
    base, no_coal, less_coal, no_gas = (system for system, _ in handed)
    north, south = base.regions.values()
    assert (base.asset_regions, list(base.links)) == ({"ridge": "north"}, ["cable"])
    assert (north.load_uncertainty, south.load_uncertainty) == (0.02, 0)
    assert (fleet(north), fleet(south)) == ([("coal", 3), ("gas", 4)], [("gas", 2)])
    assert (list(north.reservoirs), list(south.stores)) == (["hydro"], ["battery"])
    curve = south.reservoirs["deep"].rule_curve
    assert (mean_value(curve), south.demand["value"].max()) == pytest.approx((0.6, 400))
    cycled = [north.demand, curve, north.temperatures["air"], base.capacity_factors["ridge"]]
    assert {(series["start_utc"][0].year, total_hours(series)) for series in cycled} == {
        (2001, 2 * 8760)
    }

    north = no_coal.regions["north"]
    assert (fleet(north), north.derating, north.outage_curves) == ([("gas", 4)], [], [])
    assert [(plan.units, plan.count) for plan in north.maintenance] == [(["gas"], 1)]
    north = less_coal.regions["north"]
    assert (fleet(north), north.maintenance[0].count) == ([("coal", 1), ("gas", 4)], 1)
    assert [fleet(region) for region in no_gas.regions.values()] == [[("coal", 3)], []]

    sql = "SELECT code, message FROM results.notes WHERE scenario = 'less_coal'"
    notes = dict(query(tmp_path, sql))
    assert notes["retired"] == "200 MW of thermal units retire: 2 × coal."
    assert "span 2001-01-01 to 2002-12-31: 2021 of north_load, air" in notes["repeated"]
    assert "link with the other weather is lost" in notes["repeated"]


def test_a_regions_units_are_in_the_fingerprint_and_the_threads_are_not(tmp_path, handed):
    summary_of(write_two_regions(tmp_path, STUDY + "threads: 1\n"))
    edit_study(tmp_path, "threads: 1", "threads: 3")
    summary_of(tmp_path)
    assert last_steps(tmp_path)["capacity_credit"] == "reused"
    (tmp_path / "units.csv").write_text(UNITS.replace("south,gas,2", "south,gas,1"))
    summary_of(tmp_path)
    assert [threads for _, threads in handed] == [1, 3]
    assert "thermal_units.south.gas.count" in tailrace("diff", tmp_path)[1]


def test_a_trend_is_fitted_before_the_years_are_cycled(tmp_path, handed):
    text = """\
    timezone: UTC
    sources:
      - {file: load.csv, series: {load: {quantity: demand, unit: MW}}}
      - {file: lake.csv, series: {lake: {quantity: inflow, unit: MW}}}
    system:
      demand: {series: load, detrend: true}
      hydro: {inflow: lake, capacity_mw: 50, reservoir_mwh: 10}
      repeat: load
    analyses: {capacity_credit: {}}
    """
    write_two_regions(tmp_path, text)
    for name, first, values in [
        ("load", "2021-01-01", 100 * 1.1 ** (np.arange(1095) / 365)),
        ("lake", "1990-01-01", np.full(3652, 10)),
    ]:
        days = np.datetime64(first) + np.arange(len(values))
        rows = (f"{day},{value}\n" for day, value in zip(days, values, strict=True))
        (tmp_path / f"{name}.csv").write_text("date,mw\n" + "".join(rows))
    summary_of(tmp_path)
    demand = handed[0][0].demand
    assert total_hours(demand) == 3652 * 24
    assert demand["value"].to_numpy() == pytest.approx(100 * 1.1**2.5, rel=1e-3)


def test_a_series_as_rule_curve_may_not_fall_below_the_floor(tmp_path):
    write_two_regions(tmp_path, STUDY.replace("min_fill: 0.1", "min_fill: 0.7"))
    output = " ".join(refreshed(tmp_path, code=2).split())
    assert "line 38" in output
    assert "target is 0.6 at 2021-01-01 00:00 UTC, below the floor" in output


def test_other_analyses_see_the_sums(tmp_path, monkeypatch):
    analyses = (
        "analyses: {ramps: {}, complementarity: {}, inflow_risk: {}, portfolios: {points: 2}}"
    )
    write_two_regions(tmp_path, STUDY[: STUDY.index("analyses:")] + analyses)
    inflows = []
    monkeypatch.setattr(
        inflow_risk, "analyse_inflow_risk", lambda inflow, *_: inflows.append(inflow) or Findings()
    )
    assert not summary_of(tmp_path).failures
    assert mean_value(inflows[0]) == 20 + 150
    # South's 180 MW, which peak at 200, are scaled to a peak of 400.
    sql = "SELECT series, round(avg(value_mw), 6) FROM inputs.system_series GROUP BY 1 ORDER BY 1"
    assert query(tmp_path, sql) == [("demand", 300 + 360), ("inflow", 170)]
    sql = "SELECT region_id, scale_factor FROM results.regional_demand_adjustment"
    assert query(tmp_path, sql) == [("south", 2)]
    sql = """SELECT penetration::DOUBLE, capacity_mw * mean_capacity_factor FROM results.portfolios
        WHERE kind = 'ramp_frontier'"""
    frontier = query(tmp_path, sql)
    assert frontier
    for penetration, mean_mw in frontier:
        assert mean_mw == pytest.approx(penetration * 660, rel=1e-3)
