"""Paths of daily output: the fitted models, driven by a stationary bootstrap of their residuals.

Paths come in chunks, in float32, and no result depends on the size of a chunk. That holds
for products too, as NumPy multiplies a stack of matrices one path at a time.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytics.core.arrays import Booleans, Integers, Times
from analytics.core.calendar import month_of_year
from analytics.hedging.models import AssetModel
from analytics.hedging.record import Delivery

Singles = NDArray[np.float32]

CHUNK_PATHS = 25
"""Few enough to stay in the processor's cache."""

_LONGEST_LEAD = np.timedelta64(365, "D")
"""A state older than this is forgotten by delivery, so the days before are not simulated."""


def stationary_bootstrap(
    stream: np.random.Generator, paths: int, steps: int, size: int, mean_block: float
) -> Integers:
    """Indices below `size`, paths × steps, in circular runs of geometric length.

    After Politis and Romano. Each path takes its own stretch of the stream, so drawing paths in
    several calls gives the same indices as one call.

    The stationary bootstrap of Politis and Romano (1994).
    """
    draws = stream.random((paths, steps))
    draws[:, 1:] *= mean_block
    # A draw below 1 starts a block, and is then itself uniform: it also says where.
    step = np.arange(steps)
    block_start = np.maximum.accumulate(np.where(draws < 1, step, 0), axis=1)
    origin = (np.take_along_axis(draws, block_start, axis=1) * size).astype(np.int64)
    return np.asarray((origin + step - block_start) % size)


@dataclass(frozen=True)
class Simulator:
    """The models of several assets side by side. Assets run along the last axis."""

    delivery: Delivery
    months: Integers
    """The month of the year of each simulated day: the lead up to delivery, then delivery."""
    residuals: Singles
    mean_intercepts: Singles
    variance_intercepts: Singles
    dynamics: Singles
    """Rows: the two lags, alpha, beta."""
    last_state: Singles
    """Rows: the last logit, the one before, and the next variance less its intercept."""
    first_steps: Integers
    """The simulated day that follows each asset's last state."""

    @classmethod
    def of(
        cls, models: Sequence[AssetModel], days: Times, shared: Booleans, delivery: Delivery
    ) -> "Simulator":
        """From models fitted on `days`, drawing the residuals of the `shared` ones."""
        next_days = days[[model.last_day for model in models]] + 1
        next_days = np.maximum(next_days, delivery.edges[0] - _LONGEST_LEAD)
        residuals = np.array([model.residuals(shared) for model in models])
        # On part of a record they are off centre, which would shift every path.
        residuals -= residuals.mean(axis=1, keepdims=True)
        residuals /= np.maximum(residuals.std(axis=1, keepdims=True), 1e-12)
        return cls(
            delivery=delivery,
            months=month_of_year(np.arange(next_days.min(), delivery.edges[-1])),
            residuals=_by_column(residuals),
            mean_intercepts=_by_column([model.mean_intercepts for model in models]),
            variance_intercepts=_by_column([model.fit.variance_intercepts for model in models]),
            dynamics=_by_column(
                [[*model.lags, model.fit.alpha, model.fit.beta] for model in models]
            ),
            last_state=_by_column([_last_state(model) for model in models]),
            first_steps=(next_days - next_days.min()).astype(np.int64),
        )

    def logits(self, indices: Integers) -> Singles:
        """Paths × delivery days × assets, driven by the residuals at `indices` (paths × days)."""
        from analytics.hedging.path_kernel import run_paths

        days, assets = self.delivery.day_counts.sum(), len(self.first_steps)
        logits = np.empty((len(indices), days, assets), dtype=np.float32)
        run_paths(
            indices,
            self.months,
            self.residuals,
            self.mean_intercepts,
            self.variance_intercepts,
            self.dynamics,
            self.last_state,
            self.first_steps,
            np.empty((4, assets), dtype=np.float32),
            logits,
        )
        return logits

    def chunks(
        self, stream: np.random.Generator, paths: int, block_days: float, chunk_paths: int
    ) -> Iterator[Singles]:
        """The logits of `paths` paths, a chunk at a time. All assets draw the same days."""
        for done in range(0, paths, chunk_paths):
            count = min(chunk_paths, paths - done)
            yield self.logits(
                stationary_bootstrap(
                    stream, count, len(self.months), len(self.residuals), block_days
                )
            )

    def sample(
        self,
        stream: np.random.Generator,
        paths: int,
        block_days: float,
        chunk_paths: int = CHUNK_PATHS,
        extra: Callable[[Singles, Singles], Singles] | None = None,
    ) -> Singles:
        """Mean capacity factors as months × paths × columns, from which any portfolio follows.

        The assets come first. `extra` is shown each chunk of their daily logits and capacity
        factors, the only time that those exist, and returns the daily values of further columns.
        """
        day_counts, chunks = self.delivery.day_counts, []
        in_month = np.repeat(np.eye(len(day_counts), dtype=np.float32), day_counts, axis=1)
        for logits in self.chunks(stream, paths, block_days, chunk_paths):
            output = inverse_logit(logits)
            parts = [output] if extra is None else [output, extra(logits, output)]
            chunks.append(np.dstack([in_month @ part for part in parts]).swapaxes(0, 1))
        sums = np.concatenate(chunks, axis=1)
        return np.ascontiguousarray(sums / day_counts[:, None, None].astype(np.float32))


def inverse_logit(logits: NDArray[Any]) -> NDArray[Any]:
    """In the precision of `logits`. Faster than SciPy's, and an overflow gives 0."""
    values = np.negative(logits)
    with np.errstate(over="ignore"):
        np.exp(values, out=values)
    values += 1
    return np.asarray(np.divide(1, values, out=values))


def _last_state(model: AssetModel) -> list[float]:
    fit = model.fit
    return [*model.last_logits, fit.alpha * fit.shocks[-1] ** 2 + fit.beta * fit.variances[-1]]


def _by_column(rows: ArrayLike) -> Singles:
    return np.ascontiguousarray(np.transpose(rows), dtype=np.float32)
