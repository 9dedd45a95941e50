"""The chronological simulation, run through one trace from today's levels."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytics.adequacy.methods.sequential.arrays import Arrays
from analytics.adequacy.methods.sequential.dated_draws import DatedDraws
from analytics.adequacy.methods.sequential.settings import SequentialSettings
from analytics.adequacy.methods.sequential.simulation import Simulation
from analytics.adequacy.metrics.shortfalls import Shortfalls
from analytics.adequacy.system.record import Record
from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Booleans, Floats

_AT_THE_FLOOR = 1e-9
"""Of a reservoir's size."""
_BOTTOMLESS_MWH = 1e12


class Cases(NamedTuple):
    """A case is one trace with one history of outages. Cases are the first axis of each field."""

    storage_mwh: Floats
    """Cases × days × lakes: what is held at the end of the day."""
    has_run_dry: Booleans
    """Cases × days × lakes: whether it has been at its floor, at any step so far."""
    loss_hours: Floats
    """Cases × months × the system and then each region; likewise `unserved_mwh`."""
    unserved_mwh: Floats


class Operated(NamedTuple):
    cases: Cases
    drawdown_mwh: Floats
    """In each step, the water used less the inflow, with all plant at its mean availability."""


def operate(
    record: Record,
    levels_mwh: Mapping[str, float],
    settings: SequentialSettings,
    seed: int,
    stream: int,
    passes: int,
) -> Operated:
    """`levels_mwh` names the lakes. Stores start full."""
    timeline = record.timeline
    watched = _step_by_step(record) if levels_mwh else record
    draws = DatedDraws(watched, settings, seed, stream, passes)
    simulation = Simulation(watched, Arrays(watched, draws.rows), draws, watched.built)
    start_mwh = [levels_mwh.get(name, 0.0) for name in record.reservoirs]
    start_mwh += [held.store.energy_mwh for held in record.stores.values()]
    batches = []
    for first in draws.firsts:
        run = simulation.run_from(np.array(start_mwh), draws.batch(first), len(record.regions) > 1)
        batches.append((*_lakes(run, record, levels_mwh), *_losses(run, timeline)))
    cases = Cases(*map(np.concatenate, zip(*batches, strict=True)))
    return Operated(cases, _drawdown_mwh(watched, draws) if levels_mwh else np.empty(0))


def _step_by_step(record: Record) -> Record:
    """The kernel logs levels by the day, and a lake may be dry only at the evening peak."""
    timeline = record.timeline
    reservoirs = {
        name: held._replace(rule_curve=held.rule_curve[timeline.day_of_step])
        for name, held in record.reservoirs.items()
    }
    each_a_day = replace(timeline, day_starts=np.arange(timeline.steps))
    return replace(record, timeline=each_a_day, reservoirs=reservoirs)


def _lakes(
    run: Shortfalls, record: Record, levels_mwh: Mapping[str, float]
) -> tuple[Floats, Booleans]:
    day_starts = record.timeline.day_starts
    day_ends = np.append(day_starts[1:], record.timeline.steps) - 1
    storage_mwh = np.empty((run.passes, len(day_ends), len(levels_mwh)))
    has_run_dry = np.empty(storage_mwh.shape, dtype=bool)
    for lake, (name, start_mwh) in enumerate(levels_mwh.items()):
        plant = record.reservoirs[name].plant
        held_mwh = run.levels_mwh[:, :, list(record.reservoirs).index(name)]
        floor_mwh = (plant.min_fill + _AT_THE_FLOOR) * plant.reservoir_mwh
        is_dry = held_mwh <= floor_mwh
        first_dry = np.where(is_dry.any(axis=1), is_dry.argmax(axis=1), record.timeline.steps)
        storage_mwh[:, :, lake] = held_mwh[:, day_ends]
        has_run_dry[:, :, lake] = (first_dry[:, None] <= day_ends) | (start_mwh <= floor_mwh)
    return storage_mwh, has_run_dry


def _losses(run: Shortfalls, timeline: Timeline) -> tuple[Floats, Floats]:
    month = np.searchsorted(timeline.month_starts, run.step, side="right") - 1
    regions_mw = list(run.regional_mw.T) if run.regional_mw.shape[1] > 1 else []
    hours, energy = [], []
    for lost_mw in (run.unserved_mw, *regions_mw):
        hours.append(run.by_cell(month, len(timeline.month_starts), lost_mw > 0))
        energy.append(run.by_cell(month, len(timeline.month_starts), lost_mw))
    return np.dstack(hours) * timeline.step_hours, np.dstack(energy) * timeline.step_hours


def _drawdown_mwh(record: Record, draws: DatedDraws) -> Floats:
    """The water used is the load that bottomless lakes save, so links and turbines limit it."""
    waters = record.reservoirs.values()
    endless = {"reservoir_mwh": _BOTTOMLESS_MWH, "min_fill": 0, "pump_mw": 0}
    reservoirs = {
        name: held._replace(plant=held.plant.model_copy(update=endless))
        if held.plant.reservoir_mwh
        else held
        for name, held in record.reservoirs.items()
    }
    record = replace(record, reservoirs=reservoirs, stores={})
    is_lake = np.array([held.plant.reservoir_mwh > 0 for held in waters])
    arrays, batch = Arrays(record, draws.rows), draws.at_mean_availability()

    def unserved_mw(is_present: Booleans) -> Floats:
        mix = record.built._replace(reservoirs=tuple(is_present.astype(float)))
        start_mwh = (is_lake * _BOTTOMLESS_MWH)[is_present]
        run = Simulation(record, arrays, draws, mix).run_from(start_mwh, batch)
        return np.bincount(run.step, run.unserved_mw, record.timeline.steps).astype(float)

    used_mw = unserved_mw(~is_lake) - unserved_mw(np.ones_like(is_lake))
    lakes = [held for held in waters if held.plant.reservoir_mwh]
    inflow_mw = sum(held.usable_inflow_mw for held in lakes)
    must_run_mw = sum(held.usable_inflow_mw * held.plant.run_of_river_share for held in lakes)
    return np.asarray((np.maximum(used_mw, must_run_mw) - inflow_mw) * record.timeline.step_hours)
