"""Reads a source's files into series in UTC and stored units.

The layers, in order: `formats` (bytes to cells), `layouts` (cells to series), and under a layout
`times` (roles, stamps, clock, intervals), `numbers` and `units`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial

import polars as pl

from warehouse.errors import SourceError
from warehouse.sources.disk.files import FileGroup
from warehouse.sources.entries.checks import Thresholds
from warehouse.sources.entries.quantities import currency_of, stored_unit
from warehouse.sources.entries.spec import FileSource, Stamps
from warehouse.sources.formats.rows import TOTAL
from warehouse.sources.layouts.choosing import read_table
from warehouse.sources.layouts.pieces import Piece
from warehouse.sources.layouts.sums import warn_of_unlike_sums
from warehouse.sources.reading.opening import open_table
from warehouse.sources.tabular.cells import Cells, Table, join_alike
from warehouse.sources.tabular.columns import look_up
from warehouse.sources.tabular.facts import Context
from warehouse.sources.tabular.units import warn_of_title_unit

_LONGEST_COVERED_HOLE = timedelta(days=14)


@dataclass(frozen=True)
class ReadSeries:
    series_id: str
    quantity: str
    unit: str
    """The unit in which the file was read."""
    frame: pl.DataFrame
    """start_utc, end_utc and value in stored units, sorted by start. A missing value has no row.
    Duplicates are kept, for validation to judge."""
    covers: list[tuple[datetime, datetime]]
    """The spans of the file's rows, with or without a value. A long hole parts two spans."""
    locate: Callable[[datetime], list[str]] = field(repr=False, compare=False)
    """The places, such as "data/x.csv line 17", of the rows with the given start."""
    stamps: Stamps = "start"
    is_hydro_output: bool = False
    """Whether the study names it as a hydro asset's generation or capacity factor."""
    thresholds: Thresholds = field(default_factory=Thresholds)
    """Those that the study has moved."""
    dropped_flags: tuple[str, ...] = ()
    """Its source's `drop_flagged`."""


@dataclass(frozen=True)
class Reading:
    series: list[ReadSeries]
    warnings: list[str]
    rows_read: int = 0
    """The files' rows but for their headers: those used and those left out."""
    rows_left_out: dict[str, int] = field(default_factory=dict)
    """By reason, in plain words."""


def read_files(source: FileSource, group: FileGroup, default_timezone: str) -> Reading:
    """The series in one group of files. A SourceError names what cannot be read, and the cure."""
    context = Context(source, group.captures, default_timezone, group.label)
    return read_tables(join_alike(_tables_with_rows(group, context), group.label), context)


def read_tables(tables: list[Table], context: Context) -> Reading:
    """The series in tables that follow each other."""
    pieces: dict[str, list[Piece]] = {}
    rows_read = 0
    for table in tables:
        chosen: list[Cells] = []
        for piece in read_table(replace(table, account=chosen.append), context):
            pieces.setdefault(piece.series_id, []).append(piece)
            if not table.facts.publisher:
                warn_of_title_unit(context, table.title, piece.spec, piece.unit)
        cells = chosen.pop()
        rows_read += cells.places.count() + cells.left_out.total()
        context.left_out.update(cells.left_out)
        _warn_of_summed_totals(table, cells, context)
    series = [_joined(parts, context) for parts in pieces.values()]
    return Reading(series, context.warnings, rows_read, dict(context.left_out))


def _warn_of_summed_totals(table: Table, cells: Cells, context: Context) -> None:
    """A row called Total that has a time is data, but a sum of all rows may count it twice."""
    specs = context.source.series.values()
    columns = [look_up(table, name) for spec in specs for name in spec.sum_over or ()]
    if any("*" in (spec.key or spec.sum or ()) for spec in specs):
        columns += [name for name, kind in cells.frame.schema.items() if kind == pl.String]
    for column in filter(None, columns):
        labels = cells.text(column)
        rows = labels.str.contains(f"^{TOTAL}$").arg_true()
        if 0 < len(rows) < len(labels):
            context.warn(
                f"{cells.places[rows[0]]}: the rows with {labels[rows[0]]!r} in {column!r} were "
                "added up with the others. If they are totals, choose the others with `where`."
            )


def _tables_with_rows(group: FileGroup, context: Context) -> list[Table]:
    labels = group.labels or [path.name for path in group.paths]
    tables = [
        open_table(path, label, context.source)
        for path, label in zip(group.paths, labels, strict=True)
    ]
    if not any(table.first_row for table in tables):
        raise SourceError(f"{group.label} has a header but no rows. Fetch or fill it again.")
    for table in tables:
        for warning in table.facts.warnings:
            context.warn(warning)
        if not table.first_row:
            context.warn(f"{table.label} has a header but no rows, and was left out.")
    return [table for table in tables if table.first_row]


def _joined(pieces: list[Piece], context: Context) -> ReadSeries:
    first = pieces[0]
    if any(piece.spec is not first.spec for piece in pieces):
        raise SourceError(
            f"{context.label}: two entries of `series` both give {first.series_id}. Rename one."
        )
    units = list(dict.fromkeys(unit for piece in pieces for unit in piece.unit.split(", ")))
    if len({currency_of(unit) for unit in units} - {None}) > 1:
        raise SourceError(
            f"{context.label}: {first.series_id} would mix prices in {' and '.join(units)}. Read "
            "each currency as a series of its own, with a narrower `file` or `column`."
        )
    if len({stored_unit(first.spec.quantity, unit) for unit in units}) > 1:
        raise SourceError(
            f"{context.label}: {first.series_id} would mix levels in {' and '.join(units)}. Read "
            "the shares and the energies as two series, with a narrower `file` or `column`."
        )
    warn_of_unlike_sums(pieces, context)
    frame = first.frame
    if len(pieces) > 1:
        frame = pl.concat([piece.frame for piece in pieces], rechunk=True)
        if not frame["start_utc"].is_sorted():
            frame = frame.sort("start_utc", maintain_order=True)
    covers = _spans(frame)
    if frame["value"].has_nulls():
        frame = frame.drop_nulls("value")
    unit = ", ".join(units)
    locate = partial(_locate, pieces)
    return ReadSeries(
        first.series_id, first.spec.quantity, unit, frame, covers, locate, first.stamps
    )


def _spans(frame: pl.DataFrame) -> list[tuple[datetime, datetime]]:
    """One mistyped year, or one missing file, must not claim all the time in between."""
    if frame.is_empty():
        return []
    starts, ends = frame["start_utc"], frame["end_utc"].cum_max()
    holes = (starts[1:] - ends[:-1] > _LONGEST_COVERED_HOLE).arg_true().to_list()
    firsts, lasts = [0, *(row + 1 for row in holes)], [*holes, frame.height - 1]
    return list(zip(starts.gather(firsts), ends.gather(lasts), strict=True))


def _locate(pieces: list[Piece], start_utc: datetime) -> list[str]:
    return [
        piece.places[row] + (f", column {piece.column}" if piece.column else "")
        for piece in pieces
        for row in (piece.frame["start_utc"] == start_utc).arg_true()
    ]
