"""The `tailrace` command. Each command imports what it needs when it runs, so help is quick."""

import os
import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.output import FileFormat, Format
from flows.errors import StudyError
from flows.messages.terminal import console
from warehouse.errors import WarehouseError

if TYPE_CHECKING:
    from flows.ingest.amendments import Action

EXIT_OTHER, EXIT_MISTAKE, EXIT_STALE = 1, 2, 3

app = typer.Typer(
    name="tailrace",
    help="Nightly analytics for the risk in wind, solar and hydro power.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

StudyDir = Annotated[
    Path, typer.Argument(metavar="[DIR]", help="The folder that holds study.yaml.")
]
UnderPrefect = Annotated[
    bool,
    typer.Option(
        "--prefect", help="Run as a Prefect flow, as happens anyway where PREFECT_API_URL is set."
    ),
]


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path(
        "demo"
    ),
    prefect: UnderPrefect = False,
    until: Annotated[
        datetime | None,
        typer.Option(
            metavar="DATE", formats=["%Y-%m-%d"], help="The data's last day. Default: yesterday."
        ),
    ] = None,
) -> None:
    """Write a study on synthetic data, or add the days since, and refresh it."""
    from flows.cli.starting import after_demo, start_demo

    start_demo(folder, until.date() if until else None)
    _refresh(folder, prefect, force=False, only=[])
    after_demo(folder)


def _check_places(texts: list[str] | None) -> list[str] | None:
    """Early, or the half of a place that follows a space is reported as an extra argument."""
    from flows.cli.places import read_place

    for text in texts or []:
        read_place(text)
    return texts


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new folder.")],
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LAT,LON",
            callback=_check_places,
            help="A place for wind and solar, such as -40.3,175.8; may repeat.",
        ),
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="DAY", help="The first day. Default: 20 years back.")
    ] = None,
    end: Annotated[
        str | None, typer.Option(metavar="DAY", help="The last day. Default: the latest.")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(help="The study's clock. Default: from the longitude.")
    ] = None,
    url: Annotated[str | None, typer.Option(help="Another address for Open-Meteo.")] = None,
) -> None:
    """Write a commented starter study or, with --at, one on Open-Meteo's weather."""
    from flows.cli.starting import start_study, start_study_at

    options = {"start": start, "end": end, "timezone": timezone, "url": url}
    if at:
        start_study_at(folder, at, **options)
    elif given := [name for name, value in options.items() if value is not None]:
        raise StudyError(f"--{given[0]} goes with --at. Add a place, or leave it out.")
    else:
        start_study(folder)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table, archive or NetCDF file.")],
    quantity: Annotated[str | None, typer.Option(help="What it measures, such as demand.")] = None,
    unit: Annotated[str | None, typer.Option(help="The values' unit, such as kW.")] = None,
    timezone: Annotated[str | None, typer.Option(help="Its clock: a zone or an offset.")] = None,
    stamps: Annotated[str | None, typer.Option(help="start, end or instant.")] = None,
    layout: Annotated[
        str | None, typer.Option(help="wide, long, weather_years or periods.")
    ] = None,
    time: Annotated[list[str] | None, typer.Option(help="A time column; may repeat.")] = None,
    time_format: Annotated[str | None, typer.Option(help="Such as %d/%m/%Y %H:%M.")] = None,
    step: Annotated[str | None, typer.Option(help="A row's interval, such as 1h.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Rows to keep; may repeat.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="The place in a NetCDF grid.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    member: Annotated[str | None, typer.Option(help="The file in a zip.")] = None,
    header_row: Annotated[int | None, typer.Option(help="The line of column names.")] = None,
    separator: Annotated[str | None, typer.Option(help="What separates the fields.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as latin-1.")] = None,
    missing: Annotated[
        list[str] | None, typer.Option(help="A mark of a missing value; may repeat.")
    ] = None,
    header: Annotated[bool, typer.Option(help="Whether a line names the columns.")] = True,
    years: Annotated[str | None, typer.Option(help="For a typical year: 1982-2017.")] = None,
    drop_skipped_times: Annotated[
        bool, typer.Option("--drop-skipped-times", help="Leave out the hour skipped in spring.")
    ] = False,
) -> None:
    """Show how a file would be read, and print its `sources` entry.

    Exits with 0 if it was read; 2 if the path or an option is wrong; 3 if it cannot be read.
    """
    from flows.cli.inspecting import inspect_file, parse_filters, parse_place

    options = parse_place(at) | {
        "timezone": timezone,
        "stamps": stamps,
        "layout": layout,
        "time": time,
        "time_format": time_format,
        "step": step,
        "where": parse_filters(where or []),
        "sheet": sheet,
        "member": member,
        "header_row": header_row,
        "separator": separator,
        "decimal": decimal,
        "encoding": encoding,
        "missing": missing,
        "header": header,
        "years": years,
        "drop_skipped_times": drop_skipped_times,
    }
    if not inspect_file(file, options, quantity, unit):
        raise typer.Exit(EXIT_STALE)


@app.command()
def refresh(
    folder: StudyDir = Path(),
    force: Annotated[bool, typer.Option("--force", help="Redo what has not changed.")] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Redo this analysis or source alone; may repeat."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would run, and how many rows would change.")
    ] = False,
    prefect: UnderPrefect = False,
) -> None:
    """Read, validate, analyse and publish DIR/warehouse.duckdb.

    Exits with 0 if all is fresh; 2 if the study is wrong, and nothing changed;
    3 if a source or an analysis failed, and the rest is published; 1 otherwise.
    """
    names = [name.strip() for given in only or [] for name in given.split(",")]
    if dry_run:
        from flows.cli.refreshing import print_forecast

        print_forecast(_folder_of(folder), force, names)
    else:
        _refresh(_folder_of(folder), prefect, force, names)


