"""How bad revenue can be: quantiles and expected shortfall, each with its Monte Carlo error.

Samples here are subjects × paths, as rows are quicker to sort than columns.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytics.core.arrays import Floats
from analytics.hedging.risk import Z_95, Estimate
from analytics.hedging.simulation import Singles

TAIL_SHARE = 0.1
P50, P90, AT_RISK, SHORTFALL = "p50_revenue", "p90_revenue", "revenue_at_risk", "expected_shortfall"

_BUCKET_PATHS = 8
_QUANTILE_CORRELATION = np.sqrt(TAIL_SHARE / (1 - TAIL_SHARE))
"""Between the errors of the median and of the tail's quantile, whatever the distribution."""


def tail_paths(paths: int) -> int:
    """How many of the worst paths make up the tail."""
    return max(round(TAIL_SHARE * paths), 1)


def partitioned(rows: NDArray[Any], ranks: Iterable[int]) -> Singles:
    """Each row with the values of these ranks in their places, and the lower ones before them.

    It is in float32, as the paths are simulated.
    """
    from analytics.hedging.rank_kernel import partition_rows

    singles, size = np.ascontiguousarray(rows, dtype=np.float32), rows.shape[1]
    ordered = np.empty_like(singles)
    room = np.empty(size, dtype=np.int64), np.empty(size // _BUCKET_PATHS + 1, dtype=np.int64)
    partition_rows(singles, np.array(sorted(ranks)), *room, ordered)
    return ordered


def expected_shortfall(revenue: Floats) -> Floats:
    """The mean of each row's worst tenth."""
    count = tail_paths(revenue.shape[1])
    return np.asarray(np.partition(revenue, count - 1, axis=1)[:, :count].mean(axis=1))


def tail_measures(revenue: Floats) -> dict[str, Estimate]:
    """P50, P90, their difference and the expected shortfall of each row."""
    paths = revenue.shape[1]
    places = _places(paths, 0.5), _places(paths, TAIL_SHARE)
    neighbours = np.concatenate([np.floor(places), np.ceil(places)], axis=None).astype(int)
    ordered = partitioned(revenue, {tail_paths(paths) - 1, *neighbours.tolist()})
    median, bad = (Estimate(*(_value_at(ordered, place) for place in own)) for own in places)
    first, second = ((quantile.high - quantile.low) / (2 * Z_95) for quantile in (median, bad))
    error = np.sqrt(first**2 + second**2 - 2 * _QUANTILE_CORRELATION * first * second)
    at_risk = Estimate.around(median.value - bad.value, error)
    return {
        P50: median,
        P90: bad,
        AT_RISK: at_risk._replace(low=np.maximum(at_risk.low, 0)),
        SHORTFALL: _shortfall(ordered),
    }


def _places(paths: int, share: float) -> Floats:
    """A quantile's place among sorted paths, then the least and greatest that a binomial allows."""
    reach = Z_95 * np.sqrt(share * (1 - share) / paths)
    return np.asarray(np.clip([share, share - reach, share + reach], 0, 1) * (paths - 1))


def _value_at(ordered: Singles, place: float) -> Floats:
    low, high = ordered[:, [math.floor(place), math.ceil(place)]].T.astype(float)
    return np.asarray(low + place % 1 * (high - low))


def _shortfall(ordered: Singles) -> Estimate:
    paths = ordered.shape[1]
    tail = ordered[:, : tail_paths(paths)].astype(float)
    # A path's influence is its depth below the tail's edge, which is 0 outside the tail.
    depths = tail[:, -1:] - tail
    variance = np.sum(depths**2, axis=1) - depths.sum(axis=1) ** 2 / paths
    return Estimate.around(tail.mean(axis=1), np.sqrt(variance) / tail.shape[1])
