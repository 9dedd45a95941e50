"""The stress cases of the `cash_flow` step, and their sentence."""

from collections.abc import Iterable
from datetime import date, timedelta

import polars as pl

from analytics.cash_flow.book import Book
from analytics.cash_flow.delivered import in_service
from analytics.cash_flow.delivery import Delivery
from analytics.cash_flow.replay import replayed_deliveries
from analytics.cash_flow.stress import UNSTRESSED, Outcome, StressCase, mean_outcomes
from analytics.core.calendar import add_months
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.outlook.outputs import asset_output
from flows.steps.cash_flow_book import CashFlowRequest
from flows.steps.cash_flow_curves import curve_caveat
from flows.steps.contract import Frames, Inputs
from warehouse.tables.cash_flow_stress import cash_flow_stress
from warehouse.wording import day_in_words, money, price_per_mwh


def add_stress(
    known: Inputs[CashFlowRequest],
    book: Book,
    as_of: date,
    futures: Iterable[Delivery] | None,
    findings: Findings,
) -> None:
    """`futures` is None where they cannot be simulated. A past year is replayed all the same."""
    settings = known.settings.cash_flow
    if not settings.stress:
        return
    months = [add_months(as_of, later) for later in range(settings.months or 1)]
    outcomes = _simulated(settings.stress, book, futures, findings)
    factors, standing = known.capacity_factors, _in_service(known)
    for name, case in settings.stress.items():
        if case.year is not None:
            past = replayed_deliveries(
                book, factors, known.series, case.year, months, as_of, known.calendar, standing
            )
            try:
                outcomes |= mean_outcomes(book, past, {name: case})
            except NoAnswerError as error:
                message = f"The stress case {name} has no answer. {error.message}"
                findings.note(name, error.code, message)
    usual = outcomes.pop(None, None)
    rows = [
        {
            "stress_id": name,
            "position": position,
            "description": case.described(lambda price: price_per_mwh(price, book.currency)),
            "as_of": as_of,
            "last_day": add_months(months[-1], 1) - timedelta(days=1),
            "cash_flow": cash,
            "change": cash - getattr(usual, position) if usual else None,
            "currency": book.currency,
        }
        for name, case in settings.stress.items()
        if name in outcomes
        for position, cash in outcomes[name]._asdict().items()
    ]
    if rows:
        table = pl.DataFrame(rows, schema_overrides={"change": pl.Float64})
        findings.tables[cash_flow_stress.name] = table


def _in_service(known: Inputs[CashFlowRequest]) -> dict[str, dict[date, float]]:
    standing = {}
    for name, plant in known.settings.today.plants.items():
        output = asset_output(
            plant, known.capacity_factors[name], known.series, known.calendar, False
        )
        standing[name] = dict(zip(*in_service(plant, dict(output.in_service)), strict=True))
    return standing


def _simulated(
    cases: dict[str, StressCase], book: Book, futures: Iterable[Delivery] | None, findings: Findings
) -> dict[str | None, Outcome]:
    """The cases that replay no year, and under None the outcome with no stress."""
    shifted = {name: case for name, case in cases.items() if case.year is None}
    if futures is not None:
        return mean_outcomes(book, futures, {None: UNSTRESSED, **shifted})  # type: ignore[dict-item]
    if shifted:
        message = (
            f"The future could not be simulated, so there is no answer for {listed(shifted)}. "
            "Mend what the other notes name, or give each stress case a `year`."
        )
        findings.note(ALL, "stress_not_simulated", message)
    return {}


def stress_headlines(tables: Frames) -> list[str]:
    table = tables.get(cash_flow_stress.name)
    if table is None or table.is_empty():
        return []
    cases = table.filter(position="book").sort("cash_flow", "stress_id")
    worst = cases.row(0, named=True)
    unhedged = table.filter(stress_id=worst["stress_id"], position="unhedged")["cash_flow"].item()
    which = f"the worst of {cases.height} stress cases," if cases.height > 1 else "the stress case"
    unit, last_day = worst["currency"], worst["last_day"]
    line = (
        f"In {which} {worst['stress_id']} ({worst['description']}), the cash flow still to come up "
        f"to {day_in_words(last_day)} is {money(worst['cash_flow'], unit)}"
    )
    if unhedged != worst["cash_flow"]:
        line += f" with the book and {money(unhedged, unit)} without"
    if worst["change"] is not None:
        usual = money(worst["cash_flow"] - worst["change"], unit)
        held = " with the book" if unhedged != worst["cash_flow"] else ""
        line += f", against an expected {usual}{held}{curve_caveat(tables)}"
    return [f"{line}."]
