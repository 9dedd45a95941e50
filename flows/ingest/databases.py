"""Loading a database's series. Its rows are kept in a copy, which loads as a file does."""

import json
import tempfile
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import polars as pl

from flows.ingest.files import FileLoader
from warehouse.database.checksums import checksum_of
from warehouse.database.connections import private_folder
from warehouse.errors import SourceError
from warehouse.sources.databases.connection import connected
from warehouse.sources.databases.copying import (
    checksum_of_rows,
    fetch_all,
    fetch_window,
    plan_window,
    time_roles,
)
from warehouse.sources.databases.source import DatabaseSource
from warehouse.sources.databases.urls import expanded_url
from warehouse.sources.databases.window import Window
from warehouse.sources.disk.files import FileGroup
from warehouse.sources.reading.copies import read_copy
from warehouse.sources.reading.series import Reading, ReadSeries
from warehouse.store.changes import Incoming

_NOT_OF_READING = {"database", "timeout_seconds", "revision_days", "max_age", "drop_flagged"}


@dataclass
class DatabaseLoader(FileLoader):
    database: DatabaseSource
    _CHANGED = "its rows changed"
    _rows_checksum: str = field(default="", init=False)

    def load(self) -> None:
        super().load()
        if not self.failures:
            self._draft.replace(self._copy)
        elif self._rows_checksum:
            # The rows came and were refused. The one that gets mended may be older than the window.
            self._copy.unlink(missing_ok=True)
        self._draft.unlink(missing_ok=True)

    def plan(self, count_rows: bool) -> str | None:
        self._note_unread({})
        if not count_rows:
            due = self._due()
            rows = f"its rows {due}" if isinstance(due, Window) else f"all its rows, since {due}"
            return f"{self.source.file} is asked for {rows}"
        with tempfile.TemporaryDirectory() as folder:
            return self._plan_rows([self._fetch(Path(folder) / "rows.parquet")])

    def _groups(self, downloads: ExitStack) -> list[FileGroup]:
        try:
            self._draft.parent.mkdir(parents=True, exist_ok=True)
            return [self._fetch(self._draft)]
        except SourceError:
            raise
        except Exception as error:
            self._fail(error, {})
            raise SourceError(f"{self.source.file} was not loaded.") from None

    def _fetch(self, path: Path) -> FileGroup:
        source, due = self.database, self._due()
        self.secrets = source.secrets
        self.run.progress.detail(f"fetching {self.source.file}")
        with connected(source, self.run.study.folder) as connection:
            if isinstance(due, Window):
                fetched = fetch_window(connection, source, self._copy, due)
            else:
                fetched = fetch_all(connection, source, due)
        self._rows_checksum = checksum_of_rows(fetched.rows)
        facts = {"of": self._identity, "rows": self._rows_checksum}
        fetched.rows.write_parquet(path, compression="lz4", metadata=facts)
        self.note = f"{fetched.count:,} rows fetched ({fetched.extent})"
        return FileGroup((path,), {}, self.source.file, (self.source.file,))

    def _due(self) -> Window | str:
        """The rows to fetch, or why that is all of them."""
        if forced := self.run.forcing(*self.source.series):
            return forced
        if not self.owned:
            return "it has never loaded"
        with suppress(OSError, pl.exceptions.PolarsError):
            facts = pl.read_parquet_metadata(self._copy)
            if facts.get("of") != self._identity:
                return "its settings changed"
            if any(row["checksum"] == facts["rows"] for row in self.owned):
                ends = [row["end_utc"].date() for row in self.owned if row["end_utc"]]
                return plan_window(self._copy, self.database, self.run.started_utc.date(), ends)
        return "no copy of its last load is at hand"

    def _reading(self, group: FileGroup) -> Reading:
        roles = time_roles(pl.read_parquet(group.paths[0], n_rows=1), self.database)
        return read_copy(group.paths[0], self.source, roles, self.run.study.file.timezone)

    def _checksum(self, group: FileGroup) -> str:
        return self._rows_checksum

    def _incoming(self, group: FileGroup, series: ReadSeries, frame: pl.DataFrame) -> Incoming:
        """A row that is gone was deleted, unless it came before the first: tables get purged."""
        incoming = super()._incoming(group, series, frame)
        ends = [
            row["end_utc"]
            for row in self.owned
            if (row["series_id"], row["source"]) == (series.series_id, self.source.file)
        ]
        if not (covers := incoming.covers) or not any(ends):
            return incoming
        return replace(incoming, covers=[(covers[0][0], max(covers[-1][1], *ends))])

    @cached_property
    def _settings(self) -> str:
        given = self.database.model_dump(
            mode="json", exclude_defaults=True, exclude=_NOT_OF_READING
        )
        known = {"timezone": self.run.study.file.timezone, "file": self.source.file}
        return json.dumps(known | given, ensure_ascii=False)

    @cached_property
    def _identity(self) -> str:
        """A variable that now names another server is a change, and a new password is none."""
        address = self.database.secrets.hide(str(expanded_url(self.database.database)))
        return checksum_of(address, self._settings)

    @property
    def _copy(self) -> Path:
        name = checksum_of(self.step)[:16]
        return private_folder(self.run.study.folder) / "copies" / f"{name}.parquet"

    @property
    def _draft(self) -> Path:
        return self._copy.with_suffix(".new")
