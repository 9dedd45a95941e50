"""The sizes of trade with the best expected shortfall (CVaR), on plain arrays."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

from analytics.core.arrays import Floats
from analytics.core.findings import NoAnswerError
from analytics.core.solver import SOLVED, solve
from analytics.hedging.tails import TAIL_SHARE, expected_shortfall

MONTH_RISK_LIMIT = 1.25
"""No month's standard deviation may grow by more than this factor."""
_FRICTION = 0.01
"""The least that a trade is charged, as a share of its payoff's standard deviation. It keeps out
trades that offset each other, and those that only fit the sample's noise."""
_MOST_PAIRED = 12
_SLACK = 1e-6


@dataclass(frozen=True)
class HedgeProblem:
    """A size is positive for a sale. Not trading must meet every limit."""

    cash: Floats
    """Paths × months, with no trade."""
    payoffs: Floats
    """Paths × months × products: what a sale of one unit pays, before its cost."""
    costs: Floats
    """Of buying or selling one unit."""
    lowest: Floats
    highest: Floats
    """The limits of each size, which may be infinite."""
    lots: Floats
    """0 allows any size."""
    rows: Floats
    caps: Floats
    """Further limits: `rows @ sizes <= caps`."""

    @cached_property
    def swings(self) -> Floats:
        """Paths × products: the payoffs over the horizon, less their mean."""
        totals = self.payoffs.sum(axis=1)
        return np.asarray(totals - totals.mean(axis=0))

    @cached_property
    def charges(self) -> tuple[Floats, Floats]:
        """For selling a unit, and for buying one: its cost less its expected gain.

        A price better than the curve's can pay for the cost and break a tie, but earns nothing
        more. Otherwise the answer would be a bet on the curve, as large as the limits allow.
        """
        gain, spread = self.payoffs.sum(axis=1).mean(axis=0), self.swings.std(axis=0)
        spread = np.where(spread > 0, spread, 1.0)
        selling, buying = (
            np.maximum(net, 0) + _FRICTION * spread * (1 + np.tanh(np.minimum(net, 0) / spread) / 2)
            for net in (self.costs - gain, self.costs + gain)
        )
        return selling, buying

    @cached_property
    def month_risks(self) -> list[tuple[Floats, float]]:
        """For each month, R and the limit of its standard deviation, which is |R @ (1, sizes)|."""
        risks = []
        # A month with no risk at all must not forbid, by rounding alone, every trade in it.
        least = _SLACK * max(float(self.cash.std(axis=0).max()), 1.0)
        for month in np.flatnonzero(self.payoffs.any(axis=(0, 2))):
            columns = np.column_stack([self.cash[:, month], self.payoffs[:, month]])
            used = np.flatnonzero(np.r_[True, columns[:, 1:].any(axis=0)])
            root = np.linalg.qr(columns[:, used] - columns[:, used].mean(axis=0), mode="r")
            factor = np.zeros((len(root), columns.shape[1]))
            factor[:, used] = root / np.sqrt(len(columns))
            risks.append((factor, MONTH_RISK_LIMIT * float(columns[:, 0].std()) + least))
        return risks


def best_sizes(problem: HedgeProblem) -> Floats:
    """Within the limits and in whole lots. Raises `NoAnswerError` if the solver fails."""
    if np.ptp(problem.cash.sum(axis=1)) <= _SLACK * np.abs(problem.cash).max():
        return np.zeros(len(problem.costs))
    sizes = _one_size(problem) if len(problem.costs) == 1 else _any_sizes(problem)
    return _whole_lots(problem, sizes) if problem.lots.any() else sizes


