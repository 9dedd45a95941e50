"""The columns of the scorecard, and the usual ones for frames that were never stored.

A refresh takes its columns from what the tables declare instead.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import polars as pl

from analytics.core.settings import Settings

Better = Literal["more", "less"] | None

_MARKET_FIGURES = [
    ("capture_rate", "merchant", "merchant_risk"),
    ("cash_flow_at_risk", "cash_flow", "subject_cash_flow"),
]
"""The column, its analysis and its table. A caller without prices need not pass these tables."""


class ScorecardTerms(Settings):
    """What the rest of the study decides about the scorecard."""

    return_period_years: float
    """That of the extreme ramp."""
    obstacles: dict[str, str] = {}
    """Why an analysis gives no portfolio a verdict, where the study's settings tell."""


@dataclass(frozen=True)
class Verdict:
    column: str
    analysis: str
    values: pl.DataFrame
    """`subject_id` and `column`."""
    better: Better
    title: str = ""
    """What a note calls it, if not by its column."""


def usual_verdicts(results: Mapping[str, pl.DataFrame], terms: ScorecardTerms) -> list[Verdict]:
    """In the order of the table's columns."""
    one_year = results["energy_yield"].filter(horizon_years=1)
    falls = results["extreme_ramps"].filter(
        _is("return_period_years", terms.return_period_years), horizon_hours=1, direction="down"
    )
    credits, hedges = results["capacity_credit"], results["hedges"]
    leads = pl.col("is_leading") if "is_leading" in credits.columns else pl.col("method") == "exact"
    elcc = credits.filter(
        leads,
        measure="elcc",
        basis="last_in",
        season="all",
        with_hydro=credits["with_hydro"].any(),
    )
    unhedged, hedged = (hedges.filter(strategy=name) for name in ("unhedged", "standard"))
    p50, p90 = (one_year.filter(_is("exceedance", chance)) for chance in (0.5, 0.9))
    return [
        _verdict("p50_energy_mwh", "energy_yield", p50, "more", "energy_mwh"),
        _verdict("p90_energy_mwh", "energy_yield", p90, "more", "energy_mwh"),
        _verdict("ramp_volatility_pu", "portfolios", results["portfolios"], "less"),
        _verdict("extreme_ramp_pu", "ramps", falls, "less", "ramp_pu"),
        _verdict("capacity_credit_share", "capacity_credit", elcc, "more", "credit_share"),
        _verdict("revenue_sd_per_mw", "hedging", unhedged, "less"),
        _verdict("hedged_revenue_sd_per_mw", "hedging", hedged, "less", "revenue_sd_per_mw"),
        _verdict("longest_drought_hours", "energy_yield", results["drought_summary"], "less"),
        _verdict("kappa", "complementarity", results["portfolio_complementarity"], None),
        *(
            _verdict(column, analysis, results[table], None)
            for column, analysis, table in _MARKET_FIGURES
            if table in results
        ),
    ]


def mean_by_subject(rows: pl.DataFrame, source: str, column: str) -> pl.DataFrame:
    return rows.group_by("subject_id").agg(pl.col(source).cast(pl.Float64).mean().alias(column))


def _verdict(
    column: str, analysis: str, rows: pl.DataFrame, better: Better, source: str | None = None
) -> Verdict:
    return Verdict(column, analysis, mean_by_subject(rows, source or column, column), better)


def _is(column: str, value: float) -> pl.Expr:
    """Equal at the six decimals that a key keeps."""
    return (pl.col(column) - value).abs() < 5e-7
