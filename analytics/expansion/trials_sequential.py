"""Trial mixes by the sequential method. Slopes are differences over the spells that lose load."""

from collections.abc import Callable, Mapping
from copy import copy
from functools import cache, partial

import numpy as np

from analytics.adequacy.methods.sequential.arrays import Arrays, Storages, System
from analytics.adequacy.methods.sequential.draws import Draws
from analytics.adequacy.methods.sequential.settings import SequentialSettings
from analytics.adequacy.methods.sequential.simulation import Simulation
from analytics.adequacy.metrics.estimates import Estimate, mean_of
from analytics.adequacy.metrics.shortfalls import Shortfalls
from analytics.adequacy.settings import METRICS, Metric
from analytics.core.arrays import Floats
from analytics.core.threads import each_in_threads
from analytics.expansion.trials_record import STEP_SHARE, Placed
from analytics.expansion.trials_spells import Spells, loss_spells, starting_from, unserved_mw_steps
from analytics.expansion.trials_units import GrownDraws, NewUnits

_PROBE_MW = 1e-7
"""A store too small to count as supply, which shows when a first MW of it would be full."""
_LONG_STEP = 30
"""Times the usual step, for changes that are rough over a short one."""


class SequentialRisk:
    def __init__(
        self, placed: Placed, settings: SequentialSettings, seed: int, threads: int
    ) -> None:
        self._placed, self._record, self._threads = placed, placed.record, threads
        self._new_units = partial(NewUnits, placed.record, settings=settings, seed=seed)
        self._draws = Draws(placed.record, settings, seed)
        self._arrays = Arrays(placed.record, self._draws.rows)
        self._step_mw = STEP_SHARE * placed.record.peak_demand_mw
        self.is_random = self._draws.is_random
        for unit in placed.units.values():
            if drawn := self._new_units(unit, [unit.size_mw]).draws:
                self.is_random = True
                self._draws.passes, self._draws.firsts = drawn.passes, drawn.firsts

    def indices(self, added_mw: Floats, firm_mw: float) -> Mapping[Metric, Estimate]:
        simulation = self._settled(added_mw, firm_mw, draws := self._grown(added_mw))
        batches = (simulation.run_batch(draws.batch(first)) for first in draws.firsts)
        return _estimates([self._by_pass(found) for found in batches])

    def with_slopes(self, added_mw: Floats) -> tuple[Mapping[Metric, Estimate], Floats]:
        indices, slopes = self._differences(added_mw)
        if slopes[-1] < 0 or not indices["unserved_mwh_per_year"].value:
            return indices, slopes
        # A little more supply can change which storage goes first, and so seem to do harm.
        coarse = copy(self)
        coarse._step_mw *= _LONG_STEP
        return coarse._differences(added_mw)

    def _differences(self, added_mw: Floats) -> tuple[Mapping[Metric, Estimate], Floats]:
        added_mw, timeline = added_mw.copy(), self._record.timeline
        stores = list(self._placed.stores)
        added_mw[stores] = np.maximum(added_mw[stores], _PROBE_MW)
        simulation = self._settled(added_mw, 0.0, draws := self._grown(added_mw))
        next_units = {
            candidate: self._new_units(unit, [0.0] * unit.split(added_mw[candidate])[0] + [1.0])
            for candidate, unit in self._placed.units.items()
        }
        starts = cache(
            partial(self._starts_with_more, added_mw, simulation.system.storages["start"])
        )
        by_pass, changes = [], np.zeros(len(added_mw) + 1)
        for first in draws.firsts:
            found = simulation.run_batch(batch := draws.batch(first))
            by_pass.append(self._by_pass(found))
            if spells := list(loss_spells(simulation.system, batch, found, timeline)):
                next_mw = {key: units.available_mw(first) for key, units in next_units.items()}
                changes += sum(self._changes(one, len(changes), next_mw, starts) for one in spells)
        years = draws.passes * len(timeline.years)
        return _estimates(by_pass), changes * timeline.step_hours / years / self._step_mw

    def _grown(self, added_mw: Floats) -> Draws:
        added = []
        for candidate, unit in self._placed.units.items():
            if added_mw[candidate]:
                count, rest_mw = unit.split(added_mw[candidate])
                added.append(self._new_units(unit, [unit.size_mw] * count + [rest_mw]))
        return GrownDraws(self._record, self._draws, added)

    def _settled(self, added_mw: Floats, firm_mw: float, draws: Draws) -> Simulation:
        simulation = Simulation(self._record, self._arrays, draws, self._placed.mix(added_mw))
        if grid := simulation.system.grid:
            for candidate, link in self._placed.links.items():
                grid.rated_mw[2 * link : 2 * link + 2] += added_mw[candidate]
        simulation.settle(-firm_mw)
        return simulation

    def _by_pass(self, found: Shortfalls) -> Floats:
        """Metrics × passes."""
        timeline = self._record.timeline
        amounts = [found.amounts(metric, found.unserved_mw, timeline) for metric in METRICS]
        sums = [np.bincount(found.of_pass, amount, found.passes) for amount in amounts]
        return np.array(sums) / len(timeline.years)

    def _starts_with_more(self, added_mw: Floats, before: Floats) -> list[Floats]:
        """The levels that the warm-up finds with a step more of each candidate, and then firm.

        It finds them only roughly, so their change is measured over a long step.
        """
        long_mw = _LONG_STEP * self._step_mw

        def start(candidate: int) -> Floats:
            more_mw = added_mw + long_mw * (np.arange(len(added_mw)) == candidate)
            firm_mw = long_mw * (candidate == len(added_mw))
            after = self._settled(more_mw, firm_mw, self._grown(more_mw)).system.storages["start"]
            return np.asarray(before + (after - before) / _LONG_STEP)

        return list(each_in_threads(start, range(len(added_mw) + 1), self._threads).values())

    def _changes(
        self,
        spells: Spells,
        count: int,
        next_mw: Mapping[int, Floats],
        starts: Callable[[], list[Floats]],
    ) -> Floats:
        """In unserved MW-steps, with a step more of each candidate, and then of firm capacity."""
        after = np.empty(count)
        for candidate in range(count):
            system = self._with_more(spells, candidate)
            if spells.opens_run:
                system = starting_from(system, starts()[candidate])
            batch = spells.batch
            if unit := self._placed.units.get(candidate):
                given = next_mw[candidate][spells.of_pass % len(next_mw[candidate]), spells.step]
                batch = batch._replace(available=batch.available.copy())
                batch.available[0, unit.region] += self._step_mw * given
            after[candidate] = unserved_mw_steps(system, batch)
        return after - unserved_mw_steps(spells.system, spells.batch)

    def _with_more(self, spells: Spells, candidate: int) -> System:
        """The days' peaks are left as they are: too high a peak only stops a day being skipped."""
        placed, system, step_mw = self._placed, spells.system, self._step_mw
        if (asset := placed.assets.get(candidate)) is not None:
            assets, net_mw = self._record.assets, system.loads.net_mw.copy()
            factors = assets.factors[asset, assets.column_of_step[spells.step]]
            net_mw[assets.regions[asset]] -= step_mw * factors
            return system._replace(loads=system.loads._replace(net_mw=net_mw))
        if (store := placed.stores.get(candidate)) is not None:
            storage = len(self._record.reservoirs) + store
            return system._replace(storages=_enlarged(system.storages, storage, step_mw))
        if (link := placed.links.get(candidate)) is not None and system.grid:
            rated_mw = system.grid.rated_mw.copy()
            rated_mw[2 * link : 2 * link + 2] += step_mw
            return system._replace(grid=system.grid._replace(rated_mw=rated_mw))
        if candidate in placed.units:
            return system
        load_mw = system.loads.added_mw - step_mw * self._record.demand_shares
        return system._replace(loads=system.loads._replace(added_mw=load_mw))


def _enlarged(storages: Storages, storage: int, more_mw: float) -> Storages:
    """With more of one store, which starts as full as it did."""
    storages, factor = storages.copy(), 1 + more_mw / storages["power_mw"][storage]
    for field in "power_mw", "charge_mw", "size", "start":
        storages[field][storage] *= factor
    storages["per_mw"][storage] /= factor
    return storages


def _estimates(batches: list[Floats]) -> dict[Metric, Estimate]:
    return dict(zip(METRICS, map(mean_of, np.hstack(batches)), strict=True))
