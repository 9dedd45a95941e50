"""Bringing a file of an older format to the present one, always in a copy."""

import os
import shutil
from contextlib import closing, suppress
from pathlib import Path

import duckdb

from warehouse.database.connections import (
    FORMAT_VERSION,
    connect_for_writing,
    format_of,
    is_damage,
    log_of,
)
from warehouse.database.publishing import remove_database
from warehouse.errors import WarehouseError
from warehouse.store.layout import apply_layout
from warehouse.store.migrations import MIGRATIONS
from warehouse.store.session import Store
from warehouse.tables import audit

_TABLES = """SELECT schema_name || '.' || table_name AS name FROM duckdb_tables()
    WHERE database_name = current_database() AND schema_name <> 'custom'"""


def migrate_store(path: Path) -> None:
    """Replace a closed store with its migrated copy. Until that has passed, the store stands."""
    copy = path.with_name("migrating.duckdb")
    write_migrated_copy(path, copy)
    copy.replace(path)


def write_migrated_copy(source: Path, copy: Path) -> None:
    """A copy in the present format and layout. `source` is only read, and its log is not."""
    try:
        remove_database(copy)  # what a kill has left
        shutil.copyfile(source, copy)
        with closing(connect_for_writing(copy)) as connection:
            _migrate(Store(connection))
            connection.execute("CHECKPOINT")  # closing would hide a full disk
        if log_of(copy).exists():
            raise OSError(f"{copy} was left incomplete")
        with copy.open("r+b") as file:
            os.fsync(file.fileno())
    except (duckdb.Error, OSError, WarehouseError) as error:
        with suppress(OSError):
            remove_database(copy)
        if is_damage(error):
            raise
        raise WarehouseError(
            f"{source} could not be migrated to format {FORMAT_VERSION}: {error}\nThe file is as "
            f"it was, and the release that wrote it still opens it. Check that {copy.parent} has "
            "room for a copy of it, and try again. If there is room, please report this message."
        ) from error


def _migrate(store: Store) -> None:
    for version in range((format_of(store.connection) or FORMAT_VERSION) + 1, FORMAT_VERSION + 1):
        before = _row_counts(store)
        with store.transaction():
            MIGRATIONS[version](store)
            after = _row_counts(store)
            if short := [name for name, rows in before.items() if after.get(name, -1) < rows]:
                raise WarehouseError(f"format {version} would lose rows of {', '.join(short)}")
            store.update(audit.file_format, {"format_version": version, "layout_checksum": None})
    apply_layout(store)


def _row_counts(store: Store) -> dict[str, int]:
    names = [row["name"] for row in store.query(_TABLES)]
    return {name: store.query(f"SELECT count(*) AS n FROM {name}")[0]["n"] for name in names}
