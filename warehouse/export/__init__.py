"""Tables of the published warehouse as Parquet files, CSV files or one workbook."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import duckdb

from warehouse.errors import ExportError, WarehouseError
from warehouse.export.files import is_own_folder, write_folder
from warehouse.export.placing import staged
from warehouse.export.selection import answers, select
from warehouse.export.workbook import is_own_workbook, write_workbook
from warehouse.queries.analyst_sql import sql_warnings
from warehouse.queries.published import read_published
from warehouse.queries.status import staleness_warnings

__all__ = ["Exported", "export"]


class Exported(NamedTuple):
    rows: dict[str, int]
    """How many were written, by table."""
    doubts: list[str]
    """The older name of `warnings`, which callers may still give and read."""

    @property
    def warnings(self) -> list[str]:
        """What in the tables is stale or missing."""
        return self.doubts


def export(
    study_dir: Path | str,
    target: Path | str,
    kind: str,
    tables: Sequence[str] = (),
    scenarios: Sequence[str] = (),
) -> Exported:
    """Write `target` whole or not at all: a folder of "parquet" or "csv", or an "xlsx" file."""
    if kind not in ("parquet", "csv", "xlsx"):
        raise ExportError(f"{kind!r} is no kind of export. Give 'parquet', 'csv' or 'xlsx'.")
    target = Path(target)
    with read_published(Path(study_dir)) as connection:
        try:
            first = answers(connection) if kind == "xlsx" else []
            extracts = select(connection, tables, scenarios, first)
            names = [extract.name for extract in extracts]
            warnings = staleness_warnings(connection, names, scenarios)
            warnings += sql_warnings(connection, names)
            with staged(target, is_own_workbook if kind == "xlsx" else is_own_folder) as path:
                if kind == "xlsx":
                    write_workbook(connection, extracts, path)
                else:
                    write_folder(connection, extracts, path, kind)
        except duckdb.CatalogException as error:
            raise WarehouseError(f"{error}\nRun `tailrace refresh` to publish it again.") from error
        except (duckdb.IOException, OSError) as error:
            raise WarehouseError(
                f"{target} was not written: {error}\nCheck the permissions and the free disk "
                "space, and close any program that has it open."
            ) from error
    return Exported({extract.name: extract.rows for extract in extracts}, warnings)
