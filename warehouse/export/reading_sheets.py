"""The look of the sheets that are read rather than worked on: the contents and the answers."""

import re
from collections.abc import Sequence
from typing import Any

_WIDEST_CHARACTERS = 100
_TIME_CHARACTERS = 19
_COLOUR = "#1F4E79"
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
    """Write the header, and make each column as wide as what it will hold."""
    header = book.add_format(
        {"bold": True, "text_wrap": True, "font_color": "white", "bg_color": _COLOUR}
    )
    for index, words in enumerate(headings):
        # A heading may take two lines, and shares its cell with the filter's button.
        least = max(len(words) // 2, *map(len, words.split())) + 5
        widest = max((_characters(row[index]) for row in rows), default=0) + 2
        sheet.set_column(index, index, min(max(least, widest), _WIDEST_CHARACTERS))
        sheet.write_string(0, index, words, header)
    sheet.set_tab_color(_COLOUR)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(headings) - 1)


def number_format(value: float) -> str:
    """How many digits are shown. The cell keeps them all."""
    if abs(value) >= 100 or value == 0:
        return "#,##0"
    return "0.00" if abs(value) >= 1 else "0.000"


def _characters(value: object) -> int:
    if isinstance(value, float):
        return max(len(f"{value:,.0f}"), 6)
    return len(value) if isinstance(value, str) else min(len(str(value)), _TIME_CHARACTERS)
