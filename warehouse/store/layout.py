"""Bringing a store's tables, comments and views in line with their declarations."""

from functools import cache

import sqlalchemy as sa
from sqlalchemy.schema import CreateSchema, CreateTable

from warehouse.database.checksums import checksum_of
from warehouse.database.connections import FORMAT_VERSION, literal, tailrace_version
from warehouse.errors import WarehouseError
from warehouse.store.added_tables import added_tables, tables_of
from warehouse.store.dictionary import store_dictionary
from warehouse.store.session import Store
from warehouse.tables import Added, all_tables, audit
from warehouse.tables.portable import as_text
from warehouse.views.catalogue import all_views

_HAS_FORMAT = "FROM duckdb_tables() WHERE schema_name = 'audit' AND table_name = 'format'"


def has_layout(store: Store) -> bool:
    """Whether the tables and views are those that are declared, here and in the store itself."""
    return _stored_checksum(store) == _checksum_with(tables_of(added_tables(store)))


def apply_layout(store: Store) -> None:
    """Create whatever is declared and missing. Nothing that is stored is dropped."""
    if has_layout(store):
        return
    added = tables_of(added_tables(store))
    dialect = sa.make_url("duckdb://").get_dialect()()
    statements = [sql for table in all_tables(added) for sql in _table_statements(table, dialect)]
    statements += [sql for view in all_views(added) for sql in view.statements()]
    with store.transaction():
        _add_missing_columns(store, added, dialect)
    with store.transaction():
        store.connection.execute(";\n".join(statements))
        store_dictionary(store, added)
        row = {
            "format_version": FORMAT_VERSION,
            "tailrace_version": tailrace_version(),
            "layout_checksum": _checksum_with(added),
        }
        store.replace(audit.file_format, [row])


def _checksum_with(added: Added) -> str:
    return checksum_of(layout_checksum(), [as_text(table) for table in added])


@cache
def layout_checksum() -> str:
    """Of Tailrace's own tables and views."""
    tables = [
        [
            table.fullname,
            table.comment,
            [(column.name, column.comment, column.info) for column in table.columns],
        ]
        for table in all_tables()
    ]
    return checksum_of(FORMAT_VERSION, tables, [view.sql for view in all_views()])


def _table_statements(table: sa.Table, dialect: sa.Dialect) -> list[str]:
    statements = [
        str(CreateSchema(str(table.schema), if_not_exists=True).compile(dialect=dialect)),
        str(CreateTable(table, if_not_exists=True).compile(dialect=dialect)),
        f"COMMENT ON TABLE {table.fullname} IS {literal(str(table.comment))}",
    ]
    for column in table.columns:
        unit = f" [{column.info['unit']}]" if column.info["unit"] else ""
        comment = literal(f"{column.comment}{unit}")
        statements.append(f'COMMENT ON COLUMN {table.fullname}."{column.name}" IS {comment}')
    return statements


def _stored_columns(store: Store) -> dict[str, list[str]]:
    rows = store.query(
        "SELECT schema_name || '.' || table_name AS name, list(column_name) AS columns "
        "FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"
    )
    return {row["name"]: row["columns"] for row in rows}


def _stored_checksum(store: Store) -> str | None:
    if not store.query(_HAS_FORMAT):
        return None
    return next((row["layout_checksum"] for row in store.rows(audit.file_format)), None)


def _add_missing_columns(store: Store, added: Added, dialect: sa.Dialect) -> None:
    stored = _stored_columns(store)
    for table in all_tables(added):
        for column in table.columns:
            if column.name not in stored.get(table.fullname, [column.name]):
                if column.info["key"]:
                    raise WarehouseError(
                        f"{table.fullname} lacks the key column {column.name}, and no migration "
                        "gives its stored rows a value."
                    )
                kind = column.type.compile(dialect)
                store.connection.execute(f'ALTER TABLE {table.fullname} ADD "{column.name}" {kind}')
