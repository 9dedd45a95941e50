"""The compiled loops that level a load with a reservoir.

It runs where the load is above a level, in MW, and shaves it down to that level as far as its
power allows. The level rises only after a step that ends full, and falls only after one that ends
empty. Energy is counted in MW-steps: one MW delivered for one step.
"""

from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats, Integers
from analytics.core.kernels import inner_kernel, lean_kernel, summing_kernel

_TOLERANCE = 1e-10
"""Energy within this share of the size from a bound counts as on the bound."""
_ROUNDING = 1e-14


class Horizons(NamedTuple):
    """A reservoir plant against one load, and its dispatch as it stands."""

    edges: Integers
    net_load_mw: Floats
    demand_mw: Floats
    river_mw: Floats
    """The must-run water that the turbines can take."""
    storable_mw: Floats
    river_fits_from_mw: Floats
    """For each horizon, the least added load at which demand takes all the must-run water."""
    # The rest is the kernel's to change.
    release_mw: Floats
    left_mw: Floats
    """The net load less the plant's output."""
    valid_from_mw: Floats
    """For each horizon, the least added load at which its release still holds."""
    openings: Floats
    least_closings: Floats
    """The water that each horizon would leave if it released all that it can use."""


class Workspace(NamedTuple):
    """Room for one horizon."""

    need_mw: Floats
    room_mw: Floats
    pins: Integers
    """The ends of the stretches that are still to be levelled, and then the water held at each."""
    closings: Floats


def workspace(steps: int) -> Workspace:
    need_mw, room_mw, closings = np.empty((3, steps))
    return Workspace(need_mw, room_mw, np.empty(steps, dtype=np.int64), closings)


@summing_kernel
def _energy_used(
    load_mw: Floats, level_mw: float, power_mw: Floats, charging_mw: float, efficiency: float
) -> tuple[float, float]:
    """The energy used to hold a level, and how much less each MW of a higher level would use.

    Output is at most `power_mw` in each step. Below the level, a store draws up to `charging_mw`
    and keeps the share `efficiency` of it. A reservoir has a `charging_mw` of zero.
    """
    used = slope = 0.0
    for step in range(len(load_mw)):
        above_mw = load_mw[step] - level_mw
        output_mw = min(max(above_mw, -charging_mw), power_mw[step])
        weight = 1.0 if above_mw >= 0 else efficiency
        used += weight * output_mw
        slope += weight if output_mw == above_mw else 0.0
    return used, slope


@lean_kernel
def level_that_uses(
    energy: float, load_mw: Floats, power_mw: Floats, charging_mw: float, efficiency: float
) -> float:
    """The one level that uses this much energy over all the steps, whatever the size.

    The energy used is piecewise linear in the level, so Newton's method lands on the answer from
    the right piece. Where its step would leave the bracket, the bracket is halved instead.
    """
    low_mw, high_mw, total = np.inf, -np.inf, 0.0
    for step in range(len(load_mw)):
        low_mw = min(low_mw, load_mw[step] - power_mw[step])
        high_mw = max(high_mw, load_mw[step] + charging_mw)
        total += load_mw[step]
    precision_mw = _ROUNDING * max(abs(low_mw), abs(high_mw))
    level_mw = min(max((total - energy) / len(load_mw), low_mw), high_mw)
    while high_mw - low_mw > precision_mw:
        used, slope = _energy_used(load_mw, level_mw, power_mw, charging_mw, efficiency)
        if abs(used - energy) <= precision_mw * max(slope, 1.0):
            break
        low_mw, high_mw = (level_mw, high_mw) if used > energy else (low_mw, level_mw)
        newton_mw = level_mw + (used - energy) / slope if slope else np.inf
        level_mw = newton_mw if low_mw < newton_mw < high_mw else (low_mw + high_mw) / 2
    return level_mw


