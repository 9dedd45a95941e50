"""A study's `cash_flow` section, and the book that it describes."""

from contextlib import suppress
from typing import Annotated

import polars as pl
from pydantic import BeforeValidator, Discriminator, Tag

from analytics.cash_flow.book import Book, members_mw
from analytics.cash_flow.contracts import Contracts
from analytics.cash_flow.quotes import curve_series
from analytics.cash_flow.settings import CashFlowSettings
from analytics.core.subjects import built_subjects
from analytics.portfolios.given import given_subjects
from analytics.portfolios.settings import PortfolioSettings
from flows.scenarios.scenario import Scenario
from warehouse.sources.databases.lists import DatabaseList
from warehouse.sources.reading.lists import ListSource, form_of_list
from warehouse.wording import MONEY

CASH_FLOW = "cash_flow"


class CashFlowSection(CashFlowSettings):
    contracts: Annotated[
        Annotated[Contracts, Tag("<entries>")]
        | Annotated[ListSource, Tag("<table>")]
        | Annotated[DatabaseList, Tag("<database>")],
        Discriminator(form_of_list),
        BeforeValidator(lambda given: {} if given is None else given),
    ] = {}  # type: ignore[assignment]
    """The PPAs, forwards and index futures that are held, by name, or a table of them."""


def cash_flow_settings(scenario: Scenario) -> CashFlowSettings:
    """A table of contracts has been read by now."""
    return scenario.settings(CASH_FLOW, CashFlowSettings)


def book_of(scenario: Scenario) -> Book:
    """An asset with no price is left out of `asset_prices`."""
    settings = cash_flow_settings(scenario)
    curves = curve_series(settings.forward_curve)
    loaded = [name for name in scenario.price_ids if name not in curves]
    price = settings.price or (loaded[0] if len(loaded) == 1 else None)
    asset_prices = {
        name: own
        for name, asset in scenario.asset_settings.items()
        if (own := asset.price or price)
    }
    named = [getattr(contract, "price_series", None) for contract in settings.contracts.values()]
    currencies = [
        *(scenario.currency(name) for name in [*asset_prices.values(), *named] if name),
        *(contract.currency for contract in settings.contracts.values()),
    ]
    currency = next(filter(None, currencies), MONEY)
    return Book(members_mw(_subjects(scenario)), asset_prices, settings.contracts, currency, price)


def unpriced_assets(scenario: Scenario, book: Book) -> list[str]:
    built = scenario.assets.filter(pl.col("capacity_mw") > 0)["asset_id"]
    return [name for name in built if name not in book.asset_prices]


def _subjects(scenario: Scenario) -> pl.DataFrame:
    subjects = [built_subjects(scenario.assets)]
    for name, entries in scenario.settings("portfolios", PortfolioSettings).given.items():
        with suppress(ValueError):  # the checks of portfolios say what is wrong with it
            subjects.append(given_subjects({name: entries}, scenario.asset_ids))
    return pl.concat(subjects)
