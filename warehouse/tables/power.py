"""The assets' capacity factors, and the fits that calibrate or extend them."""

from warehouse.tables.columns import asset_key, interval, month_start_key
from warehouse.tables.declare import (
    INTEGER,
    NUMBER,
    TEXT,
    TIME,
    Column,
    column,
    computed_by_run,
    key,
    result_table,
    scenario_key,
    table,
)
from warehouse.tables.roles import KeyFigures, Roles


def _errors(name: str, meaning: str) -> tuple[Column, Column]:
    return (
        column(f"uncalibrated_{name}", NUMBER, f"{meaning}, before calibration.", "pu"),
        column(f"held_out_{name}", NUMBER, f"{meaning}, each month held out in turn.", "pu"),
    )


dropped_flags = table(
    "inputs",
    "dropped_flags",
    "The flags whose values analyses treat as gaps, as each source's drop_flagged asks.",
    key("series_id", TEXT, "The series."),
    key("flag", TEXT, "The flag in inputs.observations."),
    column("row_count", INTEGER, "How many of the series' observations have it."),
)

asset_records = table(
    "inputs",
    "asset_records",
    "Where each asset's capacity factors come from, and the span that counts.",
    scenario_key(),
    asset_key(),
    column(
        "basis", TEXT, "capacity_factor, wind_speed, irradiance, inflow, discharge or generation."
    ),
    column("series_id", TEXT, "The series that holds its capacity factors; NULL if derived."),
    column(
        "model_id", INTEGER, "Its rows in modelled_capacity_factors; NULL if a series has them."
    ),
    column("start_utc", TIME, "The start of its first interval that counts."),
    column("end_utc", TIME, "The end of its last interval that counts."),
    column("hours", NUMBER, "The time for which it has a value.", "h"),
    column("filled_hours", NUMBER, "The part of that time that rests on filled gaps.", "h"),
    column("mean_capacity_factor", NUMBER, "Its mean output over capacity.", "0..1"),
    computed_by_run(),
    column(
        "lowest_ceiling_share",
        NUMBER,
        "Where its peaks climb or fall, their lowest level over their highest; else NULL.",
        "0..1",
    ),
)

modelled_capacity_factors = table(
    "inputs",
    "modelled_capacity_factors",
    "Capacity factors that are not a stored series. inputs.capacity_factors has all assets.",
    key("model_id", INTEGER, "Names the values. Assets and scenarios with equal ones share them."),
    *interval(),
    column("capacity_factor", NUMBER, "Mean output over capacity.", "0..1"),
    column("flag", TEXT, "filled, extended, out_of_range (held within 0..1) or NULL."),
    computed_by_run(),
    bulky=True,
    shared_by=asset_records,
)

calibrations = result_table(
    "calibrations",
    "The factors that fit a modelled asset to its meter, and the errors that remain.",
    asset_key(),
    column("weather_factor", NUMBER, "Multiplies the wind speed, or the panels' DC output."),
    column("output_factor", NUMBER, "Multiplies the capacity factor; 1 for solar."),
    column("months_used", INTEGER, "How many months the weather and the meter share."),
    column("step_minutes", NUMBER, "The step at which they are compared.", "min"),
    column("correlation", NUMBER, "Of the uncalibrated model with the meter, step by step."),
    *_errors("bias_pu", "Mean of model less meter"),
    *_errors("monthly_rmse_pu", "Root mean square error of monthly means"),
    *_errors("rmse_pu", "Root mean square error of single steps"),
    roles=Roles(
        figures=KeyFigures(
            ["weather_factor", "output_factor"], ["held_out_rmse_pu"], subject="asset_id"
        )
    ),
)

calibration_months = result_table(
    "calibration_months",
    "Each month of a calibration: the meter beside the model.",
    asset_key(),
    month_start_key(),
    column("hours", NUMBER, "The time that the weather and the meter share.", "h"),
    column("metered_capacity_factor", NUMBER, "The meter's mean.", "0..1"),
    column("uncalibrated_capacity_factor", NUMBER, "The model's mean without factors.", "0..1"),
    column("held_out_capacity_factor", NUMBER, "Its mean when fitted to the other months.", "0..1"),
)

extensions = result_table(
    "extensions",
    "The fit that extends a short record, and its errors with each month of the year held out.",
    asset_key(),
    column("reference_id", TEXT, "The asset or series that extend_from names."),
    column("extended_hours", NUMBER, "The time for which values are predicted.", "h"),
    column("months_used", INTEGER, "How many months the asset and the reference share."),
    column("step_minutes", NUMBER, "The step of the fit and of the predicted values.", "min"),
    column("correlation", NUMBER, "Of the prediction with the asset, step by step."),
    column("daily_correlation", NUMBER, "The same of daily means, less their month's mean."),
    column("held_out_bias_pu", NUMBER, "Mean of prediction less measurement.", "pu"),
    column("held_out_monthly_rmse_pu", NUMBER, "Root mean square error of monthly means.", "pu"),
    column("held_out_rmse_pu", NUMBER, "Root mean square error of single steps.", "pu"),
)

TABLES = (asset_records, modelled_capacity_factors, calibrations, calibration_months, extensions)
