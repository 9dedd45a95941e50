"""The likelihood of `garch` and the search for its peak, compiled.

A fit takes the likelihood about a hundred times, and a back-test of many assets makes a thousand
fits. SciPy's SLSQP would spend longer between the calls than in them, and hold the interpreter
lock. So its steps are taken here, for limits that are linear. Both are in one file, as numba's
cache does not see a change in another.
"""

import math

from analytics.core.arrays import Floats, Integers
from analytics.core.kernels import inner_kernel, lean_kernel, summing_kernel

_LOG_TWO_PI = math.log(2 * math.pi)
_TOLERANCE = 1e-10
"""The search ends when the loss falls, or promises to fall, by less."""
_MOST_BACKTRACKS = 10
_MOST_PIVOTS = 1000
_ROUNDING = 1e-15


@summing_kernel
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@inner_kernel
def _add(total: Floats, weight: float, term: Floats) -> None:
    for index in range(len(total)):
        total[index] += weight * term[index]


@inner_kernel
def _times(symmetric: Floats, vector: Floats, product: Floats) -> None:
    for index in range(len(vector)):
        product[index] = 0.0
    for index in range(len(vector)):
        if vector[index] != 0:
            _add(product, vector[index], symmetric[index])


@lean_kernel
def loss_at(
    parameters: Floats,
    observed: Floats,
    regressors: Floats,
    seasons: Integers,
    by_step: Floats,
    gradient: Floats,
) -> float:
    """Minus the log-likelihood per step, with the parameters laid out as in `garch.Likelihood`.

    It fills `gradient`, by running the filter backward, and the three rows of `by_step`: the
    shocks, their variances and the slope of the summed loss by each shock.
    """
    shocks, variances, by_shock = by_step[0], by_step[1], by_step[2]
    steps, size = len(observed), len(parameters)
    first_slope = (size - len(regressors) - 2) // 2
    first_intercept = first_slope + len(regressors)
    alpha, beta = parameters[size - 2], parameters[size - 1]
    for step in range(steps):
        shocks[step] = observed[step] - parameters[seasons[step]]
    for row in range(len(regressors)):
        _add(shocks, -parameters[first_slope + row], regressors[row])

    square = variance = mean_square = _dot(shocks, shocks) / steps
    total, product = 0.0, 1.0  # one logarithm serves many variances
    for step in range(steps):
        variance = parameters[first_intercept + seasons[step]] + alpha * square + beta * variance
        variances[step], square = variance, shocks[step] * shocks[step]
        product *= variance
        if product < 1e-100 or product > 1e100:
            total, product = total + math.log(product), 1.0

    for index in range(size):
        gradient[index] = 0.0
    by_next = by_alpha = by_beta = 0.0  # by_next: the slope by the next variance
    by_run = 0.0  # the sum over a run of steps in one season, which is quicker than one in memory
    for step in range(steps - 1, -1, -1):
        square, precision = shocks[step] * shocks[step], 1 / variances[step]
        total += square * precision
        by_alpha += by_next * square
        by_beta += by_next * variances[step]
        by_shock[step] = shocks[step] * (precision + 2 * alpha * by_next)
        by_next = 0.5 * (1 - square * precision) * precision + beta * by_next
        by_run += by_next
        if step == 0 or seasons[step - 1] != seasons[step]:
            gradient[first_intercept + seasons[step]] += by_run
            by_run = 0.0

    # The first variance rests on the mean square, and so on every shock.
    gradient[size - 2] = by_alpha + by_next * mean_square
    gradient[size - 1] = by_beta + by_next * mean_square
    _add(by_shock, 2 * (alpha + beta) * by_next / steps, shocks)
    for step in range(steps):
        by_run += by_shock[step]
        if step == steps - 1 or seasons[step + 1] != seasons[step]:
            gradient[seasons[step]] -= by_run
            by_run = 0.0
    for row in range(len(regressors)):
        gradient[first_slope + row] = -_dot(by_shock, regressors[row])
    for index in range(size):
        gradient[index] /= steps
    return 0.5 * (_LOG_TWO_PI + (total + math.log(product)) / steps)


