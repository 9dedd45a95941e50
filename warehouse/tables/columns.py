"""Columns that mean the same in every table that has them."""

from warehouse.tables.declare import BOOLEAN, DATE, INTEGER, TEXT, TIME, Column, column, key
from warehouse.wording import MONEY

MONEY_PER_MW, MONEY_PER_MWH = f"{MONEY}/MW", f"{MONEY}/MWh"
WEATHER_YEAR = "The weather year, named by the calendar year in which it starts."

IF_HYPOTHETICAL = "if(is_hypothetical, 'hypothetical', NULL)"
FIXED_PRICE_CAVEAT = (
    f"concat_ws(', ', {IF_HYPOTHETICAL}, if(revenue_unit = 'MWh', 'in MWh', 'at a fixed price'))"
)
"""SQL for the caveats of key figures, in the tables that have `revenue_labels`."""


def subject_key() -> Column:
    return key("subject_id", TEXT, "The asset or portfolio that the row is about.")


def asset_key() -> Column:
    return key("asset_id", TEXT, "The asset.")


def weather_year_key() -> Column:
    return key("weather_year", INTEGER, WEATHER_YEAR)


def month_start_key() -> Column:
    return key("month_start", DATE, "The month's first day on the study's clock.")


def delivery_month_key() -> Column:
    return key("delivery_month", DATE, "The first day of the month of delivery.")


def revenue_unit() -> Column:
    return column(
        "revenue_unit",
        TEXT,
        "What currency stands for in the row's units: a code such as EUR; currency, if the study "
        "names none; or MWh, if revenue has no price.",
    )


def revenue_labels() -> tuple[Column, Column]:
    """What a row's revenue is counted in, and whether its hedge can be bought."""
    return (
        revenue_unit(),
        column(
            "is_hypothetical",
            BOOLEAN,
            "Whether the row's hedge is one that nobody sells: a contract on a factor or, with no "
            "hedging.index_series, on an index of the study's own assets.",
        ),
    )


def interval() -> tuple[Column, Column]:
    """The time over which a row's values are means. Its start is part of the key."""
    return (
        key("start_utc", TIME, "The start of the interval."),
        column("end_utc", TIME, "The end of the interval, which is not part of it."),
    )
