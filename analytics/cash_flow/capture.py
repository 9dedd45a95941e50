"""Capture prices in the record: what output earned, against the mean price."""

import numpy as np
import polars as pl

from analytics.core.arrays import HOUR, Floats
from analytics.core.calendar import Periods
from analytics.core.coverage import WHOLE_MONTH_COVERAGE
from analytics.core.series import merged_times, series_edges, values_at


def priced_months(output: pl.DataFrame, prices: pl.DataFrame, months: Periods) -> Floats:
    """Monthly means of output, of price and of their product, over the time that both cover."""
    if output.is_empty() or prices.is_empty():
        return np.full((3, len(months)), np.nan)
    edges = merged_times(series_edges(output), series_edges(prices), months.edges)
    bounds = edges.searchsorted(months.edges)
    edges = edges[bounds[0] : bounds[-1] + 1]
    factor, price = (values_at(frame, edges[:-1]) for frame in (output, prices))
    both = ~np.isnan(factor + price)
    hours, firsts = np.diff(edges) / HOUR * both, bounds[:-1] - bounds[0]
    covered = np.add.reduceat(hours, firsts)
    is_whole = covered >= WHOLE_MONTH_COVERAGE * (np.diff(months.edges) / HOUR)
    parts = (factor, price, factor * price)
    sums = np.array([np.add.reduceat(np.where(both, hours * part, 0), firsts) for part in parts])
    return np.asarray(sums / np.where(is_whole, covered, np.nan))


def with_capture(rows: pl.DataFrame) -> pl.DataFrame:
    energy, price = pl.col("energy_mwh_per_mw"), pl.col("mean_price_per_mwh")
    capture = pl.when(energy > 0).then(pl.col("revenue_per_mw") / energy)
    return rows.with_columns(
        capture_price_per_mwh=capture, capture_rate=pl.when(price > 1e-9).then(capture / price)
    )


def capture_totals(rows: pl.DataFrame) -> pl.DataFrame:
    """Each subject's months together. Rates come from the sums, never from a mean of rates."""
    hours = pl.col("hours")
    totals = rows.group_by("subject_id", maintain_order=True).agg(
        pl.col("energy_mwh_per_mw", "revenue_per_mw").mean(),
        mean_price_per_mwh=(pl.col("mean_price_per_mwh") * hours).sum() / hours.sum(),
        months_used=pl.len().cast(pl.Int64),
    )
    return with_capture(totals)
