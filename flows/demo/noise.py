"""Random processes of unit variance, with memory in time and in space.

They draw a step at a time. So if each has a stream of its own, a longer record begins as a
shorter one does.
"""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from analytics.core.arrays import Floats

DRIFT_KM_PER_HOUR = 45.0


def smooth_noise(random: Generator, shape: tuple[int, ...], memory_steps: float) -> Floats:
    """White noise through two first-order filters in turn, along the last axis."""
    keep = np.exp(-1 / memory_steps)
    warm_up = round(8 * memory_steps)
    white = random.standard_normal((shape[-1] + warm_up, *shape[:-1])).T
    gain = np.sqrt((1 - keep**2) ** 3 / (1 + keep**2))
    noise: Floats = lfilter([gain], [1, -2 * keep, keep**2], white)[..., warm_up:]
    return noise


def drifting_field(
    random: Generator, positions_km: Floats, hours: int, memory_hours: float, reach_km: float
) -> Floats:
    """A row a site. Correlation decays with distance, and the pattern drifts eastwards."""
    east_km = positions_km[:, 0]
    leads = np.round((east_km.max() - east_km) / DRIFT_KM_PER_HOUR).astype(int)
    distances_km = np.linalg.norm(positions_km[:, None] - positions_km, axis=2)
    mixing = np.linalg.cholesky(np.exp(-distances_km / reach_km))
    field = mixing @ smooth_noise(random, (len(leads), hours + leads.max()), memory_hours)
    return np.array([row[lead : lead + hours] for row, lead in zip(field, leads, strict=True)])
