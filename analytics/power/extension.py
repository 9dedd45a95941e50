"""Extending a short record from a longer one: measure, correlate, predict (MCP).

Over the time that the two share, each quantile of the reference is matched to the same quantile
of the asset. That keeps the asset's mean, its variance and its bounds, whatever the reference's
unit. A regression would shrink the swings, and so the risk.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.calendar import Calendar
from analytics.core.findings import NoAnswerError
from analytics.core.panel import align, step_edges
from analytics.core.series import (
    SERIES_SCHEMA,
    interval_hours,
    series_between,
    span,
    total_hours,
    usual_step_minutes,
)
from analytics.core.whole_months import whole_months
from analytics.power.calibration import COVERAGE, FEWEST_MONTHS, local_months, shared_steps
from analytics.power.settings import Plant
from analytics.power.validity import valid_part

_LEAST_CORRELATION, _GOOD_CORRELATION = 0.5, 0.8
_FEWEST_SOLAR_MONTHS = 9
"""Of the twelve, as a solar plant's summer says little of its winter."""
_DAY_MINUTES = 24 * 60
_FEWEST_STEPS_IN_SEASON = 50


@dataclass(frozen=True)
class Extension:
    rows: pl.DataFrame
    """A series of the predicted values, none of which overlaps the asset's own."""
    summary: dict[str, float]
    doubts: list[str]


def extend(
    own: pl.DataFrame, reference: pl.DataFrame, plant: Plant, calendar: Calendar
) -> Extension:
    """Predict the time that `own` lacks. Raises `NoAnswerError` where no fit can be trusted."""
    name, by_season = plant.extend_from, plant.technology == "solar"
    if reference.is_empty():
        raise NoAnswerError("not_extended", f"{name} has no data.")
    measured = own.filter(~pl.col("filled")).select(SERIES_SCHEMA.names())
    measured = whole_months(measured, calendar, reference)
    reference = _no_finer_than(reference.select(SERIES_SCHEMA.names()), measured, calendar)
    steps = shared_steps(reference, measured, calendar)
    month = steps["month"].dt.month().to_numpy()
    fewest = _FEWEST_SOLAR_MONTHS if by_season else FEWEST_MONTHS
    if (months := len(set(month))) < fewest:
        raise NoAnswerError(
            "not_extended",
            f"it shares {months} months of the year with {name}, and a fit needs {fewest}. Name a "
            "reference that overlaps it for longer.",
        )
    known, meter = steps["model"].to_numpy(), steps["meter"].to_numpy()
    held_out = np.empty(steps.height)
    for left_out in set(month):
        others = month != left_out
        fitted = _fitted_to(month, left_out, by_season) & others
        held_out[~others] = match_quantiles(known[fitted], meter[fitted], known[~others])
    summary = _errors(steps.with_columns(held_out=held_out))
    correlation = min(summary["correlation"], summary["daily_correlation"])
    if correlation < _LEAST_CORRELATION:
        raise NoAnswerError(
            "not_extended",
            f"its correlation with {name} is {correlation:.2f}, and a fit needs "
            f"{_LEAST_CORRELATION}. Name a nearer reference, and check that both are on one clock.",
        )
    # valid_from only says where the asset's own record begins to count.
    wanted = valid_part(reference, plant.model_copy(update={"valid_from": None}), calendar)
    rows = _outside(wanted, own)
    if rows.is_empty():
        raise NoAnswerError("not_extended", f"{name} covers no time that it lacks.")
    rows = rows.with_columns(value=_predicted(rows, steps, by_season, calendar))
    doubts = _doubts(str(name), correlation, months, summary["step_minutes"], measured)
    return Extension(rows, summary | {"extended_hours": total_hours(rows)}, doubts)


def match_quantiles(reference: Floats, target: Floats, values: Floats) -> Floats:
    """The target's quantile at the rank of each value in the reference, of the same length.

    Equal references, such as the zeros of night, share the mean of their quantiles.
    """
    levels, firsts, counts = np.unique(np.sort(reference), return_index=True, return_counts=True)
    return np.asarray(np.interp(values, levels, np.add.reduceat(np.sort(target), firsts) / counts))


