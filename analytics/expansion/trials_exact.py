"""Trial mixes by the exact method, which knows one region."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl

from analytics.adequacy.methods.exact.case import Case, ThermalLoad
from analytics.adequacy.methods.exact.dispatch import HydroPlant
from analytics.adequacy.methods.exact.fleet_outages import fleet_outages
from analytics.adequacy.methods.exact.hydro import pooled, settle_plant
from analytics.adequacy.methods.exact.outages import OutageTable
from analytics.adequacy.metrics.estimates import Estimate
from analytics.adequacy.settings import Metric
from analytics.core.arrays import Floats, Integers
from analytics.expansion.trials_record import STEP_SHARE, Placed

_MOST_STATES = 64
_KEPT_FLEETS = 8


class _States(NamedTuple):
    """What the added capacity that is not in the outage table may give."""

    available_mw: Floats
    chances: Floats
    next_mw: Floats
    """Unit candidates × states: the state's chance, times what one more MW gives in it."""


class _StepRisk(NamedTuple):
    lolp: Floats
    unserved_mw: Floats
    relief: Floats
    """For each unit candidate, what its next MW gives in the steps of loss, summed over them."""


class ExactRisk:
    is_random = False

    def __init__(self, placed: Placed) -> None:
        self._placed, self._record = placed, placed.record
        (self._region,) = placed.record.regions
        assert self._region.fleet
        self._fleet = fleet = self._region.fleet
        self._steps_of_regimes: list[Integers] = [
            np.flatnonzero(fleet.regime_of_step == regime) for regime in range(len(fleet.ratings))
        ]
        self._tables = lru_cache(_KEPT_FLEETS)(self._convolve)

    def indices(self, added_mw: Floats, firm_mw: float) -> Mapping[Metric, Estimate]:
        load = self._load(added_mw, self._plant(added_mw), firm_mw)
        return self._indices(self._step_risk(load, added_mw))

    def with_slopes(self, added_mw: Floats) -> tuple[Mapping[Metric, Estimate], Floats]:
        placed, record, plant = self._placed, self._record, self._plant(added_mw)
        risk = self._step_risk(self._load(added_mw, plant), added_mw)
        slopes = np.zeros(len(added_mw) + 1)
        slopes[list(placed.units)], slopes[-1] = -risk.relief, -risk.lolp.sum()
        if record.stores_energy:
            step_mw = STEP_SHARE * record.peak_demand_mw
            for candidate in (*placed.assets, *placed.stores):
                more_mw = added_mw + step_mw * (np.arange(len(added_mw)) == candidate)
                after = self._step_risk(self._load(more_mw, plant), more_mw)
                slopes[candidate] = (after.unserved_mw - risk.unserved_mw).sum() / step_mw
        elif placed.assets:
            by_column = np.bincount(record.assets.column_of_step, risk.lolp)
            outputs = record.assets.factors @ by_column
            slopes[list(placed.assets)] = -outputs[list(placed.assets.values())]
        timeline = record.timeline
        return self._indices(risk), slopes * timeline.step_hours / len(timeline.years)

    def _indices(self, risk: _StepRisk) -> dict[Metric, Estimate]:
        timeline = self._record.timeline
        yearly: dict[Metric, Floats] = {
            "loss_hours_per_year": timeline.hours_by_year(risk.lolp),
            "loss_days_per_year": timeline.daily_peaks_by_year(risk.lolp),
            "unserved_mwh_per_year": timeline.hours_by_year(risk.unserved_mw),
        }
        return {metric: Estimate(float(values.mean())) for metric, values in yearly.items()}

    def _supply_mw(self, added_mw: Floats) -> Floats:
        output_mw = self._record.assets.output_mw(self._placed.mix(added_mw).assets_mw)
        river_mw = self._region.run_of_river_mw
        return output_mw if river_mw is None else output_mw + river_mw

    def _plant(self, added_mw: Floats) -> HydroPlant | None:
        record, demand_mw = self._record, self._region.demand_mw
        if not record.reservoirs:
            return None
        reservoir, inflow_mw = pooled(record.reservoirs.values())
        net_load_mw = demand_mw - self._supply_mw(added_mw)
        return settle_plant(reservoir, inflow_mw, record.timeline, demand_mw, net_load_mw)[0]

    def _load(self, added_mw: Floats, plant: HydroPlant | None, firm_mw: float = 0) -> ThermalLoad:
        record, region = self._record, self._region
        sizes = zip(record.stores.values(), self._placed.mix(added_mw).stores, strict=True)
        stores = [
            store.model_copy(
                update={"power_mw": size * store.power_mw, "energy_mwh": size * store.energy_mwh}
            )
            for (_, store), size in sizes
            if size
        ]
        case = Case(
            record.timeline,
            region.demand_mw,
            self._supply_mw(added_mw),
            plant,
            region.load_uncertainty,
            stores,
            region.firm_mw,
        )
        return case.thermal_load(-firm_mw)

    def _step_risk(self, load: ThermalLoad, added_mw: Floats) -> _StepRisk:
        """Whole units that can fail are in the table. The rest comes off the load."""
        counts, rests_mw = [], []
        for candidate, unit in self._placed.units.items():
            mw = added_mw[candidate]
            count, rest_mw = unit.split(mw) if unit.can_fail else (0, mw)
            counts.append(count)
            rests_mw.append(rest_mw)
        lolp, unserved_mw = np.zeros((2, self._record.timeline.steps))
        relief = np.zeros(len(counts))
        for regime, table in enumerate(self._tables(tuple(counts))):
            steps, states = self._steps_of_regimes[regime], self._states(rests_mw, regime)
            for chance, load_mw, next_mw in _cases(load, steps, states):
                losing = table.loss_probability(load_mw)
                lolp[steps] += chance * losing
                unserved_mw[steps] += chance * table.unserved_mw(load_mw)
                relief += next_mw * losing.sum()
        return _StepRisk(lolp, unserved_mw, relief)

    def _convolve(self, counts: tuple[int, ...]) -> list[OutageTable]:
        """A table for each regime, with so many of each unit candidate."""
        fleets = [self._fleet, *(unit.fleet for unit in self._placed.units.values())]
        units = [
            fleet.units.with_columns(count=count)
            for fleet, count in zip(fleets, (1, *counts), strict=True)
        ]
        # A size that is not built must not make the table's step finer.
        kept = [0, *np.flatnonzero(counts) + 1]
        grown = replace(
            self._fleet,
            units=pl.concat([units[place] for place in kept], how="vertical_relaxed"),
            ratings=np.hstack([fleets[place].ratings for place in kept]),
            outage_rates=np.hstack([fleets[place].outage_rates for place in kept]),
        )
        return fleet_outages(grown).tables

    def _states(self, rests_mw: list[float], regime: int) -> _States:
        available_mw, chances, next_mw = np.zeros(1), np.ones(1), np.zeros((0, 1))
        for unit, rest_mw in zip(self._placed.units.values(), rests_mw, strict=True):
            rating, rate = unit.fleet.ratings[regime, 0], unit.fleet.outage_rates[regime, 0]
            up = (1 - rate) * np.vstack([next_mw, rating * chances])
            out = rate * np.vstack([next_mw, 0 * chances])
            available_mw, chances, next_mw = _merged(
                np.append(available_mw + rating * rest_mw, available_mw),
                np.append((1 - rate) * chances, rate * chances),
                np.hstack([up, out]),
            )
        return _States(available_mw, chances, next_mw)


def _merged(available_mw: Floats, chances: Floats, next_mw: Floats) -> _States:
    """Join equal states. With over six fractions of units, join near ones at their mean too."""
    possible = chances > 0
    available_mw, chances, next_mw = available_mw[possible], chances[possible], next_mw[:, possible]
    keys = available_mw
    if len(np.unique(keys)) > _MOST_STATES:
        keys = np.rint((_MOST_STATES - 1) * (keys - keys.min()) / np.ptp(keys))
    joins = keys[:, None] == np.unique(keys)
    joined = chances @ joins
    return _States((chances * available_mw) @ joins / joined, joined, next_mw @ joins)


def _cases(
    load: ThermalLoad, steps: Integers, states: _States
) -> Iterator[tuple[float, Floats, Floats]]:
    """Each level of demand with each state: its chance, the load left, and its `next_mw`."""
    for level_chance, load_mw in load.levels:
        during_mw = load_mw[steps]
        for state, chance in enumerate(states.chances):
            left_mw = during_mw - states.available_mw[state]
            yield level_chance * chance, left_mw, level_chance * states.next_mw[:, state]
