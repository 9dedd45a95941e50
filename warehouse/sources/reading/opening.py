"""Opens a file by what it holds, whatever its name says."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

from warehouse.errors import SourceError
from warehouse.sources.entries.spec import FileSource, TableFile
from warehouse.sources.formats import limits, packing
from warehouse.sources.formats.encodings import as_utf8, code_page_note
from warehouse.sources.formats.netcdf import open_netcdf
from warehouse.sources.formats.parquet import open_parquet
from warehouse.sources.formats.sheet import Sheet
from warehouse.sources.formats.workbook import check_workbook, open_workbook
from warehouse.sources.publishers import era5, recognise
from warehouse.sources.tabular.cells import Cells, Table, join_alike
from warehouse.sources.tabular.columns import listed

_GZIP = b"\x1f\x8b"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_NOT_READ = {
    "a PDF document": (b"%PDF",),
    "a GRIB file": (b"GRIB\0",),
    "a 7z, rar, xz or zstd archive": (b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"),
    "JSON": (b'{"', b"{\n", b"{\r", b"{ ", b"[{", b"[\n", b"[\r"),
    "a web page": (b"<!", b"<html", b"<HTML"),
    "XML": (b"<?xml",),
}


class DatabaseFileError(SourceError):
    """A database was given as a file, which no key of a file can mend."""


def open_table(path: Path, label: str, source: TableFile | None = None) -> Table:
    """The table in a file. Those in several members or sheets are joined end to end."""
    try:
        _refuse_database(path, label)
        limits.check_size(path.stat().st_size, label)
        data = path.read_bytes()
    except OSError as error:
        raise SourceError(
            f"{label} cannot be opened ({error.strerror}). Check the file and its permissions."
        ) from None
    return _Opener(source or TableFile(file=label)).open(data, label, layers=0)


def _refuse_database(path: Path, label: str) -> None:
    with path.open("rb") as file:
        head = file.read(16)
    is_duckdb = head[8:12] == b"DUCK" and b"\0" in head[12:]
    if is_duckdb or head == b"SQLite format 3\0":
        kind = "DuckDB" if is_duckdb else "SQLite"
        raise DatabaseFileError(
            f"{label} is a {kind} database. In place of `file:`, write "
            f"`database: {kind.lower()}:///{label}` with a `table` or a `query`."
        )


@dataclass
class _Opener:
    source: TableFile
    unpacked_bytes: int = 0

    def open(self, data: bytes, label: str, layers: int) -> Table:
        if layers > limits.MOST_LAYERS:
            raise SourceError(
                f"{label} is packed more than {limits.MOST_LAYERS} times over. Unpack it first."
            )
        if data.startswith(_GZIP):
            data = packing.gunzip(data, label, self.unpacked_bytes)
            self.unpacked_bytes += len(data)
            return self.open(data, label, layers + 1)
        if data.startswith(_ZIP):
            with packing.open_zip(data, label) as archive:
                if "xl/workbook.xml" not in archive.namelist():
                    return self._archive(archive, label, layers)
                self._spend(archive.infolist(), label)
                check_workbook(archive, label)
            return self._workbook(data, label)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            return self._workbook(data, label)
        if data.startswith(b"PAR1"):
            return open_parquet(data, label, self.source)
        if data.startswith(_NETCDF):
            return self._netcdf(data, label)
        _refuse_other_formats(data, label)
        return self._text(data, label)

    def _netcdf(self, data: bytes, label: str) -> Table:
        source = self.source
        place = (source.latitude, source.longitude) if isinstance(source, FileSource) else ()
        table = open_netcdf(data, label, *place)
        is_era5 = era5.holds_variables(table.names)
        return era5.describe(table, table.facts.time[0]) if is_era5 else table

    def _text(self, data: bytes, label: str) -> Table:
        data, code_page = as_utf8(data, label, self.source.encoding)
        note = code_page and code_page_note(label, data, code_page)
        data = _plain_lines(data, label)
        _refuse_other_formats(data[:1024].lstrip(), label)
        table = _table(Sheet(label, data, self.source))
        if not note:
            return table

        def load(text: Sequence[str], numbers: Sequence[str]) -> Cells:
            cells = table.load(text, numbers)
            cure = "Set `encoding` to confirm that, or to the right one, such as cp1250 or utf-8."
            return replace(cells, warnings=(f"{note} {cure}", *cells.warnings))

        # A name that is not found may be one that the wrong code page has garbled.
        return replace(table, label=f"{label} (read with `encoding: {code_page}`)", load=load)

    def _workbook(self, data: bytes, label: str) -> Table:
        tables = [_table(sheet) for sheet in open_workbook(data, label, self.source)]
        return _one(tables, label, "sheet")

    def _archive(self, archive: zipfile.ZipFile, label: str, layers: int) -> Table:
        if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
            raise SourceError(f"{label} is an ods or xlsb workbook. Save it as xlsx or CSV.")
        members = self._members(archive, label, layers)
        for size in accumulate(self._sizes(archive, label, layers)):
            limits.check_size(self.unpacked_bytes + size, label)
        self._spend(members, label)
        tables = []
        for member in members:
            data = b"".join(packing.unzip_chunks(archive, member, label))
            try:
                tables.append(self.open(data, f"{label}/{member.filename}", layers + 1))
            except SourceError as error:
                if len(members) == 1:
                    raise
                raise SourceError(f"{error} Or leave it out with `member`.") from None
        return _one(tables, label, "member")

    def _members(self, archive: zipfile.ZipFile, label: str, layers: int) -> list[zipfile.ZipInfo]:
        is_inner = layers and not packing.chosen(archive.namelist(), f"*{self.source.member}")
        return packing.choose_members(archive, label, None if is_inner else self.source.member)

    def _sizes(self, archive: zipfile.ZipFile, label: str, layers: int) -> Iterator[int]:
        """What the members unpack to, piece by piece, found before any of them is kept."""
        members = self._members(archive, label, layers)
        yield sum(member.file_size for member in members)
        for member in members:
            chunks = packing.unzip_chunks(archive, member, label)
            head = next(chunks, b"")
            # A member that cannot be unpacked is refused in its turn, with its name.
            with suppress(SourceError):
                if head.startswith(_GZIP):
                    yield from map(len, packing.gunzip_chunks(b"".join([head, *chunks]), label))
                elif head.startswith(_ZIP) and layers < limits.MOST_LAYERS:
                    with packing.open_zip(b"".join([head, *chunks]), label) as inner:
                        yield from self._sizes(inner, label, layers + 1)

    def _spend(self, members: list[zipfile.ZipInfo], label: str) -> None:
        self.unpacked_bytes += sum(member.file_size for member in members)
        limits.check_size(self.unpacked_bytes, label)


def _plain_lines(text: bytes, label: str) -> bytes:
    """The text with its lines ending in LF or CRLF."""
    if (position := text.find(b"\0")) >= 0:
        line = text.count(b"\n", 0, position) + 1
        raise SourceError(
            f"{label} line {line}: this is not text. Fetch the file again, save it as CSV, "
            "or set `encoding`."
        )
    if b"\r" in text and text.count(b"\r") != text.count(b"\r\n"):
        # Two CRs are a CRLF that was written through Windows' text mode.
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.removesuffix(b"\x1a")


def _table(sheet: Sheet) -> Table:
    return recognise(sheet) or sheet.table()


def _one(tables: list[Table], label: str, key: str) -> Table:
    tables = [table for table in tables if table.first_row] or tables[:1]
    joined = join_alike(tables, label)
    if len(joined) > 1:
        if together := era5.side_by_side(joined, label):
            return together
        names = [table.label.removeprefix(label).lstrip("/ ") for table in tables]
        raise SourceError(
            f"{label} holds tables with different columns: {listed(names)}. "
            f"Choose with `{key}`, in which * matches any text."
        )
    return joined[0]


def _refuse_other_formats(data: bytes, label: str) -> None:
    for kind, starts in _NOT_READ.items():
        if data.startswith(starts):
            raise SourceError(
                f"{label} is {kind}, which is not read. Give it as CSV, xlsx or Parquet."
            )
