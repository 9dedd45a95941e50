"""The study's calendar: local days, weeks, months and weather years as UTC instants."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from analytics.core.arrays import Integers, Times

Period = Literal["day", "week", "month", "quarter", "year"]

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_DAYS_IN = {"day": 1, "week": 7}
_EPOCH, _SECOND = np.datetime64(0, "us"), np.timedelta64(1, "s")


@dataclass(frozen=True)
class Periods:
    """Consecutive calendar periods. Period i is `[edges[i], edges[i + 1])`."""

    edges: Times
    first_days: list[date]
    """The local date on which each period starts."""

    def __len__(self) -> int:
        return len(self.first_days)

    def index_of(self, instants: Times) -> Integers:
        """The period that holds each instant."""
        return np.searchsorted(self.edges, instants, side="right") - 1


@dataclass(frozen=True)
class Calendar:
    """A time zone (an IANA name, or an offset such as +10:00) and the weather year's first month.

    A weather year is named by the calendar year in which it starts. Weeks start on Monday, and
    quarters in January, April, July and October.
    """

    timezone: str = "UTC"
    year_starts: int = 1

    @property
    def zone(self) -> tzinfo:
        if self.timezone[0] in "+-":
            return datetime.strptime(self.timezone, "%z").tzinfo or UTC
        return ZoneInfo(self.timezone)

    def periods(self, period: Period, start: np.datetime64, end: np.datetime64) -> Periods:
        """The whole periods that together cover `[start, end)`."""
        edges, first_days = _periods(self, period, start, end)
        return Periods(edges.copy(), list(first_days))

    def midnight(self, day: date) -> np.datetime64:
        """The first instant of a local day, also where the clock skips or repeats 00:00."""
        return np.datetime64(self._midnight_s(day) * 1_000_000, "us")

    def local_date(self, instant: np.datetime64) -> date:
        moment: datetime = instant.astype("datetime64[us]").item()
        return moment.replace(tzinfo=UTC).astimezone(self.zone).date()

    def local_times(self, instants: Times) -> pl.Series:
        """What the local clock shows at each instant, without a zone."""
        utc = pl.Series(instants.astype("datetime64[us]"))
        zone = self.zone
        if isinstance(zone, timezone):
            return utc + zone.utcoffset(None)
        local = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(self.timezone)
        return local.dt.replace_time_zone(None)

    def _midnight_s(self, day: date) -> int:
        """In seconds since 1970, since a NumPy time is slow to make for each day of a record."""
        return round(datetime.combine(day, time(), self.zone).timestamp())

    def _first_day(self, period: Period, day: date) -> date:
        if period in _DAYS_IN:
            return day - timedelta(days=day.weekday() % _DAYS_IN[period])
        first_month = self.year_starts if period == "year" else 1
        return add_months(day, -((day.month - first_month) % _MONTHS_IN[period]))


@lru_cache(maxsize=32)
def _periods(
    calendar: Calendar, period: Period, start: np.datetime64, end: np.datetime64
) -> tuple[Times, list[date]]:
    """Cached, since most series and analyses of a study ask for the same ones."""
    days = [calendar._first_day(period, calendar.local_date(start))]
    edges_s, end_s = [calendar._midnight_s(days[0])], float((end - _EPOCH) / _SECOND)
    while edges_s[-1] < end_s:
        days.append(_next_first_day(period, days[-1]))
        edges_s.append(calendar._midnight_s(days[-1]))
    return _EPOCH + np.array(edges_s) * _SECOND, days[:-1]


def month_of_year(times: Times) -> Integers:
    """0 for January to 11 for December."""
    return times.astype("datetime64[M]").astype(np.int64) % 12


def add_months(day: date, months: int) -> date:
    """The first day of the month that lies `months` after the month of `day`."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def _next_first_day(period: Period, day: date) -> date:
    if period in _DAYS_IN:
        return day + timedelta(days=_DAYS_IN[period])
    return add_months(day, _MONTHS_IN[period])
