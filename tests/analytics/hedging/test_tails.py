import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analytics.hedging import shortfall
from analytics.hedging.shortfall import LIMIT, min_shortfall_positions
from analytics.hedging.tails import expected_shortfall, partitioned, tail_measures


@given(st.integers(0, 1000), st.integers(1, 400), st.sampled_from([0, 1e-30, 1, 1e9]))
def test_partitioned_rows_agree_with_sorted_ones(seed, paths, scale):
    stream = np.random.default_rng(seed)
    rows = [stream.normal(size=paths), stream.standard_cauchy(paths), stream.poisson(1, paths)]
    rows, ranks = np.float32(scale * np.array(rows)), stream.integers(paths, size=3)
    found, expected = partitioned(rows, ranks), np.sort(rows)
    assert np.array_equal(found[:, ranks], expected[:, ranks])
    assert np.array_equal(np.sort(found[:, : ranks[0]]), expected[:, : ranks[0]])


def test_twenty_values_by_hand():
    found = tail_measures(np.random.default_rng(0).permutation(np.arange(1.0, 21))[None])
    assert {name: one.value.item() for name, one in found.items()} == pytest.approx(
        {"p50_revenue": 10.5, "p90_revenue": 2.9, "revenue_at_risk": 7.6, "expected_shortfall": 1.5}
    )


def test_a_normal_tail_has_its_tabulated_values():
    found = tail_measures(100 + 10 * stats.norm.ppf((np.arange(50_000) + 0.5) / 50_000)[None])
    assert found["p90_revenue"].value == pytest.approx(100 - 12.816, abs=0.002)
    assert found["expected_shortfall"].value == pytest.approx(100 - 17.550, abs=0.002)


def test_intervals_cover_the_truth_of_a_skewed_revenue_95_times_in_100():
    law = stats.gamma(3)
    median, bad = law.ppf([0.5, 0.1])
    truths = [median, bad, median - bad, law.expect(ub=bad) / 0.1]
    found = tail_measures(np.random.default_rng(1).gamma(3, size=(1500, 2000)))
    for truth, one in zip(truths, found.values(), strict=True):
        assert np.mean((one.low < truth) & (truth < one.high)) == pytest.approx(0.95, abs=0.02)


def whole_programme(payoff, revenue, cost):
    position, edge = cp.Variable(), cp.Variable()
    depths = cp.pos(edge - revenue - position * payoff)
    problem = cp.Problem(
        cp.Maximize(edge - cp.sum(depths) / (0.1 * len(payoff)) - cost * cp.abs(position)),
        [cp.abs(position) <= LIMIT * revenue.std() / payoff.std()],
    )
    return problem.solve(solver="HIGHS")


@pytest.mark.parametrize("seed", range(9))
def test_positions_reach_the_optimum_of_the_whole_linear_programme(seed):
    stream = np.random.default_rng(seed)
    index = stream.gamma(4, size=600)
    payoff = 7 * (index - index.mean() + [0, 0.5, -1][seed % 3])
    cost = [0, 1, 30][seed // 3]
    loadings, noise = np.array([40, 40, -5, 0, 90]), np.array([0, 30, 10, 10, 1])
    revenue = 200 + index[:, None] * loadings + stream.standard_t(4, (600, 5)) * noise
    found = min_shortfall_positions(payoff, revenue, cost)
    held = found.contracts_per_mw
    reached = expected_shortfall(revenue.T + held[:, None] * payoff) - cost * abs(held)
    assert found.solver_status == "optimal"
    assert reached == pytest.approx([whole_programme(payoff, one, cost) for one in revenue.T])


PAYOFF = np.linspace(-1, 1, 100)


def test_the_index_is_sold_whole_and_a_sure_revenue_is_left_alone():
    found = min_shortfall_positions(PAYOFF, np.column_stack([5 + 3 * PAYOFF, np.full(100, 4.0)]))
    assert found.contracts_per_mw == pytest.approx([-3, 0])
    assert not found.at_limit.any()


def test_a_contract_that_always_pays_is_bought_up_to_the_limit():
    found = min_shortfall_positions(PAYOFF + 2, 3 * PAYOFF[:, None])
    assert found.contracts_per_mw == pytest.approx([3 * LIMIT])
    assert found.at_limit.all()


def test_a_failed_solve_keeps_its_status_and_the_bracket(monkeypatch):
    monkeypatch.setattr(shortfall, "solve", lambda _: "solver_error")
    found = min_shortfall_positions(PAYOFF, 3 * PAYOFF[:, None])
    assert found.solver_status == "solver_error"
    assert found.contracts_per_mw == pytest.approx([-3], abs=0.003)
