"""The parametric bootstrap: draws of a model's parameters, and the curve of each draw."""

from dataclasses import replace

import numpy as np
import scipy

from analytics.core.arrays import Floats
from analytics.inflow_risk.copulas import Copula
from analytics.inflow_risk.curve import Model, Quadrature, fine_quadrature, quantiles, typical_error
from analytics.inflow_risk.margins import LARGEST_SCORE

_FIRST_QUADRATURE = Quadrature(nodes=33, reach=4.3, last_step=3e-3)
_TOLERANCE = 1e-3
"""In spreads. A band is over a hundred times as wide."""
_TRIAL_DRAWS = 20
_STEP = 1e-3


def draw_coordinates(model: Model, years: float, draws: int, stream: np.random.Generator) -> Floats:
    """Coordinates × draws, from the estimates' joint normal distribution after so many years."""
    centre, factor = coordinates_of(model), np.linalg.cholesky(covariance(model) / years)
    drawn = centre[:, None] + factor @ stream.standard_normal((len(centre), draws))
    drawn[4:] = np.clip(drawn[4:], *np.array(model.copula.bounds).T[..., None])
    return np.asarray(drawn)


def coordinates_of(model: Model) -> Floats:
    """The logarithms of each margin's mean and spread, and then the copula's coordinates."""
    margins = np.array([model.hydro.mean, model.hydro.spread, model.added.mean, model.added.spread])
    return np.append(np.log(margins), np.array(model.copula.coordinates))


def model_at(model: Model, coordinates: Floats) -> Model:
    """A model of the same families. Coordinates × draws × 1 give one with a row a draw."""
    hydro_mean, hydro_spread, added_mean, added_spread = np.exp(coordinates[:4])
    return Model(
        replace(model.hydro, mean=hydro_mean, spread=hydro_spread),
        replace(model.added, mean=added_mean, spread=added_spread),
        type(model.copula)(*coordinates[4:]),
    )


def covariance(model: Model) -> Floats:
    """Of the coordinates, from one year, when margins are fitted first (Godambe's sandwich).

    The errors of the two spreads and of the dependence go together, and the gain rests on that.
    """
    centre = coordinates_of(model)
    centre[4] = max(centre[4], model.copula.bounds[0][0] + 10 * _STEP)
    first, second, masses = _quadrature(model_at(model, centre).copula)
    hydro = model.hydro.mean * model.hydro.relative_at(first)
    added = model.added.mean * model.added.relative_at(second)

    def log_densities(coordinates: Floats) -> Floats:
        near = model_at(model, coordinates)
        joint = near.copula.log_density(near.hydro.scores(hydro), near.added.scores(added))
        return np.array([near.hydro.log_density(hydro), near.added.log_density(added), joint])

    steps = np.full(len(centre), _STEP)
    steps[[0, 2]] *= model.spreads()
    changes = [
        log_densities(centre + step) - log_densities(centre - step) for step in np.diag(steps)
    ]
    slopes = np.array(changes) / (2 * steps[:, None, None])
    # Each coordinate is fitted to its own part of the likelihood.
    own = np.array([slope[min(index // 2, 2)] for index, slope in enumerate(slopes)])
    influence = np.linalg.solve((own * masses) @ slopes.sum(axis=1).T, own)
    return np.asarray((influence * masses) @ influence.T)


def _quadrature(copula: Copula) -> tuple[Floats, Floats, Floats]:
    """Pairs of normal scores, and their masses, that stand for the copula."""
    nodes, masses = scipy.special.roots_hermitenorm(16)
    first, chance = np.repeat(nodes, len(nodes)), np.tile(scipy.special.ndtr(nodes), len(nodes))
    second = np.zeros_like(first)
    for step in (LARGEST_SCORE - 1) / 2.0 ** np.arange(1, 21):
        second += np.where(copula.conditional(second, first) < chance, step, -step)
    return first, second, np.outer(masses, masses).ravel() / masses.sum() ** 2


def drawn_curves(model: Model, drawn: Floats, shares: Floats, probability: float) -> Floats:
    """Firm energy as shares × draws. A trial on a few draws settles how fine the work must be."""
    trial = model_at(model, drawn[:, :_TRIAL_DRAWS, None])
    quadrature = fine_quadrature(trial, probability, _FIRST_QUADRATURE, _TOLERANCE, most_nodes=513)
    knots = 11
    while knots < 81:
        between = trial.share_at(_chebyshev(2 * knots - 1)[1::2])
        errors = _interpolated(trial, between, probability, quadrature, knots)
        errors -= quantiles(trial, between, probability, quadrature)
        if typical_error(trial, between, errors) <= _TOLERANCE:
            break
        knots = 2 * knots - 1
    models = model_at(model, drawn[..., None])
    return np.asarray(
        _interpolated(models, shares, probability, quadrature, knots) * np.exp(drawn[0])
    )


def _interpolated(
    models: Model, shares: Floats, probability: float, quadrature: Quadrature, knots: int
) -> Floats:
    """Quantiles through a few knots, spaced by share of the spread.

    Against the share of energy, the curve of a steady source has a sharp bend near one end.
    """
    risk_shares = _chebyshev(knots)
    at_knots = models.share_at(risk_shares)
    deficits = 1 - quantiles(models, at_knots, probability, quadrature)
    weights = (-1.0) ** np.arange(knots)
    weights[[0, -1]] /= 2
    curve = scipy.interpolate.BarycentricInterpolator(
        risk_shares, deficits / models.spread_at(at_knots)[:, None], wi=weights
    )
    spreads = models.spread_at(shares)
    return np.asarray(1 - curve(shares * models.spreads()[1] / spreads) * spreads[:, None])


def _chebyshev(count: int) -> Floats:
    return np.asarray((1 - np.cos(np.linspace(0, np.pi, count))) / 2)
