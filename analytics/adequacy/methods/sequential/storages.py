"""Kernels for what reservoirs and stores do within one step. Energy is counted in MW-steps."""

from analytics.adequacy.methods.sequential.arrays import Storage, Storages
from analytics.adequacy.methods.sequential.network import (
    NOISE_MW,
    Grid,
    bring,
    exchange,
    mark_short_side,
    was_reached,
)
from analytics.core.arrays import Floats, Integers
from analytics.core.kernels import inlined_kernel


@inlined_kernel
def take_inflow(lake: Storage, inflow_mw: float) -> float:
    """Store a reservoir's inflow, and return the output of the water that cannot be stored."""
    must_run_mw = inflow_mw * lake.must_run_share
    level = lake.level + inflow_mw - must_run_mw
    output_mw = min(must_run_mw + max(level - lake.size, 0.0), lake.room_mw)
    lake.level = min(level, lake.size)
    lake.room_mw -= output_mw
    return output_mw


@inlined_kernel
def sort_by_duration(storages: Storages, order: Integers) -> None:
    """Put the longest-lasting first in `order`, which seldom changes from one step to the next."""
    for index in range(len(storages)):
        storage = storages[index]
        storage.lasts = (storage.level - storage.floor) * storage.per_mw
    for place in range(1, len(order)):
        moving = order[place]
        lasts = storages[moving].lasts
        while place:
            ahead = order[place - 1]
            if storages[ahead].lasts > lasts or (storages[ahead].lasts == lasts and ahead < moving):
                break
            order[place] = ahead
            place -= 1
        order[place] = moving


@inlined_kernel
def _offer(balance_mw: Floats, storage: Storage, kept: float) -> float:
    """Put a storage's power on the grid, from what it holds above `kept`, and say how much."""
    offered_mw = min(storage.room_mw, storage.level - kept)
    # Spare power that is already in its region has found no taker.
    if offered_mw <= 0 or balance_mw[storage.region] > NOISE_MW:
        return 0.0
    balance_mw[storage.region] += offered_mw
    return offered_mw


@inlined_kernel
def _settle(balance_mw: Floats, storage: Storage, offered_mw: float) -> None:
    """Take back what nobody took of an offer, and release the rest."""
    unused_mw = min(offered_mw, max(balance_mw[storage.region], 0.0))
    balance_mw[storage.region] -= unused_mw
    storage.level -= offered_mw - unused_mw
    storage.room_mw -= offered_mw - unused_mw
    storage.released_mw += offered_mw - unused_mw


@inlined_kernel
def discharge(
    balance_mw: Floats, grid: Grid | None, storages: Storages, order: Integers, above_rule: bool
) -> float:
    """Share what is spare, then call the storages in turn. Returns what is still short."""
    short_mw = exchange(balance_mw, grid)
    if grid is not None:
        for region in range(len(grid.may_help)):
            grid.may_help[region] = True
    for place in range(len(order)):
        if short_mw <= NOISE_MW:
            break
        storage = storages[order[place]]
        if grid is not None and not grid.may_help[storage.region]:
            continue
        kept = max(storage.floor, storage.rule_level) if above_rule else storage.floor
        offered_mw = _offer(balance_mw, storage, kept)
        if offered_mw:
            short_mw = exchange(balance_mw, grid)
            is_cut_off = balance_mw[storage.region] > NOISE_MW
            _settle(balance_mw, storage, offered_mw)
            if grid is not None and is_cut_off and short_mw > NOISE_MW:
                mark_short_side(balance_mw, grid, grid.may_help)
    return short_mw


@inlined_kernel
def refill(balance_mw: Floats, grid: Grid | None, storages: Storages, order: Integers) -> None:
    """The shortest-lasting first. A store may also draw on the reservoirs' spare turbines."""
    for place in range(len(order)):
        storage = storages[order[len(order) - 1 - place]]
        lack = storage.rule_level - storage.level
        if lack <= 0 or not storage.charge_mw or storage.released_mw > NOISE_MW:
            continue
        wanted_mw = min(storage.charge_mw * storage.in_service, lack / storage.efficiency)
        left_mw = wanted_mw - bring(balance_mw, grid, storage.region, wanted_mw)
        for other in range(len(order) if storage.water < 0 else 0):
            lake = storages[order[other]]
            if left_mw <= NOISE_MW:
                break
            if lake.water < 0 or lake.has_pumped:
                continue
            if grid is not None and not was_reached(grid, lake.region):
                continue
            offered_mw = _offer(balance_mw, lake, lake.floor)
            if offered_mw:
                left_mw -= bring(balance_mw, grid, storage.region, left_mw)
                _settle(balance_mw, lake, offered_mw)
        gain = (wanted_mw - left_mw) * storage.efficiency
        storage.has_pumped = gain > 0
        storage.level = storage.rule_level if gain >= lack - NOISE_MW else storage.level + gain
