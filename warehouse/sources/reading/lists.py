"""Lists of things, such as thermal units and assets, read from a table."""

import logging
import re
from collections.abc import Callable, Collection, Mapping
from difflib import SequenceMatcher
from pathlib import Path

import polars as pl
from pydantic import Field, model_validator

from warehouse.errors import SourceError
from warehouse.sources.databases.lists import DatabaseList
from warehouse.sources.disk.files import expand_variables, not_found
from warehouse.sources.entries.quantities import find_unit
from warehouse.sources.entries.spec import TableFile, Text
from warehouse.sources.reading.opening import open_table
from warehouse.sources.tabular.cells import Cells, Table
from warehouse.sources.tabular.columns import (
    BRACKETS,
    find_column,
    find_filters,
    listed,
    load_rows,
    look_up,
    words,
)
from warehouse.sources.tabular.notation import MISSING_MARKS
from warehouse.sources.tabular.numbers import read_numbers
from warehouse.sources.times.dates import parse_days

_TYPES = {str: pl.String, float: pl.Float64}
_DAYS = ("valid_from", "valid_to", "start", "end")
_PARTNERS = {"start": "end", "end": "start"}
"""Contracts start on the first of a month, so it takes their ends to show if the day is first."""
_FACTORS = {
    "hours": dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0)
    | dict.fromkeys(("d", "day", "days"), 24.0),
    "m": {"m": 1.0, "ft": 0.3048, "feet": 0.3048},
    "km2": {"km2": 1.0, "km²": 1.0, "ha": 0.01},
    "degrees": dict.fromkeys(("°", "deg", "degrees"), 1.0),
}
"""By the last word of a key, what turns a column's unit into the key's."""
_MEASURED = re.compile(r"count|.*_(mw|mwh|m|km2|hours|deg|degrees)")
_OTHER_WORDS = {
    "count": r"(n|no|nr|num|number)( of)?( units)?|units|qty|quantity|anzahl",
    "capacity_mw": r".*\b([kmg]w[ep]?|cap|size|power|pmax|p nom|installed|nameplate|rated)\b.*",
    "mttr_hours": r".*\brepair\b.*",
    "latitude": "lat",
    "longitude": "lon|lng|long",
}
_NEVER_ASSUMED = {"capacity_mw": 0, "count": 1}
"""The keys whose default changes the size of the system."""

Tell = Callable[[str, str], object]
"""Takes a severity, info or warning, and a message."""


def log(severity: str, message: str) -> None:
    logging.getLogger(__name__).log(logging.getLevelName(severity.upper()), message)


class ListSource(TableFile):
    is_list = True

    columns: dict[str, Text] = Field(default_factory=dict)
    """The file's own name for a column, such as {capacity_mw: PMax MW}."""
    defaults: dict[str, Text] = Field(default_factory=dict)
    """The value of a key where its column is absent or its cell is empty, such as {count: 1}."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: object) -> object:
        return {"file": value} if isinstance(value, str) else value

    @property
    def label(self) -> str:
        return self.file

    def open(self, study_dir: Path) -> Table:
        return open_table(list_path(self, study_dir), self.file, self)


AnyList = ListSource | DatabaseList


def form_of_list(value: object) -> str:
    """Tells a table in a file or a database from entries by name, for pydantic."""
    keys = value if isinstance(value, dict) else {}
    if isinstance(value, DatabaseList) or isinstance(keys.get("database"), str):
        return "<database>"
    is_table = isinstance(value, str | ListSource) or isinstance(keys.get("file"), str)
    return "<table>" if is_table else "<entries>"


def list_path(source: ListSource, study_dir: Path) -> Path:
    """The list's file, which exists."""
    try:
        path = study_dir / Path(expand_variables(source.file)).expanduser()
        if path.is_file():
            return path
    except (ValueError, OSError, RuntimeError) as error:
        raise SourceError(f"{source.file}: {error}") from None
    raise SourceError(not_found(source.file, path))


