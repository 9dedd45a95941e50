"""Revenue risk in money, and the whole lots that hedge it."""

from warehouse.tables.columns import (
    FIXED_PRICE_CAVEAT,
    delivery_month_key,
    revenue_labels,
    subject_key,
)
from warehouse.tables.declare import (
    BOOLEAN,
    DATE,
    INTEGER,
    NUMBER,
    TEXT,
    Column,
    column,
    estimate,
    key,
    result_table,
)
from warehouse.tables.roles import KeyFigures, Roles
from warehouse.wording import MONEY


def _capacity() -> Column:
    return column("capacity_mw", NUMBER, "The subject's capacity; 1 where nothing is built.", "MW")


revenue_risk = result_table(
    "revenue_risk",
    "How bad the revenue of a month, a quarter or the year can be under each strategy, with the "
    "error of the fit, yearly shocks and drift. Never add rows up. Intervals are Monte Carlo "
    "error alone.",
    subject_key(),
    key("strategy", TEXT, "One of those in hedges, or in hedge_lots (whole lots, after cost)."),
    key("span", TEXT, "month, quarter (of the calendar), or year (the 12 delivery months)."),
    key("delivery_start", DATE, "The first day of the month, the quarter or the year."),
    _capacity(),
    *estimate("p50_revenue", "The median revenue, payoffs included.", MONEY),
    *estimate("p90_revenue", "The revenue that is exceeded nine times in ten.", MONEY),
    *estimate(
        "revenue_at_risk",
        "p50_revenue - p90_revenue: the volume part of cash flow at risk (CFaR).",
        MONEY,
    ),
    *estimate(
        "expected_shortfall", "CVaR: mean revenue of the worst tenth; higher is safer.", MONEY
    ),
    *revenue_labels(),
    roles=Roles(
        leads="span IN ('quarter', 'year') AND strategy IN ('unhedged', 'standard')",
        figures=KeyFigures(
            others=["p50_revenue", "p90_revenue", "expected_shortfall"],
            qualifier="{strategy}, {span} from {delivery_start}",
            where="is_headline",
            caveats=dict.fromkeys(
                ["p50_revenue", "p90_revenue", "expected_shortfall"], FIXED_PRICE_CAVEAT
            ),
        ),
        in_bi=True,
    ),
)

hedge_lots = result_table(
    "hedge_lots",
    "Whole lots of the standard contract for each subject's MW, and the risk that they leave.",
    subject_key(),
    key(
        "strategy",
        TEXT,
        "standard_lots (least variance); min_shortfall_lots (best CVaR after cost).",
    ),
    delivery_month_key(),
    _capacity(),
    column("lots", INTEGER, "Lots to hold; negative means sell.", "lots"),
    column("cost", NUMBER, "The cost of trading them.", MONEY),
    column(
        "index_price",
        NUMBER,
        "The contract's price in revenue_risk: the study's, or else the forecast mean index.",
        "0..1",
    ),
    *estimate("revenue_sd", "Standard deviation of the month's revenue with them.", MONEY),
    *estimate("risk_reduction", "1 - that deviation / the subject's unhedged one.", "share"),
    *revenue_labels(),
    roles=Roles(in_bi=True),
)

shortfall_solutions = result_table(
    "shortfall_solutions",
    "How the search for each min_shortfall position in hedge_positions ended.",
    subject_key(),
    delivery_month_key(),
    column("at_limit", BOOLEAN, "Whether the position stopped at its limit, short of a bet."),
    column("solver_status", TEXT, "How the month's linear programme ended."),
)

TABLES = (revenue_risk, hedge_lots, shortfall_solutions)
