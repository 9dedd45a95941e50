"""Working on the intervals of one series, whatever its step and gaps."""

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.panel import align
from analytics.core.series import SeriesById, series_edges


def means_over(intervals: pl.DataFrame, series: SeriesById, min_coverage: float) -> Floats:
    """Series × intervals of means; NaN where a series covers too little of an interval."""
    edges = series_edges(intervals)
    values = align(series, edges, min_coverage=min_coverage).values
    if values.shape[1] == intervals.height:
        return values
    return values[:, np.searchsorted(edges, intervals["start_utc"].to_numpy())]
