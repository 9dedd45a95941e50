"""The forward curve by month, and what a sentence about future cash flow must say of it."""

from datetime import date

import polars as pl

from analytics.cash_flow.book import Book
from analytics.cash_flow.curve import curve_rows
from analytics.core.calendar import add_months
from analytics.core.findings import ALL, Findings, NoAnswerError
from flows.steps.cash_flow_book import CashFlowRequest
from flows.steps.contract import Frames, Inputs
from warehouse.tables.cash_flow_curves import forward_curves

_CAVEATS = {
    "no_forward_curve": "recent prices standing in for a forward curve",
    "curve_old": "a forward curve that seems old",
    "curve_contradiction": "quotes that contradict each other",
    "curve_starts_late": "recent prices standing in for the first month's quote",
}


def add_curves(known: Inputs[CashFlowRequest], book: Book, as_of: date, findings: Findings) -> None:
    settings = known.settings.cash_flow
    months = [add_months(as_of, later) for later in range(settings.months or 1)]
    try:
        rows = curve_rows(
            settings.forward_curve,
            known.series,
            book.price_ids,
            months,
            as_of,
            known.calendar,
            findings,
            book.price,
        )
    except NoAnswerError as error:
        findings.note(ALL, error.code, error.message)
    else:
        findings.tables[forward_curves.name] = rows.with_columns(currency=pl.lit(book.currency))


def curve_caveat(tables: Frames) -> str:
    """A clause to end a sentence with, such as ", with a forward curve that seems old", or none."""
    codes = set(tables["notes"]["code"])
    caveats = [words for code, words in _CAVEATS.items() if code in codes]
    return f", with {' and '.join(caveats)}" if caveats else ""
