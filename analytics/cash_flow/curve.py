"""The forward curve by month: the mean around which prices are simulated."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from functools import partial

import numpy as np
import polars as pl

from analytics.cash_flow.curve_filling import MonthPrice, Warn, fill_months
from analytics.cash_flow.price_record import RECENT_DAYS, PriceRecord, months_between, price_record
from analytics.cash_flow.quotes import Curve, ForwardCurve, curves_by_price, shortest_first
from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.panel import align
from analytics.core.series import SeriesById

_OLD_MONTHS = 2
"""A curve is old once it prices a month that began so many months before the present one."""
_SCHEMA = pl.Schema(
    {
        "price_id": pl.String(),
        "month_start": pl.Date(),
        "price_per_mwh": pl.Float64(),
        "source": pl.String(),
        "taken_from": pl.String(),
    }
)


def monthly_curves(
    forward_curve: ForwardCurve | None,
    series: SeriesById,
    price_ids: Sequence[str],
    months: Sequence[date],
    as_of: date,
    calendar: Calendar,
    findings: Findings,
    default_price: str | None = None,
) -> dict[str, Floats]:
    """By price series, the mean price of the part of each month that is not yet known.

    A curve that names no price series is that of the only one, or else of `default_price`.
    Raises `NoAnswerError` for a curve with holes or contradictions, and for under three years of
    prices.
    """
    rows = curve_rows(
        forward_curve, series, price_ids, months, as_of, calendar, findings, default_price
    )
    return {
        name: rows.filter(price_id=name)["price_per_mwh"].to_numpy(writable=True)
        for name in price_ids
    }


def curve_rows(
    forward_curve: ForwardCurve | None,
    series: SeriesById,
    price_ids: Sequence[str],
    months: Sequence[date],
    as_of: date,
    calendar: Calendar,
    findings: Findings,
    default_price: str | None = None,
) -> pl.DataFrame:
    """The same prices, with where each came from."""
    given = _assigned(forward_curve, price_ids, default_price)
    warn = partial(findings.note, ALL)
    rows = []
    for price_id in price_ids:
        record = price_record(price_id, series[price_id], as_of, calendar)
        recent = _from_recent_prices(price_id, record, months, calendar)
        if (curve := given.get(price_id)) is None:
            warn("no_forward_curve", _no_curve(price_id, record, calendar))
            priced = recent
        else:
            if isinstance(curve, str):
                priced = _from_series(curve, series[curve], months, as_of, calendar, warn)
            else:
                priced = _from_quotes(price_id, curve, record, as_of, calendar, warn)
            _refuse_holes(price_id, [month for month in months if month not in priced], months)
            if months[0] not in priced:
                # An exchange stops listing a month once its delivery starts.
                warn(
                    "curve_starts_late",
                    f"The forward curve of {price_id} has no price for {months[0]:%Y-%m}, so "
                    "recent prices stand in for that month. Quote it to use the market's.",
                )
            priced = recent | priced
        for month in months:
            each = priced[month]
            rows.append((price_id, month, each.price, each.source, each.taken_from))
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")


def _assigned(
    forward_curve: ForwardCurve | None, price_ids: Sequence[str], default_price: str | None
) -> Mapping[str | None, Curve]:
    curves = curves_by_price(forward_curve)
    if None not in curves:
        return curves
    if len(price_ids) == 1:
        return {price_ids[0]: curves[None]}
    if default_price in price_ids:
        return {default_price: curves[None]}
    raise NoAnswerError(
        "curve_without_zone",
        f"There is one forward curve for the prices {', '.join(price_ids)}. Give each its own, "
        f"as in `forward_curve: {{{price_ids[0]}: {{2025: 74}}, {price_ids[1]}: {{2025: 70}}}}`.",
    )


def _from_quotes(
    price_id: str,
    prices: Mapping[str, float],
    record: PriceRecord,
    as_of: date,
    calendar: Calendar,
    warn: Warn,
) -> dict[date, MonthPrice]:
    quotes = shortest_first(prices)
    oldest, newest = (pick(quotes, key=lambda quote: quote.end) for pick in (min, max))
    if newest.end <= as_of:
        raise NoAnswerError(
            "curve_old",
            f"The forward curve of {price_id} is old: its last quote, {newest.name}, ended "
            f"before {as_of}. Renew `forward_curve`.",
        )
    if (age := months_between(oldest.months[-1], as_of)) >= _OLD_MONTHS:
        warn(
            "curve_old",
            f"The forward curve of {price_id} seems about {age} months old or more: it still "
            f"quotes {oldest.name}, and the first unknown day is {as_of}. Renew `forward_curve`, "
            "and remove the periods that have ended.",
        )
    return fill_months(price_id, quotes, record, as_of, calendar, warn)


def _from_series(
    name: str,
    curve: pl.DataFrame,
    months: Sequence[date],
    as_of: date,
    calendar: Calendar,
    warn: Warn,
) -> dict[date, MonthPrice]:
    if curve.is_empty():
        raise NoAnswerError("curve_hole", f"The forward curve {name} is empty. Check its source.")
    first_end, last_end = (calendar.local_date(end) for end in curve["end_utc"].to_numpy()[[0, -1]])
    if last_end <= as_of:
        raise NoAnswerError(
            "curve_old",
            f"The forward curve {name} is old: it ends on {last_end}, and prices are needed "
            f"from {as_of} on. Load a newer one.",
        )
    first_day = first_end - timedelta(days=1)
    if (age := months_between(first_day, as_of)) >= _OLD_MONTHS:
        warn(
            "curve_old",
            f"The forward curve {name} may be {age} months old: it still prices "
            f"{first_day:%Y-%m}, and the first unknown day is {as_of}. Load a newer one.",
        )
    days = [*(max(month, as_of) for month in months), add_months(months[-1], 1)]
    edges = np.array([calendar.midnight(day) for day in days])
    # A curve stamped on another clock lacks a few hours at one end.
    prices = align({name: curve}, edges, min_coverage=0.95).row(name)
    return {
        month: MonthPrice(float(price), "series", name)
        for month, price in zip(months, prices, strict=True)
        if np.isfinite(price)
    }


def _from_recent_prices(
    price_id: str, record: PriceRecord, months: Sequence[date], calendar: Calendar
) -> dict[date, MonthPrice]:
    """The latest level, moved from its season to that of each month."""
    seasons, price = record.seasons(), record.recent_price()
    recent_months = calendar.local_times(record.recent()["start_utc"].to_numpy()).dt.month()
    moves = np.expm1(seasons - seasons[recent_months.to_numpy() - 1].mean())
    prices = price + max(price, record.low_price) * moves
    return {
        month: MonthPrice(float(prices[month.month - 1]), "recent_prices", price_id)
        for month in months
    }


def _no_curve(price_id: str, record: PriceRecord, calendar: Calendar) -> str:
    end = calendar.local_date(record.known["end_utc"].to_numpy()[-1])
    return (
        f"{price_id} has no forward curve, so recent prices stand in for it: "
        f"{record.recent_price():,.2f} in the {RECENT_DAYS} days before {end}, moved with the "
        "seasons. The market may expect otherwise: give `forward_curve`."
    )


def _refuse_holes(price_id: str, missing: Sequence[date], months: Sequence[date]) -> None:
    if not [month for month in missing if month != months[0]]:
        return
    covered = len(months) - len(missing)
    only_the_end = list(missing) == list(months[covered:]) and covered > 0
    raise NoAnswerError(
        "curve_hole",
        f"The forward curve of {price_id} has a hole: no price for "
        f"{', '.join(f'{month:%Y-%m}' for month in missing)}. Quote each month, its quarter or "
        f"its year{f', or set `months: {covered}`' if only_the_end else ''}.",
    )
