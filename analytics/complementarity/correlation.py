"""Correlations of every pair, with a block bootstrap that works on each block's moments."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from analytics.complementarity.settings import Method
from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.seeds import random_stream
from analytics.core.uncertainty import holding, resampled_counts

Interval = tuple[float | None, float | None, float | None]
"""An estimate, and the low and high ends of its interval."""

_DIGITS = 11
"""Averaging leaves noise beyond these, which must neither break a tie nor pass for variation."""
_PLACE_BITS = 26
"""What those digits leave of an integer: enough for the hours of 7,000 years."""
_LEAST_VARIANCE = 1e-12


def is_constant(values: Floats) -> Booleans:
    """For each row."""
    return np.asarray(np.ptp(values, axis=1) <= 10.0**-_DIGITS * np.abs(values).max(axis=1))


def scores(values: Floats, method: Method) -> Floats:
    """Rows, or their ranks, at mean 0 and variance 1. No row may be constant."""
    if method == "spearman":
        values = np.array([_ranks(row) for row in values])
    centred = values - values.mean(axis=1, keepdims=True)
    centred /= np.sqrt(np.vecdot(centred, centred) / centred.shape[1])[:, None]
    return np.asarray(centred)


def _ranks(values: Floats) -> Floats:
    """Values that agree to `_DIGITS` share their mean rank."""
    # Each value carries its place in its low bits, as sorting is far quicker than `argsort`.
    keys = np.rint(values / np.abs(values).max() * 10.0**_DIGITS).astype(np.int64) << _PLACE_BITS
    keys += np.arange(len(keys))
    keys.sort()
    ordered, order = keys >> _PLACE_BITS, keys & (2**_PLACE_BITS - 1)
    bounds = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    ranks = np.empty(len(values))
    ranks[order] = np.repeat((bounds[:-1] + bounds[1:] + 1) / 2, np.diff(bounds))
    return ranks


def correlation_matrix(scored: Floats) -> Floats:
    """Cov(x, y) / (σx σy) for each pair of rows of `scores`, from -1 to 1.

    Canales et al., equation 1 (Pearson), or equation 2 (Spearman) where the scores are of ranks.
    """
    return np.asarray(np.clip(scored @ scored.T / scored.shape[1], -1, 1))


def pair_correlations(scored: Floats) -> Floats:
    """In the order of `itertools.combinations`."""
    return np.asarray(correlation_matrix(scored)[np.triu_indices(len(scored), 1)])


@dataclass(frozen=True)
class Correlations:
    """Row 0 of `values` has each pair's correlation, and each later row that of a resample."""

    values: Floats
    blocks: int = 0

    def intervals(self, statistic: Floats) -> list[Interval]:
        """For each column of a statistic that was computed from `values` row by row."""
        table = statistic.reshape(len(self.values), -1)
        draws = table[1:][np.isfinite(table[1:]).all(axis=1)]
        if not len(draws) or np.isnan(table[0]).any():
            return [(None if np.isnan(value) else value, None, None) for value in table[0].tolist()]
        low, high = np.quantile(draws, [self._tail, 1 - self._tail], axis=0)
        return list(zip(*(column.tolist() for column in holding(table[0], low, high)), strict=True))

    @property
    def _tail(self) -> float:
        """Plain percentiles of few blocks are too narrow, so they are widened to Student's t."""
        freedom = self.blocks - 1
        width = scipy.special.stdtrit(freedom, 0.025) * np.sqrt(self.blocks / freedom)
        return float(scipy.special.ndtr(width))


@dataclass
class Bootstrap:
    seed: int
    resamples: int
    _counts: dict[int, Floats] = field(default_factory=dict)

    def correlate(self, scored: Floats, block_of: Integers | None) -> Correlations:
        """`block_of` numbers each period's block, in rising order. Without it nothing is drawn."""
        estimate = pair_correlations(scored)[None]
        if block_of is None:
            return Correlations(estimate)
        blocks = np.split(scored, np.flatnonzero(block_of[1:] != block_of[:-1]) + 1, axis=1)
        sums = np.array([_sums_of_products(block) for block in blocks])
        drawn = _from_sums(np.tensordot(self.counts(len(blocks)), sums, 1))
        return Correlations(np.vstack([estimate, drawn]), len(blocks))

    def counts(self, blocks: int) -> Floats:
        """How often each resample holds each block. Groups share them, so one moves no other."""
        if blocks not in self._counts:
            stream = random_stream(self.seed, "complementarity", str(blocks))
            self._counts[blocks] = resampled_counts(stream, blocks, self.resamples)
        return self._counts[blocks]


def _sums_of_products(block: Floats) -> Floats:
    """Of each pair of rows, after a last row of ones is added."""
    sums = np.empty((len(block) + 1, len(block) + 1))
    sums[:-1, :-1] = np.vecdot(block[:, None], block)
    sums[-1, :-1] = sums[:-1, -1] = block.sum(axis=1)
    sums[-1, -1] = block.shape[1]
    return sums


def _from_sums(sums: Floats) -> Floats:
    """Correlations from sums of products, whose last series is all ones. NaN for a constant."""
    moments = sums / sums[:, -1:, -1:]
    mean = moments[:, -1, :-1]
    variance = np.diagonal(moments, axis1=1, axis2=2)[:, :-1] - mean**2
    deviation = np.sqrt(np.where(variance > _LEAST_VARIANCE, variance, np.nan))
    first, second = np.triu_indices(mean.shape[1], 1)
    covariance = moments[:, first, second] - mean[:, first] * mean[:, second]
    return np.asarray(np.clip(covariance / (deviation[:, first] * deviation[:, second]), -1, 1))
