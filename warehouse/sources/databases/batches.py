"""A statement's rows as frames of bounded size."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from datetime import date, datetime
from typing import Any

import polars as pl
import sqlalchemy as sa

from warehouse.sources.databases.connection import UnreadableError

BATCH_ROWS = 250_000


def batches(
    connection: sa.Connection, statement: sa.Select[Any], rows: int = BATCH_ROWS
) -> Iterator[pl.DataFrame]:
    """At least one frame, which may be empty, and all of one schema. Read them within `connected`.

    Decimals are floats, or integers where they have no places. Times with a zone are in UTC, and
    those without stay so. SQLite's columns have no fixed type, so all of them come as text.
    """
    if connection.dialect.driver == "psycopg":
        from warehouse.sources.databases.postgres import copied_batches

        frames = copied_batches(connection, statement, rows)
    elif connection.dialect.name == "duckdb":
        frames = _arrow_batches(connection, statement, rows)
    else:
        frames = _cursor_batches(connection, statement, rows)
    watchdog, is_first = connection.info["watchdog"], True
    with closing(frames):
        while True:
            with watchdog.waiting():
                frame = next(frames, None)
            if watchdog.has_fired:  # an interrupted driver may end its rows as if they were all
                raise UnreadableError("timed out")
            if frame is None:
                return
            if is_first or frame.height:
                yield frame
            is_first = False


def _executed(connection: sa.Connection, statement: sa.Select[Any]) -> sa.CursorResult[Any]:
    result = connection.execute(statement)
    connection.info["watchdog"].start()  # the first rows are still to come
    if len(set(result.keys())) < len(result.keys()):
        raise UnreadableError("two columns have the same name")
    return result


def _arrow_batches(
    connection: sa.Connection, statement: sa.Select[Any], rows: int
) -> Generator[pl.DataFrame]:
    result = _executed(connection, statement)
    try:
        for name, kind, *_ in result.cursor.description:
            if "INTERVAL" in str(kind):
                raise UnreadableError(
                    f"the column {name} is an INTERVAL, so give a `query` that leaves it out"
                )
        reader = result.cursor.to_arrow_reader(rows)
        yield _plain_types(pl.DataFrame(reader.read_next_batch()))
        for batch in reader:
            yield _plain_types(pl.DataFrame(batch))
    except StopIteration:
        yield _plain_types(pl.DataFrame(reader.schema.empty_table()))
    except OSError as error:  # as Arrow passes on a failure halfway
        cause = str(error)
        if cause.startswith("INTERRUPT") and not connection.info["watchdog"].has_fired:
            result.close()
            cause = _cause_in_one_thread(connection, statement) or cause
        raise UnreadableError(cause) from None


def _cause_in_one_thread(connection: sa.Connection, statement: sa.Select[Any]) -> str | None:
    """Where another of its threads has failed, DuckDB may say only that it was interrupted."""
    connection.exec_driver_sql("SET threads = 1")
    result = _executed(connection, statement)
    try:
        for _ in result.cursor.to_arrow_reader(BATCH_ROWS):
            pass
    except OSError as error:
        return str(error)
    return None


def _plain_types(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(_plain_type(column) for column in frame)


def _plain_type(column: pl.Series) -> pl.Series:
    dtype = column.dtype
    if isinstance(dtype, pl.Decimal):
        is_whole = dtype.scale == 0 and (dtype.precision or 99) <= 18
        return column.cast(pl.Int64 if is_whole else pl.Float64)
    if dtype == pl.Float32:  # through text, 0.1 stays 0.1
        return column.cast(pl.String).cast(pl.Float64)
    if dtype in (pl.Categorical, pl.Enum, pl.Null):
        return column.cast(pl.String)
    if dtype in (pl.Date, pl.Datetime):
        infinity = 2 ** (31 if dtype == pl.Date else 63) - 1
        column = column.set((column.to_physical().abs() == infinity).fill_null(False), None)
    if isinstance(dtype, pl.Datetime):
        column = column.dt.cast_time_unit("us")
        return column.dt.convert_time_zone("UTC") if dtype.time_zone else column
    return column


def _cursor_batches(
    connection: sa.Connection, statement: sa.Select[Any], rows: int
) -> Generator[pl.DataFrame]:
    result = _executed(connection, statement.execution_options(stream_results=True))
    names, part = list(result.keys()), result.fetchmany(rows)
    dtypes = [_time_or_text([row[place] for row in part]) for place in range(len(names))]
    while True:
        yield pl.DataFrame(
            _column(name, [row[place] for row in part], dtypes[place])
            for place, name in enumerate(names)
        )
        if not (part := result.fetchmany(rows)):
            return


def _time_or_text(values: Sequence[object]) -> pl.DataType:
    """Text holds any value exactly, whatever later batches bring."""
    first = next((value for value in values if value is not None), None)
    if isinstance(first, datetime):
        return pl.Datetime("us", "UTC" if first.tzinfo else None)
    return pl.Date() if isinstance(first, date) else pl.String()


def _column(name: str, values: Sequence[object], dtype: pl.DataType) -> pl.Series:
    if dtype == pl.String:
        values = [None if value is None else str(value) for value in values]
    return pl.Series(name, values, dtype)
