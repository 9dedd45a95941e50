"""What the book's contracts are worth at the curve, and how much of its output is still open."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta

import polars as pl

from analytics.cash_flow.book import Book
from analytics.cash_flow.contracts import Contract, Forward, Ppa
from analytics.cash_flow.futures import Futures
from analytics.cash_flow.risk import measures
from analytics.core.arrays import Floats
from analytics.core.calendar import add_months

_VALUES = ("mean_cash_flow", "p10_cash_flow", "p90_cash_flow")
_ENERGIES = ("output_mwh", "fixed_mwh", "bounded_mwh")


def contract_values(
    book: Book, futures: Futures, cash: Mapping[str, Floats], as_of: date
) -> pl.DataFrame:
    """Of each contract that has not ended, from `as_of` to the end of the horizon."""
    last_day = add_months(futures.months[-1], 1) - timedelta(days=1)
    rows = []
    for name, contract in book.contracts.items():
        if contract.end >= as_of:
            figures = measures(cash[name].sum(axis=1)) if contract.start <= last_day else {}
            values = (figures.get(column) for column in _VALUES)
            valued_to = min(contract.end, last_day)
            rows.append((name, contract.kind, *values, valued_to, contract.end > last_day))
    schema = {
        **dict.fromkeys(["part_id", "kind"], pl.String()),
        **dict.fromkeys(["value_at_curve", "p10_cash_flow", "p90_cash_flow"], pl.Float64()),
        "valued_to": pl.Date(),
        "runs_past_horizon": pl.Boolean(),
    }
    return pl.DataFrame(rows, schema=schema, orient="row")


def unquoted_part(contract: Contract, as_of: date, last_day: date) -> str | None:
    """The curve holds whole months of baseload. Words for a value that rests on more than that."""
    after = contract.end + timedelta(days=1)
    starts_within = as_of < contract.start <= last_day and contract.start.day > 1
    ends_within = as_of < after <= last_day and after.day > 1
    if starts_within or ends_within:
        return "part of a month priced by how those days fell in recent years, not by a quote"
    if isinstance(contract, Forward) and contract.profile == "peak" and contract.start <= last_day:
        return "the peak priced by its premium in recent years, not by a quote"
    return None


def open_positions(book: Book, futures: Futures) -> pl.DataFrame:
    """By price series and month, the mean output, less what is sold at a fixed price."""
    alone, run_of = futures.shapes_alone()
    mwh: dict[tuple[str, int, str], float] = defaultdict(float)
    for (run,), month, delivery in alone.deliveries():
        chance = float((run_of == run).mean())
        volumes = [("output_mwh", book.output_mwh(book.built_mw, delivery))]
        for contract in book.contracts.values():
            is_bounded = isinstance(contract, Ppa) and contract.price is None
            column = "bounded_mwh" if is_bounded else "fixed_mwh"
            volumes.append((column, contract.volumes_mwh(delivery, book)))
        for column, by_price in volumes:
            for price_id, steps_mwh in by_price.items():
                mwh[price_id, month, column] += chance * float(steps_mwh.sum())
    rows = [
        (price_id, start, *(mwh[price_id, month, column] for column in _ENERGIES))
        for price_id in book.price_ids
        for month, start in enumerate(futures.months)
    ]
    table = pl.DataFrame(rows, schema=["price_id", "month_start", *_ENERGIES], orient="row")
    return table.with_columns(open_mwh=pl.col("output_mwh") - pl.col("fixed_mwh"))
