"""The words in which tables are declared. DDL, comments and the dictionary all come from them."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from warehouse.tables.roles import Roles

TEXT = sa.String()
NUMBER = sa.Double[float]()
INTEGER = sa.BigInteger()
BOOLEAN = sa.Boolean()
DATE = sa.Date()
TIME = sa.DateTime()
FRACTION = sa.DECIMAL[Decimal](18, 6)
"""For numbers that are filtered with `=`, as those in a key are."""

Column = sa.Column[Any]


def key(name: str, kind: TypeEngine[Any], comment: str, unit: str | None = None) -> Column:
    """A column of the table's key."""
    return sa.Column(name, kind, comment=comment, nullable=False, info={"key": True, "unit": unit})


def column(name: str, kind: TypeEngine[Any], comment: str, unit: str | None = None) -> Column:
    return sa.Column(name, kind, comment=comment, info={"key": False, "unit": unit})


def estimate(name: str, comment: str, unit: str | None = None) -> tuple[Column, Column, Column]:
    """A number with its 95% interval beside it, as `name`, `name_low` and `name_high`."""
    return (
        column(name, NUMBER, comment, unit),
        column(f"{name}_low", NUMBER, f"Lower end of the 95% interval of {name}.", unit),
        column(f"{name}_high", NUMBER, f"Upper end of the 95% interval of {name}.", unit),
    )


def scenario_key() -> Column:
    return key("scenario", TEXT, "The scenario; base is the study without overrides.")


def computed_by_run() -> Column:
    return column("run_id", INTEGER, "The run that computed the row.")


def table(
    schema: str,
    name: str,
    comment: str,
    *columns: Column,
    bulky: bool = False,
    shared_by: sa.Table | None = None,
) -> sa.Table:
    """A table. A `bulky` one has a row per step of time, or the like, and no history.

    One that is `shared_by` another holds each distinct content once, under the first column of its
    key, for as long as the other table names it.
    """
    # The writer checks keys. DuckDB never frees the deleted rows of a table that has an index.
    info = {"bulky": bulky, "shared_by": shared_by}
    # No registry is shared, so a plug-in's table belongs to the study that lists it alone.
    return sa.Table(name, sa.MetaData(), *columns, schema=schema, comment=comment, info=info)


def result_table(
    name: str, comment: str, *columns: Column, bulky: bool = False, roles: Roles | None = None
) -> sa.Table:
    """A table of `results` and, unless it is bulky, its twin in `history`.

    The runner fills `scenario` and `run_id`, which are added here.
    """
    own, run, twin = [scenario_key(), *columns], computed_by_run(), None
    if not bulky:
        twins = [_copy(original, key if original.info["key"] else column) for original in own]
        twin = table("history", name, f"Across the kept runs: {comment}", *twins, _copy(run, key))
    declared = table("results", name, comment, *own, run, bulky=bulky)
    declared.info.update(roles=roles, history=twin)
    return declared


def _copy(original: Column, declare: Callable[..., Column]) -> Column:
    return declare(original.name, original.type, original.comment, original.info["unit"])


def history_of(declared: sa.Table) -> sa.Table | None:
    """The table that keeps the earlier rows of a table of results, if any does."""
    twin: sa.Table | None = declared.info.get("history")
    return twin


def key_names(declared: sa.Table) -> list[str]:
    return [field.name for field in declared.columns if field.info["key"]]
