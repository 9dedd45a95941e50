"""What the book and each product pay on simulated futures, and the sizes that rules give."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice

import numpy as np
import polars as pl
from scipy.optimize import lsq_linear

from analytics.cash_flow.book import Book
from analytics.cash_flow.contracts import Forward
from analytics.cash_flow.cvar import HedgeProblem, in_lots
from analytics.cash_flow.futures import Futures, settle_futures
from analytics.cash_flow.products import ForwardProduct, Product
from analytics.cash_flow.values import open_positions
from analytics.core.arrays import Floats

VOLUME_NEUTRAL, RECOMMENDED = "volume_neutral", "recommended"
_RIDGE = 1e-4


@dataclass(frozen=True)
class Exposure:
    book: Book
    products: Mapping[str, Product]
    months: list[date]
    cash: Floats
    """The book's, paths × months."""
    floating: Floats
    """Paths × months × products: what a sale of one unit pays at a price of 0."""
    units: Floats
    """Months × products: what it pays more for each 1 of price. For a forward, its MWh."""
    forward_mwh: Floats
    """What the book's forwards sell in each month."""
    positions: pl.DataFrame
    """The rows of `open_positions`."""

    @property
    def fair_prices(self) -> Floats:
        """At which each product is worth nothing."""
        return np.asarray(-self.floating.mean(axis=0).sum(axis=0) / self.units.sum(axis=0))

    @property
    def energy_mwh(self) -> Floats:
        """Months × products, for each unit sold."""
        return self.units * [isinstance(one, ForwardProduct) for one in self.products.values()]

    def monthly_mwh(self, column: str, zones: list[str] | None = None) -> Floats:
        rows = self.positions.filter(pl.col("price_id").is_in(zones or self.book.price_ids))
        return np.array([rows.filter(month_start=month)[column].sum() for month in self.months])

    def problem(self, prices: Floats) -> HedgeProblem:
        """In a product's period, trades sell at most what is open, and buy back only forwards."""
        products = list(self.products.values())
        sizes = np.array([product.sizes for product in products], dtype=float)
        most_bought, most_sold, lots = np.where(np.isnan(sizes), np.inf, sizes).T
        periods = np.unique(self.units.T > 0, axis=0).astype(float)
        rows = periods @ self.energy_mwh
        caps = [periods @ self.monthly_mwh("open_mwh"), periods @ self.forward_mwh]
        return HedgeProblem(
            cash=self.cash,
            payoffs=self.floating + self.units * prices,
            costs=self.monthly_costs.sum(axis=0),
            lowest=-most_bought,
            highest=most_sold,
            lots=lots,
            rows=np.vstack([rows, -rows]),
            caps=np.concatenate(caps).clip(0),
        )

    @property
    def monthly_costs(self) -> Floats:
        """Months × products, for each unit bought or sold."""
        costs = [
            one.cost_per_mwh
            if isinstance(one, ForwardProduct)
            else one.cost_per_contract / one.tick
            for one in self.products.values()
        ]
        return np.asarray(self.units * costs)

    def cash_after(self, sizes: Floats, prices: Floats) -> Floats:
        """Paths × months. A trade's cost is spread over its delivery."""
        fixed = (self.units * prices) @ sizes - self.monthly_costs @ np.abs(sizes)
        return np.asarray(self.cash + self.floating @ sizes + fixed)


def exposure_of(book: Book, products: Mapping[str, Product], futures: Futures) -> Exposure:
    """Each product must lie wholly within the futures' unknown time."""
    sales = {f"products.{name}": product.sale(1, 0) for name, product in products.items()}
    paid = settle_futures(replace(book, contracts={**book.contracts, **sales}), futures)
    floating = np.stack([paid.pop(name) for name in sales], axis=-1)
    # Neither of these depends on the weather, so the first will do.
    months = [delivery for *_, delivery in islice(futures.deliveries(), len(futures.months))]
    pairs = [(product.sale(1, 1), product.sale(1, 0)) for product in products.values()]
    units = [[(a.payoff(one, book) - b.payoff(one, book))[0] for a, b in pairs] for one in months]
    forwards = [held for held in book.contracts.values() if isinstance(held, Forward)]
    forward_mwh = [sum(held.energy_mwh(one, book) for held in forwards) for one in months]
    return Exposure(
        book=book,
        products=products,
        months=futures.months,
        cash=np.sum(list(paid.values()), axis=0),
        floating=floating,
        units=np.round(units, 6),
        forward_mwh=np.array(forward_mwh, dtype=float),
        positions=open_positions(book, futures),
    )


def volume_neutral(exposure: Exposure, problem: HedgeProblem) -> Floats:
    """The usual rule: sell each zone's open volume as baseload, as closely as the products allow.

    Peak serves in a zone without baseload. A zone with neither joins the first that has one.
    """
    forwards: dict[str, dict[str, list[int]]] = {}
    for column, product in enumerate(exposure.products.values()):
        if isinstance(product, ForwardProduct) and problem.lowest[column] < problem.highest[column]:
            zone = product.price_series or exposure.book.default_price
            forwards.setdefault(zone, {}).setdefault(product.profile, []).append(column)
    elsewhere = [zone for zone in exposure.book.price_ids if zone not in forwards]
    sizes = np.zeros(len(exposure.products))
    for number, (zone, by_profile) in enumerate(forwards.items()):
        columns = by_profile.get("baseload") or by_profile["peak"]
        open_mwh = exposure.monthly_mwh("open_mwh", [zone, *(elsewhere if number == 0 else [])])
        bounds = problem.lowest[columns], problem.highest[columns]
        sizes[columns] = _matching(exposure.units[:, columns], open_mwh, bounds)
    return in_lots(sizes, problem)


def _matching(units_mwh: Floats, wanted_mwh: Floats, bounds: tuple[Floats, Floats]) -> Floats:
    """Least squares in MW, weighted by hours. A faint ridge decides among overlapping products."""
    weights = 1 / np.sqrt(np.maximum(units_mwh.max(axis=1), 1))
    terms = np.vstack([units_mwh * weights[:, None], _RIDGE * np.eye(units_mwh.shape[1])])
    wanted = np.concatenate([wanted_mwh * weights, np.zeros(units_mwh.shape[1])])
    return np.asarray(lsq_linear(terms, wanted, bounds, method="bvls").x)
