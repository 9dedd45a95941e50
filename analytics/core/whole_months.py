"""Where a record's last whole month ends. What is read only that far outlasts a night."""

from datetime import date
from functools import lru_cache

import numpy as np
import polars as pl

from analytics.core.calendar import Calendar, add_months

_CLOCKS_APART = np.timedelta64(12, "h")
"""A month of UTC days ends up to this long before the same month on the study's clock."""
_FIFTY_TWO_WEEKS = np.timedelta64(364, "D")
"""Weather-year files and test systems end their years after 8,760 or 8,736 hours."""


@lru_cache(maxsize=1024)
def last_month_end(end: np.datetime64, calendar: Calendar) -> np.datetime64:
    """The end of the last month that is whole, or all but whole, in a record that ends at `end`."""
    day = calendar.local_date(end + _CLOCKS_APART)
    if end + _CLOCKS_APART >= calendar.midnight(date(day.year, 1, 1)) + _FIFTY_TWO_WEEKS:
        return calendar.midnight(date(day.year + 1, 1, 1))
    return calendar.midnight(add_months(day, 0))


def is_year_long(start: np.datetime64, end: np.datetime64) -> bool:
    return bool(end - start >= _FIFTY_TWO_WEEKS)


def long_run_end(
    start: np.datetime64, end: np.datetime64, calendar: Calendar
) -> np.datetime64 | None:
    """How far the long run reads a record. None, for all of it, where no year would be left."""
    month_end = last_month_end(end, calendar)
    first_month = start.astype("datetime64[M]")
    a_year_on = first_month + 12 + (start - first_month)
    return month_end if end > a_year_on and is_year_long(start, month_end) else None


def before(series: pl.DataFrame, end: np.datetime64 | None) -> pl.DataFrame:
    """The rows that start before an instant, so a week that spans a month's end completes it."""
    if end is None:
        return series
    return series[: int(np.searchsorted(series["start_utc"].to_numpy(), end))]


def whole_months(series: pl.DataFrame, calendar: Calendar, *others: pl.DataFrame) -> pl.DataFrame:
    """The part of a series that a fit may use: up to the first long-run end of it and `others`."""
    ends = [
        long_run_end(one["start_utc"].to_numpy()[0], one["end_utc"].to_numpy()[-1], calendar)
        for one in (series, *others)
        if one.height
    ]
    return before(series, min((end for end in ends if end is not None), default=None))
