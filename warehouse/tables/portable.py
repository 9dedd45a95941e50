"""The declaration of a table of results as plain values, which a store can keep."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import sqlalchemy as sa
from pydantic import TypeAdapter
from sqlalchemy.types import TypeEngine

from warehouse.tables import declare
from warehouse.tables.roles import Roles

KINDS: dict[str, TypeEngine[Any]] = {
    name: getattr(declare, name)
    for name in ("TEXT", "NUMBER", "INTEGER", "BOOLEAN", "DATE", "TIME", "FRACTION")
}
FILLED = ("scenario", "run_id")
"""The columns that `result_table` adds, and that the runner fills."""


@dataclass(frozen=True)
class _Column:
    name: str
    kind: str
    comment: str
    unit: str | None
    is_key: bool


@dataclass(frozen=True)
class _Table:
    name: str
    comment: str
    columns: list[_Column]
    bulky: bool
    roles: Roles


def kind_of(column: declare.Column) -> str | None:
    """The name of its type, if that is one of `KINDS`."""
    return next((name for name, kind in KINDS.items() if repr(kind) == repr(column.type)), None)


def as_text(table: sa.Table) -> str:
    columns = [
        _Column(
            column.name,
            str(kind_of(column)),
            str(column.comment),
            column.info["unit"],
            column.info["key"],
        )
        for column in table.columns
        if column.name not in FILLED
    ]
    roles = table.info["roles"] or Roles()
    plain = _Table(table.name, str(table.comment), columns, table.info["bulky"], roles)
    return _adapter().dump_json(plain, warnings=False).decode()


def from_text(text: str) -> sa.Table:
    plain = _adapter().validate_json(text)
    columns = [
        (declare.key if column.is_key else declare.column)(
            column.name,
            KINDS[column.kind],
            _one_line(column.comment),
            column.unit and _one_line(column.unit),
        )
        for column in plain.columns
    ]
    comment = _one_line(plain.comment)
    return declare.result_table(plain.name, comment, *columns, bulky=plain.bulky, roles=plain.roles)


def _one_line(comment: str) -> str:
    """A view carries it after `--`."""
    return " ".join(comment.split())


@cache
def _adapter() -> TypeAdapter[_Table]:
    return TypeAdapter(_Table)
