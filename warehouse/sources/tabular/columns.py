"""Finds the columns and rows that a study names."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

import polars as pl

from warehouse.errors import SourceError
from warehouse.sources.tabular.cells import Cells, Table

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def words(name: str) -> str:
    """A column's name in lower-case words, without what it has in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", BRACKETS.sub(" ", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def folded(label: str) -> str:
    """What is left of a label without the case, spacing and full stop in which typists differ."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")


def listed(names: Iterable[str], most: int = 12) -> str:
    shown = [repr(name[:60]) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return (", ".join(shown[:most]) or "none") + rest


def look_up(table: Table, name: str) -> str | None:
    """The column of that name; else the one that differs in case, spacing or an added unit.

    Any column also goes by its place, as `column 3`.
    """
    for fits in (
        lambda other: other == name,
        lambda other: _loose(other) == _loose(name),
        lambda other: _loose(BRACKETS.sub("", other)) == _loose(name),
        lambda other: _loose(name) in map(_loose, _up_to_unit(other)),
    ):
        found = list(filter(fits, table.names))
        if len(found) > 1:
            places = [
                alias
                for alias, key in table.aliases.items()
                if alias.startswith("column ") and key.removeprefix(f"{alias}: ") in found
            ]
            raise SourceError(
                f"{table.label}: {len(found)} columns go by the name {name!r} ({listed(found)}). "
                f"Name one by its place instead: {listed(places)}."
            )
        if found:
            return found[0]
    if name in table.aliases.values() and name in table.first_row:
        return name
    return table.aliases.get(name) or table.aliases.get(_loose(name))


def find_column(table: Table, name: str, purpose: str) -> str:
    """As `look_up`, but the column must be there."""
    found = look_up(table, name)
    if found is None:
        names = {_loose(other): other for other in table.names}
        close = get_close_matches(_loose(name), names, n=1, cutoff=0.75)
        cure = f"Did you mean {names[close[0]]!r}? Its columns are" if close else "Name one of"
        by_place = re.fullmatch(r"column \d+", name) and "column 1" not in table.names
        raise SourceError(
            f"{table.label} has no column {name!r} for {purpose}. {cure} {listed(table.names)}."
            + (" If that line is no header, set `header: false`." if by_place else "")
        )
    return found


def find_filters(
    table: Table, where: Mapping[str, list[str]], captures: Collection[str] = ()
) -> dict[str, list[str]]:
    """The entries of `where` that are about rows, by the file's own column names."""
    return {
        find_column(table, name, "`where`"): values
        for name, values in where.items()
        if name not in captures
    }


def load_rows(
    table: Table, text: Sequence[str], numbers: Sequence[str], filters: Mapping[str, list[str]]
) -> Cells:
    """The given columns of the rows that pass the filters and are not blank. There are some."""
    text = list(dict.fromkeys([*text, *filters]))
    for name in [*text, *numbers]:
        if table.names.count(name) > 1:
            look_up(table, name)
    cells = table.load(text, numbers)
    if not text or cells.has_blanks(text[0]):
        filled = [cells.text(name).is_not_null() for name in cells.frame.columns]
        cells = cells.keep(pl.select(pl.any_horizontal(filled)).to_series())
    if cells.frame.is_empty():
        raise SourceError(f"{table.label} has no values in its rows. Fetch or fill it again.")
    cells = _filtered(cells, filters, table.label) if filters else cells
    table.account(cells)
    return cells


def _filtered(cells: Cells, filters: Mapping[str, list[str]], label: str) -> Cells:
    kept, warnings = pl.repeat(True, cells.frame.height, eager=True), []
    for column, values in filters.items():
        text = cells.text(column).fill_null("")
        present = text.unique(maintain_order=True).to_list()
        spellings = {value: _spellings(value, present) for value in values}
        wanted = [spelling for found in spellings.values() for spelling in found]
        alike = set(map(folded, wanted))
        if missed := [
            spelling for spelling in present if spelling not in wanted and folded(spelling) in alike
        ]:
            warnings.append(
                f"{label}: {column!r} also holds {listed(missed)}, which `where` does not ask "
                "for as it is spelt. Add that spelling to `where`, or spell the rows alike."
            )
        if absent := [value for value in values if not spellings[value]]:
            warnings.append(
                f"{label}: no row has {listed(absent)} in {column!r}, which `where` asks for. "
                f"Choose from {listed(present)}."
            )
            if len(absent) == len(values):
                raise SourceError(warnings[-1])
        kept &= text.is_in(wanted)
    if not kept.any():
        raise SourceError(f"{label}: no row fits all of `where` at once. Loosen it.")
    return replace(cells.keep(kept, "not chosen by `where`"), warnings=(*cells.warnings, *warnings))


def _spellings(value: str, present: list[str]) -> list[str]:
    """Letter case and spacing count only where some row has the value as it is given."""
    return (
        [value]
        if value in present
        else [spelling for spelling in present if folded(spelling) == folded(value)]
    )


def _up_to_unit(name: str) -> list[str]:
    """Of `Wind [MWh] as measured`, both `Wind` and `Wind [MWh]`."""
    return [name[:end] for unit in BRACKETS.finditer(name) for end in unit.span()]


def _loose(name: str) -> str:
    return re.sub(r"[\s_]+", " ", name).strip().casefold()
