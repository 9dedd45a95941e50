"""A large book on simulated futures, beside settling each path hour by hour in pandas.

Our time covers the simulation and the settlement of every path. The peer is handed some of those
paths, and its time for settling them is scaled up.
"""

from dataclasses import replace
from datetime import date

import numpy as np

from benchmarks.harness import measure, report

ASSETS, CONTRACTS, PATHS, PEER_PATHS = 50, 200, 5000, 20
AS_OF, TIMEZONE, ZONES = date(2025, 1, 1), "Europe/Copenhagen", ("west", "east")
TERMS = [(date(2025, 1, 1), date(2025, 12, 31)), (date(2025, 4, 1), date(2027, 3, 31))]


def study():
    """Ten hourly years, and a book of 50 each of PPAs, collars, baseload and peak forwards."""
    from analytics.cash_flow.book import Book
    from analytics.cash_flow.contracts import Forward, Ppa
    from analytics.core.series import regular_series

    random, days = np.random.default_rng(1), 3653

    def weather():
        return np.repeat(random.normal(size=days), 24) + 0.3 * random.normal(size=24 * days)

    def series(values):
        return regular_series(values, "2014-12-31T23:00")

    wind, names = weather(), [f"farm_{number}" for number in range(ASSETS)]
    factors = {name: series(1 / (1 + np.exp(0.8 - wind - 0.5 * weather()))) for name in names}
    level = np.repeat(60 * np.exp(0.02 * random.normal(size=days).cumsum()), 24)
    prices = {zone: series(level * (1 - 0.3 * wind + 0.2 * weather())) for zone in ZONES}
    zones = {name: ZONES[number % 2] for number, name in enumerate(names)}
    contracts = {}
    for number, name in enumerate(names):
        start, end = TERMS[number % 3 == 0]
        term = {"start": start, "end": end}
        forward = {"mw": 1, "price": 70, "price_series": zones[name], **term}
        contracts[f"ppa_{number}"] = Ppa(subject=name, share=0.4, price=55 + number / 5, **term)
        contracts[f"collar_{number}"] = Ppa(subject=name, share=0.2, floor=number, cap=120, **term)
        contracts[f"base_{number}"] = Forward(**forward)
        contracts[f"peak_{number}"] = Forward(profile="peak", **forward)
    return Book({name: {name: 20.0} for name in names}, zones, contracts), factors, prices


def futures_of(book, factors, prices):
    from analytics.cash_flow import CashFlowSettings
    from analytics.cash_flow.futures import simulate
    from analytics.core import Calendar, Findings

    curve = {zone: {"2025": 70} for zone in ZONES}
    settings = CashFlowSettings(months=12, paths=PATHS, forward_curve=curve)
    return simulate(book, factors, prices, settings, AS_OF, Calendar(TIMEZONE), 1, Findings())


def tailrace():
    from threadpoolctl import threadpool_limits

    from analytics.cash_flow.futures import settle_futures

    threadpool_limits(1)  # as in a refresh
    book, factors, prices = study()

    def work():
        cash = settle_futures(book, futures_of(book, factors, prices))
        return np.array([paid[:PEER_PATHS] for paid in cash.values()])

    return work


def hourly_paths(futures):
    import pandas as pd

    months = [[] for _ in range(PEER_PATHS)]
    for paths, _, delivery in futures.deliveries():
        for row in np.flatnonzero(paths < PEER_PATHS):
            prices = {zone: values[row] for zone, values in delivery.prices.items()}
            index = pd.DatetimeIndex(delivery.edges[:-1], tz="UTC").tz_convert(TIMEZONE)
            months[paths[row]].append(pd.DataFrame({**delivery.output_pu, **prices}, index=index))
    return [pd.concat(frames) for frames in months]


def pandas_by_path():
    import pandas as pd

    book, factors, prices = study()
    paths = hourly_paths(futures_of(book, factors, prices))
    clock, zones = paths[0].index, book.asset_prices
    month, day = clock.month, clock.tz_localize(None).normalize()
    is_peak = (clock.dayofweek < 5) & (clock.hour >= 8) & (clock.hour < 20)
    in_force = {
        name: (day >= pd.Timestamp(held.start)) & (day <= pd.Timestamp(held.end))
        for name, held in book.contracts.items()
    }

    def settled(hours):
        cash = {"spot": sum(mw * hours[n] * hours[zones[n]] for n, mw in book.built_mw.items())}
        for name, held in book.contracts.items():
            if held.kind == "ppa":
                price = hours[zones[held.subject]]
                earned = price.clip(held.floor, held.cap) if held.price is None else held.price
                mwh = held.share * book.subjects[held.subject][held.subject] * hours[held.subject]
                cash[name] = mwh * (earned - price) * in_force[name]
            else:
                delivers = in_force[name] & (is_peak | (held.profile == "baseload"))
                cash[name] = held.mw * (held.price - hours[held.price_series]) * delivers
        return pd.DataFrame(cash).groupby(month).sum().to_numpy().T

    return lambda: np.stack([settled(hours) for hours in paths], axis=1)


def main() -> None:
    ours, peer = measure(tailrace), measure(pandas_by_path)
    np.testing.assert_allclose(ours.answer, peer.answer, rtol=0, atol=0.005)
    title = f"{ASSETS} assets, {CONTRACTS} contracts, {PATHS:,} paths over 12 hourly months"
    scaled = replace(peer, seconds=peer.seconds * PATHS / PEER_PATHS)
    report(title, ours, scaled, f"pandas, {PEER_PATHS} paths scaled", 20, 1500)


if __name__ == "__main__":
    main()
