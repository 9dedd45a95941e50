"""Where a study's DuckDB files are, how they are opened, and which format they may have."""

import os
from importlib import metadata
from pathlib import Path

import duckdb

from warehouse.errors import WarehouseError

FORMAT_VERSION = 2
"""Raised with each migration in `warehouse/store/migrations`."""

STORAGE_VERSION = "v1.4.0"
"""DuckDB's own format: the oldest that does not replay a stray log onto another file."""

Connection = duckdb.DuckDBPyConnection

# A commit that finds the disk full raises a TransactionException.
_FILE_FAULTS = (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)
_DAMAGE = (
    "not a valid duckdb",
    "corrupt database file",
    "corrupt wal",
    "could not read enough bytes",
    "replaying wal",
    "wal does not match",
    "file with version number",
)


def published_path(study_dir: Path) -> Path:
    return study_dir / "warehouse.duckdb"


def private_folder(study_dir: Path) -> Path:
    return study_dir / ".tailrace"


def store_path(study_dir: Path) -> Path:
    return private_folder(study_dir) / "store.duckdb"


def log_of(path: Path) -> Path:
    """The write-ahead log that DuckDB keeps beside a file."""
    return path.with_name(f"{path.name}.wal")


def literal(text: str | Path) -> str:
    """Text as an SQL literal, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def tailrace_version() -> str:
    try:
        return metadata.version("tailrace")
    except metadata.PackageNotFoundError:
        return "unreleased"


def connect_for_writing(path: Path, in_memory: bool = False) -> Connection:
    """What exceeds the memory limit spills beside `path`, even for a database in memory."""
    connection = duckdb.connect(
        ":memory:" if in_memory else path,
        config={
            "temp_directory": f"{path}.tmp",
            "storage_compatibility_version": STORAGE_VERSION,
            "memory_limit": os.environ.get("TAILRACE_MEMORY_LIMIT", "600MB"),
            "autoinstall_known_extensions": False,
        },
    )
    connection.execute("SET enable_progress_bar = false")
    return connection


def is_damage(error: BaseException) -> bool:
    """Whether DuckDB found a file's content broken, rather than the file out of reach."""
    return isinstance(error, duckdb.SerializationException) or (
        isinstance(error, duckdb.Error) and any(sign in str(error).lower() for sign in _DAMAGE)
    )


def is_file_fault(error: BaseException) -> bool:
    """Whether a database file or its disk is at fault, rather than the statement."""
    return isinstance(error, _FILE_FAULTS) or is_damage(error)


def open_published(study_dir: Path) -> Connection:
    """A read-only connection to the study's `warehouse.duckdb`."""
    path = published_path(study_dir)
    if not path.is_file():
        raise WarehouseError(f"There is no {path} yet. Run `tailrace refresh {study_dir}` first.")
    return open_copy(path)


def open_copy(path: Path) -> Connection:
    """A read-only connection to a published file, whatever its name."""
    try:
        connection = duckdb.connect(
            path, read_only=True, config={"autoinstall_known_extensions": False}
        )
    except duckdb.Error as error:
        raise WarehouseError(
            f"{path} cannot be opened: {error}\nClose any program that has it open for writing, "
            "or run `tailrace refresh` to publish it again."
        ) from error
    try:
        if not refuse_newer_format(connection, path):
            raise WarehouseError(f"{path} was not written by Tailrace. Move it away and refresh.")
    except WarehouseError:
        connection.close()
        raise
    connection.execute("SET enable_progress_bar = false")
    return connection


def format_of(connection: Connection) -> int | None:
    """The format version that a file states. A new store states none yet."""
    try:
        [(version,)] = connection.execute("SELECT max(format_version) FROM audit.format").fetchall()
    except duckdb.CatalogException:
        return None
    return int(version) if version else None


class NewerFormatError(WarehouseError):
    """A later release wrote the file."""


def refuse_newer_format(connection: Connection, path: Path) -> bool:
    """Raise for a format that this release does not know. False where the file states none."""
    try:
        rows = connection.execute("SELECT format_version, tailrace_version FROM audit.format")
    except duckdb.CatalogException:
        return False
    for version, written_by in rows.fetchall():
        if version > FORMAT_VERSION:
            raise NewerFormatError(
                f"{path} has format version {version}, written by Tailrace {written_by}. This is "
                f"Tailrace {tailrace_version()}, which knows formats up to {FORMAT_VERSION}. "
                "Upgrade Tailrace; the file is unchanged."
            )
    return True
