"""Past outlooks against what happened: skill, breaches, and whether chance explains those."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl
import scipy

from analytics.core.arrays import Floats
from analytics.outlook.spread import quantile

BREACH_CHANCE = 0.1
_TOLERATED_RATE = 0.14
_BEYOND_CHANCE = 0.01
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Scores:
    """Of one past outlook. Each array is subjects × leads, and NaN where there is no case."""

    as_of: date
    breached: Floats
    crps: Floats
    plain_crps: Floats


def crps(traces: Floats, outcome: Floats) -> Floats:
    """The continuous ranked probability score of the traces on the last axis, less any NaN.

    It is E|X - y| - E|X - X'| / 2, in the outcome's unit. Lower is better.
    """
    count = np.maximum(np.isfinite(traces).sum(axis=-1, keepdims=True), 1)
    error = np.nansum(np.abs(traces - outcome[..., None]) / count, axis=-1)
    # Among n sorted values, the i-th is the larger in i - 1 pairs and the smaller in n - i.
    weights = (2 * np.arange(1, traces.shape[-1] + 1) - count - 1) / count**2
    return np.asarray(error - np.nansum(weights * np.sort(traces, axis=-1), axis=-1))


def score(as_of: date, outcome: Floats, traces: Floats, plain: Floats) -> Scores:
    """`outcome` is subjects × leads; the others are subjects × traces × leads."""
    traces, plain = traces.swapaxes(1, 2), plain.swapaxes(1, 2)
    p90 = quantile(traces, BREACH_CHANCE)
    is_case = ~np.isnan(outcome + p90)
    scores = outcome < p90 * (1 - _ROUNDING), crps(traces, outcome), crps(plain, outcome)
    return Scores(as_of, *(np.where(is_case, values, np.nan) for values in scores))


def summarise(subject_ids: Sequence[str], scores: Sequence[Scores]) -> pl.DataFrame:
    """The rows of `outlook_hindcast`."""
    by_year = (
        pl.concat(_cases(outlook) for outlook in scores)
        .drop_nans("breached")
        .group_by("subject", "lead_months", "year", maintain_order=True)
        .agg(pl.col("breached", "crps", "plain_crps").sum(), cases=pl.len())
    )
    cases, breaches, plain = (pl.col(name).sum() for name in ("cases", "breached", "plain_crps"))
    table = (
        by_year.group_by("subject", "lead_months")
        .agg(
            cases=cases.cast(pl.Int64),
            breaches=breaches.cast(pl.Int64),
            expected_breaches=(BREACH_CHANCE * cases).round(1),
            skill=pl.when(plain > 0).then(1 - pl.col("crps").sum() / plain).otherwise(0),
            clustering=_clustering(),
        )
        .sort("subject", "lead_months")
    )
    return table.select(
        pl.Series("subject_id", subject_ids, pl.String).gather(table["subject"]),
        pl.exclude("subject", "clustering"),
        is_overconfident=_is_overconfident(table),
    )


def overconfidence(table: pl.DataFrame) -> dict[str, str]:
    """A sentence for each subject that has been overconfident, about the shortest such lead."""
    rows = table.filter("is_overconfident").sort("lead_months", maintain_order=True)
    return {
        row["subject_id"]: (
            "The outlook has been overconfident here, so take its P90 as too high: the next "
            f"{_months(row['lead_months'])} fell below it in {row['breaches'] / row['cases']:.0%} "
            f"of {row['cases']:,} past outlooks, not 10%."
        )
        for row in rows.unique("subject_id", keep="first", maintain_order=True).to_dicts()
    }


def _months(lead_months: int) -> str:
    return "month" if lead_months == 1 else f"{lead_months} months"


def _cases(scores: Scores) -> pl.DataFrame:
    subject, lead = np.indices(scores.breached.shape)
    columns = {
        "subject": subject,
        "lead_months": lead + 1,
        "year": np.full_like(lead, scores.as_of.year),
        "breached": scores.breached,
        "crps": scores.crps,
        "plain_crps": scores.plain_crps,
    }
    return pl.DataFrame({name: np.asarray(values).ravel() for name, values in columns.items()})


def _clustering() -> pl.Expr:
    """How many cases count as one, since breaches come in bad years and long leads overlap.

    It is the design effect: the variance of the yearly counts over that of independent cases.
    """
    rate = pl.col("breached").sum() / pl.col("cases").sum()
    variance = ((pl.col("breached") - rate * pl.col("cases")) ** 2).sum()
    effect = (variance / (pl.col("cases").sum() * rate * (1 - rate))).fill_nan(1)
    return pl.max_horizontal(effect, pl.col("lead_months").first())


def _is_overconfident(table: pl.DataFrame) -> pl.Series:
    """A one-sided binomial test, on the number of cases that are in effect independent."""
    cases, breaches = (
        (table[name] / table["clustering"]).to_numpy() for name in ("cases", "breaches")
    )
    chance = scipy.special.betainc(np.maximum(breaches, 1e-9), cases - breaches + 1, BREACH_CHANCE)
    return pl.Series((chance < _BEYOND_CHANCE) & (breaches > _TOLERATED_RATE * cases))
