"""Making a store anew: from the latest published copy, or empty where there is none."""

from contextlib import closing, suppress
from pathlib import Path

import duckdb

from warehouse.database.connections import connect_for_writing, literal, log_of
from warehouse.database.publishing import copy_database, remove_database, set_aside
from warehouse.errors import WarehouseError
from warehouse.store.blank import write_blank_store


def rebuild_store(path: Path, published: Path | None) -> None:
    """The store gets its name only once it is whole, so a kill leaves no half of one."""
    rebuilt = path.with_name("rebuilt.duckdb")
    try:
        if published:
            with closing(connect_for_writing(path, in_memory=True)) as connection:
                connection.execute(f"ATTACH {literal(published)} AS published (READ_ONLY)")
                connection.execute("USE published")
                copy_database(connection, rebuilt)
        else:
            write_blank_store(rebuilt)
    except (duckdb.Error, OSError) as error:
        with suppress(OSError):
            remove_database(rebuilt)
        if not published:
            raise
        raise WarehouseError(
            f"The store {path} is missing or damaged, and could not be rebuilt from {published}: "
            f"{error}\nClose any program that writes to that file, and check the free disk space. "
            "If the file is damaged, restore it from a backup, or move it away to start again "
            "from the sources, without the history."
        ) from error
    set_store_aside(path)
    rebuilt.replace(path)


def set_store_aside(path: Path) -> None:
    # The store goes first: left behind without its log, it would pass for whole.
    set_aside(path)
    set_aside(log_of(path))
