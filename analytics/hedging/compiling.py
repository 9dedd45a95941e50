"""Compiling the kernels ahead of their use, on one invented asset. numba caches them on disk."""

import numpy as np

from analytics.core.calendar import month_of_year
from analytics.hedging.models import fit_asset
from analytics.hedging.record import Delivery
from analytics.hedging.simulation import Simulator
from analytics.hedging.tails import partitioned


def compile_hedging() -> None:
    days, stream = np.arange("2001", "2004", dtype="datetime64[D]"), np.random.default_rng(0)
    model = fit_asset("site", stream.uniform(0.1, 0.6, len(days)), month_of_year(days))
    simulator = Simulator.of([model], days, model.used, Delivery(np.datetime64("2004-01")))
    partitioned(simulator.sample(stream, paths=2, block_days=30)[..., 0], [0])