@lean_kernel
def level_horizons(
    horizons: Horizons,
    added_mw: float,
    capacity_mw: float,
    target: float,
    size: float,
    work: Workspace,
) -> None:
    """Solve each horizon whose release does not hold with this much load added.

    A horizon opens on `target`, unless the one before cannot use enough water to end there.
    """
    held = target
    for horizon in range(len(horizons.openings)):
        held = opening = max(held, target)
        has_moved = abs(opening - horizons.openings[horizon]) > _ROUNDING * size
        if not has_moved and added_mw >= horizons.valid_from_mw[horizon]:
            held = horizons.least_closings[horizon]
            continue
        steps = slice(horizons.edges[horizon], horizons.edges[horizon + 1])
        net_mw, left_mw = horizons.net_load_mw[steps], horizons.left_mw[steps]
        river_mw, demand_mw = horizons.river_mw[steps], horizons.demand_mw[steps]
        inflow_mw, release_mw = horizons.storable_mw[steps], horizons.release_mw[steps]
        for step in range(len(net_mw)):
            must_run_mw = min(river_mw[step], max(demand_mw[step] + added_mw, 0.0))
            left_mw[step] = net_mw[step] - must_run_mw
            need_mw = work.need_mw[step] = left_mw[step] + added_mw
            room_mw = work.room_mw[step] = capacity_mw - must_run_mw
            held = min(max(held + (inflow_mw[step] - min(max(need_mw, 0.0), room_mw)), 0.0), size)
        lowest_mw = _level_horizon(inflow_mw, opening, target, size, work, release_mw)
        for step in range(len(net_mw)):
            left_mw[step] -= release_mw[step]
        from_mw = max(added_mw - lowest_mw, horizons.river_fits_from_mw[horizon])
        horizons.valid_from_mw[horizon] = from_mw if from_mw <= added_mw else np.inf
        horizons.openings[horizon], horizons.least_closings[horizon] = opening, held


@inner_kernel
def _level_horizon(
    inflow_mw: Floats,
    opening: float,
    target: float,
    size: float,
    work: Workspace,
    release_mw: Floats,
) -> float:
    """Fill `release_mw`, and return the lowest level that the horizon is shaved to.

    The water held follows Castro et al., equations 12 and 13, with spill: E(t) = E(t-1) + inflow
    - release - spill, in MW-steps. A stretch is first levelled as if E had no bounds. If E then
    leaves 0 to `size` (equation 14), it is pinned to the bound where it is furthest outside, and
    the stretches before and after that step are levelled again.
    """
    lowest_mw, start, waiting = np.inf, 0, 1
    work.pins[0], work.closings[0] = len(inflow_mw), target
    while waiting:
        stop, closing = work.pins[waiting - 1], work.closings[waiting - 1]
        inflow, release = inflow_mw[start:stop], release_mw[start:stop]
        water = 0.0
        for step in range(len(inflow)):
            water += inflow[step]
        water = max(opening - closing + water, 0.0)
        need, room = work.need_mw[start:stop], work.room_mw[start:stop]
        spill_mw, level_mw = _shave(need, room, water, release)
        held, furthest, pin, bound = opening, (0.5 + _TOLERANCE) * size, stop, 0.0
        for step in range(len(inflow) - 1):
            held += inflow[step] - release[step] - spill_mw
            if abs(held - size / 2) > furthest:
                furthest, pin = abs(held - size / 2), start + step + 1
                bound = size if held > size else 0.0
        if pin < stop:
            work.pins[waiting], work.closings[waiting] = pin, bound
            waiting += 1
        else:
            lowest_mw, start, opening = min(lowest_mw, level_mw), stop, closing
            waiting -= 1
    return lowest_mw


@inner_kernel
def _shave(
    need_mw: Floats, room_mw: Floats, water: float, release_mw: Floats
) -> tuple[float, float]:
    """Fill `release_mw` from this much water. Returns the spill in each step, and the level.

    With water to spare, the level is the highest at which the turbines would run flat out.
    """
    surplus = water - _energy_used(need_mw, 0.0, room_mw, 0.0, 1.0)[0]
    level_mw = level_that_uses(water, need_mw, room_mw, 0.0, 1.0) if surplus < 0 else 0.0
    for step in range(len(need_mw)):
        release_mw[step] = min(max(need_mw[step] - level_mw, 0.0), room_mw[step])
    if surplus < 0:
        return 0.0, level_mw
    level_mw = np.inf
    for step in range(len(need_mw)):
        level_mw = min(level_mw, need_mw[step] - room_mw[step])
    return surplus / len(need_mw), level_mw
