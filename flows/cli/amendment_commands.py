"""The commands that change stored series by hand, and their options."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.conventions import EXIT_STALE, folder_of

if TYPE_CHECKING:
    from flows.ingest.amendments import Action

SeriesNames = Annotated[
    list[str], typer.Argument(metavar="SERIES...", help="Stored series; * matches any text.")
]
SpanStart = Annotated[
    str | None,
    typer.Option("--from", metavar="WHEN", help="A year, month, day or time, in UTC."),
]
SpanEnd = Annotated[
    str | None,
    typer.Option("--to", metavar="WHEN", help="The last year, month or day, or the time to stop."),
]
StudyOption = Annotated[Path, typer.Option("--study", metavar="DIR", help="The study's folder.")]


def withdraw(
    series: SeriesNames,
    start: SpanStart = None,
    end: SpanEnd = None,
    older: Annotated[
        bool, typer.Option("--older", help="Only the values that were read with older settings.")
    ] = False,
    study: StudyOption = Path(),
) -> None:
    """Take a span of a series out, and refresh. `restore` brings it back."""
    _amend(study, "withdraw", series, start, end, only_older=older)


def restore(
    series: SeriesNames,
    start: SpanStart = None,
    end: SpanEnd = None,
    run: Annotated[
        int | None,
        typer.Option(metavar="ID", help="Bring back all that this run withdrew or replaced."),
    ] = None,
    study: StudyOption = Path(),
) -> None:
    """Bring back withdrawn values of a series, and refresh."""
    _amend(study, "restore", series, start, end, run)


def convert(
    series: SeriesNames, start: SpanStart = None, end: SpanEnd = None, study: StudyOption = Path()
) -> None:
    """Convert older values to their source's present unit, scale and clock, and refresh."""
    _amend(study, "convert", series, start, end)


def confirm(series: SeriesNames, study: StudyOption = Path()) -> None:
    """Say that values which were read with older settings are right as they are, and refresh."""
    _amend(study, "confirm", series)


def retire(series: SeriesNames, study: StudyOption = Path()) -> None:
    """Stop expecting a series that a capture no longer finds, and refresh. Its values stay."""
    _amend(study, "retire", series)


def _amend(
    study: Path,
    action: "Action",
    series: list[str],
    start: str | None = None,
    end: str | None = None,
    run_id: int | None = None,
    only_older: bool = False,
) -> None:
    from flows.cli.amending import run_amendment

    if not run_amendment(folder_of(study), action, series, start, end, run_id, only_older):
        raise typer.Exit(EXIT_STALE)