@app.command()
def schedule(
    folder: StudyDir = Path(),
    cron: Annotated[str, typer.Option(help="When to refresh, as in a crontab.")] = "0 2 * * *",
    timezone: Annotated[
        str | None, typer.Option(help="The clock of --cron. Default: the study's.")
    ] = None,
    now: Annotated[bool, typer.Option("--now", help="Also refresh at once.")] = False,
    retries: Annotated[int, typer.Option(min=0, help="Further tries after a failure.")] = 2,
    retry_delay: Annotated[
        int, typer.Option(min=0, metavar="SECONDS", help="The wait before each.")
    ] = 900,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The local server's port. Default: 4200.")
    ] = None,
) -> None:
    """Serve the nightly refresh on Prefect, until Ctrl-C or SIGTERM.

    Starts a server on 127.0.0.1 if neither the environment nor Prefect's profile names one.
    """
    from flows.cli.stopping import until_stopped

    with until_stopped():
        from flows.cli.scheduling import Plan, serve_study

        serve_study(_folder_of(folder), Plan(cron, timezone, now, retries, retry_delay), port)


@app.command()
def status(folder: StudyDir = Path()) -> None:
    """Show what is fresh, stale, failed or skipped, and why."""
    from flows.cli.status import print_status

    print_status(_folder_of(folder))


@app.command()
def sql(
    query: Annotated[
        str | None,
        typer.Argument(
            help="SQL, a question's name, or - for standard input. Left out, questions are listed."
        ),
    ] = None,
    study: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder.")] = Path(),
    output: Annotated[Format, typer.Option("--format", help="How to print.")] = Format.TABLE,
    show: Annotated[bool, typer.Option("--show", help="Print a question's SQL instead.")] = False,
) -> None:
    """Query the published warehouse, read-only, or answer a ready question."""
    from flows.cli.query import print_query, print_questions, print_sql_of

    if query is None:
        print_questions(output)
    elif show:
        print_sql_of(query)
    else:
        print_query(sys.stdin.read() if query == "-" else query, _folder_of(study), output)


