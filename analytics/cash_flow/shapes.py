"""The hours of a coming month: output and prices from the same hours of a recent year."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.core.arrays import HOUR, Floats, Integers, Times
from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import NoAnswerError
from analytics.core.names import listed
from analytics.outlook.outputs import Output
from analytics.outlook.running_total import RunningTotal

_HALF_LIFE_YEARS = 1
"""Capture rates drift, so a year counts half as much as the next."""
_MOST_YEARS = 6
_MIN_COVERAGE = 0.75
_WEEKS_IN_YEAR = 365.2425 / 7
_FEWEST_MWH = 1e-6


@dataclass(frozen=True)
class MonthShapes:
    """Arrays are years × steps, the latest year first."""

    edges: Times
    """Of the hours that are not yet known."""
    weights: Floats
    """The chance of each year."""
    profiles: Mapping[str, Floats]
    """By asset, the output in MW for each MWh of the month."""
    deviations: Mapping[str, Floats]
    """By price series, the price less its mean, as a share of its level. Each row's mean is 0."""
    unmatched: list[str]
    """The assets whose output is not that of the prices' hours, as no year has both."""

    def years_at(self, ranks: Floats) -> Integers:
        """The row for each rank from 0 to 1."""
        return np.searchsorted(np.cumsum(self.weights)[:-1], ranks)


@dataclass(frozen=True)
class HourlyRecords:
    outputs: Mapping[str, Output]
    output_totals: Mapping[str, RunningTotal]
    """Of those that have any data."""
    price_totals: Mapping[str, RunningTotal]
    low_prices: Mapping[str, float]
    """The least that a price is divided by."""


def month_shapes(
    records: HourlyRecords, month: date, as_of: date, calendar: Calendar
) -> MonthShapes:
    start, end = (calendar.midnight(add_months(month, later)) for later in (0, 1))
    today = max(start, calendar.midnight(as_of))
    edges = np.union1d(np.arange(start, end, HOUR), np.array([today, end]))
    years_back = np.arange(1, month.year - _first_year(records) + 2)
    # Whole weeks keep the weekdays aligned, and the sun at its hour.
    lags = np.round(years_back * _WEEKS_IN_YEAR).astype("timedelta64[W]")
    windows = edges - lags[:, None]
    prices = {name: _replayed(total, windows) for name, total in records.price_totals.items()}
    outputs = _replayed_outputs(records, windows)

    rows = _usable_years(prices, outputs, records, month)
    first = int(edges.searchsorted(today))
    hours = np.diff(edges[first:]) / HOUR
    deviations, profiles = {}, {}
    for name, values in prices.items():
        # The mean of the sizes is the mean price, unless negative hours would bring that near 0.
        level = np.maximum(np.abs(values[rows]).mean(axis=1), records.low_prices[name])
        ahead = values[rows, first:]
        deviations[name] = (ahead - (ahead @ hours / hours.sum())[:, None]) / level[:, None]
    for name, output in records.outputs.items():
        share = _in_service(output, edges[first:], calendar)
        profiles[name] = _profiles(outputs[name][:, first:], rows, share, hours)
    weights = 0.5 ** (rows / _HALF_LIFE_YEARS)
    unmatched = [name for name in outputs if np.isnan(outputs[name][rows]).any()]
    return MonthShapes(edges[first:], weights / weights.sum(), profiles, deviations, unmatched)


def _first_year(records: HourlyRecords) -> int:
    """Earlier output has no prices to go with it."""
    return 1970 + int(min(total.stamps[0] for total in records.price_totals.values()) // 8766)


def _replayed(total: RunningTotal, windows: Times) -> Floats:
    """Years × steps. A gap takes its hour's mean, and a year with too many is all NaN."""
    values = total.means(windows, min_coverage=0.5)
    for row in values:
        is_gap = np.isnan(row)
        if is_gap.mean() > 1 - _MIN_COVERAGE:
            row[:] = np.nan
        elif is_gap.any():
            hour = np.arange(len(row)) % 24
            sums, counts = (np.bincount(hour[~is_gap], of, 24) for of in (row[~is_gap], None))
            usual = np.where(counts > 0, sums / np.maximum(counts, 1), np.nanmean(row))
            row[is_gap] = usual[hour[is_gap]]
    return values


def _replayed_outputs(records: HourlyRecords, windows: Times) -> dict[str, Floats]:
    """An asset that lacks a year, or stood still in it, takes the mean of its technology."""
    own = {name: np.full(windows[:, 1:].shape, np.nan) for name in records.outputs}
    for name, total in records.output_totals.items():
        values = _replayed(total, windows).clip(0)
        own[name] = np.where(values.sum(axis=1, keepdims=True) > _FEWEST_MWH, values, np.nan)
    filled = dict(own)
    for technology in {output.technology for output in records.outputs.values()} - {None}:
        names = [name for name, one in records.outputs.items() if one.technology == technology]
        usual = _mean(np.array([own[name] for name in names]))
        filled |= {name: np.where(np.isnan(own[name]), usual, own[name]) for name in names}
    return filled


def _usable_years(
    prices: Mapping[str, Floats], outputs: Mapping[str, Floats], records: HourlyRecords, month: date
) -> Integers:
    """The latest years that have every price and, among those, the most outputs."""
    has_prices = np.all([np.isfinite(values[:, 0]) for values in prices.values()], axis=0)
    if not has_prices.any():
        raise NoAnswerError(
            "no_price_shape",
            f"No earlier {month:%B} has prices for most of its hours in "
            f"{listed(records.price_totals)} together, so it has no hourly shape. Load them.",
        )
    held = np.sum([np.isfinite(values[:, 0]) for values in outputs.values()], axis=0)
    return np.flatnonzero(has_prices & (held == held[has_prices].max()))[:_MOST_YEARS]


def _profiles(values: Floats, rows: Integers, share: Floats, hours: Floats) -> Floats:
    """A year without output in these hours takes the mean of the others, or else a flat one."""
    profiles = values[rows] * share
    for instead in (_mean(values) * share, share):
        profiles[~(profiles @ hours > _FEWEST_MWH)] = instead
    return np.asarray(profiles / np.maximum(profiles @ hours, _FEWEST_MWH)[:, None])


def _mean(values: Floats) -> Floats:
    """Over the first axis, and NaN where all are."""
    count = np.isfinite(values).sum(axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(count > 0, count, np.nan))


def _in_service(output: Output, edges: Times, calendar: Calendar) -> Floats:
    first, last = (calendar.local_date(edge) for edge in (edges[0], edges[-1]))
    changes = np.array([calendar.midnight(min(max(day, first), last)) for day in output.in_service])
    shares = np.array([0, *output.in_service.values()], dtype=float)
    return shares[changes.searchsorted(edges[:-1], "right")]
