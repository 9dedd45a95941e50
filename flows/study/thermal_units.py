"""The list of thermal units, read and checked."""

from pathlib import Path

import polars as pl

from flows.scenarios.system import System
from warehouse.errors import SourceError
from warehouse.sources.reading.lists import AnyList, Tell, log, read_list

MOST_UNITS = 100_000
_REQUIRED = ["capacity_mw", "forced_outage_rate"]
_OPTIONAL = ["count", "derated_by_mw", "derated_rate", "mttr_hours"]

_capacity, _rate = pl.col("capacity_mw"), pl.col("forced_outage_rate")
_derated_by, _derated_rate = pl.col("derated_by_mw"), pl.col("derated_rate")
_SHARE = "It is a share of the time, from 0 to 1: write 0.06 for 6%."

_FAULTS = [
    ("capacity_mw", _capacity.is_null() | (_capacity < 0), "Give the unit's size, 0 MW or more."),
    ("forced_outage_rate", _rate.is_null() | ~_rate.is_between(0, 1), _SHARE),
    ("derated_rate", ~_derated_rate.is_between(0, 1), _SHARE),
    (
        "derated_rate",
        _rate + _derated_rate > 1,
        "With forced_outage_rate it comes to more than all the time. Lower one of them.",
    ),
    (
        "derated_by_mw",
        ~_derated_by.is_between(0, _capacity) | (_derated_by.is_null() & (_derated_rate > 0)),
        "Give the MW that are lost while derated, from 0 to capacity_mw.",
    ),
    (
        "derated_rate",
        _derated_rate.is_null() & (_derated_by > 0),
        "Give the share of the time for which derated_by_mw is lost.",
    ),
    (
        "count",
        (pl.col("count") < 0) | (pl.col("count") % 1 != 0),
        "Give a whole number of units.",
    ),
    (
        "count",
        pl.col("count").cum_sum() > MOST_UNITS,
        f"That makes more than {MOST_UNITS:,} units. Correct it, or join small units into larger.",
    ),
    ("mttr_hours", pl.col("mttr_hours") < 0, "Give the mean time to repair, in hours."),
]


def read_system_units(system: System, study_dir: Path, tell: Tell = log) -> pl.DataFrame | None:
    """The system's unit list, or those of its regions one after another, with a column `region`."""
    if not system.regions:
        source = system.thermal_units
        return read_thermal_units(source, study_dir, tell) if source else None
    lists = [
        read_thermal_units(source, study_dir, tell).with_columns(region=pl.lit(region_id))
        for region_id, region in system.regions.items()
        if (source := region.thermal_units)
    ]
    return pl.concat(lists) if lists else None


def read_thermal_units(source: AnyList, study_dir: Path, tell: Tell = log) -> pl.DataFrame:
    return read_unit_rows(source, study_dir, tell).drop("place")


def read_unit_rows(source: AnyList, study_dir: Path, tell: Tell = log) -> pl.DataFrame:
    """The units, with the `place` in the file where each is written."""
    columns = {"unit": str} | dict.fromkeys(_REQUIRED + _OPTIONAL, float)
    units = read_list(source, study_dir, columns, _REQUIRED, tell)
    if not units["count"].fill_null(1).ne(0).any():
        raise SourceError(
            f"{source.label} lists no unit. Add the fleet, or take thermal_units out of the study."
        )
    for name, is_wrong, cure in _FAULTS:
        for place, value in units.filter(is_wrong).select("place", name).head(1).rows():
            found = "missing" if value is None else f"{value:g}"
            raise SourceError(f"{place}: {name} is {found}. {cure}")
    return units.with_columns(pl.col("unit").fill_null(pl.col("place")))
