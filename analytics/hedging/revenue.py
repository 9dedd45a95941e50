"""Revenue risk in money: each subject at its MW under each strategy, by month, quarter and year."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.findings import ALL, Findings
from analytics.core.frames import Columns, stacked
from analytics.core.names import listed
from analytics.core.subjects import subject_totals
from analytics.hedging.forecast import repriced
from analytics.hedging.lots import Lots
from analytics.hedging.risk import Estimate, Moments
from analytics.hedging.settings import HedgingSettings
from analytics.hedging.simulation import Singles
from analytics.hedging.strategies import (
    MIN_SHORTFALL,
    MIN_VARIANCE,
    REDUCTION,
    STANDARD,
    UNHEDGED,
    MonthPlan,
)
from analytics.hedging.tails import SHORTFALL, tail_measures

STANDARD_LOTS, MIN_SHORTFALL_LOTS = f"{STANDARD}_lots", f"{MIN_SHORTFALL}_lots"

_QUARTER_MONTHS = 3


@dataclass(frozen=True)
class Holdings:
    """The simulated subjects and their MW."""

    subject_ids: Sequence[str]
    built_mw: Floats

    @classmethod
    def of(
        cls,
        subject_ids: Sequence[str],
        subjects: pl.DataFrame,
        assets: pl.DataFrame,
        pool: Sequence[str],
    ) -> "Holdings":
        """`min_variance` spreads anew the MW that are built at the assets of its pool."""
        totals = dict(subject_totals(subjects).select("subject_id", "capacity_mw").rows())
        totals[MIN_VARIANCE] = assets.filter(pl.col("asset_id").is_in(pool))["capacity_mw"].sum()
        return cls(subject_ids, np.array([totals[name] for name in subject_ids], dtype=float))

    @property
    def capacities_mw(self) -> Floats:
        """What is not built counts as 1 MW, so that candidates can be compared."""
        return np.where(self.built_mw > 0, self.built_mw, 1.0)


def add_revenue_risk(
    holdings: Holdings,
    months: Sequence[date],
    plans: Sequence[MonthPlan],
    samples: tuple[Singles, Singles, Singles],
    settings: HedgingSettings,
    findings: Findings,
) -> None:
    """Add `revenue_risk` and `hedge_lots`, from the design, evaluation and forecast samples.

    Lots are designed and judged on the paper's two samples, as the positions in `hedges` are.
    """
    risks: list[Columns] = []
    orders: list[Columns] = []
    quarter: dict[str, Floats] = {}
    year: dict[str, Floats] = {}
    for number, (month, plan) in enumerate(zip(months, plans, strict=True)):
        design, evaluation, forecast = (sample[number].astype(float) for sample in samples)
        lots = _whole_lots(plan, design, holdings.capacities_mw, settings)
        fair = repriced(plan, forecast)
        lots = {name: _at_price(held, fair) for name, held in lots.items()}
        orders += _lot_rows(holdings, month, lots, plan.revenue(evaluation), evaluation)
        revenues = fair.revenue_by_strategy(forecast)
        revenues |= {name: revenues[UNHEDGED] + lots[name].proceeds(forecast) for name in lots}
        risks += _risk_rows(holdings, "month", month, revenues)

        # Summed along each path, so that a poor month can run on into the next.
        _add_to(year, revenues)
        if quarter or month.month % _QUARTER_MONTHS == 1:
            _add_to(quarter, revenues)
        if quarter and month.month % _QUARTER_MONTHS == 0:
            risks += _risk_rows(holdings, "quarter", months[number - 2], quarter)
            quarter = {}
        del revenues  # or two months of them would be held at once
    risks += _risk_rows(holdings, "year", months[0], year)
    findings.tables["revenue_risk"] = stacked(risks)
    if orders:
        findings.tables["hedge_lots"] = stacked(orders)
    _note_unbuilt(holdings, findings)
    if orders and settings.cost_per_lot:
        _note_dear_lots(findings)


def _add_to(totals: dict[str, Floats], revenues: Mapping[str, Floats]) -> None:
    for strategy, revenue in revenues.items():
        if strategy in totals:
            totals[strategy] += revenue
        else:
            totals[strategy] = revenue.copy(order="K")


def _at_price(lots: Lots, plan: MonthPlan) -> Lots:
    return replace(lots, hedge=replace(lots.hedge, price=plan.hedges[STANDARD].price))


def _whole_lots(
    plan: MonthPlan, design: Floats, capacities_mw: Floats, settings: HedgingSettings
) -> dict[str, Lots]:
    if STANDARD not in plan.hedges:
        return {}
    return {
        STANDARD_LOTS: Lots.nearest(plan.hedges[STANDARD], capacities_mw, settings),
        MIN_SHORTFALL_LOTS: Lots.of_least_shortfall(
            plan.hedges[MIN_SHORTFALL], capacities_mw, settings, design, plan.revenue(design)
        ),
    }


def _risk_rows(
    holdings: Holdings, span: str, start: date, revenues_per_mw: Mapping[str, Floats]
) -> Iterator[Columns]:
    for strategy, revenue in revenues_per_mw.items():
        columns: dict[str, object] = {
            "subject_id": holdings.subject_ids,
            "strategy": strategy,
            "span": span,
            "delivery_start": start,
            "capacity_mw": holdings.capacities_mw,
        }
        for name, estimate in tail_measures(revenue.T).items():
            columns |= _in_money(estimate, holdings).columns(name)
        yield columns


def _lot_rows(
    holdings: Holdings,
    month: date,
    lots: Mapping[str, Lots],
    revenue_per_mw: Floats,
    sample: Floats,
) -> Iterator[Columns]:
    unhedged = Moments.of(revenue_per_mw)
    for strategy, held in lots.items():
        moments = Moments.of(revenue_per_mw + held.proceeds(sample))
        yield {
            "subject_id": holdings.subject_ids,
            "strategy": strategy,
            "delivery_month": month,
            "capacity_mw": holdings.capacities_mw,
            "lots": held.counts.astype(np.int64),
            "cost": held.costs,
            "index_price": held.hedge.price.value[0],
            **_in_money(moments.sd_estimate(), holdings).columns("revenue_sd"),
            **moments.reduction_from(unhedged).columns(REDUCTION),
        }


def _in_money(per_mw: Estimate, holdings: Holdings) -> Estimate:
    return Estimate(*(part * holdings.capacities_mw for part in per_mw))


def _note_unbuilt(holdings: Holdings, findings: Findings) -> None:
    rows = np.flatnonzero(holdings.built_mw == 0).tolist()
    if unbuilt := [holdings.subject_ids[row] for row in rows]:
        findings.note(
            ALL,
            "shown_for_one_mw",
            f"Revenue risk and lots are for 1 MW where nothing is built: {listed(unbuilt)}. "
            "Give an asset its capacity_mw to see them at full size.",
            "info",
        )


def _note_dear_lots(findings: Findings) -> None:
    def mean_shortfall(strategy: str) -> pl.Expr:
        return pl.col(SHORTFALL).filter(strategy=strategy, span="month").mean()

    by_subject = findings["revenue_risk"].group_by("subject_id", maintain_order=True)
    worse = by_subject.agg(worse=mean_shortfall(STANDARD_LOTS) < mean_shortfall(UNHEDGED))
    if names := worse.filter("worse")["subject_id"].to_list():
        findings.note(
            ALL,
            "hedge_costs_more_than_it_saves",
            f"After their cost, the lots of {STANDARD_LOTS} leave the worst months poorer than no "
            f"hedge for {listed(names)}. {MIN_SHORTFALL_LOTS} weighs the cost.",
        )
