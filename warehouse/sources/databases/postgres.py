"""Rows from PostgreSQL through COPY, which Polars parses without a Python object for each cell."""

import selectors
from collections.abc import Generator
from datetime import UTC, datetime
from typing import Any

import polars as pl
import psycopg
import sqlalchemy as sa

from warehouse.sources.databases.connection import UnreadableError

_NUMBERS = {
    **dict.fromkeys(("int2", "int4", "int8"), pl.Int64),
    **dict.fromkeys(("float4", "float8", "numeric"), pl.Float64),
}
_TIMES: dict[str, tuple[pl.DataType, str]] = {
    "date": (pl.Date(), "%Y-%m-%d"),
    "timestamp": (pl.Datetime("us"), "%Y-%m-%d %H:%M:%S%.f"),
    "timestamptz": (pl.Datetime("us", "UTC"), "%Y-%m-%d %H:%M:%S%.f%#z"),
}


def copied_batches(
    connection: sa.Connection, statement: sa.Select[Any], rows: int
) -> Generator[pl.DataFrame]:
    driver: Any = connection.connection.driver_connection
    compiled = statement.compile(connection, compile_kwargs={"render_postcompile": True})
    with psycopg.ClientCursor(driver) as cursor:
        # COPY takes no parameters on the server, so the driver binds them.
        query = cursor.mogrify(str(compiled), compiled.params)
        cursor.execute(f"SELECT * FROM ({query}) AS described LIMIT 0")
        columns = cursor.description or []
        kinds = {column.name: _kind(column) for column in columns}
        if len(kinds) < len(columns):
            raise UnreadableError("two columns have the same name")
        with cursor.copy(f"COPY ({query}) TO STDOUT (FORMAT csv)"):
            while True:
                data, count = _receive(driver.pgconn, rows)
                yield _frame(data, kinds)
                if count < rows:
                    return


def _kind(column: psycopg.Column) -> str:
    known = psycopg.postgres.types.get(column.type_code)
    if known is None or known.oid != column.type_code:  # the user's own type, or an array
        return "text"
    # Such a number may be a meter's, whose last digits a float would lose.
    is_whole = known.name == "numeric" and column.scale == 0 and (column.precision or 99) <= 18
    return "int8" if is_whole else known.name


def _receive(line: Any, rows: int) -> tuple[bytes, int]:
    """Up to `rows` rows, straight from libpq: psycopg's own loop takes several times as long."""
    data, count, next_row = bytearray(), 0, line.get_copy_data
    with selectors.DefaultSelector() as selector:
        selector.register(line.socket, selectors.EVENT_READ)
        while count < rows:
            size, row = next_row(1)
            if size > 0:
                data += row
                count += 1
            elif size == 0:
                selector.select()
                line.consume_input()
            else:
                _check_end(line)
                break
    return bytes(data), count


def _check_end(line: Any) -> None:
    """A query that fails halfway also ends its rows."""
    for result in list(iter(line.get_result, None)):
        if result.status != psycopg.pq.ExecStatus.COMMAND_OK:
            raise UnreadableError(result.get_error_message().removeprefix("ERROR:"))


def _frame(data: bytes, kinds: dict[str, str]) -> pl.DataFrame:
    schema = {name: _NUMBERS.get(kind, pl.String) for name, kind in kinds.items()}
    # With a header, a first row of one NULL is not taken for a blank line above the table.
    header = ",".join(f"c{place}" for place in range(len(kinds))).encode() + b"\n"
    frame = pl.read_csv(
        header + data, schema={f"c{place}": dtype for place, dtype in enumerate(schema.values())}
    )
    frame.columns = list(kinds)
    return frame.with_columns(
        *(_times(frame[name], *_TIMES[kind]) for name, kind in kinds.items() if kind in _TIMES),
        *(frame[name] == "t" for name, kind in kinds.items() if kind == "bool"),
    )


def _times(text: pl.Series, dtype: Any, spelling: str) -> pl.Series:
    times = text.str.strptime(dtype, spelling, strict=False)
    if times.null_count() == text.null_count():
        return times
    # An offset had seconds before a zone took standard time. An infinite time is an open end.
    odd = (times.is_null() & ~text.str.ends_with("infinity")).arg_true()
    try:
        rest = [datetime.fromisoformat(cell).astimezone(UTC) for cell in text[odd]]
    except ValueError:
        raise UnreadableError(f"{text.name} holds a time outside the years 1 to 9999") from None
    return times.scatter(odd, pl.Series(rest, dtype=dtype)) if rest else times
