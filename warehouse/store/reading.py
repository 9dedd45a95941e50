"""Stored series as frames of `start_utc`, `end_utc` and `value`, sorted by time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import TypeVar

import numpy as np
import polars as pl

from warehouse.database.connections import literal
from warehouse.database.parameters import execute
from warehouse.store.session import BATCH_ROWS, Store
from warehouse.tables import power

_Id = TypeVar("_Id", str, int)

_LEAST_PER_SCAN, _MOST_SCANS = 16, 12
"""A scan passes the whole table, so there are few; each holds its series in memory at once."""


def read_series(store: Store, series_ids: Sequence[str]) -> dict[str, pl.DataFrame]:
    """As the analyses read them: without the values that `drop_flagged` passes over."""
    rows = "SELECT series_id AS id, start_utc, end_utc, value FROM inputs.observations"
    if store.rows(power.dropped_flags):
        rows += " ANTI JOIN inputs.dropped_flags USING (series_id, flag)"
    return dict(_sharing_stamps(_scan(store, rows, series_ids)))


def count_flagged(
    store: Store, series_ids: Sequence[str], before_utc: datetime = datetime.max
) -> dict[tuple[str, str], int]:
    """How many observations have each flag, by series and flag."""
    if not series_ids:
        return {}
    rows = store.query(
        f"""SELECT series_id, flag, count(*) AS row_count FROM inputs.observations
        WHERE flag IS NOT NULL AND series_id IN ({", ".join(map(literal, series_ids))})
            AND start_utc < ?
        GROUP BY ALL""",
        before_utc,
    )
    return {(row["series_id"], row["flag"]): row["row_count"] for row in rows}


def read_models(store: Store, model_ids: Sequence[int]) -> dict[int, pl.DataFrame]:
    rows = """SELECT model_id AS id, start_utc, end_utc, capacity_factor AS value
        FROM inputs.modelled_capacity_factors"""
    return dict(_sharing_stamps(_scan(store, rows, model_ids)))


def scan_observations(
    store: Store, series_ids: Sequence[str], start_utc: datetime, end_utc: datetime
) -> Iterator[tuple[str, pl.DataFrame]]:
    """The rows of each series that start between two instants, with `flag` and `load_id`."""
    rows = """SELECT series_id AS id, start_utc, end_utc, value, flag, load_id
        FROM inputs.observations WHERE start_utc BETWEEN ? AND ?"""
    return _scan(store, rows, series_ids, start_utc, end_utc)


def _scan(
    store: Store, rows: str, ids: Sequence[_Id], *parameters: object
) -> Iterator[tuple[_Id, pl.DataFrame]]:
    # DuckDB makes a join of IN, which shuffles the rows. The range lets it skip row groups.
    sql = f"""SELECT list_position(?, id) AS position, * EXCLUDE (id) FROM ({rows})
        WHERE id BETWEEN ? AND ? AND position > 0"""
    ids = list(dict.fromkeys(ids))
    size = max(_LEAST_PER_SCAN, math.ceil(len(ids) / _MOST_SCANS))
    for first in range(0, len(ids), size):
        group = ids[first : first + size]
        found = execute(store.connection, sql, [group, *parameters, min(group), max(group)])
        batches = found.to_arrow_reader(BATCH_ROWS)
        empty = pl.DataFrame(batches.schema.empty_table()).drop("position")
        pieces = _by_position(map(pl.DataFrame, batches))
        for position, one_id in enumerate(group, start=1):
            frame = pl.concat(pieces.pop(position, [empty]), rechunk=False)
            yield one_id, (frame if frame["start_utc"].is_sorted() else frame.sort("start_utc"))


def _by_position(batches: Iterable[pl.DataFrame]) -> dict[int, list[pl.DataFrame]]:
    """A load writes a series at a time, so most batches part into slices, which copy nothing."""
    pieces = defaultdict(list)
    for batch in batches:
        if not batch["position"].is_sorted():
            batch = batch.sort("position", maintain_order=True)
        rows, first = batch.drop("position"), 0
        for length, position in batch["position"].rle().struct.unnest().rows():
            pieces[position].append(rows.slice(first, length))
            first += length
    return pieces


def _sharing_stamps(
    series: Iterator[tuple[_Id, pl.DataFrame]],
) -> Iterator[tuple[_Id, pl.DataFrame]]:
    """Let neighbours with equal stamps hold one copy of them, which saves two thirds."""
    stamps = pl.DataFrame()
    for one_id, frame in series:
        own = frame.select("start_utc", "end_utc")
        if not own.equals(stamps):
            stamps = own.rechunk()
        yield one_id, stamps.with_columns(value=np.array(frame["value"].to_numpy()))
