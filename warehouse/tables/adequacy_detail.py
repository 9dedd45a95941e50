"""When the exact method's risk falls, and what runs in the riskiest weeks."""

from warehouse.tables.columns import WEATHER_YEAR, interval, weather_year_key
from warehouse.tables.declare import INTEGER, NUMBER, TEXT, Column, column, key, result_table

_LOLP = "LOLP: the chance that load is lost in the step."
_THERMAL = "The load left for the thermal fleet at expected demand, after firm resources."


def _fleet() -> Column:
    return column(
        "fleet",
        TEXT,
        "listed: system.thermal_units. generic: with no list, the fewest whole generic units "
        "that meet the standard.",
    )


adequacy_by_step = result_table(
    "adequacy_by_step",
    "The exact risk of the system as built, in each step that adequacy uses.",
    *interval(),
    column("weather_year", INTEGER, WEATHER_YEAR),
    column("thermal_load_mw", NUMBER, _THERMAL, "MW"),
    column("lolp", NUMBER, _LOLP, "0..1"),
    column("unserved_mw", NUMBER, "The expected shortfall.", "MW"),
    _fleet(),
    bulky=True,
)

adequacy_by_month_hour = result_table(
    "adequacy_by_month_hour",
    "The exact risk by month and hour on the study's clock. The rows sum to the exact row of "
    "adequacy. sequential_by_month_hour has the simulation's.",
    key("month", INTEGER, "The calendar month, 1 to 12."),
    key("hour", INTEGER, "The hour in which the steps start, 0 to 23."),
    column("lolp", NUMBER, "LOLP: the mean chance of loss over those steps.", "0..1"),
    column("loss_hours_per_year", NUMBER, "Their part of the LOLH.", "h/yr"),
    column("unserved_mwh_per_year", NUMBER, "Their part of the EUE.", "MWh/yr"),
    _fleet(),
)

adequacy_by_year = result_table(
    "adequacy_by_year",
    "The exact risk in each weather year, with no load added. The rows average to the exact row "
    "of adequacy. sequential_by_year has the simulation's.",
    weather_year_key(),
    column("loss_hours", NUMBER, "LOLH: expected time in which load is lost.", "h"),
    column("loss_days", NUMBER, "LOLE: the sum of each day's highest LOLP.", "d"),
    column("unserved_mwh", NUMBER, "EUE: expected energy not served.", "MWh"),
    column(
        "risk_share",
        NUMBER,
        "The year's share of the standard's index over all years. NULL where none has risk.",
        "0..1",
    ),
    column("hours_used", NUMBER, "The time for which every input has a value.", "h"),
    column("peak_demand_mw", NUMBER, "The highest demand in that time.", "MW"),
    column(
        "water_mwh",
        NUMBER,
        "Inflow and run-of-river in that time, as electricity: low in a dry year. NULL without "
        "hydro.",
        "MWh",
    ),
    _fleet(),
)

riskiest_weeks = result_table(
    "riskiest_weeks",
    "The exact method's fixed schedule in its riskiest weeks, at expected demand. "
    "The other columns in MW sum to demand_mw, with surplus_mw taken off.",
    key("week_rank", INTEGER, "1 is the week with most of the standard's index."),
    *interval(),
    column("weather_year", INTEGER, WEATHER_YEAR),
    column("demand_mw", NUMBER, "Demand.", "MW"),
    column(
        "wind_and_solar_mw",
        NUMBER,
        "Wind, solar and any hydro assets, before curtailment.",
        "MW",
    ),
    column("run_of_river_mw", NUMBER, "The series hydro.run_of_river.", "MW"),
    column("hydro_mw", NUMBER, "The reservoir plant, its must-run share included.", "MW"),
    column("storage_mw", NUMBER, "Output of all stores. Negative while they charge.", "MW"),
    column("firm_mw", NUMBER, "Firm imports and demand response, as far as load is left.", "MW"),
    column("thermal_mw", NUMBER, "What is then asked of the thermal fleet.", "MW"),
    column("surplus_mw", NUMBER, "Supply above demand, which is curtailed.", "MW"),
    column("lolp", NUMBER, _LOLP, "0..1"),
    _fleet(),
)

TABLES = (adequacy_by_step, adequacy_by_month_hour, adequacy_by_year, riskiest_weeks)
