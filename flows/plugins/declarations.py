"""Checking what a plug-in declares, before any of it reaches the store or a view that all share."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import duckdb
import polars as pl
import sqlalchemy as sa

from analytics.core.settings import Settings
from flows.steps.catalogue import STEPS
from flows.steps.contract import Step
from flows.steps.plugin import PluginError
from warehouse.store.session import Store
from warehouse.tables import all_tables
from warehouse.tables.portable import KINDS, as_text, from_text, kind_of
from warehouse.tables.roles import roles_of, with_headlines
from warehouse.tables.scorecard import portfolio_scorecard, scorecard_table
from warehouse.views.catalogue import all_views
from warehouse.views.headlines import figure_selections

_NAME = re.compile(r"[a-z][a-z0-9_]*")
_OTHER_STEPS = ("study", "publish", "report", "analyses", "scenarios", "models", "checks", "listed")
_OTHER_COLUMNS = ("analysis", "is_headline", "is_stale", "as_of_run_id")
_NUMERIC = ("NUMBER", "INTEGER", "FRACTION")


def checked_step(step: object) -> Step[Any]:
    """With its tables as the store will remember them."""
    if not isinstance(step, Step):
        raise PluginError("it declares no analysis. Add `STEP = Step(name=…)`.")
    _check_name(step.name, "the analysis")
    if step.name in (*(own.name for own in STEPS), *_OTHER_STEPS) or hasattr(Settings, step.name):
        raise PluginError(f"the name {step.name} is Tailrace's. Choose another.")
    settings = step.settings or Settings
    if not (isinstance(settings, type) and issubclass(settings, Settings)):
        raise PluginError("`settings` must be a class that derives from Settings.")
    if step.prepares or step.joins:
        raise PluginError("`prepares` and `joins` are for Tailrace's own steps. Take them out.")
    if not isinstance(step.tables, list | tuple) or not step.tables:
        raise PluginError("`tables` must be a list of one table or more, made by result_table.")
    tables = [_checked_table(table) for table in step.tables]
    claims = list(claims_of(step.name, tables))
    if doubled := [claim for claim in claims if claims.count(claim) > 1]:
        raise PluginError(f"{doubled[0]} is declared twice. Rename one.")
    all_views(tables)
    return replace(step, title=str(step.title), settings=settings, tables=tables)


def claims_of(analysis: str, tables: list[sa.Table]) -> Iterator[str]:
    """All that no two plug-ins can share, in words."""
    yield f"the name {analysis}"
    for table in tables:
        yield f"the table {table.name}"
        yield from (f"the score {score.name}" for score in roles_of(table).scores)


def check_figures(connection: duckdb.DuckDBPyConnection, table: sa.Table) -> None:
    """The SQL of its roles must work on its rows, or it would break the views that all share."""
    names = ", ".join([*table.columns.keys(), roles_of(table).resource_mw or "NULL"])
    try:
        sql = f"SELECT max(hash({names}, is_headline)) FROM {with_headlines(table)}"
        connection.execute(sql).fetchall()
        doubled = [
            row
            for selection in figure_selections("results", [table])
            for row in connection.execute(
                "SELECT measure, subject_id, max(hash(value, unit, caveat, pairing, "
                "value_low::DOUBLE, value_high::DOUBLE, value_se::DOUBLE)), count(*) "
                f"FROM ({selection}) GROUP BY scenario, subject_id, measure, qualifier"
            ).fetchall()
            if row[-1] > 1
        ]
    except (duckdb.ProgrammingError, duckdb.DataError) as error:
        cause = str(error).splitlines()[0]
        raise PluginError(
            f"the names or the roles of {table.name} do not work in SQL. {cause}"
        ) from None
    for measure, subject_id, _, count in doubled[:1]:
        raise PluginError(
            f"{table.name} has {count} key figures {measure} for {subject_id}, which `diff` could "
            'not tell apart. Give KeyFigures a qualifier, such as "in {year}".'
        )


def _checked_table(declared: object) -> sa.Table:
    if not isinstance(declared, sa.Table) or "roles" not in declared.info:
        raise PluginError("each of `tables` must be made by result_table.")
    _check_name(declared.name, "a table")
    own = [table.fullname for table in all_tables()] + [view.fullname for view in all_views()]
    if {f"{schema}.{declared.name}" for schema in ("results", "history", "bi")} & set(own):
        raise PluginError(f"the table {declared.name} is Tailrace's. Choose another name.")
    for column in declared.columns:
        _check_name(column.name, "a column")
        if column.name in _OTHER_COLUMNS:
            raise PluginError(f"the column {column.name} is Tailrace's. Choose another name.")
        if kind_of(column) is None:
            raise PluginError(f"{declared.name}.{column.name} needs a type of {', '.join(KINDS)}.")
    table = from_text(as_text(declared))
    _check_roles(table)
    empty = _tried_empty(table)
    for score in roles_of(table).scores:
        empty.filter(pl.sql_expr(score.where))
    if roles_of(table).scores:
        _tried_empty(scorecard_table([table]))
    return table


def _tried_empty(table: sa.Table) -> pl.DataFrame:
    """Its frame without rows, once its names and roles have worked in a database of its own."""
    with closing(duckdb.connect(config={"autoinstall_known_extensions": False})) as connection:
        columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
        connection.execute(f'CREATE SCHEMA results; CREATE TABLE results."{table.name}"({columns})')
        check_figures(connection, table)
        return Store(connection).frame(table)


def _check_roles(table: sa.Table) -> None:
    roles = roles_of(table)
    figures = [*roles.figures.main, *roles.figures.others] if roles.figures else []
    numeric = [column.name for column in table.columns if kind_of(column) in _NUMERIC]
    for name in (*figures, *(score.source for score in roles.scores)):
        if name not in numeric:
            raise PluginError(f"the roles of {table.name} name {name}, no column of numbers in it.")
    if table.info["bulky"] and (figures or roles.scores):
        raise PluginError(f"{table.name} is bulky, so it can have no key figures and no scores.")
    for name in ("subject_id", "asset_id"):
        if name in table.columns and kind_of(table.columns[name]) != "TEXT":
            raise PluginError(f"{table.name}.{name} must be TEXT.")
    for score in roles.scores:
        _check_name(score.name, "a score")
        if score.name in (*portfolio_scorecard.columns.keys(), *_OTHER_COLUMNS):
            raise PluginError(f"the score {score.name} is Tailrace's. Choose another name.")
        if "subject_id" not in table.columns:
            raise PluginError(f"{table.name} needs a subject_key() to give the scorecard a score.")


def _check_name(name: object, what: str) -> None:
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        raise PluginError(f"{name!r} cannot name {what}. Use small letters, digits and _.")
