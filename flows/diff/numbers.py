"""The headline numbers that differ between two sides, and how they are written."""

import math
from typing import NamedTuple

from flows.diff.runs import Side
from warehouse.database.connections import Connection
from warehouse.database.parameters import execute
from warehouse.database.sql_files import sql_files


class Moved(NamedTuple):
    """A number that moved or, where one side has none, appeared or vanished."""

    analysis: str
    subject_id: str
    measure: str
    qualifier: str
    """It names both methods, as "sequential → exact", where the leading one differs."""
    old: float | None
    new: float | None
    unit: str | None
    """It names both, as "MWh → EUR", where they differ."""
    old_low: float | None
    old_high: float | None
    new_low: float | None
    new_high: float | None
    is_stale: bool
    is_main: bool
    """Whether it is among the first to read, and of the system or a built or named portfolio."""
    caveat: str | None = None

    @property
    def change(self) -> float | None:
        if self.old is None or self.new is None or self.is_in_two_units:
            return None
        return self.new - self.old

    @property
    def is_in_two_units(self) -> bool:
        return " → " in (self.unit or "")

    @property
    def name(self) -> str:
        words = "; ".join(filter(None, [self.qualifier, self.caveat]))
        return self.measure + (f" ({words})" if words else "")

    @property
    def values(self) -> str:
        """Old and new, with as many digits as it takes to tell them apart."""
        digits = next(
            (count for count in range(4, 12) if _text(self.old, count) != _text(self.new, count)),
            12,
        )
        return f"{_text(self.old, digits)} → {_text(self.new, digits)}"

    @property
    def verdict(self) -> str:
        if self.old is None or self.new is None:
            return "appeared" if self.old is None else "vanished"
        if self.is_in_two_units:
            return str(self.unit)
        sign = "+" if self.new > self.old else ""
        if self.old <= 0 or self.new < 0:  # a ratio would mislead
            return sign + _text(self.new - self.old, 3)
        return f"{sign}{_text(100 * (self.new / self.old - 1), 2)}%"


def moved_numbers(connection: Connection, old: Side, new: Side) -> list[Moved]:
    rows = execute(connection, sql_files("store")["moved_numbers"], [*old.key, *new.key]).fetchall()
    return [Moved(*row) for row in rows]


def _text(value: float | None, digits: int) -> str:
    if value is None:
        return "none"
    if abs(value) < 1e-4:
        return f"{value + 0.0:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
