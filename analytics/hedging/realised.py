"""Risk as it turned out, with intervals that take each year as one observation."""

import numpy as np
import scipy

from analytics.core.arrays import Floats
from analytics.hedging.risk import Estimate

MIN_YEARS = 3


def realised_reduction(squares: Floats, baseline: Floats) -> Estimate:
    """1 - √(Σ squares / Σ baseline), from each year's sum of squared surprises.

    The months of a year are alike, so the interval is a jackknife over years of the ratio's
    logarithm, with Student's t. NaN where the baseline has no risk, or the years are too few.
    """
    if not baseline.sum() > 0:
        return Estimate(*np.full(3, np.nan))
    ratio = np.sqrt(squares.sum() / baseline.sum())
    others = np.array([squares.sum() - squares, baseline.sum() - baseline])
    years, factor = len(squares), np.nan
    if years >= MIN_YEARS and ratio == 0:
        factor = 1.0
    elif years >= MIN_YEARS and (others > 0).all():
        error = np.sqrt((years - 1) * np.var(0.5 * np.log(others[0] / others[1])))
        factor = np.exp(scipy.special.stdtrit(years - 1, 0.975) * error)
    return Estimate(1 - ratio, 1 - ratio * factor, 1 - ratio / factor)
