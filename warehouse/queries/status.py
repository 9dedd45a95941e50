"""The warnings that hold for a store or a published file as it stands."""

import re
from collections.abc import Collection

from warehouse.database.connections import Connection
from warehouse.database.sql_files import sql_files
from warehouse.views.front import front_views

_NOT_FRESH = """
SELECT f.name, f.scenario, f.status, f.message,
    -- Every analysis has a part in these.
    list(o.table_name) || if(f.is_stale, ['headlines', 'findings', 'coverage', 'notes'], [])
FROM audit.freshness AS f
JOIN audit.table_owners AS o ON o.analysis = f.name
WHERE f.kind = 'analysis' AND f.status <> 'fresh'
GROUP BY f.name, f.scenario, f.status, f.message, f.is_stale
ORDER BY f.name, f.scenario"""
_LATE_INPUTS = """
SELECT min(name), count(*) - 1, status, message
FROM audit.freshness WHERE kind <> 'analysis' AND is_stale GROUP BY ALL ORDER BY ALL"""
_HAS_MIXTURES = "FROM duckdb_tables() WHERE schema_name = 'audit' AND table_name = 'mixtures'"
_MIXTURES = """
SELECT m.message FROM audit.mixtures AS m JOIN inputs.series AS s USING (series_id)
WHERE s.status <> 'retired' ORDER BY series_id, m.start_utc"""
_OF_INPUTS = ("inputs.", "bi.series_", "bi.asset_")


def current_warnings(connection: Connection) -> list[str]:
    """One message for each kind of warning, with a count of the others like it."""
    rows = connection.execute(sql_files("store")["current_warnings"]).fetchall()
    if mixtures := _mixtures(connection):
        rows.insert(0, ("history", mixtures[0], len(mixtures), "audit.mixtures"))
    return [
        f"{origin}: {message}" + (f" (And {count - 1:,} more in {table}.)" if count > 1 else "")
        for origin, message, count, table, *_ in rows
    ]


def staleness_warnings(
    connection: Connection, tables: Collection[str], scenarios: Collection[str] = ()
) -> list[str]:
    """Why these tables, named with their schemas, are stale or have rows missing."""
    tables = [*tables, *_behind_front_views(tables)]
    # A view in bi has the name of the table that it flattens.
    results = {table.partition(".")[2] for table in tables if table.startswith(("results.", "bi."))}
    warnings = [
        f"{analysis} in {scenario}: {status}. {message or ''}".strip()
        for analysis, scenario, status, message, owned in connection.execute(_NOT_FRESH).fetchall()
        if results.intersection(owned) and (scenario in scenarios or not scenarios)
    ]
    if any(table.startswith(_OF_INPUTS) for table in tables):
        warnings += [
            f"{name}{f' and {others:,} more' if others else ''}: {status}. {message or ''}".strip()
            for name, others, status, message in connection.execute(_LATE_INPUTS).fetchall()
        ]
    if any(table.startswith(("results.", "bi.", *_OF_INPUTS)) for table in tables):
        warnings += _mixtures(connection)[:1]
    return warnings


def _behind_front_views(tables: Collection[str]) -> list[str]:
    views = [sql for name, sql in front_views().items() if name in tables]
    return [table for sql in views for table in re.findall(r"(?:FROM|JOIN) (\w+\.\w+)", sql)]


def _mixtures(connection: Connection) -> list[str]:
    """A file that release 0.1 published has no such table."""
    if not connection.execute(_HAS_MIXTURES).fetchall():
        return []
    return [message for (message,) in connection.execute(_MIXTURES).fetchall()]


def every_warning(connection: Connection) -> list[str]:
    """The current warnings one by one: the first of every kind, and then the others like them."""
    rows = connection.execute(sql_files("store")["current_warnings"]).fetchall()
    mixtures = [f"history: {message}" for message in _mixtures(connection)]
    firsts = [f"{origin}: {message}" for origin, message, *_ in rows]
    others = [f"{origin}: {message}" for origin, *_, messages in rows for message in messages]
    return list(dict.fromkeys(mixtures[:1] + firsts + mixtures + others))
