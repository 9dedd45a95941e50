"""The sentences about the book's future."""

from typing import Any

import polars as pl

from analytics.cash_flow.risk import BOOK, HORIZON, UNHEDGED
from analytics.core.subjects import AS_BUILT
from flows.steps.contract import Frames
from flows.steps.record_doubts import with_moving_ceiling
from warehouse.tables.cash_flow_risk import (
    cash_flow_risk,
    cash_flow_risk_split,
    contract_values,
    subject_cash_flow,
)
from warehouse.wording import MONEY, money, price_per_mwh

Row = dict[str, Any]


def future_headlines(tables: Frames) -> list[str]:
    """The horizon, the running year if that is another period, and the fair price of a PPA."""
    risk = tables.get(cash_flow_risk.name)
    if risk is None or risk.is_empty():
        return []
    book, unhedged = (
        risk.filter(position=position, span=HORIZON).row(0, named=True)
        for position in (BOOK, UNHEDGED)
    )
    first, last = (f"{book[key]:%B %Y}" for key in ("period_start", "period_end"))
    line = _risk(f"In {first}" if first == last else f"From {first} to {last}", book)
    if tables[contract_values.name].height:
        at_risk = money(unhedged["cash_flow_at_risk"], book["currency"])
        line += f" Without the contracts, {at_risk} would be at risk."
    if book["currency"] == MONEY:
        line += " The study names no currency, so amounts are in that of its prices."
    lines = [line + _split(tables[cash_flow_risk_split.name].filter(position=BOOK))]
    running = risk.filter(pl.col("period_start") < book["period_start"], position=BOOK, span="year")
    for row in running.to_dicts():
        lines.append(_risk(f"In {row['period_start'].year}", _briefly(row, book)))
    if (subjects := tables.get(subject_cash_flow.name)) is not None:
        for row in subjects.filter(subject_id=AS_BUILT).to_dicts():
            lines.append(_fair(_briefly(row, book), last))
    return with_moving_ceiling(lines, tables)


def _risk(period: str, row: Row) -> str:
    mean, p90, at_risk, settled = (
        money(row[key], row["currency"])
        for key in ("mean_cash_flow", "p90_cash_flow", "cash_flow_at_risk", "settled_cash_flow")
    )
    line = f"{period}, the expected cash flow is {mean}"
    if row["settled_cash_flow"]:
        line += f", of which {settled} is settled"
    line += f"; the P90 is {p90}, so {at_risk} is at risk{_caveat(row)}"
    if row["missing_hours"]:
        line += f"; {row['missing_hours']:,.6g} h that have passed lack data and are left out"
    return f"{line}."


def _split(split: pl.DataFrame) -> str:
    rows = split.drop_nulls("risk_share").sort("risk_share", descending=True).to_dicts()
    shares = ", ".join(f"{row['source']} {row['risk_share']:z.0%}" for row in rows)
    return f" The book's risk divides into {shares}." if rows else ""


def _fair(row: Row, last_month: str) -> str:
    fair, baseload = (
        price_per_mwh(row[key], row["currency"])
        for key in ("fair_price_per_mwh", "baseload_price_per_mwh")
    )
    return (
        f"The fair fixed price of a PPA on all output up to the end of {last_month} is "
        f"{fair}, against {baseload} for baseload{_caveat(row)}."
    )


def _briefly(row: Row, first: Row) -> Row:
    """A list of caveats that the first sentence gave is not repeated in full."""
    leading, _, rest = (row["caveat"] or "").partition(", and with ")
    if rest and row["caveat"] == first["caveat"]:
        return row | {"caveat": f"{leading}, and the other caveats above"}
    return row


def _caveat(row: Row) -> str:
    return f", {row['caveat']}" if row["caveat"] else ""
