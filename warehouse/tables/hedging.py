"""Monthly revenue risk, the strategies against it, and the models behind them."""

from warehouse.tables import factors, revenue
from warehouse.tables.columns import (
    FIXED_PRICE_CAVEAT,
    IF_HYPOTHETICAL,
    MONEY_PER_MW,
    MONEY_PER_MWH,
    asset_key,
    delivery_month_key,
    revenue_labels,
    subject_key,
)
from warehouse.tables.declare import (
    INTEGER,
    NUMBER,
    TEXT,
    Column,
    column,
    estimate,
    key,
    result_table,
)
from warehouse.tables.roles import KeyFigures, Roles, Score
from warehouse.wording import MONEY


def _strategy() -> Column:
    return key(
        "strategy",
        TEXT,
        "unhedged; diversified (hold min_variance instead); standard (add the index contract); "
        "min_shortfall (add it for the best CVaR); factor (add the factor contracts).",
    )


def _contract() -> Column:
    return key("contract", TEXT, "The contract; standard is the future on the index.")


hedges = result_table(
    "hedges",
    "Monthly revenue under each strategy, on paths that played no part in designing it. "
    "Intervals are Monte Carlo error alone.",
    subject_key(),
    _strategy(),
    delivery_month_key(),
    *estimate("mean_revenue_per_mw", "Mean revenue of the month, payoffs included.", MONEY_PER_MW),
    *estimate("revenue_sd_per_mw", "Standard deviation of that revenue.", MONEY_PER_MW),
    *estimate("risk_reduction", "1 - that deviation / the subject's unhedged one.", "share"),
    column("price_per_mwh", NUMBER, "The fixed price; NULL if revenue is in MWh.", MONEY_PER_MWH),
    *revenue_labels(),
    roles=Roles(
        leads="strategy IN ('unhedged', 'standard')",
        figures=KeyFigures(
            ["revenue_sd_per_mw"],
            ["mean_revenue_per_mw", "risk_reduction"],
            qualifier="{strategy}, mean of the months",
            is_mean=True,
            titles={"revenue_sd_per_mw": "revenue risk"},
            caveats={
                "revenue_sd_per_mw": FIXED_PRICE_CAVEAT,
                "mean_revenue_per_mw": FIXED_PRICE_CAVEAT,
                "risk_reduction": IF_HYPOTHETICAL,
            },
            telling={"revenue_sd_per_mw": 50},
        ),
        scores=[
            Score(
                "revenue_sd_per_mw",
                source="revenue_sd_per_mw",
                comment="Standard deviation of a month's unhedged revenue; the months' mean.",
                title="Revenue risk",
                shown_in="currency/MW a month",
                better="less",
                place=60,
                where="strategy = 'unhedged'",
            ),
            Score(
                "hedged_revenue_sd_per_mw",
                source="revenue_sd_per_mw",
                comment="That with the standard contract, which is hypothetical unless the study "
                "names hedging.index_series. results.hedges has the unit of both.",
                title="Hedged risk",
                shown_in="currency/MW a month",
                better="less",
                place=70,
                where="strategy = 'standard'",
            ),
        ],
        in_bi=True,
    ),
)

monthly_weights = result_table(
    "monthly_weights",
    "The mix of min_variance, the portfolio of least revenue variance in each month.",
    subject_key(),
    delivery_month_key(),
    asset_key(),
    column("share", NUMBER, "The asset's share of the capacity.", "0..1"),
    column("solver_status", TEXT, "How the month's optimisation ended."),
)

hedge_positions = result_table(
    "hedge_positions",
    "The position in each contract: of least variance, or for min_shortfall of the best CVaR.",
    subject_key(),
    _strategy(),
    delivery_month_key(),
    _contract(),
    *estimate("contracts_per_mw", "Contracts to hold; negative means sell.", "contracts/MW"),
    *revenue_labels(),
)

hedge_contracts = result_table(
    "hedge_contracts",
    "The terms of each contract, which pays tick * (the month's mean index - index_price).",
    _contract(),
    delivery_month_key(),
    *estimate(
        "index_price", "The month's part of the study's price, or else its mean index.", "0..1"
    ),
    column("tick", NUMBER, "The payment for an index higher by 1.", MONEY),
)

hedge_models = result_table(
    "hedge_models",
    "Each asset's AR(2)-GARCH(1,1) model of the logit of its daily capacity factor.",
    asset_key(),
    column("days_used", INTEGER, "Days in the likelihood: those whose two lags exist.", "d"),
    column("days_clipped", INTEGER, "Days moved into 0.001 to 0.999 before the logit.", "d"),
    column("ar1", NUMBER, "The weight of the day before in the mean."),
    column("ar2", NUMBER, "The weight of two days before in the mean."),
    column("alpha", NUMBER, "The weight of the last squared shock in the variance."),
    column("beta", NUMBER, "The weight of the last variance in the variance; weakly identified."),
    column("log_likelihood", NUMBER, "The Gaussian log-likelihood of the logits."),
    column("solver_status", TEXT, "converged, or not_converged (then it is not simulated)."),
)

hedge_model_months = result_table(
    "hedge_model_months",
    "The seasonal intercepts of each model in hedge_models.",
    asset_key(),
    key("month", INTEGER, "The month of the year, 1 to 12."),
    column("mean_intercept", NUMBER, "The intercept of the logit's mean."),
    column("variance_intercept", NUMBER, "The intercept of the logit's variance."),
)

hedge_history_checks = result_table(
    "hedge_history_checks",
    "Simulated against historical monthly revenue, averaged over the months of the year.",
    subject_key(),
    key("measure", TEXT, "mean_revenue_per_mw, revenue_sd_per_mw or risk_reduction (standard)."),
    column("simulated", NUMBER, "The measure on the evaluation sample."),
    *estimate("historical", "The measure on the record's own months, with the same positions."),
    column("months_used", INTEGER, "The months of the record behind it.", "months"),
    column(
        "status",
        TEXT,
        "agrees; differs (beyond both tolerance and chance); unchecked (too few years).",
    ),
)

TABLES = (
    hedges,
    monthly_weights,
    hedge_positions,
    hedge_contracts,
    hedge_models,
    hedge_model_months,
    hedge_history_checks,
    *factors.TABLES,
    *revenue.TABLES,
)
