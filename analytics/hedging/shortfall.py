"""The position in one contract that gives the worst tenth of revenue its highest mean.

This is the linear programme of Rockafellar and Uryasev, which has a row for each path. Bisection
first brackets each subject's position. Only the few paths that enter or leave the tail across
that bracket then need a row, so one small programme serves all subjects.
"""

from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Booleans, Floats
from analytics.core.solver import SOLVED, solve
from analytics.hedging.tails import partitioned, tail_paths

LIMIT = 2.0
"""The payoff's deviation is at most this multiple of revenue's. Beyond it a hedge is a bet."""

_HALVINGS = 11
_ROUNDING = 1e-5
_BLOCK_SUBJECTS = 16
"""Few enough to stay in the processor's cache."""


class ShortfallPositions(NamedTuple):
    contracts_per_mw: Floats
    at_limit: Booleans
    solver_status: str


def min_shortfall_positions(
    payoff: Floats, revenue: Floats, cost_per_contract: float = 0.0
) -> ShortfallPositions:
    """For one contract's payoff on each path, and revenue per MW as paths × subjects.

    This minimises CVaR by the programme of Rockafellar and Uryasev (2000). `payoff` and the cost
    are in money per contract, and `revenue` is in money per MW.
    """
    payoff_sd, revenue_sd = payoff.std(), revenue.std(axis=0)
    # In units of their deviations, all subjects weigh alike in the solver's tolerances.
    unit = payoff_sd if payoff_sd > 0 else np.inf
    payoff, cost = payoff / unit, cost_per_contract / unit
    rows = np.ascontiguousarray(
        ((revenue - revenue.mean(axis=0)) / np.where(revenue_sd > 0, revenue_sd, 1)).T
    )
    blocks = np.split(rows, range(_BLOCK_SUBJECTS, len(rows), _BLOCK_SUBJECTS))
    low, high = np.hstack([_bracket(payoff, block, cost) for block in blocks])
    positions, status = _solve_within(payoff, rows, cost, low, high)
    scale = revenue_sd / unit
    return ShortfallPositions(
        positions * scale, (abs(positions) > LIMIT - 1e-6) & (scale > 0), status
    )


def _bracket(payoff: Floats, rows: Floats, cost: float) -> Floats:
    """Bounds on each position. The tail's mean is concave, and its slope is the tail's payoff."""
    count = tail_paths(len(payoff))
    pays, revenue = payoff.astype(np.float32), rows.astype(np.float32)
    low, high = np.full(len(rows), -LIMIT), np.full(len(rows), LIMIT)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        hedged = revenue + middle.astype(np.float32)[:, None] * pays
        edge = partitioned(hedged, [count - 1])[:, count - 1 : count]
        tail = (hedged <= edge).astype(np.float32)
        rising = tail @ pays / tail.sum(axis=1) > cost * np.sign(middle)
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    # Where revenue is the index itself all paths tie at the best position, which is known.
    perfect = -(rows @ payoff) / len(payoff)
    is_index = 1 - perfect**2 < _ROUNDING**2
    is_best = is_index & (low - _ROUNDING < perfect) & (perfect < high + _ROUNDING)
    return np.where(is_best, perfect, [low, high])


def _solve_within(
    payoff: Floats, rows: Floats, cost: float, low: Floats, high: Floats
) -> tuple[Floats, str]:
    import cvxpy as cp

    at_low, at_high = (_in_tail(rows + end[:, None] * payoff) for end in (low, high))
    subjects, paths = np.nonzero(at_low ^ at_high)
    places_left = np.sum(at_low & ~at_high, axis=1)
    slopes = (at_low & at_high) @ payoff

    positions, edges = cp.Variable(len(rows), bounds=[low, high]), cp.Variable(len(rows))
    # No bracket spans 0, which is the first middle, so the cost is linear within each.
    slopes -= cost * tail_paths(len(payoff)) * np.sign(low + high)
    tail_sum = slopes @ positions
    if len(paths):
        hedged = rows[subjects, paths] + cp.multiply(payoff[paths], positions[subjects])
        tail_sum += places_left @ edges - cp.sum(cp.pos(edges[subjects] - hedged))
    status = solve(cp.Problem(cp.Maximize(tail_sum)))
    return (positions.value if status in SOLVED else (low + high) / 2), status


def _in_tail(rows: Floats) -> Booleans:
    count = tail_paths(rows.shape[1])
    tail = np.zeros(rows.shape, dtype=bool)
    np.put_along_axis(tail, np.argpartition(rows, count - 1, axis=1)[:, :count], True, axis=1)
    return tail
