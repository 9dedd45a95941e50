"""Stress cases: the coming months with a past year replayed, prices shifted or volume cut."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from analytics.cash_flow.book import SPOT, Book
from analytics.cash_flow.delivery import Delivery
from analytics.cash_flow.settlement import settle
from analytics.core.settings import Settings


class StressCase(Settings):
    year: int | None = Field(default=None, ge=1900, le=2200)
    """Each coming month takes the weather and the prices of that month in this year. Without it,
    the case is the mean of the simulated futures."""
    price_scale: float = Field(default=1, ge=0, le=100)
    """Multiplies every price: 0.7 is a curve that is 30% lower."""
    price_shift_per_mwh: float = 0
    """Is then added to every price."""
    volume_cut: float = 0
    """The share of every asset's output that is lost, from 0 to 1. Prices do not respond."""

    @model_validator(mode="after")
    def _is_a_stress(self) -> Self:
        if not 0 <= self.volume_cut <= 1:
            raise ValueError("volume_cut is the share lost, from 0 to 1. Write 15% as 0.15.")
        if not self.model_fields_set:
            raise ValueError(
                "it changes nothing. Give year, price_scale, price_shift_per_mwh or volume_cut."
            )
        return self

    def described(self, quoted: Callable[[float], str] = "{:g} per MWh".format) -> str:
        """`quoted` writes a price, with its currency where the caller knows it."""
        scale, shift = self.price_scale - 1, self.price_shift_per_mwh
        parts = [
            self.year and f"the weather and prices of {self.year}",
            scale and f"prices {100 * abs(scale):.4g}% {'higher' if scale > 0 else 'lower'}",
            shift and f"prices {quoted(abs(shift))} {'higher' if shift > 0 else 'lower'}",
            self.volume_cut and f"{100 * self.volume_cut:.4g}% less output",
        ]
        return ", ".join(str(part) for part in parts if part) or "no change"

    def applied(self, delivery: Delivery, book: Book) -> Delivery:
        """A traded index keeps its level, as the cut is of the study's own assets."""
        if self is UNSTRESSED:
            return delivery
        return replace(
            delivery,
            prices={
                name: prices * self.price_scale + self.price_shift_per_mwh
                for name, prices in delivery.prices.items()
            },
            output_pu={
                name: output * (1 - self.volume_cut) if name in book.subjects else output
                for name, output in delivery.output_pu.items()
            },
        )


UNSTRESSED = StressCase(price_scale=1)


class Outcome(NamedTuple):
    """The cash flow of all the months, without and with the contracts."""

    unhedged: float
    book: float


def mean_outcomes(
    book: Book, deliveries: Iterable[Delivery], cases: Mapping[str | None, StressCase]
) -> dict[str | None, Outcome]:
    """Each case's mean over the paths. A month's paths may be spread over several deliveries."""
    paths: Counter[date] = Counter()
    sums: dict[tuple[str | None, date], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for delivery in deliveries:
        paths[delivery.month_start] += delivery.paths
        for name, case in cases.items():
            cash, month = settle(book, case.applied(delivery, book)), delivery.month_start
            sums[name, month][0] += float(cash[SPOT].sum())
            sums[name, month][1] += float(sum(part.sum() for part in cash.values()))
    return {
        name: Outcome(
            *(sum(sums[name, month][at] / count for month, count in paths.items()) for at in (0, 1))
        )
        for name in cases
    }
