"""Tests of the model's premise, that the years are independent draws from one distribution."""

import numpy as np
import scipy

from analytics.core.arrays import Floats, Integers

MEAN_SHIFT = "mean_shift"

_FEWEST_PAIRS = 5
_SHUFFLES = 1999


def lag_tests(years: Integers, energy: Floats) -> list[dict[str, object]]:
    """The correlation of each year with the next, three ways. None where it is undefined."""
    follows = np.diff(years) == 1
    earlier, later = energy[:-1][follows], energy[1:][follows]
    if len(earlier) < _FEWEST_PAIRS or min(np.ptp(earlier), np.ptp(later)) <= 1e-9 * energy.max():
        return []
    results = {
        "pearson": scipy.stats.pearsonr(earlier, later),
        "spearman": scipy.stats.spearmanr(earlier, later),
        "kendall": scipy.stats.kendalltau(earlier, later),
    }
    return [
        {
            "test": f"lag_1_{name}",
            "statistic": float(result.statistic),
            "p_value": float(result.pvalue),
        }
        for name, result in results.items()
    ]


def shift_test(years: Integers, energy: Floats, stream: np.random.Generator) -> dict[str, object]:
    """The standard normal homogeneity test, with a p-value from shuffling the years.

    The test is Alexandersson's (1986). Its statistic has no unit.
    """
    standard = (energy - energy.mean()) / energy.std(ddof=1)
    by_split = _split_statistics(standard)
    shuffled = stream.permuted(np.tile(standard, (_SHUFFLES, 1)), axis=1)
    as_large = _split_statistics(shuffled).max(axis=1) >= by_split.max() * (1 - 1e-12)
    first_after = int(by_split.argmax()) + 1
    return {
        "test": MEAN_SHIFT,
        "statistic": float(by_split.max()),
        "p_value": (1 + int(as_large.sum())) / (1 + _SHUFFLES),
        "shift_year": int(years[first_after]),
        "shift_mwh": float(energy[first_after:].mean() - energy[:first_after].mean()),
    }


def _split_statistics(standard: Floats) -> Floats:
    """k × (mean before)² + (n - k) × (mean after)², for each split after k years."""
    count = standard.shape[-1]
    before = np.arange(1, count)
    return np.asarray(standard.cumsum(axis=-1)[..., :-1] ** 2 * count / (before * (count - before)))
