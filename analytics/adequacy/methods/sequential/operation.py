"""The kernel that runs a system through its record, step by step and with no view ahead.

In each step, supply is called in this order in all regions:

1. Wind, solar, run-of-river, must-run water and water that would spill.
   Then water above a rule curve.
2. Thermal units, firm imports and demand response.
3. Reservoirs and stores, the longest-lasting first.

Stores and pumps then refill from what is spare. Energy is counted in MW-steps.
"""

import math
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from analytics.adequacy.methods.sequential.arrays import (
    Loads,
    Log,
    Scratch,
    Storages,
    System,
    Waters,
)
from analytics.adequacy.methods.sequential.draws import Batch
from analytics.adequacy.methods.sequential.explaining import explain
from analytics.adequacy.methods.sequential.network import Grid, open_links
from analytics.adequacy.methods.sequential.quiet_days import (
    mark_short_days,
    open_day,
    pass_quiet_days,
)
from analytics.adequacy.methods.sequential.storages import (
    discharge,
    refill,
    sort_by_duration,
    take_inflow,
)
from analytics.adequacy.settings import GUARD_MW
from analytics.core.arrays import Booleans, Floats
from analytics.core.kernels import inlined_kernel, lean_kernel


def run_passes(system: System, batch: Batch, first_day: int, log: Log) -> int:
    """Run a batch from a day that opens a run, and count the rows logged."""
    is_short = np.empty(len(system.loads.year_of_day), dtype=bool)
    return _run_passes(*system, batch, first_day, log, is_short)


@inlined_kernel
def _run_lake_alone(
    loads: Loads,
    waters: Waters,
    storages: Storages,
    available: Floats,
    deviation: float,
    first: int,
    stop: int,
) -> int:
    """Run the steps in which a lone lake makes up for the thermal units, and say where they end.

    It is the usual state of one region with one reservoir, and ten times quicker to follow.
    """
    for store in range(1, len(storages)):
        if storages[store].level < storages[store].size:
            return first
    lake, added_mw = storages[0], loads.added_mw[0]
    level = lake.level
    for step in range(max(first, 0), stop):
        inflow_mw = waters.inflow_mw[lake.water, step] * lake.scale
        need_mw = loads.net_mw[0, step] + added_mw - available[0, step]
        if deviation:
            need_mw += deviation * loads.spread_mw[0, step]
        after = min(level + (inflow_mw - max(need_mw, inflow_mw * lake.must_run_share)), lake.size)
        if need_mw > lake.power_mw or after < waters.alone_above:
            stop = step
            break
        level = after
    lake.level = level
    return stop


@inlined_kernel
def _open_step(
    loads: Loads,
    waters: Waters,
    storages: Storages,
    scratch: Scratch,
    available: Floats,
    deviation: float,
    step: int,
) -> bool:
    """Set each region's balance from the supply that is free. True if there is more to do."""
    balance_mw, has_work = scratch.balance_mw, waters.has_rule_curve
    for region in range(len(balance_mw)):
        balance_mw[region] = -loads.net_mw[region, step] - loads.added_mw[region]
        if deviation:
            balance_mw[region] -= deviation * loads.spread_mw[region, step]
    for index in range(len(storages)):
        storage = storages[index]
        storage.in_service = max(available[storage.row, step], 0.0) if storage.row >= 0 else 1.0
        storage.room_mw = storage.power_mw * storage.in_service
        storage.released_mw, storage.has_pumped = 0.0, False
        if storage.water >= 0:
            inflow_mw = waters.inflow_mw[storage.water, step] * storage.scale
            balance_mw[storage.region] += take_inflow(storage, inflow_mw)
        if storage.charge_mw and storage.level < storage.size:
            has_work = True
    for region in range(len(balance_mw)):
        scratch.own_mw[region] = balance_mw[region] + available[region, step]
        has_work |= scratch.own_mw[region] < 0
    return has_work


@inlined_kernel
def _serve(
    waters: Waters,
    storages: Storages,
    grid: Grid | None,
    scratch: Scratch,
    available: Floats,
    step: int,
) -> float:
    """Call the rest of the supply in its order, and return what is unserved."""
    if grid is not None:
        open_links(grid, available, step)
    sort_by_duration(storages, scratch.order)
    short_mw = 0.0
    for tier in range(1 if waters.has_rule_curve else 2, 3):
        if tier == 2:
            for region in range(len(scratch.balance_mw)):
                scratch.balance_mw[region] += available[region, step]
        short_mw = discharge(scratch.balance_mw, grid, storages, scratch.order, tier == 1)
    return short_mw


@inlined_kernel
def _run_day(
    loads: Loads,
    waters: Waters,
    storages: Storages,
    grid: Grid | None,
    scratch: Scratch,
    available: Floats,
    deviation: float,
    day: int,
    log: Log,
    rows: int,
) -> int:
    """Log each step that loses load after the `rows` that there are, and count them all."""
    step, stop = loads.day_edges[day], loads.day_edges[day + 1]
    while step < stop:
        if grid is None and waters.alone_above < math.inf:
            step = _run_lake_alone(loads, waters, storages, available, deviation, step, stop)
        step = max(step, 0)  # so that the compiler knows that no index counts from the end
        if step < stop and _open_step(loads, waters, storages, scratch, available, deviation, step):
            short_mw = _serve(waters, storages, grid, scratch, available, step)
            if short_mw > GUARD_MW:
                log.step[rows], log.unserved_mw[rows] = step, short_mw
                if log.in_detail:
                    explain(scratch, grid, storages, log, rows)
                rows += 1
            refill(scratch.balance_mw, grid, storages, scratch.order)
        step += 1
    return rows


def _compiled(checksum: int) -> Callable[..., int]:
    """numba's cache sees an edit to this file, or to what a closure holds, but none to another."""

    @lean_kernel
    def run_batch(
        loads: Loads,
        waters: Waters,
        storages: Storages,
        grid: Grid | None,
        scratch: Scratch,
        batch: Batch,
        first_day: int,
        log: Log,
        is_short: Booleans,
    ) -> int:
        rows = 0 * checksum
        for run in range(len(batch.available)):
            available, deviations = batch.available[run], batch.deviations[run]
            mark_short_days(loads, batch.least_mw[run], deviations, is_short)
            day, earlier_rows, levels = first_day, rows, log.levels[run]
            while day < len(is_short):
                if open_day(waters, storages, day, loads.opens_run[day]) and not is_short[day]:
                    day = pass_quiet_days(loads, waters, storages, is_short, day, levels)
                    continue
                deviation = deviations[loads.year_of_day[day]]
                rows = _run_day(
                    loads, waters, storages, grid, scratch, available, deviation, day, log, rows
                )
                for index in range(len(storages)):
                    levels[day, index] = storages[index].level
                day += 1
            for row in range(earlier_rows, rows):
                log.of_pass[row] = run
        return rows

    return run_batch


_FILES = sorted(Path(__file__).parent.glob("*.py"))
_run_passes = _compiled(zlib.crc32(b"".join(path.read_bytes() for path in _FILES)))
