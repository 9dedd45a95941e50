"""A case is one mix of resources: the load that it leaves to the thermal fleet, and the risk.

In each step, thermal output = demand - wind and solar - hydro - stores, all in MW. This is the
balance of Castro et al., equation 6, with stores added.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from analytics.adequacy.methods.exact.dispatch import Dispatcher, HydroPlant
from analytics.adequacy.methods.exact.fleet_outages import Supply
from analytics.adequacy.methods.exact.storage import StoreScheduler
from analytics.adequacy.settings import Metric
from analytics.adequacy.system.power_system import SEVEN_STEP_NORMAL
from analytics.adequacy.system.resources import EnergyStore
from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Floats


def demand_levels(load_uncertainty: float) -> list[tuple[float, float]]:
    """The chance of each level of demand, and the factor on demand that gives it."""
    normal = SEVEN_STEP_NORMAL if load_uncertainty else {0: 1.0}
    return [(chance, 1 + deviations * load_uncertainty) for deviations, chance in normal.items()]


class ThermalLoad(NamedTuple):
    """The load on the thermal fleet at each level of demand, with that level's chance."""

    timeline: Timeline
    levels: list[tuple[float, Floats]]

    def step_risk(self, table: Supply, metric: Metric) -> Floats:
        """In each step, the expected shortfall in MW for unserved energy, or else LOLP."""
        risk_of = table.unserved_mw if metric == "unserved_mwh_per_year" else table.loss_probability
        if len(self.levels) == 1:
            return risk_of(self.levels[0][1])
        return np.asarray(sum(chance * risk_of(load_mw) for chance, load_mw in self.levels))

    def yearly_risk(self, table: Supply, metric: Metric) -> Floats:
        """LOLH (Castro et al., equation 3), LOLE in days, or EUE in MWh, in each weather year."""
        risk = self.step_risk(table, metric)
        if metric == "loss_days_per_year":
            return self.timeline.daily_peaks_by_year(risk)
        return self.timeline.hours_by_year(risk)

    def risk(self, table: Supply, metric: Metric) -> float:
        return float(self.yearly_risk(table, metric).mean())


class Operation(NamedTuple):
    """Who serves the load in each step, at one level of demand."""

    hydro_mw: Floats
    """The reservoir plant's output, its must-run share included."""
    storage_mw: Floats
    """All stores together; negative while they charge."""
    thermal_mw: Floats
    """What is left for the thermal fleet and `firm_mw`; negative in a surplus."""


class _Level(NamedTuple):
    chance: float
    net_load_mw: Floats
    hydro: Dispatcher | None
    stores: StoreScheduler | None

    def after_hydro_mw(self, added_mw: float) -> Floats:
        """The load left when hydro is run for that much more load, less the added load itself."""
        return self.hydro.left_mw(added_mw) if self.hydro else self.net_load_mw

    def after_stores_mw(self, added_mw: float) -> Floats:
        load_mw = self.after_hydro_mw(added_mw)
        return load_mw - self.stores.output_mw(load_mw) if self.stores else load_mw


class Case:
    """One mix of resources, set against demand.

    `supply_mw` is taken as it comes. Hydro levels the load that is left, and then the stores do.
    `firm_mw` never fails, so it comes off the load that the fleet must meet.
    """

    def __init__(
        self,
        timeline: Timeline,
        demand_mw: Floats,
        supply_mw: Floats,
        plant: HydroPlant | None = None,
        load_uncertainty: float = 0.0,
        stores: Collection[EnergyStore] = (),
        firm_mw: Floats | float = 0.0,
    ) -> None:
        self.peak_demand_mw = float(demand_mw.max())
        self._timeline = timeline
        self._firm_mw = firm_mw
        self._levels: list[_Level] = []
        for chance, factor in demand_levels(load_uncertainty):
            level_mw = demand_mw * factor
            net_load_mw = level_mw - supply_mw
            dispatcher = Dispatcher(plant, level_mw, net_load_mw) if plant else None
            scheduler = StoreScheduler(stores, timeline) if stores else None
            self._levels.append(_Level(chance, net_load_mw, dispatcher, scheduler))

    def thermal_load(self, added_mw: float = 0.0) -> ThermalLoad:
        """With flat load added to demand before hydro and stores are dispatched."""
        levels = self.load_shape(added_mw).levels
        return ThermalLoad(self._timeline, [(chance, mw + added_mw) for chance, mw in levels])

    def load_shape(self, added_mw: float) -> ThermalLoad:
        """`thermal_load` less the added load itself. The next dispatch may overwrite it."""
        levels = [(level.chance, level.after_stores_mw(added_mw)) for level in self._levels]
        if np.any(self._firm_mw):
            levels = [(chance, load_mw - self._firm_mw) for chance, load_mw in levels]
        return ThermalLoad(self._timeline, levels)

    def only_shifts_to(self, added_mw: float) -> bool:
        """Whether hydro and stores would run as they last did, with this much load added."""
        return all(level.hydro.holds_at(added_mw) for level in self._levels if level.hydro)

    def operation(self, added_mw: float = 0.0) -> Operation:
        """The dispatch for demand as it is expected, without its uncertainty."""
        level = self._levels[len(self._levels) // 2]
        after_hydro_mw, left_mw = level.after_hydro_mw(added_mw), level.after_stores_mw(added_mw)
        hydro_mw = level.net_load_mw - after_hydro_mw
        return Operation(hydro_mw, after_hydro_mw - left_mw, left_mw + added_mw)
