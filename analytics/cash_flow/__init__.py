"""Cash flow at risk: a book of contracts, settled on the past and on simulated futures."""

from analytics.cash_flow.book import Book, members_mw
from analytics.cash_flow.contracts import Forward, IndexFuture, Ppa
from analytics.cash_flow.futures import settle_futures, simulate
from analytics.cash_flow.past import settle_past
from analytics.cash_flow.settings import CashFlowSettings

__all__ = [
    "Book",
    "CashFlowSettings",
    "Forward",
    "IndexFuture",
    "Ppa",
    "members_mw",
    "settle_futures",
    "settle_past",
    "simulate",
]
