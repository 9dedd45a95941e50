"""The coming months, in the weather and at the prices of a past year."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from analytics.cash_flow.book import Book
from analytics.cash_flow.delivery import Delivery
from analytics.core.arrays import HOUR, Floats, Integers, Times
from analytics.core.calendar import Calendar, add_months
from analytics.core.coverage import WHOLE_MONTH_COVERAGE
from analytics.core.findings import NoAnswerError
from analytics.core.panel import align
from analytics.core.series import SeriesById


@dataclass(frozen=True, kw_only=True)
class _Replayed(Delivery):
    past_edges: Times

    @cached_property
    def clock(self) -> tuple[Integers, Integers]:
        """The past year's, so that a peak contract meets the prices of peak hours."""
        return Delivery(self.month_start, self.past_edges, self.calendar, {}, {}).clock


def replayed_deliveries(
    book: Book,
    capacity_factors: SeriesById,
    prices: SeriesById,
    year: int,
    months: Sequence[date],
    as_of: date,
    calendar: Calendar,
    in_service: Mapping[str, Mapping[date, float]],
) -> Iterator[Delivery]:
    """Date for date, from `as_of` on. Raises `NoAnswerError` where the year lacks a month.

    `in_service` has the share of an asset that stands from each day on. By default, all of it.
    """
    for month in months:
        start, end = (calendar.midnight(day) for day in (max(month, as_of), add_months(month, 1)))
        edges = np.append(np.arange(start, end, HOUR), end)
        past_month = month.replace(year=year)
        past = edges - (calendar.midnight(month) - calendar.midnight(past_month))
        coming, output_pu = Delivery(month, edges, calendar, {}, {}), {}
        for name in book.output_ids:
            share = np.ones(len(coming.hours))
            for day, standing in sorted(in_service.get(name, {}).items()):
                share[coming.on_days(day, date.max)] = standing
            if share.any():
                share *= _hourly(name, capacity_factors, past, past_month)
            output_pu[name] = share
        one_path = {n: _hourly(n, prices, past, past_month)[None] for n in book.price_ids}
        yield _Replayed(month, edges, calendar, output_pu, one_path, past_edges=past)


def _hourly(name: str, series: SeriesById, edges: Times, month: date) -> Floats:
    """A short gap takes the month's mean."""
    values = align({name: series[name]}, edges).row(name)
    if (coverage := np.isfinite(values).mean()) < WHOLE_MONTH_COVERAGE:
        raise NoAnswerError(
            "stress_year_missing",
            f"{name} covers {coverage:.0%} of the days needed from {month:%B %Y}. Load that "
            "month, or replay another year.",
        )
    return np.where(np.isfinite(values), values, np.nanmean(values))
