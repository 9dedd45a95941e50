"""The reservoir dispatch that leaves the most level thermal load (least sum of squares).

Castro et al. minimise the thermal peak (equations 4 and 5), which many dispatches do equally
well. The most level one is among them, and is unique. Water is counted in MW-steps. `need_mw` is
the load left after must-run hydro, and `room_mw` the turbine capacity left (equation 10).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats, Integers


@dataclass(frozen=True)
class HydroPlant:
    """A reservoir plant on the steps of a record."""

    inflow_mw: Floats
    capacity_mw: float
    reservoir_mw_steps: float
    initial_fill: float
    run_of_river_share: float
    horizon_edges: Integers
    """The first step of each horizon, and then the number of steps."""

    @property
    def initial_store(self) -> float:
        return self.initial_fill * self.reservoir_mw_steps

    @cached_property
    def storable_mw(self) -> Floats:
        return (1 - self.run_of_river_share) * self.inflow_mw

    @cached_property
    def river_mw(self) -> Floats:
        """The must-run output where demand can take it all."""
        return self.must_run_mw(np.array(np.inf))

    def must_run_mw(self, demand_mw: Floats) -> Floats:
        """The run-of-river share of the inflow, in MW (Castro et al., equation 9).

        What the turbines or demand cannot take is lost.
        """
        limit_mw = np.clip(demand_mw, 0, self.capacity_mw)
        return np.minimum(self.run_of_river_share * self.inflow_mw, limit_mw)

    def store(self, release_mw: Floats) -> Floats:
        """The MW-steps held after each step (equations 12 and 13), spilling only when full."""
        unspilled = self.initial_store + np.cumsum(self.storable_mw - release_mw)
        return unspilled - np.maximum.accumulate(np.maximum(unspilled - self.reservoir_mw_steps, 0))


class Schedule(NamedTuple):
    must_run_mw: Floats
    release_mw: Floats
    """Output from storable water."""
    thermal_mw: Floats
    """The load that is left. Negative where wind, solar and must-run hydro exceed demand."""


class Dispatcher:
    """Dispatches a plant against one load with any flat load added.

    Flat load raises or lowers the level that hydro shaves to, but does not change the release,
    as long as that level stays above zero and demand can take all the must-run water. So each
    horizon's release is kept, and is solved again only where one of those fails.
    """

    def __init__(self, plant: HydroPlant, demand_mw: Floats, net_load_mw: Floats) -> None:
        from analytics.adequacy.methods.exact.levelling import Horizons

        self._plant, starts = plant, plant.horizon_edges[:-1]
        self._horizons = Horizons(
            edges=plant.horizon_edges,
            net_load_mw=np.asarray(net_load_mw, dtype=float),
            demand_mw=np.asarray(demand_mw, dtype=float),
            river_mw=plant.river_mw,
            storable_mw=plant.storable_mw,
            river_fits_from_mw=np.maximum.reduceat(plant.river_mw - demand_mw, starts),
            release_mw=np.empty(len(demand_mw)),
            left_mw=np.empty(len(demand_mw)),
            valid_from_mw=np.full(len(starts), np.inf),
            openings=np.zeros(len(starts)),
            least_closings=np.zeros(len(starts)),
        )

    def holds_at(self, added_mw: float) -> bool:
        """Whether the last dispatch is also the one with this much load added."""
        return bool(added_mw >= self._horizons.valid_from_mw.max())

    def left_mw(self, added_mw: float) -> Floats:
        """The net load less the plant's output. The next dispatch overwrites it."""
        if not self._plant.reservoir_mw_steps:
            self._pass_inflow(added_mw)
        elif not self.holds_at(added_mw):
            self._solve_horizons(added_mw)
        return self._horizons.left_mw

    def schedule(self, added_mw: float = 0.0) -> Schedule:
        thermal_mw = self.left_mw(added_mw) + added_mw
        must_run_mw = self._plant.must_run_mw(self._horizons.demand_mw + added_mw)
        return Schedule(must_run_mw, self._horizons.release_mw.copy(), thermal_mw)

    def _pass_inflow(self, added_mw: float) -> None:
        """With no reservoir, water is used as it comes or not at all."""
        plant, horizons = self._plant, self._horizons
        must_run_mw = plant.must_run_mw(horizons.demand_mw + added_mw)
        rest_mw = horizons.net_load_mw - must_run_mw
        most_mw = np.minimum(plant.capacity_mw - must_run_mw, plant.storable_mw)
        horizons.release_mw[:] = np.clip(rest_mw + added_mw, 0, most_mw)
        horizons.left_mw[:] = rest_mw - horizons.release_mw

    def _solve_horizons(self, added_mw: float) -> None:
        """Each horizon ends on the initial store, or above it if it cannot use enough water."""
        from analytics.adequacy.methods.exact.levelling import level_horizons, workspace

        plant = self._plant
        target, size = float(plant.initial_store), float(plant.reservoir_mw_steps)
        work = workspace(int(np.diff(plant.horizon_edges).max()))
        level_horizons(
            self._horizons, float(added_mw), float(plant.capacity_mw), target, size, work
        )
