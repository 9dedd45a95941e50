"""Cash flow at risk: a book of contracts, settled on the past and on simulated futures."""

from analytics.cash_flow.settings import CashFlowSettings

__all__ = ["CashFlowSettings"]
