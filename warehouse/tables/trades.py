"""What to trade, and what that does to the risk."""

from warehouse.tables.cash_flow_risk import future_labels
from warehouse.tables.columns import MONEY_PER_MWH
from warehouse.tables.declare import BOOLEAN, DATE, NUMBER, TEXT, column, key, result_table
from warehouse.tables.roles import KeyFigures, Roles
from warehouse.wording import MONEY

trades = result_table(
    "trades",
    "The orders that, on top of the book, give the best expected shortfall (CVaR) over the "
    "horizon. A product that is best left alone has no row.",
    key("product_id", TEXT, "Its name under cash_flow.products, or its profile and period."),
    column("profile", TEXT, "baseload, peak or index_future."),
    column("underlying", TEXT, "The price series that it settles against, or the index."),
    column("period", TEXT, "The month, quarter or year of delivery, such as 2025-Q2."),
    column("period_start", DATE, "The first day of delivery."),
    column("period_end", DATE, "The last day of delivery."),
    column("side", TEXT, "buy or sell."),
    column("mw", NUMBER, "The size of the order, above 0. NULL for an index future.", "MW"),
    column("contracts", NUMBER, "The size of an order for index futures, held in each month."),
    column("price", NUMBER, "Before costs. For an index future, the index level.", MONEY_PER_MWH),
    column(
        "is_quoted",
        BOOLEAN,
        "Whether the study gives that price. Otherwise it is the mean of the simulation, at which "
        "nobody has offered to trade.",
    ),
    column("energy_mwh", NUMBER, "The energy sold; negative if bought. 0 for an index.", "MWh"),
    column("cost", NUMBER, "The cost of making the trade.", MONEY),
    *future_labels(),
    roles=Roles(
        figures=KeyFigures(
            others=["mw", "contracts"], subject="'as_built'", qualifier="{side} {product_id}"
        ),
        in_bi=True,
    ),
)

trade_comparison = result_table(
    "trade_comparison",
    "The cash flow from as_of to the end of the horizon, after costs, with and without new "
    "trades. It is measured on other paths than those that chose them.",
    key(
        "position",
        TEXT,
        "book, with no trade; volume_neutral, the usual rule of selling the expected volume that "
        "the book leaves open; or recommended.",
    ),
    column("period_start", DATE, "The first day that is not yet known."),
    column("period_end", DATE, "The last day of the horizon."),
    column("sold_mwh", NUMBER, "The energy that the new trades sell, less what they buy.", "MWh"),
    column("cost", NUMBER, "The cost of making them.", MONEY),
    column("mean_cash_flow", NUMBER, "The mean over the paths.", MONEY),
    column("p90_cash_flow", NUMBER, "Exceeded on nine paths in ten.", MONEY),
    column("cash_flow_at_risk", NUMBER, "The mean less the P90.", MONEY),
    column("expected_shortfall", NUMBER, "The mean of the worst tenth of the paths (CVaR).", MONEY),
    *future_labels(),
    roles=Roles(
        leads="position = 'recommended'",
        figures=KeyFigures(
            others=["cash_flow_at_risk", "expected_shortfall"],
            subject="'as_built'",
            qualifier="{position}, still to come",
            caveats=dict.fromkeys(["cash_flow_at_risk", "expected_shortfall"], "caveat"),
        ),
        in_bi=True,
    ),
)

TABLES = (trades, trade_comparison)
