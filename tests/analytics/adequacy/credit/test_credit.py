from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError
from scipy import stats

from analytics.adequacy import CapacityCreditSettings, PowerSystem, analyse_capacity_credit
from analytics.adequacy.analysis import checked_record
from analytics.adequacy.methods.exact.margins import firm_margin
from analytics.adequacy.methods.exact.model import ExactModel
from analytics.adequacy.methods.resampling import year_weights
from analytics.adequacy.settings import METRICS
from analytics.adequacy.system.resources import EnergyStore, Maintenance, OutageCurve, Reservoir
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.series import regular_series
from analytics.core.subjects import built_subjects, portfolio

STEPS = 3 * 8760
HOURS = np.arange(STEPS)
MONTH = (np.datetime64("2001-01-01T00") + HOURS).astype("datetime64[M]").astype(int) % 12 + 1
RANDOM = np.random.default_rng(5)
DEMAND = np.repeat([800, 830, 790], 8760) + 150 * np.sin(HOURS / 3.82) + RANDOM.normal(0, 30, STEPS)
WIND = RANDOM.beta(1, 2, STEPS) * np.repeat([1, 0.5, 0.8], 8760)
SUN = np.maximum(np.sin(HOURS / 3.82 + 1), 0)
UNITS = pl.DataFrame(
    {"unit": ["gas"], "capacity_mw": 50.0, "forced_outage_rate": 0.05, "count": 24}
)


def series(values, steps=STEPS):
    return regular_series(np.broadcast_to(values, STEPS)[:steps].astype(float), "2001-01-01")


def system_of(assets, *candidates, demand=DEMAND, steps=STEPS, **rest):
    """Assets are given as name: (technology, capacity_mw, capacity factors)."""
    rows = [(name, technology, float(mw)) for name, (technology, mw, _) in assets.items()]
    frame = pl.DataFrame(rows, schema=["asset_id", "technology", "capacity_mw"], orient="row")
    return PowerSystem(
        demand=series(demand, steps),
        thermal_units=UNITS,
        subjects=pl.concat([built_subjects(frame), *candidates]),
        capacity_factors={name: series(one[2], steps) for name, one in assets.items()},
        **rest,
    )


def assess(system, seed=0, **settings):
    settings = CapacityCreditSettings(**{"seasons": {}, "sequential": False, **settings})
    return analyse_capacity_credit(system, settings, Calendar(), seed, in_depth=False)


def row(findings, subject_id, **where):
    where = {"measure": "elcc", "basis": "last_in", "season": "all", **where}
    (one,) = findings["capacity_credit"].filter(subject_id=subject_id, **where).rows(named=True)
    return one


def slow_margin(load, limit=3.0, weights=1 / 3):
    """Bisection on the binomial risk of 24 units of 50 MW; `weights` has one for each step."""
    chances = np.append(0, stats.binom.cdf(np.arange(25), 24, 0.95))
    low, high = -1000.0, 1000.0
    for _ in range(22):
        middle = (low + high) / 2
        needed = np.clip(np.ceil((load + middle - 1e-6) / 50), 0, 25).astype(int)
        low, high = (middle, high) if (weights * chances[needed]).sum() <= limit else (low, middle)
    return low


@pytest.fixture(scope="module")
def mixed():
    assets = {"ridge": ("wind", 300, WIND), "roof": ("solar", 200, SUN), "cape": ("wind", 0, WIND)}
    plan = portfolio("plan", "given", {"cape": 500, "roof": 50})
    point = portfolio("point", "ramp_frontier", {"cape": 100})
    settings = {"seasons": {"cold": [12, 1, 2]}, "marginal_mw": 20, "resamples": 200}
    return assess(system_of(assets, plan, point), seed=7, **settings)


@pytest.mark.parametrize(
    ("subject_id", "basis", "with_mw", "without_mw"),
    [
        ("wind", "last_in", 300 * WIND + 200 * SUN, 200 * SUN),
        ("wind", "first_in", 300 * WIND, 0),
        ("as_built", "marginal", 312 * WIND + 208 * SUN, 300 * WIND + 200 * SUN),
        ("roof", "last_in", 300 * WIND + 200 * SUN, 300 * WIND),
        ("cape", "marginal", 320 * WIND + 200 * SUN, 300 * WIND + 200 * SUN),
        ("plan", "last_in", 500 * WIND + 50 * SUN, 0),
        ("plan", "marginal", (500 * WIND + 50 * SUN) * 57 / 55, 500 * WIND + 50 * SUN),
        ("point", "last_in", 100 * WIND, 0),
    ],
)
def test_each_basis_equals_a_slow_recomputation(mixed, subject_id, basis, with_mw, without_mw):
    expected = slow_margin(DEMAND - with_mw) - slow_margin(DEMAND - without_mw)
    assert row(mixed, subject_id, basis=basis)["credit_mw"] == pytest.approx(expected, abs=3e-3)


