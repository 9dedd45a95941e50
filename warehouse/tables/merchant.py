"""What the record's output would have earned at the record's market prices."""

from warehouse.tables.columns import (
    IF_HYPOTHETICAL,
    MONEY_PER_MW,
    MONEY_PER_MWH,
    month_start_key,
    revenue_labels,
    revenue_unit,
    subject_key,
)
from warehouse.tables.declare import INTEGER, NUMBER, Column, column, estimate, result_table
from warehouse.tables.roles import KeyFigures, Roles, Score


def _earnings(month: str) -> tuple[Column, ...]:
    return (
        column("energy_mwh_per_mw", NUMBER, f"The output of {month}.", "MWh/MW"),
        column("revenue_per_mw", NUMBER, f"Output times price in {month}.", MONEY_PER_MW),
        column("mean_price_per_mwh", NUMBER, "The price, weighted by time.", MONEY_PER_MWH),
        column(
            "capture_price_per_mwh", NUMBER, "Revenue / output; NULL at no output.", MONEY_PER_MWH
        ),
        column("capture_rate", NUMBER, "Capture price / mean price, if that is above 0.", "share"),
    )


merchant_months = result_table(
    "merchant_months",
    "Revenue at market prices in each month that has prices and output 90% of the time, scaled "
    "to the whole month.",
    subject_key(),
    month_start_key(),
    *_earnings("the month"),
    revenue_unit(),
    column("hours", NUMBER, "The length of the month.", "h"),
)

merchant_risk = result_table(
    "merchant_risk",
    "The months of merchant_months together, and what the standard contract removes of their risk.",
    subject_key(),
    column("months_used", INTEGER, "The months with prices and output.", "months"),
    *_earnings("the mean month"),
    column("risk_months_used", INTEGER, "Those of them behind the figures of risk.", "months"),
    column("revenue_sd_per_mw", NUMBER, "Deviation from each calendar month's mean.", MONEY_PER_MW),
    column(
        "hedged_revenue_sd_per_mw", NUMBER, "The same with contracts_per_mw held.", MONEY_PER_MW
    ),
    column("contracts_per_mw", NUMBER, "The best constant position in hindsight.", "contracts/MW"),
    *estimate("risk_reduction", "1 - the hedged deviation / the unhedged one.", "share"),
    column("fixed_price_risk_reduction", NUMBER, "The same, had the price been fixed.", "share"),
    *revenue_labels(),
    roles=Roles(
        figures=KeyFigures(
            ["revenue_per_mw", "capture_rate"],
            ["revenue_sd_per_mw", "risk_reduction"],
            caveats={"risk_reduction": IF_HYPOTHETICAL},
        ),
        scores=[
            Score(
                "capture_rate",
                source="capture_rate",
                comment="Capture price / mean price, over the whole record of prices.",
                title="Capture rate in the record",
                shown_in="%",
                scale=100,
                better=None,
                place=100,
            )
        ],
    ),
)

TABLES = (merchant_months, merchant_risk)
