"""The check that no asset's output is sold twice."""

from collections import defaultdict
from collections.abc import Iterator

from analytics.cash_flow.book import Book
from analytics.cash_flow.contracts import Ppa
from analytics.core.names import listed

_ROUNDING = 1e-6


def oversold(book: Book) -> Iterator[tuple[str, str]]:
    """For each asset with PPAs on more than all of it, the one that tips it over, and why."""
    taken: dict[str, list[tuple[str, Ppa, float]]] = defaultdict(list)
    for name, contract in book.contracts.items():
        if isinstance(contract, Ppa):
            for asset_id, size_mw in book.subjects.get(contract.subject, {}).items():
                taken[asset_id].append((name, contract, contract.share * size_mw))
    built_mw = book.built_mw
    for asset_id, ppas in taken.items():
        size_mw = built_mw.get(asset_id, 0)
        for day in sorted({ppa.start for _, ppa, _ in ppas}):
            sold_mw = {name: mw for name, ppa, mw in ppas if ppa.start <= day <= ppa.end}
            if (total_mw := sum(sold_mw.values())) > size_mw * (1 + _ROUNDING):
                share = f"{100 * total_mw / size_mw:.6g}%" if size_mw else "more than all"
                problem = (
                    f"on {day}, PPAs take {share} of {asset_id}, which is {total_mw:,.6g} MW of "
                    f"its {size_mw:,.6g}: {listed(sold_mw, most=10)}. They cannot take more than "
                    "all of it. Lower a share, or correct the dates."
                )
                yield list(sold_mw)[-1], problem
                break
