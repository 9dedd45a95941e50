"""The look of the sheets that are read rather than worked on: the contents and the answers."""

import re
from collections.abc import Sequence
from textwrap import wrap
from typing import Any

_WIDEST_CHARACTERS = 100
_TIME_CHARACTERS = 19
_COLOUR = "#1F4E79"
_LINE_POINTS = 16
_HEADER = {
    "bold": True,
    "text_wrap": True,
    "valign": "top",
    "indent": 1,
    "font_color": "white",
    "bg_color": _COLOUR,
}
_WORDS = {
    r"^is_|_id$": "",
    r"_se$": ", standard error",
    r"_(low|high)$": r", 95% \1",
    r"_": " ",
    r"\bmwh\b": "MWh",
    r"\bmw\b": "MW",
    r"\butc\b": "UTC",
    r"\bp(\d\d)\b": r"P\1",
}


def heading(column: str) -> str:
    """A column's name in words: p90_energy_mwh is P90 energy MWh."""
    for pattern, words in _WORDS.items():
        column = re.sub(pattern, words, column)
    return column[0].upper() + column[1:]


def lay_out(book: Any, sheet: Any, headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Write the header, and make each column as wide and each row as high as what it will hold."""
    widths = []
    for index, words in enumerate(headings):
        values = [row[index] for row in rows]
        # A heading may take two lines, and shares its cell with the filter's button.
        least = max(len(words) // 2 + 2, *map(len, words.split())) + 6
        widest = max(map(_characters, values), default=0) + 4
        widths.append(min(max(least, widest), _WIDEST_CHARACTERS))
        sheet.set_column(index, index, widths[-1])
        side = "left" if any(isinstance(value, str) for value in values) else "right"
        sheet.write_string(0, index, words, book.add_format(_HEADER | {"align": side}))
    sheet.set_row(0, 2 * _LINE_POINTS)
    for number, row in enumerate(rows, start=1):
        lines = (
            len(wrap(str(value), width - 4))
            for value, width in zip(row, widths, strict=True)
            if isinstance(value, str)
        )
        sheet.set_row(number, _LINE_POINTS * max([1, *lines]))
    sheet.set_tab_color(_COLOUR)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(headings) - 1)


def cell_look(value: object, kind_format: str | None) -> tuple[str, str]:
    """A cell's number format and the side that it keeps to."""
    if isinstance(value, str):
        return "General", "left"
    return kind_format or _digits(value), "right"


def _digits(value: Any) -> str:
    """How many are shown. The cell keeps them all."""
    if isinstance(value, int) or abs(value) >= 100 or value == 0:
        return "#,##0"
    return "0.00" if abs(value) >= 1 else "0.000"


def _characters(value: object) -> int:
    if isinstance(value, float):
        return max(len(f"{value:,.0f}"), 6)
    return len(value) if isinstance(value, str) else min(len(str(value)), _TIME_CHARACTERS)
