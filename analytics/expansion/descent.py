"""The least cost for one goal, by cutting planes held steady with a level.

The level method is that of Lemaréchal, Nemirovskii and Nesterov (1995), "New variants of bundle
methods", Mathematical Programming 69. Whole units follow Duran and Grossmann's outer approximation
(1986), Mathematical Programming 36.
"""

from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats
from analytics.expansion.planes import Planes, Point
from analytics.expansion.programme import Bound, Goal, Programme
from analytics.expansion.space import Space

_LEVEL = 0.3
"""How far above the bound the next mix may cost, as a share of the gap."""
_MOST_ROUNDINGS = 100


class Descent(NamedTuple):
    point: Point
    """It may be over a limit on EUE, by what the tolerance would pay to remove."""
    lower_bound: float
    price_per_mwh: float
    """What a MWh less of EUE would cost."""


def descend(planes: Planes, space: Space, goal: Goal, tolerance: float) -> Descent | None:
    """The best mix with whole units, or None where the planes show that none reaches the goal."""
    start = None
    if (space.is_free & ~space.is_lumpy).any() or not space.is_lumpy.any():
        relaxed = _descend_smoothly(planes, space, goal, tolerance)
        if relaxed is None or not space.is_lumpy.any():
            return relaxed
        start = relaxed.point
    best, lower_bound, tried = None, -np.inf, set()
    for _ in range(_MOST_ROUNDINGS):
        if (bound := Programme(space, goal, planes).cheapest(whole=True)) is None:
            break
        lower_bound, counts = bound.total, tuple(bound.mix_mw[space.is_lumpy])
        allowed = tolerance * space.spend(bound.mix_mw)
        if counts in tried or (best and goal.total(space, best) <= lower_bound + allowed):
            break
        tried.add(counts)
        rest = space.fixing(space.is_lumpy, bound.mix_mw)
        found = _descend_smoothly(planes, rest, goal, tolerance, allowed, start)
        if found and (not best or goal.total(space, found.point) < goal.total(space, best)):
            best = found.point
    if best is None:
        return None
    prices = Programme(space, goal, planes).cheapest()
    return Descent(best, lower_bound, float(prices.plane_prices.sum()) if prices else 0.0)


def _descend_smoothly(
    planes: Planes,
    space: Space,
    goal: Goal,
    tolerance: float,
    enough: float = 0.0,
    start: Point | None = None,
) -> Descent | None:
    """As if units came in any size. It stops at a gap of `tolerance`, or of `enough` in money."""
    found = None
    for _ in range(40 + 12 * int(space.is_free.sum())):
        programme, known = Programme(space, goal, planes), len(planes)
        if (bound := programme.cheapest()) is None:
            return None
        allowed = [point for point in planes if space.allows(point.mix_mw)]
        if not allowed:
            first_mw = programme.nearest(start.mix_mw) if start else None
            allowed = [planes.at(bound.mix_mw if first_mw is None else first_mw)]
            if len(planes) > known:
                continue
        gaps = [_gap(point, space, goal, bound) for point in allowed]
        best, gap = allowed[int(np.argmin(gaps))], min(gaps)
        found = Descent(best, bound.total, float(bound.plane_prices.sum()))
        at_stake = space.spend(bound.mix_mw) + goal.value_per_mwh * best.unserved_mwh
        if gap <= max(tolerance * at_stake, enough) and not _is_far_over(best, goal):
            break
        safest = min(allowed, key=lambda point: point.unserved_mwh)
        next_mw = _leap(safest, space, goal) if _is_far_over(safest, goal) else None
        if next_mw is None:
            next_mw = programme.nearest(best.mix_mw, bound.total + _LEVEL * max(gap, 0))
        planes.at(bound.mix_mw if next_mw is None else next_mw)
        if len(planes) == known:
            break
    return found


def _leap(point: Point, space: Space, goal: Goal) -> Floats | None:
    """The nearest mix at the limit, if EUE falls exponentially, as it nearly does.

    A step along a plane would cut EUE by a factor of e at most, and it may have far to fall.
    """
    fall_mwh = point.unserved_mwh * min(np.log(point.unserved_mwh / (goal.limit_mwh or 1)), 3)
    if not (steepest := np.abs(point.slopes).max()):
        return None
    beyond = space.with_limit(
        point.slopes / steepest, (point.slopes @ point.mix_mw - fall_mwh) / steepest
    )
    return Programme(beyond, goal).nearest(point.mix_mw)


def _gap(point: Point, space: Space, goal: Goal, bound: Bound) -> float:
    """In money: how far a mix is above the bound, or what its excess of EUE costs to remove."""
    above = goal.total(space, point) - bound.total
    if goal.limit_mwh is None:
        return above
    excess_mwh = point.unserved_mwh - goal.limit_mwh
    if (price := float(bound.plane_prices.sum())) > 0 or excess_mwh <= 0:
        return max(above, price * excess_mwh)
    return max(above, space.spend(bound.mix_mw) * min(excess_mwh / goal.limit_mwh, 1))


def _is_far_over(point: Point, goal: Goal) -> bool:
    """Far from the limit, the price of EUE is no guide to the cost of reaching it."""
    return goal.limit_mwh is not None and point.unserved_mwh > 1.1 * goal.limit_mwh
