"""The search on small systems: by hand, against a grid, and on bad input."""

from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from unittest import mock

import numpy as np
import polars as pl
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from analytics.adequacy import CapacityCreditSettings, PowerSystem, Region
from analytics.adequacy.metrics.estimates import Estimate
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.subjects import built_subjects
from analytics.expansion import ExpansionSettings, analyse_expansion
from analytics.expansion.trials import Trials
from tests.support.power_systems import fleet, hourly, lake, link

EUE = "unserved_mwh_per_year"
COST_CURVE = "analytics.expansion.analysis.cost_curve"
ASSETS = pl.DataFrame(
    {
        "asset_id": ["sun", "wind", "calm"],
        "technology": ["solar", "wind", "wind"],
        "capacity_mw": 0.0,
        "potential_mw": pl.Series([None] * 3, dtype=pl.Float64),
        "region": pl.Series([None] * 3, dtype=pl.String),
    }
)
# A record of four hours, in which 100 MW fall short by 40 at noon and by 20 in the evening.
BY_HAND = PowerSystem(
    demand=hourly([80, 140, 120, 60]),
    thermal_units=fleet(100),
    subjects=built_subjects(ASSETS),
    capacity_factors={
        "sun": hourly([0, 1, 0, 0]),
        "wind": hourly([0.5, 0.25, 0.25, 0.5]),
        "calm": hourly([1, 0, 0, 1]),
    },
)


@pytest.fixture(autouse=True, scope="module")
def _short_records():
    with mock.patch("analytics.adequacy.system.shared_steps.WHOLE_YEAR_COVERAGE", 1e-9):
        yield


def asset(name, cost, max_mw=None):
    return {"asset": name, "cost_per_mw_year": cost, "max_mw": max_mw}


def unit(size_mw, cost, max_mw=None, rate=0, **more):
    kind = {"capacity_mw": size_mw, "forced_outage_rate": rate}
    return {"unit": kind, "cost_per_mw_year": cost, "max_mw": max_mw, **more}


USUAL = {"sun": asset("sun", 30), "wind": asset("wind", 40), "firm": unit(1, 100)}


def solve(
    candidates, standard=None, system=BY_HAND, assets=ASSETS, sequential=None, curve=False, **more
):
    """The curve of cost against the standard takes four more searches, so a test asks for it."""
    credit = CapacityCreditSettings(standard=standard or {EUE: 5}, sequential=sequential or {})
    wanted = ExpansionSettings(candidates=candidates, **more)
    with nullcontext() if curve else mock.patch(COST_CURVE, return_value={}):
        findings = analyse_expansion(system, wanted, credit, Calendar(), assets=assets)
    built = dict(findings["expansion"]["candidate_id", "built_mw"].rows())
    return built, findings["expansion_plan"].row(0, named=True), findings


def codes(findings):
    return set(findings.notes["code"])


def test_by_hand():
    # An evening MWh costs 100 less the 30 of sun that it saves, so the 5 allowed are lost then.
    built, plan, findings = solve(USUAL, curve=True)
    assert built == pytest.approx({"sun": 25, "wind": 0, "firm": 15}, abs=0.02)
    assert plan["cost_per_year"] == pytest.approx(2250, rel=2e-4)
    assert plan["lower_bound_per_year"] <= plan["cost_per_year"]
    # Alone, 35 MW leave 5 MWh at noon.
    assert (plan["firm_only_mw"], plan["firm_only_cost_per_year"]) == (35, 3500)
    assert plan["saving_per_year"] == pytest.approx(1250, rel=1e-3)
    # A MW of wind gives a quarter of a firm MW in both hours, which is worth 25 of its 40.
    cut = findings["expansion"].filter(candidate_id="wind")["cost_cut_to_enter_per_mw_year"]
    assert cut.item() == pytest.approx(15, rel=0.01)
    curve = dict(findings["expansion_curve"]["standard_value", "cost_per_year"].rows())
    expected = {1.25: 2522.5, 2.5: 2445, 5: 2250, 10: 1900, 20: 1200}
    assert curve == pytest.approx(expected, rel=0.003)