@inner_kernel
def _price_limits(table: Floats, values: Floats, binds: Floats) -> None:
    """Find which limits bind a step, by Murty's principal pivoting.

    `values` starts as each limit's slack after the free step, and `table` as what a unit of each
    Lagrange multiplier adds to it. A pivot swaps a slack for its multiplier, until none is below 0.
    """
    for _ in range(_MOST_PIVOTS):
        pivot = 0
        while values[pivot] >= -_ROUNDING:
            pivot += 1
            if pivot == len(values):
                return
        own, scale = table[pivot], 1 / table[pivot, pivot]
        own[pivot] = -1.0
        for column in range(len(own)):
            own[column] *= -scale
        values[pivot] *= -scale
        binds[pivot] = 1 - binds[pivot]
        for row in range(len(values)):
            if row != pivot:
                weight, table[row, pivot] = table[row, pivot], 0.0
                _add(table[row], weight, own)
                values[row] += weight * values[pivot]


@inner_kernel
def _update(inverse: Floats, step: Floats, seen: Floats, expected: Floats, move: Floats) -> None:
    """The BFGS update of the inverse Hessian, from the gradient's change over a step.

    By Powell's damping, a change that shows little curvature is mixed with the expected one.
    """
    curvature, assumed = _dot(step, seen), _dot(step, expected)
    if curvature < 0.2 * assumed:
        kept = 0.8 * assumed / (assumed - curvature)
        _add(seen, kept - 1, seen)
        _add(seen, 1 - kept, expected)
        curvature = 0.2 * assumed
    _times(inverse, seen, move)
    along = 1 + _dot(seen, move) / curvature
    for index in range(len(move)):
        _add(inverse[index], (along * step[index] - move[index]) / curvature, step)
        _add(inverse[index], -step[index] / curvature, move)


@lean_kernel
def descend(
    parameters: Floats,
    inverse: Floats,
    limits: Floats,
    floors: Floats,
    iterations: int,
    observed: Floats,
    regressors: Floats,
    seasons: Integers,
    by_step: Floats,
    by_parameter: Floats,
    by_limit: Floats,
    pushes: Floats,
    table: Floats,
) -> bool:
    """Move `parameters` to a least loss with `limits @ parameters >= floors`; say if it got there.

    Sequential quadratic programming, from a feasible start and a guess at the `inverse` Hessian.
    The last five arrays are room to work in: `pushes` for the step that a unit of each limit's
    multiplier adds, and `table` for what that does to the other limits.
    """
    gradient, seen, expected = by_parameter[0], by_parameter[1], by_parameter[2]
    step, move, values, binds = by_parameter[3], by_parameter[4], by_limit[0], by_limit[1]
    loss = loss_at(parameters, observed, regressors, seasons, by_step, gradient)
    for _ in range(iterations):
        for index in range(len(step)):
            seen[index] = expected[index] = -gradient[index]
        _times(inverse, expected, step)
        for row in range(len(limits)):
            values[row] = _dot(limits[row], parameters) - floors[row] + _dot(limits[row], step)
            binds[row] = 0.0
            _times(inverse, limits[row], pushes[row])
            for other in range(row + 1):
                table[row, other] = table[other, row] = _dot(limits[other], pushes[row])
        _price_limits(table, values, binds)
        for row in range(len(limits)):
            _add(step, binds[row] * values[row], pushes[row])
            _add(expected, binds[row] * values[row], limits[row])
        promised, before = _dot(gradient, step), loss
        if not promised < -_TOLERANCE:
            return promised < _TOLERANCE

        # Go back along a parabola until the loss falls by a tenth of what the slope promises.
        _add(parameters, 1.0, step)
        for backtracks in range(_MOST_BACKTRACKS + 1):
            loss = loss_at(parameters, observed, regressors, seasons, by_step, gradient)
            if loss - before <= promised / 10:
                break
            if backtracks == _MOST_BACKTRACKS or math.isnan(loss):
                return False
            kept = promised / (2 * (promised - loss + before))
            kept = kept if kept > 0.1 else 0.1
            promised *= kept
            _add(parameters, kept - 1, step)
            _add(step, kept - 1, step)
            _add(expected, kept - 1, expected)
        if -_TOLERANCE < loss - before < _TOLERANCE:
            return True
        _add(seen, 1.0, gradient)
        _update(inverse, step, seen, expected, move)
    return False
