"""A list of units, assets or contracts that is kept in a database."""

from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Literal

import polars as pl
import sqlalchemy as sa
from pydantic import Field

from warehouse.errors import SourceError
from warehouse.sources.databases.batches import batches
from warehouse.sources.databases.connection import connected
from warehouse.sources.databases.spec import DatabaseTable
from warehouse.sources.entries.spec import Marks, TableFile, Text, Where
from warehouse.sources.formats.parquet import open_parquet
from warehouse.sources.tabular.cells import Table

MOST_ROWS = 1_000_000


class DatabaseList(DatabaseTable):
    where: Where = {}
    """Keeps the rows that hold one of the given values."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of numbers that are stored as text."""
    missing: Marks = []
    """Marks of a missing value besides NULL, such as -9999."""
    columns: dict[str, Text] = Field(default_factory=dict)
    """The table's own name for a column, such as {capacity_mw: pmax}."""
    defaults: dict[str, Text] = Field(default_factory=dict)
    """The value of a key where its column is absent or NULL, such as {count: 1}."""

    @cached_property
    def _answers(self) -> dict[Path, bytes | str]:
        """The rows as Parquet, or why there are none. A loaded study asks only once, so that its
        steps see the same list, and do not each wait for a database that is down."""
        return {}

    def open(self, study_dir: Path) -> Table:
        folder = study_dir.resolve()
        if folder not in self._answers:
            try:
                self._answers[folder] = self._fetch(folder)
            except SourceError as error:
                self._answers[folder] = str(error)
        if isinstance(answer := self._answers[folder], str):
            raise UnavailableError(answer)
        marks = TableFile(file="list", decimal=self.decimal, missing=self.missing)
        return open_parquet(answer, self.label, marks)

    def _fetch(self, study_dir: Path) -> bytes:
        frames, data = [], BytesIO()
        with connected(self, study_dir) as connection:
            for frame in batches(
                connection, sa.select(sa.text("*")).select_from(self.selectable())
            ):
                frames.append(frame)
                if sum(map(len, frames)) > MOST_ROWS:
                    raise SourceError(
                        f"{self.label} has more than {MOST_ROWS:,} rows, too many for a list. "
                        "Choose its rows with a `query`."
                    )
        pl.concat(frames).write_parquet(data)
        return data.getvalue()


class UnavailableError(SourceError):
    """The database did not give the list, and may at another try."""
