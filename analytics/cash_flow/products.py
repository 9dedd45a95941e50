"""The products that can be traded. Each turns into a contract once it has a size and a price."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    model_validator,
)

from analytics.cash_flow.book import Book
from analytics.cash_flow.contracts import Forward, Hour, IndexFuture, Weekday
from analytics.cash_flow.quotes import (
    ForwardCurve,
    Quote,
    curves_by_price,
    quoted_months,
    shortest_first,
)
from analytics.core.calendar import add_months
from analytics.core.settings import AS_LIST, Settings

_SMALL_PLANT_MW = 50
"""Below this, lots of 1 MW are too coarse to hedge with."""

Size = Annotated[float, Field(ge=0)]


def _a_period(text: str) -> str:
    quoted_months(text)
    return text


class Tradable(Settings):
    period: Annotated[str, BeforeValidator(str), AfterValidator(_a_period)]
    """The month, quarter or year of delivery: 2025-01, 2025-Q2 or 2025."""

    @property
    def months(self) -> tuple[date, ...]:
        return quoted_months(self.period)

    @property
    def start(self) -> date:
        return self.months[0]

    @property
    def end(self) -> date:
        return add_months(self.months[-1], 1) - timedelta(days=1)


class ForwardProduct(Tradable):
    kind: Literal["forward"] = "forward"
    """A fixed number of MW at a fixed price."""
    profile: Literal["baseload", "peak"] = "baseload"
    """baseload delivers in every hour, and peak in the peak hours."""
    price_series: str | None = None
    """The prices of its zone. Default: `cash_flow.price`, or those of all assets."""
    price: float | None = None
    """The quote for each MWh. By default, its worth at the forward curve."""
    cost_per_mwh: Size = 0
    """Fees, and half the spread between bid and offer."""
    max_sell_mw: Size | None = None
    """The most that may be sold."""
    max_buy_mw: Size | None = None
    """The most that may be bought. 0 allows only sales."""
    lot_mw: Size = 1
    """Orders are whole multiples of this. 0 allows any size."""
    peak_hours: tuple[Hour, Hour] = (8, 20)
    """The local hours at which the peak starts and ends."""
    peak_days: Annotated[tuple[Weekday, ...], Field(min_length=1), AS_LIST] = (1, 2, 3, 4, 5)
    """The weekdays that have a peak. Monday is 1."""

    @property
    def sizes(self) -> tuple[float | None, float | None, float]:
        """The most to buy, the most to sell, and the lot."""
        return self.max_buy_mw, self.max_sell_mw, self.lot_mw

    def sale(self, size: float, price: float) -> Forward:
        terms = self.model_dump(include={"profile", "price_series", "peak_hours", "peak_days"})
        return Forward(start=self.start, end=self.end, mw=size, price=price, **terms)

    @model_validator(mode="after")
    def _is_a_contract(self) -> Self:
        _check_terms(self)
        return self


class IndexProduct(Tradable):
    kind: Literal["index_future"] = "index_future"
    """Pays its buyer tick × (the month's mean index - price) in each month."""
    index: str
    """A series of capacity factors, or an asset or portfolio whose output stands for one."""
    price: float | None = None
    """The quoted index level, from 0 to 1. By default, the mean of the simulation."""
    tick: float = Field(default=100.0, gt=0)
    """What one contract pays when the month's mean index is higher by 1."""
    cost_per_contract: Size = 0
    """The cost of trading one, for each month of its period."""
    max_sell_contracts: Size | None = None
    """The most that may be sold."""
    max_buy_contracts: Size | None = None
    """The most that may be bought. 0 allows only sales."""
    lot_contracts: Size = 1
    """Orders are whole multiples of this. 0 allows any size."""

    @property
    def sizes(self) -> tuple[float | None, float | None, float]:
        """The most to buy, the most to sell, and the lot."""
        return self.max_buy_contracts, self.max_sell_contracts, self.lot_contracts

    def sale(self, size: float, price: float) -> IndexFuture:
        terms = self.model_dump(include={"index", "tick"})
        return IndexFuture(start=self.start, end=self.end, contracts=-size, price=price, **terms)

    @model_validator(mode="after")
    def _is_a_contract(self) -> Self:
        _check_terms(self)
        return self


Product = ForwardProduct | IndexProduct


def _check_terms(product: Product) -> None:
    try:
        product.sale(1, product.price or 0)
    except ValidationError as error:
        raise error.errors()[0]["ctx"]["error"] from None
    most_bought, most_sold, lot = product.sizes
    if most_bought is not None and most_sold is not None and 0 < max(most_bought, most_sold) < lot:
        raise ValueError(f"its limits allow less than one lot of {lot:g}. Give a smaller lot.")


def _kind(value: object) -> str:
    if isinstance(value, dict):
        return str(value.get("kind", "index_future" if "index" in value else "forward"))
    return getattr(value, "kind", "forward")


Products = dict[
    str,
    Annotated[
        Annotated[ForwardProduct, Tag("forward")] | Annotated[IndexProduct, Tag("index_future")],
        Discriminator(
            _kind,
            custom_error_type="product_kind",
            custom_error_message="a product's kind is forward or index_future",
        ),
    ],
]


def with_products(book: Book, products: Mapping[str, Product] | None) -> Book:
    """The book with none of each product, so that it names the series that those settle on."""
    empty = {f"products.{name}": product.sale(0, 0) for name, product in (products or {}).items()}
    return replace(book, contracts={**book.contracts, **empty})


def offered_products(
    book: Book,
    given: Mapping[str, Product] | None,
    forward_curve: ForwardCurve | None,
    months: Sequence[date],
    as_of: date,
) -> dict[str, Product]:
    """Baseload without a price takes the curve's quote for its period, if there is one."""
    if given is None:
        return _default_products(book, forward_curve, months, as_of)
    offered = dict(given)
    for name, one in given.items():
        if isinstance(one, ForwardProduct) and one.profile == "baseload" and one.price is None:
            quotes = _zone_quotes(book, forward_curve, one.price_series or book.default_price)
            price = next((quote.price for quote in quotes if quote.months == one.months), None)
            offered[name] = one.model_copy(update={"price": price})
    return offered


def _default_products(
    book: Book, forward_curve: ForwardCurve | None, months: Sequence[date], as_of: date
) -> dict[str, Product]:
    """Baseload in each quoted period that lies wholly ahead, within the horizon.

    The months that those leave out are offered with no price, as quarters where they fill one.
    """
    ahead = {month for month in months if month >= as_of}
    lot_mw = 1 if sum(book.built_mw.values()) >= _SMALL_PLANT_MW else 0.1
    products: dict[str, Product] = {}
    for zone in book.price_ids:
        quotes = _zone_quotes(book, forward_curve, zone)
        prices: dict[str, float | None] = {
            quote.name: quote.price for quote in quotes if ahead.issuperset(quote.months)
        }
        unquoted = ahead.difference(*map(quoted_months, prices))
        for month in sorted(unquoted):
            quarter = f"{month.year}-Q{(month.month + 2) // 3}"
            is_whole = unquoted.issuperset(quoted_months(quarter))
            prices[quarter if is_whole else f"{month:%Y-%m}"] = None
        for period, price in prices.items():
            name = f"baseload {period}" if len(book.price_ids) == 1 else f"{zone} baseload {period}"
            products[name] = ForwardProduct(
                period=period, price_series=zone, price=price, lot_mw=lot_mw
            )
    return products


def _zone_quotes(book: Book, forward_curve: ForwardCurve | None, zone: str) -> list[Quote]:
    curves = curves_by_price(forward_curve)
    is_default = zone == book.price or book.price_ids == [zone]
    curve = curves.get(zone, curves.get(None) if is_default else None)
    return shortest_first(curve) if isinstance(curve, dict) else []
