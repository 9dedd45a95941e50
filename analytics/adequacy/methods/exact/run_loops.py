"""The compiled loops that cut a load into runs, and pair the runs of two loads."""

import numpy as np

from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.kernels import lean_kernel

_SAME_LOAD_MW = 1e-9
_ONE = np.uint64(1)
"""numba tests each signed index for a count from the end. Unsigned ones spare a loop that time."""

Side = tuple[Integers, Floats, float]
"""The edges of a load's runs, the peak of each, and the peak that is still safe."""


@lean_kernel
def mark_changes(load_mw: Floats, opens_run: Booleans) -> None:
    for step in range(len(load_mw) - 1):
        opens_run[step + 1] |= abs(load_mw[step + 1] - load_mw[step]) > _SAME_LOAD_MW


@lean_kernel
def pair_risky_runs(
    low: Side, high: Side, stretches: Integers, rises_mw: tuple[float, float], pairs: Integers
) -> np.int64:
    """List the runs that two loads share, within the stretches, in which either is not safe.

    The rows of `pairs` get each one's first step, its length, and its place in each load. Returns
    their number, or -1 once the rise from one peak to the other lies outside `rises_mw`.
    """
    low_edges, low_mw, low_safe_mw = low
    high_edges, high_mw, high_safe_mw = high
    in_low = in_high = count = np.uint64(0)
    for stretch in range(len(stretches)):
        step, stop = stretches[stretch, 0], stretches[stretch, 1]
        while low_edges[in_low] < step:
            in_low += _ONE
        while high_edges[in_high] < step:
            in_high += _ONE
        while step < stop:
            low_end, high_end = low_edges[in_low + _ONE], high_edges[in_high + _ONE]
            end, rise_mw = min(low_end, high_end), high_mw[in_high] - low_mw[in_low]
            is_risky = (low_mw[in_low] > low_safe_mw) | (high_mw[in_high] > high_safe_mw)
            if is_risky & ((rise_mw < rises_mw[0]) | (rise_mw > rises_mw[1])):
                return np.int64(-1)
            # The next run overwrites this one unless it is kept: a branch is slower.
            pairs[0, count], pairs[1, count] = step, end - step
            pairs[2, count], pairs[3, count] = in_low, in_high
            count += np.uint64(is_risky)
            in_low += np.uint64(low_end <= high_end)
            in_high += np.uint64(high_end <= low_end)
            step = end
    return np.int64(count)
