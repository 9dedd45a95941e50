"""The schedule of batteries and pumped storage that levels the load, fixed before any outage.

A store discharges where the load is above a level and charges where it is below. The level rises
only where the store is full and falls only where it is empty. That leaves the lowest peak, then
the lowest second peak, and so on. Energy is counted in MW-steps that can be delivered.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from analytics.adequacy.system.resources import EnergyStore
from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Floats

_SAME_SHAPE_MW = 1e-8
"""Two loads have the same shape if their difference varies by less than this."""


class StoreScheduler:
    """Schedules stores against a series of loads, a weather year at a time.

    Flat load does not change a schedule, so a year is scheduled again only if the shape of its
    load has changed. A whole search for a firm margin often costs one schedule.
    """

    def __init__(self, stores: Iterable[EnergyStore], timeline: Timeline) -> None:
        self._stores = _pooled(stores)
        self._step_hours = timeline.step_hours
        self._years = [slice(*ends) for ends in pairwise(timeline.horizon_edges("year").tolist())]
        self._load_mw = np.full(timeline.steps, np.nan)
        self._output_mw = np.zeros(timeline.steps)

    def output_mw(self, load_mw: Floats) -> Floats:
        """The output of all stores together; negative while they charge."""
        for year in self._years:
            if not np.ptp(load_mw[year] - self._load_mw[year]) < _SAME_SHAPE_MW:
                self._load_mw[year] = load_mw[year]
                self._output_mw[year] = self._schedule(load_mw[year])
        return self._output_mw.copy()

    def _schedule(self, load_mw: Floats) -> Floats:
        """Each store levels the load that the longer ones leave."""
        output_mw = np.zeros(len(load_mw))
        for store in self._stores:
            output_mw += level_year(load_mw - output_mw, store, self._step_hours)
        return output_mw


def _pooled(stores: Iterable[EnergyStore]) -> list[EnergyStore]:
    """Stores of one duration and efficiency as one, the longest first."""
    power_mw: dict[tuple[float, float], float] = {}
    for store in stores:
        kind = round(store.energy_mwh / store.power_mw, 12), store.efficiency
        power_mw[kind] = power_mw.get(kind, 0) + store.power_mw
    return [
        EnergyStore(power_mw=total_mw, energy_mwh=total_mw * hours, efficiency=efficiency)
        for (hours, efficiency), total_mw in sorted(power_mw.items(), reverse=True)
    ]


def level_year(load_mw: Floats, store: EnergyStore, step_hours: float) -> Floats:
    """The output over a year that ends with the energy that it began with."""
    from analytics.adequacy.methods.exact.levelling import level_that_uses
    from analytics.adequacy.methods.exact.store_levelling import level_store, workspace

    steps, power_mw, efficiency = len(load_mw), float(store.power_mw), float(store.efficiency)
    centred_mw = load_mw - load_mw.mean()  # smaller numbers round less
    level_mw = level_that_uses(0.0, centred_mw, np.full(steps, power_mw), power_mw, efficiency)
    size, output_mw = store.energy_mwh / step_hours, np.empty(steps)
    level_store(centred_mw, level_mw, power_mw, size, efficiency, workspace(steps), output_mw)
    return output_mw
