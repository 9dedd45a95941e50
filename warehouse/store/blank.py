"""A store with every table and view, and no data.

DuckDB takes over a second to lay one out, since each column's comment is a statement. So the first
is kept beside Python's compiled code, under a checksum of all that it is made from, and copied.
"""

import os
import shutil
from contextlib import closing, suppress
from pathlib import Path
from uuid import uuid4

import duckdb

from warehouse.database.checksums import checksum_of, checksum_of_files
from warehouse.database.connections import connect_for_writing, tailrace_version
from warehouse.database.publishing import copy_database, remove_database
from warehouse.store.layout import apply_layout, layout_checksum
from warehouse.store.session import Store

_PACKAGE = Path(__file__).parents[1]
_KEPT_IN = _PACKAGE / "store" / "__pycache__"


def write_blank_store(path: Path) -> None:
    remove_database(path)
    with suppress(OSError):
        for kept in _KEPT_IN.glob("blank-*.duckdb"):
            _copy(kept, path)
            if _kept_name(path) == kept.name:
                return
    with closing(connect_for_writing(path, in_memory=True)) as connection:
        apply_layout(Store(connection))
        copy_database(connection, path)
    with suppress(OSError):  # where the package is read-only, each store is laid out anew
        _keep(path, _KEPT_IN / _kept_name(path))


def _kept_name(blank: Path) -> str:
    """Its own bytes count too, or a damaged one would fail every new study."""
    rooms = ("database", "store", "tables", "views")
    code = sorted(file for room in rooms for file in (_PACKAGE / room).glob("*.py"))
    versions = tailrace_version(), duckdb.__version__
    checksum = checksum_of(layout_checksum(), checksum_of_files([*code, blank]), versions)
    return f"blank-{checksum}.duckdb"


def _keep(blank: Path, kept: Path) -> None:
    """It gets its name only once it is whole, since another process may be looking for it."""
    kept.parent.mkdir(exist_ok=True)
    for outdated in kept.parent.glob("blank-*"):
        outdated.unlink()
    unfinished = kept.with_suffix(f".{uuid4().hex}")
    _copy(blank, unfinished)
    unfinished.replace(kept)


def _copy(source: Path, target: Path) -> None:
    shutil.copyfile(source, target)
    with target.open("r+b") as file:
        os.fsync(file.fileno())
