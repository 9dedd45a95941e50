"""One mix of resources on the shared draws."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np

from analytics.adequacy.methods.sequential.arrays import Arrays
from analytics.adequacy.methods.sequential.draws import Batch, Draws
from analytics.adequacy.methods.sequential.operation import run_passes
from analytics.adequacy.metrics.shortfalls import Losses, Shortfalls
from analytics.adequacy.system.mix import Mix
from analytics.adequacy.system.record import Record
from analytics.core.arrays import Floats

_SETTLED = 1e-4
"""Of a storage's size: a warm-up that ends this close to its start has found the level."""
_NARROW, _MOST_ROUNDS = 1e-3, 16
_MOST_ROWS = 100_000


class Simulation:
    """It changes its own arrays as it runs, so each thread needs one of its own."""

    def __init__(self, record: Record, arrays: Arrays, draws: Draws, mix: Mix) -> None:
        self._record, self._draws = record, draws
        self.system = arrays.system(mix)
        self._storages = self.system.storages
        self._log = cache(partial(arrays.log, len(self._storages)))
        self._given_start = self._storages["start"].copy()

    @property
    def initial_mwh(self) -> Floats:
        """What each reservoir and store held at the start of the last run."""
        return np.asarray(self._storages["start"] * self._record.timeline.step_hours)

    def run(self, added_mw: float = 0.0, in_detail: bool = False) -> Iterator[Shortfalls]:
        """Each batch, with flat load added to all regions."""
        self.settle(added_mw)
        for first in self._draws.firsts:
            yield self.run_batch(self._draws.batch(first), in_detail)

    def losses(self, added_mw: float, firsts: Sequence[int]) -> Iterator[Losses]:
        """Only the load lost in the batches that start at `firsts`, a few batches at a time."""
        self.settle(added_mw)
        parts, held = [], 0
        for first in firsts:
            batch = self._draws.batch(first)
            log = self._log(len(batch.available), False)
            rows = run_passes(self.system, batch, 0, log)
            parts.append(
                (first + log.of_pass[:rows], log.step[:rows].copy(), log.unserved_mw[:rows].copy())
            )
            held += rows
            if held > _MOST_ROWS or first == firsts[-1]:
                yield Losses(*map(np.concatenate, zip(*parts, strict=True)))
                parts, held = [], 0

    def settle(self, added_mw: float) -> None:
        """Add flat load to all regions, and find the levels from which each pass then starts."""
        self.system.loads.added_mw[:] = added_mw * self._record.demand_shares
        self._warm_up()

    def run_from(self, levels_mwh: Floats, batch: Batch, in_detail: bool = False) -> Shortfalls:
        """One batch, from what each reservoir and then each store holds at the start."""
        self._storages["start"][:] = levels_mwh / self._record.timeline.step_hours
        return self.run_batch(batch, in_detail)

    def _warm_up(self) -> None:
        """Start what has no given fill as full as passes leave it again, so that none is free.

        Most lakes forget their start within a pass, which two rounds show. For one that holds much
        more than the record brings, the level is found by bisection.
        """
        storages, is_auto = self._storages, np.isnan(self._given_start)
        batch = self._draws.warm_up
        log = self._log(len(batch.available), False)
        # The years before a missing one do not bear on the end.
        last_run = int(np.flatnonzero(self.system.loads.opens_run)[-1])
        low, high, start = storages["floor"], storages["size"], storages["size"]
        for attempt in range(_MOST_ROUNDS * is_auto.any()):
            storages["start"][:] = np.where(is_auto, start, self._given_start)
            run_passes(self.system, batch, last_run, log)
            end = log.levels[:, -1].mean(axis=0)
            falls = is_auto & (end < start - _SETTLED * storages["size"])
            # One that had settled may fall again, once another has less to give.
            low = np.where(falls, np.where(end < low, storages["floor"], low), end)
            high = np.where(falls, end, np.maximum(high, end))
            if not (is_auto & (high - low > _NARROW * storages["size"])).any():
                break
            start = (low + high) / 2 if attempt else high
        storages["start"][:] = np.where(is_auto, low, self._given_start)

    def run_batch(self, batch: Batch, in_detail: bool = False) -> Shortfalls:
        passes = len(batch.available)
        log = self._log(passes, in_detail)
        rows = run_passes(self.system, batch, 0, log)
        return Shortfalls(
            passes=passes,
            of_pass=log.of_pass[:rows].copy(),
            step=log.step[:rows].copy(),
            unserved_mw=log.unserved_mw[:rows].copy(),
            regional_mw=log.regional_mw[:rows].copy(),
            want_of_power_mw=log.want_of_power_mw[:rows].copy(),
            is_link_full=log.is_link_full[:rows].copy(),
            levels_mwh=log.levels * self._record.timeline.step_hours,
        )
