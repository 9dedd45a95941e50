"""A run-of-river plant's output: its river's power, up to its capacity."""

import polars as pl

from analytics.core.findings import Findings
from analytics.core.series import mean_value, usual_step_minutes
from analytics.power.hydro import energy_inflow
from analytics.power.settings import Plant

_LONGEST_STEP_HOURS = 25
_NEAR_CAPACITY, _ALWAYS_FULL_SHARE = 0.5, 0.98


def river_capacity_factors(
    asset_id: str, plant: Plant, river: pl.DataFrame, findings: Findings
) -> pl.DataFrame:
    """The series of inflow or discharge, per MW. A reversed flow yields nothing."""
    capacity_mw = max((plant.metered_capacity_mw or {}).values(), default=plant.capacity_mw)
    power = river if plant.discharge is None else energy_inflow(river, plant.catchment)
    factors = power.with_columns((pl.col("value") / capacity_mw).clip(0, 1))
    if factors.height:
        _note_doubts(asset_id, getattr(plant, plant.basis), factors, findings)
    return factors.with_columns(pl.col("value") * (1 - (plant.losses or 0)))


def _note_doubts(asset_id: str, name: str, factors: pl.DataFrame, findings: Findings) -> None:
    step_hours = usual_step_minutes(factors) / 60
    if step_hours > _LONGEST_STEP_HOURS and (factors["value"] > _NEAR_CAPACITY).any():
        findings.note(
            asset_id,
            "coarse_river",
            f"The output of {asset_id} is overstated: {name} has steps of {step_hours / 24:.0f} "
            "days, whose means hide the floods that spill past it. Give daily flows.",
        )
    if mean_value(factors) > _ALWAYS_FULL_SHARE:
        findings.note(
            asset_id,
            "always_full",
            f"{name} keeps {asset_id} at its capacity nearly all the time, so it looks free of "
            "risk. Check the series' unit, the head and the capacity.",
        )
