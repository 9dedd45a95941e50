"""A simulated plan that builds no store will be judged, once built, by the exact method."""

from dataclasses import replace

from analytics.adequacy.settings import Standard
from analytics.core.arrays import Floats
from analytics.core.findings import ALL, Findings
from analytics.expansion.plan import Plan, scaled
from analytics.expansion.planes import Planes
from analytics.expansion.search import meet_standard
from analytics.expansion.space import Space
from analytics.expansion.trials import Trials

HELD_TO_EXACT, EXACT_MISSES = "held_to_exact", "exact_misses"
_MOST_TOP_UPS, _SPARE = 5, 0.01


def hold_to_exact(
    plan: Plan,
    standard: Standard,
    trials: Trials,
    planes: Planes,
    space: Space,
    tolerance: float,
    findings: Findings,
) -> Plan:
    """Build more while the exact method would lead and would find the standard missed."""
    if plan.goal is None or plan.goal.value_per_mwh:
        return plan

    def missed(mix_mw: Floats) -> float | None:
        exact = trials.exact_indices(mix_mw)
        risk = exact[standard.metric].value if exact else 0.0
        return None if standard.is_met_by(risk) else risk

    held, risk = plan, missed(plan.point.mix_mw)
    if risk is None:
        return plan
    for attempt in range(_MOST_TOP_UPS):
        simulated = (held.point.risk(standard) or held.aim.value) / held.aim.value
        aim = scaled(held.aim, simulated * standard.value / risk * (1 - _SPARE * 2**attempt))
        if (found := meet_standard(planes, space, aim, tolerance)) is None:
            break
        held = Plan("near_optimal", found.point, aim, found.goal, plan.lower_bound)
        if (risk := missed(found.point.mix_mw)) is None:
            message = (
                "The simulation's cheapest mix built no store, so the exact method would judge it, "
                "and would find the standard missed. More is built for that reason."
            )
            findings.note(ALL, HELD_TO_EXACT, message, "info")
            fresh = trials.fresh().indices(found.point.mix_mw) if trials.is_random else None
            return replace(held, fresh=fresh)
    message = (
        "The plan builds no store, so the exact method would judge it, and would find the standard "
        "missed. Take the stores out of the candidates to plan by that method."
    )
    findings.note(ALL, EXACT_MISSES, message)
    return plan
