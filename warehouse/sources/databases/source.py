"""An entry of `sources` that reads series from a database."""

from typing import Annotated, Literal

from pydantic import Field

from warehouse.database.checksums import checksum_of
from warehouse.sources.databases.spec import DatabaseTable
from warehouse.sources.entries.spec import FileSource, Marks, SeriesTable, Where


class _Rows(DatabaseTable):
    where: Where = {}
    """Keeps the rows that hold one of the given values. A `query` spares fetching the others."""
    decimal: Literal[".", ","] = "."
    """The decimal mark of numbers that are stored as text."""
    missing: Marks = []
    """Marks of a missing value besides NULL, such as -9999."""


class DatabaseSource(SeriesTable, _Rows):
    revision_days: Annotated[int, Field(ge=0, le=3660)] = 30
    """How many of the latest days are fetched again, for values that are revised."""

    @property
    def origin(self) -> str:
        """Its name in messages and in `audit.loads`. Two queries of one database differ in it."""
        return f"{self.label} #{checksum_of(self.query)[:6]}" if self.query else self.label

    def as_file(self) -> FileSource:
        """The entry that would read the same rows from a Parquet file."""
        shared = FileSource.model_fields.keys() & type(self).model_fields.keys()
        return FileSource.model_construct(
            file=self.origin, **{key: getattr(self, key) for key in shared}
        )
