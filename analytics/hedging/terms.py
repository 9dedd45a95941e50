"""The standard contract at the desk's own price, and the hedge of least shortfall in it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from analytics.core.solver import OPTIMAL
from analytics.hedging.risk import Estimate
from analytics.hedging.settings import HedgingSettings
from analytics.hedging.shortfall import LIMIT, min_shortfall_positions
from analytics.hedging.simulation import Singles
from analytics.hedging.strategies import MIN_SHORTFALL, STANDARD, MonthPlan

_FAR_PRICE_SHARE = 0.1


def complete_plans(
    plans: Sequence[MonthPlan],
    design: Singles,
    subject_ids: Sequence[str],
    months: Sequence[date],
    settings: HedgingSettings,
    findings: Findings,
) -> list[MonthPlan]:
    """The plans with any fixed prices, and with the strategy `min_shortfall`."""
    if STANDARD not in plans[0].hedges:
        return list(plans)
    completed, solutions = [], []
    priced = _at_fixed_prices(plans, months, settings, findings)
    for month, plan, singles in zip(months, priced, design, strict=True):
        standard, sample = plan.hedges[STANDARD], singles.astype(float)
        solved = min_shortfall_positions(standard.payoffs(sample)[:, 0], plan.revenue(sample))
        hedge = replace(
            standard, positions=Estimate.without_interval(solved.contracts_per_mw[None])
        )
        completed.append(replace(plan, hedges={**plan.hedges, MIN_SHORTFALL: hedge}))
        columns = {"at_limit": solved.at_limit, "solver_status": solved.solver_status}
        solutions.append(
            pl.DataFrame({"subject_id": subject_ids, "delivery_month": month, **columns})
        )
    findings.tables["shortfall_solutions"] = pl.concat(solutions)
    _note_solutions(findings)
    return completed


def _at_fixed_prices(
    plans: Sequence[MonthPlan],
    months: Sequence[date],
    settings: HedgingSettings,
    findings: Findings,
) -> list[MonthPlan]:
    prices = settings.index_price
    if not isinstance(prices, dict):
        return _at_strip_price(plans, prices, findings)
    unused, priced, far = set(prices), [], []
    for month, plan in zip(months, plans, strict=True):
        name, mean = f"{month:%Y-%m}", _mean_index(plan)
        unused.discard(name)
        price = prices.get(name)
        if price is not None and abs(price - mean) > _FAR_PRICE_SHARE * mean:
            far.append(f"{name} ({price:g} against {mean:.3f})")
        priced.append(plan if price is None else _priced(plan, price))
    if unused:
        findings.note(
            ALL,
            "price_not_used",
            f"hedging.index_price names {listed(sorted(unused))}, outside the 12 months from "
            f"{months[0]:%Y-%m}. Correct the months, or set delivery_start.",
        )
    if far:
        _note_far_price(listed(far), findings)
    return priced


def _at_strip_price(
    plans: Sequence[MonthPlan], price: float | None, findings: Findings
) -> list[MonthPlan]:
    """One price for all the months, spread over them in proportion to each one's mean index.

    The months' prices average to it, so an equal position in each costs what the strip does.
    """
    if price is None:
        return list(plans)
    strip_mean = float(np.mean([_mean_index(plan) for plan in plans]))
    if abs(price - strip_mean) > _FAR_PRICE_SHARE * strip_mean:
        _note_far_price(f"the strip of months ({price:g} against {strip_mean:.3f})", findings)
    return [_priced(plan, price * _mean_index(plan) / strip_mean) for plan in plans]


def _mean_index(plan: MonthPlan) -> float:
    """Until a price is fixed, the contract's is the design sample's mean index."""
    return float(plan.hedges[STANDARD].price.value[0])


def _priced(plan: MonthPlan, price: float) -> MonthPlan:
    hedge = replace(plan.hedges[STANDARD], price=Estimate.without_interval(np.array([price])))
    return replace(plan, hedges={**plan.hedges, STANDARD: hedge})


def _note_far_price(where: str, findings: Findings) -> None:
    findings.note(
        ALL,
        "price_far_from_index",
        f"hedging.index_price is more than {_FAR_PRICE_SHARE:.0%} from the simulated mean index "
        f"in {where}, so hedged revenue holds a large expected gain or loss. Check it.",
    )


def _note_solutions(findings: Findings) -> None:
    solutions = findings["shortfall_solutions"]
    if limited := solutions.filter("at_limit")["subject_id"].unique(maintain_order=True).to_list():
        findings.note(
            ALL,
            "position_at_limit",
            f"The hedge of the worst months would bet on the index for {listed(limited)}, "
            "so it stops where the "
            f"payoff varies {LIMIT:g} times as much as revenue. Check hedging.index_price; "
            "results.shortfall_solutions has the months.",
        )
    if (solutions["solver_status"] != OPTIMAL).any():
        findings.note(
            ALL,
            "shortfall_not_solved",
            "The solver did not always finish the hedge of the worst months, which is then "
            "approximate. results.shortfall_solutions has the months.",
        )
