"""The simulation against the record's own months, to catch a model that misleads."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from analytics.core.arrays import Floats, Integers, Times
from analytics.core.calendar import month_of_year
from analytics.core.coverage import WHOLE_MONTH_COVERAGE
from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from analytics.hedging.record import Delivery
from analytics.hedging.risk import Z_95, Estimate
from analytics.hedging.strategies import (
    MEAN,
    REDUCTION,
    SD,
    STANDARD,
    UNHEDGED,
    MonthPlan,
    StrategyRisks,
)

_MIN_YEARS = 2
_MIN_YEARS_FOR_A_RATIO = 5
_MEAN_TOLERANCE_SHARE = 0.05
_SD_TOLERANCE_SHARE = 0.10
_REDUCTION_TOLERANCE = 0.05
_WORDS = {MEAN: "mean revenue", SD: "revenue deviation", REDUCTION: "hedge effect"}


def monthly_means(daily: Floats, days: Times) -> tuple[Times, Floats]:
    """The record's months, and their means as assets × months; NaN where too many days lack."""
    months, starts = np.unique(days.astype("datetime64[M]"), return_index=True)
    lengths = ((months + 1).astype("datetime64[D]") - months).astype(np.int64)
    counts = np.add.reduceat(~np.isnan(daily), starts, axis=1, dtype=np.int64)
    sums = np.add.reduceat(np.nan_to_num(daily), starts, axis=1)
    return months, sums / np.where(counts >= WHOLE_MONTH_COVERAGE * lengths, counts, np.nan)


def historical_months(daily: Floats, days: Times, delivery: Delivery) -> list[Floats]:
    """For each delivery month, its mean capacity factors in the record, as years × assets."""
    months, means = monthly_means(daily, days)
    return [means[:, month_of_year(months) == month].T for month in month_of_year(delivery.months)]


def compare_with_history(
    subject_ids: Sequence[str],
    plans: Sequence[MonthPlan],
    risks_by_month: Sequence[StrategyRisks],
    history: Sequence[Floats],
) -> pl.DataFrame:
    """The rows of `hedge_history_checks`. NaN marks what the record is too short for."""
    frames = []
    for measure, (past, months_used) in _historical_measures(plans, history).items():
        strategy = STANDARD if measure == REDUCTION else UNHEDGED
        simulated = np.mean([risks[strategy][measure].value for risks in risks_by_month], axis=0)
        tolerance = {
            MEAN: _MEAN_TOLERANCE_SHARE * past.value,
            SD: _SD_TOLERANCE_SHARE * past.value,
            REDUCTION: _REDUCTION_TOLERANCE,
        }[measure]
        beyond_chance = (simulated < past.low) | (simulated > past.high)
        differs = beyond_chance & (np.abs(simulated - past.value) > tolerance)
        unchecked = np.isnan(simulated + past.value)
        columns = {
            "subject_id": subject_ids,
            "measure": measure,
            "simulated": simulated,
            **past.columns("historical"),
            "months_used": months_used,
            "status": np.select([unchecked, differs], ["unchecked", "differs"], "agrees"),
        }
        frames.append(pl.DataFrame(columns))
    return pl.concat(frames)


def note_differences(checks: pl.DataFrame, findings: Findings) -> None:
    """One warning for all subjects, with the widest gaps of each measure."""
    for (measure,), rows in checks.filter(status="differs").group_by(
        "measure", maintain_order=True
    ):
        gap = (pl.col("simulated") - pl.col("historical")).abs()
        widest = rows.sort(gap if measure == REDUCTION else gap / pl.col("historical")).reverse()
        examples = [
            f"{row['subject_id']} {row['simulated']:,.2f} against {row['historical']:,.2f}"
            for row in widest.iter_rows(named=True)
        ]
        message = f"The simulated monthly {_WORDS[measure]} parts from history: {listed(examples)}."
        findings.note(ALL, "differs_from_history", message)
    if (checks["status"] == "differs").any():
        cure = "Quote the risk of their past months beside it (results.hedge_history_checks)."
        findings.note(ALL, "differs_from_history", cure)
    if (checks["status"] == "unchecked").any():
        findings.note(
            ALL,
            "unchecked_against_history",
            "Some simulated risks are not checked against history. That needs "
            f"{_MIN_YEARS} varying years of every month, and {_MIN_YEARS_FOR_A_RATIO} for the "
            "hedge effect.",
            "info",
        )