def _fitted_to(month: Integers, wanted: int, by_season: bool) -> Booleans:
    """The steps that predict a month: all, or those of the nearest months that hold enough."""
    distance = np.abs((month - wanted + 6) % 12 - 6)
    for reach in range(1, 6) if by_season else ():
        if np.count_nonzero((distance > 0) & (distance <= reach)) >= _FEWEST_STEPS_IN_SEASON:
            return np.asarray(distance <= reach)
    return np.ones(len(month), dtype=bool)


def _predicted(
    rows: pl.DataFrame, steps: pl.DataFrame, by_season: bool, calendar: Calendar
) -> Floats:
    known, meter = steps["model"].to_numpy(), steps["meter"].to_numpy()
    known_month = steps["month"].dt.month().to_numpy()
    month, values = local_months(rows, calendar).dt.month().to_numpy(), rows["value"].to_numpy()
    predicted = np.empty(rows.height)
    for wanted in np.unique(month):
        fitted, chosen = _fitted_to(known_month, wanted, by_season), month == wanted
        predicted[chosen] = match_quantiles(known[fitted], meter[fitted], values[chosen])
    return np.asarray(predicted.clip(0, 1))


def _no_finer_than(reference: pl.DataFrame, own: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """The reference on the asset's steps, where those are longer: a fit holds for one step."""
    step_minutes, bounds = usual_step_minutes(own), span([reference, own])
    if bounds is None or usual_step_minutes(reference) >= step_minutes:
        return reference
    starts = own["start_utc"].to_numpy()
    edges = step_edges([own, reference], step_minutes)
    if step_minutes >= _DAY_MINUTES and not np.isin(starts, edges).all():
        period: Literal["day", "month"] = "day" if step_minutes == _DAY_MINUTES else "month"
        edges = calendar.periods(period, *bounds).edges
    return series_between(edges, align({"": reference}, edges, min_coverage=COVERAGE).values[0])


def _outside(rows: pl.DataFrame, own: pl.DataFrame) -> pl.DataFrame:
    """The rows that touch none of the asset's own."""
    ended = np.searchsorted(own["end_utc"].to_numpy(), rows["start_utc"].to_numpy(), side="right")
    begun = np.searchsorted(own["start_utc"].to_numpy(), rows["end_utc"].to_numpy())
    return rows.filter(ended == begun)


def _errors(steps: pl.DataFrame) -> dict[str, float]:
    """Of the held-out predictions. Days count less their month's mean, as seasons always agree."""
    both, hours = pl.col("meter", "held_out"), interval_hours(steps)
    months = steps.group_by("month", maintain_order=True).agg(both.mean(), pl.col("hours").sum())
    days = steps.group_by("month", pl.col("start_utc").dt.date(), maintain_order=True).agg(
        both.mean()
    )
    if days.height > 2 * months.height:
        days = days.with_columns(both - both.mean().over("month"))
    misses, monthly = ((rows["held_out"] - rows["meter"]).to_numpy() for rows in (steps, months))
    return {
        "months_used": months.height,
        "step_minutes": usual_step_minutes(steps),
        "correlation": _correlation(steps),
        "daily_correlation": _correlation(days),
        "held_out_bias_pu": float(np.average(misses, weights=hours)),
        "held_out_monthly_rmse_pu": float(np.average(monthly**2, weights=months["hours"]) ** 0.5),
        "held_out_rmse_pu": float(np.average(misses**2, weights=hours) ** 0.5),
    }


def _correlation(rows: pl.DataFrame) -> float:
    """0 where either is constant."""
    return float(rows.select(pl.corr("meter", "held_out").fill_nan(0)).item())


def _doubts(
    name: str, correlation: float, months: int, step_minutes: float, own: pl.DataFrame
) -> list[str]:
    doubts = []
    if correlation < _GOOD_CORRELATION:
        doubts.append(
            f"Its correlation with {name} is only {correlation:.2f}, and it now moves with {name} "
            "more closely than in truth. Name a nearer reference."
        )
    if months < 12:
        doubts.append(
            f"It shares only {months} months of the year with {name}, so its other seasons are "
            "a guess."
        )
    if step_minutes > max(usual_step_minutes(own), 60):
        doubts.append(
            f"The added values have the steps of {name}, {step_minutes / 60:g} h, which hide its "
            "ramps and its lulls. Name a finer reference."
        )
    return doubts
