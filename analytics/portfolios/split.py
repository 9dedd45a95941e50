"""The record's whole weather years, cut into earlier ones to fit on and later ones to judge on."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.core.arrays import HOUR
from analytics.core.calendar import Calendar
from analytics.core.coverage import WHOLE_YEAR_COVERAGE
from analytics.core.findings import NoAnswerError
from analytics.core.series import SeriesById, interval_hours, span, within


@dataclass(frozen=True)
class Years:
    """Consecutive weather years, from `start` up to `end` in UTC."""

    first: int
    last: int
    start: np.datetime64
    end: np.datetime64

    def cut(self, series: pl.DataFrame) -> pl.DataFrame:
        """The intervals that lie wholly within these years."""
        return within(series, self.start, self.end)


def split_years(
    capacity_factors: SeriesById, calendar: Calendar, first_test_year: int | None = None
) -> tuple[Years, Years]:
    """The earlier and the later years. By default the later are a third of the whole years."""
    whole = _whole_years(capacity_factors, calendar)
    if len(whole) < 2:
        raise NoAnswerError(
            "too_short",
            "The out-of-sample test needs two whole weather years, one to fit on and one to judge "
            f"on, and most assets have {len(whole)}. Load more years.",
        )
    fitted = round(len(whole) * 2 / 3)
    if first_test_year is not None:
        fitted = sum(year.first < first_test_year for year in whole)
    if not 0 < fitted < len(whole):
        raise NoAnswerError(
            "no_split",
            f"first_test_year: {first_test_year} leaves no whole weather year on one side. Choose "
            f"one from {whole[0].first + 1} to {whole[-1].first}.",
        )
    return _joined(whole[:fitted]), _joined(whole[fitted:])


def _joined(years: list[Years]) -> Years:
    return Years(years[0].first, years[-1].last, years[0].start, years[-1].end)


def _whole_years(capacity_factors: SeriesById, calendar: Calendar) -> list[Years]:
    """The years that at least half of the assets with data cover."""
    records = [series for series in capacity_factors.values() if series.height]
    bounds = span(records)
    if bounds is None:
        return []
    periods = calendar.periods("year", *bounds)
    needed_hours = WHOLE_YEAR_COVERAGE * np.diff(periods.edges) / HOUR
    holders = np.zeros(len(periods))
    for record in records:
        starts = record["start_utc"].to_numpy()
        by_year = np.split(interval_hours(record), np.searchsorted(starts, periods.edges[1:-1]))
        holders += np.array([hours.sum() for hours in by_year]) >= needed_hours
    return [
        Years(day.year, day.year, periods.edges[index], periods.edges[index + 1])
        for index, day in enumerate(periods.first_days)
        if 2 * holders[index] >= len(records)
    ]
