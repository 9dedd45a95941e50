"""Risk curves: the storage from which a given share of the traces run dry."""

import math

import numpy as np

from analytics.core.arrays import Floats

PROBABILITIES = (0.01, 0.04, 0.1)


def required_mwh(drawdown_mwh: Floats, usable_mwh: float) -> Floats:
    """The usable water that a trace needs at the start of each step, to last to its end.

    It is required = max(0, required + use - inflow), going back from the end. Where a later step
    needs more than the lake holds, no level is enough, and that larger need is given.
    """
    to_the_end = np.append(0, np.cumsum(drawdown_mwh[::-1]))
    required = (to_the_end - np.minimum.accumulate(to_the_end))[1:]
    largest = np.maximum.accumulate(required)
    return np.asarray(np.where(largest > usable_mwh, largest, required)[::-1])


def traces_needed(probability: float) -> int:
    """The driest of n traces is exceeded with a chance of 1 / (n + 1)."""
    return math.ceil(round(1 / probability, 6)) - 1


def risk_curves(required: Floats) -> dict[float, Floats]:
    """From traces × days, each curve that there are enough traces for, by Weibull's position."""
    return {
        probability: np.quantile(required, 1 - probability, axis=0, method="weibull")
        for probability in PROBABILITIES
        if len(required) >= traces_needed(probability)
    }
