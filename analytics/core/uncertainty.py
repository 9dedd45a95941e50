"""What the bootstraps share. Each method decides what it resamples, and from which stream."""

import numpy as np
import scipy

from analytics.core.arrays import Floats

ENDS = ("", "_low", "_high")
"""What follows a column's name for an estimate, and for the two ends of its interval."""
PERCENTILES_95 = (0.025, 0.975)


def resampled_counts(stream: np.random.Generator, blocks: int, resamples: int) -> Floats:
    """Resamples × blocks: how often a record drawn with replacement holds each, such as a year."""
    return stream.multinomial(blocks, np.full(blocks, 1 / blocks), resamples).astype(float)


def percentile_interval(resampled: Floats, axis: int = 0) -> Floats:
    """The low and the high end of the middle 95% along `axis`, as two rows."""
    return np.asarray(np.quantile(resampled, PERCENTILES_95, axis=axis))


def student_half_width(resampled: Floats, blocks: int) -> float:
    """Half the width of a 95% interval: t × √(n / (n - 1)) × the resamples' deviation.

    Percentiles of n resampled blocks are too narrow where n is small. The root undoes the
    bootstrap's low variance, and Student's t allows for that variance being estimated.
    """
    widening = scipy.special.stdtrit(blocks - 1, PERCENTILES_95[1]) * np.sqrt(blocks / (blocks - 1))
    return float(widening * resampled.std(ddof=1))


def holding(value: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """An estimate with its interval, widened where need be to hold it."""
    return value, np.minimum(low, value), np.maximum(high, value)
