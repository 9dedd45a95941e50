"""The `cash_flow_backtest` step: how the P90 and the hedge would have done on the record."""

from datetime import date

import polars as pl

from analytics.cash_flow import CashFlowSettings
from analytics.cash_flow.backtest import LEADS, PATHS, walk_forward
from analytics.cash_flow.exposure import RECOMMENDED, VOLUME_NEUTRAL
from analytics.cash_flow.futures import Futures
from analytics.cash_flow.risk import UNHEDGED
from analytics.cash_flow.settlement import past_deliveries
from analytics.core.findings import Findings
from flows.messages.wording import all_of
from flows.scenarios.book import CASH_FLOW, cash_flow_settings
from flows.scenarios.scenario import Scenario
from flows.steps.cash_flow_book import CashFlowRequest, book_from, book_needs, delivered_outputs
from flows.steps.cash_flow_future import futures_of
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.outlook_today import known_today, with_today
from warehouse.tables.cash_flow_backtest import TABLES, cash_flow_backtest
from warehouse.wording import MONEY


def _is_wanted(scenario: Scenario) -> bool:
    """Where the study cannot support a book, `cash_flow` says why."""
    if not (scenario.asks_for(CASH_FLOW) and cash_flow_settings(scenario).backtest):
        return False
    try:
        book_needs(scenario)
    except UnsupportedError:
        return False
    return True


def _needs(scenario: Scenario) -> Needs[CashFlowRequest]:
    """Nothing of the curve, the contracts or the products, so that it outlasts their changes."""
    whole = book_needs(scenario).settings
    request = whole.model_copy(
        update={
            "cash_flow": CashFlowSettings(months=max(LEADS), paths=PATHS),
            "today": whole.today.model_copy(update={"ahead": [], "water": [], "demand": []}),
            "currency": MONEY,
        }
    )
    return with_today(Needs(request, series=list(request.asset_prices.values())), request.today)


def _run(inputs: Inputs[CashFlowRequest]) -> Findings:
    findings, book = Findings(), book_from(inputs)
    as_of, known = known_today(inputs, inputs.settings.today, Findings())

    def simulator(origin: date, notes: Findings) -> Futures:
        return futures_of(known, book, origin, notes, f"backtest {origin}")

    outputs = delivered_outputs(known, book, as_of)
    past = past_deliveries(book, outputs, known.series, as_of, known.calendar)
    findings.tables[cash_flow_backtest.name] = walk_forward(book, past, simulator, findings)
    return findings


def _headlines(tables: Frames) -> list[str]:
    table = tables[cash_flow_backtest.name]
    if table.is_empty():
        return []
    lead = 3 if 3 in table["lead_months"] else 1
    rows = {row["position"]: row for row in table.filter(lead_months=lead).to_dicts()}
    plain = rows[UNHEDGED]
    line = (
        f"Tested {_ahead([lead])} on {plain['cases']} past months, with recent prices standing in "
        f"for past forward curves, unhedged revenue fell below its P90 in {plain['breaches']} "
        f"({plain['breaches'] / plain['cases']:.0%}). The recommended hedge "
        f"{_effect(rows[RECOMMENDED]['risk_reduction'])} before costs, and selling the expected "
        f"volume {_effect(rows[VOLUME_NEUTRAL]['risk_reduction'], 'it')}."
    )
    warnings = [
        f"{words} {_ahead(leads.to_list())}"
        for position, words in ((UNHEDGED, "unhedged"), (RECOMMENDED, "with that hedge"))
        if len(leads := table.filter(pl.col("is_overconfident"), position=position)["lead_months"])
    ]
    if warnings:
        line += f" The P90 was overconfident {', and '.join(warnings)}: take it as too high."
    return [line]


def _ahead(leads: list[int]) -> str:
    counts = all_of([str(lead) for lead in sorted(leads)])
    return f"{counts} month{'s' * (leads != [1])} ahead"


def _effect(reduction: float, what: str = "the risk") -> str:
    return f"{'cut' if reduction >= 0 else 'raised'} {what} by {abs(reduction):.0%}"


STEP = Step(
    name="cash_flow_backtest",
    title="Cash flow backtest",
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=_headlines,
    wanted=_is_wanted,
)
