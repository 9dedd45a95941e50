"""The compiled loops that level a load with a store, by the rule and units of `levelling`."""

from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats
from analytics.core.kernels import inlined_kernel, inner_kernel, lean_kernel

_SAME_LOAD_MW = 1e-10
_ONE = np.uint64(1)
"""numba tests each signed index for a count from the end. Unsigned ones spare a loop that time."""


class Workspace(NamedTuple):
    """Room for `level_store`."""

    empty_mw: Floats
    """The level at which each step ends just empty; likewise `full_mw`."""
    full_mw: Floats
    knots: Floats
    bends: Floats


def workspace(steps: int) -> Workspace:
    return Workspace(*np.empty((2, steps)), *np.empty((2, 8 * steps + 2)))


@lean_kernel
def level_store(
    load_mw: Floats,
    level_mw: float,
    power_mw: float,
    size: float,
    efficiency: float,
    work: Workspace,
    output_mw: Floats,
) -> None:
    """Fill in a store's output over a year that ends with the energy that it began with.

    The year is a circle. It is cut where a store of unlimited size, which holds the load at
    `level_mw`, would be fullest, since the real store is full there. Going back from the cut, each
    step keeps the level of the step after it, unless that would leave the store below empty or
    above full.
    """
    steps = len(load_mw)
    held, most, least, cut = 0.0, 0.0, 0.0, np.int64(0)
    for step in range(steps):
        output_mw[step] = min(max(load_mw[step] - level_mw, -power_mw), power_mw)
        held -= max(output_mw[step], efficiency * output_mw[step])
        least = min(least, held)
        if held > most:
            most, cut = held, np.int64(step + 1)
    if most - least <= size:
        return
    _find_empty_and_full_levels(load_mw, cut, power_mw, size, efficiency, work)
    level_mw = np.inf  # so that the last step ends full
    for step in range(cut - 1, cut - 1 - steps, -1):
        level_mw = min(max(level_mw, work.empty_mw[step]), work.full_mw[step])
        output_mw[step] = min(max(load_mw[step] - level_mw, -power_mw), power_mw)


@inner_kernel
def _find_empty_and_full_levels(
    load_mw: Floats, cut: np.int64, power_mw: float, size: float, efficiency: float, work: Workspace
) -> None:
    """The levels at which each step ends just empty and just full, if step `cut` opens full.

    The energy held after a step is a rising, piecewise linear function of that step's level:
    f(t) = clip(f(t-1) + gain(t), 0, size). It is kept as `knots[first:last]`, the levels at which
    it bends, in order, and `bends`, the change of slope at each. A step's gain adds three knots,
    and the clip replaces those beyond each bound with one. Steps in a row with one load, as hydro
    leaves them, share a level, and so are taken together at the last of them.
    """
    empty_mw, full_mw, knots, bends = work
    first = last = 4 * len(load_mw) + 1
    least = size  # what is held at the lowest levels; at the highest it is always `size`
    count = 0
    for step in range(cut - len(load_mw), cut):  # negative steps count from the end of the year
        load, count = load_mw[step], count + 1
        empty_mw[step], full_mw[step] = -np.inf, np.inf
        if step + 1 < cut and abs(load_mw[step + 1] - load) <= _SAME_LOAD_MW:
            continue
        first, last = _insert(knots, bends, first, last, load, count * (efficiency - 1))
        first, last = _insert(knots, bends, first, last, load - power_mw, count * 1.0)
        first, last = _insert(knots, bends, first, last, load + power_mw, count * -efficiency)
        least -= count * power_mw
        if least < 0:
            first = _clip_end(knots, bends, first, last - 1, -least)
            empty_mw[step], least = knots[first], 0.0
        last = _clip_end(knots, bends, last - 1, first, count * efficiency * power_mw) + 1
        full_mw[step], count = knots[last - 1], 0


@inlined_kernel
def _insert(
    knots: Floats, bends: Floats, first: int, last: int, knot: float, bend: float
) -> tuple[int, int]:
    """Put a knot in its place, moving whichever half it falls in. Returns the new range."""
    if first < last and knot < knots[(first + last) // 2]:
        first -= 1
        place = np.uint64(first)
        while knots[place + _ONE] < knot:
            knots[place], bends[place] = knots[place + _ONE], bends[place + _ONE]
            place += _ONE
    else:
        place, last = np.uint64(last), last + 1
        while place > np.uint64(first) and knots[place - _ONE] > knot:
            knots[place], bends[place] = knots[place - _ONE], bends[place - _ONE]
            place -= _ONE
    knots[place], bends[place] = knot, bend
    return first, last


@inlined_kernel
def _clip_end(knots: Floats, bends: Floats, end: int, other_end: int, excess: float) -> int:
    """Cut `excess` energy off one end of the function. Returns the place of its new end knot."""
    inward = 1 if end < other_end else -1
    slope = inward * bends[end]
    while True:
        gap_mw = inward * (knots[end + inward] - knots[end])
        if slope * gap_mw >= excess or end + inward == other_end:
            break
        excess -= slope * gap_mw
        end += inward
        slope += inward * bends[end]
    knots[end] += inward * (excess / slope if slope * gap_mw > excess else gap_mw)
    bends[end] = inward * slope
    return end
