from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.cash_flow.cvar import HedgeProblem, best_sizes

HOURS = 720


def market(periods, seed=0, paths=1000, volume_sd=0.15, mw=30):
    """Three months of a plant that sells at spot, and baseload at 50 for each list of months."""
    rng = np.random.default_rng(seed)
    prices = np.exp(rng.normal(0, 0.2, (paths, 3)).cumsum(axis=1))
    prices *= 50 / prices.mean(axis=0)
    cash = HOURS * prices * mw * (1 + volume_sd * rng.standard_normal((paths, 3)))
    delivers = np.array([[month in months for months in periods] for month in range(3)])
    payoffs = HOURS * (50 - prices)[:, :, None] * delivers
    none, free = np.zeros(len(periods)), np.full(len(periods), np.inf)
    return HedgeProblem(
        cash, payoffs, none, -free, free, none, np.zeros((0, len(periods))), none[:0]
    )


def worst_tenth(problem, sizes):
    cash = (problem.cash + problem.payoffs @ sizes).sum(axis=1) - problem.costs @ np.abs(sizes)
    return np.sort(cash)[: len(cash) // 10].mean()


def test_a_certain_volume_is_sold_in_full():
    assert best_sizes(market([[0], [1], [2]], volume_sd=0)) == pytest.approx([30] * 3, abs=1e-3)


def test_whole_lots_are_as_good_as_the_best_of_all_combinations():
    problem = replace(market([[0, 1], [2]]), lots=np.array([5.0, 2]), costs=np.full(2, 300.0))
    grid = product(range(0, 45, 5), range(0, 42, 2))
    best = max(worst_tenth(problem, np.array(sizes)) for sizes in grid)
    sizes = best_sizes(problem)
    assert not (sizes % problem.lots).any()
    assert worst_tenth(problem, sizes) == pytest.approx(best, rel=1e-3)


def test_a_cost_above_the_risk_removed_stops_the_trade():
    assert not best_sizes(replace(market([[2]]), costs=np.array([50.0 * HOURS]))).any()


@pytest.mark.parametrize("error_per_mwh", [0, 0.5, 40])
def test_a_quarter_beside_its_months_gives_no_arbitrage(error_per_mwh):
    problem = market([[0, 1, 2], [0], [1], [2]])
    problem.payoffs[:, :, 0] += error_per_mwh * HOURS
    sizes = best_sizes(problem)
    # The plant makes 30 MW on average, and trades that offset each other would add up to more.
    assert (sizes[0] + sizes[1:] > 15).all()
    assert (abs(sizes[0]) + np.abs(sizes[1:]) < 40).all()


def test_of_two_quotes_for_one_period_the_better_is_taken():
    problem = market([[2], [2]])
    problem.payoffs[:, 2, 1] += HOURS
    worse, better = best_sizes(problem)
    assert worse == pytest.approx(0, abs=0.01)
    assert better > 20


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.floats(0, 60), st.sampled_from([0, 0.1, 1, 7]), st.floats(0, 90))
def test_limits_hold_and_no_month_becomes_a_bet(seed, most_mw, lot_mw, cap_mw):
    problem = replace(
        market([[0], [0, 1]], seed, paths=200),
        highest=np.array([np.inf, most_mw]),
        lots=np.full(2, float(lot_mw)),
        rows=np.ones((1, 2)),
        caps=np.array([cap_mw]),
    )
    sizes = best_sizes(problem)
    assert sizes[1] <= most_mw + 1e-6
    assert sizes.sum() <= cap_mw + 1e-3
    if lot_mw:
        assert sizes / lot_mw == pytest.approx(np.round(sizes / lot_mw))
    hedged = problem.cash + problem.payoffs @ sizes
    assert (hedged.std(axis=0) <= 1.2501 * problem.cash.std(axis=0)).all()
    assert worst_tenth(problem, sizes) >= worst_tenth(problem, 0 * sizes) - 1


@pytest.mark.parametrize("periods", [[0, 1, 2], [2]])
@pytest.mark.parametrize(("most_mw", "volume_sd"), [(np.inf, 0.15), (12, 0.15), (np.inf, 1)])
def test_the_search_for_one_product_agrees_with_cvxpy(periods, most_mw, volume_sd):
    alone = replace(market([periods], volume_sd=volume_sd), highest=np.array([most_mw]))
    with_a_barred_one = replace(
        market([periods, [0]], volume_sd=volume_sd),
        lowest=np.array([-np.inf, 0]),
        highest=np.array([most_mw, 0]),
    )
    assert best_sizes(alone)[0] == pytest.approx(best_sizes(with_a_barred_one)[0], abs=0.01)
