"""The `tailrace` command. Each command imports what it needs when it runs, so help is quick."""

import atexit
import gc
import os
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.amendment_commands import confirm, convert, restore, retire, withdraw
from flows.cli.conventions import EXIT_MISTAKE, EXIT_OTHER, EXIT_STALE, folder_of
from flows.cli.inspect_command import inspect
from flows.cli.output import FileFormat, Format
from flows.errors import StudyError
from flows.messages.terminal import console
from warehouse.errors import WarehouseError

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
    from flows.cli.compiling_ahead import compiling_ahead
    from flows.cli.starting import after_demo, start_demo
    from flows.messages.progress import ConsoleProgress

    with compiling_ahead(ConsoleProgress(console()).compiling):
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


app.command()(inspect)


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

        print_forecast(folder_of(folder), force, names)
    else:
        _refresh(folder_of(folder), prefect, force, names)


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

        serve_study(folder_of(folder), Plan(cron, timezone, now, retries, retry_delay), port)


@app.command()
def status(folder: StudyDir = Path()) -> None:
    """Show what is fresh, stale, failed or skipped, and why."""
    from flows.cli.status import print_status

    print_status(folder_of(folder))


@app.command("findings")
def show_findings(
    folder: StudyDir = Path(),
    scenario: Annotated[str, typer.Option(metavar="NAME", help="Whose findings to show.")] = "base",
) -> None:
    """Show every finding and warning of the last refresh, without refreshing."""
    from flows.cli.findings import print_findings

    print_findings(folder_of(folder), scenario)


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
        print_query(sys.stdin.read() if query == "-" else query, folder_of(study), output)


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

    run_export(folder_of(folder), kind, to, table or [], scenario or [])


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

    print_diff(folder_of(folder), start, end, scenario or [], output, everything)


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

    make_report(folder_of(folder), scenario, output)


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

    run_pin(folder_of(study), name, run, remove)


for amendment in (withdraw, restore, convert, confirm, retire):
    app.command()(amendment)


def main() -> None:
    # Imports make a million objects that live to the end. Searching them for garbage, every 700
    # as is usual and again on the way out, takes a second.
    gc.set_threshold(400_000)
    atexit.register(gc.freeze)
    try:
        app()
    except (StudyError, WarehouseError, OSError) as error:
        console(stderr=True).print(str(error), style="red", soft_wrap=True)
        sys.exit(EXIT_MISTAKE if isinstance(error, StudyError) else EXIT_OTHER)


def _refresh(folder: Path, prefect: bool, force: bool, only: list[str]) -> None:
    from flows.cli.refreshing import refresh_in_process, refresh_under_prefect
    from flows.study.loading import load_study

    under_prefect = (
        prefect or os.environ.get("PREFECT_API_URL") or load_study(folder).file.dask_scheduler
    )
    if not (refresh_under_prefect if under_prefect else refresh_in_process)(folder, force, only):
        raise typer.Exit(EXIT_STALE)
