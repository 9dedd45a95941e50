"""The generalised extreme value distribution, fitted by L-moments.

G(z) = exp(-(1 + ξ (z - μ) / σ)^(-1/ξ)), as in Hu et al., section 2.2, whose equations are not
numbered. The ramp z, the location μ and the scale σ share one unit, here per unit of capacity. The
shape ξ has none, and is positive for a heavy tail. Every function takes many samples at once, along
the leading axes.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from analytics.core.arrays import Floats

MAX_SKEWNESS = 1 - 1e-9
"""At an L-skewness of ±1 all values but one are equal, and no GEV matches."""

_LOG_2, _LOG_3 = np.log(2.0), np.log(3.0)


class Gev(NamedTuple):
    location: Floats
    scale: Floats
    shape: Floats


class LMoments(NamedTuple):
    mean: Floats
    scale: Floats
    skewness: Floats


def l_moments(ordered: Floats) -> LMoments:
    """The unbiased sample L-moments of values that ascend along the last axis.

    λ₁ and λ₂ have the values' unit, and τ₃ = λ₃ / λ₂ has none (Hosking 1990, "L-moments: analysis
    and estimation of distributions using linear combinations of order statistics").
    """
    return l_moment_ratios(l_moment_sums(ordered))


def l_moment_sums(ordered: Floats) -> Floats:
    """λ₁, λ₂ and λ₃ in place of the last axis. They are linear in the values."""
    return ordered @ _moment_weights(ordered.shape[-1])


def l_moment_ratios(sums: Floats) -> LMoments:
    mean, scale, third = sums[..., 0], sums[..., 1], sums[..., 2]
    return LMoments(mean, scale, third / np.where(scale > 0, scale, np.inf))


def fit_gev(moments: LMoments) -> Gev:
    """The GEV that has these L-moments.

    σ = λ₂ ξ / ((2^ξ - 1) Γ(1 - ξ)) and μ = λ₁ - σ (Γ(1 - ξ) - 1) / ξ, both in the unit of λ₁ and
    λ₂. The source is Hosking, Wallis and Wood (1985), "Estimation of the generalized extreme-value
    distribution by the method of probability-weighted moments", whose k is -ξ.
    """
    shape = _shape(np.clip(moments.skewness, -MAX_SKEWNESS, MAX_SKEWNESS))
    # ln Γ(1 - ξ) / ξ, by its series where the division would lose the digits.
    tiny = np.abs(shape) < 1e-5
    slope = np.where(
        tiny,
        np.euler_gamma + np.pi**2 / 12 * shape,
        scipy.special.gammaln(1 - shape) / np.where(tiny, 1, shape),
    )
    scale = moments.scale / (_LOG_2 * scipy.special.exprel(shape * _LOG_2) * np.exp(shape * slope))
    return Gev(moments.mean - scale * slope * scipy.special.exprel(shape * slope), scale, shape)


def return_levels(gev: Gev, blocks: Floats) -> Floats:
    """The levels exceeded once in each number of `blocks`, along a new last axis.

    It solves T(z) = B / (1 - G(z)) for z (Hu et al., section 2.2). The return period T and the
    block's length B share a unit of time, so `blocks` is T / B. Levels have the location's unit.
    """
    gumbel = -np.log(-np.log1p(-1 / blocks))
    location, scale, shape = (np.asarray(parameter)[..., None] for parameter in gev)
    shape = off_zero(shape)
    return np.asarray(location + scale / shape * np.expm1(shape * gumbel))


def twelfth_root(gev: Gev) -> Gev:
    """The GEV of a month, twelve of which have the given GEV as their maximum.

    G^(1/12) keeps the shape ξ, and has σ' = σ 12^-ξ and μ' = μ + σ (12^-ξ - 1) / ξ.
    """
    log_12 = np.log(12.0)
    location = gev.location - gev.scale * log_12 * scipy.special.exprel(-gev.shape * log_12)
    return Gev(location, gev.scale * np.exp(-gev.shape * log_12), gev.shape)


def gumbel_variates(gev: Gev, values: Floats) -> Floats:
    """-ln(-ln G) of the values along the last axis. It is infinite outside the support."""
    location, scale, shape = (np.asarray(parameter)[..., None] for parameter in gev)
    shape = off_zero(shape)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log1p(np.maximum(shape / scale * (values - location), -1)) / shape)


def anderson_darling(gev: Gev, ordered: Floats) -> Floats:
    """A², the distance of ascending values from the GEV, which weighs both tails most.

    A² = -n - Σ (2i - 1) (ln G(zᵢ) + ln(1 - G(zₙ₊₁₋ᵢ))) / n has no unit (Anderson and Darling 1954,
    "A test of goodness of fit").

    An L-moment fit can leave a value outside its support. That counts as a chance of about one
    in a billion, so that A² stays finite.
    """
    count = ordered.shape[-1]
    minus_log = np.exp(-np.clip(gumbel_variates(gev, ordered), -3, 20))
    weights = (2 * np.arange(count) + 1) / count
    return np.asarray(minus_log @ weights - np.log(-np.expm1(-minus_log)) @ (2 - weights) - count)


def off_zero(shape: Floats, least: float = 1e-12) -> Floats:
    """A shape that can divide. At 1e-12 the GEV is the Gumbel to within rounding."""
    return np.where(np.abs(shape) < least, least, shape)


@cache
def _moment_weights(count: int) -> Floats:
    rank = np.arange(count)
    first, second = rank / (count - 1), rank * (rank - 1) / ((count - 1) * (count - 2))
    return np.stack([np.ones(count), 2 * first - 1, 6 * second - 6 * first + 1], axis=1) / count


def _shape(skewness: Floats) -> Floats:
    """Solve τ₃ = 2 (3^ξ - 1) / (2^ξ - 1) - 3 by Newton's method from Hosking's approximation.

    The approximation is that of Hosking, Wallis and Wood (1985); τ₃ and ξ have no unit.
    Two steps are enough unless τ₃ nears -1, as it does where maxima pile up at a limit.
    """
    start = 2 / (3 + skewness) - _LOG_2 / _LOG_3
    shape = -(7.8590 * start + 2.9554 * start**2)
    for _ in range(40):
        shape = off_zero(shape, 1e-13)
        threes, twos = np.expm1(shape * _LOG_3), np.expm1(shape * _LOG_2)
        ratio = threes / twos
        error = 2 * ratio - 3 - skewness
        if np.abs(error).max() < 1e-13:
            break
        slope = 2 * (_LOG_3 * (threes + 1) - _LOG_2 * (twos + 1) * ratio) / twos
        shape = shape - error / slope
    return np.asarray(shape)