def test_a_season_is_held_to_its_share_of_the_standard(mixed):
    cold, limit = np.isin(MONTH, [12, 1, 2]), 3 * 90 / 365
    expected = slow_margin((DEMAND - 300 * WIND)[cold], limit) - slow_margin(DEMAND[cold], limit)
    found = row(mixed, "wind", basis="first_in", season="cold")
    assert found["credit_mw"] == pytest.approx(expected, abs=3e-3)


def test_the_interval_equals_that_of_solving_every_resample(mixed):
    def elcc_mw(weights):
        by_step = np.repeat(weights, 8760)
        return slow_margin(DEMAND - 300 * WIND, 3, by_step) - slow_margin(DEMAND, 3, by_step)

    def fleet_mw(load, weights):
        needed = np.ceil((load - 1e-6) / 100).astype(int)
        counts = np.arange(12, 24)
        chances = stats.binom.cdf(np.arange(needed.max() + 1) - 1, counts[:, None], 0.85)
        hours = chances[:, needed] @ np.repeat(weights, 8760)
        return 100 * np.interp(-np.log(3), -np.log(hours), counts)

    def displaced_mw(weights):
        return fleet_mw(DEMAND, weights) - fleet_mw(DEMAND - 300 * WIND, weights)

    distinct, index = np.unique(year_weights(3, 200, seed=7), axis=0, return_inverse=True)
    for measure, credit_mw in ("elcc", elcc_mw), ("displaced_thermal", displaced_mw):
        deviation = np.array([credit_mw(one) for one in distinct])[index].std(ddof=1)
        # Student's t for two degrees of freedom is 4.303.
        reach = 4.303 * np.sqrt(3 / 2) * deviation
        expected = credit_mw(np.full(3, 1 / 3)) + np.array([-reach, reach])
        found = row(mixed, "wind", basis="first_in", measure=measure)
        assert expected[1] - expected[0] > 10
        assert [found["credit_mw_low"], found["credit_mw_high"]] == pytest.approx(expected, abs=0.2)


def test_assets_and_frontier_points_get_one_row_unless_named(mixed):
    rows = dict(mixed["capacity_credit"]["subject_id"].value_counts().rows())
    full = dict.fromkeys(["as_built", "wind", "solar", "plan"], 12)
    assert rows == full | dict.fromkeys(["ridge", "roof", "cape", "point"], 1)


def test_firm_resources_earn_their_capacity_on_every_basis():
    system = system_of({"ridge": ("wind", 80, 1.0)}, run_of_river=series(30), steps=8760)
    findings = assess(system, seasons={"may": [5]}, full_detail=["r*", "rigde"])
    rows = findings["capacity_credit"].filter(measure="elcc")
    assert rows.height == 3 * 2 * (2 + 2 + 2 + 1)
    assert rows["credit_mw"].to_numpy() == pytest.approx(rows["capacity_mw"].to_numpy(), abs=2e-3)
    assert rows["credit_mw_low"].is_null().all()
    assert {"no_interval", "unknown_subject"} <= set(findings.notes["code"])


def test_first_in_equals_last_in_for_a_lone_subject():
    findings = assess(system_of({"ridge": ("wind", 300, WIND)}))
    first, last = (row(findings, "wind", basis=basis) for basis in ("first_in", "last_in"))
    assert first == last | {"basis": "first_in"}


def test_a_store_earns_what_its_energy_takes_off_a_daily_peak():
    demand = np.where(np.isin(HOURS % 24, [17, 18, 19, 20]), 1100, DEMAND / 2)
    stores = {"battery": EnergyStore(power_mw=100, energy_mwh=200)}
    system = system_of({"ridge": ("wind", 1, 0.0)}, demand=demand, steps=8760, stores=stores)
    findings = assess(system)
    for basis in "last_in", "first_in", "marginal":
        assert row(findings, "battery", basis=basis)["credit_share"] == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("metric", METRICS)
