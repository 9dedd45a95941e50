"""The kinds of contract. Each is a swap on top of selling all output at the spot price.

A new kind is a class here, and a member of `AnyContract`.
"""

from abc import abstractmethod
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from analytics.cash_flow.book import SPOT, Book, worth
from analytics.cash_flow.delivery import Delivery
from analytics.core.arrays import Booleans, Floats
from analytics.core.settings import AS_LIST, Settings
from analytics.core.subjects import AS_BUILT
from analytics.power.settings import Day

Hour = Annotated[int, Field(ge=0, le=24)]
Weekday = Annotated[int, Field(ge=1, le=7)]


SPOT_IS_TAKEN = f"{SPOT} names the sales at the spot price, so no contract can. Rename it."


def _currency_code(text: str) -> str:
    return {"€": "EUR", "£": "GBP"}.get(text, text.upper())


class Contract(Settings):
    kind: str
    start: Day
    """The first local day of delivery."""
    end: Day
    """The last local day of delivery."""
    currency: Annotated[str, AfterValidator(_currency_code)] | None = None
    """The currency of its prices, which must be the book's. Nothing is converted."""

    @abstractmethod
    def payoff(self, delivery: Delivery, book: Book) -> Floats:
        """What it pays the producer on each path."""

    def volumes_mwh(self, delivery: Delivery, book: Book) -> dict[str, Floats]:
        """The energy that it sells in each step, by the price series that it settles against."""
        return {}

    def energy_mwh(self, delivery: Delivery, book: Book) -> float:
        """The energy that it sells. A purchase is negative."""
        return float(sum(mwh.sum() for mwh in self.volumes_mwh(delivery, book).values()))

    def delivers(self, delivery: Delivery) -> Booleans:
        """The steps in which it is in force."""
        return delivery.on_days(self.start, self.end)

    def price_ids(self, book: Book) -> list[str]:
        """The price series that it reads."""
        return []

    def output_ids(self, book: Book) -> list[str]:
        """The assets, or the series of an index, that it reads."""
        return []

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end < self.start:
            raise ValueError(
                f"it ends on {self.end}, before it starts on {self.start}. Correct start or end."
            )
        return self


class Ppa(Contract):
    kind: Literal["ppa"] = "ppa"
    """A power purchase agreement, or a contract for difference, on output as it is produced."""
    subject: str = AS_BUILT
    """The asset or portfolio whose output it buys."""
    share: float = 1.0
    """The share of that output, above 0 and up to 1."""
    price: float | None = None
    """The fixed price of each MWh."""
    floor: float | None = None
    """In place of a fixed price, the least that each MWh earns."""
    cap: float | None = None
    """In place of a fixed price, the most that each MWh earns."""
    negative_prices: Literal["settled", "suspended"] = "settled"
    """With suspended, it pays nothing while the spot price is below 0."""

    def payoff(self, delivery: Delivery, book: Book) -> Floats:
        total = np.zeros(delivery.paths)
        for price_id, energy_mwh in self.volumes_mwh(delivery, book).items():
            prices = delivery.prices[price_id]
            if self.price is not None and self.negative_prices == "settled":
                total += self.price * energy_mwh.sum() - worth(prices, energy_mwh)
            else:
                total += worth(self._top_up(prices), energy_mwh)
        return total

    def _top_up(self, prices: Floats) -> Floats:
        bounds = (self.floor, self.cap) if self.price is None else (self.price, self.price)
        top_up: Floats = np.clip(prices, *bounds)
        top_up -= prices
        if self.negative_prices == "suspended":
            top_up *= prices >= 0
        return top_up

    def volumes_mwh(self, delivery: Delivery, book: Book) -> dict[str, Floats]:
        share = self.share * self.delivers(delivery)
        if not share.any():
            return {}
        output_mwh = book.output_mwh(book.subjects[self.subject], delivery)
        return {price_id: share * mwh for price_id, mwh in output_mwh.items()}

    def price_ids(self, book: Book) -> list[str]:
        return book.prices_of(book.subjects[self.subject])

    def output_ids(self, book: Book) -> list[str]:
        return list(book.subjects[self.subject])

    @model_validator(mode="after")
    def _terms_fit(self) -> Self:
        if not 0 < self.share <= 1:
            raise ValueError(
                f"share is {self.share:g}, and a PPA takes more than none and at most all of the "
                "output. Write 40% as 0.4."
            )
        is_bounded = self.floor is not None or self.cap is not None
        if self.price is None and not is_bounded:
            raise ValueError("a PPA needs a price, or else a floor or a cap. Add one.")
        if self.price is not None and is_bounded:
            raise ValueError("a fixed price leaves a floor or a cap nothing to do. Keep one.")
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise ValueError(f"the floor of {self.floor:g} is above the cap. Swap them.")
        return self


