"""A series as every method receives it.

A series is a frame of `start_utc`, `end_utc` and `value`: means over intervals that are sorted
and do not overlap. A gap has no row. The step may change part-way, and the frame may be empty.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from analytics.core.arrays import MINUTE, Floats, Integers, Times

SeriesById = Mapping[str, pl.DataFrame]

SERIES_SCHEMA = pl.Schema(
    {"start_utc": pl.Datetime("us"), "end_utc": pl.Datetime("us"), "value": pl.Float64()}
)

_TICKS_PER_HOUR = 3.6e9


def series_between(edges: Times, values: ArrayLike) -> pl.DataFrame:
    """The series whose i-th value is the mean over `[edges[i], edges[i + 1])`. NaN is a gap."""
    edges = edges.astype("datetime64[us]", copy=False)
    columns = {"start_utc": edges[:-1], "end_utc": edges[1:], "value": np.asarray(values, float)}
    return pl.DataFrame(columns).filter(pl.col("value").is_not_nan())


def regular_series(
    values: ArrayLike, start_utc: datetime | str, step_minutes: int = 60
) -> pl.DataFrame:
    """A series of evenly spaced values. NaN is a gap."""
    steps = np.arange(np.size(values) + 1) * step_minutes * MINUTE
    return series_between(np.datetime64(start_utc, "us") + steps, values)


def interval_hours(series: pl.DataFrame) -> Floats:
    return _length_ticks(series) / _TICKS_PER_HOUR


def total_hours(series: pl.DataFrame) -> float:
    """The time for which a series has a value."""
    return float(_length_ticks(series).sum() / _TICKS_PER_HOUR)


def within(
    series: pl.DataFrame, start: np.datetime64 | None, end: np.datetime64 | None
) -> pl.DataFrame:
    """The rows that lie wholly between two instants, without copying them."""
    first, last = 0, series.height
    if start is not None:
        first = int(np.searchsorted(series["start_utc"].to_numpy(), start))
    if end is not None:
        last = int(np.searchsorted(series["end_utc"].to_numpy(), end, side="right"))
    return series[first : max(first, last)]


def values_at(series: pl.DataFrame, instants: Times) -> Floats:
    """The value of the interval that holds each instant; NaN where a non-empty series has none."""
    starts, ends = (series[name].to_numpy() for name in ("start_utc", "end_utc"))
    values = series["value"].to_numpy()
    if same_times(starts, instants):
        return values.astype(float)
    at = _ticks(instants)
    row = np.searchsorted(_ticks(starts), at, side="right") - 1
    return np.where((row >= 0) & (_ticks(ends)[row] > at), values[row], np.nan)


def same_times(first: Times, second: Times) -> bool:
    return first.dtype == second.dtype and np.array_equal(
        first.view(np.int64), second.view(np.int64)
    )


def merged_times(*runs: Times) -> Times:
    """The distinct instants of some runs, in order."""
    # A stable sort only has to merge runs that are sorted, many times faster than np.unique.
    ticks = np.concatenate([_ticks(run) for run in runs])
    ticks.sort(kind="stable")
    is_new = np.ones(len(ticks), dtype=bool)
    is_new[1:] = ticks[1:] != ticks[:-1]
    return ticks[is_new].view("datetime64[us]")


def series_edges(series: pl.DataFrame) -> Times:
    """Every instant at which one of its intervals starts or ends, in order."""
    starts, ends = (series[name].to_numpy() for name in ("start_utc", "end_utc"))
    before_gaps = np.flatnonzero(_ticks(ends[:-1]) != _ticks(starts[1:]))
    return np.insert(np.append(starts, ends[-1:]), before_gaps + 1, ends[before_gaps])


def usual_step_minutes(series: pl.DataFrame) -> float:
    """The length of interval that covers most of a non-empty series' time."""
    ticks = _length_ticks(series)
    usual = ticks[0]
    if ticks.min() < ticks.max():
        lengths, counts = np.unique(ticks, return_counts=True)
        usual = lengths[np.argmax(lengths * counts)]
    return float(usual / 60e6)


def span(series: Iterable[pl.DataFrame]) -> tuple[np.datetime64, np.datetime64] | None:
    """The first start and the last end among the series, or None where all are empty."""
    filled = [frame for frame in series if frame.height]
    if not filled:
        return None
    start = min(frame["start_utc"][0] for frame in filled)
    end = max(frame["end_utc"][-1] for frame in filled)
    return np.datetime64(start, "us"), np.datetime64(end, "us")


def add_series(series: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """The sum wherever all the series have a value, on the finest of their intervals."""
    if len(series) == 1:
        return series[0].select(SERIES_SCHEMA.names())
    if any(frame.is_empty() for frame in series):
        return pl.DataFrame(schema=SERIES_SCHEMA)
    edges = merged_times(*map(series_edges, series))
    total = np.zeros(len(edges) - 1)
    for frame in series:
        total += values_at(frame, edges[:-1])
    return series_between(edges, total)


def mean_value(series: pl.DataFrame) -> float:
    """The duration-weighted mean of a non-empty series."""
    minutes = _length_ticks(series) / 60e6
    return float(np.average(series["value"].to_numpy(), weights=minutes))


def _length_ticks(series: pl.DataFrame) -> Integers:
    return _ticks(series["end_utc"].to_numpy()) - _ticks(series["start_utc"].to_numpy())


def _ticks(times: Times) -> Integers:
    """In microseconds. NumPy's arithmetic on times is several times slower than on integers."""
    return times.astype("datetime64[us]", copy=False).view(np.int64)
