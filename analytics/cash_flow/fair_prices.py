"""Each subject's output at the spot price: its risk, a PPA's fair price, and a floor's price."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from analytics.cash_flow.book import Book
from analytics.cash_flow.futures import Futures
from analytics.cash_flow.risk import measures
from analytics.core.arrays import HOUR, Floats

_FLOOR_SHARES = (0, 0.5, 0.75, 1)
"""Of the baseload price, where the study names no floor."""


def subject_values(
    book: Book,
    subjects: Mapping[str, Mapping[str, float]],
    futures: Futures,
    floors: Sequence[float] = (),
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of `subject_cash_flow` and `floor_prices`, from `as_of` to the horizon's end.

    The fair fixed price is the mean revenue over the mean energy: a PPA at it is worth nothing.
    """
    hours = [(month.edges[-1] - month.edges[0]) / HOUR for month in futures.shapes]
    baseload = {zone: np.average(curve, weights=hours) for zone, curve in futures.curves.items()}
    usual = baseload.get(book.price or "", baseload[book.price_ids[0]])
    floors = sorted({float(f) for f in floors or [round(s * usual) for s in _FLOOR_SHARES]})
    assets = list(dict.fromkeys(name for members in subjects.values() for name in members))
    revenue, top_ups = _settled_assets(book, assets, futures, floors)
    energy = np.array([futures.energy_mwh[n][futures.weather_of].sum(1).mean() for n in assets])
    at_baseload = energy * [baseload[book.asset_prices[name]] for name in assets]

    rows, floor_rows = [], []
    for subject_id, members_mw in subjects.items():
        mw = np.array([members_mw.get(name, 0.0) for name in assets])
        risk = measures(revenue @ mw)
        # An asset that is not built has prices all the same.
        mix = mw if mw.any() else np.array([float(name in members_mw) for name in assets])
        earned, mwh, flat = revenue.mean(axis=0) @ mix, energy @ mix, at_baseload @ mix
        if mwh <= 0:
            continue
        rows.append(
            {
                "subject_id": subject_id,
                "energy_mwh": energy @ mw,
                "fair_price_per_mwh": earned / mwh,
                "baseload_price_per_mwh": flat / mwh,
                "capture_rate": earned / flat if flat > 0 else None,
                **{key: risk[key] for key in ("mean_cash_flow", "cash_flow_at_risk")},
            }
        )
        floor_rows += [
            {"subject_id": subject_id, "floor_per_mwh": floor, "premium_per_mwh": paid / mwh}
            for floor, paid in zip(floors, top_ups @ mix, strict=True)
        ]
    return pl.DataFrame(rows, infer_schema_length=None), pl.DataFrame(floor_rows)


def _settled_assets(
    book: Book, assets: Sequence[str], futures: Futures, floors: Sequence[float]
) -> tuple[Floats, Floats]:
    """For each MW: the revenue, paths × assets, and a floor's mean payment, floors × assets."""
    revenue, top_ups = np.zeros((futures.paths, len(assets))), np.zeros((len(floors), len(assets)))
    zones = np.array([book.asset_prices[name] for name in assets])
    for paths, _, delivery in futures.deliveries():
        for zone in dict.fromkeys(zones):
            columns, prices = np.flatnonzero(zones == zone), delivery.prices[zone]
            mwh = np.array([delivery.output_pu[assets[int(c)]] for c in columns]) * delivery.hours
            revenue[np.ix_(paths, columns)] += prices @ mwh.T
            for row, floor in enumerate(floors):
                top_ups[row, columns] += mwh @ np.maximum(floor - prices, 0).sum(axis=0)
    return revenue, top_ups / futures.paths
