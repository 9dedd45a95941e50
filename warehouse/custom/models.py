"""Making the schema `custom` from a study's models."""

import re
from typing import NamedTuple

from warehouse.custom.older_clients import obstacle_in_types, view_sql
from warehouse.custom.parsing import Query
from warehouse.custom.running import column_types, session_for, subquery
from warehouse.database.connections import literal, quoted
from warehouse.store import Store
from warehouse.store.dictionary import split_unit
from warehouse.tables.dictionary import CUSTOM, declared_columns, declared_tables

_BULKY_ROWS = 100_000
"""A larger model is exported only when it is named."""
_KEY = re.compile(r"\bKey: ([^.]+)\.?$")


def drop_models(store: Store) -> None:
    if store.query("FROM duckdb_schemas() WHERE schema_name = ?", CUSTOM):
        with store.transaction():
            store.connection.execute(f"DROP SCHEMA {CUSTOM} CASCADE")
            store.delete(declared_tables, schema_name=CUSTOM)
            store.delete(declared_columns, schema_name=CUSTOM)


class Built(NamedTuple):
    kind: str
    """view or table."""
    rows: int
    why_no_view: str | None
    """Why it is a table although it did not ask to be."""


def build_model(store: Store, query: Query) -> Built:
    """Make the view or table, whole or not at all."""
    with session_for(store, query) as session:
        session.connection.execute(f"CREATE SCHEMA IF NOT EXISTS {CUSTOM}")
        types = column_types(session, query)
        why = None if query.header.is_table else query.why_no_view or obstacle_in_types(types)
        if query.header.is_table or why:
            built = Built("table", _create_table(session, query), why)
        else:
            built = Built("view", _create_view(session, query, types), None)
        _describe(session, query, built, types, _key(session, query, list(types)))
    return built


def _target(query: Query) -> str:
    return f"{CUSTOM}.{quoted(query.file.name)}"


def _create_table(session: Store, query: Query) -> int:
    [made] = session.query(f"CREATE TABLE {_target(query)} AS FROM {subquery(query)}")
    return int(made["Count"])


def _create_view(session: Store, query: Query, types: dict[str, str]) -> int:
    # Every value is computed once, so that a fault shows tonight and not in a BI tool.
    [found] = session.query(f"SELECT count(*) AS n, max(hash(*COLUMNS(*))) FROM {subquery(query)}")
    session.connection.execute(f"CREATE VIEW {_target(query)} AS {view_sql(query.sql, types)}")
    return int(found["n"])


def _key(session: Store, query: Query, columns: list[str]) -> list[str]:
    """The columns after `Key:`. People join on what the dictionary calls a key, so it must hold."""
    stated = _KEY.search(query.header.description)
    names = [name.strip().lower() for name in stated[1].split(",")] if stated else []
    key = [column for column in columns if column.lower() in names]
    if not key or len(key) < len(names):
        return []  # prose, and not a list of columns
    listed = ", ".join(map(quoted, key))
    doubled = session.query(
        f"SELECT concat_ws(', ', {listed}) AS doubled_key FROM {_target(query)} "
        f"GROUP BY {listed} HAVING count(*) > 1 ORDER BY 1 LIMIT 1"
    )
    if doubled:
        raise query.file.error(
            query.line,
            f"the opening comment gives the key {', '.join(key)}, but several rows have "
            f"({doubled[0]['doubled_key']}). Mend the query or the key.",
        )
    return key


def _describe(
    session: Store, query: Query, built: Built, types: dict[str, str], key: list[str]
) -> None:
    meaning = query.header.description or f"Made by {query.file.label}."
    target = _target(query)
    session.connection.execute(f"COMMENT ON {built.kind} {target} IS {literal(meaning)}")
    columns = []
    for position, (name, data_type) in enumerate(types.items(), start=1):
        if comment := query.column_comments.get(name.lower(), ""):
            sql = f"COMMENT ON COLUMN {target}.{quoted(name)} IS {literal(comment)}"
            session.connection.execute(sql)
        facts = {"position": position, "data_type": data_type, "is_key": name in key}
        columns.append({"column_name": name, **facts, **split_unit(comment)})
    table = {
        "is_view": built.kind == "view",
        "is_bulky": built.rows > _BULKY_ROWS,
        "meaning": meaning,
    }
    session.insert(declared_tables, [table], schema_name=CUSTOM, table_name=query.file.name)
    session.insert(declared_columns, columns, schema_name=CUSTOM, table_name=query.file.name)