def test_shortcuts_change_nothing_where_added_load_moves_the_dispatch(metric):
    system = system_of(
        {"ridge": ("wind", 1500, WIND)},
        steps=8760,
        inflow=series(300, 8760),
        reservoir=Reservoir(capacity_mw=700, reservoir_mwh=2e5, initial_fill=0.5, horizon="month"),
        maintenance=[Maintenance(units=["gas"], count=3, months=[3, 4])],
    )
    system = replace(system, thermal_units=UNITS.with_columns(count=5))
    settings = CapacityCreditSettings(standard={metric: 2}, seasons={})
    model = ExactModel(checked_record(settings, Calendar(), system, Findings()), settings)

    def plain_elcc_mw(mix):
        with_it, without = (
            firm_margin(model.case(one), model.fleet, settings.standard).firm_mw
            for one in (mix, replace(mix, wind_and_solar_mw=np.zeros(8760)))
        )
        return with_it - without

    wet_mw, dry_mw = plain_elcc_mw(model.built), plain_elcc_mw(model.built.without_hydro())
    found = row(assess(system, standard={metric: 2}), "wind", with_hydro=True)
    assert found["credit_mw"] == pytest.approx(wet_mw, abs=3e-3)
    assert found["extra_credit_mw"] == pytest.approx(wet_mw - dry_mw, abs=6e-3)


def test_a_margin_is_found_where_added_load_leaves_the_thermal_load_at_zero():
    # With no thermal plant, the turbines serve all but the three highest hours of the year.
    system = system_of(
        {"ridge": ("wind", 300, WIND)},
        steps=8760,
        inflow=series(5000, 8760),
        reservoir=Reservoir(capacity_mw=1200, reservoir_mwh=1e4, initial_fill=0.5),
    )
    system = replace(system, thermal_units=UNITS.with_columns(capacity_mw=0.0, count=1))
    without, with_it = (np.sort(load[:8760])[-4] for load in (DEMAND, DEMAND - 300 * WIND))
    found = row(assess(system), "wind", with_hydro=True)
    assert found["credit_mw"] == pytest.approx(without - with_it, abs=2e-3)


def test_a_gap_in_a_candidate_changes_no_other_answer():
    built = {"ridge": ("wind", 300, WIND)}
    late, never = np.where(HOURS < 8760, np.nan, WIND), np.full(STEPS, np.nan)
    assets = built | {"late": ("wind", 0, late), "never": ("wind", 0, never)}
    findings = assess(system_of(assets, portfolio("plan", "given", {"late": 400})))
    others = findings["capacity_credit"].filter(~pl.col("subject_id").is_in(["late", "plan"]))
    assert others.equals(assess(system_of(built))["capacity_credit"])
    with_it, without = (slow_margin(one[8760:], 3, 1 / 2) for one in (DEMAND - 400 * WIND, DEMAND))
    assert row(findings, "plan")["credit_mw"] == pytest.approx(with_it - without, abs=3e-3)
    said = set(findings.notes.select("subject_id", "code").rows())
    assert {("plan", "shorter_record"), ("plan", "years_left_out"), ("never", "no_data")} <= said
    assert findings.coverage.filter(subject_id="plan")["hours_used"].item() == 2 * 8760


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"seasons": {"all": [1]}}, "another name"),
        ({"seasons": {"wet": [13]}}, "12"),
        ({"seasons": {"wet": []}}, "at least 1"),
        ({"resamples": 20}, "too few"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        CapacityCreditSettings(**settings)


def test_a_level_load_meets_each_hour_s_own_outage_rate():
    """Each day is cold but for its first hour, and only the cold brings outages."""
    is_cold = HOURS % 24 > 0
    system = system_of(
        {"ridge": ("wind", 300, np.where(is_cold, 0.0, 0.5))},
        demand=np.where(is_cold, 800, 950),
        outage_curves=[OutageCurve(temperature="air", points={-10: 0.05, 10: 0})],
        temperatures={"air": series(np.where(is_cold, -10, 10))},
    )
    findings = assess(system, standard={"loss_hours_per_year": 30})
    # In the cold, 1,000 MW loses 50 hours a year and 950 MW loses 8. The warm hour has 1,200 MW.
    hours = 23 * 365 * stats.binom.cdf([19, 18], 24, 0.95)
    assert hours[1] < 30 < hours[0]
    assert findings["adequacy"]["firm_margin_mw"].item() == pytest.approx(150, abs=0.01)
    assert row(findings, "ridge")["credit_mw"] == pytest.approx(0, abs=0.01)
