"""`tailrace diff`, from the published file."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import duckdb
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from flows.cli.output import Format, print_csv, print_json
from flows.diff.causes import Cause, Changed, DataChange
from flows.diff.comparison import Comparison, compare
from flows.diff.numbers import Moved
from flows.diff.runs import Side, find_sides
from flows.messages.terminal import console, print_section
from flows.messages.wording import some_of
from warehouse.database.scenarios import BASE
from warehouse.errors import WarehouseError
from warehouse.queries.published import read_published

_MOST_LINES = 10
"""In each part of the short form."""
_STAND_INS = 3
"""The numbers shown for an analysis where none of its main ones moved."""
_COLUMNS = [
    *("section", "analysis", "subject_id", "name", "qualifier", "old", "new", "change", "unit"),
    *("old_low", "old_high", "new_low", "new_high", "is_stale", "start_utc", "end_utc", "files"),
    "caveat",
]


def print_diff(
    study_dir: Path,
    start: str | None,
    end: str | None,
    scenarios: Sequence[str],
    output: Format,
    everything: bool,
) -> None:
    with read_published(study_dir) as connection:
        try:
            found = compare(connection, *find_sides(connection, start, end, scenarios))
        except (duckdb.CatalogException, duckdb.BinderException) as error:
            raise WarehouseError(
                f"The published file lacks something that a diff reads: {error}\nRun `tailrace "
                "refresh` to bring it up to date."
            ) from error
    if output == Format.TABLE:
        _print_for_people(found, everything)
    else:
        rows = ([record.get(name) for name in _COLUMNS] for record in _records(found))
        (print_csv if output == Format.CSV else print_json)(_COLUMNS, rows)


def _print_for_people(found: Comparison, everything: bool) -> None:
    out = console()
    out.print(Text(_title(found.old, found.new), "bold"), soft_wrap=True)
    if not found.numbers:
        out.print("\nNo headline number moved.")
    for analysis, numbers in groupby(found.numbers, lambda number: number.analysis):
        out.print(Text(f"\n{analysis}", "bold"))
        _print_numbers(out, list(numbers), everything)
        causes = _phrase(found.causes[analysis], everything)
        out.print(Padding.indent(Text(f"Its inputs that changed: {causes}"), 2))
        if found.old.run != found.new.run and any(
            stale.name == analysis and stale.old for stale in found.stale
        ):
            out.print(f"  It was stale in run {found.old.run.run_id}, so some may be older.")
    changes = {
        "Data": list(_data_lines(found.data)),
        "Settings": [_line(changed) for changed in found.settings],
        "Code": [_line(changed) for changed in found.code],
    }
    for title, lines in changes.items():
        if len(lines) > _MOST_LINES and not everything:
            lines = [*lines[:_MOST_LINES], _more(len(lines) - _MOST_LINES)]
        print_section(out, title, lines)
    moves = [f"{move.analysis}: {move.name}: {move.old} → {move.new}" for move in found.auto]
    print_section(out, "Auto settings, which follow the data", moves)
    if same := [title.lower() for title, lines in changes.items() if not lines]:
        out.print(f"\nUnchanged: {', '.join(same)}.")
    print_section(out, "Stale or failed", _stale_lines(found), "bold yellow")


def _title(old: Side, new: Side) -> str:
    if old.run == new.run:
        return f"From {old.scenario} to {new.scenario}, in {new.run}"
    return f"From {_named(old, str(old.run))} to {_named(new, str(new.run))}"


def _named(side: Side, run: str) -> str:
    return run if side.scenario == BASE else f"{side.scenario} in {run}"


def _print_numbers(out: Console, numbers: list[Moved], everything: bool) -> None:
    shown = numbers if everything else _few(numbers)
    table = Table(box=None, show_header=False, pad_edge=False)
    for is_figure in (False, False, True, True):
        table.add_column(overflow="fold", no_wrap=is_figure)
    for number in shown:
        verdict = Text.assemble(number.verdict, (" (stale)" * number.is_stale, "yellow"))
        table.add_row(Text(number.subject_id), Text(number.name), Text(number.values), verdict)
    out.print(Padding.indent(table, 2))
    if len(shown) < len(numbers):
        out.print(f"  {_more(len(numbers) - len(shown))}", style="dim")


def _few(numbers: list[Moved]) -> list[Moved]:
    """Where all that is built is wind, or solar, that subject would only repeat as_built."""
    built = {(number.name, number.values) for number in numbers if number.subject_id == "as_built"}
    distinct = [
        number
        for number in numbers
        if number.subject_id not in ("wind", "solar") or (number.name, number.values) not in built
    ]
    return [number for number in distinct if number.is_main][:_MOST_LINES] or distinct[:_STAND_INS]


def _more(count: int) -> str:
    return f"… and {count:,} more, which --all shows"


def _phrase(causes: list[Cause], everything: bool) -> str:
    phrases = []
    for kind, group in groupby(causes, lambda cause: cause.kind):
        names = [cause.name for cause in group]
        listed = ", ".join(names) if everything else some_of(names)
        phrases.append(
            {"data": "the series ", "auto": "the auto setting of "}.get(kind, "") + listed
        )
    return "; ".join(phrases) or "nothing on record"


def _data_lines(changes: list[DataChange]) -> Iterator[str]:
    for series_id, group in groupby(changes, lambda change: change.series_id):
        own = list(group)
        files = sorted({name for change in own for name in change.files})
        counts = (
            f"{change.row_count:,} {'row' if change.row_count == 1 else 'rows'} {change.change}, "
            f"{change.start_utc:%Y-%m-%d %H:%M} to {change.end_utc:%Y-%m-%d %H:%M} UTC"
            for change in own
        )
        yield f"{series_id} ({some_of(files)}): {'; '.join(counts)}"


def _line(changed: Changed) -> str:
    old, new = ("not set" if value is None else value for value in (changed.old, changed.new))
    return f"{changed.name}: {old} → {new}"


def _stale_lines(found: Comparison) -> Iterator[str]:
    steps: dict[tuple[str, str], list[str]] = {}
    for stale in found.stale:
        for side, message in ((found.old, stale.old), (found.new, stale.new)):
            if message:
                place = _named(side, f"run {side.run.run_id}")
                steps.setdefault((place, message), []).append(stale.name)
    for (place, message), names in steps.items():
        yield f"{', '.join(names)} ({place}): {message}"


def _records(found: Comparison) -> Iterator[dict[str, object]]:
    """The whole comparison as rows of one table."""
    old, new = found.old, found.new
    for name, values in {
        "run_id": (old.run.run_id, new.run.run_id),
        "started_utc": (old.run.started_utc, new.run.started_utc),
        "scenario": (old.scenario, new.scenario),
    }.items():
        yield {"section": "side", "name": name, "old": values[0], "new": values[1]}
    for number in found.numbers:
        yield number._asdict() | {
            "section": "number",
            "name": number.measure,
            "change": number.change,
        }
    for analysis, causes in found.causes.items():
        for kind, name in causes:
            yield {"section": "cause", "analysis": analysis, "name": name, "qualifier": kind}
    for data in found.data:
        yield data._asdict() | {
            "section": "data",
            "name": data.series_id,
            "qualifier": data.change,
            "change": data.row_count,
            "unit": "rows",
            "files": "\n".join(data.files),
        }
    yield from (move._asdict() | {"section": "auto"} for move in found.auto)
    sections = {"setting": found.settings, "code": found.code, "stale": found.stale}
    for section, changes in sections.items():
        yield from (change._asdict() | {"section": section} for change in changes)
