"""The settled part of the `cash_flow` step, and its sentences."""

from datetime import date, timedelta

import polars as pl

from analytics.cash_flow.book import SPOT, Book
from analytics.cash_flow.past import note_coarse_records, settle_past
from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from flows.messages.figures import figure
from flows.steps.cash_flow_book import CashFlowRequest, delivered_outputs
from flows.steps.contract import Frames, Inputs
from warehouse.tables.cash_flow import settlements
from warehouse.wording import money

_MODELLED = "modelled_output"
_CAVEATS = {
    _MODELLED: "Some output is modelled, not metered.",
    "coarse_output": "Some output is not hourly, which tends to overstate that.",
    "coarse_prices": "Some prices are not hourly, so that is approximate.",
}


def add_settlements(
    known: Inputs[CashFlowRequest], book: Book, as_of: date, findings: Findings
) -> pl.DataFrame:
    outputs = delivered_outputs(known, book, as_of)
    table = settle_past(book, outputs, known.series, as_of, known.calendar, findings)
    findings.tables[settlements.name] = table
    for name in book.built_mw:
        findings.cover_series(name, known.capacity_factors[name])
    for name in book.price_ids:
        findings.cover_series(name, known.series[name])
    note_coarse_records(book, known.capacity_factors, known.series, findings)
    plants = {name: known.settings.today.plants[name] for name in book.built_mw}
    if modelled := [n for n, p in plants.items() if not (p.generation or p.capacity_factor)]:
        message = (
            f"The past of {listed(modelled)} is settled on modelled output, so it will not match "
            "an invoice. Name the meter under `generation`."
        )
        findings.note(ALL, _MODELLED, message, "info")
    if table["cash_flow"].is_null().all():
        message = (
            f"Nothing is settled, as no hour before {as_of} has both output and a price. Load "
            f"{listed(book.price_ids)} for the time of the assets' records."
        )
        findings.note(ALL, "nothing_settled", message)
    return table


def settlement_headlines(tables: Frames) -> list[str]:
    """The latest month, which is the month to date unless it has just ended."""
    table = tables[settlements.name].drop_nulls("cash_flow")
    if table.is_empty():
        return []
    month = tables[settlements.name].filter(month_start=table["month_start"].max())
    first = month.row(0, named=True)
    period = f"In {first['month_start']:%B %Y}"
    if first["is_month_to_date"]:
        last_day = first["as_of"] - timedelta(days=1)
        period += f", up to {last_day.day} {last_day:%B}"
    currency = first["currency"]
    spot, contracts = month.filter(part_id=SPOT), month.filter(pl.col("part_id") != SPOT)
    line = f"{period}, revenue was {money(float(month['cash_flow'].sum()), currency)}"
    if spot["cash_flow"].count():
        sold = f"for {figure(spot['energy_mwh'][0])} MWh at the spot price"
        paid = float(contracts["cash_flow"].sum())
        line += (
            f": {money(spot['cash_flow'][0], currency)} {sold}, {'less' if paid < 0 else 'plus'} "
            f"{money(abs(paid), currency)} {'paid under' if paid < 0 else 'from'} the contracts"
            if contracts.height
            else f", {sold}"
        )
    else:
        line += " from the contracts alone, as no output could be settled"
    if missing_hours := max(month["missing_hours"]):
        line += f"; this is incomplete, as output or prices are missing for {missing_hours:g} h"
    codes = tables.get("notes", Findings().notes)["code"].to_list()
    return [" ".join([f"{line}.", *(text for code, text in _CAVEATS.items() if code in codes)])]
