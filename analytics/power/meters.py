"""Metered generation to capacity factor."""

from datetime import date

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.series import interval_hours, series_between
from analytics.power.intervals import means_over
from analytics.power.settings import Plant

_LOWEST_PU, _HIGHEST_PU = -0.1, 1.2
"""An idle plant draws a little, and a cold one runs a little above its rating."""
_LOW_PEAK_PU, _PEAK_NEEDS_HOURS = 0.4, 300 * 24


def metered_capacity_factors(
    asset_id: str, plant: Plant, generation: pl.DataFrame, calendar: Calendar, findings: Findings
) -> pl.DataFrame:
    """Output over the capacity of the time, within 0..1. `clipped` marks what lay outside.

    The column `capacity_mw` is that capacity.
    """
    name = plant.generation or plant.capacity_factor
    capacity_mw = _capacity_mw(plant, generation, calendar)
    generation = generation.with_columns(capacity_mw=capacity_mw)
    if not (is_built := capacity_mw > 0).all():
        if producing := int((generation["value"].to_numpy()[~is_built] > 0).sum()):
            findings.note(
                asset_id,
                "output_without_capacity",
                f"{name} has {producing:,} values above 0 at times for which "
                f"metered_capacity_mw gives {asset_id} no capacity. They are left out. Add an "
                "earlier date to use them.",
            )
        generation = generation.filter(is_built)
    share = pl.col("value") / pl.col("capacity_mw")
    impossible = generation.filter(~share.is_between(_LOWEST_PU, _HIGHEST_PU))
    if impossible.height:
        first = impossible.row(0, named=True)
        raise NoAnswerError(
            "impossible_generation",
            f"{name} is {first['value']:g} MW at {first['start_utc']:%Y-%m-%d %H:%M} "
            f"UTC, which a plant of {first['capacity_mw']:g} MW cannot be ({impossible.height:,} "
            "such in all). Correct the values, their unit or the capacity; "
            "metered_capacity_mw takes one that changes on dates. A source with "
            "`drop_flagged: [spike]` passes over wild readings, but only those that validation "
            "flagged as spikes.",
        )
    factors = generation.select(
        "start_utc",
        "end_utc",
        "capacity_mw",
        value=share.clip(0, 1),
        clipped=~share.is_between(0, 1),
    )
    _note_low_peak(asset_id, factors, findings)
    return factors


def _capacity_mw(plant: Plant, generation: pl.DataFrame, calendar: Calendar) -> Floats:
    """The mean capacity over each row; NaN for a row that starts before the first date."""
    changes = sorted((plant.metered_capacity_mw or {date.min: plant.capacity_mw}).items())
    if generation.is_empty() or changes[-1][0] == date.min:
        return np.full(generation.height, float(changes[-1][1]))
    starts = [calendar.midnight(day) for day, _ in changes]
    end = max(generation["end_utc"].to_numpy()[-1], starts[-1] + np.timedelta64(1, "D"))
    capacity = series_between(np.array([*starts, end]), [mw for _, mw in changes])
    return np.asarray(means_over(generation, {"capacity": capacity}, min_coverage=1)[0])


def _note_low_peak(asset_id: str, factors: pl.DataFrame, findings: Findings) -> None:
    hours = interval_hours(factors)
    peak = factors["value"].to_numpy().max(initial=0)
    if hours[hours <= 1].sum() >= _PEAK_NEEDS_HOURS and 0 < peak < _LOW_PEAK_PU:
        findings.note(
            asset_id,
            "low_peak",
            f"The meter of {asset_id} never passes {peak:.1%} of its capacity. Check the unit, "
            "and give the MW behind the meter as metered_capacity_mw.",
        )
