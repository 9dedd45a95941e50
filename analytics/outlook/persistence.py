"""Rivers remember: each inflow trace is scaled from its own year's flow to the present one.

With a the log anomaly of the latest flow, and b_k the slope of the log anomaly k steps later on
it, a trace is multiplied by exp(b_k × (a today - a in the trace's own year)).
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
import polars as pl

from analytics.core.arrays import Floats, Times
from analytics.core.calendar import Calendar
from analytics.core.series import usual_step_minutes, within
from analytics.outlook.running_total import RunningTotal, covered_means
from analytics.outlook.traces import Trace

MIN_COVERAGE = 0.9
"""A step with at least this share of data takes the mean of what there is."""
MIN_YEARS = 3
"""With fewer earlier years than this no slope is fitted, and the traces stay as they were."""

_DAY = np.timedelta64(1, "D")
_YEAR_DAYS = 365.2425
_WINDOW_DAYS = np.array([-14, 0, 2, 4, *range(7, 92, 7), *range(105, 372, 14)])
"""Edges, from the end of the record: the latest flow, and then each lead that has a slope."""
_WINDOW_MONTHS = np.arange(-1, 13)
_SHIFT_DAYS = np.arange(-42, 43, 7)
_SHIFT_MONTHS = np.arange(-1, 2)
_LATEST_COVERAGE = 0.2
_LOWEST_SHARE = 0.02
"""A flow below this share of the mean counts as that, since a dry river has no logarithm."""
_ROUNDING = 1e-9
"""Keeps a river that repeats itself from fitting its rounding errors."""


def inflow_traces(
    inflow: pl.DataFrame,
    edges: Times,
    traces: Sequence[Trace],
    as_of: date,
    calendar: Calendar,
    persistence: bool,
) -> Floats:
    """Traces × steps: the mean inflow in MW, or NaN where that year has none.

    Nothing at or after `as_of` is read.
    """
    known = within(inflow, None, calendar.midnight(as_of))
    if known.is_empty() or not traces or len(edges) < 2:
        return np.full((len(traces), max(len(edges) - 1, 0)), np.nan)
    record = RunningTotal.of(known)
    if not persistence:
        return plain_traces(record, edges, traces)
    return remembering_traces(record, edges, traces, is_monthly(known))


def is_monthly(inflow: pl.DataFrame) -> bool:
    """Whether the latest values of a non-empty record are longer than two weeks."""
    return usual_step_minutes(inflow.tail(12)) > 14 * 24 * 60


def plain_traces(record: RunningTotal, edges: Times, traces: Sequence[Trace]) -> Floats:
    return record.means(_in_each_year(edges, traces), MIN_COVERAGE)


def remembering_traces(
    record: RunningTotal, edges: Times, traces: Sequence[Trace], monthly: bool
) -> Floats:
    """Leads count from the end of the record, so a record that has stopped is remembered less."""
    windows = _windows(record, monthly)
    leads = windows[0, 0, 1:]
    parts = np.union1d(edges, leads[(edges[0] < leads) & (leads < edges[-1])])
    slopes = np.concatenate([[0], _slopes(_log_flow(record, windows[1:], MIN_COVERAGE)), [0]])
    part_slopes = slopes[np.searchsorted(leads, parts[:-1], side="right")]
    factors = np.exp(np.outer(_differences(record, windows, traces), part_slopes))

    energy, hours = record.totals(_in_each_year(parts, traces))
    # A net inflow below zero is a loss, which wet weather does not multiply.
    energy = np.where(energy > 0, energy * factors, energy)
    firsts = np.searchsorted(parts, edges[:-1])
    energy, hours = (np.add.reduceat(total, firsts, axis=1) for total in (energy, hours))
    return covered_means(energy, hours, edges, MIN_COVERAGE)


def _in_each_year(edges: Times, traces: Sequence[Trace]) -> Times:
    lags = np.array([trace.lag for trace in traces], dtype="timedelta64[D]")
    return np.asarray(edges - lags[:, None])


def _windows(record: RunningTotal, monthly: bool) -> Times:
    """Years back × starts near the same date × edges. `[0, 0]` starts where the record ends."""
    years_back = np.arange(int(record.years) + 2)[:, None, None]
    shifts = _SHIFT_MONTHS if monthly else _SHIFT_DAYS
    shifts = shifts[np.argsort(np.abs(shifts), kind="stable")][:, None]
    if monthly:
        month = (record.end + 14 * _DAY).astype("datetime64[M]")
        months = month + (_WINDOW_MONTHS + shifts - 12 * years_back)
        return np.asarray(months + (record.end - month))
    days_back = np.round(years_back * _YEAR_DAYS).astype(int)
    return np.asarray(record.end + (_WINDOW_DAYS + shifts - days_back) * _DAY)


def _log_flow(record: RunningTotal, edges: Times, min_coverage: float) -> Floats:
    lowest_mw = max(_LOWEST_SHARE * abs(record.energy[-1]) / record.hours[-1], _ROUNDING)
    return np.asarray(np.log(np.maximum(record.means(edges, min_coverage), lowest_mw)))


def _slopes(log_flow: Floats) -> Floats:
    """b_k by least squares on years × starts × windows, of which the first is a.

    Each is shrunk by its standard error and held from 0 up to the one before it, or to 1.
    Otherwise a short record's chance correlations would move the months far ahead.
    """
    first, later = log_flow[..., :1], log_flow[..., 1:]
    is_pair = ~np.isnan(first + later)
    years = is_pair.sum(axis=0)

    def anomalies(values: Floats) -> Floats:
        normal = np.where(is_pair, values, 0).sum(axis=0) / np.maximum(years, 1)
        return np.where(is_pair & (years >= MIN_YEARS), values - normal, 0)

    x, y = anomalies(first), anomalies(later)
    squares = (x * x).sum(axis=(0, 1)) + _ROUNDING
    slopes = (x * y).sum(axis=(0, 1)) / squares
    # The starts of one year overlap, so the error is clustered by year.
    errors = (x * (y - slopes * x)).sum(axis=1) / squares
    count = years.max(axis=0)
    variances = (errors**2).sum(axis=0) * count / np.maximum(count - 2, 1)
    shrunk = slopes - variances / np.maximum(slopes, _ROUNDING)
    return np.minimum.accumulate(np.clip(shrunk, 0, 1))


def _differences(record: RunningTotal, windows: Times, traces: Sequence[Trace]) -> Floats:
    """a today, less a in each trace's own year. A flow that is not known counts as normal."""
    latest = windows[0, 0, :2]
    by_year = _log_flow(record, windows[:, 0, :2], _LATEST_COVERAGE)[:, 0]
    if np.isnan(by_year[0]) or np.isnan(by_year[1:]).all():
        return np.zeros(len(traces))
    own = _log_flow(record, _in_each_year(latest, traces), _LATEST_COVERAGE)[:, 0]
    return np.asarray(by_year[0] - np.where(np.isnan(own), np.nanmean(by_year[1:]), own))