def test_whole_units_by_hand():
    # One unit of 12 leaves 8 MWh in the evening: 12 MW of wind and 25 of sun cost 2,430 in all.
    # Two leave 16 at noon, and with 11 MW of sun cost 2,730.
    built, _, findings = solve(USUAL | {"firm": unit(12, 100)})
    assert built == pytest.approx({"sun": 25, "wind": 12, "firm": 12}, abs=0.02)
    assert findings["expansion"]["units"].to_list() == [None, None, 1]


def test_loss_hours_are_met_but_not_proved_cheapest():
    built, plan, _ = solve(USUAL, {"loss_hours_per_year": 1})
    assert built == pytest.approx({"sun": 40, "wind": 0, "firm": 0}, abs=0.1)
    assert (plan["status"], plan["lower_bound_per_year"]) == ("near_optimal", None)
    assert plan["loss_hours_per_year"] <= 1


@pytest.mark.parametrize(("value", "sun", "firm"), [(20, 0, 0), (50, 40, 0), (90, 20, 20)])
def test_only_what_costs_less_than_lost_load_is_built(value, sun, firm):
    built, plan, _ = solve(USUAL, value_of_lost_load=value)
    assert built == pytest.approx({"sun": sun, "wind": 0, "firm": firm}, abs=0.05)
    assert plan["lost_load_cost_per_year"] == pytest.approx(value * plan[EUE])


def test_a_system_that_meets_the_standard_builds_nothing():
    built, plan, findings = solve(USUAL | {"free": asset("calm", 0, 10)}, {EUE: 61}, curve=True)
    assert not any(built.values())
    assert (plan["status"], plan["cost_per_year"]) == ("already_met", 0)
    assert findings["expansion"]["cost_cut_to_enter_per_mw_year"].to_list() == [30, 40, 100, 0]


def test_nothing_is_built_where_nothing_helps():
    built, plan, findings = solve({"calm": asset("calm", 10)})
    assert (built, plan["status"]) == ({"calm": 0}, "nothing_helps")
    assert not plan["meets_standard"]
    assert {"nothing_helps", "no_firm_alone"} <= codes(findings)


def test_the_nearest_mix_leaves_out_what_does_not_help():
    candidates = {"sun": asset("sun", 30), "calm": asset("calm", 1), "firm": unit(4, 100, 9)}
    built, plan, findings = solve(candidates, curve=True)
    assert built == pytest.approx({"sun": 32, "calm": 0, "firm": 8}, abs=0.05)
    assert (plan["status"], plan["meets_standard"]) == ("out_of_reach", False)
    assert findings["expansion"]["is_at_limit"].to_list() == [False, False, True]
    costs = findings["expansion_curve"]["cost_per_year"]
    assert costs.is_null().to_list() == [True, True, True, True, False]


@pytest.mark.parametrize("cost", [0, -5])
def test_a_cost_of_zero_or_below_needs_a_limit(cost):
    built, plan, _ = solve(USUAL | {"sun": asset("sun", cost, 70)})
    assert built == {"sun": 70, "wind": 0, "firm": 15}
    assert plan["cost_per_year"] == 1500 + 70 * cost
    with pytest.raises(NoAnswerError, match="cost of sun is zero or below"):
        solve(USUAL | {"sun": asset("sun", cost)})
    limits = {"roofs": {"technology": "solar", "max_mw": 10}}
    built, *_ = solve(USUAL | {"sun": asset("sun", cost)}, limits=limits)
    assert built == pytest.approx({"sun": 10, "wind": 0, "firm": 25}, abs=0.02)


def test_candidates_share_what_is_left_of_a_potential():
    assets = ASSETS.with_columns(capacity_mw=pl.Series([4.0, 0, 0]), potential_mw=14.0)
    system = replace(BY_HAND, subjects=built_subjects(assets))
    built, *_ = solve(USUAL | {"dearer": asset("sun", 31)}, system=system, assets=assets)
    assert built == pytest.approx({"sun": 10, "wind": 0, "firm": 21, "dearer": 0}, abs=0.02)


