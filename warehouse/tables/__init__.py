"""Every table of the warehouse, declared once, in a file for each subject area.

A study's plug-ins add tables of results, which these functions take as `added`. Nothing remembers
those, so one study's never reach another.
"""

import importlib
import pkgutil
from collections.abc import Sequence
from functools import cache

import sqlalchemy as sa

from warehouse.tables.declare import history_of
from warehouse.tables.roles import Score, roles_of

Added = Sequence[sa.Table]


def all_tables(added: Added = ()) -> list[sa.Table]:
    """The tables of every file in this folder and the added ones, by schema and name."""
    from warehouse.tables.scorecard import scorecard_table  # it is made from the others

    tables = [*_tables_but_the_scorecard(), *_declared_in("scorecard"), *added]
    if any(roles_of(table).scores for table in added):
        tables.append(scorecard_table(added))
    tables += [twin for table in tables if (twin := history_of(table)) is not None]
    by_name = {table.fullname: table for table in tables}
    return [by_name[name] for name in sorted(by_name)]


def result_tables(added: Added = ()) -> list[sa.Table]:
    return [table for table in all_tables(added) if table.schema == "results"]


def telling_measures(added: Added = ()) -> list[str]:
    """The columns that say most about a scenario, in that order."""
    places: dict[str, int] = {}
    for table in result_tables(added):
        if figures := roles_of(table).figures:
            places |= figures.telling
    return sorted(places, key=places.__getitem__)


def all_scores(added: Added = ()) -> list[tuple[sa.Table, Score]]:
    """What each table gives the scorecard, in the order of its columns."""
    tables = (*_tables_but_the_scorecard(), *added)
    scores = [(table, score) for table in tables for score in roles_of(table).scores]
    return sorted(scores, key=lambda pair: pair[1].place)


@cache
def _tables_but_the_scorecard() -> list[sa.Table]:
    files = [module.name for module in pkgutil.iter_modules(__path__) if module.name != "scorecard"]
    tables = {table for file in files for table in _declared_in(file)}
    return sorted(tables, key=lambda table: table.fullname)


def _declared_in(file: str) -> list[sa.Table]:
    """Those that have a name in the file, or are among its `TABLES`."""
    names = vars(importlib.import_module(f"{__name__}.{file}"))
    named = [value for value in names.values() if isinstance(value, sa.Table)]
    return [*named, *names.get("TABLES", ())]
