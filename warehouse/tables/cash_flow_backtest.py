"""How the P90 of cash flow and the hedge would have done in the past."""

from warehouse.tables.declare import BOOLEAN, DATE, INTEGER, NUMBER, TEXT, column, key, result_table
from warehouse.tables.roles import KeyFigures, Roles

cash_flow_backtest = result_table(
    "cash_flow_backtest",
    "A walk-forward test on the plant as built, without the book. On the first of each past month "
    "revenue is simulated and hedged from earlier data, and set against what followed. Recent "
    "prices stand in for the forward curves of the time, and trading is free.",
    key(
        "position",
        TEXT,
        "unhedged; volume_neutral, which sells the expected volume as baseload; or recommended, "
        "which sells the baseload with the best expected shortfall (CVaR).",
    ),
    key("lead_months", INTEGER, "The one month tested: 1 is that which starts then.", "months"),
    column("cases", INTEGER, "The months tested."),
    column("breaches", INTEGER, "Those whose cash flow fell below the position's P90."),
    column("expected_breaches", NUMBER, "The count for a true P90: a tenth of the cases."),
    column("risk", NUMBER, "The root mean square of (cash flow - forecast) / forecast.", "share"),
    column("risk_reduction", NUMBER, "1 - risk / the risk unhedged.", "share"),
    column("hedge_ratio", NUMBER, "The mean share of the expected volume that is sold.", "share"),
    column(
        "is_overconfident",
        BOOLEAN,
        "Whether breaches exceed 14% of the cases. Months in a row err together, so a short "
        "record can do that by chance.",
    ),
    column("first_month", DATE, "The first month tested."),
    column("last_month", DATE, "The last month tested."),
    roles=Roles(
        leads="lead_months = 3",
        figures=KeyFigures(
            others=["risk_reduction", "breaches", "expected_breaches"],
            subject="'as_built'",
            qualifier="{position}, month {lead_months} ahead",
        ),
        in_bi=True,
    ),
)

TABLES = (cash_flow_backtest,)
