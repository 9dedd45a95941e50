"""The distribution of one source's yearly energy: normal, lognormal or gamma."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import scipy

from analytics.core.arrays import Floats

MarginFamily = Literal["normal", "lognormal", "gamma"]
MARGINS: tuple[MarginFamily, ...] = get_args(MarginFamily)

LARGEST_SCORE = 8.0
"""Normal scores are cut off here, at a chance of 6e-16."""
_TINY = 1e-300


@dataclass(frozen=True)
class Marginal:
    """The parameters are numbers, or columns with a row for each draw of a bootstrap."""

    family: MarginFamily
    mean: Floats | float
    spread: Floats | float
    """σ of a lognormal; otherwise the standard deviation over the mean."""

    def relative_at(self, score: Floats | float) -> Floats:
        """The energy at a normal score, as a share of the mean."""
        if self.family == "normal":
            return np.asarray(1 + self.spread * score)
        if self.family == "lognormal":
            return np.asarray(np.exp(self.spread * (score - self.spread / 2)))
        shape = self.spread**-2
        return np.asarray(scipy.special.gammaincinv(shape, scipy.special.ndtr(score)) / shape)

    def score_at(self, relative: Floats) -> Floats:
        """The inverse of `relative_at`."""
        if self.family == "normal":
            score = (relative - 1) / self.spread
        elif self.family == "lognormal":
            score = np.log(np.maximum(relative, _TINY)) / self.spread + self.spread / 2
        else:
            shape = self.spread**-2
            score = scipy.special.ndtri(
                scipy.special.gammainc(shape, shape * np.maximum(relative, 0))
            )
        return np.asarray(np.clip(score, -LARGEST_SCORE, LARGEST_SCORE))

    def scores(self, energy: Floats) -> Floats:
        return self.score_at(energy / self.mean)

    def log_density(self, energy: Floats) -> Floats:
        relative, spread = energy / self.mean, self.spread
        if self.family == "normal":
            density = scipy.stats.norm.logpdf(relative, 1, spread)
        elif self.family == "lognormal":
            density = scipy.stats.lognorm.logpdf(relative, spread, scale=np.exp(-(spread**2) / 2))
        else:
            density = scipy.stats.gamma.logpdf(relative, spread**-2, scale=spread**2)
        return np.asarray(density - np.log(self.mean))

    def parameters(self) -> dict[str, float]:
        """Under the names that its family usually has."""
        mean, spread = float(self.mean), float(self.spread)
        deviation = np.sqrt(np.expm1(spread**2)) if self.family == "lognormal" else spread
        own = {
            "lognormal": {"mu": np.log(mean) - spread**2 / 2, "sigma": spread},
            "gamma": {"shape": spread**-2},
        }
        return {"mean_mwh": mean, "sd_mwh": mean * deviation, **own.get(self.family, {})}


def lognormal(mu: float, sigma: float) -> Marginal:
    return Marginal("lognormal", float(np.exp(mu + sigma**2 / 2)), sigma)


def fit_margins(energy: Floats) -> list[tuple[Marginal, float]]:
    """Each family by maximum likelihood, with its log-likelihood.

    Only the normal allows a year of no energy.
    """
    mean = float(energy.mean())
    margins = [Marginal("normal", mean, float(energy.std()) / mean)]
    if energy.min() > 0:
        logs = np.log(energy)
        margins.append(lognormal(float(logs.mean()), float(logs.std())))
        margins.append(
            Marginal("gamma", mean, scipy.stats.gamma.fit(energy / mean, floc=0)[0] ** -0.5)
        )
    return [(margin, float(margin.log_density(energy).sum())) for margin in margins]
