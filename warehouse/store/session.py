"""Reading and writing declared tables over one connection."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa
import sqlalchemy as sa

from warehouse.database.connections import Connection, quoted
from warehouse.database.parameters import execute
from warehouse.tables.declare import key_names
from warehouse.tables.roles import with_headlines

Row = dict[str, Any]

BATCH_ROWS = 122_880
"""DuckDB's row group. Smaller batches fragment the file."""
_FEW_ROWS = 20
_PLAIN = str | int | float | date | None


@dataclass(frozen=True)
class Store:
    """Keyword arguments select rows: `store.rows(table, scenario="base")`."""

    connection: Connection

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):  # the first error is the one to report
                self.connection.rollback()
            raise
        self.connection.commit()

    @contextmanager
    def lend(self, name: str, data: object) -> Iterator[None]:
        """Let SQL read a frame or an Arrow stream as `name`."""
        self.connection.register(name, data)
        yield
        self.connection.unregister(name)

    def query(self, sql: str, *parameters: object) -> list[Row]:
        result = execute(self.connection, sql, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def rows(self, table: sa.Table, **equal: object) -> list[Row]:
        """Rows in the order of their key."""
        rows = self.query(f"FROM {table.fullname} WHERE {_matching(equal)}", *equal.values())
        names = key_names(table)
        # DuckDB takes longer to set up a sort than to find a few rows.
        return sorted(rows, key=lambda row: [row[name] for name in names])

    def frame(self, table: sa.Table, **equal: object) -> pl.DataFrame:
        """Rows in the order of their key, with decimals as floats.

        A table of results that has roles also gets `is_headline`.
        """
        rows = with_headlines(table) if table.info.get("roles") else table.fullname
        order = ", ".join(f'"{name}"' for name in key_names(table))
        sql = f"FROM {rows} WHERE {_matching(equal)} ORDER BY {order}"
        frame = execute(self.connection, sql, list(equal.values())).pl()
        return frame.with_columns(pl.selectors.decimal().cast(pl.Float64))

    def insert(self, table: sa.Table, rows: pl.DataFrame | Sequence[Row], **shared: object) -> None:
        """Add rows, a batch at a time. Keyword arguments are values that all of them share."""
        if len(rows) == 0:
            return
        if not isinstance(rows, pl.DataFrame) and _are_few_and_plain(rows):
            self._insert_values(table, [row | shared for row in rows])
            return
        frame = rows if isinstance(rows, pl.DataFrame) else _frame_of(rows)
        frame = frame.drop(shared, strict=False)
        stream = pa.RecordBatchReader.from_batches(frame.clear().to_arrow().schema, _batches(frame))
        columns = ", ".join(["*", *(f'? AS "{name}"' for name in shared)])
        # Given the reader itself, DuckDB lets Arrow read ahead until all of it is in memory.
        with self.lend("new_rows", stream.__arrow_c_stream__()):
            execute(
                self.connection,
                f"INSERT INTO {table.fullname} BY NAME SELECT {columns} FROM new_rows",
                list(shared.values()),
            )

    def _insert_values(self, table: sa.Table, rows: Sequence[Row]) -> None:
        names = list(dict.fromkeys(name for row in rows for name in row))
        marks = ", ".join([f"({', '.join('?' * len(names))})"] * len(rows))
        sql = f"INSERT INTO {table.fullname} ({', '.join(map(quoted, names))}) VALUES {marks}"
        execute(self.connection, sql, [row.get(name) for row in rows for name in names])

    def delete(self, table: sa.Table, **equal: object) -> None:
        sql = f"DELETE FROM {table.fullname} WHERE {_matching(equal)}"
        execute(self.connection, sql, list(equal.values()))

    def replace(self, table: sa.Table, rows: pl.DataFrame | Sequence[Row], **equal: object) -> None:
        """Put `rows` in the place of those selected. They take the selecting values too."""
        self.delete(table, **equal)
        self.insert(table, rows, **equal)

    def copy(
        self, source: sa.Table, target: sa.Table, changes: Mapping[str, object], **equal: object
    ) -> None:
        """Add the selected rows to a table with the same columns, with some values changed."""
        replaced = ", ".join(f'? AS "{name}"' for name in changes)
        execute(
            self.connection,
            f"INSERT INTO {target.fullname} BY NAME SELECT * REPLACE ({replaced}) "
            f"FROM (FROM {source.fullname} WHERE {_matching(equal)})",
            [*changes.values(), *equal.values()],
        )

    def update(self, table: sa.Table, changes: Mapping[str, object], **equal: object) -> None:
        assignments = ", ".join(f'"{name}" = ?' for name in changes)
        sql = f"UPDATE {table.fullname} SET {assignments} WHERE {_matching(equal)}"
        execute(self.connection, sql, [*changes.values(), *equal.values()])

    def next_id(self, table: sa.Table) -> int:
        [name] = key_names(table)
        [row] = self.query(f"SELECT coalesce(max({name}), 0) + 1 AS id FROM {table.fullname}")
        return int(row["id"])


def _matching(equal: Mapping[str, object]) -> str:
    """A condition in which a list stands for any of its values."""
    conditions = [
        f'"{name}" IN (SELECT unnest(?))' if isinstance(value, list) else f'"{name}" = ?'
        for name, value in equal.items()
    ]
    return " AND ".join(conditions) or "true"


def _are_few_and_plain(rows: Sequence[Row]) -> bool:
    """Such rows are quicker to write into a statement than to hand over through Arrow."""
    values = (value for row in rows for value in row.values())
    return len(rows) <= _FEW_ROWS and all(isinstance(value, _PLAIN) for value in values)


def _frame_of(rows: Sequence[Row]) -> pl.DataFrame:
    return pl.DataFrame(rows, infer_schema_length=None)


def _batches(frame: pl.DataFrame) -> Iterator[pa.RecordBatch]:
    for rows in frame.iter_slices(BATCH_ROWS):
        yield from rows.rechunk().to_arrow().to_batches()
