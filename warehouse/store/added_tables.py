"""The tables that plug-ins have added to a store. The store itself keeps their declarations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sqlalchemy as sa

from warehouse.store.session import Row, Store
from warehouse.tables.plugins import plugin_tables
from warehouse.tables.portable import as_text, from_text
from warehouse.tables.roles import roles_of

_EXISTS = """FROM duckdb_tables() WHERE database_name = current_database()
    AND schema_name = 'audit' AND table_name = 'plugin_tables'"""


@dataclass(frozen=True)
class AddedTable:
    table: sa.Table
    plugin: str
    analysis: str
    title: str
    is_retired: bool = False

    def retired(self) -> "AddedTable":
        """It keeps its key figures, so that `diff` can still read the runs that had it."""
        table = from_text(as_text(self.table))
        table.info["roles"] = replace(roles_of(table), scores=(), in_bi=False)
        return replace(self, table=table, is_retired=True)

    def row(self) -> Row:
        facts = {name: value for name, value in vars(self).items() if name != "table"}
        return facts | {"table_name": self.table.name, "declaration": as_text(self.table)}


def added_tables(store: Store) -> list[AddedTable]:
    """By name. A file of release 0.1 has none."""
    rows = store.rows(plugin_tables) if store.query(_EXISTS) else []
    return [
        AddedTable(
            from_text(row["declaration"]),
            row["plugin"],
            row["analysis"],
            row["title"],
            row["is_retired"],
        )
        for row in rows
    ]


def tables_of(added: Sequence[AddedTable]) -> list[sa.Table]:
    return [entry.table for entry in added]
