"""Which of a table's rows are fetched again: spans of days, as bounds on its time column."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import reduce
from typing import Any, Literal, Self

import polars as pl

Kind = Literal["date", "naive", "zoned", "text", "seconds", "milliseconds"]

_DAY = timedelta(days=1)
_ISO_DATE = r"^\d{4}-\d\d-\d\d"
_PER_SECOND = {"seconds": 1, "milliseconds": 1000}
_DEAD_AFTER = timedelta(days=366)
"""A series that ends so long before the others is no longer asked for revisions."""


@dataclass(frozen=True)
class TimeColumn:
    """A column whose values sort as their dates do."""

    name: str
    kind: Kind

    @classmethod
    def of(cls, values: pl.Series) -> Self | None:
        kind = _kind(values)
        return cls(values.name, kind) if kind else None

    def bound(self, day: date) -> Any:
        """The value that parts a day from the one before."""
        midnight = datetime.combine(day, time(), UTC)
        if self.kind in _PER_SECOND:
            return int(midnight.timestamp()) * _PER_SECOND[self.kind]
        naive = midnight.replace(tzinfo=None)
        return {"date": day, "naive": naive, "zoned": midnight, "text": str(day)}[self.kind]

    def latest(self, values: pl.Series, today: date) -> date:
        """The last day with a row. A forecast or a mistyped year does not count."""
        past = values.filter(values < self.bound(today + _DAY))
        last: Any = past.max() if len(past) else values.min()
        if self.kind in _PER_SECOND:
            return datetime.fromtimestamp(last / _PER_SECOND[self.kind], UTC).date()
        return date.fromisoformat(str(last)[:10])


@dataclass(frozen=True)
class Window:
    column: TimeColumn
    latest: date
    first: date
    """Every row from this day on is fetched."""
    earlier: tuple[tuple[date, date], ...] = ()
    """The last days of each series that lags the others, without the day that ends the span."""

    @classmethod
    def trailing(cls, column: TimeColumn, latest: date, days: int, ends: Iterable[date]) -> Self:
        back = timedelta(days)
        # An end is in UTC, and the column may keep a clock that is on another day.
        lagging = sorted({end for end in ends if latest - _DEAD_AFTER < end < latest - _DAY})
        earlier = tuple((end - back - _DAY, end + _DAY) for end in lagging)
        return cls(column, latest, latest - back, earlier)

    def widened(self) -> Self:
        back = max(2 * (self.latest - self.first), timedelta(days=7))
        return replace(self, first=self.latest - back)

    def holds(self, times: Any) -> Any:
        """The condition on a column of SQLAlchemy or of Polars, so that both part rows alike."""
        bound = self.column.bound
        spans = [(times >= bound(first)) & (times < bound(stop)) for first, stop in self.earlier]
        return reduce(operator.or_, spans, times >= bound(self.first))

    def __str__(self) -> str:
        lagging = any(first + _DAY < self.first for first, _ in self.earlier)
        return f"from {self.first} on" + (" and the last days of series that lag" * lagging)


def _kind(values: pl.Series) -> Kind | None:
    if not values.count():
        return None
    if isinstance(values.dtype, pl.Datetime):
        return "zoned" if values.dtype.time_zone else "naive"
    if values.dtype == pl.Date:
        return "date"
    if values.dtype == pl.String:
        return "text" if values.str.contains(_ISO_DATE).all() else None
    if values.dtype.is_integer():
        if values.is_between(10**8, 10**10).all():
            return "seconds"
        if values.is_between(10**11, 10**13).all():
            return "milliseconds"
    return None
