"""Replacing the file that people read, whole or not at all."""

import os
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from warehouse.database.connections import (
    STORAGE_VERSION,
    Connection,
    is_damage,
    literal,
    log_of,
    private_folder,
    published_path,
)
from warehouse.errors import WarehouseError

Reader = Callable[[Connection], None]

_DATED = re.compile(r"warehouse-\d{8}T\d{6}\.\d{6}Z\.duckdb")


def publish(store: Connection, study_dir: Path, meanwhile: Reader | None = None) -> Path:
    """Copy the store over `warehouse.duckdb`, and return where the copy is.

    That is a dated name beside it where the system refuses to replace a file in use. `meanwhile`
    reads the store in another thread during the copy.
    """
    staging, target = private_folder(study_dir) / "staging.duckdb", published_path(study_dir)
    try:
        try:
            copy_database(store, staging, meanwhile)
        except duckdb.OutOfMemoryException:  # the copy may fit once it has the memory to itself
            copy_database(store, staging, None)
        staging.chmod(0o444)
    except (duckdb.Error, OSError) as error:
        remove_database(staging)
        if is_damage(error):
            raise  # the store is at fault, and `open_store` sees to that
        raise WarehouseError(
            f"{target} was not replaced, because its new copy could not be written: {error}\n"
            "Free some disk space and refresh again; what was loaded is kept."
        ) from error
    try:
        set_aside(log_of(target))
        _replace(staging, target)
    except OSError:
        target = target.with_name(f"warehouse-{_now_text()}.duckdb")
        staging.replace(target)
    _sync_folder(study_dir)
    for earlier in set(dated_copies(study_dir)) - {target}:
        with suppress(OSError):  # one that is in use goes next time
            remove_database(earlier)
    return target


def dated_copies(study_dir: Path) -> list[Path]:
    """What was published while `warehouse.duckdb` could not be replaced, oldest first."""
    return sorted(path for path in study_dir.iterdir() if _DATED.fullmatch(path.name))


def copy_database(source: Connection, path: Path, meanwhile: Reader | None = None) -> None:
    """Write all that `source` holds to a fresh file, and see that it reached the disk."""
    remove_database(path)
    [(name,)] = source.execute("SELECT current_database()").fetchall()
    source.execute(f"ATTACH {literal(path)} AS fresh (STORAGE_VERSION '{STORAGE_VERSION}')")
    try:
        # The reader ends first, or it could hold the new file open after it is detached.
        with _reading(source, meanwhile) if meanwhile else nullcontext():
            source.execute(f'COPY FROM DATABASE "{name}" TO fresh')
        source.execute("CHECKPOINT fresh")
    finally:
        with suppress(duckdb.Error):
            source.execute("DETACH fresh")
    # On a full disk DuckDB closes quietly and leaves the tables in the log.
    if log_of(path).exists():
        raise OSError(f"{path} was left incomplete")
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def _reading(source: Connection, reader: Reader) -> Iterator[None]:
    with source.cursor() as cursor, ThreadPoolExecutor(1) as pool:
        cursor.execute("SET enable_progress_bar = false")
        reading = pool.submit(reader, cursor)
        yield
    reading.result()


def remove_database(path: Path) -> None:
    for file in (path, log_of(path)):
        if file.is_file():
            file.chmod(0o644)  # Windows does not delete a read-only file
            file.unlink()


def set_aside(path: Path) -> None:
    """Rename a file that is in the way, since it may hold someone's work."""
    if path.exists():
        path.replace(path.with_name(f"{path.name}.set-aside-{_now_text()}"))


def _replace(staging: Path, target: Path) -> None:
    if os.name == "nt" and target.exists():
        target.chmod(0o644)
    staging.replace(target)


def _sync_folder(folder: Path) -> None:
    if os.name == "nt":
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _now_text() -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"
