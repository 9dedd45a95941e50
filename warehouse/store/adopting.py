"""Changing a store's added tables to those that its study's plug-ins now declare."""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from warehouse.database.connections import literal
from warehouse.store.added_tables import AddedTable, added_tables, tables_of
from warehouse.store.layout import apply_layout
from warehouse.store.session import Store
from warehouse.tables import all_scores, audit
from warehouse.tables.declare import key_names
from warehouse.tables.plugins import plugin_tables
from warehouse.tables.scorecard import portfolio_scorecard

_TYPES = """SELECT column_name, data_type FROM duckdb_columns()
    WHERE database_name = current_database() AND schema_name = ? AND table_name = ?"""


def adopt_tables(store: Store, declared: Sequence[AddedTable], run_id: int) -> list[str]:
    """Returns a warning for each history that had to be set aside. None is ever dropped."""
    before = {entry.table.name: entry for entry in added_tables(store)}
    after = {entry.table.name: entry for entry in declared}
    for name, entry in before.items():
        if name not in after and _has_history(store, entry.table):
            after[name] = entry.retired()
    rows = [after[name].row() for name in sorted(after)]
    if rows == [entry.row() for entry in before.values()]:
        return []
    with store.transaction():
        warnings = [
            warning
            for name, entry in before.items()
            for warning in _reshape(store, entry, after.get(name), run_id)
        ]
        for name in _scores(list(before.values())) - _scores(list(after.values())):
            store.query(f'ALTER TABLE {portfolio_scorecard.fullname} DROP "{name}"')
            _outdate(store, "scorecard")
        store.replace(plugin_tables, rows)
        # After a kill, the next to open the store makes the tables and views that are missing.
        store.update(audit.file_format, {"layout_checksum": None})
    apply_layout(store)
    return warnings


def _reshape(store: Store, old: AddedTable, new: AddedTable | None, run_id: int) -> Iterator[str]:
    """Take away what no longer fits. The layout then adds what is missing."""
    name = old.table.name
    store.query(f"DROP VIEW IF EXISTS bi.{name}")
    if new is None or new.is_retired or not _fits(store, old, new):
        store.query(f"DROP TABLE results.{name}")
        if not old.is_retired:
            _outdate(store, old.analysis)
        if not _has_history(store, old.table):
            store.query(f"DROP TABLE IF EXISTS history.{name}")
        elif new and not new.is_retired:
            yield _set_history_aside(store, old, run_id)
    elif set(old.table.columns.keys()) != set(new.table.columns.keys()):
        for column in set(old.table.columns.keys()) - set(new.table.columns.keys()):
            store.query(f'ALTER TABLE results.{name} DROP "{column}"')  # history keeps it
        _outdate(store, old.analysis)


def _fits(store: Store, old: AddedTable, new: AddedTable) -> bool:
    """Whether the stored rows are rows of the new table, but for columns gained or lost."""
    if (old.analysis, old.table.info["bulky"]) != (new.analysis, new.table.info["bulky"]):
        return False
    schema = "results" if old.table.info["bulky"] else "history"
    rows = store.query(_TYPES, schema, old.table.name)
    stored = {row["column_name"]: store.connection.type(row["data_type"]) for row in rows}
    return set(key_names(old.table)) == set(key_names(new.table)) and all(
        stored[column.name] == store.connection.type(str(column.type))
        for column in new.table.columns
        if column.name in stored
    )


def _set_history_aside(store: Store, old: AddedTable, run_id: int) -> str:
    name = old.table.name
    aside = f"{name}_before_run_{run_id}"
    comment = f"What history.{name} held before its key, a type or its analysis changed."
    store.query(f"ALTER TABLE history.{name} RENAME TO {aside}")
    store.query(f"COMMENT ON TABLE history.{aside} IS {literal(comment)}")
    return (
        f"The table {name} has another key, type or analysis than before, so its history starts "
        f"again. The earlier rows are in history.{aside}, which `diff` does not read."
    )


def _outdate(store: Store, analysis: str) -> None:
    """Its rows are no longer whole, so even its old code would have to compute them again."""
    store.update(audit.analyses, {"fingerprint": None}, analysis=analysis)


def _has_history(store: Store, table: sa.Table) -> bool:
    return not table.info["bulky"] and bool(store.query(f"FROM history.{table.name} LIMIT 1"))


def _scores(added: Sequence[AddedTable]) -> set[str]:
    return {score.name for _, score in all_scores(tables_of(added))}
