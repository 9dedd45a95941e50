import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.outlook.spread import chance_below, quantile


def test_three_totals_by_hand():
    # The cube roots are 1, 2 and 2.46621. With two degrees, t has its 90% at 1.8856.
    totals, half_width = np.array([1, np.nan, 8, 15]), 1.8856 * 0.74913 * np.sqrt(4 / 3)
    assert quantile(totals, 0.5) == pytest.approx(1.82207**3, rel=1e-4)
    assert quantile(totals, 0.1) == pytest.approx((1.82207 - half_width) ** 3, rel=1e-3)
    assert chance_below(totals, (1.82207 + half_width) ** 3) == pytest.approx(0.9, abs=1e-4)


def test_two_totals_give_no_answer():
    assert np.isnan(quantile(np.array([1.0, 2.0]), 0.5))
    assert np.isnan(chance_below(np.array([1.0, 2.0]), 1))


@pytest.mark.parametrize("total", [0.0, 7.3])
def test_equal_totals_are_certain(total):
    totals = np.full(6, total)
    assert [quantile(totals, chance) for chance in (0.1, 0.9)] == pytest.approx([total, total])
    assert chance_below(totals, [total, total + 0.01]) == pytest.approx([0, 1], abs=1e-6)


def test_an_outage_does_not_promise_a_record_year():
    totals = np.array([0.0] + [100] * 9)
    assert quantile(totals, 0.5) == pytest.approx(90)
    assert quantile(totals, 0.9) == pytest.approx(90 + 1.383 * np.sqrt(1000 * 1.1), rel=1e-3)


def test_a_dry_year_beside_a_flood_keeps_the_middle_among_the_others():
    assert 50 < quantile(np.array([0.0, 50, 60, 70, 400]), 0.5) < 70


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.integers(0, 1000), min_size=3, max_size=30, unique=True), st.floats(0.5, 0.99))
def test_chances_invert_quantiles_in_any_unit(values, chance):
    totals = np.array(values, float)
    level = quantile(totals, chance)
    assert chance_below(totals, level) == pytest.approx(chance, abs=1e-6)
    assert quantile(1000 * totals, chance) == pytest.approx(1000 * level)
