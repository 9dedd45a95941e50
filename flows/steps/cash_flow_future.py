"""The simulated part of the `cash_flow` step."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import polars as pl

from analytics.cash_flow.book import SPOT, Book
from analytics.cash_flow.delivered import in_service
from analytics.cash_flow.fair_prices import subject_values
from analytics.cash_flow.future_notes import (
    CAPTURE_FALLING,
    LEFT_OUT,
    SHAPE_UNMATCHED,
    SPREAD_ASSUMED,
)
from analytics.cash_flow.futures import Futures, settle_futures, simulate
from analytics.cash_flow.risk import UNHEDGED, positions, risk_rows
from analytics.cash_flow.risk_split import risk_split
from analytics.cash_flow.values import contract_values, open_positions, unquoted_part
from analytics.core.arrays import Floats
from analytics.core.calendar import add_months
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.outlook.outputs import Output, asset_output
from analytics.outlook.stand_ins import STOOD_IN
from flows.scenarios.closures import last_day
from flows.steps.cash_flow_book import CashFlowRequest
from flows.steps.cash_flow_curves import curve_caveat
from flows.steps.contract import Inputs
from flows.steps.record_doubts import note_moving_ceiling
from warehouse.tables import cash_flow_risk as tables
from warehouse.tables.cash_flow import settlements

_RETIRES = "output_ends"
_ABOUT_ASSETS = {
    _RETIRES: "no output from {} after its last day",
    LEFT_OUT: "some output of {} left out for lack of a record",
    SPREAD_ASSUMED: "an assumed spread of volume for {}",
    SHAPE_UNMATCHED: "a capture rate for {} that is likely too high",
    CAPTURE_FALLING: "spot revenue from {} likely overstated, as capture rates are falling",
    STOOD_IN: "another asset's years standing in for {}",
}
_ABOUT_ALL = {
    "coarse_output": "output that is not hourly (which tends to overstate revenue)",
    "coarse_prices": "prices that are not hourly",
}


@dataclass(frozen=True)
class Simulated:
    futures: Futures
    cash: Mapping[str, Floats]
    """By part of the book, paths × months."""


def add_future(
    known: Inputs[CashFlowRequest], book: Book, as_of: date, findings: Findings
) -> Simulated | None:
    """The past must be settled first. None, with a note, where there can be no simulation."""
    try:
        futures = futures_of(known, book, as_of, findings)
    except NoAnswerError as error:
        findings.note(ALL, error.code, error.message)
        return None
    note_moving_ceiling(known, findings)
    for name, plant in known.settings.today.plants.items():
        if (day := last_day(plant)) and day < add_months(futures.months[-1], 1) - timedelta(1):
            message = f"{name} earns nothing after its last day, {day}."
            findings.note(name, _RETIRES, message, "info")
    cash, past = settle_futures(book, futures), findings[settlements.name]
    risks = [
        risk_rows(
            name, paid, futures.months, past.filter(part_id=SPOT) if name == UNHEDGED else past
        )
        for name, paid in positions(cash).items()
    ]
    for table, rows in (
        (tables.cash_flow_risk, pl.concat(risks)),
        (tables.cash_flow_risk_split, risk_split(book, futures, cash)),
        (tables.contract_values, contract_values(book, futures, cash, as_of)),
        (tables.open_positions, open_positions(book, futures)),
    ):
        findings.tables[table.name] = labelled(rows, book, as_of, findings)
    _mark_unquoted(book, futures, as_of, findings)
    _add_subjects(known, book, futures, as_of, findings)
    return Simulated(futures, cash)


def futures_of(
    known: Inputs[CashFlowRequest],
    book: Book,
    as_of: date,
    findings: Findings,
    sample: str = "judge",
    price_ids: Sequence[str] = (),
) -> Futures:
    """Raises `NoAnswerError`. `as_of` may be earlier than the day at which `known` is cut."""
    request, calendar = known.settings, known.calendar
    outputs = {name: Output(factors) for name, factors in known.capacity_factors.items()}
    for name, plant in request.today.plants.items():
        factors = known.capacity_factors[name]
        output = asset_output(plant, factors, known.series, calendar, request.persistence)
        days, shares = in_service(plant, dict(output.in_service))
        outputs[name] = replace(output, in_service=dict(zip(days, shares, strict=True)))
    settings, series, seed = request.cash_flow, known.series, known.seed
    return simulate(
        book, outputs, series, settings, as_of, calendar, seed, findings, sample, price_ids
    )


def labelled(rows: pl.DataFrame, book: Book, as_of: date, findings: Findings) -> pl.DataFrame:
    """With the columns that every table of the book's future has."""
    caveat = pl.lit(_caveat(findings.notes, book.output_ids), pl.String)
    return rows.with_columns(as_of=as_of, currency=pl.lit(book.currency), caveat=caveat)


def _caveat(notes: pl.DataFrame, asset_ids: Collection[str]) -> str | None:
    """Words that follow a figure, such as "with a forward curve that seems old"."""
    clauses = [curve_caveat({"notes": notes}).removeprefix(", with ")]
    clauses += [words for code, words in _ABOUT_ALL.items() if code in notes["code"]]
    for code, words in _ABOUT_ASSETS.items():
        if names := [name for name in notes.filter(code=code)["subject_id"] if name in asset_ids]:
            clauses.append(words.format(listed(names)))
    return f"with {', and with '.join(filter(None, clauses))}" if any(clauses) else None


def _mark_unquoted(book: Book, futures: Futures, as_of: date, findings: Findings) -> None:
    last_day = add_months(futures.months[-1], 1) - timedelta(1)
    rows, caveats = findings[tables.contract_values.name], []
    for name, caveat in rows.select("part_id", "caveat").rows():
        if words := unquoted_part(book.contracts[name], as_of, last_day):
            caveats.append(f"{caveat}, and with {words}" if caveat else f"with {words}")
        else:
            caveats.append(caveat)
    findings.tables[tables.contract_values.name] = rows.with_columns(
        caveat=pl.Series(caveats, dtype=pl.String)
    )


def _add_subjects(
    known: Inputs[CashFlowRequest], book: Book, futures: Futures, as_of: date, findings: Findings
) -> None:
    """Candidates may sell at prices that the book does not, which must not disturb its figures."""
    zones = sorted(set(book.asset_prices.values()))
    wider, notes = Findings(), findings.notes
    if set(zones) - set(futures.curves):
        try:
            futures = futures_of(known, book, as_of, wider, price_ids=zones)
        except NoAnswerError as error:
            message = f"Some candidates have no cash flow. {error.message}"
            findings.note(ALL, "candidates_unpriced", message, "info")
    subjects = {
        subject_id: members
        for subject_id, members in book.subjects.items()
        if all(book.asset_prices.get(name) in futures.curves for name in members)
    }
    caveats = {}
    for subject_id, members in subjects.items():
        is_elsewhere = set(book.prices_of(members)) - set(book.price_ids)
        caveats[subject_id] = _caveat(
            pl.concat([notes, wider.notes]) if is_elsewhere else notes, members
        )
    values = subject_values(book, subjects, futures, known.settings.cash_flow.floors)
    for table, rows in zip((tables.subject_cash_flow, tables.floor_prices), values, strict=True):
        if rows.height:
            caveat = pl.col("subject_id").replace_strict(caveats, return_dtype=pl.String)
            labels = labelled(rows, book, as_of, findings)
            findings.tables[table.name] = labels.with_columns(caveat=caveat)
