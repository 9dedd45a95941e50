"""One asset's or river's energy by month: what is known, and what each trace gives for the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.core.arrays import HOUR, Booleans, Floats, Integers, Times
from analytics.core.calendar import Calendar
from analytics.core.series import SeriesById, within
from analytics.outlook.persistence import inflow_traces
from analytics.outlook.running_total import RunningTotal
from analytics.outlook.traces import Trace
from analytics.power.settings import Plant
from analytics.power.validity import valid_part

TRACE_COVERAGE = 0.9
"""A year counts for a period if it has data for this share of the unknown time, by capacity."""
_USUAL_COVERAGE = 0.75
"""A record that never has this share of a month, as one without its nights, has no mean for it."""
_WILD_PU = 1.2
"""A reading beyond this share of the meter's largest capacity counts as a gap."""


@dataclass(frozen=True)
class Output:
    """An asset's output for each MW, or an inflow in MW. It holds nothing from `as_of` on."""

    record: pl.DataFrame
    """What the traces replay."""
    observed: pl.DataFrame | None = None
    """A series that has rows only where the record is neither filled nor predicted."""
    meter: pl.DataFrame | None = None
    """In the record's unit. For the time that has passed, it comes before the record."""
    in_service: Mapping[date, float] = field(default_factory=lambda: {date.min: 1.0})
    """The share of the capacity that stands from each date on, in order."""
    most: float = 1.0
    """The record's upper bound."""
    remembers: bool = False
    """Whether its traces start from the present flow."""
    technology: str | None = None
    """Assets of one technology can stand in for each other's missing years."""
    shape: pl.DataFrame | None = None
    """All the years of an asset under `system.repeat`, even those from `as_of` on."""


@dataclass(frozen=True)
class MonthlyEnergy:
    """Months are on the last axis. The unknown time is the future, and the gaps in the past."""

    known: Floats
    actual: Floats
    """The known energy, and the earlier years' mean for the gaps."""
    estimated: Floats
    """The part of `actual` that was not observed."""
    estimated_hours: Floats
    unknown_hours: Floats
    most: Floats
    """The energy of the unknown time at full output."""
    traces: Floats
    """Traces × months, for the unknown time. What a trace lacks is the others' mean, or NaN."""
    trace_hours: Floats
    """Likewise, the hours for which each has data of its own."""


def asset_output(
    plant: Plant, factors: pl.DataFrame, series: SeriesById, calendar: Calendar, persistence: bool
) -> Output:
    """`series` must hold those of `series_observed`."""
    size_mw, largest_mw = _meter_sizes_mw(plant)
    observed = meter = None
    for name in series_observed(plant):
        observed = valid_part(series[name], plant, calendar)
        if name == plant.generation:
            observed = observed.filter(pl.col("value").abs() <= _WILD_PU * largest_mw)
            meter = observed.with_columns(pl.col("value") / size_mw)
    is_river = persistence and plant.technology == "hydro"
    in_service = shares_in_service(plant)
    return Output(
        factors, observed, meter, in_service, remembers=is_river, technology=plant.technology
    )


def shares_in_service(plant: Plant) -> dict[date, float]:
    """The share of its capacity that stands from each day on, in order."""
    size_mw, _ = _meter_sizes_mw(plant)
    capacities_mw = sorted((plant.metered_capacity_mw or {}).items())
    shares = {day: mw / size_mw for day, mw in capacities_mw} or {date.min: 1.0}
    if plant.valid_to and plant.valid_to < date.max:
        closed = plant.valid_to + timedelta(days=1)
        return {day: share for day, share in shares.items() if day < closed} | {closed: 0}
    return shares


def _meter_sizes_mw(plant: Plant) -> tuple[float, float]:
    """The size at which the meter is the asset itself, and its largest.

    The first is the size that the study gives the asset, or else the meter's last.
    """
    capacities_mw = sorted((plant.metered_capacity_mw or {}).items())
    sizes_mw = [mw for _, mw in capacities_mw if mw] or [plant.capacity_mw]
    return plant.capacity_mw if plant.capacity_mw in sizes_mw else sizes_mw[-1], max(sizes_mw)


def series_observed(plant: Plant) -> list[str]:
    """The series, if any, that says more about the plant's past than its capacity factors do."""
    if plant.generation:
        return [plant.generation]
    return [getattr(plant, plant.basis)] if plant.fill_gaps or plant.extend_from else []


