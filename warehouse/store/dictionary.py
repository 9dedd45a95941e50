"""Storing the declarations, since DuckDB's catalogue knows neither units nor keys."""

import re
from collections.abc import Iterator

from warehouse.store.session import Row, Store
from warehouse.tables import Added, all_tables
from warehouse.tables.dictionary import CUSTOM, declared_columns, declared_tables
from warehouse.views.catalogue import all_views

_UNIT = re.compile(r"(?:^| )\[([^\[\]]+)\]$")
_STORED = """SELECT schema_name, table_name, column_name, column_index AS position, data_type
    FROM duckdb_columns() WHERE database_name = current_database() AND NOT internal"""


def store_dictionary(store: Store, added: Added = ()) -> None:
    """Describe the tables and views, which must exist by now."""
    described = dict(_columns(added))
    columns = [
        row | described[name]
        for row in store.query(_STORED)
        if (name := "{schema_name}.{table_name}.{column_name}".format_map(row)) in described
    ]
    columns += store.rows(declared_columns, schema_name=CUSTOM)
    store.replace(
        declared_tables, [*_tables(added), *store.rows(declared_tables, schema_name=CUSTOM)]
    )
    store.replace(declared_columns, columns)


def _tables(added: Added) -> Iterator[Row]:
    tables = [
        (table.fullname, False, table.info["bulky"], table.comment) for table in all_tables(added)
    ]
    views = [(view.fullname, True, False, view.comment) for view in all_views(added)]
    for fullname, *facts in [*tables, *views]:
        yield dict(zip(declared_tables.columns.keys(), [*fullname.split("."), *facts], strict=True))


def _columns(added: Added) -> Iterator[tuple[str, Row]]:
    for table in all_tables(added):
        for column in table.columns:
            row = {
                "unit": column.info["unit"],
                "is_key": column.info["key"],
                "meaning": column.comment,
            }
            yield f"{table.fullname}.{column.name}", row
    for view in all_views(added):
        key = view.key_names
        for name, comment in view.column_comments.items():
            yield f"{view.fullname}.{name}", {"is_key": name in key, **split_unit(comment)}


def split_unit(comment: str) -> Row:
    """A column's comment as its meaning and the unit in brackets at its end."""
    unit = next(iter(_UNIT.findall(comment)), None)
    return {"unit": unit, "meaning": _UNIT.sub("", comment) or None}
