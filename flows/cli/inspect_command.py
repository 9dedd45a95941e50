"""The options of `tailrace inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.conventions import EXIT_STALE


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
