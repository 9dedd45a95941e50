"""Storing a load: it replaces the span that it covers, and only rows that differ are written."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import datetime, timedelta

import polars as pl

from warehouse.database.sql_files import sql_files
from warehouse.sources.entries.quantities import stored_unit
from warehouse.sources.reading.series import Reading
from warehouse.store.changes import Change, Incoming, change_to
from warehouse.store.mixtures import note_mixture, relabel
from warehouse.store.past import Past, pasts_of
from warehouse.store.reading import scan_observations
from warehouse.store.session import Row, Store
from warehouse.tables import audit, inputs

_EXTENT = ("start_utc", "end_utc", "row_count")
_CONTEXT = timedelta(days=400)
"""More than the longest step, and enough to know a series' usual level."""
_ADOPT = """UPDATE inputs.observations SET load_id = ?
    WHERE series_id = ? AND start_utc IN (SELECT start_utc FROM adopted)"""


def plan_load(
    store: Store, load: Row, series: Sequence[Incoming], now_utc: datetime
) -> tuple[dict[str, Change], dict[str, Past]]:
    """What a load would change in each series, and the past of those stored. It writes nothing."""
    by_id = {incoming.series_id: incoming for incoming in series}
    pasts = pasts_of(store, [row for row in stored_series(store) if row["series_id"] in by_id])
    twins = store.rows(audit.loads, checksum=load["checksum"]) if pasts else []
    facts = {"fingerprint": None, **load, "now_utc": now_utc}
    changes = {incoming.series_id: Change(incoming.frame) for incoming in series}
    for name, stored in scan_observations(store, list(pasts), _reach(series, pasts), datetime.max):
        own = pasts[name].read_as or [row["load_id"] for row in twins]
        facts["twin_ids"] = [row["load_id"] for row in twins if row["load_id"] in own]
        changes[name] = change_to(stored, by_id[name], pasts[name], facts)
    return changes, pasts


def store_load(
    store: Store, load: Row, series: Sequence[Incoming], reading: Reading, now_utc: datetime
) -> Row:
    """Write the series, inside the caller's transaction, and return the row of `audit.loads`."""
    changes, pasts = plan_load(store, load, series, now_utc)
    warnings = reading.warnings + [text for change in changes.values() for text in change.warnings]
    load = {**load, **_row_counts(reading), "warnings": "\n".join(warnings) or None}
    load = write_changes(store, load, changes)
    left_out = [{"reason": why, "row_count": count} for why, count in reading.rows_left_out.items()]
    store.insert(audit.rows_left_out, left_out, load_id=load["load_id"])
    _describe(store, series, changes, pasts, load["load_id"])
    _record_readings(store, series, changes, pasts, load["load_id"])
    return load | {"left_out": reading.rows_left_out}


def write_changes(store: Store, load: Row, changes: Mapping[str, Change]) -> Row:
    """Change the observations, and add the load and its tallies to `audit`."""
    load_id = store.next_id(audit.loads)
    _withdraw(store, changes, load["run_id"])
    _adopt(store, changes, load_id)
    _append(store, changes, load_id)
    tallies = [
        row | {"series_id": name} for name, change in changes.items() for row in change.tally()
    ]
    store.insert(audit.load_changes, tallies, load_id=load_id)
    load = load | {
        "load_id": load_id,
        "series_count": len(changes),
        "rows_written": sum(change.incoming.height for change in changes.values()),
        "rows_revised": sum(change.revised for change in changes.values()),
    }
    store.insert(audit.loads, [load])
    return load


def stored_series(store: Store) -> list[Row]:
    """The rows of `inputs.series`, each with the facts of its last good load."""
    return store.query(
        "SELECT s.*, l.* EXCLUDE (load_id) FROM inputs.series AS s "
        "JOIN audit.loads AS l USING (load_id) ORDER BY series_id"
    )


def _reach(series: Sequence[Incoming], pasts: Mapping[str, Past]) -> datetime:
    """The earliest stored time that a load is compared with."""
    starts = [incoming.covers[0][0] for incoming in series if incoming.covers]
    if not starts or not all(past.spans for past in pasts.values()):
        return datetime.min
    earliest = min(starts + [past.spans[0][0] for past in pasts.values()])
    return max(earliest, datetime.min + _CONTEXT) - _CONTEXT


