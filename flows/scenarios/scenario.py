"""A study as its analyses see it: captures expanded, lists read and defaults filled."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import polars as pl

from analytics.core.calendar import Calendar
from analytics.core.settings import Settings
from flows.scenarios.assets import Asset
from flows.scenarios.system import System
from warehouse.database.scenarios import BASE

SettingsT = TypeVar("SettingsT", bound=Settings)


def label(step: str, scenario: str) -> str:
    """What a step of a scenario is called in messages."""
    return step if scenario == BASE else f"{step} in {scenario}"


@dataclass(frozen=True)
class Scenario:
    name: str
    calendar: Calendar
    seed: int
    assets: pl.DataFrame
    """A row an asset, as `analytics.core.subjects` describes."""
    system: System
    analyses: Mapping[str, Settings] | None
    """The analyses that the study lists; None where it asks for all that the inputs support."""
    asset_settings: Mapping[str, Asset] = field(default_factory=dict)
    series_ids: Sequence[str] = ()
    """The series that the study's sources have given."""
    unlisted: Collection[str] = ()
    """The analyses that run where the inputs support them, besides those that are listed."""
    stated_currency: str | None = None
    """The study's key `currency`."""
    price_currencies: Mapping[str, str | None] = field(default_factory=dict)
    """Each series of prices that is loaded, with its currency where that is known."""
    unread_prices: Sequence[str] = ()
    """Those that have never loaded."""
    share_levels: Collection[str] = ()
    """The series of `fill`, and those of `stored_energy` that are shares and not in MWh."""
    mean_levels: Collection[str] = ()
    """The series of levels whose values are known only once their interval has ended."""

    def currency(self, price_series: str | None = None) -> str | None:
        """The study's, or else that of the given prices, or else the one that all prices share."""
        if self.stated_currency:
            return self.stated_currency
        if price_series:
            return self.price_currencies.get(price_series)
        loaded = set(self.price_currencies.values())
        return loaded.pop() if len(loaded) == 1 else None

    @property
    def price_ids(self) -> list[str]:
        """The series of prices, loaded or not."""
        return list(dict.fromkeys([*self.price_currencies, *self.unread_prices]))

    @property
    def asset_ids(self) -> list[str]:
        return self.assets["asset_id"].to_list()

    @property
    def judges_assets(self) -> bool:
        """Any listed analysis of assets brings their portfolios, yield and scorecard with it."""
        return bool(self.analyses and self.asset_ids)

    def asks_for(self, analysis: str) -> bool:
        return self.analyses is None or analysis in self.analyses or analysis in self.unlisted

    def settings(self, analysis: str, kind: type[SettingsT]) -> SettingsT:
        """The study's settings of an analysis, or its defaults."""
        given = (self.analyses or {}).get(analysis)
        return given if isinstance(given, kind) else kind()
