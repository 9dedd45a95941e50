"""The loops in time of `garch`, compiled. A fit runs them about a hundred times."""

from analytics.core.arrays import Floats, Integers
from analytics.core.kernels import lean_kernel


@lean_kernel
def run_filter(
    shocks: Floats,
    seasons: Integers,
    dynamics: Floats,
    variances: Floats,
    by_shock: Floats,
    by_dynamics: Floats,
) -> float:
    """Fill `variances`, and return the sum of e² / v.

    `dynamics` has the variance intercepts, then alpha and beta. The filter is then run backward,
    which fills `by_shock` and adds to `by_dynamics` the slopes of Σ (ln v + e² / v) / 2.
    """
    steps, alpha, beta = len(shocks), dynamics[-2], dynamics[-1]
    mean_square = 0.0
    for step in range(steps):
        mean_square += shocks[step] * shocks[step]
    mean_square /= steps

    square = variance = mean_square
    for step in range(steps):
        variance = dynamics[seasons[step]] + alpha * square + beta * variance
        variances[step] = variance
        square = shocks[step] * shocks[step]

    surprises = by_next = by_alpha = by_beta = 0.0  # by_next: the slope by the next variance
    for step in range(steps - 1, -1, -1):
        square, precision = shocks[step] * shocks[step], 1 / variances[step]
        surprises += square * precision
        by_alpha += by_next * square
        by_beta += by_next * variances[step]
        by_shock[step] = shocks[step] * (precision + 2 * alpha * by_next)
        by_next = 0.5 * (1 - square * precision) * precision + beta * by_next
        by_dynamics[seasons[step]] += by_next

    # The first variance rests on the mean square, and so on every shock.
    by_dynamics[-2] += by_alpha + by_next * mean_square
    by_dynamics[-1] += by_beta + by_next * mean_square
    by_each = 2 * (alpha + beta) * by_next / steps
    for step in range(steps):
        by_shock[step] += by_each * shocks[step]
    return surprises
