"""What a step that settles the book reads."""

from dataclasses import replace
from datetime import date

import polars as pl

from analytics.cash_flow import CashFlowSettings
from analytics.cash_flow.book import Book, members_mw
from analytics.cash_flow.delivered import delivered_output
from analytics.cash_flow.products import with_products
from analytics.cash_flow.quotes import curve_series
from analytics.core.names import listed
from analytics.core.settings import Settings
from analytics.outlook import OutlookSettings
from analytics.outlook.traces import known_before
from flows.scenarios.book import book_of, cash_flow_settings, unpriced_assets
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Inputs, Needs, UnsupportedError
from flows.steps.outlook_today import Today, today_of, with_today


class CashFlowRequest(Settings):
    cash_flow: CashFlowSettings
    """With `months` and, where the study has one price series, `price` filled in."""
    today: Today
    asset_prices: dict[str, str]
    currency: str
    persistence: bool = True
    """The outlook's."""


def book_needs(scenario: Scenario) -> Needs[CashFlowRequest]:
    book, settings = book_of(scenario), cash_flow_settings(scenario)
    _check_support(scenario, book)
    outlook = scenario.settings("outlook", OutlookSettings)
    months = settings.months or outlook.months
    request = CashFlowRequest(
        cash_flow=settings.model_copy(update={"months": months, "price": book.price}),
        today=today_of(scenario, settings.as_of, curve_series(settings.forward_curve)),
        asset_prices=dict(book.asset_prices),
        currency=book.currency,
        persistence=outlook.persistence,
    )
    wider = with_products(book, settings.products)
    indices = [name for name in wider.output_ids if name not in scenario.asset_ids]
    series = [*wider.price_ids, *book.asset_prices.values(), *indices]
    return with_today(Needs(request, series=series, given_portfolios=True), request.today)


def _check_support(scenario: Scenario, book: Book) -> None:
    if not (scenario.assets["capacity_mw"] > 0).any():
        raise UnsupportedError("No asset is built. Add one under `assets`, with its capacity_mw.")
    if not scenario.price_ids:
        raise UnsupportedError("There are no prices. Add a series with `quantity: price`.")
    if unpriced := unpriced_assets(scenario, book):
        raise UnsupportedError(
            f"There are several series of prices ({listed(scenario.price_ids)}). Say which is that "
            f"of {listed(unpriced)}, with the asset's `price` or with cash_flow.price."
        )
    if unknown := [name for name in book.asset_prices.values() if name not in scenario.price_ids]:
        raise UnsupportedError(
            f"An asset's `price` names {listed(unknown)}, which is no series of prices. Choose "
            f"from {listed(scenario.price_ids)}."
        )
    currencies = {scenario.price_currencies.get(name) for name in book.price_ids}
    if len(found := sorted(filter(None, {*currencies, scenario.stated_currency}))) > 1:
        raise UnsupportedError(
            f"The study and its prices are in two currencies or more ({listed(found)}), and "
            "nothing is converted. Convert the prices with `scale`, or correct `currency`."
        )


def book_from(inputs: Inputs[CashFlowRequest]) -> Book:
    request = inputs.settings
    return Book(
        members_mw(inputs.subjects),
        request.asset_prices,
        request.cash_flow.contracts,
        request.currency,
        request.cash_flow.price,
    )


def with_indices(
    known: Inputs[CashFlowRequest], book: Book, as_of: date
) -> Inputs[CashFlowRequest]:
    """The traded indices join the capacity factors. What `system.repeat` names is cut too."""
    indices = {name: known.series[name] for name in book.output_ids if name in known.series}
    factors = known_before({**known.capacity_factors, **indices}, as_of, known.calendar)
    return replace(known, capacity_factors=factors)


def delivered_outputs(
    known: Inputs[CashFlowRequest], book: Book, as_of: date
) -> dict[str, pl.DataFrame]:
    plants, factors = known.settings.today.plants, known.capacity_factors
    return {
        name: delivered_output(plants[name], factors[name], known.series, as_of, known.calendar)
        if name in plants
        else factors[name]
        for name in book.output_ids
    }
