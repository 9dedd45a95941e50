"""The part of the `cash_flow` step that says what to trade, and its sentences."""

from datetime import date
from typing import Any

import polars as pl

from analytics.cash_flow.book import Book
from analytics.cash_flow.exposure import RECOMMENDED, VOLUME_NEUTRAL
from analytics.cash_flow.products import offered_products, with_products
from analytics.cash_flow.risk import BOOK, risk_rows
from analytics.cash_flow.trading import LEFT_OUT, OFF_THE_CURVE, open_for_trade, recommend
from analytics.core.findings import ALL, Findings, NoAnswerError
from flows.messages.wording import months_in_words
from flows.steps.cash_flow_book import CashFlowRequest, with_indices
from flows.steps.cash_flow_future import Simulated, futures_of, labelled
from flows.steps.contract import Frames, Inputs
from warehouse.tables.cash_flow import settlements
from warehouse.tables.cash_flow_risk import cash_flow_risk
from warehouse.tables.trades import trade_comparison, trades
from warehouse.wording import money, price_per_mwh

_MOST_ORDERS = 8
_CAVEATS = {
    OFF_THE_CURVE: " Some prices are far from the curve, and that difference is in these figures.",
    LEFT_OUT: " Some products are left out, as in delivery or beyond the horizon.",
}


def add_trades(
    known: Inputs[CashFlowRequest],
    book: Book,
    simulated: Simulated,
    as_of: date,
    findings: Findings,
) -> None:
    settings, judging = known.settings.cash_flow, simulated.futures
    offered = offered_products(
        book, settings.products, settings.forward_curve, judging.months, as_of
    )
    if not (products := open_for_trade(offered, judging.months, as_of, findings)):
        if settings.products != {}:
            message = "No product lies wholly ahead and within `months`, so no trade is proposed."
            findings.note(ALL, "nothing_to_trade", message, "info")
        return
    wider = with_products(book, products)
    known = with_indices(known, wider, as_of)
    try:
        if {*wider.price_ids, *wider.output_ids} - {*book.price_ids, *book.output_ids}:
            judging = futures_of(known, wider, as_of, findings)
        choosing = futures_of(known, wider, as_of, Findings(), "choose")
        advice = recommend(book, products, choosing, judging, as_of, findings)
    except NoAnswerError as error:
        findings.note(ALL, "no_trades", f"No trade is proposed. {error.message}")
        return
    risks = risk_rows(RECOMMENDED, advice.cash, judging.months, findings[settlements.name])
    findings.tables[cash_flow_risk.name] = pl.concat(
        [findings[cash_flow_risk.name], labelled(risks, wider, as_of, findings)]
    )
    for table, rows in ((trades, advice.orders), (trade_comparison, advice.comparison)):
        findings.tables[table.name] = labelled(rows, wider, as_of, findings)


def trade_headlines(tables: Frames) -> list[str]:
    comparison = tables.get(trade_comparison.name)
    if comparison is None or comparison.is_empty():
        return []
    rows = {row["position"]: row for row in comparison.to_dicts()}
    codes = tables.get("notes", Findings().notes)["code"]
    caveats = "".join(words for code, words in _CAVEATS.items() if code in codes)
    orders = tables[trades.name].sort("period_start", "period_end", "product_id")
    if orders.is_empty():
        return [
            "Trade nothing: within the limits and in whole lots, no product improves the worst "
            f"tenth of outcomes by more than it costs.{caveats}"
        ]
    return [_orders(orders), _effect(rows) + caveats]


def _orders(orders: pl.DataFrame) -> str:
    names_zone = orders.filter(pl.col("mw").is_not_null())["underlying"].n_unique() > 1
    parts = [_order(row, names_zone) for row in orders.head(_MOST_ORDERS).to_dicts()]
    if orders.height > _MOST_ORDERS:
        parts.append(f"and {orders.height - _MOST_ORDERS} later trades (the report lists all)")
    line = f"To hedge: {'; '.join(parts)}."
    if orders["side"].n_unique() > 1:
        line += " These trades were chosen as a set: a purchase on its own can add risk."
    if not orders["is_quoted"].all():
        line += " A price marked as modelled is the simulation's mean, and no real quote."
    return line


def _order(row: dict[str, Any], names_zone: bool) -> str:
    if row["mw"] is None:
        what = f"{row['contracts']:,.6g} index futures on {row['underlying']}"
        price = f"an index of {row['price']:.4g}"
    else:
        zone = f"{row['underlying']} " if names_zone else ""
        what = f"{row['mw']:,.6g} MW of {zone}{row['profile']}"
        price = price_per_mwh(row["price"], row["currency"])
    mark = "" if row["is_quoted"] else " (modelled)"
    months = months_in_words(row["period_start"], row["period_end"])
    return f"{row['side']} {what} for {months} at {price}{mark}"


def _effect(rows: dict[str, dict[str, Any]]) -> str:
    def told(position: str, column: str) -> str:
        return money(rows[position][column], rows[position]["currency"])

    risk, tail = "cash_flow_at_risk", "expected_shortfall"
    line = (
        f"On fresh simulations, those trades take the cash flow at risk from {told(BOOK, risk)} to "
        f"{told(RECOMMENDED, risk)}, and the mean of the worst tenth (CVaR) of the cash flow still "
        f"to come from {told(BOOK, tail)} to {told(RECOMMENDED, tail)}"
    )
    line += (
        f", after costs of {told(RECOMMENDED, 'cost')}"
        if rows[RECOMMENDED]["cost"]
        else ", before any costs"
    )
    if caveat := rows[RECOMMENDED]["caveat"]:
        line += f", {caveat}"
    if rows[VOLUME_NEUTRAL]["sold_mwh"]:
        line += (
            f". Selling the expected volume instead would give {told(VOLUME_NEUTRAL, risk)} and "
            f"{told(VOLUME_NEUTRAL, tail)}"
        )
    return f"{line}."
