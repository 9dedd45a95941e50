"""The means of series, assets and portfolios over the whole periods of each timescale."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from analytics.complementarity.settings import Timescale
from analytics.core.arrays import HOUR, Floats, Integers, Times
from analytics.core.calendar import Calendar, Period, Periods
from analytics.core.coverage import WHOLE_YEAR_COVERAGE
from analytics.core.findings import NoAnswerError
from analytics.core.panel import Panel, align, step_edges, weighted_sum
from analytics.core.series import SeriesById, interval_hours, span

_MOST_DAYS = {"day": 1, "week": 7, "month": 31, "year": 366}
_BLOCKS: tuple[Period, ...] = ("year", "quarter", "month")


@dataclass(frozen=True)
class Means:
    timescale: Timescale
    panel: Panel
    too_coarse: set[str]
    """The series that are mostly in steps longer than a period."""
    calendar: Calendar

    def of(self, members: dict[str, float]) -> Floats:
        """The weighted sum of some series."""
        return weighted_sum(members.values(), map(self.panel.row, members))

    @cached_property
    def blocks(self) -> dict[Period, tuple[Periods, Integers]]:
        """Years, quarters and months, each with the one that holds the middle of every period."""
        edges = self.panel.edges
        middles = edges[:-1] + np.diff(edges) // 2
        spans = {name: self.calendar.periods(name, edges[0], edges[-1]) for name in _BLOCKS}
        return {name: (periods, periods.index_of(middles)) for name, periods in spans.items()}

    @cached_property
    def hours(self) -> Floats:
        return self.panel.hours


def period_means(
    series: SeriesById, timescale: Timescale, calendar: Calendar, min_coverage: float
) -> Means:
    """An observation longer than a period is left out, as it says nothing of the changes within."""
    bounds = span(series.values())
    if bounds is None:
        raise NoAnswerError("no_data", "None of the sources has any data. Load them first.")
    fine = {name: _no_longer_than(frame, timescale) for name, frame in series.items()}
    if timescale == "hour":
        edges = step_edges(fine.values(), 60)
        edges = edges if len(edges) else bounds[0] + np.arange(2) * HOUR
    else:
        edges = calendar.periods(timescale, *bounds).edges
    if timescale == "year":
        panel = align(fine, edges, min_coverage=max(min_coverage, WHOLE_YEAR_COVERAGE))
    else:
        panel = align(fine, edges, min_coverage=min_coverage)
        for row, frame in zip(panel.values, fine.values(), strict=True):
            _drop_part_periods(row, edges, frame)
    too_coarse = {name for name, frame in fine.items() if frame.is_empty() and series[name].height}
    return Means(timescale, panel, too_coarse, calendar)


def _no_longer_than(series: pl.DataFrame, timescale: Timescale) -> pl.DataFrame:
    """Nothing where most of its time is in longer steps: a year's odd last day is no sample."""
    lengths = interval_hours(series)
    # The hour beyond the days is for a change of the clock.
    fits = lengths <= 24 * _MOST_DAYS.get(timescale, 0) + 1
    if fits.all():
        return series
    return series.filter(fits) if lengths[fits].sum() > lengths[~fits].sum() else series.clear()


def _drop_part_periods(row: Floats, edges: Times, series: pl.DataFrame) -> None:
    """Those in which the record starts or ends."""
    if bounds := span([series]):
        row[: np.searchsorted(edges, bounds[0])] = np.nan
        row[max(int(np.searchsorted(edges, bounds[1], side="right")) - 1, 0) :] = np.nan
