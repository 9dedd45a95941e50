"""P50 to P99: the energy that a year, or the mean of ten, exceeds with a given probability."""

import numpy as np
import scipy

from analytics.core.annual import effective_sample_size
from analytics.core.arrays import Floats
from analytics.core.uncertainty import PERCENTILES_95, holding
from analytics.energy_yield.settings import EnergyYieldSettings

EXCEEDANCES = (0.5, 0.75, 0.9, 0.99)
HORIZONS_YEARS = (1, 10)


def exceedance_levels(
    energies: Floats,
    horizon_years: int,
    correlation: float,
    settings: EnergyYieldSettings,
) -> Floats:
    """A row for each of `EXCEEDANCES`: the level, and the two ends of its 95% interval.

    The level exceeded with probability p is μ - z(p) √(σ² / n + (u μ)²), in the unit of `energies`.
    Here μ and σ are the years' mean and deviation, z is the normal quantile, n counts the
    independent years in the horizon, and u is `extra_uncertainty`, a share.
    """
    mean, deviation, z = energies.mean(), energies.std(ddof=1), scipy.special.ndtri(EXCEEDANCES)
    weather = deviation / np.sqrt(effective_sample_size(horizon_years, correlation))
    # An error of measurement is the same in every year, so ten years do not shrink it.
    spread = np.hypot(weather, (settings.extra_uncertainty or 0.0) * mean)
    level = mean - z * spread
    # The level falls by this much for each unit of σ. With u, that is the slope of its tangent.
    slope = z * weather**2 / (spread * deviation) if deviation else np.zeros_like(z)
    low, high = level + deviation * _interval_in_deviations(slope, len(energies), correlation)
    return np.asarray(np.maximum(np.column_stack(holding(level, low, high)), 0.0))


def _interval_in_deviations(slope: Floats, years: int, correlation: float) -> Floats:
    """The two ends of the interval of μ - k σ, from its estimate, in sample deviations s.

    For n independent normal years, √n (mean - (μ - k σ)) / s follows the noncentral t with n - 1
    degrees of freedom and noncentrality k √n, so the interval is exact. Years that persist count
    as fewer, by their lag-1 correlation r plus (1 + 4r) / n, which a sample's r falls short by.
    """
    root = np.sqrt(effective_sample_size(years, correlation + (1 + 4 * correlation) / years))
    upper_first = np.array(PERCENTILES_95[::-1])[:, None]
    return np.asarray(slope - scipy.special.nctdtrit(years - 1, slope * root, upper_first) / root)
