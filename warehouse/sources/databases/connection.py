"""A connection that only reads, gives up in time, and shows its password to no message."""

import math
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from warehouse.errors import SourceError
from warehouse.sources.databases.spec import DatabaseTable
from warehouse.sources.databases.timeouts import Watchdog
from warehouse.sources.databases.urls import expanded_url
from warehouse.sources.disk.files import not_found

_PACKAGES = {
    "psycopg": "'tailrace[postgres]'",
    "psycopg2": "psycopg2-binary",
    "MySQLdb": "mysqlclient",
    "mysql": "mysql-connector-python",
    "snowflake": "snowflake-sqlalchemy",
    "bigquery": "sqlalchemy-bigquery",
    "databricks": "databricks-sqlalchemy",
    "redshift": "sqlalchemy-redshift",
    "clickhouse": "clickhouse-sqlalchemy",
}
"""What pip calls a driver or a dialect, where that is not its own name."""
_READ_ONLY = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL DateStyle = 'ISO'"),
    "mysql": ("START TRANSACTION READ ONLY",),
    "mariadb": ("START TRANSACTION READ ONLY",),
}


@contextmanager
def connected(spec: DatabaseTable, study_folder: Path) -> Iterator[sa.Connection]:
    """Nothing is ever committed. What the database or its driver raises is a `SourceError`."""
    connection = _connect(spec, study_folder)
    watchdog = Watchdog(connection.connection.driver_connection, spec.timeout_seconds)
    connection.info["watchdog"] = watchdog
    sa.event.listen(connection, "before_cursor_execute", watchdog.start)
    sa.event.listen(connection, "after_cursor_execute", watchdog.stop)
    driver_error = connection.dialect.loaded_dbapi.Error
    try:
        for statement in _READ_ONLY.get(connection.dialect.name, ()):
            connection.exec_driver_sql(statement)
        yield connection
    except (sa.exc.SQLAlchemyError, driver_error, UnreadableError) as error:
        if watchdog.has_fired:
            raise _too_slow(spec) from None
        raise SourceError(
            f"{spec.label} cannot be read: {_cause(error, spec)}. Check the "
            f"{'table' if spec.table else 'query'}, and that this user may read it."
        ) from None
    finally:
        watchdog.stop()
        # Hanging up rolls back, and does not wait for a server that has stopped answering.
        connection.invalidate()
        connection.close()


class UnreadableError(Exception):
    """The rows cannot be taken as they came. `connected` adds whose they are."""


def _connect(spec: DatabaseTable, study_folder: Path) -> sa.Connection:
    try:
        url = expanded_url(spec.database)
    except ValueError as error:
        raise SourceError(f"{spec.label}: {str(error).rstrip('.')}.") from None
    started = time.monotonic()
    try:
        return _engine(url, spec, study_folder).connect()
    except SourceError:
        raise
    except (ImportError, sa.exc.NoSuchModuleError) as error:
        raise SourceError(f"{spec.label}: {_missing_driver(url, error)}") from None
    except Exception as error:  # a driver refuses its arguments with errors of any kind
        if time.monotonic() - started >= spec.timeout_seconds:
            raise _too_slow(spec) from None
        raise SourceError(
            f"{spec.label}: cannot connect: {_cause(error, spec)}. Check the URL, and that the "
            "database is up and open to readers."
        ) from None


def _engine(url: sa.URL, spec: DatabaseTable, study_folder: Path) -> sa.Engine:
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    backend, seconds = url.get_backend_name(), math.ceil(spec.timeout_seconds)
    if backend == "sqlite":
        address = f"{_file(url, spec, study_folder).as_uri()}?mode=ro"
        return sa.create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect(address, spec.timeout_seconds, uri=True),
            poolclass=sa.NullPool,
        )
    arguments: dict[str, object] = {}
    if backend == "duckdb":
        url = sa.URL.create("duckdb", database=str(_file(url, spec, study_folder)))
        arguments = {"read_only": True, "config": {"autoinstall_known_extensions": False}}
    elif url.get_driver_name() in ("psycopg", "psycopg2"):
        arguments = {"connect_timeout": seconds, "client_encoding": "utf8"}
    elif url.get_driver_name() in ("pymysql", "mysqldb"):
        arguments = {"connect_timeout": seconds, "read_timeout": seconds}
    return sa.create_engine(url, connect_args=arguments, poolclass=sa.NullPool)


def _file(url: sa.URL, spec: DatabaseTable, study_folder: Path) -> Path:
    written = (url.database or "").removeprefix("file:")
    if written in ("", ":memory:"):
        raise SourceError(
            f"{spec.label}: the URL names no file. Write {url.drivername}:///meters.db, with "
            "three slashes before a path from the study's folder, or four before a full one."
        )
    path = (study_folder / Path(written).expanduser()).absolute()
    if path.is_dir():
        raise SourceError(f"{spec.label}: {path} is a folder. Name the database's file.")
    if not path.is_file():
        raise SourceError(not_found(spec.label, path))
    return path


def _missing_driver(url: sa.URL, error: Exception) -> str:
    if isinstance(error, ImportError):
        name = (error.name or url.drivername.rpartition("+")[2]).partition(".")[0]
        name = "psycopg" if name in ("postgres", "postgresql") else name
    elif (name := url.get_backend_name()) not in _PACKAGES:
        return (
            f"SQLAlchemy knows no database called {url.drivername}. Correct the start of the URL, "
            "or install that database's SQLAlchemy dialect with pip."
        )
    return f"the driver {name} is not installed. Run `pip install {_PACKAGES.get(name, name)}`."


def _too_slow(spec: DatabaseTable) -> SourceError:
    return SourceError(
        f"{spec.label} timed out: the database gave no answer in {spec.timeout_seconds:g} s. "
        "Check that it is up and not locked, or raise `timeout_seconds`."
    )


def _cause(error: BaseException, spec: DatabaseTable) -> str:
    """The driver's first line. The others quote our statement around the user's."""
    text = spec.secrets.hide(str(getattr(error, "orig", None) or error)).strip()
    return " ".join(text.partition("\n")[0].split()).rstrip(".!") or type(error).__name__
