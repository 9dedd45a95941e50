"""The book: what is produced, where it is sold, and the contracts on top."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from analytics.cash_flow.delivery import Delivery
from analytics.core.arrays import Floats

if TYPE_CHECKING:
    from analytics.cash_flow.contracts import Contract

SPOT = "spot"
"""The part of the cash flow that is no contract: all output, sold at its asset's price."""


@dataclass(frozen=True)
class Book:
    subjects: Mapping[str, Mapping[str, float]]
    """The MW of each member of each subject. An asset is its own one member."""
    asset_prices: Mapping[str, str]
    """The price series at which each asset sells."""
    contracts: Mapping[str, "Contract"] = field(default_factory=dict)
    currency: str = "currency"
    price: str | None = None
    """The price series of the contracts that name none. By default, that of all the assets."""

    @property
    def built_mw(self) -> dict[str, float]:
        """The assets whose output is sold."""
        sizes_mw = {name: self.subjects.get(name, {}).get(name, 0) for name in self.asset_prices}
        return {name: size_mw for name, size_mw in sizes_mw.items() if size_mw > 0}

    @property
    def default_price(self) -> str:
        shared = {self.asset_prices[name] for name in self.built_mw or self.asset_prices}
        if self.price is None and len(shared) != 1:
            raise ValueError(
                "the assets sell at several prices, so it needs its own. Give it price_series, or "
                "set cash_flow.price."
            )
        return self.price or shared.pop()

    @property
    def price_ids(self) -> list[str]:
        """The price series that the spot sales and the contracts settle on."""
        named = [name for held in self.contracts.values() for name in held.price_ids(self)]
        return list(dict.fromkeys([*self.prices_of(self.built_mw), *named]))

    @property
    def output_ids(self) -> list[str]:
        """The assets and the series of traded indices that they settle on."""
        named = [name for held in self.contracts.values() for name in held.output_ids(self)]
        return list(dict.fromkeys([*self.built_mw, *named]))

    def prices_of(self, members_mw: Mapping[str, float]) -> list[str]:
        return list(dict.fromkeys(self.asset_prices[name] for name in members_mw))

    def output_mwh(self, members_mw: Mapping[str, float], delivery: Delivery) -> dict[str, Floats]:
        """What some assets produce in each step, by the price series at which they sell."""
        output_mw = {name: np.zeros(len(delivery.hours)) for name in self.prices_of(members_mw)}
        for asset_id, size_mw in members_mw.items():
            output_mw[self.asset_prices[asset_id]] += size_mw * delivery.output_pu[asset_id]
        return {
            price_id: delivery.where_known(price_id, mw * delivery.hours)
            for price_id, mw in output_mw.items()
        }


def members_mw(subjects: pl.DataFrame) -> dict[str, dict[str, float]]:
    """A frame of subjects, as a book holds them."""
    members: dict[str, dict[str, float]] = {}
    for subject_id, asset_id, mw in subjects.select("subject_id", "asset_id", "capacity_mw").rows():
        members.setdefault(subject_id, {})[asset_id] = mw
    return members


def worth(per_mwh: Floats, energy_mwh: Floats) -> Floats:
    """Paths × steps times steps. Prices in single precision are not copied into double."""
    return np.asarray(per_mwh @ energy_mwh.astype(per_mwh.dtype, copy=False), dtype=float)
