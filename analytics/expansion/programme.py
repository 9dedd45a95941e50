"""The small programmes in cvxpy, in which the cutting planes stand in for unserved energy."""

from typing import Any, NamedTuple

import numpy as np

from analytics.core.arrays import Floats
from analytics.core.solver import SOLVED, Solvers, solve
from analytics.expansion.planes import Planes, Point
from analytics.expansion.space import Space

_WHOLE: Solvers = {"HIGHS": {"mip_rel_gap": 1e-6}}
_PROJECTION: Solvers = {"DAQP": {"primal_tol": 1e-9}, "CLARABEL": {}}


class Goal(NamedTuple):
    """The least cost with EUE within `limit_mwh`, or else the least cost plus the value of EUE."""

    limit_mwh: float | None = None
    value_per_mwh: float = 0.0

    def total(self, space: Space, point: Point) -> float:
        return float(space.costs @ point.mix_mw) + self.value_per_mwh * point.unserved_mwh


class Bound(NamedTuple):
    """The optimum under the planes, which no real mix undercuts. Whole units have no prices."""

    mix_mw: Floats
    total: float
    plane_prices: Floats
    """What a MWh less of EUE is worth, split between the planes."""
    limit_prices: Floats
    """What the shared limits add to the cost of a MW of each candidate."""


class Programme:
    """Without `planes` it knows only the costs and the limits."""

    def __init__(self, space: Space, goal: Goal, planes: Planes | None = None) -> None:
        self._space, self._goal = space, goal
        self._money = space.usual_cost
        slopes, intercepts = np.zeros((0, len(space.costs))), np.zeros(0)
        if planes is not None:
            slopes, intercepts = planes.below(goal.limit_mwh or 0.0)
        # EUE spans many orders of magnitude, so each plane is rescaled to read in MW.
        steepest = np.abs(slopes).max(axis=1)
        flat = np.maximum(np.abs(intercepts), goal.limit_mwh or 1.0)
        self._scales = np.where(steepest > 0, steepest, flat)
        if goal.limit_mwh is None:
            self._scales = np.maximum(self._scales, self._money / goal.value_per_mwh)
        self._slopes = slopes / self._scales[:, None]
        self._heights = (intercepts - (goal.limit_mwh or 0.0)) / self._scales

    def cheapest(self, *, whole: bool = False) -> Bound | None:
        """None where the planes and the limits leave no mix."""
        import cvxpy as cp

        space = self._space
        mix, total, limits = self._parts()
        constraints = [limits]
        lumpy = np.flatnonzero(space.is_lumpy & whole)
        if len(lumpy):
            counts = cp.Variable(len(lumpy), integer=True)
            constraints.append(mix[lumpy] == cp.multiply(space.unit_mw[lumpy], counts))
        problem = cp.Problem(cp.Minimize(total), constraints)
        if (solve(problem, _WHOLE) if len(lumpy) else solve(problem)) not in SOLVED:
            return None
        mix_mw = space.clipped(space.rounded(mix.value) if whole else mix.value)
        plane_prices, limit_prices = np.zeros(len(self._scales)), np.zeros(len(mix_mw))
        if not len(lumpy):
            planes, shared, _ = np.split(
                limits.dual_value, np.cumsum([len(self._scales), len(space.rows)])
            )
            plane_prices = planes * self._money / self._scales
            limit_prices = shared @ space.rows * self._money
        return Bound(mix_mw, float(problem.value) * self._money, plane_prices, limit_prices)

    def nearest(self, centre_mw: Floats, level: float | None = None) -> Floats | None:
        """The mix nearest to `centre_mw` that the planes allow, at a total of `level` or less."""
        import cvxpy as cp

        mix, total, limits = self._parts()
        constraints = [limits]
        if level is not None:
            constraints.append(total <= level / self._money)
        distance = cp.sum_squares(cp.multiply(self._space.weights, mix - centre_mw))
        if solve(cp.Problem(cp.Minimize(distance), constraints), _PROJECTION) not in SOLVED:
            return None
        return self._space.clipped(mix.value)

    def _parts(self) -> tuple[Any, Any, Any]:
        """The mix, its total, and one constraint, since cvxpy takes milliseconds over each.

        Its rows are the planes, the shared limits, and then each candidate's own bounds.
        """
        import cvxpy as cp

        space, goal = self._space, self._goal
        mix, each = cp.Variable(len(space.costs)), np.eye(len(space.costs))
        total = (space.costs / self._money) @ mix
        sums = np.vstack([self._slopes, space.rows, -each, each]) @ mix
        most = np.concatenate([-self._heights, space.ceilings_mw, -space.lower_mw, space.upper_mw])
        if goal.limit_mwh is None:
            lost, relief = cp.Variable(nonneg=True), np.zeros(len(most))
            relief[: len(self._scales)] = self._money / goal.value_per_mwh / self._scales
            total, sums = total + lost, sums - lost * relief
        return mix, total, sums <= most
