from itertools import product
from math import prod

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analytics.adequacy.methods.exact.outages import fleet_table, generic_table
from analytics.adequacy.settings import GenericUnit
from analytics.core.findings import NoAnswerError

COLUMNS = ["capacity_mw", "forced_outage_rate", "count", "derated_by_mw", "derated_rate"]


def fleet(*rows):
    units = pl.DataFrame(rows, schema=dict.fromkeys(COLUMNS, pl.Float64), orient="row")
    return fleet_table(units.with_columns(unit=pl.lit("coal")))


@pytest.mark.parametrize(
    ("load_mw", "count", "expected"), [(8400, 103, 0.1330575), (3100, 44, 3.866819e-3)]
)
def test_generic_units_at_85_percent(load_mw, count, expected):
    for table in generic_table(GenericUnit(), count), fleet((100, 0.15, count, None, None)):
        assert table.loss_probability(np.array([load_mw])) == pytest.approx(expected, rel=5e-7)


def test_rounding_noise_on_a_state_boundary_loses_no_load():
    chances = generic_table(GenericUnit(), 44).loss_probability(3100 + np.array([0, 1e-9, 1e-3]))
    assert chances[0] == chances[1] < chances[2] / 2.5


def test_three_state_unit_by_hand():
    table = fleet((100, 0.1, None, 40, 0.2))
    loads = np.array([-5.0, 0, 50, 60, 80, 120])
    assert table.loss_probability(loads) == pytest.approx([0, 0, 0.1, 0.1, 0.3, 1])
    assert table.unserved_mw(loads) == pytest.approx([0, 0, 5, 6, 12, 38])


@st.composite
def units(draw):
    capacity_mw = draw(st.sampled_from([0, 0.25, 7, 12.3, 50, 76]))
    derated = draw(st.sampled_from([(0, 0), (capacity_mw / 2, 0.2)]))
    rate = draw(st.sampled_from([0, 0.02, 0.8] + ([] if derated[1] else [1])))
    return capacity_mw, rate, draw(st.integers(1, 2)), *derated


@given(st.lists(units(), min_size=1, max_size=3), st.lists(st.integers(-50, 3000), min_size=1))
def test_table_equals_an_enumeration_of_all_states(rows, tenths):
    each = [
        [(size, 1 - out - derated), (size - by, derated), (0, out)]
        for size, out, count, by, derated in rows
        for _ in range(count)
    ]
    available, chance = np.array(
        [(sum(mw for mw, _ in state), prod(p for _, p in state)) for state in product(*each)]
    ).T
    loads = np.array(tenths) / 10
    short = loads[:, None] - available
    table = fleet(*rows)
    assert table.loss_probability(loads) == pytest.approx((short > 1e-6) @ chance, abs=1e-12)
    assert table.unserved_mw(loads) == pytest.approx(np.maximum(short, 0) @ chance, abs=1e-9)


def test_sizes_finer_than_the_grid_keep_their_mean():
    table = fleet((1000 / 3, 0.1, 3, None, None), (100 * np.pi, 0.05, 1, None, None))
    assert not table.exact
    assert table.unserved_mw(np.array([2000.0])) == pytest.approx(2000 - 900 - 95 * np.pi)
    assert table.loss_probability(np.array([1300.0])) == pytest.approx(1 - 0.9**3 * 0.95)


def test_a_very_large_fleet_has_a_short_table():
    table = fleet((600, 0.07, 100_000, None, None))
    assert len(table.probabilities) < 3000
    expected = stats.binom.cdf(92_699, 100_000, 0.93)
    assert table.loss_probability(np.array([92_700 * 600.0])) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("row", [(100, 0.6, 1, 50, 0.6), (100, 0.1, 1, 150, 0.1)])
def test_an_impossible_unit_is_named(row):
    with pytest.raises(NoAnswerError, match="Unit coal cannot exist"):
        fleet(row)


def test_loss_hours_of_a_rising_load_by_hand():
    # Two 100 MW units, each out 10% of the time: LOLP is 0.01 up to 100 MW, 0.19 up to 200 MW.
    table = generic_table(GenericUnit(capacity_mw=100, forced_outage_rate=0.1), 2)
    load_mw, rise_mw = np.array([-20.0, 90, 90, 150]), np.array([10.0, 20, 40, 200])
    hours, stretches = np.array([5.0, 2, 3, 0.5]), np.array([[0, 3], [3, 3], [3, 4]])
    found = table.summed_risk(load_mw, rise_mw, 0.5, hours, stretches)
    assert found == pytest.approx([2 * 0.01 + 3 * 0.19, 0, 0.5])