def _any_sizes(problem: HedgeProblem) -> Floats:
    """Rockafellar and Uryasev (2000), Optimization of conditional value-at-risk, Theorem 2.

    The CVaR of a loss L is the least, over a, of a + E[max(L - a, 0)] / the tail's probability.
    """
    import cvxpy as cp

    total = problem.cash.sum(axis=1)
    # In these units, the cash flow and each product's payoff have a standard deviation of 1.
    money, spreads = float(total.std()), problem.swings.std(axis=0)
    is_idle = spreads <= 1e-12 * money
    unit = money / np.where(is_idle, money, spreads)
    sold, bought = (cp.Variable(len(unit), nonneg=True) for _ in range(2))
    net, threshold = cp.Variable(len(unit)), cp.Variable()
    loss = (total.mean() - total) / money - (problem.swings * unit / money) @ net
    cvar = threshold + cp.sum(cp.pos(loss - threshold)) / (TAIL_SHARE * len(total))
    selling, buying = (charge * unit / money for charge in problem.charges)
    limits = [net == sold - bought]
    for side, most in ((sold, problem.highest), (bought, -problem.lowest)):
        if (held := np.flatnonzero(np.isfinite(most))).size:
            limits.append(side[held] <= (most / unit)[held])
    if (used := problem.rows.any(axis=1)).any():
        rows, caps = problem.rows[used] * unit, problem.caps[used]
        scales = np.abs(rows).max(axis=1)
        limits.append((rows / scales[:, None]) @ net <= caps / scales)
    for factor, limit in problem.month_risks:
        scaled = factor[:, 0] / money + (factor[:, 1:] * unit / money) @ net
        limits.append(cp.SOC(cp.Constant(limit / money), scaled))
    goal = cp.Minimize(cvar + selling @ sold + buying @ bought)
    if (status := solve(cp.Problem(goal, limits), {"CLARABEL": {}})) not in SOLVED:
        raise NoAnswerError(
            "trades_unsolved",
            f"The solver found no trades ({status}). Check the prices and limits of `products`.",
        )
    scaled_sizes = np.asarray(net.value)
    sizes = np.where(is_idle | (np.abs(scaled_sizes) < 1e-5), 0.0, scaled_sizes * unit)
    return np.asarray(sizes.clip(problem.lowest, problem.highest))


def _one_size(problem: HedgeProblem) -> Floats:
    """The same optimum for one product, by narrowing a grid, since the problem is convex.

    The walk-forward test solves hundreds of these, which cvxpy would take seconds to compile.
    """
    if not (spread := float(problem.swings.std())) > 0:
        return np.zeros(1)
    most = (1 + MONTH_RISK_LIMIT) * float(problem.cash.std(axis=0).sum()) / spread
    low, high = max(problem.lowest[0], -most), min(problem.highest[0], most)
    best = 0.0
    for _ in range(7):
        grid = np.r_[best, np.linspace(low, high, 21)][:, None]
        best = float(grid[np.lexsort((_loss(problem, grid), _excess(problem, grid)))[0], 0])
        step = (high - low) / 20
        low, high = max(low, best - step), min(high, best + step)
    return np.array([best])


def in_lots(sizes: Floats, problem: HedgeProblem) -> Floats:
    """The nearest whole lots within each product's own limits."""
    lots = np.where(problem.lots > 0, problem.lots, 1.0)
    fewest, most = np.ceil(problem.lowest / lots - 1e-9), np.floor(problem.highest / lots + 1e-9)
    whole = np.round(np.round(sizes / lots).clip(fewest, most) * lots, 9)
    return np.asarray(np.where(problem.lots > 0, whole, sizes))


def _whole_lots(problem: HedgeProblem, sizes: Floats) -> Floats:
    """Round, then move one or two products by a lot for as long as that helps.

    A mixed-integer programme over thousands of paths would take minutes.
    """
    steps = np.diag(problem.lots)
    largest = np.argsort(-np.abs(sizes) * problem.swings.std(axis=0), kind="stable")[:_MOST_PAIRED]
    pairs = [
        one * steps[first] + other * steps[second]
        for first, second in combinations(largest, 2)
        for one, other in product((1, -1), repeat=2)
    ]
    moves = np.array([0 * sizes, *steps, *-steps, *pairs])
    best = in_lots(sizes, problem)
    while True:
        candidates = np.vstack([in_lots(best + moves, problem), 0 * sizes])
        excess, loss = _excess(problem, candidates), _loss(problem, candidates)
        # Giving up on trading meets every limit, so it waits until no move helps.
        choice = np.lexsort((loss[:-1], excess[:-1]))[0]
        if np.array_equal(candidates[choice], best):
            return best if excess[0] == 0 and loss[0] < loss[-1] else np.zeros_like(best)
        best = candidates[choice]


def _loss(problem: HedgeProblem, candidates: Floats) -> Floats:
    selling, buying = problem.charges
    cash = problem.cash.sum(axis=1) + candidates @ problem.swings.T
    charged = candidates.clip(0) @ selling + (-candidates).clip(0) @ buying
    return np.asarray(np.round(charged - expected_shortfall(cash), 6))


def _excess(problem: HedgeProblem, candidates: Floats) -> Floats:
    """How far each candidate breaks the limits that products share, as shares of those."""
    over = (candidates @ problem.rows.T - problem.caps) / np.maximum(problem.caps, 1)
    excess = (over - _SLACK).clip(0).sum(axis=1)
    for factor, limit in problem.month_risks:
        deviation = np.linalg.norm(factor[:, 0] + candidates @ factor[:, 1:].T, axis=1)
        excess += (deviation / limit - 1 - _SLACK).clip(0)
    return np.asarray(np.round(excess, 9))
