"""What the book and each product pay on simulated futures, and the sizes that rules give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice

import numpy as np
import polars as pl
import scipy

from analytics.cash_flow.book import Book
from analytics.cash_flow.contracts import Contract, Forward, Ppa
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
    rows: Floats
    caps: Floats
    """The limits that the book's volume sets: `rows @ sizes <= caps`."""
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
        """A column of `positions`, summed over some zones or all."""
        mwh = dict.fromkeys(self.months, 0.0)
        for row in self.positions.iter_rows(named=True):
            if zones is None or row["price_id"] in zones:
                mwh[row["month_start"]] += row[column]
        return np.array(list(mwh.values()))

    def problem(self, prices: Floats) -> HedgeProblem:
        products = list(self.products.values())
        sizes = np.array([product.sizes for product in products], dtype=float)
        most_bought, most_sold, lots = np.where(np.isnan(sizes), np.inf, sizes).T
        return HedgeProblem(
            cash=self.cash,
            payoffs=self.floating + self.units * prices,
            costs=self.monthly_costs.sum(axis=0),
            lowest=-most_bought,
            highest=most_sold,
            lots=lots,
            rows=self.rows,
            caps=self.caps,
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
    # These do not depend on the weather, so the first will do.
    months = [delivery for *_, delivery in islice(futures.deliveries(), len(futures.months))]
    pairs = [(product.sale(1, 1), product.sale(1, 0)) for product in products.values()]
    units = [[(a.payoff(one, book) - b.payoff(one, book))[0] for a, b in pairs] for one in months]
    rows, caps = _volume_limits(book, list(sales.values()), futures)
    return Exposure(
        book=book,
        products=products,
        months=futures.months,
        cash=np.sum(list(paid.values()), axis=0),
        floating=floating,
        units=np.round(units, 6),
        rows=rows,
        caps=caps,
        positions=open_positions(book, futures),
    )


def _volume_limits(
    book: Book, sales: Sequence[Contract], futures: Futures
) -> tuple[Floats, Floats]:
    """In each forward's hours, trades sell at most what is open and buy back only forwards.

    Nor does any one profile or zone buy more, which bars a spread of peak against baseload.
    """
    overlap_hours = np.zeros((len(sales), len(sales)))
    open_mwh, forward_mwh = np.zeros((2, len(sales)))
    alone, run_of = futures.shapes_alone()
    for (run,), _, delivery in alone.deliveries():
        delivers = np.array([one.delivers(delivery) & isinstance(one, Forward) for one in sales])
        weights = delivers * float((run_of == run).mean())
        overlap_hours += weights * delivery.hours @ delivers.T
        for output_mwh in book.output_mwh(book.built_mw, delivery).values():
            open_mwh += weights @ output_mwh
        for held in book.contracts.values():
            if not (isinstance(held, Ppa) and held.price is None):
                sold_mwh = sum(weights @ mwh for mwh in held.volumes_mwh(delivery, book).values())
                open_mwh -= sold_mwh
                forward_mwh += sold_mwh * isinstance(held, Forward)
    kinds = [(getattr(one, "profile", None), one.price_ids(book)) for one in sales]
    is_alike = np.array([[one == other for other in kinds] for one in kinds])
    rows = np.vstack([overlap_hours, -overlap_hours, -overlap_hours * is_alike])
    return rows, np.concatenate([open_mwh, forward_mwh, forward_mwh]).clip(0)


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
    return np.asarray(scipy.optimize.lsq_linear(terms, wanted, bounds, method="bvls").x)
