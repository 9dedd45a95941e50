"""Running an analyst's query on the store, so that its faults stay its own."""

import re
from collections.abc import Iterator
from contextlib import chdir, closing, contextmanager, nullcontext
from threading import Timer

import duckdb

from warehouse.custom.parsing import Query
from warehouse.database.connections import is_file_fault
from warehouse.store import Store

_PLACE = re.compile(r"\s*\nLINE (\d+):.*", re.DOTALL)


@contextmanager
def session_for(store: Store, query: Query) -> Iterator[Store]:
    """A connection of its own, in one transaction. DuckDB's errors leave it as `SqlError`."""
    with closing(store.connection.cursor()) as connection:
        connection.execute(
            "SET enable_progress_bar = false; SET python_enable_replacements = false;"
            "SET SESSION TimeZone = 'UTC'"
        )
        timer = Timer(query.header.timeout_seconds, connection.interrupt)
        timer.start()
        # DuckDB looks in the working folder before its file_search_path, so that will not do.
        folder = chdir(query.file.path.parents[1]) if query.reads_files else nullcontext()
        try:
            with folder, (session := Store(connection)).transaction():
                yield session
        except duckdb.InterruptException:
            raise query.file.error(
                query.line,
                f"it was stopped after {query.header.timeout_seconds} s. Mend the query, or allow "
                "it longer with `-- timeout_seconds: N` at the top of the file.",
            ) from None
        except duckdb.Error as error:
            if _is_fault_of_store(error, query):
                raise
            place = _PLACE.search(str(error))
            message = " ".join(_PLACE.sub("", str(error)).split())
            raise query.file.error(int(place[1]) if place else query.line, message) from None
        finally:
            timer.cancel()


def subquery(query: Query) -> str:
    """Put on a statement's first line, it keeps the file's line numbers in DuckDB's errors."""
    return f"({query.sql}\n)"


def column_types(session: Store, query: Query) -> dict[str, str]:
    described = session.query(f"DESCRIBE SELECT * FROM {subquery(query)}")
    return {row["column_name"]: row["column_type"] for row in described}


def _is_fault_of_store(error: duckdb.Error, query: Query) -> bool:
    if isinstance(error, duckdb.FatalException | duckdb.TransactionException):
        return True
    is_querys = isinstance(error, duckdb.InvalidInputException | duckdb.DataError)
    return is_file_fault(error) and not (is_querys or query.reads_files)
