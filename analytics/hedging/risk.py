"""Positions and risk from a sample of revenue, each with its Monte Carlo error.

Paths run along the first axis. Errors come from each path's influence on the estimate, so they
do not assume that revenue is normal.
"""

from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats

Z_95 = 1.959964

_ROUNDING = 1e-10
"""A deviation below this share of the mean is rounding error."""


class Estimate(NamedTuple):
    """Values with their 95% intervals. NaN where there is none."""

    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def around(cls, value: Floats, error: Floats) -> "Estimate":
        return cls(value, value - Z_95 * error, value + Z_95 * error)

    @classmethod
    def without_interval(cls, value: Floats) -> "Estimate":
        return cls.around(value, np.full_like(value, np.nan))

    def row(self, index: int) -> "Estimate":
        return Estimate(*(part[index] for part in self))

    def columns(self, name: str) -> dict[str, Floats]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


class Moments(NamedTuple):
    """The moments of each column of a sample."""

    mean: Floats
    sd: Floats
    influence: Floats
    """Of each path on the logarithm of the deviation."""

    @classmethod
    def of(cls, sample: Floats) -> "Moments":
        mean = sample.mean(axis=0)
        # In place, as a fresh array of this size costs more than the arithmetic.
        influence = sample - mean
        variance = np.square(influence, out=influence).mean(axis=0)
        varies = variance > (_ROUNDING * mean) ** 2
        influence -= variance
        influence *= 0.5 / np.where(varies, variance, np.inf)
        return cls(mean, np.sqrt(variance * varies * len(sample) / (len(sample) - 1)), influence)

    def mean_estimate(self) -> Estimate:
        return Estimate.around(self.mean, self.sd / np.sqrt(len(self.influence)))

    def sd_estimate(self) -> Estimate:
        factor = _interval_factor(self.influence)
        return Estimate(self.sd, self.sd / factor, self.sd * factor)

    def reduction_from(self, unhedged: "Moments") -> Estimate:
        """The risk reduction RR = 1 - σ / σ unhedged, on the same paths.

        Thomaidis et al., equation 8. Both deviations are of revenue in one unit, so RR is a share.
        """
        ratio = self.sd / np.where(unhedged.sd > 0, unhedged.sd, np.nan)
        factor = _interval_factor(self.influence - unhedged.influence)
        return Estimate(1 - ratio, 1 - ratio * factor, 1 - ratio / factor)


def min_variance_positions(payoffs: Floats, revenue: Floats) -> Estimate:
    """The minimum-variance hedge γ = -Cov(C, C)⁻¹ Cov(C, R), as contracts × subjects.

    Thomaidis et al., equation 4. C is `payoffs`, in money per contract, and R is `revenue`, in
    money per MW. So γ is in contracts per MW, and a negative one is sold.
    """
    payoffs, revenue = payoffs - payoffs.mean(axis=0), revenue - revenue.mean(axis=0)
    projection = np.linalg.pinv(payoffs)
    positions = -projection @ revenue
    hedged = revenue + payoffs @ positions
    return Estimate.around(positions, np.sqrt(projection**2 @ hedged**2))


def _interval_factor(influence: Floats) -> Floats:
    error = np.sqrt(np.einsum("ps,ps->s", influence, influence)) / len(influence)
    return np.asarray(np.exp(Z_95 * error))
