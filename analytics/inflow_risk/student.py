"""Student's t against the normal score: exact, or from a spline for each draw of a bootstrap."""

from collections.abc import Callable

import numpy as np
import scipy

from analytics.core.arrays import Floats
from analytics.inflow_risk.margins import LARGEST_SCORE

Function = Callable[[Floats], Floats]

_KNOTS = 49


def t_at_score(nu: Floats | float, score: Floats) -> Floats:
    # The lower tail keeps the digits that the upper one loses.
    lower_tail = scipy.special.ndtr(-np.abs(score))
    return np.asarray(-np.sign(score) * scipy.special.stdtrit(nu, lower_tail))


def exact_functions(nu: Floats | float) -> tuple[Function, Function]:
    """t with ν degrees at a normal score, and the distribution function with ν + 1."""
    return lambda score: t_at_score(nu, score), lambda t: scipy.special.stdtr(nu + 1, t)


def spline_functions(nu: Floats) -> tuple[Function, Function]:
    """The same for a column of ν, several times faster. Both are smooth in asinh t."""
    stretched = _odd_splines(lambda score: np.arcsinh(t_at_score(nu, score)))
    score_of = _odd_splines(
        lambda stretch: -scipy.special.ndtri(scipy.special.stdtr(nu + 1, -np.sinh(stretch)))
    )
    return (
        lambda score: np.sinh(stretched(score)),
        lambda t: scipy.special.ndtr(score_of(np.arcsinh(t))),
    )


def _odd_splines(function: Function) -> Function:
    """A cubic spline for each row of an odd function, which is level beyond the last knot."""
    knots, step = np.linspace(0, LARGEST_SCORE, _KNOTS, retstep=True)
    values = function(knots)
    spline = scipy.interpolate.CubicSpline(knots, values, axis=1, bc_type=("natural", "not-a-knot"))
    cubic, square, linear, constant = (terms.T.ravel() for terms in spline.c)
    first_of_row = np.arange(len(values))[:, None] * (_KNOTS - 1)

    def evaluate(at: Floats) -> Floats:
        size = np.minimum(np.abs(at), LARGEST_SCORE - 1e-9)
        piece = (size / step).astype(np.intp)
        within, index = size - piece * step, piece + first_of_row
        value = ((cubic[index] * within + square[index]) * within + linear[index]) * within
        return np.asarray(np.copysign(value + constant[index], at))

    return evaluate
