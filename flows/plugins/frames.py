"""Checking what a plug-in returns against its tables. The store would quietly cast much of it."""

from collections.abc import Callable, Sequence

import polars as pl
import sqlalchemy as sa

from analytics.core.findings import Findings
from flows.steps.plugin import PluginError
from warehouse.tables.declare import key_names
from warehouse.tables.portable import FILLED, kind_of

_FITS: dict[str | None, Callable[[pl.DataType], bool]] = {
    "TEXT": lambda given: isinstance(given, pl.String | pl.Categorical | pl.Enum),
    "NUMBER": lambda given: given.is_numeric(),
    "FRACTION": lambda given: given.is_numeric(),
    "INTEGER": lambda given: given.is_integer(),
    "BOOLEAN": lambda given: isinstance(given, pl.Boolean),
    "DATE": lambda given: isinstance(given, pl.Date),
    "TIME": lambda given: isinstance(given, pl.Datetime) and given.time_zone is None,
}


def check_findings(findings: object, tables: Sequence[sa.Table]) -> None:
    if not (isinstance(findings, Findings) and isinstance(findings.tables, dict)):
        raise PluginError(
            f"`run` returned {type(findings).__name__}. Return Findings({{table's name: frame}})."
        )
    declared = {table.name: table for table in tables}
    for name, frame in findings.tables.items():
        if name not in declared:
            raise PluginError(f"`run` returned {name}, and its tables are {', '.join(declared)}.")
        if not isinstance(frame, pl.DataFrame):
            raise PluginError(f"`run` returned no Polars DataFrame for {name}.")
        if frame.height and (problem := _problem(declared[name], frame)):
            raise PluginError(f"the frame that `run` returned for {name} {problem}")


def _problem(table: sa.Table, frame: pl.DataFrame) -> str | None:
    names = [column.name for column in table.columns if column.name not in FILLED]
    if set(names) != set(frame.columns):
        return f"has the columns {', '.join(frame.columns)}, and must have {', '.join(names)}."
    for column in frame:
        kind = kind_of(table.columns[column.name])
        if column.null_count() < frame.height and not _FITS[kind](column.dtype):
            return f"has {column.name} as {column.dtype}, which is no {kind}. Cast it."
        if column.dtype.is_float() and not column.is_finite().all():
            return f"has NaN or infinity in {column.name}. Give None for a missing number."
    keys = [name for name in key_names(table) if name in names]
    if not keys:
        return "has several rows, and the table has no key." if frame.height > 1 else None
    rows = frame.select(keys).with_columns(
        pl.col(name).cast(pl.Float64).round(6)
        for name in keys
        if kind_of(table.columns[name]) == "FRACTION"
    )
    if lacking := [column.name for column in rows if column.has_nulls()]:
        return f"has None in {lacking[0]}, which is part of the key."
    if (doubled := rows.filter(rows.is_duplicated())).height:
        values = ", ".join(f"{name} {value}" for name, value in doubled.row(0, named=True).items())
        return f"has two rows with one key: {values}."
    return None
