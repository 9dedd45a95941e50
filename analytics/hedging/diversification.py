"""The mix of assets whose revenue varies least."""

from collections.abc import Iterable

import numpy as np

from analytics.core.arrays import Floats
from analytics.core.findings import NoAnswerError
from analytics.core.solver import OPTIMAL, solve

_SLACK = 1e-9
_RIDGE = 1e-6
"""Of the mean variance. It makes the answer unique where assets are identical."""


def min_variance_shares(
    revenues: Iterable[Floats], floors: Floats, ceilings: Floats, min_yield: float
) -> Floats:
    """The shares of least variance as months × assets, from each month's paths × assets.

    Thomaidis et al., equations 3a to 3c: minimise x'Σx, where Σ is the covariance of revenue per MW
    and the shares x of capacity add up to 1 and lie between `floors` and `ceilings`. The mix must
    also earn at least `min_yield` times the mean revenue of the equal-weighted one.
    """
    import cvxpy as cp

    count = len(floors)
    shares, yields = cp.Variable(count), cp.Parameter(count)
    covariance = cp.Parameter((count, count), PSD=True)
    problem = cp.Problem(
        cp.Minimize(cp.quad_form(shares, covariance)),
        [
            cp.sum(shares) == 1,
            shares >= floors,
            shares <= ceilings,
            yields @ shares >= min_yield - _SLACK,
        ],
    )
    mixes = []
    for revenue in revenues:
        yields.value = revenue.mean(axis=0) / max(revenue.mean(), _SLACK)
        _require_feasible(yields.value, floors, ceilings, min_yield)
        covariance.value = _scaled_covariance(revenue)
        if (status := solve(problem)) != OPTIMAL:
            raise NoAnswerError(
                "not_solved", f"The solver ended as {status}. Loosen floor, ceiling or min_yield."
            )
        solved = np.clip(np.where(shares.value < _SLACK, 0.0, shares.value), floors, ceilings)
        mixes.append(solved / solved.sum())
    return np.array(mixes)


def _scaled_covariance(revenue: Floats) -> Floats:
    covariance = np.atleast_2d(np.cov(revenue, rowvar=False))
    covariance /= max(covariance.diagonal().mean(), np.finfo(float).tiny)
    return np.asarray(covariance + _RIDGE * np.eye(len(covariance)))


def _require_feasible(yields: Floats, floors: Floats, ceilings: Floats, min_yield: float) -> None:
    if ceilings.sum() < 1 - _SLACK:
        raise NoAnswerError(
            "infeasible",
            f"The ceilings of its {len(yields)} assets add up to {ceilings.sum():g}. "
            "Raise them to add up to 1 or more.",
        )
    if floors.sum() > 1 + _SLACK:
        raise NoAnswerError(
            "infeasible",
            f"The floors of its {len(yields)} assets add up to {floors.sum():g}. "
            "Lower them to add up to 1 or less.",
        )
    best_first = np.argsort(-yields)
    filled = np.minimum(np.cumsum((ceilings - floors)[best_first]), 1 - floors.sum())
    best_yield = yields @ floors + yields[best_first] @ np.diff(filled, prepend=0)
    if best_yield < min_yield - _SLACK:
        raise NoAnswerError(
            "infeasible",
            f"In one month no mix within the floors and ceilings earns more than {best_yield:.3f} "
            f"times the equal-weighted one. Lower min_yield from {min_yield:g}, or loosen them.",
        )
