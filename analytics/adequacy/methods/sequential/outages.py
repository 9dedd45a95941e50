"""The kernel that draws histories of outages.

Each unit holds a number drawn evenly from 0 to 1, which it draws again at random times. It is out
while that number is below its forced outage rate, and derated in the band just above. With a steady
rate this is the usual two-state Markov chain. With a rate that follows the temperature, the chance
of being out still equals the rate in every step, as the exact method has it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.kernels import inner_kernel, lean_kernel

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Units(NamedTuple):
    """Everything that can fail, with an entry a unit."""

    key: NDArray[np.uint64]
    """Seeds its draws, so that they do not depend on what other units there are."""
    row: Integers
    """The row of availability from which its outages are taken."""
    capacity: Floats
    derated_by: Floats
    derated_rate: Floats
    renewal: Floats
    """The chance, in each step, that its number is drawn again."""
    varies: Booleans
    """Whether its rating or its outage rate differs between regimes."""
    exposed: Floats
    """The number above which it is safe at all times."""
    outage_rates: Floats
    """Units × regimes; likewise `ratings`."""
    ratings: Floats


@inner_kernel
def _scrambled(state: np.uint64) -> np.uint64:
    """The output function of SplitMix64, whose streams cost nothing to start."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inner_kernel
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """The next state, and a number in [0, 1)."""
    state += _GOLDEN
    return state, float(np.int64(_scrambled(state) >> np.uint64(11))) * 2.0**-53


@inner_kernel
def _steps_per_log(chance: float) -> float:
    """Turns the logarithm of a uniform number into a wait for an event of that chance a step."""
    return 1 / math.log1p(-chance) if chance < 1 else 0.0


@inner_kernel
def _subtract_unit(
    units: Units, unit: int, state: np.uint64, regime_of_step: Integers, available: Floats
) -> None:
    steps, rates, ratings = len(available), units.outage_rates[unit], units.ratings[unit]
    capacity, derated_by = units.capacity[unit], units.derated_by[unit]
    derated_rate, varies = units.derated_rate[unit], units.varies[unit]
    exposed = units.exposed[unit]
    safe_scale = _steps_per_log(units.renewal[unit] * exposed)
    held_scale = _steps_per_log(units.renewal[unit])
    start = 0
    while True:
        state, number = _uniform(state)
        if number >= exposed:
            wait = math.log((1 - number) / (1 - exposed)) * safe_scale
            start += 1 + int(min(wait, steps))
            state, number = _uniform(state)
            number *= exposed
        if start >= steps:
            return
        stop = start + 1
        if held_scale:
            state, other = _uniform(state)
            stop = min(stop + int(min(math.log(1 - other) * held_scale, steps)), steps)
        if varies:
            for step in range(start, stop):
                regime = regime_of_step[step]
                if number < rates[regime] + derated_rate:
                    lost = capacity if number < rates[regime] else derated_by
                    available[step] -= lost * ratings[regime]
        else:
            lost = (capacity if number < rates[0] else derated_by) * ratings[0]
            for step in range(np.uint64(start), np.uint64(stop)):
                available[step] -= lost
        start = stop


@lean_kernel
def subtract_outages(
    units: Units, regime_of_step: Integers, first_pass: int, available: Floats
) -> None:
    """`available` is passes × rows × steps. `regime_of_step` has a row for each region."""
    for place in range(len(available)):
        for unit in range(len(units.key)):
            state = _scrambled(units.key[unit] + _scrambled(np.uint64(first_pass + place)))
            row = units.row[unit]
            regimes = regime_of_step[min(row, len(regime_of_step) - 1)]
            _subtract_unit(units, unit, state, regimes, available[place, row])
