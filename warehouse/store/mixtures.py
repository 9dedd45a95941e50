"""Series whose older rows were read with other settings than the present ones."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace

import polars as pl

from warehouse.store.readings import ReadAs, converted, is_moved
from warehouse.store.session import Store
from warehouse.tables import audit

_ROWS = """SELECT start_utc, end_utc, value, flag, load_id FROM inputs.observations
    WHERE series_id = ? AND load_id IN (SELECT unnest(?::BIGINT[])) ORDER BY start_utc"""
_SAME_WITHIN = 0.01
"""Of a value. A publisher that changes its unit rounds anew."""


def vouched_for(overlap: pl.DataFrame, new: pl.DataFrame, old: ReadAs, present: ReadAs) -> ReadAs:
    """What rows read as `old` count as, given those of them that the file still has.

    If those stay as they were, the settings have only followed a change in the file.
    """
    error = _typical_error(overlap, new)
    if error is None or error > _SAME_WITHIN or not old.measures_the_same(present):
        return old
    after = converted(overlap, old, present)
    if after is None:
        return present
    if not is_moved(overlap, after).any():
        return replace(old, selection=present.selection)  # a winter says nothing of summer time
    other_error = _typical_error(after, new)
    return present if other_error is None or error < other_error else old


def misread_rows(
    store: Store, series_id: str, read_as: Mapping[int, ReadAs], present: ReadAs
) -> Iterator[tuple[ReadAs, pl.DataFrame]]:
    """The stored rows that the present settings would have read otherwise, by their own."""
    for old in dict.fromkeys(reading for reading in read_as.values() if reading != present):
        load_ids = [load_id for load_id, reading in read_as.items() if reading == old]
        rows = store.connection.execute(_ROWS, [series_id, load_ids]).pl()
        after = converted(rows, old, present) if rows.height else None
        if after is not None and old.selection == present.selection:
            rows = rows.filter(is_moved(rows, after))
        if rows.height:
            yield old, rows


def note_mixture(
    store: Store, series_id: str, read_as: Mapping[int, ReadAs], present: ReadAs
) -> None:
    """Bring the series' rows of `audit.mixtures` up to date."""
    found = [
        {
            "start_utc": rows["start_utc"][0],
            "end_utc": rows["end_utc"][-1],
            "row_count": rows.height,
            "message": _warning(series_id, rows, old, present),
        }
        for old, rows in misread_rows(store, series_id, read_as, present)
    ]
    store.replace(audit.mixtures, found, series_id=series_id)


def relabel(store: Store, series_id: str, read_as: Mapping[int, ReadAs]) -> None:
    """Record what the rows of these loads count as."""
    if read_as:
        store.delete(audit.readings, series_id=series_id, load_id=list(read_as))
        rows = [asdict(reading) | {"load_id": load_id} for load_id, reading in read_as.items()]
        store.insert(audit.readings, rows, series_id=series_id)


def in_words(series_id: str, rows: pl.DataFrame) -> str:
    start, end = rows["start_utc"][0], rows["end_utc"][-1]
    values = "1 stored value" if rows.height == 1 else f"{rows.height:,} stored values"
    return f"{values} of {series_id} ({start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M} UTC)"


def command(verb: str, series_id: str, options: str = "") -> str:
    """A command as a message gives it, safe to paste into a shell."""
    return f"`tailrace {verb} {shlex.quote(series_id)}{options and ' '}{options}`"


def span_options(rows: pl.DataFrame) -> str:
    return f"--from {rows['start_utc'][0]:%Y-%m-%dT%H:%M} --to {rows['end_utc'][-1]:%Y-%m-%dT%H:%M}"


def _typical_error(stored: pl.DataFrame, new: pl.DataFrame) -> float | None:
    """The median relative difference. Zeros are left out, being the same in any unit."""
    pairs = stored.filter(pl.col("value") != 0).join(new, on="start_utc")
    error: float | None = pairs.select(
        (pl.col("value_right") / pl.col("value") - 1).abs().median()
    ).item()
    return error


def _warning(series_id: str, rows: pl.DataFrame, old: ReadAs, present: ReadAs) -> str:
    after = converted(rows, old, present)
    if after is not None and is_moved(rows, after).any():
        cure = f"{command('convert', series_id)} corrects them"
    else:
        cure = f"{command('withdraw', series_id, '--older')} takes them out"
    return (
        f"The results mix two readings: {in_words(series_id, rows)} were read with the old "
        f"settings, {old.differences(present)}, and were kept as they are. If those were wrong, "
        f"{cure}, or load that time again. If they were right, say so with "
        f"{command('confirm', series_id)}."
    )