class Forward(Contract):
    kind: Literal["forward"] = "forward"
    """A fixed number of MW at a fixed price."""
    profile: Literal["baseload", "peak"] = "baseload"
    """baseload delivers in every hour, and peak in the peak hours."""
    mw: float
    """Positive for a sale, and negative for a purchase."""
    price: float
    """The fixed price of each MWh."""
    price_series: str | None = None
    """The prices that it settles against. Default: `cash_flow.price`, or those of all assets."""
    peak_hours: tuple[Hour, Hour] = (8, 20)
    """The local hours at which the peak starts and ends."""
    peak_days: Annotated[tuple[Weekday, ...], Field(min_length=1), AS_LIST] = (1, 2, 3, 4, 5)
    """The weekdays that have a peak. Monday is 1."""

    def payoff(self, delivery: Delivery, book: Book) -> Floats:
        total = np.zeros(delivery.paths)
        for price_id, energy_mwh in self.volumes_mwh(delivery, book).items():
            total += self.price * energy_mwh.sum() - worth(delivery.prices[price_id], energy_mwh)
        return total

    def volumes_mwh(self, delivery: Delivery, book: Book) -> dict[str, Floats]:
        hours = delivery.hours * self.delivers(delivery)
        if not hours.any():
            return {}
        return {name: delivery.where_known(name, self.mw * hours) for name in self.price_ids(book)}

    def delivers(self, delivery: Delivery) -> Booleans:
        in_force = super().delivers(delivery)
        if self.profile == "peak" and in_force.any():
            (weekday, hour), (first, last) = delivery.clock, self.peak_hours
            in_force &= np.isin(weekday, self.peak_days) & (first <= hour) & (hour < last)
        return in_force

    def price_ids(self, book: Book) -> list[str]:
        return [self.price_series or book.default_price]

    @model_validator(mode="after")
    def _peak_fits(self) -> Self:
        if self.peak_hours[0] >= self.peak_hours[1]:
            raise ValueError("the peak must end after it starts. Write peak_hours as [8, 20].")
        is_usual = (self.peak_hours, self.peak_days) == ((8, 20), (1, 2, 3, 4, 5))
        if self.profile != "peak" and not is_usual:
            raise ValueError("peak_hours and peak_days have no effect without profile: peak.")
        return self


class IndexFuture(Contract):
    kind: Literal["index_future"] = "index_future"
    """Pays tick × (the month's mean index - price) in each month, and pro rata in part of one."""
    index: str
    """A series of capacity factors, or an asset or portfolio whose output stands for one."""
    contracts: float
    """How many are held in each month. Negative is a sale, which is a producer's hedge."""
    price: float
    """The index level, from 0 to 1, at which they were traded."""
    tick: float = Field(default=100.0, gt=0)
    """What one contract pays when the month's mean index is higher by 1."""

    def payoff(self, delivery: Delivery, book: Book) -> Floats:
        month_share = delivery.hours * self.delivers(delivery) / delivery.month_hours
        if not month_share.any():
            return np.zeros(delivery.paths)
        weights, index = self._weights(book), np.zeros(len(month_share))
        for name, weight in weights.items():
            index += weight * delivery.output_pu[name]
            month_share = delivery.where_known(name, month_share)
        excess = (index - self.price) @ month_share
        return np.full(delivery.paths, self.contracts * self.tick * excess)

    def output_ids(self, book: Book) -> list[str]:
        return list(self._weights(book))

    def _weights(self, book: Book) -> dict[str, float]:
        members_mw = book.subjects.get(self.index, {})
        if len(members_mw) < 2:
            return dict.fromkeys(members_mw or [self.index], 1.0)
        return {name: mw / sum(members_mw.values()) for name, mw in members_mw.items()}

    @model_validator(mode="after")
    def _price_is_a_level(self) -> Self:
        if not 0 <= self.price <= 1:
            raise ValueError("the index runs from 0 to 1. Write a price of 25% as 0.25.")
        return self


AnyContract = Ppa | Forward | IndexFuture
KINDS: dict[str, type[Contract]] = {
    kind.model_fields["kind"].default: kind for kind in get_args(AnyContract)
}


def _has_a_kind(value: object) -> object:
    if isinstance(value, dict) and str(value.get("kind")) not in KINDS:
        problem = f"{value['kind']} is no kind of contract" if "kind" in value else "it has no kind"
        raise ValueError(f"{problem}. Set kind to one of {', '.join(KINDS)}.")
    return value


def _none_is_spot(contracts: dict[str, AnyContract]) -> dict[str, AnyContract]:
    if SPOT in contracts:
        raise ValueError(SPOT_IS_TAKEN)
    return contracts


Contracts = Annotated[
    dict[str, Annotated[AnyContract, Field(discriminator="kind"), BeforeValidator(_has_a_kind)]],
    AfterValidator(_none_is_spot),
]
