"""What each reservoir holds on the outlook's first day."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import polars as pl

from analytics.adequacy.system.resources import Reservoir
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.names import listed

OLD_DAYS = 10
"""A weekly reading that is a few days late is still the latest that anyone has."""
_TOO_OLD_DAYS = 92
_MOST_SURCHARGE = 1.1
"""A lake in flood stands a little above its nominal top. More than this is a wrong unit or size."""


@dataclass(frozen=True)
class Gauge:
    """A reservoir's level as it is given: one number, or a series of readings."""

    readings: pl.DataFrame | float
    is_share: bool = False
    """Whether they are shares of the reservoir, and not MWh."""
    is_mean: bool = False
    """Whether each is known only at its interval's end, as a week's mean is."""


class Level(NamedTuple):
    mwh: float
    day: date | None = None
    """Of its reading; None for a number."""


def starting_levels(
    plants: Mapping[str, Reservoir],
    gauges: Mapping[str, Gauge],
    as_of: date,
    calendar: Calendar,
    findings: Findings,
) -> dict[str, Level]:
    """Of the reservoirs that store anything. Raises `NoAnswerError` where one is not known."""
    lakes = {name: plant for name, plant in plants.items() if plant.reservoir_mwh}
    if unknown := [name for name in lakes if name not in gauges]:
        raise no_level(unknown)
    levels = {}
    for name, plant in lakes.items():
        value, day = _last_reading(name, gauges[name], as_of, calendar, findings)
        mwh = value * plant.reservoir_mwh if gauges[name].is_share else value
        levels[name] = Level(_within_reservoir(name, mwh, plant.reservoir_mwh, findings), day)
    return levels


def no_level(names: Iterable[str]) -> NoAnswerError:
    return NoAnswerError(
        "no_level",
        f"No level is given for {listed(names)}. Add `level` to each reservoir, as MWh or as a "
        "series of stored_energy.",
    )


def _last_reading(
    name: str, gauge: Gauge, as_of: date, calendar: Calendar, findings: Findings
) -> tuple[float, date | None]:
    readings, today = gauge.readings, calendar.midnight(as_of)
    if not isinstance(readings, pl.DataFrame):
        return readings, None
    stamp = (
        pl.col("end_utc") - pl.duration(microseconds=1) if gauge.is_mean else pl.col("start_utc")
    )
    known = readings.with_columns(stamp=stamp).filter(pl.col("stamp") < pl.lit(today))
    if known.is_empty():
        raise NoAnswerError(
            "no_level",
            f"The level of {name} has no reading before {as_of}. Mend its source, choose a later "
            "as_of, or give `level` in MWh.",
        )
    day = calendar.local_date(known["stamp"].to_numpy()[-1])
    age_days = (as_of - day).days
    found = f"The last level of {name} is of {day}, {age_days} days before {as_of}"
    cure = "Load a later reading, or give `level` in MWh."
    if age_days > _TOO_OLD_DAYS:
        raise NoAnswerError("old_level", f"{found}, which is too old to start from. {cure}")
    if age_days > OLD_DAYS:
        findings.note(name, "old_level", f"{found}. It is taken as unchanged since. {cure}")
    if known["end_utc"].to_numpy()[-1] > today:
        message = (
            f"The level of {name} is taken as a reading of {day}. If it is a mean of the days from "
            f"then on, it sees past {as_of}: give its source `stamps: start` to leave it out."
        )
        findings.note(name, "level_at_its_stamp", message, "info")
    return known["value"][-1], day


def _within_reservoir(name: str, mwh: float, size_mwh: float, findings: Findings) -> float:
    if mwh <= size_mwh * (1 + 1e-9):
        if 0 < mwh <= 1 and size_mwh > 1000:
            raise NoAnswerError(
                "level_like_a_share",
                f"The level of {name} is {mwh:g} MWh, which looks like a share of the reservoir. "
                f"Give it in MWh ({mwh * size_mwh:,.0f}), or give its series the unit 0..1.",
            )
        if 0 < 1000 * mwh <= _MOST_SURCHARGE * size_mwh:
            message = (
                f"The level of {name} is {mwh:,.0f} MWh of {size_mwh:,.0f}, so it starts almost "
                "empty. If that figure is in GWh or per cent, give it in MWh, or give its series "
                "that `unit`."
            )
            findings.note(name, "level_almost_empty", message)
        return min(mwh, size_mwh)
    found = f"The level of {name}, {mwh:,.0f} MWh, is above its reservoir_mwh of {size_mwh:,.0f}"
    cure = "Check the level's unit and the reservoir's size."
    if mwh > _MOST_SURCHARGE * size_mwh:
        raise NoAnswerError("level_above_reservoir", f"{found}. {cure}")
    findings.note(name, "level_above_reservoir", f"{found}, so it starts full. {cure}")
    return size_mwh
