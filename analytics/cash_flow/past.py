"""The past, settled: each part of the book by month, with what the records lack."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.cash_flow.book import SPOT, Book
from analytics.cash_flow.contracts import Forward
from analytics.cash_flow.delivery import Delivery
from analytics.cash_flow.settlement import past_deliveries, settle
from analytics.core.arrays import Booleans
from analytics.core.calendar import Calendar
from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from analytics.core.series import SeriesById, span, usual_step_minutes

_SCHEMA = pl.Schema(
    {
        "part_id": pl.String(),
        "month_start": pl.Date(),
        "kind": pl.String(),
        "energy_mwh": pl.Float64(),
        "cash_flow": pl.Float64(),
        "hours": pl.Float64(),
        "missing_hours": pl.Float64(),
        "lacking": pl.List(pl.String()),
    }
)


def settle_past(
    book: Book,
    outputs: SeriesById,
    prices: SeriesById,
    as_of: date,
    calendar: Calendar,
    findings: Findings,
) -> pl.DataFrame:
    """The rows of `settlements`. `outputs` holds what each asset delivered, for each MW."""
    deliveries = past_deliveries(book, outputs, prices, as_of, calendar)
    rows = [row for delivery in deliveries for row in _rows(book, delivery)]
    has_begun = pl.col("cash_flow").is_not_null().cum_max().over("part_id")
    table = pl.DataFrame(rows, schema=_SCHEMA, orient="row").filter(
        has_begun | (pl.col("part_id") != SPOT)
    )
    _note_gaps(table, findings)
    _note_early_starts(book, prices, as_of, calendar, findings)
    return table.drop("lacking").with_columns(
        is_month_to_date=pl.col("month_start").dt.month_end() >= as_of,
        as_of=pl.lit(as_of),
        currency=pl.lit(book.currency),
    )


def _rows(book: Book, delivery: Delivery) -> Iterator[tuple[object, ...]]:
    cash = settle(book, delivery)

    def row(
        part_id: str, kind: str, mwh: float, in_force: Booleans, *reads: Sequence[str]
    ) -> tuple[object, ...]:
        """`reads` lists the outputs, then the prices. A step needs one of each to be known."""
        no_gap = np.zeros_like(in_force)
        is_missing, is_blank = no_gap.copy(), no_gap.copy()
        for names in filter(None, reads):
            gaps = [delivery.gaps.get(name, no_gap) for name in names]
            is_missing |= np.any(gaps, axis=0)
            is_blank |= np.all(gaps, axis=0)
        lacking = [
            name
            for names in reads
            for name in names
            if delivery.gaps.get(name, no_gap)[in_force].any()
        ]
        figures = (None, None) if is_blank[in_force].all() else (mwh, float(cash[part_id][0]))
        hours = (float(delivery.hours[steps].sum()) for steps in (in_force, in_force & is_missing))
        return (part_id, delivery.month_start, kind, *figures, *hours, lacking)

    if built := book.built_mw:
        sold_mwh = float(sum(mwh.sum() for mwh in book.output_mwh(built, delivery).values()))
        always = np.ones(len(delivery.hours), dtype=bool)
        yield row(SPOT, SPOT, sold_mwh, always, list(built), book.prices_of(built))
    for name, contract in book.contracts.items():
        if (in_force := contract.delivers(delivery)).any():
            reads = contract.output_ids(book), contract.price_ids(book)
            yield row(name, contract.kind, contract.energy_mwh(delivery, book), in_force, *reads)


def _note_gaps(table: pl.DataFrame, findings: Findings) -> None:
    gaps = table.filter(pl.col("missing_hours") > 0)
    for (part_id,), rows in gaps.group_by("part_id", maintain_order=True):
        months = (f"{month:%Y-%m}" for month in rows["month_start"].reverse())
        lacking = (name for names in rows["lacking"].to_list() for name in names)
        findings.note(
            str(part_id),
            "settlement_gaps",
            f"{'Spot revenue' if part_id == SPOT else part_id} is not fully settled in "
            f"{listed(months)}: there are gaps in "
            f"{listed(lacking)}, over {rows['missing_hours'].sum():,.6g} h. What is missing is "
            "left out. Load it or, for an asset that "
            "was not in service, set valid_from or valid_to.",
        )


def _note_early_starts(
    book: Book, prices: SeriesById, as_of: date, calendar: Calendar, findings: Findings
) -> None:
    bounds = span(prices[name] for name in book.price_ids)
    first_day = calendar.local_date(bounds[0]).replace(day=1) if bounds else as_of
    if early := [name for name, held in book.contracts.items() if held.start < first_day]:
        findings.note(
            ALL,
            "starts_before_prices",
            f"There are no prices up to {first_day - timedelta(days=1)}, so {listed(early)} cannot "
            "be settled from the start. Load the earlier prices.",
        )


def note_coarse_records(
    book: Book, outputs: SeriesById, prices: SeriesById, findings: Findings
) -> None:
    """A mean over a day hides which hours had the output, or the high prices."""

    def coarse(names: Sequence[str], series: SeriesById) -> list[str]:
        return [n for n in names if series[n].height and usual_step_minutes(series[n]) > 60]

    if assets := coarse(list(book.built_mw), outputs):
        findings.note(
            ALL,
            "coarse_output",
            f"The output of {listed(assets)} comes in steps longer than an hour, and is settled as "
            "if flat within each. That overstates the revenue of wind and solar, which produce "
            "most when prices are low. Load hourly output.",
        )
    if series := coarse(book.price_ids, prices):
        held = book.contracts.values()
        has_peak = any(isinstance(one, Forward) and one.profile == "peak" for one in held)
        findings.note(
            ALL,
            "coarse_prices",
            f"The prices of {listed(series)} come in steps longer than an hour, so every hour"
            f"{', in the peak too,' if has_peak else ''} takes its step's mean. Load hourly "
            "prices.",
        )
