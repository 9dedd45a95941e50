import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.core.findings import NoAnswerError
from analytics.hedging.diversification import min_variance_shares

# Uncorrelated, with means 10 and 30 and variances in the ratio 1 to 4.
REVENUE = np.array([[11.0, 32], [11, 28], [9, 32], [9, 28]])


def shares(revenue=REVENUE, floors=0.0, ceilings=1.0, min_yield=0.0):
    ones = np.ones(revenue.shape[1])
    return min_variance_shares([revenue], ones * floors, ones * ceilings, min_yield)[0]


@pytest.mark.parametrize(
    ("limits", "first"),
    [
        ({}, 0.8),
        ({"ceilings": 0.7}, 0.7),
        ({"ceilings": 0.5}, 0.5),
        ({"floors": [0, 0.35]}, 0.65),
        ({"min_yield": 1}, 0.5),
        ({"min_yield": 1.5}, 0.0),
    ],
)
def test_two_assets_by_hand(limits, first):
    assert shares(**limits) == pytest.approx([first, 1 - first], abs=1e-5)


@pytest.mark.parametrize(
    ("limits", "cure"),
    [
        ({"ceilings": 0.4}, "add up to 0.8. Raise"),
        ({"floors": 0.6}, "add up to 1.2. Lower"),
        ({"ceilings": 0.75, "min_yield": 1.3}, "more than 1.250 times"),
    ],
)
def test_impossible_limits_name_the_cure(limits, cure):
    with pytest.raises(NoAnswerError, match=cure):
        shares(**limits)


@given(st.integers(0, 1000), st.integers(1, 6), st.sampled_from([1e-4, 1, 1e5]))
def test_no_feasible_mix_varies_less(seed, count, scale):
    stream = np.random.default_rng(seed)
    revenue = stream.normal(size=(60, count)) @ stream.normal(size=(count, count))
    revenue = scale * (revenue + stream.uniform(5, 9, count))
    best = shares(revenue, min_yield=1)
    assert best.sum() == pytest.approx(1)
    assert best.min() >= 0
    assert (revenue @ best).mean() >= revenue.mean() * (1 - 1e-6)
    rivals = revenue @ np.vstack([stream.dirichlet(np.ones(count), 500), np.ones(count) / count]).T
    feasible = rivals.mean(axis=0) >= revenue.mean() * (1 - 1e-12)
    assert (revenue @ best).var() <= rivals.var(axis=0)[feasible].min() + 1e-5 * scale**2
