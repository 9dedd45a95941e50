"""Kernels that find the quiet days, on which no storage is needed, and pass them without steps."""

from analytics.adequacy.methods.sequential.arrays import Loads, Storage, Storages, Waters
from analytics.core.arrays import Booleans, Floats
from analytics.core.kernels import inlined_kernel


@inlined_kernel
def _caught(lake: Storage, inflow: float) -> float:
    return inflow * lake.scale * (1 - lake.must_run_share)


@inlined_kernel
def open_day(waters: Waters, storages: Storages, day: int, opens_run: bool) -> bool:
    """Set today's rule levels. True if each storage has nothing to do but to catch its inflow."""
    is_idle = True
    for index in range(len(storages)):
        storage = storages[index]
        if opens_run:
            storage.level = storage.start
        rule = waters.rule_curve[storage.water, day] if storage.water >= 0 else 1.0
        storage.rule_level = rule * storage.size
        if rule < 1:
            caught = _caught(storage, waters.daily_inflow[storage.water, day])
            is_idle &= storage.level + caught <= storage.rule_level
        if storage.charge_mw and storage.level < storage.rule_level:
            is_idle = False
    return is_idle


@inlined_kernel
def mark_short_days(loads: Loads, least_mw: Floats, deviations: Floats, is_short: Booleans) -> None:
    """The days on which some region may need more than its thermal and firm supply."""
    for day in range(len(is_short)):
        is_short[day] = False
    for region in range(len(loads.added_mw)):
        added_mw = loads.added_mw[region]
        for day in range(len(is_short)):
            peak_mw = loads.peak_net_mw[region, day] + added_mw
            if loads.is_uncertain:
                deviation = max(deviations[loads.year_of_day[day]], 0.0)
                peak_mw += deviation * loads.peak_spread_mw[region, day]
            is_short[day] |= peak_mw > least_mw[region, day]


@inlined_kernel
def pass_quiet_days(
    loads: Loads, waters: Waters, storages: Storages, is_short: Booleans, first: int, levels: Floats
) -> int:
    """Let idle storages catch their inflow until a day that may differ, and say which that is.

    A rule curve may call on a lake on any day, so with one they are passed one at a time.
    """
    first = max(first, 0)
    stop = first + 1
    last_stop = stop if waters.has_rule_curve else len(is_short)
    while stop < last_stop and not (is_short[stop] | loads.opens_run[stop]):
        stop += 1
    for index in range(len(storages)):
        storage = storages[index]
        level, size, water = storage.level, storage.size, storage.water
        for day in range(first, stop):
            if water >= 0:
                level = min(level + _caught(storage, waters.daily_inflow[water, day]), size)
            levels[day, index] = level
        storage.level = level
    return stop
