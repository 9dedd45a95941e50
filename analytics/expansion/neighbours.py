"""Other numbers of the large units, each tried on planes of its own.

Unserved energy is not convex across whole units, so shared planes can hide a cheaper mix. With the
units fixed it is convex again.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from analytics.adequacy.settings import Standard
from analytics.core.arrays import Booleans, Floats
from analytics.expansion.plan import Plan
from analytics.expansion.planes import EUE, Planes, Point
from analytics.expansion.programme import Goal, Programme
from analytics.expansion.search import meet_standard, weigh_lost_load
from analytics.expansion.space import Space

_LARGE = 0.02
"""The share of the plan's cost from which one unit is large."""
_CLOSE = 0.1
"""The share of that cost by which a mix may be dearer, and still have its neighbours tried."""
_MOST_TRIED, _HALVINGS = 16, 9


def try_neighbours(
    plan: Plan, new_planes: Callable[[], Planes], space: Space, tolerance: float
) -> tuple[Plan, Floats]:
    """The best plan found, and the cut in a MW's cost at which each unbuilt unit's mix would win.

    The cut is NaN where no mix with that unit was tried.
    """
    cuts, spend = np.full(len(space.costs), np.nan), space.spend(plan.point.mix_mw)
    is_large = space.is_lumpy & (space.costs * space.unit_mw > _LARGE * spend)
    if (goal := plan.goal) is None or not spend:
        return plan, cuts
    best = plan.point if goal.value_per_mwh else _trimmed(plan.point, plan.aim, new_planes(), space)
    found, tried = [best], set[tuple[float, ...]]()
    while is_large.any() and len(tried) <= _MOST_TRIED:
        near = _promising(found, goal, space, is_large)
        if (mix_mw := next((mw for mw in near if tuple(mw[is_large]) not in tried), None)) is None:
            break
        tried.add(tuple(mix_mw[is_large]))
        if other := _fit(plan, goal, new_planes(), space.fixing(is_large, mix_mw), tolerance):
            found.append(other)
            if goal.total(space, other) < goal.total(space, best) - tolerance * spend:
                best = other
    for point in found:
        more = max(goal.total(space, point) - goal.total(space, best), 0)
        enters = is_large & (best.mix_mw == 0) & (point.mix_mw > 0)
        cuts[enters] = np.fmin(cuts[enters], more / point.mix_mw[enters])
    if best is plan.point:
        return plan, cuts
    if plan.lower_bound is not None and goal.total(space, best) < plan.lower_bound:
        plan = replace(plan, status="near_optimal", lower_bound=None)
    return replace(plan, point=best), cuts


def _fit(plan: Plan, goal: Goal, planes: Planes, space: Space, tolerance: float) -> Point | None:
    if Programme(space, Goal(0.0)).cheapest(whole=True) is None:
        return None
    if goal.value_per_mwh:
        return weigh_lost_load(planes, space, goal.value_per_mwh, tolerance).point
    found = meet_standard(planes, space, plan.aim, tolerance)
    return _trimmed(found.point, plan.aim, planes, space) if found else None


def _trimmed(point: Point, standard: Standard, planes: Planes, space: Space) -> Point:
    """Without the room that a standard in hours or days leaves: the divisible MW shrink alike."""
    is_divisible = (space.unit_mw == 0) & (space.costs > 0) & (point.mix_mw < space.upper_mw)
    spare_mw = (point.mix_mw - space.lower_mw) * is_divisible
    if standard.metric == EUE or not spare_mw.any():
        return point
    for halvings in range(1, _HALVINGS):
        less_mw = point.mix_mw - spare_mw / 2**halvings
        if space.allows(less_mw) and (less := planes.at(less_mw)).meets(standard):
            point = less
    return point


def _promising(
    found: list[Point], goal: Goal, space: Space, is_large: Booleans
) -> Iterator[Floats]:
    """The neighbours of the cheapest mixes, but for those whose units cost far too much."""
    best, *others = sorted(found, key=lambda point: goal.total(space, point))
    spend = space.spend(best.mix_mw)
    for point in (best, *others):
        if goal.total(space, point) <= goal.total(space, best) + _CLOSE * spend:
            for mix_mw in _neighbours(point.mix_mw, space, is_large):
                if space.costs @ ((mix_mw - best.mix_mw) * is_large) <= spend:
                    yield mix_mw


def _neighbours(mix_mw: Floats, space: Space, is_large: Booleans) -> Iterator[Floats]:
    """The same units, one type in the place of about as much of another, and one less or more."""
    steps_mw = np.diag(space.unit_mw)[is_large]
    moves_mw = [0 * mix_mw]
    for added, removed in permutations(steps_mw, 2):
        if mix_mw @ removed:
            ratio = added.sum() / removed.sum()
            moves_mw.append(max(round(1 / ratio), 1) * added - max(round(ratio), 1) * removed)
    for move_mw in (*moves_mw, *-steps_mw, *steps_mw):
        yield space.clipped(space.rounded(mix_mw + move_mw))
