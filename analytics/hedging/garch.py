"""A regression with GARCH(1,1) errors whose variance intercept depends on the season.

    y[t] = regressors[t] @ coefficients + e[t]
    v[t] = intercepts[season[t]] + alpha * e[t-1]**2 + beta * v[t-1]

Before the first step, e**2 and v are both the mean of e**2.
"""

from dataclasses import dataclass

import numpy as np

from analytics.core.arrays import Floats, Integers

MAX_PERSISTENCE = 0.999

# Alpha and beta. The likelihood often has one peak at a short memory and one at a long memory.
_STARTS = ((0.05, 0.2), (0.03, 0.9))
_MAX_ITERATIONS = 300
_LEAST_VARIANCE_SHARE = 1e-3
_LEAST_INTERCEPT_SHARE = 1e-5
_LOG_TWO_PI = float(np.log(2 * np.pi))


@dataclass(frozen=True)
class GarchFit:
    coefficients: Floats
    variance_intercepts: Floats
    alpha: float
    beta: float
    log_likelihood: float
    converged: bool
    shocks: Floats
    variances: Floats


@dataclass(frozen=True)
class Likelihood:
    """The Gaussian likelihood of parameters laid out as coefficients, intercepts, alpha, beta."""

    observed: Floats
    regressors: Floats
    seasons: Integers

    def split(self, parameters: Floats) -> tuple[Floats, Floats, float, float]:
        count = self.regressors.shape[1]
        return (
            parameters[:count],
            parameters[count:-2],
            float(parameters[-2]),
            float(parameters[-1]),
        )

    def filter(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The shocks and their conditional variances.

        These are e and v of Thomaidis et al., equations 6a and 6b, in the unit of `observed` and
        its square.
        """
        shocks, variances, _, _ = self._run(parameters)
        return shocks, variances

    def loss_and_gradient(self, parameters: Floats) -> tuple[float, Floats]:
        """Minus the log-likelihood per step, and its gradient by the filter run backward."""
        shocks, variances, surprises, gradient = self._run(parameters)
        loss = 0.5 * (_LOG_TWO_PI + (np.log(variances).sum() + surprises) / len(shocks))
        return float(loss), gradient / len(shocks)

    def _run(self, parameters: Floats) -> tuple[Floats, Floats, float, Floats]:
        """The shocks, their variances, the sum of e² / v, and the gradient of the summed loss."""
        from analytics.hedging.garch_recursion import run_filter

        count, steps = self.regressors.shape[1], len(self.observed)
        shocks = self.observed - self.regressors @ parameters[:count]
        variances, by_shock, gradient = np.empty(steps), np.empty(steps), np.zeros(len(parameters))
        surprises = run_filter(
            shocks, self.seasons, parameters[count:], variances, by_shock, gradient[count:]
        )
        gradient[:count] = -(by_shock @ self.regressors)
        return shocks, variances, surprises, gradient


def fit_garch(observed: Floats, regressors: Floats, seasons: Integers) -> GarchFit:
    """Maximise the quasi-likelihood. Seasons count from 0, and each must occur."""
    from scipy.optimize import minimize

    likelihood = Likelihood(observed, np.asfortranarray(regressors), seasons)
    origin, basis = _unit_scale(likelihood)
    count, season_count = regressors.shape[1], int(seasons.max()) + 1

    def objective(point: Floats) -> tuple[float, Floats]:
        loss, gradient = likelihood.loss_and_gradient(origin + basis @ point)
        return loss, gradient @ basis

    unit = _intercept_unit(season_count)
    slope = np.concatenate([np.zeros(count + season_count), [-1.0, -1.0]])
    attempts = [
        minimize(
            objective,
            np.concatenate(
                [np.zeros(count), np.full(season_count, (1 - sum(start)) / unit), start]
            ),
            jac=True,
            method="SLSQP",
            bounds=[(None, None)] * count
            + [(_LEAST_INTERCEPT_SHARE / unit, None)] * season_count
            + [(0, MAX_PERSISTENCE)] * 2,
            constraints={
                "type": "ineq",
                "fun": lambda point: MAX_PERSISTENCE + slope @ point,
                "jac": lambda _: slope,
            },
            options={"ftol": 1e-10, "maxiter": _MAX_ITERATIONS},
        )
        for start in _STARTS
    ]
    best = min(attempts, key=lambda attempt: (not attempt.success, attempt.fun))
    parameters = origin + basis @ best.x
    return GarchFit(
        *likelihood.split(parameters),
        -float(best.fun) * len(observed),
        bool(best.success and np.isfinite(best.fun)),
        *likelihood.filter(parameters),
    )


def _unit_scale(likelihood: Likelihood) -> tuple[Floats, Floats]:
    """Coordinates about the least-squares fit in which the loss is about equally curved."""
    from scipy.linalg import block_diag

    observed, regressors, seasons = likelihood.observed, likelihood.regressors, likelihood.seasons
    coefficients = np.linalg.lstsq(regressors.T @ regressors, regressors.T @ observed)[0]
    squares = (observed - regressors @ coefficients) ** 2
    variances = np.bincount(seasons, squares) / np.bincount(seasons)
    variances = np.maximum(variances, max(_LEAST_VARIANCE_SHARE * squares.mean(), 1e-12))
    curvature = (regressors.T / variances[seasons]) @ regressors / len(observed)
    values, vectors = np.linalg.eigh(curvature)
    whitening = vectors / np.sqrt(np.maximum(values, 1e-12 * values.max()))
    origin = np.concatenate([coefficients, np.zeros(len(variances) + 2)])
    intercepts = np.diag(variances * _intercept_unit(len(variances)))
    return origin.astype(float), block_diag(whitening, intercepts, np.eye(2))


def _intercept_unit(season_count: int) -> float:
    """In variances. The loss curves by a half in a variance, and a season has its share of that."""
    return float(np.sqrt(2 * season_count))
