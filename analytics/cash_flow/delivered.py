"""What an asset delivered in the past, which is not always what its capacity factors say."""

from datetime import date

import numpy as np
import polars as pl

from analytics.core.calendar import Calendar
from analytics.core.series import SeriesById, merged_times, series_between, series_edges, values_at
from analytics.outlook.outputs import asset_output
from analytics.power.settings import Plant

_EARLIEST = date(1900, 1, 1)


def delivered_output(
    plant: Plant, factors: pl.DataFrame, series: SeriesById, as_of: date, calendar: Calendar
) -> pl.DataFrame:
    """For each MW of `capacity_mw`: the meter where there is one, and 0 while out of service.

    A value that was filled in or predicted is a gap, since nobody is paid for an estimate.
    """
    output = asset_output(plant, factors, series, calendar, persistence=False)
    record = factors if output.meter is None else output.meter
    days, shares = in_service(plant, dict(output.in_service))
    changes = np.array([calendar.midnight(min(max(day, _EARLIEST), as_of)) for day in days])
    edges = merged_times(np.append(changes, calendar.midnight(as_of)), series_edges(record))
    starts = edges[:-1]
    share = np.array(shares)[changes.searchsorted(starts, "right") - 1]
    values = _values_at(record, starts)
    if output.meter is None:
        values = values * share
        if output.observed is not None:
            values[np.isnan(_values_at(output.observed, starts))] = np.nan
    return series_between(edges, np.where(np.isnan(values) & (share == 0), 0, values))


def in_service(plant: Plant, shares: dict[date, float]) -> tuple[list[date], list[float]]:
    """The days on which the share of the capacity that stands changes, and that share.

    `shares` are those of `asset_output`, which already end at `valid_to`.
    """
    first = plant.valid_from or date.min
    shares = {date.min: 0.0} | shares
    days = sorted({*shares, first})
    standing = (shares[max(change for change in shares if change <= day)] for day in days)
    return days, [s * (first <= day) for day, s in zip(days, standing, strict=True)]


def _values_at(series: pl.DataFrame, instants: np.ndarray) -> np.ndarray:
    return values_at(series, instants) if series.height else np.full(len(instants), np.nan)
