"""The forward curve as a study gives it: quotes, a series, or either by price series."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from pydantic import BeforeValidator, Discriminator, Field, Tag

from analytics.core.calendar import add_months

_PERIOD = re.compile(r"([12]\d{3})(?:-(0?[1-9]|1[0-2])|-?Q([1-4]))?", re.IGNORECASE)


@dataclass(frozen=True)
class Quote:
    """The baseload price of a calendar month, quarter or year."""

    name: str
    months: tuple[date, ...]
    price: float

    @property
    def end(self) -> date:
        """The first day after its period."""
        return add_months(self.months[-1], 1)


def quoted_months(period: str) -> tuple[date, ...]:
    """The first day of each month of a period such as 2025-01, 2025-Q2 or 2025."""
    if not (match := _PERIOD.fullmatch(period.strip())):
        raise ValueError(
            f"{period} is not a period: write a month as 2025-01, a quarter as 2025-Q2 "
            "and a year as 2025"
        )
    year, month, quarter = match.groups()
    first, count = (int(month), 1) if month else (3 * int(quarter) - 2, 3) if quarter else (1, 12)
    return tuple(date(int(year), first + later, 1) for later in range(count))


def shortest_first(prices: Mapping[str, float]) -> list[Quote]:
    quotes = [Quote(name, quoted_months(name), price) for name, price in prices.items()]
    return sorted(quotes, key=lambda quote: (len(quote.months), quote.end))


def _checked_periods(value: object) -> object:
    if not isinstance(value, Mapping):
        return value
    names: dict[tuple[date, ...], str] = {}
    for name in map(str, value):
        if (months := quoted_months(name)) in names:
            raise ValueError(f"{names[months]} and {name} are the same period: remove one")
        names[months] = name
    return {str(name): price for name, price in value.items()}


def _is_price(value: object) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]+", str(value)))


def _form(value: object) -> str:
    return "series" if isinstance(value, str) else "quotes"


def _outer_form(value: object) -> str:
    if not isinstance(value, Mapping) or not value:
        return _form(value)
    quoted = any(_PERIOD.fullmatch(str(key)) or _is_price(item) for key, item in value.items())
    return "quotes" if quoted else "by price series"


def _not_a_price(value: object) -> object:
    if _is_price(value):
        raise ValueError(f"a price needs its period, as in {{2025: {value}}}")
    return value


_Quotes = Annotated[
    dict[str, float], Field(min_length=1), BeforeValidator(_checked_periods), Tag("quotes")
]
_Series = Annotated[str, Field(min_length=1), BeforeValidator(_not_a_price), Tag("series")]
Curve = Annotated[_Quotes | _Series, Discriminator(_form)]
ForwardCurve = Annotated[
    _Quotes | _Series | Annotated[dict[str, Curve], Tag("by price series")],
    Discriminator(_outer_form),
]


def curves_by_price(forward_curve: ForwardCurve | None) -> dict[str | None, Curve]:
    """A curve that names no price series has the key None."""
    if forward_curve is None:
        return {}
    if isinstance(forward_curve, str):
        return {None: forward_curve}
    quotes = {name: item for name, item in forward_curve.items() if isinstance(item, int | float)}
    if quotes:
        return {None: quotes}
    return {name: item for name, item in forward_curve.items() if isinstance(item, str | dict)}


def curve_series(forward_curve: ForwardCurve | None) -> list[str]:
    """The series that hold curves. They lie in the future, so must not be cut at `as_of`."""
    return [curve for curve in curves_by_price(forward_curve).values() if isinstance(curve, str)]
