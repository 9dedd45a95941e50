"""A power system's coming months, once for each earlier year that all its series cover."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from analytics.adequacy.system.mix import Assets
from analytics.adequacy.system.power_system import PowerSystem
from analytics.adequacy.system.record import (
    Record,
    assemble_record,
    home_of,
    is_demand,
    labelled_series,
)
from analytics.adequacy.system.shared_steps import LONGEST_STEP_MINUTES, note_coarse, refuse_empty
from analytics.adequacy.system.timeline import build_timeline
from analytics.core.arrays import Booleans, Floats, Times
from analytics.core.calendar import Calendar
from analytics.core.coverage import WHOLE_YEAR_COVERAGE
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.core.panel import aligned_rows
from analytics.core.series import SeriesById, mean_value, usual_step_minutes, within
from analytics.core.subjects import AS_BUILT
from analytics.outlook.persistence import inflow_traces
from analytics.outlook.settings import OutlookSettings
from analytics.outlook.traces import Trace, earlier_years, horizon_end
from analytics.outlook.weekdays import hour_of_week, weekly_pattern

FEWEST_TRACES = 3
_DRIFT = 0.05
"""Demand that lies further than this from the traces' has grown or shrunk, more than by weather."""
_YEAR = np.timedelta64(365, "D")


@dataclass(frozen=True)
class Kinds:
    """What the replay must know of a system's series, and cannot see in them."""

    shapes: Collection[pl.DataFrame] = ()
    """Those that are cycled years. They have no present flow, and no weekdays of their own."""
    hydro_assets: Collection[str] = ()
    """The assets whose output follows a river."""


@dataclass(frozen=True)
class Window:
    """The outlook's steps, and the earlier years that may fill them."""

    as_of: date
    edges: Times
    traces: list[Trace]
    calendar: Calendar

    @cached_property
    def past_edges(self) -> Times:
        """The same grid, from the start of the oldest trace to the end of the latest."""
        step, oldest, latest = self.edges[1] - self.edges[0], self.traces[0], self.traces[-1]
        return np.arange(self.edges[0] - oldest.lag, self.edges[-1] - latest.lag + step, step)

    @cached_property
    def past_local(self) -> Times:
        return self.calendar.local_times(self.past_edges[:-1]).to_numpy()

    def cut(self, past: Floats) -> Floats:
        """Traces × steps, of values on the past grid."""
        firsts = np.searchsorted(self.past_edges, [self.edges[0] - t.lag for t in self.traces])
        return np.array([past[first : first + len(self.edges) - 1] for first in firsts])


def system_traces(
    system: PowerSystem,
    kinds: Kinds,
    as_of: date,
    settings: OutlookSettings,
    calendar: Calendar,
    findings: Findings,
) -> dict[Trace, Record]:
    """The system's series must end by `as_of`.

    Raises `NoAnswerError` where too few earlier years are whole.
    """
    regions = system.all_regions()
    built_mw = dict(system.subjects.filter(subject_id=AS_BUILT)["asset_id", "capacity_mw"].rows())
    assets = {f"asset {name}": name for name, mw in built_mw.items() if mw}
    series = labelled_series(regions)
    series |= {label: system.capacity_factors[name] for label, name in assets.items()}
    refuse_empty(series)
    demands = {label: frame for label, frame in series.items() if is_demand(label)}
    note_coarse(demands, findings)
    window = _window(series, demands, as_of, settings.months, calendar)

    cycled = _labels_of(kinds.shapes, series)
    remembering = _rivers(system, kinds.hydro_assets) if settings.persistence else ()
    rivers = _labels_of(remembering, series) - cycled
    loads = demands.keys() - cycled
    rows, is_whole = {}, {}
    output_mw = np.zeros((len(window.traces), len(regions), len(window.edges) - 1))
    for label, values in _replayed(series, rivers, loads, window):
        is_whole[label] = np.isnan(values).mean(axis=1) <= 1 - WHOLE_YEAR_COVERAGE
        if label in assets:
            output_mw[:, home_of(assets[label], system)] += built_mw[assets[label]] * _filled(
                values
            )
        else:
            rows[label] = _filled(values)
    used = _used(is_whole, window, findings)
    for label in sorted(loads):
        _note_drift(label, demands[label], window, used, findings)

    step_hours = float((window.edges[1] - window.edges[0]) / np.timedelta64(1, "h"))
    timeline = build_timeline(window.edges[:-1], step_hours, calendar)
    # A region's assets stand in the record as one, since the outlook varies none of them.
    as_one = dict.fromkeys(regions, 1.0), np.arange(len(regions))
    return {
        window.traces[place]: assemble_record(
            system,
            {label: values[place] for label, values in rows.items()},
            Assets(*as_one, output_mw[place], np.arange(timeline.steps), {}),
            timeline,
        )
        for place in np.flatnonzero(used)
    }


