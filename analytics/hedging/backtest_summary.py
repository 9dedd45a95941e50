"""The tested months summed up: the risk that was removed, and how often the P90 failed."""

import numpy as np
import polars as pl

from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from analytics.hedging.realised import MIN_YEARS, realised_reduction
from analytics.hedging.strategies import STANDARD, UNHEDGED

ONE_FOR_ONE = "one_for_one"

_BREACH_CHANCE = 0.1
_FALSE_ALARM_CHANCE = 0.05
_KEYS = ("subject_id", "strategy")


def summarise(months: pl.DataFrame) -> pl.DataFrame:
    """The rows of `hedge_backtests` from those of `hedge_backtest_months`."""
    from scipy.stats import binom

    surprise = pl.col("realised_revenue_per_mw") - pl.col("mean_revenue_per_mw")
    # A subject that is the index misses its forecast by rounding alone.
    months = months.with_columns(
        square=pl.when(surprise.abs() > 1e-9 * pl.col("mean_revenue_per_mw").abs())
        .then(surprise**2)
        .otherwise(0.0),
        variance=pl.col("revenue_sd_per_mw") ** 2,
    )
    for strategy in (UNHEDGED, ONE_FOR_ONE):
        baseline = months.filter(strategy=strategy).select(
            "subject_id", "delivery_month", pl.col("square", "variance").name.suffix(f"_{strategy}")
        )
        months = months.join(
            baseline, on=["subject_id", "delivery_month"], how="left", maintain_order="left"
        )
    unhedged_variance = pl.col(f"variance_{UNHEDGED}").sum()
    totals = months.group_by(_KEYS, maintain_order=True).agg(
        first_month=pl.col("delivery_month").min(),
        last_month=pl.col("delivery_month").max(),
        months_used=pl.len().cast(pl.Int64),
        forecast_sd_per_mw=pl.col("variance").mean().sqrt(),
        realised_sd_per_mw=pl.col("square").mean().sqrt(),
        forecast_risk_reduction=pl.when(unhedged_variance > 0).then(
            1 - (pl.col("variance").sum() / unhedged_variance).sqrt()
        ),
        breaches=pl.col("breached").sum().cast(pl.Int64),
        at_risk=pl.col("breached").count(),
    )
    at_risk = totals["at_risk"].to_numpy().astype(np.int64)
    low, high = binom.interval(0.95, at_risk, _BREACH_CHANCE)
    totals = totals.drop("at_risk").with_columns(
        expected_breaches=_BREACH_CHANCE * at_risk,
        expected_breaches_low=low,
        expected_breaches_high=high,
    )
    return totals.join(_reductions(months), on=_KEYS, maintain_order="left").fill_nan(None)


def _reductions(months: pl.DataFrame) -> pl.DataFrame:
    baselines = {"risk_reduction": UNHEDGED, "gain_over_one_for_one": ONE_FOR_ONE}
    # Without an index there is no one-for-one hedge, and NaN carries that through the sums.
    squares = pl.col("^square.*$").fill_null(np.nan)
    years = months.group_by(*_KEYS, "origin", maintain_order=True).agg(squares.sum())
    sums = {name: years[name].to_numpy() for name in years.select(squares).columns}
    cases = years.with_row_index().group_by(_KEYS, maintain_order=True).agg("index")
    rows = []
    for *keys, own in cases.iter_rows():
        row: dict[str, object] = dict(zip(_KEYS, keys, strict=True))
        for name, strategy in baselines.items():
            found = realised_reduction(sums["square"][own], sums[f"square_{strategy}"][own])
            row |= {column: float(value) for column, value in found.columns(name).items()}
        rows.append(row)
    return pl.DataFrame(rows)


def note_failures(summary: pl.DataFrame, is_own_index: bool, findings: Findings) -> None:
    """Warn of hedges that added risk, and of P90s that failed more often than chance explains."""
    from scipy.stats import binom

    tested = summary.filter(pl.col("strategy").is_in([UNHEDGED, STANDARD]))
    at_risk = np.round(tested["expected_breaches"].to_numpy() / _BREACH_CHANCE)
    chance = binom.sf(tested["breaches"].to_numpy() - 1, at_risk, _BREACH_CHANCE)
    # Among many subjects a few would always pass the 95% range by luck.
    often = tested.filter(chance < _FALSE_ALARM_CHANCE / tested.height)
    if often.height:
        counts = [
            f"{row['subject_id']} ({row['strategy']}) {row['breaches']} times against "
            f"{row['expected_breaches']:.0f}"
            for row in often.sort("breaches", descending=True, maintain_order=True).to_dicts()
        ]
        findings.note(
            ALL,
            "p90_too_high",
            f"In the back-test, revenue fell below its P90 too often: {listed(counts)}. Take "
            "their P90 as too high, and look for a trend or a break in their output.",
        )
    worse = tested.filter(pl.col("risk_reduction_high") < -0.05)["subject_id"].to_list()
    if worse:
        contract, cure = "the standard contract", "Choose an index nearer to them."
        if is_own_index:
            contract = "a hypothetical contract on an index of the study's own assets"
            cure = "Load a traded index near to them, and name it in hedging.index_series."
        message = f"In the back-test, {contract} added risk for {listed(worse)}. {cure}"
        findings.note(ALL, "hedge_added_risk", message)
    if summary.select(pl.any_horizontal(pl.all().is_null().any())).item():
        findings.note(
            ALL,
            "no_figure",
            f"In the backtest, an interval needs {MIN_YEARS} tested years, and a "
            "reduction needs some risk in what it is compared with.",
            "info",
        )