def test_a_share_of_energy_binds_where_the_standard_is_met():
    # Mean demand is 100 MW. The 8 MW of sun give 2, and wind is the cheaper source of the other 9.
    assets = ASSETS.with_columns(capacity_mw=pl.Series([8.0, 0, 0]))
    system = replace(BY_HAND, subjects=built_subjects(assets))
    built, plan, _ = solve(USUAL, {EUE: 61}, system, assets, min_wind_solar_share=0.11)
    assert built == pytest.approx({"sun": 0, "wind": 24, "firm": 0})
    assert plan["status"] == "optimal"


def test_a_share_of_capacity_is_kept():
    built, *_ = solve(USUAL, limits={"windy": {"technology": "wind", "min_share": 0.5}})
    assert built["wind"] >= built["sun"] - 1e-3 > 10


def test_limits_that_conflict_are_named():
    limits = {"all": {"max_mw": 10}, "idle": {"technology": "solar", "max_mw": 500}}
    with pytest.raises(NoAnswerError, match=r"min_wind_solar_share together with all\.max_mw,"):
        solve(USUAL, min_wind_solar_share=0.5, limits=limits)
    with pytest.raises(NoAnswerError, match=r"analyses\.expansion\.limits"):
        solve(USUAL, limits={"none": {"technology": "hydro", "max_mw": 1}})


def test_a_system_without_a_fleet_gets_a_reason():
    with pytest.raises(NoAnswerError, match="thermal_units"):
        solve(USUAL, system=replace(BY_HAND, thermal_units=None))


def test_a_link_and_a_unit_that_help_only_together():
    regions = {
        "a": Region(demand=hourly([100] * 4), thermal_units=fleet(100, name="a")),
        "b": Region(demand=hourly([100, 130, 100, 100]), thermal_units=fleet(100, name="b")),
    }
    system = PowerSystem(regions=regions, links={"ab": link("ab", 0)})
    candidates = {
        "far": unit(1, 20, region="a"),
        "cable": {"link": "ab", "cost_per_mw_year": 30},
        "near": unit(1, 100, region="b"),
    }
    built, *_ = solve(candidates, system=system, assets=None, sequential={"trials": 2})
    assert built == pytest.approx({"far": 25, "cable": 25, "near": 0}, abs=1)


def lake_system():
    hours = np.arange(24 * 7)
    daily = np.sin(2 * np.pi * (hours - 6) / 24)
    return replace(
        BY_HAND,
        demand=hourly(100 + 30 * np.roll(daily, 5) + 10 * np.sin(hours / 40)),
        thermal_units=fleet(25, 0.08, 4, mttr_hours=10.0),
        reservoirs={"lake": lake(hourly(0 * hours + 4), 20, 300, 0.5)},
        capacity_factors=dict.fromkeys(ASSETS["asset_id"], hourly(daily.clip(0))),
    )


WITH_STORE = {
    "sun": asset("sun", 25, 200),
    "battery": {"store": {"hours": 4}, "cost_per_mw_year": 50, "max_mw": 200},
    "gas": unit(15, 100, 60, rate=0.05),
}


def test_a_store_and_a_reservoir_against_a_grid():
    system, sequential = lake_system(), {"trials": 10}
    with mock.patch("analytics.expansion.plan._MOST_TOP_UPS", 0):
        _, plan, _ = solve(WITH_STORE, {EUE: 60}, system, sequential=sequential)
    credit = CapacityCreditSettings(sequential=sequential)
    candidates = ExpansionSettings(candidates=WITH_STORE).candidates
    trials = Trials(system, candidates, credit, Calendar(), 0, Findings())

    def meets(*mix_mw):
        return trials.indices(np.array(mix_mw, dtype=float))[EUE].value <= 60

    costs = []
    for gas_mw in range(0, 61, 15):
        battery_mw = 60.0  # more sun never needs more battery, so the grid is walked along its edge
        for sun_mw in range(0, 121, 4):
            if meets(sun_mw, battery_mw, gas_mw):
                while battery_mw and meets(sun_mw, battery_mw - 0.5, gas_mw):
                    battery_mw -= 0.5
                costs.append(25 * sun_mw + 50 * battery_mw + 100 * gas_mw)
            if not battery_mw:
                break
    assert plan["method"] == "sequential"
    assert plan[EUE] <= 60
    assert plan["cost_per_year"] == pytest.approx(min(costs), rel=0.02)
    assert plan[f"fresh_{EUE}"] != plan[EUE]
    assert plan[f"fresh_{EUE}_se"] > 0


