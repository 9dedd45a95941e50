"""Checks of the book, made once the study's series and their currencies are known."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from analytics.cash_flow.book import Book
from analytics.cash_flow.commitments import oversold
from analytics.cash_flow.contracts import Contract, Forward, IndexFuture, Ppa
from analytics.cash_flow.products import with_products
from analytics.cash_flow.quotes import curve_series, curves_by_price
from analytics.core.names import listed
from flows.messages.wording import suggestion
from flows.scenarios.book import CASH_FLOW, book_of, cash_flow_settings, unpriced_assets
from flows.scenarios.scenario import Scenario
from flows.study.document import Document
from flows.study.names import Reference, reference_problem

_KEYS = ("analyses", CASH_FLOW)


def book_problems(
    scenario: Scenario,
    document: Document,
    places: Mapping[str, str],
    quantities: Mapping[str, str],
) -> list[str]:
    """`places` has the line of each contract that comes from a table.

    A study that does not list `cash_flow` is not refused: its step is skipped, with the reason.
    """
    if CASH_FLOW not in (scenario.analyses or {}):
        return []

    def about(name: str, problem: str) -> str:
        if name in places:
            return f"{places[name]}, {name}: {problem}"
        return document.describe((*_KEYS, "contracts", name), problem)

    book = book_of(scenario)
    found = list(_price_problems(scenario, book, document, quantities))
    for name, contract in book.contracts.items():
        found += _name_problems(contract, book, quantities, partial(about, name))
    products = cash_flow_settings(scenario).products or {}
    for name, product in products.items():
        describe = partial(document.describe, (*_KEYS, "products", name))
        found += _name_problems(product.sale(0, 0), book, quantities, describe)
    if found or not book.asset_prices:
        return found
    found += _curves_settled_at(scenario, book, document)
    found += [about(name, problem) for name, problem in oversold(book)]
    return found or list(
        _currency_problems(scenario, with_products(book, products), document, about)
    )


def _price_problems(
    scenario: Scenario, book: Book, document: Document, quantities: Mapping[str, str]
) -> Iterator[str]:
    named = {("assets", name, "price"): a.price for name, a in scenario.asset_settings.items()}
    for keys, price in {(*_KEYS, "price"): cash_flow_settings(scenario).price, **named}.items():
        yield from _unknown(price, "price", quantities, partial(document.describe, keys))
    curve = cash_flow_settings(scenario).forward_curve
    describe = partial(document.describe, (*_KEYS, "forward_curve"))
    for name in [*curves_by_price(curve), *curve_series(curve)]:
        yield from _unknown(name, "price", quantities, describe)
    if scenario.price_ids and (unpriced := unpriced_assets(scenario, book)):
        yield document.describe(
            _KEYS,
            f"there are several series of prices ({listed(scenario.price_ids)}). Say which is that "
            f"of {listed(unpriced)}, with the asset's `price` or with cash_flow.price.",
        )


def _curves_settled_at(scenario: Scenario, book: Book, document: Document) -> Iterator[str]:
    curves = curve_series(cash_flow_settings(scenario).forward_curve)
    for name in sorted(set(curves) & set(book.price_ids)):
        problem = f"the book settles at {name}. Load the curve as a series of its own."
        yield document.describe((*_KEYS, "forward_curve"), problem)


def _name_problems(
    contract: Contract, book: Book, quantities: Mapping[str, str], describe: Callable[[str], str]
) -> Iterator[str]:
    if isinstance(contract, Ppa) and contract.subject not in book.subjects:
        yield describe(
            f"there is no asset or given portfolio {contract.subject}. "
            f"{suggestion(contract.subject, book.subjects)}"
        )
    elif isinstance(contract, Ppa) and not book.asset_prices.keys() >= set(
        contract.output_ids(book)
    ):
        yield describe(f"{contract.subject} has no price. Add a series of prices, and name it.")
    if isinstance(contract, IndexFuture) and contract.index not in book.subjects:
        yield from _unknown(contract.index, "capacity_factor", quantities, describe)
    if isinstance(contract, Forward):
        yield from _unknown(contract.price_series, "price", quantities, describe)
        try:
            contract.price_ids(book)
        except ValueError as error:
            if book.asset_prices:
                yield describe(str(error))


def _unknown(
    name: str | None, quantity: str, quantities: Mapping[str, str], describe: Callable[[str], str]
) -> Iterator[str]:
    if name and (problem := reference_problem(Reference(name, (quantity,), describe), quantities)):
        yield problem


def _currency_problems(
    scenario: Scenario, book: Book, document: Document, about: Callable[[str, str], str]
) -> Iterator[str]:
    rule = f"but the book is in {book.currency}. A book cannot hold two currencies"
    for name in [*book.price_ids, *curve_series(cash_flow_settings(scenario).forward_curve)]:
        if (currency := scenario.price_currencies.get(name)) not in (None, book.currency):
            yield document.describe(
                _KEYS,
                f"the prices of {name} are in {currency}, {rule}. Convert the series with `scale`, "
                "or correct its unit or the study's `currency`.",
            )
    for name, contract in book.contracts.items():
        if contract.currency not in (None, book.currency):
            yield about(name, f"it is in {contract.currency}, {rule}. Convert its prices.")
