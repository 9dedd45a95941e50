"""Trial mixes: by hand, against the system really built, and against plain differences."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from analytics.adequacy import (
    CapacityCreditSettings,
    Derating,
    EnergyStore,
    Maintenance,
    PowerSystem,
    Region,
)
from analytics.adequacy.methods.exact.model import ExactModel
from analytics.adequacy.methods.sequential.model import SequentialModel
from analytics.adequacy.settings import METRICS
from analytics.adequacy.system.record import build_record
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.subjects import AS_BUILT, SUBJECTS_SCHEMA
from analytics.expansion import Candidate
from analytics.expansion.trials import Trials
from tests.support.power_systems import fleet, hourly, lake, link, random_system

EUE, LOLH = "unserved_mwh_per_year", "loss_hours_per_year"
HOURS = np.arange(24 * 40)
SEED = 3


@pytest.fixture(autouse=True)
def short_years(monkeypatch):
    monkeypatch.setattr("analytics.adequacy.system.shared_steps.WHOLE_YEAR_COVERAGE", 1e-9)


def settings_of(**sequential):
    return CapacityCreditSettings(seasons={}, sequential=sequential)


def trials_of(system, candidates, findings=None, **sequential):
    named = {name: Candidate(cost_per_mw_year=1, **one) for name, one in candidates.items()}
    findings = findings or Findings()
    return Trials(system, named, settings_of(**sequential), Calendar(), SEED, findings)


def unit(capacity_mw, rate, **more):
    return {"unit": {"capacity_mw": capacity_mw, "forced_outage_rate": rate}, **more}


def built(**assets_mw):
    rows = [(AS_BUILT, AS_BUILT, name, float(mw), 1.0) for name, mw in assets_mw.items()]
    return pl.DataFrame(rows, SUBJECTS_SCHEMA, orient="row")


def region(seed, **more):
    random = np.random.default_rng(seed)
    days = random.uniform(0.8, 1.1, len(HOURS) // 24).repeat(24)
    demand = days * (80 - 20 * np.cos(HOURS * np.pi / 12)) + random.uniform(0, 3, len(HOURS))
    return {
        "demand": hourly(demand),
        "thermal_units": fleet(10, 0.1, 9, name=f"coal {seed}"),
        "load_uncertainty": 0.02,
        "maintenance": [Maintenance(units="*", first_day="01-03", last_day="01-05", count=1)],
        "derating": [Derating(units="*", months=[2], rating=0.9)],
        **more,
    }


WIND = {"ridge": hourly(np.random.default_rng(0).uniform(0, 1, len(HOURS) // 6).repeat(6))}
ONE_REGION = {"wind": {"asset": "ridge"}, "gas": unit(8, 0.2), "oil": unit(3, 0.1)}
TWO_REGIONS = {
    "wind": {"asset": "ridge"},
    "gas": unit(8, 0.2, region="b"),
    "battery": {"store": {"hours": 3}, "region": "a"},
    "cable": {"link": "ab"},
}


def one_region(**more):
    return PowerSystem(**region(1, **more), capacity_factors=WIND)


def two_regions(seed=1, **more):
    water = {"lake": lake(hourly(np.full(len(HOURS), 1.5)), 15, 500, **more)}
    return PowerSystem(
        regions={"a": Region(**region(seed)), "b": Region(**region(seed + 1, reservoirs=water))},
        links={"ab": link("ab", 0, reverse_mw=2, forced_outage_rate=0.05)},
        capacity_factors=WIND,
        asset_regions={"ridge": "a"},
    )


def with_units(region, *units):
    return replace(region, thermal_units=pl.concat([region.thermal_units, *units]))


def assessed(model_class, system, **sequential):
    record = build_record(system, Calendar(), Findings())
    return model_class(record, settings_of(**sequential), SEED).assess(record.built).indices


def assert_same(found, expected):
    for metric in METRICS:
        assert expected[metric].value > 0
        for figure, wanted in zip(found[metric], expected[metric], strict=True):
            assert figure == (wanted and pytest.approx(wanted, rel=1e-7))


def differences(trials, added_mw, step_mw):
    before = trials.indices(added_mw)[EUE].value
    steps = step_mw * np.eye(len(added_mw))
    after = [trials.indices(added_mw + step) for step in steps]
    after.append(trials.indices(added_mw, firm_mw=step_mw))
    return (np.array([indices[EUE].value for indices in after]) - before) / step_mw


def test_exact_by_hand():
    """100 MW for 10 hours, against a unit of 100 MW that is out a tenth of the time."""
    system = PowerSystem(
        demand=hourly([100] * 10),
        thermal_units=fleet(100, 0.1),
        capacity_factors={"ridge": hourly([0.4] * 10)},
    )
    trials = trials_of(system, {"wind": {"asset": "ridge"}, "new": unit(60, 0.5)})
    # The wind leaves 80 MW. Units of 60 and 30 MW then leave 80, 50, 20 or nothing.
    cut = trials.cut(np.array([50, 90]))
    assert cut.indices[EUE] == (pytest.approx(10 * 0.1 * 150 / 4), None)
    assert cut.indices[LOLH].value == pytest.approx(0.75)
    assert cut.slopes == pytest.approx([-0.4 * 0.75, -0.25])
    assert cut.firm_slope == pytest.approx(-0.75)
    assert (trials.method, trials.is_random, trials.evaluations) == ("exact", False, 1)


def test_a_store_by_hand():
    """Each day lacks 10 MW for 4 hours, of which a store of 2 hours covers 2 MWh a MW."""
    system = PowerSystem(demand=hourly(([50] * 20 + [110] * 4) * 3), thermal_units=fleet(100))
    trials = trials_of(system, {"battery": {"store": {"hours": 2}}})
    assert trials.method == "sequential"
    # The record ends empty, so it starts so, and has the night in which to fill.
    for added_mw in (0, 5):
        cut = trials.cut(np.array([added_mw]))
        assert cut.indices[EUE].value == pytest.approx(3 * (40 - 2 * added_mw))
        assert (*cut.slopes, cut.firm_slope) == pytest.approx((-6, -12))


@pytest.mark.parametrize("has_lake", [False, True])
def test_exact_equals_the_system_really_built(has_lake):
    water = {"lake": lake(hourly(np.full(len(HOURS), 1.5)), 15, 500)} if has_lake else {}
    system = one_region(reservoirs=water)
    trials = trials_of(system, ONE_REGION, enabled=False)
    assert_same(trials.indices(np.zeros(3)), assessed(ExactModel, system, enabled=False))
    grown = with_units(system, fleet(8, 0.2, 2), fleet(4, 0.2), fleet(1, 0.1))
    expected = assessed(ExactModel, replace(grown, subjects=built(ridge=12)), enabled=False)
    assert_same(trials.indices(np.array([12, 20, 1])), expected)


def test_sequential_equals_the_system_really_built():
    system = two_regions()
    trials = trials_of(system, TWO_REGIONS, trials=20)
    assert_same(trials.indices(np.zeros(4)), assessed(SequentialModel, system, trials=20))
    battery = {"battery": EnergyStore(power_mw=4, energy_mwh=12)}
    grown = replace(
        system,
        subjects=built(ridge=12),
        regions={
            "a": replace(system.regions["a"], stores=battery),
            "b": with_units(system.regions["b"], fleet(8, 0.2, 2), fleet(4, 0.2)),
        },
        links={"ab": link("ab", 5, reverse_mw=7, forced_outage_rate=0.05)},
    )
    expected = assessed(SequentialModel, grown, trials=20)
    assert_same(trials.indices(np.array([12, 20, 4, 5])), expected)
    assert_same(trials.cut(np.array([12, 20, 4, 5])).indices, expected)


@pytest.mark.parametrize("added_mw", [(0, 0, 0), (12, 16, 4)])
def test_exact_slopes_equal_differences(added_mw):
    trials = trials_of(one_region(), ONE_REGION)
    cut = trials.cut(np.array(added_mw))
    expected = differences(trials, np.array(added_mw), 1e-5)
    assert (*cut.slopes, cut.firm_slope) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("added_mw", [(0, 0, 0, 0), (12, 16, 4, 5)])
@pytest.mark.parametrize("more", [{}, {"initial_fill": 0.5, "rule_curve": 0.7}])
def test_sequential_slopes_equal_differences(added_mw, more):
    trials = trials_of(two_regions(**more), TWO_REGIONS, trials=40)
    cut = trials.cut(np.array(added_mw))
    expected = differences(trials, np.array(added_mw), 0.02)
    assert (*cut.slopes, cut.firm_slope) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_more_never_raises_unserved_energy(seed):
    random = np.random.default_rng(seed)
    trials = trials_of(two_regions(seed, initial_fill=0.5), TWO_REGIONS, trials=10)
    assert (differences(trials, random.uniform(0, 10, 4), random.uniform(1, 10)) < 0).all()


def test_many_fractions_of_units_stay_near_the_system_really_built():
    sizes_mw = np.array([1, 2, 4, 8, 16, 32, 64, 128, 77]) / 20
    trials = trials_of(one_region(), {f"gas {mw}": unit(10, 0.1) for mw in sizes_mw})
    expected = assessed(ExactModel, with_units(one_region(), *(fleet(mw, 0.1) for mw in sizes_mw)))
    assert trials.indices(sizes_mw)[EUE].value == pytest.approx(expected[EUE].value, rel=1e-4)


def test_fresh_draws_differ_by_about_their_error():
    trials = trials_of(two_regions(), TWO_REGIONS, trials=40)
    first, second = (one.indices(np.ones(4))[EUE] for one in (trials, trials.fresh()))
    assert 0 < abs(first.value - second.value) < 4 * np.hypot(first[1], second[1])


def test_a_candidate_can_be_all_that_fails_and_share_a_name():
    system = PowerSystem(demand=hourly([110] * 480), thermal_units=fleet(100))
    candidates = {"gas": unit(10, 0.25), "battery": {"store": {"hours": 1}}}
    value, error = trials_of(system, candidates, trials=200).indices(np.array([10, 0]))[EUE]
    assert 0 < error < 100
    assert value == pytest.approx(480 * 10 * 0.25, abs=3 * error)


def test_gaps_of_a_candidate_give_nothing_and_are_noted():
    system = PowerSystem(
        demand=hourly([100] * 10),
        thermal_units=fleet(90),
        capacity_factors={"ridge": hourly([1] * 6)},
    )
    findings = Findings()
    trials = trials_of(system, {"wind": {"asset": "ridge"}}, findings)
    assert trials.indices(np.array([10]))[EUE].value == pytest.approx(40)
    (message,) = findings.notes.filter(code="candidate_lacks_data")["message"]
    assert "ridge has no data for 4 hours (40.0%" in message


@pytest.mark.parametrize(
    ("system", "candidate", "words"),
    [
        (PowerSystem(demand=hourly([1] * 9)), unit(1, 0), "list it in system.thermal_units"),
        (two_regions(), unit(1, 0), "has no region. Give one of a, b"),
        (two_regions(), {"link": "ac"}, "unknown link ac"),
    ],
)
def test_a_candidate_with_no_place_is_refused(system, candidate, words):
    with pytest.raises(NoAnswerError, match=words):
        trials_of(system, {"new": candidate})


def test_a_slope_counts_the_water_that_the_warm_up_then_leaves():
    """A lake that never fills lacks 10 MW all the time, so each MW saves a MWh every hour."""
    inflow = hourly([0] * 120 + [40] * 120)
    system = PowerSystem(
        demand=hourly([130] * 240),
        thermal_units=fleet(100),
        reservoirs={"lake": lake(inflow, 50, 1e4)},
    )
    cut = trials_of(system, {"gas": unit(1, 0)}).cut(np.zeros(1))
    assert cut.indices[EUE].value == pytest.approx(2400)
    assert (*cut.slopes, cut.firm_slope) == pytest.approx((-240, -240))


def test_firm_capacity_helps_where_a_little_changes_the_order_of_storages():
    trials = trials_of(random_system(14), {"gas": unit(1, 0, region="a")}, trials=30)
    assert differences(trials, np.zeros(1), 0.015)[-1] > 0 > trials.cut(np.zeros(1)).firm_slope