def read_list(
    source: AnyList,
    study_dir: Path,
    columns: Mapping[str, type],
    required: Collection[str],
    tell: Tell = log,
) -> pl.DataFrame:
    """The given columns (str or float; null where absent), and each row's `place` for messages."""
    table = source.open(study_dir)
    if not table.first_row:
        raise SourceError(f"{source.label} has a header but no rows. Add a row for each entry.")
    found = _find_columns(table, source, columns, required)
    text = [column for name, column in found.items() if columns[name] is str]
    numbers = [column for name, column in found.items() if columns[name] is float]
    filters = find_filters(table, source.where)
    cells = load_rows(table, text, numbers, filters)
    for warning in (*table.facts.warnings, *cells.warnings):
        if "`where`" in warning:  # a misspelt fuel would shrink a fleet
            raise SourceError(warning)
        tell("warning", warning)
    unused = [name for name in table.names if name and name not in (*found.values(), *filters)]
    _tell_of_unused(table, unused, [k for k in columns if k not in found | source.defaults], tell)
    frame = pl.DataFrame({"place": [cells.places[row] for row in range(cells.frame.height)]})
    for name, kind in columns.items():
        if name not in found:
            values = pl.repeat(None, frame.height, dtype=_TYPES[kind], eager=True)
        elif kind is float:
            values = _numbers(table, cells, found[name], name, tell)
        else:
            values = cells.text(found[name])
        if name in _DAYS:
            partner = found.get(_PARTNERS.get(name, ""))
            values = _days(values, cells, cells.text(partner) if partner else None)
        if name in source.defaults:
            values = values.fill_null(_default(source, name, kind))
        elif name in found and values.has_nulls():
            _tell_of_empty(values, cells, found[name], name, name in required, tell)
        frame = frame.with_columns(values.alias(name))
    return frame.select(*columns, "place")


def _default(source: AnyList, name: str, kind: type) -> str | float:
    text = source.defaults[name]
    if kind is float and not re.fullmatch(r"[+-]?\d*\.?\d+", text):
        raise SourceError(
            f"{source.label}: `defaults` gives {text!r} for {name}. Write a plain number."
        )
    return float(text) if kind is float else text


def _tell_of_empty(
    values: pl.Series, cells: Cells, column: str, name: str, is_required: bool, tell: Tell
) -> None:
    empty = f"{cells.places[values.is_null().arg_true()[0]]}: {column!r} has no value"
    if is_required:
        raise SourceError(f"{empty}. Fill it in, or drop the row with `where`.")
    if (assumed := _NEVER_ASSUMED.get(name)) is not None:
        tell(
            "warning",
            f"{empty}, and was taken as {assumed}. Such rows: {values.null_count():,}. Fill it in, "
            f"or confirm with `defaults: {{{name}: {assumed}}}`.",
        )


def _tell_of_unused(table: Table, unused: list[str], absent: list[str], tell: Tell) -> None:
    for column in unused:
        if near := [name for name in absent if _is_near(column, name)]:
            name = max(near, key=lambda name: (name in _NEVER_ASSUMED, _likeness(column, name)))
            tell(
                "warning",
                f"{table.label}: the column {column!r} was not used, and {name} keeps its default. "
                f"If they are the same, say so with `columns: {{{name}: {column!r}}}`. If not, "
                "rename the column.",
            )
    if unused:
        tell("info", f"{table.label}: these columns were not used: {listed(unused, most=100)}.")


def _is_near(column: str, name: str) -> bool:
    """Whether it is the key misspelt, without its unit, among other words, or in another word."""
    spelt, stem = words(column), re.sub(r" (mw|m|km2|hours|degrees|m per s)$", "", words(name))
    if spelt in ("country", "county"):
        return False
    return (
        max(_likeness(column, name), _likeness(column, stem)) >= 0.8
        or f" {stem} " in f" {spelt} "
        or bool(re.fullmatch(_OTHER_WORDS.get(name, "(?!)"), spelt))
    )


def _likeness(column: str, name: str) -> float:
    return SequenceMatcher(None, words(column), words(name)).ratio()


