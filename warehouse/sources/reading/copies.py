"""Reads the Parquet copy of a database's table into series."""

from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from warehouse.sources.entries.spec import FileSource
from warehouse.sources.entries.zones import normal_zone
from warehouse.sources.formats.parquet import first_row_of, open_parquet
from warehouse.sources.reading.series import Reading, read_tables
from warehouse.sources.tabular.cells import Places
from warehouse.sources.tabular.facts import Context
from warehouse.sources.times.clock import to_utc
from warehouse.sources.times.roles import Roles, stated_zone

_CELLS_SHOWN = 4


@dataclass(frozen=True)
class _RowsByContent(Places):
    """A database does not number its rows, so a message shows how one begins."""

    copy: Path

    def __getitem__(self, row: int) -> str:
        found = pl.scan_parquet(self.copy).slice(self.rows["number"][row] - 1, 1).collect()
        cells = list(first_row_of(found).values())[:_CELLS_SHOWN]
        return f"{self.files[0]} ({', '.join(cell[:40] or 'NULL' for cell in cells)})"


def read_copy(copy: Path, source: FileSource, roles: Roles, default_timezone: str) -> Reading:
    def places_of(prefix: str, numbers: pl.Series) -> Places:
        places = Places.of(prefix, numbers)
        return _RowsByContent(places.files, places.rows, copy)

    context = Context(source, {}, default_timezone, source.file)
    kind = pl.read_parquet_schema(copy).get(roles.get("date", ""))
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        # These are instants, whatever the clock they came on. `timezone` only says where days end.
        unzoned = source.model_copy(update={"timezone": None})
        zone = source.timezone or default_timezone
        context = replace(context, source=unzoned, default_timezone=zone)
    elif kind in (pl.Datetime, pl.String):
        zone = source.timezone or stated_zone(roles) or normal_zone(default_timezone)
        times = pl.read_parquet(copy, columns=[roles["date"]]).to_series().rle().struct[1]
        _warn_of_repeated_hour(times, zone, context)
    return read_tables([open_parquet(copy, source.file, source, places_of)], context)


def _warn_of_repeated_hour(times: pl.Series, zone: str, context: Context) -> None:
    """A file's lines have an order, and a table's rows need not keep theirs."""
    if times.dtype == pl.String:
        plain = times.str.extract(r"^(\d{4}-\d\d-\d\d[ T]\d\d:\d\d)[:.\d]*$").str.replace("T", " ")
        times = plain.str.to_datetime("%Y-%m-%d %H:%M", strict=False)
    twice = times.filter(to_utc(times, zone) != to_utc(times, zone, second_pass=True))
    if len(twice):
        context.warn(
            f"{context.label}: {twice[0]:%Y-%m-%d %H:%M} happens twice in {zone}. In such hours "
            "the row that the database gave first was taken as the earlier, so two values may "
            "have changed places. Store the times in UTC or with a zone to rule that out."
        )
