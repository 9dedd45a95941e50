"""The part of a record that counts."""

from datetime import timedelta

import numpy as np
import polars as pl

from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.series import interval_hours, mean_value, within
from analytics.power.settings import Plant

_ZERO = 0.001
"""An idle meter is seldom at exactly 0."""
_LONG_RUN_HOURS = 7 * 24
_DARK_NOON_ZENITH_DEGREES = 85
_IDLE_CAPACITY_FACTOR = {"solar": 0.005, "hydro": 0.1}
"""A dry season comes earlier in one year than in the next."""
_YEAR = np.timedelta64(365, "D")


def valid_part(series: pl.DataFrame, plant: Plant, calendar: Calendar) -> pl.DataFrame:
    """The rows from the start of `valid_from` to the end of `valid_to`, in local days."""
    start = end = None
    if plant.valid_from and plant.valid_from.year > 1:
        start = calendar.midnight(plant.valid_from)
    # Registers write the year 9999 for a plant that still runs.
    if plant.valid_to and plant.valid_to.year < 9999:
        end = calendar.midnight(plant.valid_to + timedelta(days=1))
    return within(series, start, end)


def without_leading_zeros(
    asset_id: str, name: str, series: pl.DataFrame, plant: Plant, findings: Findings
) -> pl.DataFrame:
    """Zeros from before a plant was built would make it look free of risk."""
    running = np.flatnonzero(series["value"].to_numpy() > _ZERO)
    leading = series[: running[0]] if len(running) else series
    trailing = series[running[-1] + 1 :] if len(running) else series.clear()
    if _is_long(trailing, series, plant):
        findings.note(
            asset_id,
            "trailing_zeros",
            f"{name} is 0 from {trailing['start_utc'][0]:%Y-%m-%d} to its end, and that counts as "
            f"output. If {asset_id} has closed, set valid_to.",
        )
    if plant.keep_leading_zeros or not _is_long(leading, series, plant):
        return series
    findings.note(
        asset_id,
        "leading_zeros",
        f"{name} starts with {interval_hours(leading).sum() / 24:,.0f} days of zeros, up to "
        f"{leading['end_utc'][-1]:%Y-%m-%d %H:%M} UTC. They are left out, as if {asset_id} was "
        "not yet commissioned. Set valid_from to say when it was, or keep_leading_zeros: true.",
    )
    return series[leading.height :]


def _is_long(zeros: pl.DataFrame, series: pl.DataFrame, plant: Plant) -> bool:
    """Whether a run of zeros is longer than a calm, a polar night or a dry season explains."""
    hours = interval_hours(zeros)
    if hours.sum() < _LONG_RUN_HOURS:
        return False
    if plant.technology == "wind":
        return True
    if plant.technology == "hydro" or plant.latitude is None:
        return not _is_idle_every_year(zeros, series, _IDLE_CAPACITY_FACTOR[plant.technology])
    day = zeros["start_utc"].dt.ordinal_day().to_numpy() + hours / 48
    declination_degrees = 23.45 * np.sin(2 * np.pi * (284 + day) / 365)
    is_lit = np.abs(plant.latitude - declination_degrees) < _DARK_NOON_ZENITH_DEGREES
    return bool(hours[is_lit].sum() >= _LONG_RUN_HOURS)


def _is_idle_every_year(zeros: pl.DataFrame, series: pl.DataFrame, idle: float) -> bool:
    start, end = zeros["start_utc"].to_numpy()[0], zeros["end_utc"].to_numpy()[-1]
    others = pl.concat([within(series, start + shift, end + shift) for shift in (-_YEAR, _YEAR)])
    is_seasonal = bool(end - start < _YEAR / 2)
    return is_seasonal and others.height > 0 and mean_value(others) < idle
