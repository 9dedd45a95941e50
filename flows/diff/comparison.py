"""All that differs between two sides."""

from dataclasses import dataclass

from flows.diff.auto_settings import AutoMove
from flows.diff.causes import Cause, Causes, Changed, DataChange
from flows.diff.numbers import Moved, moved_numbers
from flows.diff.runs import Side
from warehouse.database.connections import Connection


@dataclass(frozen=True)
class Comparison:
    old: Side
    new: Side
    numbers: list[Moved]
    causes: dict[str, list[Cause]]
    """By analysis, for those whose numbers moved."""
    data: list[DataChange]
    settings: list[Changed]
    code: list[Changed]
    stale: list[Changed]
    """By step, why it was stale or failed on each side."""
    auto: list[AutoMove]


def compare(connection: Connection, old: Side, new: Side) -> Comparison:
    numbers, causes = moved_numbers(connection, old, new), Causes(connection, old, new)
    behind = {
        name: causes.behind(name) for name in dict.fromkeys(number.analysis for number in numbers)
    }
    before, after = causes.stale(old), causes.stale(new)
    stale = [Changed(step, before.get(step), after.get(step)) for step in before | after]
    return Comparison(
        old,
        new,
        numbers,
        behind,
        causes.data(),
        causes.settings(),
        causes.code(),
        stale,
        causes.auto(),
    )
