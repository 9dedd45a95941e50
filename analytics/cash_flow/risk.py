"""Cash flow at risk by month, quarter and year, and over the whole horizon."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.cash_flow.book import SPOT
from analytics.core.arrays import Floats
from analytics.core.calendar import add_months
from analytics.hedging.tails import TAIL_SHARE, expected_shortfall
from analytics.outlook.budgets import MONTHS_IN

UNHEDGED, BOOK, HORIZON = "unhedged", "book", "horizon"


def positions(cash: Mapping[str, Floats]) -> dict[str, Floats]:
    """From the parts of a book, its cash flow without the contracts and with them."""
    return {UNHEDGED: cash[SPOT], BOOK: sum(cash.values(), np.zeros_like(cash[SPOT]))}


def measures(totals: Floats) -> dict[str, float]:
    """Of one total on each path. P90 is the low one."""
    p90, p50, p10 = np.quantile(totals, [TAIL_SHARE, 0.5, 1 - TAIL_SHARE]).tolist()
    return {
        "mean_cash_flow": float(totals.mean()),
        "p10_cash_flow": p10,
        "p50_cash_flow": p50,
        "p90_cash_flow": p90,
        "cash_flow_at_risk": float(totals.mean()) - p90,
        "expected_shortfall": float(expected_shortfall(totals[None])[0]),
    }


def risk_rows(
    position: str, cash: Floats, months: Sequence[date], settled: pl.DataFrame
) -> pl.DataFrame:
    """Rows of `cash_flow_risk`, without `as_of` and `currency`.

    `cash` is paths × months, for the time that is not yet known. `settled` holds the rows of
    `settlements` for the parts of this position.
    """
    past = settled.group_by("month_start").agg(pl.sum("cash_flow"), pl.max("missing_hours"))
    rows = []
    for span, start, end in _periods(months):
        passed = past.filter(pl.col("month_start").is_between(start, end, closed="left"))
        known = float(passed.sort("month_start")["cash_flow"].sum())
        totals = known + cash[:, [start <= month < end for month in months]].sum(axis=1)
        rows.append(
            {
                "position": position,
                "span": span,
                "period_start": start,
                "period_end": end - timedelta(days=1),
                "settled_cash_flow": known,
                "missing_hours": float(passed["missing_hours"].sum()),
                **measures(totals),
            }
        )
    return pl.DataFrame(rows)


def _periods(months: Sequence[date]) -> Iterator[tuple[str, date, date]]:
    """With the day after each. One that the horizon cuts short is left out."""
    last = add_months(months[-1], 1)
    for span, length in MONTHS_IN.items():
        for start in sorted({add_months(day, -((day.month - 1) % length)) for day in months}):
            if (end := add_months(start, length)) <= last:
                yield span, start, end
    yield HORIZON, months[0], last