@pytest.mark.parametrize(("fresh_mwh", "meets"), [([90, 55], True), ([90, 90, 90], False)])
def test_a_miss_on_fresh_draws_is_topped_up_or_reported(fresh_mwh, meets):
    fresh = mock.Mock()
    fresh.fresh.return_value = fresh
    fresh.indices.side_effect = [{EUE: Estimate(mwh, 5)} for mwh in fresh_mwh]
    with mock.patch.object(Trials, "fresh", return_value=fresh):
        _, plan, findings = solve(WITH_STORE, {EUE: 60}, lake_system(), sequential={"trials": 4})
    assert plan[EUE] <= 60 * 60 / 90 + 1e-9
    assert (plan[f"fresh_{EUE}"], plan["meets_standard"]) == (fresh_mwh[-1], meets)
    assert "topped_up" in codes(findings)
    assert ("not_confirmed" in codes(findings)) != meets


@settings(max_examples=5, phases=[Phase.explicit, Phase.generate])
@example(7377)
@given(st.integers(0, 10_000))
def test_no_mix_on_a_grid_is_cheaper(seed):
    random = np.random.default_rng(seed)
    demand_mw, factors = random.uniform(60, 130, 24), random.random((3, 24)) ** 2
    costs, size_mw = random.uniform([5, 5, 60], [40, 40, 100]), int(random.choice([5, 20, 35]))
    system = replace(
        BY_HAND,
        demand=hourly(demand_mw),
        thermal_units=fleet(30, 0.1, 4),
        capacity_factors=dict(zip(ASSETS["asset_id"], map(hourly, factors), strict=True)),
    )

    def unserved_mwh(sun_mw, wind_mw, count):
        load_mw = demand_mw - np.multiply.outer(sun_mw, factors[0])
        load_mw = load_mw - np.multiply.outer(wind_mw, factors[1])
        return sum(
            binom.pmf(old, 4, 0.9)
            * binom.pmf(new, count, 0.85)
            * (load_mw - 30 * old - size_mw * new).clip(0).sum(axis=-1)
            for old, new in product(range(5), range(count + 1))
        )

    limit_mwh = unserved_mwh(0, 0, 0) * random.uniform(0.03, 0.8)
    candidates = {
        "sun": asset("sun", costs[0], 60),
        "wind": asset("wind", costs[1], 60),
        "gas": unit(size_mw, costs[2], 70, rate=0.15),
    }
    built, plan, _ = solve(candidates, {EUE: limit_mwh}, system)
    sun_mw, wind_mw = np.mgrid[0:61:2, 0:61:2].reshape(2, -1)
    cheapest = min(
        (costs[0] * sun_mw + costs[1] * wind_mw + costs[2] * size_mw * count)[
            unserved_mwh(sun_mw, wind_mw, count) <= limit_mwh
        ].min(initial=np.inf)
        for count in range(70 // size_mw + 1)
    )
    assert built["gas"] % size_mw == 0
    assert plan["meets_standard"] == np.isfinite(cheapest)
    if plan["meets_standard"]:
        found_mwh = unserved_mwh(built["sun"], built["wind"], int(built["gas"] / size_mw))
        assert found_mwh <= limit_mwh * (1 + 1e-9)
        assert plan["cost_per_year"] <= cheapest * 1.001
