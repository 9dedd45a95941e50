"""A file as a table of cells, each row knowing where it came from."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from warehouse.errors import SourceError
from warehouse.sources.tabular.facts import Facts


@dataclass(frozen=True)
class Places:
    """The file and line of each row."""

    files: tuple[str, ...]
    """Each file's label, and what it counts: "a.csv line", "b.parquet row"."""
    rows: pl.DataFrame
    """file (a position in `files`) and number."""

    @classmethod
    def of(cls, prefix: str, numbers: pl.Series) -> "Places":
        rows = numbers.cast(pl.UInt32).to_frame("number")
        return cls((prefix,), rows.with_columns(file=pl.lit(0, pl.UInt32)))

    def __getitem__(self, row: int) -> str:
        return f"{self.files[self.rows['file'][row]]} {self.rows['number'][row]}"

    def count(self) -> int:
        """How many of the files' rows these are. One with times across it is repeated in a run."""
        is_new = pl.any_horizontal(pl.all().ne_missing(pl.all().shift()))
        return int(self.rows.select(is_new.sum()).item())

    def take(self, rows: pl.Series) -> "Places":
        return replace(self, rows=self.rows[rows])

    def refuse(self, wrong: pl.Series, message: Callable[[int], str]) -> None:
        """Raises at the first wrong row, if there is one. `message` is given its position."""
        rows = wrong.arg_true()
        if len(rows):
            others = f" Rows with this fault: {len(rows):,}." if len(rows) > 1 else ""
            raise SourceError(f"{self[rows[0]]}: {message(rows[0])}{others}")


@dataclass(frozen=True)
class Cells:
    frame: pl.DataFrame
    """Text or typed. What was loaded as numbers is spelt as 1234.5 where it is still text."""
    places: Places
    warnings: tuple[str, ...] = ()
    left_out: Counter[str] = field(default_factory=Counter)
    """The file's other rows, but for its header, by reason."""

    def keep(self, wanted: pl.Series, reason: str = "blank") -> "Cells":
        rows = wanted.arg_true()
        if len(rows) == self.frame.height:
            return self
        places = self.places.take(rows)
        left_out = self.left_out + Counter({reason: self.places.count() - places.count()})
        return replace(self, frame=self.frame[rows], places=places, left_out=left_out)

    def has_blanks(self, column: str) -> bool:
        """Times are not spelt out for this: as text they take five times the room."""
        cells = self.frame[column]
        return (cells if cells.dtype.is_temporal() else self.text(column)).has_nulls()

    def text(self, column: str) -> pl.Series:
        """A column as trimmed text, null where it is empty."""
        cells = self.frame[column]
        if cells.dtype.is_nested() or cells.dtype == pl.Binary:
            raise SourceError(
                f"{self.places[0]}: the column {column!r} holds {cells.dtype}. "
                "Write it as text or numbers."
            )
        text = cells.cast(pl.String).str.strip_chars()
        return (text.str.strip_suffix(".0") if cells.dtype.is_float() else text).replace("", None)


