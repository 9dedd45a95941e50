"""Quotes for months, quarters and years, filled into months so that each of them is met."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from analytics.cash_flow.price_record import PriceRecord
from analytics.cash_flow.quotes import Quote
from analytics.core.arrays import HOUR
from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import NoAnswerError
from analytics.core.panel import align

_SLACK_SHARE = 0.005
"""Of a quote: room for the spread between bid and offer, and for a mean not weighted by hours."""

Warn = Callable[[str, str], None]
"""Takes a note's code and its message."""


@dataclass(frozen=True)
class MonthPrice:
    price: float
    """The mean over the part of the month that is not yet known."""
    source: Literal["quote", "filled", "series", "recent_prices"]
    taken_from: str


def fill_months(
    price_id: str,
    quotes: Sequence[Quote],
    record: PriceRecord,
    as_of: date,
    calendar: Calendar,
    warn: Warn,
) -> dict[date, MonthPrice]:
    """The quotes come shortest first, so each leaves the longer ones only its open months."""
    shape = np.exp(record.seasons())
    filled: dict[date, MonthPrice] = {}
    for quote in quotes:
        hours = {month: hours_ahead(month, as_of, calendar) for month in quote.months}
        hours = {month: count for month, count in hours.items() if count > 0}
        if not hours:
            continue
        shorter = {month: filled[month] for month in hours if month in filled}
        names = ", ".join(dict.fromkeys(each.taken_from for each in shorter.values()))
        ahead = _price_ahead(quote, record, as_of, calendar)
        taken = sum(hours[month] * each.price for month, each in shorter.items())
        if not (left := {month: count for month, count in hours.items() if month not in shorter}):
            given = taken / sum(hours.values())
            if abs(given - ahead) > _rounding(quote, quotes) / _share_ahead(quote, as_of, calendar):
                _contradict(price_id, quote, ahead, names, given, as_of, warn)
            continue

        rest, plain = (
            (price * sum(hours.values()) - taken) / sum(left.values())
            for price in (ahead, quote.price)
        )
        span = " to ".join(dict.fromkeys(f"{month:%Y-%m}" for month in (min(left), max(left))))
        if ahead != quote.price and not _plausible(rest, quote, record):
            warn(
                "curve_old",
                f"After the prices already delivered, {price_id}'s quote of {quote.price:g} for "
                f"{quote.name} would leave {rest:,.2f} for the rest of {span}. It seems older "
                "than those prices, so it is taken as the price of the time still to come. "
                "Renew it.",
            )
            rest = plain
        if shorter and not _plausible(rest, quote, record):
            warn(
                "curve_contradiction",
                f"Beside {names}, {price_id}'s quote of {quote.price:g} for {quote.name} leaves "
                f"{rest:,.2f} for its other months in {span}. Check these quotes.",
            )
        usual = sum(count * shape[month.month - 1] for month, count in left.items())
        for month in left:
            price = float(rest * (shape[month.month - 1] * sum(left.values()) / usual))
            filled[month] = MonthPrice(
                price, "quote" if len(quote.months) == 1 else "filled", quote.name
            )
    return filled


def hours_ahead(month: date, as_of: date, calendar: Calendar) -> float:
    """The hours of a month from `as_of` on."""
    return max(_hours(max(month, as_of), add_months(month, 1), calendar), 0.0)


def _hours(start: date, end: date, calendar: Calendar) -> float:
    return float((calendar.midnight(end) - calendar.midnight(start)) / HOUR)


def _share_ahead(quote: Quote, as_of: date, calendar: Calendar) -> float:
    start = quote.months[0]
    return _hours(max(start, as_of), quote.end, calendar) / _hours(start, quote.end, calendar)


def _price_ahead(quote: Quote, record: PriceRecord, as_of: date, calendar: Calendar) -> float:
    """What the rest of a period must cost for the whole to meet its quote."""
    if quote.months[0] >= as_of:
        return quote.price
    edges = np.array([calendar.midnight(quote.months[0]), calendar.midnight(as_of)])
    delivered = float(align({"": record.known}, edges, min_coverage=0.5).values[0, 0])
    if np.isnan(delivered):
        return quote.price
    share = _share_ahead(quote, as_of, calendar)
    return (quote.price - (1 - share) * delivered) / share


def _rounding(quote: Quote, quotes: Sequence[Quote]) -> float:
    """Half the last digit on either side of the comparison."""
    inside = [other.price for other in quotes if other.months[0] in quote.months]
    digits = next((n for n in (0, 1) if all(round(price, n) == price for price in inside)), 2)
    return max(10.0**-digits, _SLACK_SHARE * abs(quote.price))


def _plausible(price: float, quote: Quote, record: PriceRecord) -> bool:
    """Between about half and double of the quote or of recent prices."""
    low, high = sorted((quote.price, record.recent_price()))
    margin = record.low_price
    return low - max(abs(low) / 2, margin) <= price <= high + max(abs(high), margin)


def _contradict(
    price_id: str, quote: Quote, ahead: float, names: str, given: float, as_of: date, warn: Warn
) -> None:
    """A period that has begun is seldom quoted afresh, so its shorter quotes overrule it."""
    opening = f"The quotes for {price_id} contradict each other: {quote.name} is {quote.price:g}"
    if quote.months[0] >= as_of:
        raise NoAnswerError(
            "curve_contradiction",
            f"{opening}, but {names} average {given:,.2f} over its hours. Correct or remove one "
            "of them in `forward_curve`.",
        )
    warn(
        "curve_contradiction",
        f"{opening}, which leaves {ahead:,.2f} from {as_of} on, but {names} average {given:,.2f}. "
        f"The quote for {quote.name} is left out: renew or remove it.",
    )
