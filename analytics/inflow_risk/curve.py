"""The firm energy of a mix: a quantile of (1 - w) × hydro + w × the added source, by integration.

Both sources are scaled to hydro's mean. P(mix ≤ q) is the integral, over the normal score of the
narrower term, of the copula's conditional chance that the wider term is at most q less that term.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from analytics.core.arrays import Floats
from analytics.inflow_risk.copulas import Copula
from analytics.inflow_risk.margins import LARGEST_SCORE, Marginal

_MOST_CELLS = 100_000
"""Of shares × draws × nodes at a time, so that the arrays stay in the cache."""
_MOST_STEPS = 80


@dataclass(frozen=True)
class Model:
    """The joint distribution of two sources' yearly energy, F(x, y) = C(F1(x), F2(y)).

    Denault et al., equation 1: C is the copula, and F1 and F2 are the marginals.
    """

    hydro: Marginal
    added: Marginal
    copula: Copula

    def spreads(self) -> tuple[float, float]:
        """Of hydro and of the added source, in a typical draw."""
        return float(np.median(self.hydro.spread)), float(np.median(self.added.spread))

    def share_at(self, risk_share: Floats) -> Floats:
        """The share of energy at which the added source brings this share of the spread."""
        hydro, added = self.spreads()
        return risk_share * hydro / (risk_share * hydro + (1 - risk_share) * added)

    def spread_at(self, shares: Floats) -> Floats:
        """The spread of each mix if the sources moved as one: the scale of its errors."""
        hydro, added = self.spreads()
        return (1 - shares) * hydro + shares * added


@dataclass(frozen=True)
class Quadrature:
    nodes: int
    reach: float
    """How far the nodes run beyond the quantile's own score, added in quadrature."""
    last_step: float
    """The step, in spreads, at which the root search stops. The error left is far smaller."""

    def doubled(self) -> "Quadrature":
        return Quadrature(2 * self.nodes - 1, self.reach, self.last_step)


def exact_curve(model: Model, probability: float) -> Callable[[Floats], Floats]:
    """Firm energy by share for one model, within a millionth of its spread."""
    start = Quadrature(nodes=129, reach=6, last_step=1e-7)
    quadrature = fine_quadrature(model, probability, start, tolerance=1e-6, most_nodes=8193)
    return lambda shares: model.hydro.mean * quantiles(model, shares, probability, quadrature)[:, 0]


def fine_quadrature(
    model: Model, probability: float, quadrature: Quadrature, tolerance: float, most_nodes: int
) -> Quadrature:
    """Double the nodes until that changes little. Strong dependence makes the integrand steep."""
    shares = model.share_at(np.array([0.3, 0.47, 0.53, 0.7]))
    coarse = quantiles(model, shares, probability, quadrature)
    while quadrature.nodes < most_nodes:
        fine = quantiles(model, shares, probability, quadrature.doubled())
        if typical_error(model, shares, coarse - fine) <= tolerance:
            break
        quadrature, coarse = quadrature.doubled(), fine
    return quadrature


def typical_error(model: Model, shares: Floats, errors: Floats) -> float:
    """The mean over the draws of each one's largest error, in spreads."""
    return float((np.abs(errors) / model.spread_at(shares)[:, None]).max(axis=0).mean())


def quantiles(model: Model, shares: Floats, probability: float, quadrature: Quadrature) -> Floats:
    """The quantile of each mix as a share of the mean: shares × draws."""
    draws, score = np.size(model.hydro.spread), scipy.special.ndtri(probability)
    found = np.empty((len(shares), draws))
    found[shares == 0] = model.hydro.relative_at(score).ravel()
    found[shares == 1] = model.added.relative_at(score).ravel()
    is_mixed, added_is_narrow = (shares > 0) & (shares < 1), shares < model.share_at(np.array(0.5))
    batch = max(_MOST_CELLS // (draws * quadrature.nodes), 1)
    for narrow, wide, weights, chosen in (
        (model.added, model.hydro, shares, added_is_narrow),
        (model.hydro, model.added, 1 - shares, ~added_is_narrow),
    ):
        solve = _solver(narrow, wide, model.copula, probability, quadrature)
        rows = np.flatnonzero(is_mixed & chosen)
        for first in range(0, len(rows), batch):
            some = rows[first : first + batch]
            found[some] = solve(weights[some, None, None])[..., 0]
    return found


def _solver(
    narrow: Marginal, wide: Marginal, copula: Copula, probability: float, quadrature: Quadrature
) -> Callable[[Floats], Floats]:
    """The quantile as a function of the narrow term's weight."""
    target = scipy.special.ndtri(probability)
    reach = min(np.hypot(target, quadrature.reach), LARGEST_SCORE)
    nodes = np.linspace(-reach, reach, quadrature.nodes)
    masses = scipy.special.softmax(-(nodes**2) / 2)[:, None]
    at_nodes = narrow.relative_at(nodes)
    # Whatever the copula, the quantile lies between the sums of these (Fréchet's bounds).
    scores = scipy.special.ndtri([probability / 2, probability, (1 + probability) / 2])
    marks = [(narrow.relative_at(score), wide.relative_at(score)) for score in scores]

    def solve(weight: Floats) -> Floats:
        def miss(level: Floats) -> Floats:
            score = wide.score_at((level - weight * at_nodes) / (1 - weight))
            chance = copula.conditional(score, nodes) @ masses
            return np.asarray(scipy.special.ndtri(np.clip(chance, 1e-300, 1 - 1e-16)) - target)

        low, together, high = (weight * first + (1 - weight) * second for first, second in marks)
        a, b = weight * narrow.spread, (1 - weight) * wide.spread
        spread = np.sqrt(a**2 + b**2 + 2 * copula.rho * a * b)
        guess = np.clip(1 - (1 - together) * spread / (a + b), low, high)
        return _secant(miss, guess, spread, low, high, quadrature.last_step * (a + b))

    return solve


def _secant(
    miss: Callable[[Floats], Floats],
    level: Floats,
    run: Floats,
    low: Floats,
    high: Floats,
    last_step: Floats,
) -> Floats:
    """Roots of a rising function with a slope of about 1 / `run`. A stray step bisects."""
    missed, done = miss(level), np.zeros(level.shape, bool)
    for step in range(_MOST_STEPS):
        low, high = np.where(missed < 0, level, low), np.where(missed < 0, high, level)
        proposed = level - missed * run
        # Secants can crawl along a flat stretch, so late on every other step halves the bracket.
        is_sound = (proposed >= low) & (proposed <= high) & (step < 10 or step % 2 == 0)
        moved = np.where(done, level, np.where(is_sound, proposed, (low + high) / 2))
        done |= (np.abs(moved - level) <= last_step) & (step > 0)
        if done.all():
            return moved
        now_missed = miss(moved)
        rise = now_missed - missed
        run = np.where(rise == 0, run, (moved - level) / np.where(rise == 0, 1, rise))
        level, missed = moved, now_missed
    raise ArithmeticError("the search for the firm energy did not converge")
