"""Did it work? The simulation and the hedge, made again on the first of each past month."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from analytics.cash_flow.book import SPOT, Book
from analytics.cash_flow.cvar import best_sizes
from analytics.cash_flow.delivery import Delivery
from analytics.cash_flow.exposure import RECOMMENDED, VOLUME_NEUTRAL, exposure_of, volume_neutral
from analytics.cash_flow.future_notes import LEFT_OUT
from analytics.cash_flow.futures import Futures
from analytics.cash_flow.price_record import FEWEST_MONTHS
from analytics.cash_flow.products import ForwardProduct
from analytics.cash_flow.risk import UNHEDGED
from analytics.cash_flow.settlement import settle
from analytics.core.arrays import Booleans
from analytics.core.calendar import add_months
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.hedging.tails import TAIL_SHARE

LEADS = (1, 3, 6)
PATHS = 400
OVERCONFIDENT = "p90_overconfident"
_FEWEST_CASES = 12
_MOST_MONTHS = 120
_MIN_COVERAGE = 0.9
_TOLERATED_RATE = 0.14
_LOW_SHARE = 0.1
"""A forecast counts as at least this share of its usual worth, so that none near 0 is a divisor."""

Simulator = Callable[[date, Findings], Futures]
"""Gives the futures as of a day, from earlier data alone and with no forward curve."""


def walk_forward(
    book: Book, past: Iterable[Delivery], simulator: Simulator, findings: Findings
) -> pl.DataFrame:
    """The rows of `cash_flow_backtest`. `book` holds no contracts."""
    deliveries = list(past)
    outcomes = {one.month_start: _in_common(one) for one in deliveries if _is_covered(one)}
    cases: list[dict[str, object]] = []
    for delivery in deliveries[FEWEST_MONTHS:][-_MOST_MONTHS:]:
        origin, notes = delivery.month_start, Findings()
        if not (leads := [lead for lead in LEADS if add_months(origin, lead - 1) in outcomes]):
            continue
        try:
            futures = simulator(origin, notes)
        except NoAnswerError:
            continue
        if set(notes.notes.filter(code=LEFT_OUT)["subject_id"]) & set(book.built_mw):
            continue
        for lead in leads:
            month = _one_month(futures, lead - 1)
            cases += _cases(book, month, outcomes[month.months[0]], lead)
    table = summarise(pl.DataFrame(cases)) if cases else pl.DataFrame()
    if table.is_empty():
        raise NoAnswerError(
            "short_backtest",
            f"The walk-forward test needs {_FEWEST_CASES} months with prices and the output of "
            f"every built asset, after three years to learn from, and has "
            f"{sum(case['lead_months'] == 1 for case in cases) // 3}. Load more years, or set "
            "`backtest: false`.",
        )
    for row in table.filter("is_overconfident", position=UNHEDGED).to_dicts():
        findings.note(
            ALL,
            OVERCONFIDENT,
            f"At a lead of {row['lead_months']} month{'s' * (row['lead_months'] > 1)}, revenue "
            f"fell below its P90 in {row['breaches'] / row['cases']:.0%} of {row['cases']} past "
            "months, not 10%.",
        )
    return table


def summarise(cases: pl.DataFrame) -> pl.DataFrame:
    """A case has a position, lead_months, month, volume_mwh, sold_mwh, forecast, p90 and cash."""
    usual_price = (pl.col("forecast") / pl.col("volume_mwh")).abs().median()
    size = pl.max_horizontal(pl.col("forecast"), _LOW_SHARE * usual_price * pl.col("volume_mwh"))
    table = (
        cases.with_columns(error=(pl.col("cash") - pl.col("forecast")) / size)
        .group_by("position", "lead_months", maintain_order=True)
        .agg(
            cases=pl.len().cast(pl.Int64),
            breaches=(pl.col("cash") < pl.col("p90") - 1e-9 * size).sum().cast(pl.Int64),
            risk=(pl.col("error") ** 2).mean().sqrt(),
            hedge_ratio=(pl.col("sold_mwh") / pl.col("volume_mwh")).mean(),
            first_month=pl.min("month"),
            last_month=pl.max("month"),
        )
        .filter(pl.col("cases") >= _FEWEST_CASES, pl.col("risk").is_finite())
    )
    unhedged = pl.col("risk").filter(pl.col("position") == UNHEDGED).first().over("lead_months")
    return table.with_columns(
        expected_breaches=(TAIL_SHARE * pl.col("cases")).round(1),
        risk_reduction=pl.when(unhedged > 1e-9).then(1 - pl.col("risk") / unhedged).otherwise(0.0),
        is_overconfident=pl.col("breaches") > _TOLERATED_RATE * pl.col("cases"),
    )


def _cases(
    book: Book, futures: Futures, outcome: Delivery, lead: int
) -> Iterator[dict[str, object]]:
    """Baseload for the month is traded at the forecast price, free and in any size."""
    month = futures.months[0]
    products = {
        zone: ForwardProduct(period=f"{month:%Y-%m}", price_series=zone, lot_mw=0)
        for zone in book.price_ids
    }
    exposure = exposure_of(book, products, futures)
    if not (volume_mwh := exposure.monthly_mwh("output_mwh")[0]) > 0:
        return
    prices = exposure.fair_prices
    problem = exposure.problem(prices)
    for position, sizes in (
        (UNHEDGED, np.zeros(len(products))),
        (VOLUME_NEUTRAL, volume_neutral(exposure, problem)),
        (RECOMMENDED, best_sizes(problem)),
    ):
        simulated = exposure.cash_after(sizes, prices)
        terms = zip(products.values(), sizes, prices, strict=True)
        paid = sum(one.sale(mw, price).payoff(outcome, book) for one, mw, price in terms)
        yield {
            "position": position,
            "lead_months": lead,
            "month": month,
            "volume_mwh": volume_mwh,
            "sold_mwh": float(exposure.energy_mwh[0] @ sizes),
            "forecast": float(simulated.mean()),
            "p90": float(np.quantile(simulated, TAIL_SHARE)),
            "cash": float((settle(book, outcome)[SPOT] + paid)[0]) / _share_known(outcome),
        }


def _one_month(futures: Futures, month: int) -> Futures:
    only = slice(month, month + 1)
    return replace(
        futures,
        months=futures.months[only],
        curves={name: curve[only] for name, curve in futures.curves.items()},
        levels={name: levels[:, only] for name, levels in futures.levels.items()},
        energy_mwh={name: mwh[:, only] for name, mwh in futures.energy_mwh.items()},
        shapes=futures.shapes[only],
        shape_years=futures.shape_years[:, only],
    )


def _in_common(delivery: Delivery) -> Delivery:
    """A gap in any series becomes one in every price, so that all parts lack the same hours."""
    return replace(delivery, gaps=dict.fromkeys(delivery.prices, _any_gap(delivery)))


def _any_gap(delivery: Delivery) -> Booleans:
    return np.asarray(np.any([np.zeros(len(delivery.hours)), *delivery.gaps.values()], axis=0))


def _share_known(delivery: Delivery) -> float:
    return float(delivery.hours[~_any_gap(delivery)].sum()) / delivery.month_hours


def _is_covered(delivery: Delivery) -> bool:
    is_over = delivery.hours.sum() > delivery.month_hours - 1e-6
    return bool(is_over and _share_known(delivery) >= _MIN_COVERAGE)
