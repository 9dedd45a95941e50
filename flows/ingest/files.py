"""Loading a source's files, from the disk or from a web address. An unchanged one is not read."""

import json
import shlex
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import polars as pl

from flows.engine.freshness import FRESH
from flows.engine.run import code_checksum
from flows.ingest.loader import Loader, joined
from flows.messages.wording import some_of
from warehouse.database.checksums import checksum_of, checksum_of_files
from warehouse.database.connections import private_folder
from warehouse.errors import SourceError
from warehouse.sources.disk.files import FileGroup, find_files
from warehouse.sources.disk.unfinished import (
    Stamp,
    cut_short_warnings,
    file_stamps,
    held_still,
    refuse_if_cut,
    unended_files,
)
from warehouse.sources.entries.captures import capture_names, fill, match
from warehouse.sources.entries.spec import FileSource
from warehouse.sources.reading.series import Reading, ReadSeries, read_files
from warehouse.sources.services import Download
from warehouse.store.changes import Incoming
from warehouse.store.loading import plan_load, store_load
from warehouse.store.readings import file_read_as
from warehouse.store.session import Row
from warehouse.tables import audit, inputs

_HOW_IT_IS_READ = FileSource.model_fields.keys() - {"max_age", "drop_flagged"}
_SEEN_BEFORE_SERIES = """FROM audit.loads WHERE checksum = ?
    AND load_id < (SELECT min(load_id) FROM audit.load_changes WHERE series_id = ?)"""


@dataclass(frozen=True)
class _ReadGroup:
    """A group of files, read and validated."""

    group: FileGroup
    load: Row
    series: list[Incoming]
    reading: Reading

    @property
    def series_ids(self) -> list[str]:
        return [series.series_id for series in self.series]


