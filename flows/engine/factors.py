"""Assets' capacity factors, as `inputs.capacity_factors` shows them, without that view's joins."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from analytics.core.series import SERIES_SCHEMA, within
from warehouse.store.reading import read_models, read_series
from warehouse.store.session import Row, Store


def read_capacity_factors(
    store: Store, records: Mapping[str, Row | None]
) -> dict[str, pl.DataFrame]:
    """`records` has each asset's row of `inputs.asset_records`, or None where it has no output."""
    known = {asset_id: row for asset_id, row in records.items() if row}
    series = read_series(store, [row["series_id"] for row in known.values() if row["series_id"]])
    models = read_models(store, [row["model_id"] for row in known.values() if not row["series_id"]])
    factors = {asset_id: pl.DataFrame(schema=SERIES_SCHEMA) for asset_id in records}
    for asset_id, row in known.items():
        if row["series_id"]:
            factors[asset_id] = recorded_part(series[row["series_id"]], row)
        else:
            factors[asset_id] = models[row["model_id"]]
    return factors


def recorded_part(series: pl.DataFrame, record: Row) -> pl.DataFrame:
    """The capacity factors of an asset that takes them from this stored series."""
    rows = within(series, np.datetime64(record["start_utc"]), np.datetime64(record["end_utc"]))
    is_in_range = rows["value"].is_between(0, 1).all()
    return rows if is_in_range else rows.with_columns(pl.col("value").clip(0, 1))
