"""The passes that all mixes share: what is available in each step, and the level of demand."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from analytics.adequacy.methods.sequential.outages import Units, subtract_outages
from analytics.adequacy.methods.sequential.settings import USUAL_MTTR_HOURS, SequentialSettings
from analytics.adequacy.system.fleet import Fleet
from analytics.adequacy.system.power_system import SEVEN_STEP_NORMAL
from analytics.adequacy.system.record import Record
from analytics.adequacy.system.resources import Fallible
from analytics.core.arrays import Floats
from analytics.core.seeds import random_stream

_BATCH_STEPS = 400_000
"""Passes through a short record are run together, up to about this many steps."""
_KEPT_BYTES = 100e6
"""So much is kept from one mix to the next. The rest is drawn again, to the same values."""
_WARM_UP_YEARS = 8


class Batch(NamedTuple):
    """Some passes."""

    available: Floats
    """Passes × rows × steps. The first rows are each region's thermal and firm MW. Each further
    row is the share in service of a reservoir's turbines, a store or a link that can fail."""
    least_mw: Floats
    """Passes × regions × days: the day's lowest thermal and firm MW."""
    deviations: Floats
    """Passes × years: how many standard deviations demand lies above its record."""


class Draws:
    def __init__(
        self, record: Record, settings: SequentialSettings, seed: int, *, keeps: bool = True
    ) -> None:
        """`keeps` is whether batches are kept for a second use."""
        self._record, self._seed, self._keeps = record, seed, keeps
        self._mttr_hours = settings.default_mttr_hours or USUAL_MTTR_HOURS
        self._plants = {
            label: plant for label, plant in record.fallible().items() if plant.forced_outage_rate
        }
        self.rows = {label: row for row, label in enumerate(self._plants, len(record.regions))}
        """The row of each reservoir, store or link that can fail."""
        self._fleets = [
            *(region.fleet for region in record.regions),
            *(_as_fleet(label, plant) for label, plant in self._plants.items()),
        ]
        self._units = self._failing_units()
        self._is_uncertain = any(region.load_uncertainty for region in record.regions)
        self.is_random = self._is_uncertain or bool(len(self._units.key))
        years = len(record.timeline.years)
        self.passes = max(-(-settings.trials // years), 2) if self.is_random else 1
        size = max(_BATCH_STEPS // record.timeline.steps, 1)
        self.firsts = range(0, self.passes, size)
        """The first pass of each batch."""
        self._kept: dict[int, Batch] = {}

    def batch(self, first: int) -> Batch:
        if first in self._kept:
            return self._kept[first]
        passes = min(self.firsts.step, self.passes - first)
        available = np.repeat(self._rated[None], passes, axis=0)
        subtract_outages(self._units, self._regime_of_step, first, available)
        deviations = np.zeros((passes, len(self._record.timeline.years)))
        if self._is_uncertain:
            random = random_stream(self._seed, "capacity_credit", f"demand from pass {first}")
            levels, chances = zip(*SEVEN_STEP_NORMAL.items(), strict=True)
            deviations[:] = random.choice(levels, deviations.shape, p=chances)
        batch = self._batch_of(available, deviations)
        if self._keeps and (first + passes) * self._rated.nbytes <= _KEPT_BYTES:
            self._kept[first] = batch
        return batch

    @cached_property
    def warm_up(self) -> Batch:
        """The first few passes. One at mean availability would miss the water that outages draw."""
        passes = -(-_WARM_UP_YEARS // len(self._record.timeline.years))
        return Batch(*(drawn[:passes] for drawn in self.batch(0)))

    @cached_property
    def _rated(self) -> Floats:
        supply = np.zeros((len(self._fleets), self._record.timeline.steps))
        for row, fleet in zip(supply, self._fleets, strict=True):
            if fleet:
                row += fleet.rated_mw[fleet.regime_of_step]
        for row, region in zip(supply, self._record.regions, strict=False):
            row += region.firm_mw
        return supply

    @cached_property
    def _regime_of_step(self) -> np.ndarray:
        regimes = np.zeros((len(self._record.regions), self._record.timeline.steps), dtype=np.int32)
        for row, region in zip(regimes, self._record.regions, strict=True):
            row[:] = region.fleet.regime_of_step if region.fleet else 0
        return regimes

    def _batch_of(self, available: Floats, deviations: Floats) -> Batch:
        thermal_mw = available[:, : len(self._record.regions)]
        least_mw = np.minimum.reduceat(thermal_mw, self._record.timeline.day_starts, axis=2)
        return Batch(available, np.ascontiguousarray(least_mw), deviations)

    def _failing_units(self) -> Units:
        fleets = [(row, fleet) for row, fleet in enumerate(self._fleets) if fleet]
        regimes = max((len(fleet.ratings) for _, fleet in fleets), default=1)

        def by_regime(tables: list[Floats]) -> Floats:
            padded = [np.pad(t, ((0, regimes - len(t)), (0, 0)), mode="edge").T for t in tables]
            return np.concatenate([np.empty((0, regimes)), *padded])

        def column(name: str) -> Floats:
            parts = [fleet.units[name].fill_null(0).to_numpy() for _, fleet in fleets]
            return np.concatenate([np.empty(0), *parts])

        rates = by_regime([fleet.outage_rates for _, fleet in fleets])
        ratings = by_regime([fleet.ratings for _, fleet in fleets])
        # Published lists write 0 where they have no repair time.
        mttr_hours = np.where(column("mttr_hours") > 0, column("mttr_hours"), self._mttr_hours)
        running = 1 - np.median(rates, axis=1) - column("derated_rate")
        step_hours = self._record.timeline.step_hours
        units = Units(
            key=np.fromiter(self._keys(), dtype=np.uint64),
            row=np.array([row for row, f in fleets for _ in range(f.units.height)], dtype=np.int64),
            capacity=column("capacity_mw"),
            derated_by=column("derated_by_mw"),
            derated_rate=column("derated_rate"),
            # Repairs too quick for the step leave the steps independent.
            renewal=step_hours / np.maximum(mttr_hours * running, step_hours),
            varies=(np.ptp(rates, axis=1) > 0) | (np.ptp(ratings, axis=1) > 0),
            exposed=np.minimum(rates.max(axis=1) + column("derated_rate"), 1.0),
            outage_rates=rates,
            ratings=ratings,
        )
        fails = (units.exposed > 0) & (units.capacity > 0)
        return Units._make(np.ascontiguousarray(values[fails]) for values in units)

    def _keys(self) -> Iterator[int]:
        """A unit keeps its draws when others come and go, and when regions are merged."""
        places = [*(region.name for region in self._record.regions), *self._plants]
        earlier: set[str] = set()
        for place, fleet in zip(places, self._fleets, strict=True):
            copies = Counter[str]()
            for name in map(str, fleet.units["unit"] if fleet else ()):
                copies[name] += 1
                label = repr((self._seed, name, copies[name], place if name in earlier else ""))
                yield int.from_bytes(hashlib.sha256(label.encode()).digest()[:8])
            earlier |= copies.keys()


def _as_fleet(label: str, plant: Fallible) -> Fleet:
    """Equal units whose capacities add up to 1."""
    unit = {"unit": label, "capacity_mw": 1 / plant.count, "mttr_hours": plant.mttr_hours or 0.0}
    units = pl.DataFrame([unit | {"derated_by_mw": 0.0, "derated_rate": 0.0}] * plant.count)
    rates = np.full((1, plant.count), float(plant.forced_outage_rate))
    return Fleet(units, np.ones_like(rates), rates, np.zeros(1, dtype=np.int64))
