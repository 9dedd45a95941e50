"""A thermal load as runs: steps in a row that have the same load, day, season and regime.

Hydro and stores hold the load level for hours, and the risk of a run is looked up only once.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from analytics.adequacy.methods.exact.case import ThermalLoad
from analytics.adequacy.methods.exact.fleet_outages import FleetOutages
from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Booleans, Floats, Integers

_SAME_SHIFT_MW = 1e-7


class Runs(NamedTuple):
    edges: Integers
    """The first step of each run, and then the number of steps."""
    hours: Floats
    levels: list[tuple[float, Floats]]
    """The chance of each level of demand, and its load in each run."""
    peak_mw: Floats
    """The highest load of any level."""
    shift_mw: float = 0.0
    """Flat load that is still to be added to all those."""

    @property
    def highest_mw(self) -> float:
        return float(self.peak_mw.max()) + self.shift_mw

    def shifted(self, by_mw: float) -> "Runs":
        return self._replace(shift_mw=self.shift_mw + by_mw)


class RisingLoad(NamedTuple):
    """One level of demand: its chance, its load, and how that rises in each run."""

    chance: float
    load_mw: Floats
    rise_mw: Floats | None
    """None where it only shifts."""


class Span(NamedTuple):
    """The loads between two dispatches, in the runs that carry risk in either."""

    steps: Integers
    """The first step of each run."""
    hours: Floats
    levels: list[RisingLoad]
    shifts_mw: tuple[float, float]
    """Flat load that is still to be added, at the low end and at the high."""

    def shift_mw(self, part: float) -> float:
        low_mw, high_mw = self.shifts_mw
        return low_mw + part * (high_mw - low_mw)


def run_breaks(timeline: Timeline, fleet: FleetOutages | None) -> Booleans:
    """The steps that open a run whatever the load, and then one that closes the last."""
    breaks = np.zeros(timeline.steps + 1, dtype=bool)
    breaks[timeline.day_starts] = breaks[-1] = True
    for labels in timeline.month_of_step, timeline.year_of_step:
        breaks[1:-1] |= labels[1:] != labels[:-1]
    if fleet:
        breaks[1:-1] |= fleet.regime_of_step[1:] != fleet.regime_of_step[:-1]
    return breaks


def in_runs(load: ThermalLoad, breaks: Booleans) -> Runs:
    from analytics.adequacy.methods.exact.run_loops import mark_changes

    opens_run = breaks.copy()
    for _, load_mw in load.levels:
        mark_changes(load_mw, opens_run)
    edges = np.flatnonzero(opens_run)
    levels = [(chance, load_mw.take(edges[:-1])) for chance, load_mw in load.levels]
    hours = np.subtract(edges[1:], edges[:-1], dtype=float)
    hours *= load.timeline.step_hours
    return Runs(edges, hours, levels, reduce(np.maximum, (load_mw for _, load_mw in levels)))


def shifting_span(runs: Runs, shifts_mw: tuple[float, float], kept: Booleans | None = None) -> Span:
    """Between two shifts of one dispatch, in all its runs or in those that are kept."""
    steps, hours, levels = runs.edges[:-1], runs.hours, runs.levels
    if kept is not None:
        places = np.flatnonzero(kept)
        steps, hours = steps.take(places), hours.take(places)
        levels = [(chance, load_mw.take(places)) for chance, load_mw in levels]
    return Span(steps, hours, [RisingLoad(*level, None) for level in levels], shifts_mw)


def paired_span(
    low: Runs,
    high: Runs,
    stretches: Integers,
    safe_mw: float,
    step_hours: float,
    only_shift_mw: float | None = None,
) -> Span | None:
    """Between any two dispatches, within those stretches of steps.

    Given `only_shift_mw`, it is None unless the load rises by just that in every risky run.
    """
    from analytics.adequacy.methods.exact.run_loops import pair_risky_runs

    least_mw, most_mw = -np.inf, np.inf
    if only_shift_mw is not None:
        flat_mw = only_shift_mw - (high.shift_mw - low.shift_mw)
        least_mw, most_mw = flat_mw - _SAME_SHIFT_MW, flat_mw + _SAME_SHIFT_MW
    sides = [(runs.edges, runs.peak_mw, safe_mw - runs.shift_mw) for runs in (low, high)]
    pairs = np.empty((4, len(low.edges) + len(high.edges)), dtype=np.int64)
    count = pair_risky_runs(sides[0], sides[1], stretches, (least_mw, most_mw), pairs)
    if count < 0:
        return None
    (steps, lengths, in_low, in_high), levels = pairs[:, :count], []
    for (chance, low_mw), (_, high_mw) in zip(low.levels, high.levels, strict=True):
        load_mw, rise_mw = low_mw.take(in_low), high_mw.take(in_high)
        rise_mw -= load_mw
        # The kernel has looked only at the highest level.
        if len(low.levels) > 1 and ((rise_mw < least_mw) | (rise_mw > most_mw)).any():
            return None
        levels.append(RisingLoad(chance, load_mw, rise_mw))
    return Span(steps.copy(), lengths * float(step_hours), levels, (low.shift_mw, high.shift_mw))
