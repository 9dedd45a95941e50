"""Plans against risks recomputed from binomial chances, and against trying every count of units."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import binom

from analytics.adequacy import CapacityCreditSettings, PowerSystem, Region
from analytics.core.calendar import Calendar
from analytics.expansion import ExpansionSettings, analyse_expansion
from tests.support.power_systems import fleet, hourly, link

EUE, LOLE = "unserved_mwh_per_year", "loss_days_per_year"
HOURS, RANDOM = np.arange(24 * 20), np.random.default_rng(1)
DEMAND = RANDOM.uniform(0.8, 1.1, 20).repeat(24) * (80 - 20 * np.cos(HOURS * np.pi / 12))
DEMAND += RANDOM.uniform(0, 3, len(HOURS))
WIND = RANDOM.uniform(0, 1, len(HOURS) // 6).repeat(6)
SYSTEM = PowerSystem(
    demand=hourly(DEMAND), thermal_units=fleet(10, 0.1, 10), capacity_factors={"w": hourly(WIND)}
)


@pytest.fixture(autouse=True)
def short_years(monkeypatch):
    monkeypatch.setattr("analytics.adequacy.system.shared_steps.WHOLE_YEAR_COVERAGE", 1e-9)
    monkeypatch.setattr("analytics.expansion.reasons._CURVE_FACTORS", ())  # most of the time


def unit(size_mw, rate, cost, **more):
    kind = {"capacity_mw": size_mw, "forced_outage_rate": rate}
    return {"unit": kind, "cost_per_mw_year": cost, **more}


MORE_WIND = {"wind": {"asset": "w", "cost_per_mw_year": 30, "max_mw": 60}}
LUMPY = MORE_WIND | {"big": unit(20, 0.08, 70), "small": unit(7, 0.05, 90)}


def solve(candidates, standard, system=SYSTEM, **sequential):
    credit = CapacityCreditSettings(standard=standard, sequential=sequential)
    return analyse_expansion(system, ExpansionSettings(candidates=candidates), credit, Calendar())


def risk(metric, wind_mw, *units):
    available_mw, chances = np.zeros(1), np.ones(1)
    for size_mw, rate, count in ((10, 0.1, 10), *units):
        running = np.arange(count + 1)
        available_mw = np.add.outer(available_mw, size_mw * running).ravel()
        chances = np.outer(chances, binom.pmf(running, count, 1 - rate)).ravel()
    short_mw = (DEMAND - wind_mw * WIND)[:, None] - available_mw
    if metric == EUE:
        return (np.maximum(short_mw, 0) @ chances).sum()
    return ((short_mw > 0) @ chances).reshape(-1, 24).max(axis=1).sum()


def every_count(metric, limit):
    """The least cost with each count of big and small units that can meet the limit."""
    costs = {}
    for big, small in product(range(3), range(6)):

        def excess(wind_mw, big=big, small=small):
            return risk(metric, wind_mw, (20, 0.08, big), (7, 0.05, small)) - limit

        if excess(60) <= 0:
            wind_mw = brentq(excess, 0, 60, xtol=0.01) if excess(0) > 0 else 0
            costs[big, small] = 1400 * big + 630 * small + 30 * wind_mw
    return costs


def test_large_units_under_a_standard_in_days():
    plan = solve(LUMPY, {LOLE: 0.3})["expansion_plan"]
    assert plan["cost_per_year"].item() <= 1.01 * min(every_count(LOLE, 0.3).values())


def test_a_prohibitive_candidate_changes_nothing_and_a_whole_unit_has_its_price():
    found, costs = solve(LUMPY | {"never": unit(1, 0, 1e9)}, {EUE: 20}), every_count(EUE, 20)
    least = min(costs.values())
    assert found["expansion_plan"]["cost_per_year"].item() == pytest.approx(least, rel=0.002)
    cut = min((cost - least) / (20 * big) for (big, _), cost in costs.items() if big)
    stored = found["expansion"].filter(candidate_id="big")["cost_cut_to_enter_per_mw_year"]
    assert stored.item() == pytest.approx(cut, abs=0.2)


def test_a_simulated_plan_without_a_store_meets_the_standard_by_the_exact_method():
    battery = {"store": {"hours": 2}, "cost_per_mw_year": 500}
    candidates = MORE_WIND | {"firm": unit(0.1, 0, 80), "battery": battery}
    found = solve(candidates, {EUE: 20}, trials=20)
    wind_mw, firm_mw, battery_mw = found["expansion"]["built_mw"]
    assert (battery_mw, "held_to_exact" in found.notes["code"]) == (0, True)
    assert 16 < risk(EUE, wind_mw, (firm_mw, 0, 1)) <= 20


def test_a_firm_share_of_several_regions_says_what_it_is_a_share_of():
    regions = {
        "large": Region(demand=hourly([300, 300]), thermal_units=fleet(400)),
        "small": Region(demand=hourly([100, 100]), thermal_units=fleet(80, name="other")),
    }
    system = PowerSystem(regions=regions, links={"tie": link([*regions], 1)})
    found = solve({"firm": unit(1, 0, 80, region="small")}, {EUE: 5}, system)
    assert found["expansion"]["firm_share"].item() == pytest.approx(4)
    assert "firm_is_shared" in found.notes["code"]
