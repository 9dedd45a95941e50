"""Settling a book. One function serves the past and the simulated future, so the past tests it."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

import numpy as np

from analytics.cash_flow.book import SPOT, Book, worth
from analytics.cash_flow.delivery import Delivery
from analytics.core.arrays import HOUR, Floats
from analytics.core.calendar import Calendar
from analytics.core.series import SeriesById, merged_times, series_edges, span, values_at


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
    hours = [np.arange(start, min(end, today), HOUR) for start, end in pairwise(months.edges)]
    edges = np.concatenate([*hours, [today]])
    for frame in series.values():
        edges = merged_times(edges, series_edges(frame))
    edges = edges[(hours[0][0] <= edges) & (edges <= today)]
    cuts = edges.searchsorted(np.minimum(months.edges, today))
    rows = {
        name: values_at(frame, edges[:-1]) if frame.height else np.full(len(edges) - 1, np.nan)
        for name, frame in series.items()
    }
    for month_start, (first, end) in zip(months.first_days, pairwise(cuts), strict=True):
        values, gaps = {}, {}
        for name, row in rows.items():
            values[name] = row[first:end]
            if (is_gap := np.isnan(values[name])).any():
                values[name], gaps[name] = np.where(is_gap, 0.0, values[name]), is_gap
        output_pu = {name: values[name] for name in outputs}
        one_path = {name: values[name][None] for name in prices}
        yield Delivery(month_start, edges[first : end + 1], calendar, output_pu, one_path, gaps)
