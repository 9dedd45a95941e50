"""The plan: the search that the settings ask for, confirmed on draws that it has not fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from analytics.adequacy.metrics.estimates import Estimate
from analytics.adequacy.settings import Metric, Standard
from analytics.core.findings import ALL, Findings
from analytics.expansion.planes import Planes, Point
from analytics.expansion.programme import Goal
from analytics.expansion.search import (
    NEGLIGIBLE,
    Found,
    come_nearest,
    least_allowed,
    meet_standard,
    safest,
    weigh_lost_load,
)
from analytics.expansion.space import Space
from analytics.expansion.trials import Trials

OUT_OF_REACH, NOTHING_HELPS = "out_of_reach", "nothing_helps"
_PROVED = 0.01
"""The share of its cost by which an optimal plan may lie above the lower bound."""
_ERRORS_ALLOWED, _MOST_TOP_UPS = 2, 2


@dataclass(frozen=True)
class Plan:
    status: str
    point: Point
    aim: Standard
    """What the search's draws were held to: the standard, or a tighter one after a top-up."""
    goal: Goal | None = None
    """None where the standard is out of reach."""
    lower_bound: float | None = None
    fresh: Mapping[Metric, Estimate] | None = None

    def is_refuted(self, standard: Standard) -> bool:
        """Whether the fresh draws miss the standard by more than their error allows."""
        if self.fresh is None:
            return False
        risk, error = self.fresh[standard.metric]
        return not standard.is_met_by(risk - _ERRORS_ALLOWED * (error or 0))


def make_plan(
    planes: Planes, space: Space, standard: Standard, value_per_mwh: float | None, tolerance: float
) -> Plan:
    if value_per_mwh:
        return _plan_of(weigh_lost_load(planes, space, value_per_mwh, tolerance), space, standard)
    if found := meet_standard(planes, space, standard, tolerance):
        plan = _plan_of(found, space, standard)
        return plan if found.point.mix_mw.any() else replace(plan, status="already_met")
    before, top = planes.at(0 * space.lower_mw), safest(planes, space, tolerance)
    if top.unserved_mwh >= before.unserved_mwh * (1 - NEGLIGIBLE):
        return Plan(NOTHING_HELPS, least_allowed(planes, space), standard)
    nearest = come_nearest(planes, space, tolerance)
    if top.meets(standard) and not nearest.meets(standard):
        nearest = top
    return Plan("near_optimal" if top.meets(standard) else OUT_OF_REACH, nearest, standard)


def confirm(
    plan: Plan, trials: Trials, planes: Planes, space: Space, tolerance: float, findings: Findings
) -> Plan:
    """Assess the plan on fresh draws, and build more while they show that it falls short."""
    if not trials.is_random:
        return plan
    standard, trials = plan.aim, trials.fresh()
    plan = replace(plan, fresh=trials.indices(plan.point.mix_mw))
    if plan.goal is None or plan.goal.value_per_mwh:
        return plan
    for _ in range(0 if plan.status == "already_met" else _MOST_TOP_UPS):
        if not plan.fresh or not plan.is_refuted(standard):
            break
        fresh_risk = plan.fresh[standard.metric].value
        aim = scaled(plan.aim, standard.value / fresh_risk)
        if (found := meet_standard(planes, space, aim, tolerance)) is None:
            break
        message = (
            f"A plan that met the standard on the search's draws gave {fresh_risk:,.4g} against "
            f"{standard.value:,g} on fresh ones, so more was built and confirmed on new draws."
        )
        findings.note(ALL, "topped_up", message, "info")
        trials = trials.fresh()
        fresh = trials.indices(found.point.mix_mw)
        plan = Plan("near_optimal", found.point, aim, found.goal, plan.lower_bound, fresh)
    if plan.fresh and plan.is_refuted(standard):
        risk, error = plan.fresh[standard.metric]
        findings.note(
            ALL,
            "not_confirmed",
            f"The standard of {standard.value:,g} is met on the search's draws but missed on "
            f"fresh ones, with {risk:,.4g} ± {error or 0:,.2g}. Raise sequential.trials under "
            "capacity_credit, so that the search sees more of the rare losses.",
        )
    return plan


def scaled(standard: Standard, factor: float) -> Standard:
    return standard.model_copy(update={standard.metric: standard.value * factor})


def _plan_of(found: Found, space: Space, standard: Standard) -> Plan:
    point, goal, lower_bound = found
    at_stake = space.spend(point.mix_mw) + goal.value_per_mwh * point.unserved_mwh
    gap = None if lower_bound is None else goal.total(space, point) - lower_bound
    status = "optimal" if gap is not None and gap <= _PROVED * at_stake else "near_optimal"
    return Plan(status, point, standard, goal, lower_bound)
