"""The cheapest mix of candidates that meets the reliability standard, and why."""

from functools import partial

import numpy as np
import polars as pl

from analytics.adequacy.methods.model import EXACT
from analytics.adequacy.settings import CapacityCreditSettings
from analytics.adequacy.system.power_system import PowerSystem
from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.expansion.exact_check import hold_to_exact
from analytics.expansion.limits import build_space, with_costless_built
from analytics.expansion.neighbours import try_neighbours
from analytics.expansion.plan import NOTHING_HELPS, OUT_OF_REACH, Plan, confirm, make_plan
from analytics.expansion.planes import Planes
from analytics.expansion.reasons import cost_curve, cost_cuts_to_enter, firm_alone
from analytics.expansion.search import NEGLIGIBLE
from analytics.expansion.settings import ExpansionSettings
from analytics.expansion.space import Space
from analytics.expansion.tables import candidates_table, curve_table, plan_table
from analytics.expansion.trials import Trials

_EXACT_TOLERANCES, _SIMULATED_TOLERANCES = (1e-4, 2e-3), (3e-3, 2e-2)
"""How far above the least cost a search may stop, as a share: for the plan, and for the curve.

A simulated trial is slow, and its own error is worth more than that.
"""


def analyse_expansion(
    system: PowerSystem,
    settings: ExpansionSettings,
    credit_settings: CapacityCreditSettings,
    calendar: Calendar,
    seed: int = 0,
    *,
    assets: pl.DataFrame | None = None,
    threads: int = 1,
) -> Findings:
    """The tables `expansion`, `expansion_plan` and `expansion_curve`.

    The standard and the adequacy method are those of `credit_settings`. `assets`, as
    `analytics.core.subjects` describes it, gives the potentials and the members of groups. Raises
    `NoAnswerError` where the limits conflict, or nothing limits a candidate that costs nothing.
    """
    if not settings.candidates:
        raise NoAnswerError("no_candidates", "There is nothing to choose from: add candidates.")
    findings, standard = Findings(), credit_settings.standard
    trials = Trials(system, settings.candidates, credit_settings, calendar, seed, findings, threads)
    tolerance, rough = _EXACT_TOLERANCES if trials.method == EXACT else _SIMULATED_TOLERANCES
    space, limits_mw = build_space(settings, trials.record, assets, findings)
    new_planes = partial(Planes, trials, settings.candidates.values())
    planes = new_planes()
    before = planes.at(space.lower_mw)
    value_per_mwh = settings.value_of_lost_load
    is_short = before.unserved_mwh > 0 if value_per_mwh else not before.meets(standard)
    needed = with_costless_built(space, is_short=is_short)

    plan = make_plan(planes, needed, standard, value_per_mwh, tolerance)
    unit_cuts = np.full(len(space.costs), np.nan)
    if trials.method == EXACT:  # a simulated trial is too slow to search again and again
        plan, unit_cuts = try_neighbours(plan, new_planes, needed, tolerance)
    plan = confirm(plan, trials, planes, needed, tolerance, findings)
    plan = hold_to_exact(plan, standard, trials, planes, needed, tolerance, findings)
    cuts = cost_cuts_to_enter(plan, planes, needed, space.costs)
    cuts = np.where(np.isnan(unit_cuts), cuts, unit_cuts)
    firm = firm_alone(plan, planes, needed, tolerance, findings)
    curve = cost_curve(plan, standard, planes, needed, rough)
    _note_plan(plan, space, limits_mw, cuts, list(settings.candidates), findings)
    if len(trials.record.regions) > 1:
        message = (
            "The firm share and the cost per firm MW count firm capacity spread over the "
            "regions by their demand. A MW where load is lost can be worth several of those."
        )
        findings.note(ALL, "firm_is_shared", message, "info")
    findings.tables |= {
        "expansion": candidates_table(settings, trials.record, plan.point, limits_mw, cuts),
        "expansion_plan": plan_table(
            settings, standard, plan, before, firm, trials.method, trials.evaluations
        ),
        "expansion_curve": curve_table(settings, standard, curve),
    }
    return findings


def _note_plan(
    plan: Plan, space: Space, limits_mw: Floats, cuts: Floats, names: list[str], findings: Findings
) -> None:
    if plan.status == OUT_OF_REACH:
        message = (
            "No mix within the limits meets the standard, so the plan is the one that leaves the "
            "least energy unserved. Raise a limit, or add a candidate."
        )
        findings.note(ALL, OUT_OF_REACH, message)
    if plan.status == NOTHING_HELPS:
        message = (
            f"No candidate lowers the energy unserved by as much as {NEGLIGIBLE:.1%}, so the "
            "standard is missed. Add one that delivers where and when load is lost."
        )
        findings.note(ALL, NOTHING_HELPS, message)
    for place, name in enumerate(names):
        built_mw = plan.point.mix_mw[place]
        if built_mw and space.costs[place] <= 0:
            message = f"{name} has an assumed cost of zero or below, so only limits hold it back."
            findings.note(name, "costless", message, "info")
        if np.isinf(limits_mw[place]) and built_mw >= space.upper_mw[place]:
            message = (
                f"{name} has no max_mw, so the search stopped at {built_mw:,.0f} MW, far above "
                "peak demand. Give the most that could really be built."
            )
            findings.note(name, "no_limit", message)
        if not built_mw and space.unit_mw[place] and limits_mw[place] and cuts[place] < 1e-6:
            message = (
                f"A part of a unit of {name} would pay at its assumed cost, so the cut to enter "
                "is given as 0. It is left out because a whole unit is too large."
            )
            findings.note(name, "unit_too_large", message, "info")
