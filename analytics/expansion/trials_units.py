"""The outages of unit candidates, drawn apart so that those of the fleet are drawn only once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import polars as pl

from analytics.adequacy.methods.sequential.draws import Batch, Draws
from analytics.adequacy.methods.sequential.settings import SequentialSettings
from analytics.adequacy.system.fleet import Fleet
from analytics.adequacy.system.record import Record
from analytics.core.arrays import Floats
from analytics.expansion.trials_record import UnitType


class NewUnits:
    """Units of one type and of the given sizes. The nth meets the same outages in every mix."""

    def __init__(
        self,
        record: Record,
        unit: UnitType,
        sizes_mw: Sequence[float],
        settings: SequentialSettings,
        seed: int,
    ) -> None:
        self.region, one = unit.region, unit.fleet
        self.draws: Draws | None = None
        if not unit.can_fail:
            self._rated_mw = sum(sizes_mw) * one.ratings[one.regime_of_step, 0]
            return
        copies = np.zeros(len(sizes_mw), dtype=np.int64)
        units = one.units[copies].with_columns(capacity_mw=pl.Series(sizes_mw, dtype=pl.Float64))
        fleet = Fleet(
            units, one.ratings[:, copies], one.outage_rates[:, copies], one.regime_of_step
        )
        region = record.regions[unit.region]._replace(fleet=fleet, firm_mw=0, load_uncertainty=0)
        alone = replace(record, regions=[region], reservoirs={}, stores={}, links={})
        self.draws = Draws(alone, settings, seed, keeps=False)

    def available_mw(self, first: int) -> Floats:
        """Passes × steps, in the batch that starts at that pass. One row if all are alike."""
        return self.draws.batch(first).available[:, 0] if self.draws else self._rated_mw[None]


class GrownDraws(Draws):
    """The system's draws, with new units added."""

    def __init__(self, record: Record, built: Draws, added: Sequence[NewUnits]) -> None:
        self._record, self._built, self._added = record, built, added
        self.passes, self.firsts = built.passes, built.firsts

    def batch(self, first: int) -> Batch:
        return self._grown(first) if first else self._first

    @cached_property
    def _first(self) -> Batch:
        """The warm-up uses it too."""
        return self._grown(0)

    def _grown(self, first: int) -> Batch:
        batch = self._built.batch(first)
        if not self._added:
            return batch
        available = batch.available.copy()
        for units in self._added:
            available[:, units.region] += units.available_mw(first)
        return self._batch_of(available, batch.deviations)
