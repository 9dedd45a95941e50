"""The `cash_flow` step: the book's past, settled, and its future at risk."""

from dataclasses import replace

from analytics.core.findings import Findings
from flows.scenarios.book import CASH_FLOW, CashFlowSection
from flows.scenarios.scenario import Scenario
from flows.steps.cash_flow_book import CashFlowRequest, book_from, book_needs, with_indices
from flows.steps.cash_flow_curves import add_curves
from flows.steps.cash_flow_future import add_future
from flows.steps.cash_flow_future_headlines import future_headlines
from flows.steps.cash_flow_past import add_settlements, settlement_headlines
from flows.steps.cash_flow_stress import add_stress, stress_headlines
from flows.steps.cash_flow_trades import add_trades, trade_headlines
from flows.steps.contract import Frames, Inputs, Needs, Step
from flows.steps.outlook_today import known_today
from warehouse.tables import cash_flow_risk, trades
from warehouse.tables.cash_flow import TABLES
from warehouse.tables.cash_flow_curves import forward_curves
from warehouse.tables.cash_flow_stress import cash_flow_stress


def _needs(scenario: Scenario) -> Needs[CashFlowRequest]:
    needs = book_needs(scenario)
    # Proposed portfolios are chosen on the whole record, which a given as_of must not see.
    return replace(needs, proposed_portfolios=needs.settings.today.as_of is None)


def _run(inputs: Inputs[CashFlowRequest]) -> Findings:
    findings, book = Findings(), book_from(inputs)
    as_of, known = known_today(inputs, inputs.settings.today, findings)
    known = with_indices(known, book, as_of)
    add_settlements(known, book, as_of, findings)
    add_curves(known, book, as_of, findings)
    simulated = add_future(known, book, as_of, findings)
    if simulated:
        add_trades(known, book, simulated, as_of, findings)
    deliveries = (one for *_, one in simulated.futures.deliveries()) if simulated else None
    add_stress(known, book, as_of, deliveries, findings)
    return findings


def _headlines(tables: Frames) -> list[str]:
    return [
        *future_headlines(tables),
        *trade_headlines(tables),
        *settlement_headlines(tables),
        *stress_headlines(tables),
    ]


STEP = Step(
    name=CASH_FLOW,
    title="Cash flow",
    settings=CashFlowSection,
    about="The book of contracts: its past settled, its cash flow at risk, and what to trade.",
    tables=[*TABLES, forward_curves, *cash_flow_risk.TABLES, *trades.TABLES, cash_flow_stress],
    needs=_needs,
    run=_run,
    headlines=_headlines,
    reads_to="today",
)