def monthly_energy(
    output: Output, months: Times, traces: Sequence[Trace], as_of: date, calendar: Calendar
) -> MonthlyEnergy:
    """`months` are edges, and the record must not be empty."""
    today = calendar.midnight(as_of)
    changes = np.array([_instant(day, months, calendar) for day in output.in_service])
    edges = _piece_edges(output, months, np.append(changes, today))
    hours, is_past = np.diff(edges) / HOUR, edges[:-1] < today
    share = np.array([0, *output.in_service.values()])[changes.searchsorted(edges[:-1], "right")]

    record = RunningTotal.of(output.record)
    energy, covered = record.totals(edges)
    known, is_known = energy * share, covered > hours / 2
    is_observed = is_known
    if output.observed is not None:
        is_observed = is_known & (_totals(output.observed, edges)[1] > hours / 2)
    if output.meter is not None:
        metered, covered = _totals(output.meter, edges)
        is_observed = covered > hours / 2
        known, is_known = np.where(is_observed, metered, known), is_known | is_observed
    is_unknown, is_estimated = ~is_known & (share > 0), is_past & ~is_observed & (share > 0)

    replayed, trace_hours = _replayed(output, record, edges, traces, as_of, calendar)
    firsts = edges.searchsorted(months[:-1])
    usual = _usual_output(replayed, trace_hours, hours, firsts)
    replayed = (replayed + usual * (hours - trace_hours)) * share
    actual = np.where(is_unknown & is_past, usual * hours * share, known)

    def by_month(values: Floats, where: Booleans | bool = True) -> Floats:
        return np.add.reduceat(np.where(where, values, 0), firsts, axis=-1)

    return MonthlyEnergy(
        known=by_month(known),
        actual=by_month(actual),
        estimated=by_month(actual, is_estimated),
        estimated_hours=by_month(hours, is_estimated),
        unknown_hours=by_month(hours, is_unknown),
        most=by_month(hours * share * output.most, is_unknown),
        traces=by_month(replayed, is_unknown),
        trace_hours=by_month(trace_hours, is_unknown),
    )


def _usual_output(energy: Floats, seen_hours: Floats, hours: Floats, firsts: Integers) -> Floats:
    """The traces' mean in each piece, or in its month where all lack the piece.

    `firsts` holds each month's first piece.
    """

    def of_month(values: Floats) -> Floats:
        totals = np.add.reduceat(values, firsts, axis=-1)
        return np.repeat(totals, np.diff(firsts, append=len(hours)), axis=-1)

    is_seen = seen_hours.any(axis=0)
    total, total_hours = (
        np.where(is_seen, values, of_month(values)).sum(axis=0) for values in (energy, seen_hours)
    )
    is_usable = (of_month(seen_hours) >= _USUAL_COVERAGE * of_month(hours)).any(axis=0)
    return np.asarray(total / np.where(is_usable, total_hours, np.nan))


def _instant(day: date, months: Times, calendar: Calendar) -> np.datetime64:
    """Within the months, as a register's year 1 or 9999 has no midnight in some zones."""
    first, last = (calendar.local_date(edge) for edge in (months[0], months[-1]))
    return calendar.midnight(min(max(day, first), last))


def _piece_edges(output: Output, months: Times, breaks: Times) -> Times:
    """Each piece lies in one month, has one capacity, and is all data or all gap."""
    edges = [months, breaks]
    for series in (output.record, output.observed):
        if series is not None and series.height:
            starts, ends = series["start_utc"].to_numpy(), series["end_utc"].to_numpy()
            is_gap = starts[1:] != ends[:-1]
            edges += [starts[:1], starts[1:][is_gap], ends[:-1][is_gap], ends[-1:]]
    return np.unique(np.concatenate(edges).clip(months[0], months[-1]))


def _totals(series: pl.DataFrame, edges: Times) -> tuple[Floats, Floats]:
    """The energy and the hours with data. A value may have begun up to a year before."""
    recent = within(series, edges[0] - np.timedelta64(366, "D"), None)
    if recent.is_empty():
        return np.zeros(len(edges) - 1), np.zeros(len(edges) - 1)
    return RunningTotal.of(recent).totals(edges)


def _replayed(
    output: Output,
    record: RunningTotal,
    edges: Times,
    traces: Sequence[Trace],
    as_of: date,
    calendar: Calendar,
) -> tuple[Floats, Floats]:
    """Traces × pieces: the energy, and the hours with data."""
    if not output.remembers:
        lags = np.array([trace.lag for trace in traces], dtype="timedelta64[D]")
        return record.totals(edges - lags[:, None])
    means = inflow_traces(output.record, edges, traces, as_of, calendar, persistence=True)
    hours = np.isfinite(means) * (np.diff(edges) / HOUR)
    return np.nan_to_num(np.minimum(means, output.most)) * hours, hours
