"""The `hedging` step, and what `hedge_backtest` and `merchant` share with it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, timedelta

import polars as pl
import sqlalchemy as sa

from analytics.core.calendar import add_months
from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from analytics.hedging import HedgingSettings, analyse_hedging
from analytics.hedging.record import MONTHS
from flows.scenarios.book import CASH_FLOW, book_of
from flows.scenarios.closures import built_shares, least_share
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Inputs, Needs, Step, UnsupportedError
from flows.steps.hedging_headlines import COUNTS_CLOSED, SEE_CASH_FLOW, hedging_headlines
from flows.steps.hedging_labels import MWH, HedgingRequest, add_labels
from flows.steps.record_doubts import note_moving_ceiling
from warehouse.tables.hedging import TABLES
from warehouse.tables.power import asset_records
from warehouse.wording import MONEY


def hedging_settings(scenario: Scenario) -> HedgingSettings:
    return scenario.settings("hedging", HedgingSettings)


def hedging_needs(scenario: Scenario) -> Needs[HedgingRequest]:
    if not scenario.asset_ids:
        raise UnsupportedError("Hedging needs an asset. Add one under `assets`.")
    settings, unit = hedging_settings(scenario), MWH
    if "price_per_mwh" in settings.model_fields_set:
        unit = scenario.currency(settings.price_series) or MONEY
    return Needs(
        HedgingRequest(**dict(settings), revenue_unit=unit),
        series=[settings.index_series] if settings.index_series else [],
        capacity_factors=scenario.asset_ids,
        proposed_portfolios=True,
    )


def simulate(
    method: Callable[..., Findings], tables: Sequence[sa.Table], inputs: Inputs[HedgingRequest]
) -> Findings:
    """Run a method that takes the arguments of `analyse_hedging`, and label its tables."""
    series = {**inputs.capacity_factors, **inputs.series}
    findings = method(
        inputs.assets, inputs.subjects, series, inputs.settings, inputs.calendar, inputs.seed
    )
    return add_labels(findings, tables, inputs.settings)


def _needs(scenario: Scenario) -> Needs[HedgingRequest]:
    needs, built = hedging_needs(scenario), built_shares(scenario)
    facts = {
        "ignored_prices": sorted(scenario.price_currencies),
        "has_cash_flow": scenario.asks_for(CASH_FLOW) and bool(book_of(scenario).asset_prices),
        "in_service": {name: own for name, own in built.items() if own != {date.min: 1}},
    }
    return replace(needs, settings=needs.settings.model_copy(update=facts), results=[asset_records])


def _note_closures(inputs: Inputs[HedgingRequest], findings: Findings) -> None:
    first = min(findings["hedges"]["delivery_month"])
    last = add_months(first, MONTHS) - timedelta(days=1)
    changing = inputs.settings.in_service.items()
    if names := [name for name, shares in changing if least_share(shares, first, last) < 1]:
        counted_mw = inputs.assets.filter(pl.col("asset_id").is_in(names))["capacity_mw"].sum()
        findings.note(
            ALL,
            COUNTS_CLOSED,
            f"These figures and any lots count all {counted_mw:,.0f} MW of {listed(names)} for the "
            "whole year. They are too high if less is in service, as valid_to or "
            "metered_capacity_mw says. The outlook and the cash flow follow those keys.",
        )


def _run(inputs: Inputs[HedgingRequest]) -> Findings:
    findings, request = simulate(analyse_hedging, TABLES, inputs), inputs.settings
    note_moving_ceiling(inputs, findings)
    _note_closures(inputs, findings)
    if request.has_cash_flow:
        message = "These figures leave out price risk, which the cash flow at risk includes."
        findings.note(ALL, SEE_CASH_FLOW, message, "info")
    elif request.ignored_prices:
        basis = "is in MWh" if request.revenue_unit == MWH else "is at one fixed price"
        cure = "" if request.price_series else "Name one as hedging.price_series. "
        findings.note(
            ALL,
            "prices_ignored",
            f"Revenue risk {basis}, so it ignores the loaded prices "
            f"({listed(request.ignored_prices)}) and leaves out price risk. {cure}"
            "The section on market prices has the risk at the record's prices, and the analysis "
            "cash_flow has that of the coming months.",
        )
    if request.revenue_unit == MONEY:
        message = "The currency of hedging.price_per_mwh is not known. Add `currency` to the study."
        findings.note(ALL, "no_currency", message, "info")
    return findings


STEP = Step(
    name="hedging",
    title="Revenue risk and hedging",
    settings=HedgingSettings,
    about="Monthly revenue risk, and how much of it diversifying and hedging remove.",
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=hedging_headlines,
)