@app.command()
def export(
    folder: StudyDir = Path(),
    kind: Annotated[
        FileFormat | None,
        typer.Option("--format", help="Default: parquet, or xlsx where --to ends so."),
    ] = None,
    to: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Default: DIR/export-FORMAT, or DIR/export.xlsx."),
    ] = None,
    table: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Such as hedges or 'bi.*_monthly'; may repeat."),
    ] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only its rows; may repeat.")
    ] = None,
) -> None:
    """Write the results, or the tables named, as Parquet, CSV or one xlsx workbook."""
    from flows.cli.exporting import run_export

    run_export(_folder_of(folder), kind, to, table or [], scenario or [])


@app.command()
def diff(
    folder: StudyDir = Path(),
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="RUN", help="The earlier run; by default the one before."),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="RUN", help="The later run; by default the last.")
    ] = None,
    scenario: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Compare it with base; with --from, with itself then. Twice: with each other.",
        ),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Show all that moved.")] = False,
    output: Annotated[Format, typer.Option("--format", help="How to print.")] = Format.TABLE,
) -> None:
    """Show what moved between two runs or scenarios, and which data, settings or code changed.

    RUN is a run id, a pin, or a day or month (2026-03-31, 2026-03) for the last run by its end.
    """
    from flows.cli.diffing import print_diff

    print_diff(_folder_of(folder), start, end, scenario or [], output, everything)


@app.command()
def report(
    folder: StudyDir = Path(),
    scenario: Annotated[str, typer.Option(metavar="NAME", help="The one to report on.")] = "base",
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: DIR/report.html.")
    ] = None,
) -> None:
    """Write the published results as one HTML file that needs no network."""
    from flows.cli.reporting import make_report

    make_report(_folder_of(folder), scenario, output)


@app.command()
def pin(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Left out, the pins are listed.")
    ] = None,
    run: Annotated[
        str | None,
        typer.Option("--run", metavar="RUN", help="An id, pin, day or month; by default the last."),
    ] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Let the run expire again.")] = False,
    study: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder.")] = Path(),
) -> None:
    """Name a run, and keep its results in history for good."""
    from flows.cli.pinning import run_pin

    run_pin(_folder_of(study), name, run, remove)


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


@app.command()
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


@app.command()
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


@app.command()
def convert(
    series: SeriesNames, start: SpanStart = None, end: SpanEnd = None, study: StudyOption = Path()
) -> None:
    """Convert older values to their source's present unit, scale and clock, and refresh."""
    _amend(study, "convert", series, start, end)


@app.command()
def confirm(series: SeriesNames, study: StudyOption = Path()) -> None:
    """Say that values which were read with older settings are right as they are, and refresh."""
    _amend(study, "confirm", series)


@app.command()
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

    if not run_amendment(_folder_of(study), action, series, start, end, run_id, only_older):
        raise typer.Exit(EXIT_STALE)


def main() -> None:
    try:
        app()
    except (StudyError, WarehouseError, OSError) as error:
        console(stderr=True).print(str(error), style="red", soft_wrap=True)
        sys.exit(EXIT_MISTAKE if isinstance(error, StudyError) else EXIT_OTHER)


def _folder_of(path: Path) -> Path:
    """People name study.yaml or warehouse.duckdb as readily as their folder."""
    return path.parent if path.name in ("study.yaml", "warehouse.duckdb") else path


def _refresh(folder: Path, prefect: bool, force: bool, only: list[str]) -> None:
    from flows.cli.refreshing import refresh_in_process, refresh_under_prefect
    from flows.study.loading import load_study

    under_prefect = (
        prefect or os.environ.get("PREFECT_API_URL") or load_study(folder).file.dask_scheduler
    )
    if not (refresh_under_prefect if under_prefect else refresh_in_process)(folder, force, only):
        raise typer.Exit(EXIT_STALE)
