"""Settling a book. One function serves the past and the simulated future, so the past tests it."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from analytics.cash_flow.book import SPOT, Book, worth
from analytics.cash_flow.delivery import Delivery
from analytics.core.arrays import HOUR, Floats, Times
from analytics.core.calendar import Calendar
from analytics.core.series import SeriesById, span, values_at


def settle(book: Book, delivery: Delivery) -> dict[str, Floats]:
    """What the spot sales and each contract pay on each path."""
    spot = np.zeros(delivery.paths)
    for price_id, energy_mwh in book.output_mwh(book.built_mw, delivery).items():
        spot += worth(delivery.prices[price_id], energy_mwh)
    payoffs = {name: contract.payoff(delivery, book) for name, contract in book.contracts.items()}
    return {SPOT: spot, **payoffs}


def past_deliveries(
    book: Book, capacity_factors: SeriesById, prices: SeriesById, as_of: date, calendar: Calendar
) -> Iterator[Delivery]:
    """Each month from the first with a price up to `as_of`, with its `gaps` marked.

    The steps are hours, split wherever a series is finer. `capacity_factors` holds the book's
    assets and indices, and other series in either mapping are left out.
    """
    outputs = {name: capacity_factors[name] for name in book.output_ids}
    prices = {name: prices[name] for name in book.price_ids}
    bounds, today = span(prices.values()), calendar.midnight(as_of)
    if bounds is None or bounds[0] >= today:
        return
    months = calendar.periods("month", bounds[0], today)
    series = {**outputs, **prices}
    stamps = [
        frame[key].to_numpy() for frame in series.values() for key in ("start_utc", "end_utc")
    ]
    for number, month_start in enumerate(months.first_days):
        edges = _edges(stamps, months.edges[number], min(months.edges[number + 1], today))
        values, gaps = {}, {}
        for name, frame in series.items():
            row = values_at(frame, edges[:-1]) if frame.height else np.full(len(edges) - 1, np.nan)
            if np.isnan(row).any():
                gaps[name] = np.isnan(row)
            values[name] = np.nan_to_num(row)
        output_pu = {name: values[name] for name in outputs}
        one_path = {name: values[name][None] for name in prices}
        yield Delivery(month_start, edges, calendar, output_pu, one_path, gaps)


def _edges(stamps: list[Times], start: np.datetime64, end: np.datetime64) -> Times:
    inside = [times[times.searchsorted(start) : times.searchsorted(end)] for times in stamps]
    return np.unique(np.concatenate([np.arange(start, end, HOUR), [end], *inside]))
