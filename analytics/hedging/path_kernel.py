"""The loop in time of `simulation`, compiled."""

import math

from analytics.core.arrays import Integers
from analytics.core.kernels import lean_kernel
from analytics.hedging.simulation import Singles


@lean_kernel
def run_paths(
    indices: Integers,
    months: Integers,
    residuals: Singles,
    mean_intercepts: Singles,
    variance_intercepts: Singles,
    dynamics: Singles,
    last_state: Singles,
    first_steps: Integers,
    state: Singles,
    logits: Singles,
) -> None:
    """Fill `logits`, by Thomaidis et al., equations 6a and 6b. The names are `Simulator`'s.

    `state` is room for the three rows of `last_state`, and for the day's shocks.
    """
    paths, days, assets = logits.shape
    lead = len(months) - days
    for path in range(paths):
        for step in range(len(months)):
            month, drawn = months[step], indices[path, step]
            for asset in range(assets if step <= lead else 0):
                if first_steps[asset] >= step:
                    for row in range(3):
                        state[row, asset] = last_state[row, asset]
            # Two short loops, as the compiler then takes several assets at once.
            for asset in range(assets):
                variance = state[2, asset] + variance_intercepts[month, asset]
                state[3, asset] = shock = math.sqrt(variance) * residuals[drawn, asset]
                state[2, asset] = dynamics[2, asset] * shock * shock + dynamics[3, asset] * variance
            day = step - lead if step > lead else 0  # the first day overwrites the lead
            for asset in range(assets):
                last = state[0, asset]
                mean = mean_intercepts[month, asset] + dynamics[0, asset] * last
                logit = mean + dynamics[1, asset] * state[1, asset] + state[3, asset]
                logits[path, day, asset] = state[0, asset] = logit
                state[1, asset] = last
