"""The cheapest mix that truly meets a standard, or the nearest one where none does."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytics.adequacy.settings import Standard
from analytics.core.arrays import Floats
from analytics.expansion.descent import Descent, descend
from analytics.expansion.planes import EUE, Planes, Point
from analytics.expansion.programme import Goal, Programme
from analytics.expansion.space import Space

NEGLIGIBLE = 1e-3
"""A smaller share of EUE is not worth building for, where the standard is out of reach."""
_CRUMB = 0.01
"""A smaller share of the plan's cost may be a remnant of the search's path."""
_MOST_LIMITS, _MOST_REPAIRS = 20, 12


class Found(NamedTuple):
    point: Point
    goal: Goal
    """What it is the optimum of."""
    lower_bound: float | None = None
    """None where nothing is proved."""


def meet_standard(
    planes: Planes, space: Space, standard: Standard, tolerance: float
) -> Found | None:
    """The cost is within `tolerance` of the least, as a share. None if it is out of reach."""
    if (least := least_allowed(planes, space)).meets(standard):
        idle = Goal(2 * least.unserved_mwh + 1)  # a limit that does not bind, and so has no price
        return Found(least, idle, idle.total(space, least))
    found = _search(planes, space, standard, tolerance, least)
    if found is None and safest(planes, space, tolerance).meets(standard):
        # The planes were wrong to rule it out, and are now lowered to the mix that disproves them.
        found = _search(planes, space, standard, tolerance, least)
    return found


def weigh_lost_load(planes: Planes, space: Space, value_per_mwh: float, tolerance: float) -> Found:
    """The least cost plus the value of the energy unserved."""
    goal, least = Goal(value_per_mwh=value_per_mwh), least_allowed(planes, space)
    if (descent := descend(planes, space, goal, tolerance)) is None:
        return Found(least, goal)
    best = min(_buildable(planes, space), key=lambda point: goal.total(space, point))
    tidy_mw = Programme(_settled(planes, space, goal, best.mix_mw), goal).nearest(best.mix_mw)
    if tidy_mw is not None:
        tidy = planes.at(tidy_mw)
        if goal.total(space, tidy) <= goal.total(space, best) + tolerance * space.spend(tidy_mw):
            best = tidy
    return Found(best, goal, min(descent.lower_bound, goal.total(space, best)))


def come_nearest(planes: Planes, space: Space, tolerance: float) -> Point:
    """The least EUE that the limits allow, without what does not lower it."""
    top = safest(planes, space, tolerance)
    limit_mwh = max(top.unserved_mwh * (1 + NEGLIGIBLE), 1e-9)
    standard = Standard(unserved_mwh_per_year=limit_mwh)
    if (least := least_allowed(planes, space)).meets(standard):
        return least
    helps = -top.slopes * top.mix_mw > NEGLIGIBLE * top.unserved_mwh
    found = meet_standard(planes, space.fixing(helps, top.mix_mw), standard, tolerance)
    return found.point if found else top


def least_allowed(planes: Planes, space: Space) -> Point:
    """The cheapest mix within the limits, whatever its risk."""
    bound = Programme(space, Goal(0.0)).cheapest(whole=True)
    return planes.at(space.lower_mw if bound is None else bound.mix_mw)


def safest(planes: Planes, space: Space, tolerance: float) -> Point:
    """The mix within the limits that leaves the least energy unserved."""
    if space.allows(space.upper_mw):
        return planes.at(space.upper_mw)
    unpriced = replace(space, costs=np.zeros_like(space.costs))
    descend(planes, unpriced, Goal(value_per_mwh=1.0), tolerance)
    return min(_buildable(planes, space), key=lambda point: point.unserved_mwh)


def _search(
    planes: Planes, space: Space, standard: Standard, tolerance: float, least: Point
) -> Found | None:
    goal = Goal(standard.value)
    if standard.metric == EUE:
        descent = descend(planes, space, goal, tolerance)
    else:
        goal, descent = _search_limit(planes, space, standard, tolerance, least)
    tidy = _repair(planes, space, standard, goal, descent.point) if descent else None
    meeting = [point for point in _buildable(planes, space) if point.meets(standard)]
    if not meeting:
        return None
    best = min(meeting, key=lambda point: goal.total(space, point))
    allowed = tolerance * space.spend(best.mix_mw)
    if tidy and goal.total(space, tidy) <= goal.total(space, best) + allowed:
        best = tidy
    best = _without_crumbs(planes, space, standard, best)
    if descent is None or standard.metric != EUE:
        return Found(best, Goal(best.unserved_mwh))
    return Found(best, goal, min(descent.lower_bound, goal.total(space, best)))


def _without_crumbs(planes: Planes, space: Space, standard: Standard, point: Point) -> Point:
    """Whole units can overshoot the standard, and leave a small amount of something idle."""
    costs = space.costs * (point.mix_mw - space.lower_mw)
    is_crumb = (space.unit_mw == 0) & (costs > 0) & (costs < _CRUMB * space.spend(point.mix_mw))
    mix_mw = np.where(is_crumb, space.lower_mw, point.mix_mw)
    if space.is_lumpy.any() and space.allows(mix_mw) and planes.at(mix_mw).meets(standard):
        return planes.at(mix_mw)
    return point


def _search_limit(
    planes: Planes, space: Space, standard: Standard, tolerance: float, least: Point
) -> tuple[Goal, Descent | None]:
    """The limit on EUE whose optimum just meets a standard in hours or days, and that optimum."""
    lossy = [point for point in planes if point.risk(standard) > 0 and point.unserved_mwh > 0]
    guide = min(lossy or [least], key=lambda point: abs(np.log(_room(point, standard))))
    limit_mwh = guide.unserved_mwh * _room(guide, standard)
    if space.is_lumpy.any() and (space.is_free & ~space.is_lumpy).any():
        # With whole units, hours rise and fall with the limit. Divisible ones show where to look.
        divisible = replace(space, unit_mw=0 * space.unit_mw)
        goal, _ = _search_limit(planes, divisible, standard, tolerance, least)
        limit_mwh = goal.limit_mwh or limit_mwh
    low_mwh, high_mwh, nudge = 0.0, least.unserved_mwh, 0.02
    too_cheap = float(space.costs @ least.mix_mw)
    kept: tuple[Goal, Descent | None] = (Goal(limit_mwh), None)
    for _ in range(_MOST_LIMITS):
        if not low_mwh < limit_mwh < high_mwh:
            limit_mwh = float(np.sqrt(low_mwh * high_mwh)) or high_mwh / 2
        if (descent := descend(planes, space, Goal(limit_mwh), tolerance)) is None:
            if not (top := safest(planes, space, tolerance)).meets(standard):
                break
            low_mwh, limit_mwh = limit_mwh, top.unserved_mwh * _room(top, standard)
            continue
        point = _past_step(planes, space, standard, descent.point, tolerance)
        descent, room = descent._replace(point=point), _room(point, standard)
        allowed = tolerance * space.spend(point.mix_mw)
        if room == 1:  # hours come in steps, so a looser limit may give just as many
            room, nudge = 1 + nudge, 4 * nudge
        elif descent.price_per_mwh * limit_mwh * abs(np.log(room)) <= allowed and 0.9 < room < 1.1:
            return Goal(limit_mwh), descent
        if point.meets(standard):
            low_mwh, kept = limit_mwh, (Goal(limit_mwh), descent)
        else:
            high_mwh, too_cheap = min(limit_mwh, point.unserved_mwh), descent.lower_bound
        is_close = kept[1] and kept[1].lower_bound - too_cheap <= allowed
        if is_close or high_mwh <= low_mwh * (1 + tolerance):
            break
        limit_mwh = (point.unserved_mwh or limit_mwh) * room
    return kept


def _past_step(
    planes: Planes, space: Space, standard: Standard, point: Point, tolerance: float
) -> Point:
    """Where little is random, an optimum only just covers some hour, and a hair less loses it."""
    if point.meets(standard) or point.indices[standard.metric].standard_error:
        return point
    more_mw = space.clipped(point.mix_mw * np.where(space.unit_mw > 0, 1, 1 + 5 * tolerance))
    if space.allows(more_mw) and (more := planes.at(more_mw)).meets(standard):
        return more
    return point


def _room(point: Point, standard: Standard) -> float:
    """The standard over the risk. A mix without loss is taken to have room for ten times more."""
    return standard.value / (point.risk(standard) or standard.value / 10)


def _repair(
    planes: Planes, space: Space, standard: Standard, goal: Goal, point: Point
) -> Point | None:
    """A mix close to `point` that has no crumbs and is not over the standard by any amount."""
    settled = _settled(planes, space, goal, point.mix_mw)
    for attempt in range(_MOST_REPAIRS):
        if point.meets(standard) and settled.allows(point.mix_mw):
            return point
        # A step along a plane falls short, since EUE curves above it. So each aims further.
        room = _room(point, standard)
        margin = (0.1 * max(1 - room, 0) + 1e-6 * attempt) * 3**attempt
        aim = Goal(point.unserved_mwh * room * max(1 - margin, 0.5))
        mix_mw = Programme(settled, aim, planes).nearest(point.mix_mw)
        if mix_mw is None:
            if (bound := Programme(space, aim, planes).cheapest(whole=True)) is None:
                return None
            mix_mw, settled = bound.mix_mw, space.fixing(space.is_lumpy, bound.mix_mw)
        point = planes.at(mix_mw)
    return None


def _settled(planes: Planes, space: Space, goal: Goal, mix_mw: Floats) -> Space:
    """With units fixed, and with whatever is a crumb from a bound where it belongs put on it."""
    crumb = _CRUMB * space.spend(mix_mw)
    space = space.fixing(space.is_lumpy, mix_mw)
    if (bound := Programme(space, goal, planes).cheapest()) is None:
        return space
    is_on_bound = (bound.mix_mw == space.lower_mw) | (bound.mix_mw == space.upper_mw)
    is_near = np.abs(space.costs * (mix_mw - bound.mix_mw)) <= crumb
    return space.fixing(is_on_bound & is_near, bound.mix_mw)


def _buildable(planes: Planes, space: Space) -> list[Point]:
    return [point for point in planes if space.allows(point.mix_mw, whole=True)]
