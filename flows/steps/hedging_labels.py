"""What the hedging steps' figures are: their unit, and whether their contract can be bought."""

from collections.abc import Sequence
from datetime import date

import polars as pl
import sqlalchemy as sa

from analytics.core.findings import Findings
from analytics.hedging import HedgingSettings
from analytics.hedging.strategies import DIVERSIFIED, FACTOR, UNHEDGED

MWH = "MWh"


class HedgingRequest(HedgingSettings):
    revenue_unit: str = MWH
    """A currency's code, `MONEY` for one that has no name, or `MWH` where there is no price."""
    ignored_prices: list[str] = []
    """The series of prices that are loaded, and that revenue at a fixed price leaves out."""
    has_cash_flow: bool = False
    """Whether the study has the analysis that does count the price."""
    in_service: dict[str, dict[date, float]] = {}
    """Of each built asset whose size changes, the share that stands from each day on."""
    zones: dict[str, str] = {}
    """For market revenue, each asset's price series. Without it, all sell at `price_series`."""


def add_labels(findings: Findings, tables: Sequence[sa.Table], request: HedgingRequest) -> Findings:
    """Fill the columns that say what a row's figures are, in each table that declares them."""
    price = None if request.revenue_unit == MWH else request.price_per_mwh
    for table in tables:
        if table.name in findings.tables and "revenue_unit" in table.columns:
            labels = {
                "price_per_mwh": pl.lit(price, pl.Float64),
                "revenue_unit": pl.lit(request.revenue_unit),
                "is_hypothetical": _is_hypothetical(table, request),
            }
            findings.tables[table.name] = findings[table.name].with_columns(
                label.alias(name) for name, label in labels.items() if name in table.columns
            )
    return findings


def _is_hypothetical(table: sa.Table, request: HedgingRequest) -> pl.Expr:
    is_own_index = pl.lit(request.index_series is None)
    if "strategy" not in table.columns:
        return is_own_index
    strategy = pl.col("strategy")
    return (strategy == FACTOR) | (is_own_index & ~strategy.is_in([UNHEDGED, DIVERSIFIED]))


def standard_contract(is_hypothetical: bool) -> str:
    if is_hypothetical:
        return "a hypothetical contract on an index of the study's own assets"
    return "the standard contract"
