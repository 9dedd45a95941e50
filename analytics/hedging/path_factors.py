"""The factors of each simulated year, and their averages over paths.

Paths run along the first axis, and are added in turn so that no sum depends on the size of a chunk.
Products over days are in float32; eigenproblems and sums over paths are in float64.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats
from analytics.hedging.factors import Factors, leading_components
from analytics.hedging.simulation import Singles

_LEAST_VARIANCE = 1e-14
_PRECISION = 1e-9
"""Of an eigenvalue, as a share of their sum; finer than float32 gives the covariance."""


@dataclass
class RunningMoments:
    """The mean and deviation of arrays that are too many to keep.

    The sums are of departures from the first array, which keeps their squares precise.
    """

    count: int = 0
    _first: Floats = field(default_factory=lambda: np.zeros(1))
    _sum: Floats = field(default_factory=lambda: np.zeros(1))
    _squares: Floats = field(default_factory=lambda: np.zeros(1))

    def add(self, paths: Floats) -> None:
        if not self.count:
            self._first = paths[0]
        self.count += len(paths)
        departures = paths - self._first
        self._sum = sum(departures, start=self._sum)
        self._squares = sum(departures**2, start=self._squares)

    @property
    def mean(self) -> Floats:
        return self._first + self._sum / self.count

    @property
    def sd(self) -> Floats:
        squares = np.maximum(self._squares - self._sum**2 / self.count, 0)
        return np.asarray(np.sqrt(squares / (self.count - 1)))


class PathFactors(NamedTuple):
    """Each path's principal components, in the order and with the signs of the record's."""

    centred: Singles
    """The logits, as paths × days × assets."""
    vectors: Floats
    """Paths × assets × factors."""
    variances: Floats
    """Paths × factors."""
    total_variances: Floats

    @classmethod
    def of(cls, logits: Singles, record: Factors) -> "PathFactors":
        """From paths × days × simulated assets."""
        from scipy.optimize import linear_sum_assignment

        centred = centre(logits.take(record.columns, axis=2))
        covariances = (centred.mT @ centred).astype(float) / centred.shape[1]
        totals = np.maximum(covariances.trace(axis1=1, axis2=2), _LEAST_VARIANCE)
        components = [
            leading_components(covariance, record.count.used, _PRECISION * total)
            for covariance, total in zip(covariances, totals, strict=True)
        ]
        variances, vectors = map(np.array, zip(*components, strict=True))
        unlike = -np.abs(record.vectors.T @ vectors)
        orders = np.array([linear_sum_assignment(costs)[1] for costs in unlike])
        vectors = np.take_along_axis(vectors, orders[:, None], axis=2)
        vectors *= np.copysign(1, np.sum(record.vectors * vectors, axis=1, keepdims=True))
        variances = np.maximum(np.take_along_axis(variances, orders, axis=1), _LEAST_VARIANCE)
        return cls(centred, vectors, variances, totals)

    def loadings(self) -> Floats:
        """Paths × assets × factors: the change of a logit with one deviation of a factor."""
        return np.asarray(self.vectors * np.sqrt(self.variances)[:, None])

    def scores(self) -> Singles:
        """Paths × days × factors, uncorrelated, with mean 0 and variance 1 on each path."""
        return self.centred @ (self.vectors / np.sqrt(self.variances)[:, None]).astype(np.float32)


@dataclass
class FactorStructure:
    """What the factors explain, and their loadings, over the paths seen so far."""

    factors: Factors
    loadings: RunningMoments = field(default_factory=RunningMoments)
    _explained: list[Floats] = field(default_factory=list)

    def observe(self, logits: Singles, _: Singles) -> Singles:
        """Take in a chunk of paths, and return its daily factor indexes."""
        paths = PathFactors.of(logits, self.factors)
        self.loadings.add(paths.loadings())
        self._explained.append(paths.variances / paths.total_variances[:, None])
        return self.factors.path_indexes(logits)

    @property
    def explained(self) -> Floats:
        """Shares of variance as paths × factors, greatest first on each path, as in Table 1."""
        return np.sort(np.vstack(self._explained), axis=1)[:, ::-1]


def centre(paths: Singles) -> Singles:
    """Take each column's mean over a path's days away, in place."""
    # A product sums short rows several times faster than `mean` does.
    days = paths.shape[1]
    paths -= np.full((1, days), 1 / days, dtype=np.float32) @ paths
    return paths
