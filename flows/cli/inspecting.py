"""`tailrace inspect`: how a file would be read, and its `sources` entry."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError
from rich.table import Table
from rich.text import Text

from flows.errors import StudyError
from flows.messages.terminal import console, print_section
from flows.study.names import name_problem
from warehouse.errors import SourceError
from warehouse.quality import validate
from warehouse.sources.disk.files import find_files
from warehouse.sources.entries.spec import FileSource
from warehouse.sources.reading.opening import DatabaseFileError
from warehouse.sources.reading.series import ReadSeries
from warehouse.sources.survey import Survey, survey
from warehouse.sources.tabular.columns import listed

_MOST_COLUMNS, _MOST_PROBLEMS, _SHOWN_SERIES, _SHOWN_ROWS = 40, 12, 4, 5
_KEYS_AS_OPTIONS = "Here a key is an option, such as --time-format; a place is --at LAT,LON."
_TIME = "%Y-%m-%d %H:%M"


def inspect_file(
    file: Path, options: Mapping[str, object], quantity: str | None, unit: str | None
) -> bool:
    """Whether the file could be read. `options` are keys of a source, None where not given."""
    folder, written = _from_its_study(file)
    keys = {"file": written} | {
        key: value for key, value in options.items() if value or value is False
    }
    try:
        series = {"series": {"quantity": quantity or "generation", "unit": quantity and unit}}
        source = FileSource.model_validate(keys | {"series": series})
        groups = find_files(source, folder)
    except ValidationError as error:
        raise StudyError(_wrong_options(error)) from None
    except SourceError:
        raise StudyError(f"There is no file {file}. Correct the path.") from None
    group = replace(groups[0], label=str(file))
    if len(group.paths) == 1:
        group = replace(group, labels=(str(file),))
    try:
        found = survey(source, group, quantity, unit, lambda name: not name_problem(name))
    except ValidationError as error:
        raise StudyError(_wrong_options(error)) from None
    except SourceError as error:
        console(stderr=True).print(_shown(str(error)), style="red", soft_wrap=True)
        if not isinstance(error, DatabaseFileError):
            console(stderr=True).print(_KEYS_AS_OPTIONS, style="dim", soft_wrap=True)
        return False
    _print_survey(found)
    return True


def parse_place(text: str | None) -> dict[str, object]:
    if text is None:
        return {}
    latitude, _, longitude = text.partition(",")
    if not (latitude.strip() and longitude.strip()):
        raise StudyError(f"--at {text}: write the latitude and the longitude, as in 52.5,13.4.")
    return {"latitude": latitude.strip(), "longitude": longitude.strip()}


def parse_filters(texts: Iterable[str]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for text in texts:
        column, equals, value = text.partition("=")
        if not equals:
            raise StudyError(f"--where {text}: write a column and a value, as in Fuel=Wind.")
        where.setdefault(column, []).append(value)
    return where


def _from_its_study(file: Path) -> tuple[Path, str]:
    """The path from the study that holds the file, else the whole path, which suits any study."""
    path = Path(os.path.normpath(file.absolute()))
    folder = next((folder for folder in path.parents if (folder / "study.yaml").is_file()), None)
    written = path.relative_to(folder) if folder else path
    # Braces would be read as a capture or a variable.
    return folder or Path(path.anchor), re.sub("[{}]", "*", written.as_posix())


def _wrong_options(error: ValidationError) -> str:
    lines = []
    for problem in error.errors():
        key = str(problem["loc"][-1]).replace("_", "-")
        option = "at" if key in ("latitude", "longitude") else key
        lines.append(f"--{option}: {problem['msg'].removeprefix('Value error, ')}")
    return "\n".join(lines)


def _print_survey(found: Survey) -> None:
    out = console()
    _print_rows(found.label, [], found.detected)
    columns = [
        (
            name,
            meaning.quantity or "?",
            meaning.quantity_origin,
            meaning.unit or "?",
            meaning.unit_origin or "not stated",
        )
        for name, meaning in found.columns.items()
        if meaning.quantity or not found.quantities_known
    ]
    _print_rows("Columns", ["name", "quantity", "from", "unit", "from"], columns[:_MOST_COLUMNS])
    if len(columns) > _MOST_COLUMNS:
        out.print(f"and {len(columns) - _MOST_COLUMNS} more")
    others = [name for name, meaning in found.columns.items() if not meaning.quantity]
    if others and found.quantities_known:
        out.print(Text(f"Not in the entry: {listed(others, most=6)}"))
    _print_first_rows(found.series)
    problems = [_shown(problem) for problem in _problems(found)]
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"and {len(problems) - _MOST_PROBLEMS} more"]
    print_section(out, "Problems", problems or ["None found."], "bold yellow")
    out.print("\n# For study.yaml", style="bold")
    out.print(found.entry, soft_wrap=True)


def _problems(found: Survey) -> list[str]:
    if not found.quantities_known:
        return [
            "The quantity is not known, so the values were not validated. Give --quantity, and "
            "--unit if the file has none.",
            *found.warnings,
        ]
    if not found.units_known:
        return found.warnings
    checks = [check for validated in validate(found.series) for check in validated.checks]
    return [
        *(f"A refresh would fail: {check.message}" for check in checks if check.status == "failed"),
        *found.warnings,
        *(check.message for check in checks if check.status == "warning"),
    ]


def _print_first_rows(series: Sequence[ReadSeries]) -> None:
    shown = series[:_SHOWN_SERIES]
    heads = [
        {(start, end): value for start, end, value in series.frame.head(_SHOWN_ROWS).rows()}
        for series in shown
    ]
    rows = [
        [
            *(f"{moment:{_TIME}}" for moment in interval),
            *(f"{head[interval]:.6g}" if interval in head else "" for head in heads),
        ]
        for interval in sorted({interval for head in heads for interval in head})[:_SHOWN_ROWS]
    ]
    title = f"First rows, as stored ({len(shown)} of {len(series):,} series)"
    _print_rows(title, ["start_utc", "end_utc", *(series.series_id for series in shown)], rows)


def _print_rows(title: str, names: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = Table(box=None, show_header=bool(names), pad_edge=False, header_style="dim")
    for name in names or [""] * len(rows[0]):
        table.add_column(Text(_shown(name)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(_shown(cell)) for cell in row))
    console().print(Text(f"\n{_shown(title)}", "bold"), soft_wrap=True)
    console().print(table)


def _shown(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
