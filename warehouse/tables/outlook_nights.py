"""Each night's outlook. These two tables of `history` never expire."""

from warehouse.tables.declare import (
    BOOLEAN,
    DATE,
    NUMBER,
    TEXT,
    Column,
    column,
    computed_by_run,
    key,
    scenario_key,
    table,
)


def _night() -> tuple[Column, ...]:
    return (
        key("as_of", DATE, "The first day that was not yet known."),
        column(
            "is_hindcast", BOOLEAN, "Whether the study named as_of, rather than its data's end."
        ),
        computed_by_run(),
    )


energy_nights = table(
    "history",
    "energy_nights",
    "The energy outlook of every night, kept for good. It leaves out proposed mixes and, in a "
    "study of over 20 assets, each asset's periods that had not begun and had no budget.",
    scenario_key(),
    key("subject_id", TEXT, "The asset or portfolio; hydro for the inflow."),
    key("span", TEXT, "month, quarter or year."),
    key("period_start", DATE, "The period's first day."),
    *_night(),
    column("actual_mwh", NUMBER, "The period's energy before as_of.", "MWh"),
    column("p10_energy_mwh", NUMBER, "Exceeded in one case in ten: the high one.", "MWh"),
    column("p50_energy_mwh", NUMBER, "Exceeded in one case in two.", "MWh"),
    column("p90_energy_mwh", NUMBER, "Exceeded in nine cases in ten: the low one.", "MWh"),
    column("budget_mwh", NUMBER, "The budget as it then stood.", "MWh"),
    column("chance_below_budget", NUMBER, "The chance of ending below it.", "0..1"),
)

storage_nights = table(
    "history",
    "storage_nights",
    "Each reservoir's level and its chance of running dry on every night, kept for good.",
    scenario_key(),
    key("reservoir_id", TEXT, "The reservoir; all for the sum of several."),
    *_night(),
    column("last_day", DATE, "The last day of that night's outlook."),
    column("level_mwh", NUMBER, "The storage from which it started.", "MWh"),
    column("fill", NUMBER, "The level over the reservoir's size.", "0..1"),
    column("chance_empty", NUMBER, "The chance of reaching min_fill by last_day.", "0..1"),
    column("standing", TEXT, "The level's place among the risk curves, in words."),
)