@dataclass(frozen=True)
class Table:
    """A file whose header has been read, and whose rows have not."""

    label: str
    names: tuple[str, ...]
    first_row: Mapping[str, str]
    """Each column's first value, as text. Empty if the file has no rows."""
    load: Callable[[Sequence[str], Sequence[str]], Cells]
    """Reads the given columns of text and of numbers. No name may be in the header twice."""
    facts: Facts = field(default_factory=Facts)
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other names for columns, such as `column 3`, each with a name that `load` takes."""
    title: str = ""
    """The text above the header."""
    account: Callable[[Cells], None] = lambda cells: None
    """Is told which rows were chosen for reading, so that they can be counted."""

    def __post_init__(self) -> None:
        if not self.aliases:
            by_place = {f"column {place}": name for place, name in enumerate(self.names, 1)}
            object.__setattr__(self, "aliases", by_place)

    def with_facts(self, **facts: Any) -> "Table":
        return replace(self, facts=replace(self.facts, **facts))

    def without(self, *names: str) -> "Table":
        kept = tuple(name for name in self.names if name not in names)
        first_row = {name: value for name, value in self.first_row.items() if name in kept}
        return replace(self, names=kept, first_row=first_row)

    def renamed(self, new_names: Mapping[str, str]) -> "Table":
        """Columns under other names, old to new. `facts` is left as it is."""
        old_names = {new: old for old, new in new_names.items() if old in self.names}

        def load(text: Sequence[str], numbers: Sequence[str]) -> Cells:
            old_text, old_numbers = (
                [old_names.get(name, name) for name in names] for names in (text, numbers)
            )
            cells = self.load(old_text, old_numbers)
            return replace(cells, frame=cells.frame.rename(dict(new_names), strict=False))

        names = tuple(new_names.get(name, name) for name in self.names)
        first_row = {new_names.get(name, name): value for name, value in self.first_row.items()}
        aliases = {alias: new_names.get(name, name) for alias, name in self.aliases.items()}
        return replace(self, names=names, first_row=first_row, load=load, aliases=aliases)

    def with_column(
        self,
        name: str,
        compute: Callable[[Cells], pl.Series],
        *,
        text: Sequence[str] = (),
        numbers: Sequence[str] = (),
        first: str = "",
    ) -> "Table":
        """Adds or replaces a column, computed on demand from the given ones.

        `first` is its first value as text, which a column of times needs in order to be found.
        """

        def load(wanted_text: Sequence[str], wanted_numbers: Sequence[str]) -> Cells:
            wanted = list(dict.fromkeys([*wanted_text, *wanted_numbers]))
            if name not in wanted:
                return self.load(wanted_text, wanted_numbers)
            cells = self.load(
                list(dict.fromkeys([*(other for other in wanted_text if other != name), *text])),
                [*(other for other in wanted_numbers if other not in (name, *numbers)), *numbers],
            )
            frame = cells.frame.with_columns(compute(cells).alias(name))
            return replace(cells, frame=frame.select(wanted))

        names = self.names if name in self.names else (*self.names, name)
        first_row = {**self.first_row, name: first or self.first_row.get(name, "")}
        return replace(self, names=names, first_row=first_row if self.first_row else {}, load=load)

    def with_rows(self, keep: Callable[[Cells], pl.Series], *, text: Sequence[str]) -> "Table":
        """Only the rows for which `keep`, given the columns `text`, is true."""

        def load(wanted_text: Sequence[str], numbers: Sequence[str]) -> Cells:
            cells = self.load(list(dict.fromkeys([*wanted_text, *text])), numbers)
            cells = cells.keep(keep(cells), "of another quantity")
            wanted = list(dict.fromkeys([*wanted_text, *numbers]))
            return replace(cells, frame=cells.frame.select(wanted))

        return replace(self, load=load)


def join_alike(tables: Sequence[Table], label: str) -> list[Table]:
    """Joins the files that share a header, so that all their dates decide the order and step."""
    groups: list[list[Table]] = []
    for table in tables:
        for group in groups:
            if (group[0].names, group[0].facts) == (table.names, table.facts):
                group.append(table)
                break
        else:
            groups.append([table])
    return [group[0] if len(group) == 1 else _joined(group, label) for group in groups]


def _joined(tables: list[Table], label: str) -> Table:
    def load(text: Sequence[str], numbers: Sequence[str]) -> Cells:
        parts = [table.load(text, numbers) for table in tables]
        files: list[str] = []
        rows = []
        for part in parts:
            rows.append(part.places.rows.with_columns(pl.col("file") + len(files)))
            files.extend(part.places.files)
        first = parts[0].frame.schema
        mixed = {name for part in parts for name in first if part.frame[name].dtype != first[name]}
        return Cells(
            pl.concat([part.frame.cast(dict.fromkeys(mixed, pl.String)) for part in parts]),
            Places(tuple(files), pl.concat(rows)),
            tuple(warning for part in parts for warning in part.warnings),
            sum((part.left_out for part in parts), Counter()),
        )

    return replace(tables[0], label=label, load=load)
