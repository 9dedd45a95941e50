"""Traces: the weather of earlier years, replayed from today's date onward."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.core.arrays import Floats, Times
from analytics.core.calendar import Calendar, add_months
from analytics.core.panel import align
from analytics.core.series import SeriesById, within


@dataclass(frozen=True)
class Trace:
    """One earlier stretch of weather, the same for all series, so that a spell stays whole."""

    year: int
    """The calendar year in which it starts."""
    lag_days: int
    """How long before the future it happened. Whole days keep the sun at its hour."""

    @property
    def lag(self) -> np.timedelta64:
        return np.timedelta64(self.lag_days, "D")


def known_before(series: SeriesById, as_of: date, calendar: Calendar) -> dict[str, pl.DataFrame]:
    """The series without any interval that reaches into `as_of`."""
    end = calendar.midnight(as_of)
    return {name: within(frame, None, end) for name, frame in series.items()}


def horizon_end(as_of: date, months: int) -> date:
    """The first day after the outlook."""
    return add_months(as_of, months)


def same_date_in(year: int, day: date) -> date:
    """29 February becomes 1 March in a year that lacks it."""
    return date(year, day.month, 1) + timedelta(days=day.day - 1)


def earlier_years(as_of: date, first_day: date) -> list[Trace]:
    """A trace for each earlier year that starts within a record, the oldest first."""
    starts = [same_date_in(year, as_of) for year in range(first_day.year, as_of.year)]
    return [Trace(start.year, (as_of - start).days) for start in starts if start >= first_day]


def replay(
    series: pl.DataFrame, edges: Times, traces: Sequence[Trace], min_coverage: float = 1.0
) -> Floats:
    """Traces × steps: a series' mean over each future step, or NaN where that year has none."""
    values = np.empty((len(traces), len(edges) - 1))
    for row, trace in zip(values, traces, strict=True):
        row[:] = align({"": series}, edges - trace.lag, min_coverage=min_coverage).values[0]
    return values
