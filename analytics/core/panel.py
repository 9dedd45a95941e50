"""Series joined on time: duration-weighted means on one grid of steps."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
import scipy

from analytics.core.arrays import HOUR, Booleans, Floats, Times
from analytics.core.series import SERIES_SCHEMA, SeriesById, same_times, span, usual_step_minutes


@dataclass(frozen=True)
class Panel:
    """`values[i, t]` is the mean of series `ids[i]` over `[edges[t], edges[t + 1])`, or NaN."""

    ids: list[str]
    edges: Times
    values: Floats

    @property
    def starts(self) -> Times:
        return self.edges[:-1]

    @property
    def hours(self) -> Floats:
        """The length of each step."""
        return np.asarray(np.diff(self.edges) / HOUR, dtype=float)

    def row(self, series_id: str) -> Floats:
        values: Floats = self.values[self.ids.index(series_id)]
        return values

    def select(self, ids: Sequence[str]) -> "Panel":
        return Panel(
            list(ids), self.edges, self.values[[self.ids.index(series_id) for series_id in ids]]
        )


def align(
    series: SeriesById, edges: Times, *, min_coverage: float = 1.0, hold: bool = True
) -> Panel:
    """Average every series over the steps between `edges`.

    A step has a value where observations cover at least `min_coverage` of it. An observation
    longer than a step is held over each step that it covers; with `hold=False` it is left out,
    as it must be wherever the change from step to step matters.
    """
    values = np.empty((len(series), max(len(edges) - 1, 0)))
    for position, row in enumerate(
        aligned_rows(series, edges, min_coverage=min_coverage, hold=hold)
    ):
        values[position] = row
    return Panel(list(series), edges, values)


def aligned_rows(
    series: SeriesById, edges: Times, *, min_coverage: float = 1.0, hold: bool = True
) -> Iterator[Floats]:
    """The rows of `align`, for reading only: a series already on these steps is not copied."""
    axis = None
    for frame in series.values():
        starts, ends, values = (frame[name].to_numpy() for name in SERIES_SCHEMA)
        if same_times(edges[:-1], starts) and same_times(edges[1:], ends):
            yield values.astype(float, copy=False)
            continue
        # Series mostly share their stamps, and then their weights too.
        if axis is None or not (same_times(axis[0], starts) and same_times(axis[1], ends)):
            axis = starts, ends
            weights, covered = _averaging_weights(starts, ends, edges, min_coverage, hold)
        row = weights @ values
        row[~covered] = np.nan
        yield row


def weighted_sum(weights: Iterable[float], rows: Iterable[Floats]) -> Floats:
    """`weights @ rows` of one row or more, without stacking them. It is NaN where any is."""
    terms = zip(weights, rows, strict=True)
    weight, row = next(terms)
    total, term = weight * row, np.empty(len(row))
    for weight, row in terms:
        total += np.multiply(weight, row, out=term)
    return total


def step_edges(series: Iterable[pl.DataFrame], step_minutes: float) -> Times:
    """Evenly spaced edges that cover the series; none where all are empty.

    The edges fall on the stamps of most series that already have this step. Hours stamped at
    half past would otherwise be averaged in pairs, which smooths them.
    """
    filled = [frame for frame in series if frame.height]
    bounds = span(filled)
    if bounds is None:
        return np.array([], dtype="datetime64[us]")
    step_us = round(step_minutes * 60e6)
    phases = Counter(
        frame["start_utc"].to_physical()[-1] % step_us
        for frame in filled
        if usual_step_minutes(frame) == step_minutes
    )
    phase_us = phases.most_common(1)[0][0] if phases else 0
    start_us, end_us = (int(bound.astype(np.int64)) for bound in bounds)
    first_us = start_us - (start_us - phase_us) % step_us
    return np.arange(first_us, end_us + step_us, step_us).view("datetime64[us]")


def _averaging_weights(
    starts: Times, ends: Times, edges: Times, min_coverage: float, hold: bool
) -> tuple["scipy.sparse.csr_array", Booleans]:
    """The steps × observations matrix of weights, and which steps are covered well enough."""
    start, end, edge = (
        times.astype("datetime64[us]", copy=False).view(np.int64) for times in (starts, ends, edges)
    )
    step_lengths = np.diff(edge)
    first = np.searchsorted(end, edge[:-1], side="right")
    counts = np.searchsorted(start, edge[1:], side="left") - first
    offsets = np.concatenate([[0], np.cumsum(counts)])
    step = np.repeat(np.arange(len(counts)), counts)
    observation = np.arange(offsets[-1]) - offsets[step] + first[step]

    overlap = np.minimum(end[observation], edge[step + 1]) - np.maximum(
        start[observation], edge[step]
    )
    if not hold:
        overlap[(end - start)[observation] > step_lengths[step]] = 0
    covered = np.bincount(step, overlap, minlength=len(counts))
    weights = scipy.sparse.csr_array(
        (overlap / np.maximum(covered, 1)[step], observation, offsets),
        shape=(len(counts), len(start)),
    )
    return weights, (covered > 0) & (covered >= min_coverage * step_lengths)
