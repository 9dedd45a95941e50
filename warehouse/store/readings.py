"""The settings that decide what a stored value means, and the way from old ones to new."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from warehouse.database.checksums import checksum_of
from warehouse.sources.entries.quantities import STORED_UNITS, find_unit, stored_unit, to_stored
from warehouse.sources.entries.zones import fixed_offset, normal_zone

Entry = Mapping[str, Any]
"""A source's entry in the study, as `audit.loads.reading_settings` has it."""

_OF_SOURCE = (
    *("where", "decimal", "sheet", "layout", "key", "latitude", "longitude"),
    *("time", "time_format", "step"),
)
_OF_SERIES = ("column", "sum", "key", "sum_over", "absent_as_zero")


@dataclass(frozen=True)
class ReadAs:
    """A row of `audit.readings`. A service states its own clock, so there `timezone` is empty."""

    quantity: str
    unit: str
    scale: float
    timezone: str
    stamps: str
    selection: str
    """Checksum of the other settings that choose the values, such as the column or the place."""

    def measures_the_same(self, other: "ReadAs") -> bool:
        """False too for a level as a share and one in MWh: only the reservoir's size joins them."""
        units = {stored_unit(reading.quantity, reading.unit) for reading in (self, other)}
        return self.quantity == other.quantity and len(units) == 1

    def differences(self, present: "ReadAs") -> str:
        words = [
            f"{name} {old} (now {new})"
            for name in ("quantity", "unit", "scale", "timezone", "stamps")
            if (old := getattr(self, name)) != (new := getattr(present, name)) and old and new
        ]
        return " and ".join(words) or "another column, place, format or release of Tailrace"


def file_read_as(entry: Entry, template: str, unit: str, stamps: str) -> ReadAs:
    """`unit` and `stamps` are what the reader took, whoever stated them."""
    spec = entry["series"][template]
    chosen = [entry.get(key) for key in _OF_SOURCE] + [spec.get(key) for key in _OF_SERIES]
    zone = normal_zone(entry["timezone"])
    return ReadAs(spec["quantity"], unit, spec.get("scale", 1.0), zone, stamps, checksum_of(chosen))


def service_read_as(quantity: str, scale: float, meaning: str) -> ReadAs:
    return ReadAs(quantity, STORED_UNITS[quantity], scale, "", "start", meaning)


def converted(rows: pl.DataFrame, old: ReadAs, new: ReadAs) -> pl.DataFrame | None:
    """Stored rows as the `new` settings would have read them, or None if that cannot be known.

    A row in an hour that the new clock skips gets a null `start_utc`.
    """
    if not old.measures_the_same(new):
        return None
    length = rows["end_utc"] - rows["start_utc"]
    values = _in_new_unit(rows["value"], length.dt.total_seconds() / 3600, old, new)
    if values is None:
        return None
    starts, ends = rows["start_utc"], rows["end_utc"]
    if old.timezone and new.timezone:
        if old.stamps != new.stamps:
            if "instant" in (old.stamps, new.stamps):
                return None
            shift = length if new.stamps == "start" else -length
            starts, ends = starts + shift, ends + shift
        if old.timezone != new.timezone:
            starts, ends = (_on_new_clock(edge, old, new) for edge in (starts, ends))
            # A day follows the calendar, and a shorter step keeps its length.
            ends = ends.zip_with(length.dt.total_hours() >= 23, starts + length)
    return rows.with_columns(start_utc=starts, end_utc=ends, value=values)


def is_moved(rows: pl.DataFrame, after: pl.DataFrame) -> pl.Series:
    """Which rows a conversion changes, by more than rounding."""
    differs = (after["value"] - rows["value"]).abs() > 1e-9 * rows["value"].abs()
    return differs | after["start_utc"].ne_missing(rows["start_utc"])


def _in_new_unit(values: pl.Series, hours: pl.Series, old: ReadAs, new: ReadAs) -> pl.Series | None:
    if old.unit == new.unit and old.scale == new.scale:
        return values
    before, after = (find_unit(reading.quantity, reading.unit) for reading in (old, new))
    if before is None or after is None:
        return None
    zeros = pl.zeros(len(values), eager=True)
    of_zero, of_one = (to_stored(zeros + number, before, hours, old.scale) for number in (0, 1))
    return to_stored((values - of_zero) / (of_one - of_zero), after, hours, new.scale)


def _on_new_clock(utc: pl.Series, old: ReadAs, new: ReadAs) -> pl.Series:
    if (offset := fixed_offset(old.timezone)) is None:
        wall = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(old.timezone)
        wall = wall.dt.replace_time_zone(None)
    else:
        wall = utc + offset
    if (offset := fixed_offset(new.timezone)) is not None:
        return wall - offset
    local = wall.dt.replace_time_zone(new.timezone, ambiguous="earliest", non_existent="null")
    return local.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
