"""An export as one workbook: its contents, the answers, a sheet a table, and the dictionary."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from warehouse.database.checksums import checksum_of
from warehouse.database.connections import Connection
from warehouse.errors import ExportError
from warehouse.export.reading_sheets import cell_look, heading, lay_out
from warehouse.export.selection import ANSWERS, DICTIONARY, Extract

# Excel's limits. The header takes one of its 1,048,576 rows.
MOST_ROWS = 1_048_575
MOST_NAME_CHARACTERS = 31
_MOST_CELL_CHARACTERS = 32_767
_FIRST_SOUND_DAY = (1900, 3, 1)

_CONTENTS = ("sheet", "table", "rows", "meaning")
_FORMATS = {"DATE": "yyyy-mm-dd", "TIMESTAMP": "yyyy-mm-dd hh:mm:ss"}
_CELL = {"text_wrap": True, "valign": "top", "indent": 1}
_LINK = _CELL | {"align": "left", "font_color": "blue", "underline": 1}
_OTHER_KIND = "use --format csv or parquet"

Rows = Iterable[Sequence[object]]


def sheet_names(tables: Sequence[str]) -> dict[str, str]:
    """By table. Answers and results drop their schema, and a long name ends in ~ and a number."""
    names = {}
    for number, table in enumerate(tables, start=1):
        name = "dictionary" if table == DICTIONARY else table.removeprefix("results.")
        if f"results.{table.removeprefix(ANSWERS)}" not in tables:  # a plug-in may take the name
            name = name.removeprefix(ANSWERS)
        if len(name) > MOST_NAME_CHARACTERS:
            name = f"{name[: MOST_NAME_CHARACTERS - 1 - len(str(number))]}~{number}"
        names[table] = name
    return names


def write_workbook(connection: Connection, extracts: Sequence[Extract], path: Path) -> None:
    for extract in extracts:
        if extract.rows > MOST_ROWS:
            raise ExportError(
                f"{extract.name} has {extract.rows:,} rows, and a sheet holds {MOST_ROWS:,}. "
                f"Choose less with --table or --scenario, or {_OTHER_KIND}. Nothing was written."
            )
    names = sheet_names([extract.name for extract in extracts])
    try:
        with Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
            _write_contents(book, names, extracts)
            for extract in extracts:
                write = _write_answer if extract.name.startswith(ANSWERS) else _write_sheet
                write(book, names[extract.name], extract.types, _rows(connection, extract))
    except FileCreateError as error:
        raise OSError(str(error)) from error
    with ZipFile(path, "a") as archive:
        archive.comment = _seal(archive)


def is_own_workbook(path: Path) -> bool:
    """Whether it is as an export wrote it. Saving it in any program breaks the seal."""
    try:
        with ZipFile(path) as archive:
            return archive.comment == _seal(archive)
    except (BadZipFile, OSError):
        return False


def _seal(archive: ZipFile) -> bytes:
    parts = [(part.filename, part.CRC) for part in archive.infolist()]
    return f"tailrace export {checksum_of(parts)}".encode()


def _write_contents(book: Any, names: dict[str, str], extracts: Sequence[Extract]) -> None:
    rows = [
        (names[one.name], one.name, one.rows, (one.meaning or "").partition(" Key: ")[0])
        for one in extracts
    ]
    sheet = book.add_worksheet("contents")
    lay_out(book, sheet, _CONTENTS, rows)
    style = _styles(book)
    for number, (name, *rest) in enumerate(rows, start=1):
        link = book.add_format(_LINK | {"bold": extracts[number - 1].name.startswith(ANSWERS)})
        sheet.write_url(number, 0, f"internal:'{name}'!A1", link, name)
        for index, value in enumerate(rest, start=1):
            _write_cell(sheet, (number, index), value, style(*cell_look(value, None)))


def _write_answer(book: Any, name: str, types: dict[str, str], rows: Rows) -> None:
    sheet, style = book.add_worksheet(name), _styles(book)
    listed = [[_in_words(value) for value in row] for row in rows]
    lay_out(book, sheet, [heading(column) for column in types], listed)
    for number, row in enumerate(listed, start=1):
        for index, (value, kind) in enumerate(zip(row, types.values(), strict=True)):
            if value is not None:
                look = cell_look(value, _FORMATS.get(kind))
                _write_cell(sheet, (number, index), value, style(*look))


def _styles(book: Any) -> Callable[[str, str], object]:
    return cache(lambda shown, side: book.add_format(_CELL | {"num_format": shown, "align": side}))


def _in_words(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _rows(connection: Connection, extract: Extract) -> Iterator[Sequence[object]]:
    connection.execute(extract.query(), extract.parameters)
    while batch := connection.fetchmany(10_000):
        yield from batch


def _write_sheet(book: Any, name: str, types: dict[str, str], rows: Rows) -> None:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    styles = {kind: book.add_format({"num_format": text}) for kind, text in _FORMATS.items()}
    by_column = [styles.get(kind.partition("_")[0]) for kind in types.values()]
    for index, (column, kind) in enumerate(types.items()):
        least = 24 if kind in ("VARCHAR", "TIMESTAMP") else 12
        sheet.set_column(index, index, max(len(column) + 4, least))
        sheet.write_string(0, index, column, bold)
    number = 0
    for number, row in enumerate(rows, start=1):
        for index, value in enumerate(row):
            if value is not None:
                _write_cell(sheet, (number, index), value, by_column[index])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, number, len(types) - 1)


def _write_cell(sheet: Any, cell: tuple[int, int], value: Any, style: object) -> None:
    """By its type, since the library's own guess makes formulas and links of text."""
    if isinstance(value, bool):
        sheet.write_boolean(*cell, value)
    elif _is_excel_time(value):
        sheet.write_datetime(*cell, value, style)
    elif not isinstance(value, int | float | Decimal) or not math.isfinite(value):
        _write_text(sheet, cell, str(value), style)
    else:
        sheet.write_number(*cell, float(value), style)


def _is_excel_time(value: object) -> bool:
    """Excel has no zones, so a model's time that has one stays text."""
    if not isinstance(value, date) or getattr(value, "tzinfo", None):
        return False
    return value.timetuple()[:3] >= _FIRST_SOUND_DAY


def _write_text(sheet: Any, cell: tuple[int, int], text: str, style: object) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library would paste this into the sheet as XML. In pieces, it is escaped.
        fault = sheet.write_rich_string(*cell, text[:1], text[1:2], text[2:])
    else:
        fault = sheet.write_string(*cell, text, style)
    if fault:
        raise ExportError(
            f"Row {cell[0]:,} of {sheet.name} has a text of {len(text):,} characters, and a cell "
            f"holds {_MOST_CELL_CHARACTERS:,}. Leave that table out, or {_OTHER_KIND}."
        )