def _find_columns(
    table: Table, source: AnyList, columns: Collection[str], required: Collection[str]
) -> dict[str, str]:
    if unknown := [name for name in source.columns | source.defaults if name not in columns]:
        key = "columns" if unknown[0] in source.columns else "defaults"
        raise SourceError(
            f"{table.label}: `{key}` names {listed(unknown)}, which this list does not have. "
            f"Choose from {listed(columns, most=40)}."
        )
    found = {}
    for name in columns:
        if name in source.columns:
            found[name] = find_column(table, source.columns[name], name)
        elif column := look_up(table, name) or _spelt_otherwise(table, name):
            found[name] = column
    lacking = [name for name in columns if name in required and name not in found | source.defaults]
    if lacking or not found:
        lacking = lacking or list(columns)
        raise SourceError(
            f"{table.label} has no column {listed(lacking)}. Add it, map one of "
            f"{listed(table.names)} to it with `columns: {{{lacking[0]}: ...}}`, or give all rows "
            f"one value with `defaults: {{{lacking[0]}: ...}}`."
        )
    return found


def _spelt_otherwise(table: Table, name: str) -> str | None:
    """The column such as `Capacity (MW)`, `CapacityMW` or `Forced-outage rate [%]`."""

    def letters(text: str) -> str:
        return re.sub(r"[\W_]+", "", text).casefold()

    def spellings(column: str) -> set[str]:
        unit, bare = _unit(table, column), letters(BRACKETS.sub("", column))
        ending = name.rpartition("_")[2] if _factor(name, unit) and "_" in name else ""
        converted = bare.removesuffix(letters(unit)) + ending if ending else ""
        return {bare + letters(unit), converted}

    found = [column for column in table.names if letters(column) == letters(name)]
    found = found or [column for column in table.names if letters(name) in spellings(column)]
    if len(found) > 1:
        raise SourceError(
            f"{table.label}: {listed(found)} could each be {name}. "
            f"Choose with `columns: {{{name}: ...}}`."
        )
    return found[0] if found else None


def _unit(table: Table, column: str) -> str:
    """From the row of units, the values' % signs or the column's name."""
    ending = r"(?i)(%|万?(?<![a-z])[kmg]wh?|(?<=[ _])(?:days|ft|ha|pct|percent))$"
    # Of `Capacity (net) [MW]`, the last brackets.
    in_name = re.search(ending, column) or [None, *BRACKETS.finditer(column)][-1]
    return (table.facts.units.get(column) or (in_name[1] if in_name else "")).strip().lower()


def _factor(name: str, unit: str) -> float | None:
    """What turns a value in `unit` into the unit that the key's name ends in, if that is known."""
    if name.endswith("_mw"):
        power = find_unit("generation", unit)
        return power.factor if power and not power.per else None
    return _FACTORS.get(name.rpartition("_")[2], {}).get(unit)


def _numbers(table: Table, cells: Cells, column: str, name: str, tell: Tell) -> pl.Series:
    """The column in the unit of `name`: 6% as 0.06, and kW as MW."""
    values, unit = read_numbers(cells, column), _unit(table, column)
    if unit in ("%", "percent", "pct"):
        if _MEASURED.fullmatch(name):
            raise SourceError(
                f"{table.label}: {column!r} is in %, which {name} cannot be. Correct the column, "
                "or map another with `columns`."
            )
        return (values / 100).round(14)
    if factor := _factor(name, unit):
        return values * factor
    is_own = words(name).endswith(words(unit.replace("/", " per ").replace("²", "2")))
    if not is_own and not find_unit("capacity_factor", unit) and not name.endswith("itude"):
        tell(
            "warning",
            f"{table.label}: {unit!r} is not known as a unit of {name}, so {column!r} was read as "
            f"it stands. Convert the column if need be, and call it {name}.",
        )
    return values


def _days(text: pl.Series, cells: Cells, partner: pl.Series | None) -> pl.Series:
    """As 2001-03-01, however a spreadsheet has spelt them."""
    text = text.set(text.str.to_lowercase().is_in(MISSING_MARKS).fill_null(False), None)
    rows = text.is_not_null().arg_true()
    if rows.is_empty():
        return text
    try:
        days = parse_days(text[rows], cells.places.take(rows))
    except SourceError as error:
        if partner is None:
            raise
        more = partner.is_not_null().arg_true()
        both, places = pl.concat([text[rows], partner[more]]), pl.concat([rows, more])
        try:
            days = parse_days(both, cells.places.take(places))[: len(rows)]
        except SourceError:
            raise error from None
    return text.scatter(rows, days.cast(pl.String))
