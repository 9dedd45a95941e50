"""Bringing a Parquet copy of a table up to date, with as few rows fetched as will do.

The whole copy is then read, so steps, clock changes and checks never rest on a short window.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl
import sqlalchemy as sa

from warehouse.database.checksums import checksum_of
from warehouse.errors import SourceError
from warehouse.sources.databases.batches import batches
from warehouse.sources.databases.source import DatabaseSource
from warehouse.sources.databases.window import TimeColumn, Window
from warehouse.sources.formats.parquet import first_row_of
from warehouse.sources.tabular.cells import Cells, Table
from warehouse.sources.tabular.facts import Context
from warehouse.sources.times.roles import Roles, find_roles

_HASHED_ROWS = 500_000
_UNIX_TIME = r"^[1-9]\d{8,12}$"


@dataclass(frozen=True)
class Fetched:
    rows: pl.DataFrame
    """The whole table, in order of time where that sorts."""
    count: int
    """How many of them came from the database."""
    extent: str
    """Which those were, or why all were needed."""


def time_roles(rows: pl.DataFrame, source: DatabaseSource) -> Roles:
    """Empty where the time is in doubt. The reader says so in its turn."""

    def load(text: Sequence[str], numbers: Sequence[str]) -> Cells:
        raise AssertionError("the header and the first row tell where the time is")

    table = Table(source.origin, tuple(rows.columns), first_row_of(rows), load)
    with suppress(SourceError):
        return find_roles(table, Context(source.as_file(), {}, "UTC", source.origin))
    return {}


def plan_window(
    copy: Path, source: DatabaseSource, today: date, ends: Iterable[date]
) -> Window | str:
    """The rows to fetch again, or why that is all of them. `ends` are those of the series."""
    name = time_roles(pl.read_parquet(copy, n_rows=1), source).get("date")
    if name is None:
        return "no one column holds the date"
    times = pl.read_parquet(copy, columns=[name]).to_series()
    if (column := TimeColumn.of(times)) is None:
        return f"the times in {name!r} do not sort as 2024-01-31 does"
    return Window.trailing(column, column.latest(times, today), source.revision_days, ends)


def fetch_all(connection: sa.Connection, source: DatabaseSource, why: str) -> Fetched:
    rows = _rows(connection, source, _everything(source))
    if rows.is_empty():
        raise SourceError(f"{source.origin} gives no rows. Fill the table, or loosen the query.")
    return Fetched(_in_order(rows, source), rows.height, f"all, since {why}")


def fetch_window(
    connection: sa.Connection, source: DatabaseSource, copy: Path, window: Window
) -> Fetched:
    """The window grows until the rows outside it are as many as the copy has there.

    That finds a late delivery, a new site's history and deleted rows, and moves no row to do it.
    """
    old, name = pl.scan_parquet(copy), window.column.name
    names = old.collect_schema().names()
    if list(connection.execute(_everything(source).where(sa.false())).keys()) != names:
        return fetch_all(connection, source, "its columns changed")
    counts = sa.select(sa.func.count(), *(sa.func.count(sa.column(name)) for name in names))
    while True:
        kept = old.filter(~window.holds(pl.col(name)))
        ours = kept.select(pl.len().alias(""), pl.all().count().name.prefix(" ")).collect().row(0)
        outside = counts.select_from(source.selectable()).where(~window.holds(sa.column(name)))
        if tuple(connection.execute(outside).one()) == ours:
            break
        if not ours[0]:
            return fetch_all(connection, source, "its earliest rows changed")
        window = window.widened()
    inside = window.holds(sa.column(name)) | sa.column(name).is_(None)
    new = _rows(connection, source, _everything(source).where(inside))
    if new.is_empty():
        return fetch_all(connection, source, "its latest rows are gone")
    if new.dtypes != old.collect_schema().dtypes() or TimeColumn.of(new[name]) != window.column:
        return fetch_all(connection, source, "a column's type changed")
    rows = pl.concat([kept.collect(), _in_order(new, source)], rechunk=False)
    return Fetched(_sorted(rows, name), new.height, str(window))


def checksum_of_rows(rows: pl.DataFrame) -> str:
    """The same for the same rows in any order."""
    total = 0
    for part in rows.iter_slices(_HASHED_ROWS):
        total += int(part.with_columns(pl.col(pl.Categorical).cast(pl.String)).hash_rows().sum())
    return checksum_of(rows.columns, rows.height, total % 2**64)


def _everything(source: DatabaseSource) -> sa.Select[tuple[object]]:
    return sa.select(sa.literal_column("*")).select_from(source.selectable())


def _rows(
    connection: sa.Connection, source: DatabaseSource, statement: sa.Select[tuple[object]]
) -> pl.DataFrame:
    """Text is coded batch by batch: a site's name then takes four bytes a row."""
    coded = pl.col(pl.String).cast(pl.Categorical)
    parts = [batch.with_columns(coded) for batch in batches(connection, statement)]
    rows = pl.concat(parts, rechunk=False)
    for name in time_roles(rows, source).values():
        if rows[name].dtype == pl.Categorical:
            text = rows[name].cast(pl.String)
            # SQLite's numbers come as text too, and its Unix times compare as numbers.
            is_number = connection.dialect.name == "sqlite" and text.str.contains(_UNIX_TIME).all()
            rows = rows.with_columns(text.cast(pl.Int64) if is_number else text)
    return rows


def _in_order(rows: pl.DataFrame, source: DatabaseSource) -> pl.DataFrame:
    """Rows of one time keep their order, which alone tells the repeated hour's passes apart."""
    name = time_roles(rows, source).get("date")
    if name is None or TimeColumn.of(rows[name]) is None:
        return rows
    earlier, later = rows[name][:-1], rows[name][1:]
    runs_backwards = (later < earlier).sum() > (later > earlier).sum()
    return _sorted(rows.reverse() if runs_backwards else rows, name)


def _sorted(rows: pl.DataFrame, name: str) -> pl.DataFrame:
    """The first row must have a time, since it shows which column that is."""
    if rows[name].is_sorted(nulls_last=True):
        return rows
    return rows.sort(name, nulls_last=True, maintain_order=True)
