"""A regression with GARCH(1,1) errors, in which both intercepts depend on the season.

    y[t] = levels[season[t]] + slopes @ regressors[:, t] + e[t]
    v[t] = intercepts[season[t]] + alpha * e[t-1]**2 + beta * v[t-1]

Before the first step, e**2 and v are both the mean of e**2.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats, Integers

MAX_PERSISTENCE = 0.999

# Alpha and beta. The likelihood often has one peak at a short memory and one at a long memory.
_STARTS = ((0.05, 0.2), (0.03, 0.9))
_MAX_ITERATIONS = 300
_LEAST_VARIANCE_SHARE = 1e-3
_LEAST_INTERCEPT_SHARE = 1e-5
_ROUNDING = 1e-12


@dataclass(frozen=True)
class GarchFit:
    coefficients: Floats
    """The levels, then the slopes."""
    variance_intercepts: Floats
    alpha: float
    beta: float
    log_likelihood: float
    converged: bool
    shocks: Floats
    variances: Floats


class Evaluation(NamedTuple):
    loss: float
    """Minus the log-likelihood per step."""
    gradient: Floats
    shocks: Floats
    variances: Floats


class Likelihood(NamedTuple):
    """The Gaussian likelihood of parameters laid out as levels, slopes, intercepts, alpha, beta."""

    observed: Floats
    regressors: Floats
    """Regressors × steps."""
    seasons: Integers

    def at(self, parameters: Floats) -> Evaluation:
        """The shocks and variances are e and v of Thomaidis et al., equations 6a and 6b.

        They are in the unit of `observed` and its square.
        """
        from analytics.hedging.garch_kernels import loss_at

        by_step, gradient = np.empty((3, len(self.observed))), np.empty(len(parameters))
        loss = loss_at(parameters, *self, by_step, gradient)
        return Evaluation(loss, gradient, by_step[0].copy(), by_step[1].copy())


@dataclass(frozen=True)
class _Search:
    """Two ways to climb from a start to the nearest peak. Each also says whether it got there."""

    likelihood: Likelihood
    basis: Floats
    """Its columns are moves of the parameters, along which the loss is about equally curved."""
    limits: Floats
    floors: Floats
    """The least that each row of `limits @ parameters` may be."""

    def compiled(self, start: Floats) -> tuple[Floats, bool]:
        from analytics.hedging.garch_kernels import descend

        parameters, inverse = start.copy(), self.basis @ self.basis.T
        count, size = self.limits.shape
        steps = len(self.likelihood.observed)
        room = map(np.empty, [(3, steps), (5, size), (2, count), (count, size), (count, count)])
        return parameters, descend(
            parameters, inverse, self.limits, self.floors, _MAX_ITERATIONS, *self.likelihood, *room
        )

    def sturdy(self, start: Floats) -> tuple[Floats, bool]:
        """Slower, but it copes where a long spell of constant output takes a variance near 0."""
        from scipy.optimize import minimize

        def objective(point: Floats) -> tuple[float, Floats]:
            found = self.likelihood.at(start + self.basis @ point)
            return found.loss, found.gradient @ self.basis

        slopes, slacks = self.limits @ self.basis, self.limits @ start - self.floors
        # All limits but the last are on one coordinate each.
        lows = -slacks[:-1] / slopes[:-1].sum(axis=1)
        result = minimize(
            objective,
            np.zeros(len(start)),
            jac=True,
            method="SLSQP",
            bounds=[(None, None)] * (len(start) - len(lows)) + [(low, None) for low in lows],
            constraints={
                "type": "ineq",
                "fun": lambda point: slacks[-1] + slopes[-1] @ point,
                "jac": lambda _: slopes[-1],
            },
            options={"ftol": 1e-10, "maxiter": _MAX_ITERATIONS},
        )
        return start + self.basis @ result.x, bool(result.success)

    def fit_from(self, start: Floats) -> GarchFit:
        parameters, converged = self.compiled(start)
        if not converged:
            parameters, converged = self.sturdy(start)
        # An alpha or beta that has reached 0 is there only to rounding.
        parameters[-2:][parameters[-2:] < _ROUNDING] = 0
        found, first_intercept = self.likelihood.at(parameters), len(start) + 1 - len(self.limits)
        return GarchFit(
            coefficients=parameters[:first_intercept],
            variance_intercepts=parameters[first_intercept:-2],
            alpha=float(parameters[-2]),
            beta=float(parameters[-1]),
            log_likelihood=-found.loss * len(found.shocks),
            converged=bool(converged and np.isfinite(found.loss)),
            shocks=found.shocks,
            variances=found.variances,
        )


def fit_garch(observed: Floats, regressors: Floats, seasons: Integers) -> GarchFit:
    """Maximise the quasi-likelihood. Seasons count from 0, and each must occur."""
    likelihood = Likelihood(observed, regressors, seasons)
    coefficients, variances = _least_squares(likelihood)
    basis = _unit_basis(likelihood, variances)
    # The intercepts, alpha and beta each have a floor, and so has -(alpha + beta).
    limits = np.eye(len(variances) + 3, len(basis), len(coefficients))
    limits[-1, -2:] = -1
    floors = np.concatenate([_LEAST_INTERCEPT_SHARE * variances, [0, 0, -MAX_PERSISTENCE]])
    search = _Search(likelihood, basis, limits, floors)
    fits = [
        search.fit_from(np.concatenate([coefficients, variances * (1 - sum(start)), start]))
        for start in _STARTS
    ]
    return max(fits, key=lambda fit: (fit.converged, fit.log_likelihood))


def _least_squares(likelihood: Likelihood) -> tuple[Floats, Floats]:
    """The coefficients, and each season's variance about that fit."""
    observed, regressors, seasons = likelihood
    counts = np.bincount(seasons)
    columns = np.vstack([regressors, observed])
    means = np.array([np.bincount(seasons, column) for column in columns]) / counts
    columns -= means.take(seasons, axis=1)
    products = columns[:-1] @ columns.T
    slopes = np.linalg.lstsq(products[:, :-1], products[:, -1])[0]
    squares = (columns[-1] - slopes @ columns[:-1]) ** 2
    least = max(_LEAST_VARIANCE_SHARE * squares.mean(), 1e-12)
    variances = np.maximum(np.bincount(seasons, squares) / counts, least)
    return np.concatenate([means[-1] - slopes @ means[:-1], slopes]), variances


def _unit_basis(likelihood: Likelihood, variances: Floats) -> Floats:
    """Moves of the parameters along which the loss curves by about 1, at the least-squares fit."""
    _, regressors, seasons = likelihood
    levels, count = len(variances), len(variances) + len(regressors)
    weighted = regressors / variances[seasons]
    curvature = np.zeros((count, count))  # its lower triangle
    curvature[:levels, :levels] = np.diag(np.bincount(seasons) / variances)
    curvature[levels:, levels:] = weighted @ regressors.T
    for row, values in enumerate(weighted, levels):
        curvature[row, :levels] = np.bincount(seasons, values)
    values, vectors = np.linalg.eigh(curvature / len(seasons))
    # The loss curves by a half in a variance, and a season has its share of that.
    units = np.concatenate([np.zeros(count), variances * np.sqrt(2 * levels), [1, 1]])
    basis = np.diag(units)
    basis[:count, :count] = vectors / np.sqrt(np.maximum(values, 1e-12 * values.max()))
    return basis
