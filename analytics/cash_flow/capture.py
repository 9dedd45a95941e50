"""Capture prices in the record: what output earned, against the mean price."""

import numpy as np
import polars as pl

from analytics.core.arrays import HOUR, Floats
from analytics.core.calendar import Periods
from analytics.core.coverage import WHOLE_MONTH_COVERAGE
from analytics.core.series import values_at


def priced_months(output: pl.DataFrame, prices: pl.DataFrame, months: Periods) -> Floats:
    """Monthly means of output, of price and of their product, over the time that both cover."""
    if output.is_empty() or prices.is_empty():
        return np.full((3, len(months)), np.nan)
    stamps = [
        frame[name].to_numpy() for frame in (output, prices) for name in ("start_utc", "end_utc")
    ]
    # The stamps come in sorted runs, which a stable sort only has to merge.
    edges = np.sort(np.concatenate([*stamps, months.edges]).view(np.int64), kind="stable")
    edges = edges[np.diff(edges, prepend=edges[0] - 1) > 0].view("datetime64[us]")
    edges = edges[(edges >= months.edges[0]) & (edges <= months.edges[-1])]
    factor, price = (values_at(frame, edges[:-1]) for frame in (output, prices))
    both = ~np.isnan(factor + price)
    month, hours = months.index_of(edges[:-1])[both], (np.diff(edges) / HOUR)[both]
    covered = np.bincount(month, hours, len(months))
    is_whole = covered >= WHOLE_MONTH_COVERAGE * (np.diff(months.edges) / HOUR)
    parts = (factor, price, factor * price)
    sums = np.array([np.bincount(month, hours * part[both], len(months)) for part in parts])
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
