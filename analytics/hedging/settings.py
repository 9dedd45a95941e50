"""The `hedging` section of a study."""

import re
from datetime import date
from typing import Self

from pydantic import Field, field_validator, model_validator

from analytics.core.settings import Settings, Switchable

Shares = float | dict[str, float]
"""One share for every asset, or shares by asset."""


class BacktestSettings(Switchable):
    enabled: bool = True
    """Whether to test the hedges on the record. `backtest: false` is short for switching it off."""
    years: int = Field(default=5, ge=1, le=200)
    """The most years to test, counted back from the end of the record. Each costs one fit."""
    fit_years: int = Field(default=10, ge=2, le=200)
    """The most years before each tested year that its models are fitted on."""
    paths: int = Field(default=500, ge=100, le=100_000)
    """Simulated paths for each tested year."""


class HedgingSettings(Settings):
    paths: int = Field(default=5000, ge=100, le=100_000)
    """Simulated years in the design sample, and again in the evaluation sample."""
    delivery_start: date | None = None
    """The first of the 12 delivery months, as 2027-01. By default the one after the last whole
    month of data."""
    block_days: float = Field(default=30.0, ge=1, le=365)
    """The mean length of the runs of days that the bootstrap draws."""
    price_per_mwh: float = Field(default=1.0, gt=0)
    """The fixed price of energy, in the study's currency. Left out, revenue is given in MWh."""
    tick: float = Field(default=100.0, gt=0)
    """What one contract pays when the month's mean index (0 to 1) is higher by 1."""
    assets: list[str] | None = Field(default=None, min_length=1)
    """The assets of `min_variance` and of the index. By default the wind assets, or else all."""
    index_weights: dict[str, float] | None = None
    """Weights of assets in the standard contract's index, at any scale. Equal by default."""
    index_series: str | None = None
    """A series of capacity factors that is a traded index. Without one, the standard contract is
    hypothetical: its index is made of the study's own assets."""
    index_price: float | dict[str, float] | None = None
    """The price (0 to 1) of the strip of 12 months, which is spread over them by the index's
    seasons; or prices by month, as 2027-01. By default each month's mean index."""
    contracts_per_lot: float = Field(default=1.0, gt=0)
    """The contracts in one lot, the least that can be traded."""
    cost_per_lot: float = Field(default=0.0, ge=0)
    """What it costs to buy or sell one lot for one month."""
    factors: int | None = Field(default=None, ge=1, le=20)
    """The number of common factors, and of factor contracts. By default it is estimated."""
    floor: Shares = 0.0
    """The least share in `min_variance`: one for every asset, or shares by asset."""
    ceiling: Shares = 1.0
    """The greatest share in `min_variance`: one for every asset, or shares by asset."""
    min_yield: float = Field(default=1.0, ge=0)
    """The least mean revenue of `min_variance`, as a multiple of the equal-weighted mix's."""
    price_series: str | None = Field(default=None, min_length=1)
    """A series of market prices, for capture prices and merchant revenue in the record."""
    backtest: BacktestSettings = BacktestSettings()
    """The test of the hedges on past years, each with only what was known before it."""

    @field_validator("delivery_start", mode="before")
    @classmethod
    def _from_month(cls, value: object) -> object:
        is_month = isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d", value)
        return f"{value}-01" if is_month else value

    @field_validator("delivery_start")
    @classmethod
    def _starts_a_month(cls, day: date | None) -> date | None:
        if day is not None and day.day != 1:
            raise ValueError(f"delivery is by whole months; write {day:%Y-%m}-01")
        if day is not None and not 1900 <= day.year <= 2200:
            raise ValueError("choose a month between 1900 and 2200, written as 2027-01")
        return day

    @field_validator("index_weights")
    @classmethod
    def _can_be_scaled(cls, weights: dict[str, float] | None) -> dict[str, float] | None:
        if weights is not None and (sum(weights.values()) <= 0 or min(weights.values()) < 0):
            raise ValueError("give weights of 0 or more, and at least one above 0")
        return weights

    @field_validator("index_price")
    @classmethod
    def _are_index_levels(cls, given: Shares | None) -> Shares | None:
        for month in _keys(given or 0.0):
            if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", month):
                raise ValueError(f"{month} is no month; write it as 2027-01")
        prices = given.values() if isinstance(given, dict) else [given or 0.0]
        if not all(0 <= price <= 1 for price in prices):
            raise ValueError("the index runs from 0 to 1; write a price of 25% as 0.25")
        return given

    @model_validator(mode="after")
    def _has_one_index(self) -> Self:
        if self.index_series is not None and self.index_weights is not None:
            raise ValueError("index_series and index_weights both define the index; remove one")
        return self

    @field_validator("floor", "ceiling")
    @classmethod
    def _are_shares(cls, shares: Shares) -> Shares:
        values = shares.values() if isinstance(shares, dict) else [shares]
        if not all(0 <= value <= 1 for value in values):
            raise ValueError("shares run from 0 to 1; write 25% as 0.25")
        return shares

    @model_validator(mode="after")
    def _floors_are_under_ceilings(self) -> Self:
        for asset_id in [*_keys(self.floor), *_keys(self.ceiling), ""]:
            floor, ceiling = self.bounds(asset_id)
            if floor > ceiling:
                raise ValueError(
                    f"the floor of {asset_id or 'every asset'} ({floor:g}) is above its ceiling "
                    f"({ceiling:g}); lower the floor or raise the ceiling"
                )
        return self

    def bounds(self, asset_id: str) -> tuple[float, float]:
        """The floor and the ceiling of an asset's share."""
        floor, ceiling = self.floor, self.ceiling
        return (
            floor.get(asset_id, 0.0) if isinstance(floor, dict) else floor,
            ceiling.get(asset_id, 1.0) if isinstance(ceiling, dict) else ceiling,
        )

    def named_assets(self) -> dict[str, list[str]]:
        """The assets that the settings name, by the key that names them."""
        return {
            "assets": self.assets or [],
            "index_weights": list(self.index_weights or {}),
            "floor": _keys(self.floor),
            "ceiling": _keys(self.ceiling),
        }


def _keys(shares: Shares) -> list[str]:
    return list(shares) if isinstance(shares, dict) else []