def _historical_measures(
    plans: Sequence[MonthPlan], history: Sequence[Floats]
) -> dict[str, tuple[Estimate, Integers]]:
    """Each measure's mean over the months, with an interval that takes revenue as normal."""
    revenues = [plan.revenue_by_strategy(past) for plan, past in zip(plans, history, strict=True)]
    years, means, sds = _moments([month[UNHEDGED] for month in revenues], _MIN_YEARS)
    freedom = np.maximum(years - 1, 1)
    sd = sds.mean(axis=0)
    # The deviation of a few years is too low on average, so its interval is not centred on it.
    centre = np.mean(sds * (1 + 0.25 / freedom), axis=0)
    factor = np.exp(Z_95 * _error_of_mean(sds**2 / (2 * freedom)) / np.where(sd > 0, sd, 1))
    mean_error = _error_of_mean(sds**2 / np.maximum(years, 1))
    measures = {
        MEAN: (Estimate.around(means.mean(axis=0), mean_error), years.sum(axis=0)),
        SD: (Estimate(sd, centre / factor, centre * factor), years.sum(axis=0)),
    }
    if STANDARD in revenues[0]:
        measures[REDUCTION] = _historical_reduction(revenues)
    return measures


def _historical_reduction(revenues: Sequence[dict[str, Floats]]) -> tuple[Estimate, Integers]:
    hedged = [month[STANDARD] for month in revenues]
    alike = [np.where(np.isnan(month[STANDARD]), np.nan, month[UNHEDGED]) for month in revenues]
    years, _, hedged_sds = _moments(hedged, _MIN_YEARS_FOR_A_RATIO)
    _, _, sds = _moments(alike, _MIN_YEARS_FOR_A_RATIO)
    ratios = hedged_sds / np.where(sds > 1e-9 * np.max(sds, axis=0), sds, np.nan)
    payoffs = [after - before for after, before in zip(hedged, alike, strict=True)]
    _, _, payoff_sds = _moments(payoffs, _MIN_YEARS_FOR_A_RATIO)
    left, whole, paid = (
        np.sum(deviations**2, axis=0) for deviations in (hedged_sds, sds, payoff_sds)
    )
    # The ratio is the surer, the more hedged and unhedged revenue move together.
    explained = (left + whole - paid) ** 2 / np.where(left * whole > 0, 4 * left * whole, np.inf)
    log_variances = np.maximum(1 - explained, 0) / np.maximum(years - 2, 1)
    # The ratio of a few years is too high on average, so its interval is not centred on it.
    centre = np.mean(ratios * np.exp(-log_variances / 2), axis=0)
    factor = np.exp(Z_95 * _error_of_mean(np.expm1(log_variances)))
    reduction = Estimate(1 - ratios.mean(axis=0), 1 - centre * factor, 1 - centre / factor)
    return reduction, years.sum(axis=0)


def _moments(months: Sequence[Floats], min_years: int) -> tuple[Integers, Floats, Floats]:
    """Counts, means and deviations as months × subjects, from arrays of years × subjects."""
    years = np.array([np.sum(~np.isnan(month), axis=0) for month in months])
    enough = np.where(years >= min_years, years, np.nan)
    means = np.array([np.nansum(month, axis=0) for month in months]) / enough
    squares = [
        np.nansum((month - mean) ** 2, axis=0) for month, mean in zip(months, means, strict=True)
    ]
    return years, means, np.sqrt(np.array(squares) / (enough - 1))


def _error_of_mean(variances: Floats) -> Floats:
    return np.asarray(np.sqrt(variances.sum(axis=0)) / len(variances))
