"""The days of a simulation that bear on its losses, cut out so that they are quick to run again.

A spell ends on a day of loss. It starts when the storages that run low were last all full, since
more capacity cannot make them fuller than that.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analytics.adequacy.methods.sequential.arrays import Log, System
from analytics.adequacy.methods.sequential.draws import Batch
from analytics.adequacy.methods.sequential.operation import run_passes
from analytics.adequacy.metrics.shortfalls import Shortfalls
from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Booleans, Floats, Integers

_FULL = 1 - 1e-9
_LOW_HOURS = 25
"""A storage that holds more than this cannot run out within a day."""
_FILL_BANDS = 10


class Spells(NamedTuple):
    """Spells that start from like levels, end to end as one pass through a short record."""

    system: System
    batch: Batch
    of_pass: Integers
    """For each of its steps, the pass that it was cut from; likewise `step`."""
    step: Integers
    opens_run: bool
    """Whether they start where a pass does, from the levels that the warm-up found."""


def loss_spells(
    system: System, batch: Batch, found: Shortfalls, timeline: Timeline
) -> Iterator[Spells]:
    if not len(found.step):
        return
    storages, days = system.storages, len(timeline.day_starts)
    # From here on, days are counted through all the passes.
    opens_run = np.tile(system.loads.opens_run, found.passes)
    closing = found.levels_mwh.reshape(len(opens_run), -1) / timeline.step_hours
    opening = np.where(opens_run[:, None], storages["start"], np.roll(closing, 1, axis=0))
    losses = np.unique(found.of_pass * days + timeline.day_of_step[found.step])
    usable = np.minimum(opening[losses], closing[losses]) - storages["floor"]
    is_low = usable * timeline.step_hours < _LOW_HOURS * storages["power_mw"]
    starts = _last_full_days(opening >= _FULL * storages["size"], opens_run, losses, is_low)
    firsts, lasts = _joined(starts, losses)

    fills = opening[firsts] / np.maximum(storages["size"], 1e-300)
    bands = np.column_stack([opens_run[firsts], np.floor(_FILL_BANDS * fills / _FULL)])
    for members in _alike(bands):
        start = opening[firsts[members]].mean(axis=0)
        chosen = _ranges(firsts[members], lasts[members] + 1)
        opens = np.isin(chosen, firsts[members])
        cut = _cut_out(system, batch, *np.divmod(chosen, days), opens, start)
        yield Spells(*cut, opens_run=bool(opens_run[firsts[members[0]]]))


def starting_from(system: System, start: Floats) -> System:
    storages = system.storages.copy()
    storages["start"] = start
    return system._replace(storages=storages)


def unserved_mw_steps(system: System, batch: Batch) -> float:
    """Over one pass."""
    steps, days = batch.available.shape[2], batch.least_mw.shape[2]
    log = Log(
        in_detail=False,
        of_pass=np.empty(steps, dtype=np.int64),
        step=np.empty(steps, dtype=np.int64),
        unserved_mw=np.empty(steps),
        regional_mw=np.empty((0, 0)),
        want_of_power_mw=np.empty(0),
        is_link_full=np.empty((0, 0), dtype=bool),
        levels=np.empty((1, days, len(system.storages))),
    )
    return float(log.unserved_mw[: run_passes(system, batch, 0, log)].sum())


def _last_full_days(
    is_full: Booleans, opens_run: Booleans, losses: Integers, is_low: Booleans
) -> Integers:
    starts = np.empty_like(losses)
    for members in _alike(is_low):
        afresh = np.flatnonzero(opens_run | is_full[:, is_low[members[0]]].all(axis=1))
        starts[members] = afresh[afresh.searchsorted(losses[members], side="right") - 1]
    return starts


def _alike(rows: Floats | Booleans) -> Iterator[Integers]:
    """The places of each set of equal rows."""
    places: dict[bytes, list[int]] = {}
    for place, row in enumerate(rows):
        places.setdefault(row.tobytes(), []).append(place)
    return map(np.array, places.values())


def _joined(starts: Integers, ends: Integers) -> tuple[Integers, Integers]:
    """The first and last days of the spells, once those that overlap are one. `ends` rises."""
    starts = np.minimum.accumulate(starts[::-1])[::-1]
    is_apart = starts[1:] > ends[:-1]
    return starts[np.append(True, is_apart)], ends[np.append(is_apart, True)]


def _ranges(starts: Integers, stops: Integers) -> Integers:
    lengths = stops - starts
    return np.asarray(np.arange(lengths.sum()) + np.repeat(stops - lengths.cumsum(), lengths))


def _cut_out(
    system: System, batch: Batch, passes: Integers, days: Integers, opens: Booleans, start: Floats
) -> tuple[System, Batch, Integers, Integers]:
    loads, waters, edges = system.loads, system.waters, system.loads.day_edges
    lengths, steps = edges[days + 1] - edges[days], _ranges(edges[days], edges[days + 1])
    of_pass = passes.repeat(lengths)
    cut_loads = loads._replace(
        net_mw=loads.net_mw.take(steps, axis=1),
        spread_mw=loads.spread_mw.take(steps, axis=1),
        peak_net_mw=loads.peak_net_mw.take(days, axis=1),
        peak_spread_mw=loads.peak_spread_mw.take(days, axis=1),
        day_edges=np.append(0, lengths.cumsum()),
        year_of_day=np.arange(len(days)),  # so that each day keeps its own level of demand
        opens_run=opens,
    )
    cut_waters = waters._replace(
        inflow_mw=waters.inflow_mw.take(steps, axis=1),
        daily_inflow=waters.daily_inflow.take(days, axis=1),
        rule_curve=waters.rule_curve.take(days, axis=1),
    )
    cut_batch = Batch(
        available=np.ascontiguousarray(batch.available[of_pass, :, steps].T[None]),
        least_mw=np.ascontiguousarray(batch.least_mw[passes, :, days].T[None]),
        deviations=batch.deviations[passes, loads.year_of_day[days]][None],
    )
    cut_system = starting_from(system._replace(loads=cut_loads, waters=cut_waters), start)
    return cut_system, cut_batch, of_pass, steps
