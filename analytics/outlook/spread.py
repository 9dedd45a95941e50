"""From the totals of a few traces to quantiles and chances.

The plain 10% quantile of five years is breached one time in four. So the next total is taken to
follow Student's t, as one more draw from a sample whose mean and deviation are both estimates.
It is fitted to a root of the totals, which evens out skew as a logarithm does, and also takes 0.

`totals` has the traces on its last axis, with NaN for one that is missing. It is the part of a
period that is not yet known: add the rest afterwards.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from analytics.core.arrays import Floats

FEWEST_TRACES = 3
"""With fewer, the answer is NaN."""

_TINY = 1e-12


def quantile(totals: Floats, probability: float) -> Floats:
    """The total that the future falls below with this probability: 0.1 gives the P90."""
    power, centre, scale, freedom = _fit(totals)
    score = scipy.special.stdtrit(freedom, probability)
    return np.asarray(np.maximum(centre + scale * score, 0) ** (1 / power))


def chance_below(totals: Floats, threshold: ArrayLike) -> Floats:
    """The inverse of `quantile`."""
    power, centre, scale, freedom = _fit(totals)
    root = np.maximum(threshold, 0) ** power
    # Traces that all equal the threshold do not fall below it, whatever the rounding.
    margin = root * (1 - _TINY) - centre
    chance = scipy.special.stdtr(freedom, margin / np.maximum(scale, _TINY**2))
    return np.asarray(np.where(root == 0, 0 * chance, chance))


def _fit(totals: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The power that is taken of the totals, and the centre, scale and freedom of their t."""
    totals = np.maximum(totals, 0)
    count = np.isfinite(totals).sum(axis=-1)
    count = np.where(count >= FEWEST_TRACES, count, np.nan)

    def mean(values: Floats) -> Floats:
        return np.asarray(np.nansum(values, axis=-1) / count)

    deviations = totals - mean(totals)[..., None]
    squares = deviations**2  # a third power of its own takes far longer
    skew = mean(squares * deviations) / np.maximum(mean(squares), _TINY) ** 1.5
    lowest = np.fmin.reduce(totals, axis=-1, initial=np.inf)
    power = _power(skew, lowest / np.maximum(mean(totals), _TINY))
    roots = totals ** power[..., None]
    centre = mean(roots)
    variance = mean((roots - centre[..., None]) ** 2) * count / (count - 1)
    return power, centre, np.sqrt(variance * (1 + 1 / count)), count - 1


def _power(skew: Floats, lowest_share: Floats) -> Floats:
    """A third for even totals, 1 for those that lean low, and a tenth for those that lean high.

    A high root would blow up an outage or a dry river. So the lean to the high side counts in full
    only where the lowest total is a quarter of the mean.
    """
    lean = np.where(skew > 0, np.minimum(skew, 1) * np.minimum(4 * lowest_share, 1), skew)
    return np.asarray(np.interp(lean, [-1, 0, 1], [1, 1 / 3, 1 / 10]))
