"""What to trade: chosen on one sample of futures, and judged on another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.cash_flow.book import Book
from analytics.cash_flow.cvar import best_sizes
from analytics.cash_flow.exposure import (
    RECOMMENDED,
    VOLUME_NEUTRAL,
    Exposure,
    exposure_of,
    volume_neutral,
)
from analytics.cash_flow.futures import Futures
from analytics.cash_flow.price_record import months_between
from analytics.cash_flow.products import ForwardProduct, Product
from analytics.cash_flow.risk import BOOK, measures
from analytics.core.arrays import Floats
from analytics.core.calendar import add_months
from analytics.core.findings import ALL, Findings
from analytics.core.names import listed

OFF_THE_CURVE, LEFT_OUT = "product_off_curve", "product_left_out"
_OFF_SHARE = 0.1
_ORDERS = pl.Schema(
    {
        **dict.fromkeys(["product_id", "profile", "underlying", "period"], pl.String()),
        **dict.fromkeys(["period_start", "period_end"], pl.Date()),
        "side": pl.String(),
        **dict.fromkeys(["mw", "contracts", "price"], pl.Float64()),
        "is_quoted": pl.Boolean(),
        **dict.fromkeys(["energy_mwh", "cost"], pl.Float64()),
    }
)


@dataclass(frozen=True)
class Recommendation:
    orders: pl.DataFrame
    comparison: pl.DataFrame
    cash: Floats
    """Paths × months of the judging sample, with the book and the orders."""


def open_for_trade(
    products: Mapping[str, Product], months: Sequence[date], as_of: date, findings: Findings
) -> dict[str, Product]:
    """Those not yet in delivery, whose whole risk the horizon shows."""
    begun = [name for name, product in products.items() if product.start < as_of]
    beyond = [n for n, one in products.items() if n not in begun and one.months[-1] > months[-1]]
    if begun:
        message = (
            f"Delivery began before {as_of}, too late to trade {listed(begun)}. Renew `products`."
        )
        findings.note(ALL, LEFT_OUT, message)
    if beyond:
        needed = 1 + max(months_between(as_of, products[name].end) for name in beyond)
        message = (
            f"The horizon ends in {months[-1]:%B %Y}, too soon to judge {listed(beyond)}. "
            f"That takes `months: {needed}`."
        )
        findings.note(ALL, LEFT_OUT, message)
    return {name: product for name, product in products.items() if name not in begun + beyond}


def recommend(
    book: Book,
    products: Mapping[str, Product],
    choosing: Futures,
    judging: Futures,
    as_of: date,
    findings: Findings,
) -> Recommendation:
    """A product without a price trades at its mean in the judging sample."""
    judged = exposure_of(book, products, judging)
    prices = _prices(judged, findings)
    problem = exposure_of(book, products, choosing).problem(prices)
    sizes = {
        BOOK: np.zeros(len(products)),
        VOLUME_NEUTRAL: volume_neutral(judged, problem),
        RECOMMENDED: best_sizes(problem),
    }
    cash = {position: judged.cash_after(held, prices) for position, held in sizes.items()}
    comparison = pl.DataFrame(
        {
            "position": position,
            "period_start": as_of,
            "period_end": add_months(judging.months[-1], 1) - timedelta(days=1),
            "sold_mwh": float(judged.energy_mwh.sum(axis=0) @ held),
            "cost": float(problem.costs @ np.abs(held)),
            **measures(cash[position].sum(axis=1)),
        }
        for position, held in sizes.items()
    ).drop("p10_cash_flow", "p50_cash_flow")
    orders = _orders(judged, sizes[RECOMMENDED], prices)
    return Recommendation(orders, comparison, cash[RECOMMENDED])


def _prices(exposure: Exposure, findings: Findings) -> Floats:
    prices = []
    for (name, product), fair in zip(exposure.products.items(), exposure.fair_prices, strict=True):
        prices.append(price := fair if product.price is None else product.price)
        if abs(price - fair) > _OFF_SHARE * abs(fair):
            findings.note(
                ALL,
                OFF_THE_CURVE,
                f"{name} is offered at {price:,.4g}, but is worth {fair:,.4g} in the simulation. "
                "The difference counts in the cash flow, and never makes an order larger. Check "
                "its price, and `forward_curve`.",
            )
    return np.array(prices)


def _orders(exposure: Exposure, sizes: Floats, prices: Floats) -> pl.DataFrame:
    rows = []
    for column, (name, product) in enumerate(exposure.products.items()):
        if not (size := float(sizes[column])):
            continue
        if isinstance(product, ForwardProduct):
            zone = product.price_series or exposure.book.default_price
            terms = {"profile": product.profile, "underlying": zone, "mw": abs(size)}
        else:
            terms = {"profile": product.kind, "underlying": product.index, "contracts": abs(size)}
        rows.append(
            {
                "product_id": name,
                **terms,
                "period": product.period,
                "period_start": product.start,
                "period_end": product.end,
                "side": "sell" if size > 0 else "buy",
                "price": float(prices[column]),
                "is_quoted": product.price is not None,
                "energy_mwh": size * float(exposure.energy_mwh[:, column].sum()) + 0.0,
                "cost": abs(size) * float(exposure.monthly_costs[:, column].sum()),
            }
        )
    return pl.DataFrame(rows, schema=_ORDERS).sort("period_start", "period_end", "product_id")