def _row_counts(reading: Reading) -> Row:
    left_out = sum(reading.rows_left_out.values())
    counts = {"rows_read": reading.rows_read, "rows_stored": reading.rows_read - left_out}
    return counts | {"rows_left_out": left_out} if reading.rows_read else {}


def _record_readings(
    store: Store,
    series: Sequence[Incoming],
    changes: Mapping[str, Change],
    pasts: Mapping[str, Past],
    load_id: int,
) -> None:
    readings = [asdict(incoming.read_as) | {"series_id": incoming.series_id} for incoming in series]
    store.insert(audit.readings, readings, load_id=load_id)
    spans = [
        {"series_id": incoming.series_id, "start_utc": start, "end_utc": end}
        for incoming in series
        for start, end in incoming.covers
    ]
    store.insert(audit.load_spans, spans, load_id=load_id)
    for incoming in series:
        if past := pasts.get(incoming.series_id):
            relabelled = changes[incoming.series_id].relabelled
            relabel(store, incoming.series_id, relabelled)
            if relabelled or set(past.read_as.values()) != {incoming.read_as}:
                note_mixture(store, incoming.series_id, past.read_as, incoming.read_as)


def _adopt(store: Store, changes: Mapping[str, Change], load_id: int) -> None:
    for series_id, change in changes.items():
        if change.adopted is not None and change.adopted.height:
            with store.lend("adopted", change.adopted.to_arrow()):
                store.query(_ADOPT, load_id, series_id)


def _withdraw(store: Store, changes: Mapping[str, Change], run_id: int) -> None:
    outgoing = [
        change.outgoing.with_columns(series_id=pl.lit(series_id), run_id=pl.lit(run_id))
        for series_id, change in changes.items()
        if change.outgoing is not None and change.outgoing.height
    ]
    if outgoing:
        with store.lend("outgoing", pl.concat(outgoing).to_arrow()):
            store.connection.execute(sql_files("store")["withdraw_observations"])


def _append(store: Store, changes: Mapping[str, Change], load_id: int) -> None:
    names = pl.Enum(list(changes))
    parts = defaultdict(list)
    for series_id, change in changes.items():
        rows = change.incoming.with_columns(series_id=pl.lit(series_id, names))
        if "load_id" in rows.columns:
            store.insert(
                inputs.observations, rows.with_columns(pl.col("load_id").fill_null(load_id))
            )
        elif rows.height:
            parts[rows.schema["flag"]].append(rows)
    for alike in parts.values():
        store.insert(inputs.observations, pl.concat(alike, rechunk=False), load_id=load_id)


def _describe(
    store: Store,
    series: Sequence[Incoming],
    changes: Mapping[str, Change],
    pasts: Mapping[str, Past],
    load_id: int,
) -> None:
    known = {series_id: past.last for series_id, past in pasts.items()}
    changed_ids = [series_id for series_id in known if changes[series_id]]
    extents = {series_id: {name: row[name] for name in _EXTENT} for series_id, row in known.items()}
    extents |= extents_of(store, changed_ids) if changed_ids else {}
    rows = []
    for incoming in series:
        last = known.get(incoming.series_id)
        extent = extents.get(incoming.series_id) or {
            "start_utc": incoming.frame["start_utc"].min(),
            "end_utc": incoming.frame["end_utc"].max(),
            "row_count": incoming.frame.height,
        }
        changed = last["changed_load_id"] if last and not changes[incoming.series_id] else load_id
        unit = stored_unit(incoming.description["quantity"], incoming.read_as.unit)
        state = {"unit": unit, "status": "fresh", "load_id": load_id, "changed_load_id": changed}
        rows.append({"series_id": incoming.series_id, **incoming.description, **extent, **state})
    store.delete(inputs.series, series_id=list(changes))
    store.insert(inputs.series, rows)


def extents_of(store: Store, series_ids: list[str]) -> dict[str, Row]:
    rows = store.query(
        "SELECT series_id, min(start_utc) AS start_utc, max(end_utc) AS end_utc, "
        "count(*) AS row_count FROM inputs.observations "
        "WHERE series_id IN (SELECT unnest(?::VARCHAR[])) GROUP BY ALL",
        series_ids,
    )
    emptied = {"start_utc": None, "end_utc": None, "row_count": 0}
    return dict.fromkeys(series_ids, emptied) | {row["series_id"]: row for row in rows}
