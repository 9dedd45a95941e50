"""Why the plan is what it is: what each candidate is worth, and what the alternatives cost."""

import numpy as np

from analytics.adequacy.settings import Standard
from analytics.core.arrays import Floats
from analytics.core.findings import ALL, Findings
from analytics.expansion.plan import Plan, scaled
from analytics.expansion.planes import Planes, Point
from analytics.expansion.programme import Programme
from analytics.expansion.search import meet_standard, weigh_lost_load
from analytics.expansion.space import Space

_CURVE_FACTORS = (2, 4, 0.5, 0.25)
"""Multiples of the standard, each next to one whose planes it can use."""


def firm_shares(point: Point) -> Floats:
    """The firm MW that each candidate's next MW is worth; NaN where no load is lost."""
    if point.firm_slope >= 0:
        return np.full(len(point.slopes), np.nan)
    return np.maximum(point.slopes / point.firm_slope, 0)


def cost_cuts_to_enter(plan: Plan, planes: Planes, space: Space, costs: Floats) -> Floats:
    """Reduced costs: each cost less what its first MW is worth, for risk and for the limits.

    Units are taken as divisible here, since a programme of whole numbers has no prices.
    """
    bound = Programme(space, plan.goal, planes).cheapest() if plan.goal else None
    if bound is None:
        return np.full(len(space.costs), np.nan)
    firm_price = -bound.plane_prices @ [point.firm_slope for point in planes]
    worth = firm_price * np.nan_to_num(firm_shares(plan.point))
    return np.asarray(np.maximum(costs + bound.limit_prices - worth, 0))


def firm_alone(
    plan: Plan, planes: Planes, space: Space, tolerance: float, findings: Findings
) -> Point | None:
    """The same search with the thermal units alone, free of the limits on wind and solar."""
    is_unit = space.unit_mw > 0
    alone = space.without_shared_limits().fixing(~is_unit, np.zeros(len(is_unit)))
    if not is_unit.any():
        reason = "no candidate is a thermal unit. Add one to see the saving"
    elif plan.goal is None:
        reason = "the plan itself does not meet the standard"
    elif plan.goal.value_per_mwh:
        return weigh_lost_load(planes, alone, plan.goal.value_per_mwh, tolerance).point
    elif found := meet_standard(planes, alone, plan.aim, tolerance):
        return found.point
    else:
        reason = "the thermal candidates cannot meet the standard by themselves"
    message = f"There is no saving against firm capacity alone, because {reason}."
    findings.note(ALL, "no_firm_alone", message, "info")
    return None


def cost_curve(
    plan: Plan, standard: Standard, planes: Planes, space: Space, tolerance: float
) -> dict[float, Point | None]:
    """The cheapest mix found at the standard and at some multiples of it; None if out of reach."""
    is_for_standard = plan.goal is not None and not plan.goal.value_per_mwh
    found = {}
    if plan.goal is None or is_for_standard:
        found[1.0] = plan.point if plan.point.meets(standard) else None
    for factor in (1.0, *_CURVE_FACTORS):
        if factor in found:
            continue
        if any(point is None and looser > factor for looser, point in found.items()):
            found[factor] = None
            continue
        search = meet_standard(planes, space, scaled(plan.aim, factor), tolerance)
        found[factor] = search.point if search else None
    return {standard.value * factor: found[factor] for factor in sorted(found)}
