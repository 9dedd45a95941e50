"""The outlook of the power system: whether the lakes last, and how tight the coming months are."""

from warehouse.tables.columns import month_start_key
from warehouse.tables.declare import (
    DATE,
    FRACTION,
    INTEGER,
    NUMBER,
    TEXT,
    Column,
    column,
    key,
    result_table,
)
from warehouse.tables.roles import KeyFigures, Roles


def _reservoir() -> Column:
    return key(
        "reservoir_id",
        TEXT,
        "The reservoir: hydro for the short form system.hydro, and all for the sum of several.",
    )


def _as_of() -> Column:
    return column("as_of", DATE, "The first day that was not yet known.")


def _with_error(name: str, comment: str, unit: str) -> tuple[Column, Column]:
    error = f"Standard error of {name}, over the traces: weather and outages together."
    return column(name, NUMBER, comment, unit), column(f"{name}_se", NUMBER, error, unit)


storage_outlook = result_table(
    "storage_outlook",
    "What each reservoir may hold at the end of each coming day, from its present level.",
    _reservoir(),
    key("day", DATE, "The day, on the study's clock."),
    _as_of(),
    column("p10_storage_mwh", NUMBER, "Exceeded in one case in ten: the high one.", "MWh"),
    column("p50_storage_mwh", NUMBER, "Exceeded in one case in two.", "MWh"),
    column("p90_storage_mwh", NUMBER, "Exceeded in nine cases in ten: the low one.", "MWh"),
    column("chance_empty", NUMBER, "The chance of having reached min_fill by then.", "0..1"),
    roles=Roles(in_bi=True),
)

risk_curves = result_table(
    "risk_curves",
    "The storage on the first of each month from which a share of the traces run dry before the "
    "outlook ends. Several reservoirs have curves for their sum.",
    _reservoir(),
    month_start_key(),
    key("probability", FRACTION, "That share: 0.01, 0.04 or 0.1.", "0..1"),
    _as_of(),
    column(
        "storage_mwh",
        NUMBER,
        "With the water below min_fill. Above the reservoir's size, even a full one is too little.",
        "MWh",
    ),
    column("traces", INTEGER, "The earlier years behind it."),
    roles=Roles(in_bi=True),
)

storage_position = result_table(
    "storage_position",
    "Where each reservoir stands today, and its chance of running dry.",
    _reservoir(),
    _as_of(),
    column("last_day", DATE, "The last day of the outlook."),
    column("level_mwh", NUMBER, "The storage from which the outlook starts.", "MWh"),
    column("level_date", DATE, "The day of that reading, or of the oldest. NULL for a number."),
    column("reservoir_mwh", NUMBER, "The reservoir's size.", "MWh"),
    column("floor_mwh", NUMBER, "Its storage at min_fill, where it counts as dry.", "MWh"),
    column("fill", NUMBER, "The level over the size.", "0..1"),
    *_with_error("chance_empty", "The chance of reaching min_fill by last_day.", "0..1"),
    column("first_empty_day", DATE, "The first day on which any case does. NULL if none."),
    column("lowest_p90_storage_mwh", NUMBER, "The lowest point of the P90 storage.", "MWh"),
    column("lowest_p90_day", DATE, "The day of that point."),
    *(
        column(
            f"curve_{percent}_percent_mwh",
            NUMBER,
            f"The {percent}% risk curve on as_of. NULL for one of several reservoirs, or where "
            "there are too few traces.",
            "MWh",
        )
        for percent in (1, 4, 10)
    ),
    column(
        "below_curve",
        FRACTION,
        "The probability of the most severe curve that the level is below. NULL if none.",
        "0..1",
    ),
    column("standing", TEXT, "The level's place among the curves, in words."),
    column("traces", INTEGER, "The earlier years that were replayed."),
    column("dry_traces", INTEGER, "Those that need more than the level, as the curves count."),
    roles=Roles(
        figures=KeyFigures(
            ["chance_empty", "level_mwh"],
            ["fill", "lowest_p90_storage_mwh"],
            subject="reservoir_id",
            titles={
                "chance_empty": "chance of running dry",
                "level_mwh": "stored energy",
                "lowest_p90_storage_mwh": "lowest P90 storage",
            },
        ),
        in_bi=True,
    ),
)

adequacy_outlook = result_table(
    "adequacy_outlook",
    "The simulated loss of load in each coming month. The first month counts from as_of.",
    key("region_id", TEXT, "The region, or system for the whole, which loses load when any does."),
    month_start_key(),
    _as_of(),
    *_with_error("loss_hours", "The expected time in which load is lost.", "h"),
    *_with_error("unserved_mwh", "The expected energy not served.", "MWh"),
    column("chance_of_loss", NUMBER, "The chance that any load is lost in the month.", "0..1"),
    column("traces", INTEGER, "The earlier years that were replayed."),
    roles=Roles(
        leads="region_id = 'system' AND rank() OVER (PARTITION BY scenario, run_id, region_id "
        "ORDER BY loss_hours DESC, month_start) = 1",
        figures=KeyFigures(
            ["loss_hours"],
            ["unserved_mwh"],
            qualifier="in {strftime(month_start, '%Y-%m')}",
            subject="region_id",
            titles={"loss_hours": "expected loss of load"},
        ),
        in_bi=True,
    ),
)

TABLES = (storage_outlook, risk_curves, storage_position, adequacy_outlook)