@dataclass
class FileLoader(Loader):
    source: FileSource
    _CHANGED: ClassVar[str] = "a file changed"
    _loads_seen: list[Row] = field(default_factory=list, init=False)
    _waiting: list[_ReadGroup] = field(default_factory=list, init=False)
    """The groups that bring new series."""
    _failed_files: set[str] = field(default_factory=set, init=False)

    def load(self) -> None:
        with ExitStack() as downloads:
            try:
                groups = self._groups(downloads)
            except SourceError as error:
                self._fail(error, {})
                return
            for group in groups:
                try:
                    self._load_group(group)
                except Exception as error:
                    self._failed_files.add("\n".join(group.labels))
                    self._fail(error, group.captures)
        self._admit_newcomers()

    def plan(self, count_rows: bool) -> str | None:
        if isinstance(self.source, Download):
            self._note_unread({})
            uncounted = "; its rows are not counted" if count_rows else ""
            return f"its address is asked whether the file has changed{uncounted}"
        try:
            groups = find_files(self.source, self.run.study.folder)
        except SourceError:
            self._note_unread({})
            raise
        for group in groups:
            self._note_unread(group.captures)
        if count_rows:
            return self._plan_rows(groups)
        return joined(self._reason(self._describe_load(group)) for group in groups)

    def _plan_rows(self, groups: list[FileGroup]) -> str | None:
        reasons, counts, given = [], Counter[str](), set[str]()
        for group in groups:
            self._loads_seen.append(load := self._describe_load(group))
            reasons.append(reason := self._reason(load))
            if reason:
                series = self._read(group, load, file_stamps(group), is_dry=True).series
                counts += self._count_changes(load, series)
                given |= {read.series_id for read in series}
            else:
                given |= {row["series_id"] for row in self._given_by(load)}
        if missing := [row for row in self._missing(given) if not self._was_a_slip(row, given)]:
            raise SourceError(_vanished(self.source, missing, sorted(given - self._owned_ids)))
        if not any(reasons):
            return None
        return (
            f"{joined(reasons)}: {counts['added']:,} rows would be added, "
            f"{counts['revised']:,} changed and {counts['withdrawn']:,} withdrawn"
        )

    def _count_changes(self, load: Row, series: list[Incoming]) -> Counter[str]:
        changes, _ = plan_load(self.run.store, load, series, self.run.started_utc)
        counts = Counter[str]()
        for change in changes.values():
            counts.update({row["change"]: row["row_count"] for row in change.tally()})
        return counts

    def _groups(self, downloads: ExitStack) -> list[FileGroup]:
        source, folder = self.source, self.run.study.folder
        if not isinstance(source, Download):
            return find_files(source, folder)
        web, copies = self.attach(source.connect()), private_folder(folder) / "downloads"
        return [downloads.enter_context(source.fetched(web, copies, afresh=self._is_forced))]

    def _load_group(self, group: FileGroup) -> None:
        stamps, load = file_stamps(group), self._describe_load(group)
        self._loads_seen.append(load)
        if not self._reason(load):
            self._keep(group, load)
            return
        read = self._read(group, load, stamps)
        if self.owned and not self._owned_ids.issuperset(read.series_ids):
            self._waiting.append(read)
        else:
            self._store(read)

    def _read(
        self, group: FileGroup, load: Row, stamps: list[Stamp], is_dry: bool = False
    ) -> _ReadGroup:
        with held_still(group, stamps):
            reading = self._reading(group)
            load["unended_files"] = "\n".join(unended_files(group)) or None
        series_ids = [read.series_id for read in reading.series]
        warnings = reading.warnings + self._ending_warnings(load, series_ids, reading.warnings)
        self.claim(series_ids, group.label)
        checked = self.validated(reading.series, is_dry)
        incoming = [
            self._incoming(group, read, valid.frame)
            for read, valid in zip(reading.series, checked, strict=True)
        ]
        reading = replace(reading, series=[], warnings=list(map(self.secrets.hide, warnings)))
        return _ReadGroup(group, load, incoming, reading)

    def _reading(self, group: FileGroup) -> Reading:
        return read_files(self.source, group, self.run.study.file.timezone)

    def _checksum(self, group: FileGroup) -> str:
        return checksum_of_files(group.paths)

    def _store(self, read: _ReadGroup) -> None:
        run = self.run
        self.claim(read.series_ids, read.group.label)
        with self.expecting(read.series_ids):
            counts = store_load(run.store, read.load, read.series, read.reading, run.started_utc)
        self.good.update(read.series_ids)
        self.loads.append(
            counts | {"series_ids": read.series_ids, "reason": self._reason(read.load)}
        )

    def _admit_newcomers(self) -> None:
        """A series that the same patterns no longer give is a failure, not a smaller portfolio.

        New series then wait, since they may be the missing ones misspelt.
        """
        waiting = {name for read in self._waiting for name in read.series_ids}
        given = self.good | waiting
        missing = self._missing(given)
        if slips := [row["series_id"] for row in missing if self._was_a_slip(row, given)]:
            self.retire(slips)
        if missing := [row for row in missing if row["series_id"] not in slips]:
            self.failures.append(_vanished(self.source, missing, sorted(waiting - self._owned_ids)))
            return
        for read in self._waiting:
            try:
                self._store(read)
            except Exception as error:
                self._fail(error, read.group.captures)

    def _missing(self, given: set[str]) -> list[Row]:
        asked = _selection(self._settings)
        return [
            row
            for row in self.owned
            if row["series_id"] not in given
            and row["series_id"] not in self.taken
            and row["files"] not in self._failed_files
            and not (self._failed_files and row["series_id"] in self.source.series)
            and _selection(row["reading_settings"]) == asked
        ]

    def _was_a_slip(self, series: Row, given: set[str]) -> bool:
        """Whether a series came with a bad version of its file, which has now been put right."""
        name = series["series_id"]
        if name.casefold() in {series_id.casefold() for series_id in given & self._owned_ids}:
            return True
        own = [load["checksum"] for load in self._loads_seen if load["files"] == series["files"]]
        return bool(own) and bool(self.run.store.query(_SEEN_BEFORE_SERIES, own[0], name))

    @cached_property
    def _owned_ids(self) -> set[str]:
        return {row["series_id"] for row in self.owned}

    def _keep(self, group: FileGroup, load: Row) -> None:
        """The group's last load still holds."""
        same = self._given_by(load)
        series_ids = [row["series_id"] for row in same]
        self.claim(series_ids, group.label)
        if any(row["status"] != "fresh" for row in same):
            self.run.store.update(inputs.series, FRESH, series_id=series_ids)
        self.good.update(series_ids)

    def _given_by(self, load: Row) -> list[Row]:
        return [row for row in self.owned if row["fingerprint"] == load["fingerprint"]]

    def _reason(self, load: Row) -> str | None:
        """Why a group of files must be read. None where its last load still holds."""
        if (same := self._given_by(load)) and len(same) == same[0]["series_count"]:
            return self.run.forcing(*self.source.series)
        last = next((row for row in self.owned if row["files"] == load["files"]), None)
        if last is None:
            return "its files are new" if self.owned else "it has never loaded"
        if last["checksum"] != load["checksum"]:
            return self._CHANGED
        if last["reading_settings"] != load["reading_settings"]:
            return "its settings changed"
        runs = self.run.store.rows(audit.runs, run_id=last["run_id"], code_checksum=code_checksum())
        return "its checks changed" if runs else "Tailrace or a library changed"

    def _ending_warnings(self, load: Row, series_ids: list[str], warnings: list[str]) -> list[str]:
        last = next((row for row in self.owned if row["series_id"] in series_ids), None)
        if last and last["source"] != load["source"]:
            last = None  # another file's habits say nothing of this one
        if last and not self._is_forced:
            refuse_if_cut(load, last, next(iter(self.source.series)))
        return cut_short_warnings(load, last, warnings)

    def _fail(self, error: Exception, captures: dict[str, str]) -> None:
        self.fail(error)
        self._note_unread(captures)

    def _note_unread(self, captures: dict[str, str]) -> None:
        for template in self.source.series:
            name = fill(template, captures)
            if all(match(name, row["series_id"]) is None for row in self.owned):
                self.unread[name] = template

    @property
    def _is_forced(self) -> bool:
        return self.run.forcing(*self.source.series) is not None

    @cached_property
    def _settings(self) -> str:
        given = self.source.model_dump(mode="json", exclude_defaults=True, include=_HOW_IT_IS_READ)
        return json.dumps({"timezone": self.run.study.file.timezone} | given, ensure_ascii=False)

    @cached_property
    def _asked(self) -> list[str]:
        return self.checks.fingerprint()

    def _describe_load(self, group: FileGroup) -> Row:
        try:
            checksum = self._checksum(group)
        except OSError as error:
            raise SourceError(
                f"{group.label} cannot be opened ({error.strerror}). Check its permissions."
            ) from None
        return {
            "run_id": self.run.run_id,
            "source": self.source.file,
            "files": "\n".join(group.labels),
            "checksum": checksum,
            "reading_settings": self._settings,
            "fingerprint": checksum_of(
                checksum, group.labels, self._settings, code_checksum(), *self._asked
            ),
        }

    def _incoming(self, group: FileGroup, series: ReadSeries, frame: pl.DataFrame) -> Incoming:
        template = _template(self.source, group, series.series_id)
        settings = json.loads(self._settings)
        read_as = file_read_as(settings, template, series.unit, series.stamps)
        settings["series"] = settings["series"][template]
        description = {
            "quantity": series.quantity,
            "template": template,
            "step": self.step,
            "reading_checksum": checksum_of(dict(sorted(settings.items()))),
        }
        return Incoming(series.series_id, frame, series.covers, description, read_as)


def _template(source: FileSource, group: FileGroup, series_id: str) -> str:
    """The key under `series` that gave a series: the one with the fewest captures that fits."""
    keys = sorted(source.series, key=lambda key: (len(capture_names(key)), -len(key)))
    return next(key for key in keys if match(fill(key, group.captures), series_id) is not None)


def _selection(settings: str) -> list[object]:
    """The part of a source's settings that decides which series its captures make."""
    given = json.loads(settings)
    columns = [[spec.get("column"), spec.get("sum")] for spec in given["series"].values()]
    patterns = [column for column in columns if capture_names(str(column))]
    return [given.get("file"), given.get("where"), patterns]


def _vanished(source: FileSource, series: list[Row], newcomers: list[str]) -> str:
    names = [row["series_id"] for row in series]
    instead = f" It has {some_of(newcomers)} instead, which was not loaded." if newcomers else ""
    return (
        f"{source.file} no longer gives {some_of(names)}.{instead} Restore the file or column or, "
        f"if it is gone for good, run `tailrace retire {shlex.join(names[:5])}`."
    )
