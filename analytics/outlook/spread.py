"""From the totals of a few traces to quantiles and chances.

The plain 10% quantile of five years is breached one time in four. So the next total is taken to
follow Student's t, as one more draw from a sample whose mean and deviation are both estimates.
It is fitted to cube roots, which even out skew as logarithms do, and also take a total of 0.

`totals` has the traces on its last axis, with NaN for one that is missing. It is the part of a
period that is not yet known: add the rest afterwards.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from analytics.core.arrays import Floats

FEWEST_TRACES = 3
"""With fewer, the answer is NaN."""


def quantile(totals: Floats, probability: float) -> Floats:
    """The total that the future falls below with this probability: 0.1 gives the P90."""
    centre, scale, freedom = _fit(totals)
    return np.asarray(np.maximum((centre + scale * stdtrit(freedom, probability)) ** 3, 0))


def chance_below(totals: Floats, threshold: ArrayLike) -> Floats:
    """The inverse of `quantile`."""
    centre, scale, freedom = _fit(totals)
    root = np.cbrt(threshold)
    chance = stdtr(freedom, (root - centre) / np.maximum(scale, 1e-12))
    return np.where(root <= 0, 0 * chance, chance)


def _fit(totals: Floats) -> tuple[Floats, Floats, Floats]:
    roots = np.cbrt(totals)
    count = np.isfinite(roots).sum(axis=-1)
    count = np.where(count >= FEWEST_TRACES, count, np.nan)
    centre = np.nansum(roots, axis=-1) / count
    variance = np.nansum((roots - centre[..., None]) ** 2, axis=-1) / (count - 1)
    return centre, np.sqrt(variance * (1 + 1 / count)), count - 1