def _window(
    series: SeriesById, demands: SeriesById, as_of: date, months: int, calendar: Calendar
) -> Window:
    """On demand's own stamps and step, or by the hour where that is longer."""
    finest = min(demands.values(), key=usual_step_minutes)
    minutes = min(usual_step_minutes(finest), LONGEST_STEP_MINUTES)
    step = np.timedelta64(round(minutes * 60e6), "us")
    start, end = calendar.midnight(as_of), calendar.midnight(horizon_end(as_of, months))
    start += (finest["start_utc"].to_numpy()[-1] - start) % step
    first = min(frame["start_utc"].to_numpy()[0] for frame in series.values())
    # A year that starts a few days before the record may yet be nearly whole.
    traces = earlier_years(as_of, calendar.local_date(first - np.timedelta64(7, "D")))
    if not traces:
        raise _too_few(0, series)
    return Window(as_of, np.arange(start, end + step, step), traces, calendar)


def _rivers(system: PowerSystem, hydro_assets: Iterable[str]) -> Iterator[pl.DataFrame]:
    """The series that remember."""
    for region in system.all_regions().values():
        yield from (scheme.inflow for scheme in region.reservoirs.values())
        if region.run_of_river is not None:
            yield region.run_of_river
    for asset_id in hydro_assets:
        yield system.capacity_factors[asset_id]


def _labels_of(frames: Iterable[pl.DataFrame], series: SeriesById) -> set[str]:
    return {label for frame in frames for label, own in series.items() if own is frame}


def _replayed(
    series: SeriesById, rivers: Collection[str], loads: Collection[str], window: Window
) -> Iterator[tuple[str, Floats]]:
    """Each series as traces × steps, with NaN in its gaps."""
    plain = {label: frame for label, frame in series.items() if label not in rivers}
    for label, past in zip(plain, aligned_rows(plain, window.past_edges), strict=True):
        yield label, _on_future_weekdays(past, window) if label in loads else window.cut(past)
    for label in (label for label in series if label in rivers):
        river = series[label]
        flow = inflow_traces(
            river, window.edges, window.traces, window.as_of, window.calendar, True
        )
        has_turbines = label.startswith(("asset ", "run-of-river"))
        yield label, np.minimum(flow, river["value"].to_numpy().max()) if has_turbines else flow


def _on_future_weekdays(demand_mw: Floats, window: Window) -> Floats:
    pattern = weekly_pattern(demand_mw, window.past_local)
    future = window.calendar.local_times(window.edges[:-1]).to_numpy()
    levelled_mw = demand_mw / pattern[hour_of_week(window.past_local)]
    return window.cut(levelled_mw) * pattern[hour_of_week(future)]


def _filled(values: Floats) -> Floats:
    """A gap takes the other traces' mean at that step or, where none has it, that of all steps."""
    is_known = ~np.isnan(values)
    if is_known.all():
        return values
    totals, counts = np.nansum(values, axis=0), is_known.sum(axis=0)
    means = np.where(counts, totals / np.maximum(counts, 1), totals.sum() / max(counts.sum(), 1))
    return np.where(is_known, values, means)


def _used(is_whole: dict[str, Booleans], window: Window, findings: Findings) -> Booleans:
    used: Booleans = np.all(list(is_whole.values()), axis=0)
    shortest_first = sorted(is_whole, key=lambda label: is_whole[label].sum())
    if used.sum() < FEWEST_TRACES:
        short = [label for label in shortest_first if is_whole[label].sum() < FEWEST_TRACES]
        raise _too_few(int(used.sum()), short or shortest_first)
    lost = ~used & is_whole[shortest_first[-1]]
    if lost.any():
        years = [str(window.traces[place].year) for place in np.flatnonzero(lost)]
        causes = [label for label in shortest_first if not is_whole[label][lost].all()]
        findings.note(
            ALL,
            "system_years_left_out",
            f"The lakes and the coming months are judged without the weather from {listed(years)}. "
            f"Complete {listed(causes)} to use it, or name a short series under system.repeat.",
            "info",
        )
    return used


def _too_few(count: int, labels: Collection[str]) -> NoAnswerError:
    return NoAnswerError(
        "too_few_system_years",
        f"It takes {FEWEST_TRACES} earlier years in which all the system's series cover the "
        f"outlook's dates to {WHOLE_YEAR_COVERAGE:.0%}, and the record has {count}. Add years to "
        f"{listed(labels)}, lower outlook.months, or name a short series under system.repeat.",
    )


def _note_drift(
    label: str, demand: pl.DataFrame, window: Window, used: Booleans, findings: Findings
) -> None:
    """Compare the last year of demand with the years that are replayed."""
    end, traces = demand["end_utc"].to_numpy()[-1], np.array(window.traces)[used]
    past = within(demand, window.edges[0] - traces[0].lag, window.edges[0] - traces[-1].lag + _YEAR)
    latest = within(demand, end - _YEAR, None)
    if past.is_empty() or latest.is_empty() or mean_value(past) <= 0:
        return
    drift = mean_value(latest) / mean_value(past) - 1
    if abs(drift) > _DRIFT:
        side, bias = ("above", "understated") if drift > 0 else ("below", "overstated")
        findings.note(
            ALL,
            "demand_has_drifted",
            f"The last year of {label} lies {abs(drift):.0%} {side} the years that are replayed, "
            f"so the risk is {bias}. Set detrend: true under demand.",
        )
