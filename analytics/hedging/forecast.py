"""The paper's paths made into a forecast, with the error of the fit, yearly shocks and drift.

The paper's model takes its fit as true and all years as alike, so its P90 fails too often. Here
each path is split into its year's mean and its months' departures from that, and both are widened.
All columns share every random draw, so what assets and an index have in common can still be hedged.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analytics.core.arrays import Floats, Integers, Times
from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from analytics.hedging.levels import RECENT_YEARS, Levels
from analytics.hedging.record import Delivery
from analytics.hedging.risk import Moments
from analytics.hedging.simulation import Singles
from analytics.hedging.strategies import Hedge, MonthPlan

MODEL_YEARS = 4
"""The years of evidence that the model's own yearly variance counts for beside the record's.

A deviation from four years is uncertain by about a third, and so is the model's.
"""

_MONTH_DAYS, _YEAR_DAYS = 30, 365
_TINY = 1e-12
_FAR_SHARE = 0.1


def forecast_paths(
    sample: Singles,
    daily: Floats,
    days: Times,
    delivery: Delivery,
    block_days: float,
    stream: np.random.Generator,
) -> Singles:
    """`sample` (months × paths × columns) corrected by its record, `daily` (columns × days)."""
    levels = Levels.of(daily, days, delivery)
    simulated = np.maximum(sample.mean(axis=1, dtype=float), _TINY)
    seasons = np.where(np.isnan(levels.seasons), simulated, levels.seasons)
    centres = seasons * levels.recent_ratio()
    month_weights = delivery.day_counts / delivery.day_counts.sum()
    years = np.maximum(levels.shares.sum(axis=0), 1)

    paths = sample * (centres / simulated).astype(np.float32)[:, None]
    paths -= centres.astype(np.float32)[:, None]
    yearly = np.tensordot(month_weights.astype(np.float32), paths, axes=1).astype(float)
    modelled = yearly * _unfitted_scale(years, _YEAR_DAYS, block_days)
    modelled -= _error_of_mean(modelled, list(_stand_ins(levels.recent_shares(), paths, stream)))
    shocks = _yearly_shocks(modelled, levels.misses() * (month_weights @ seasons), stream)

    # A year that is 5% poorer is so in every season.
    shapes = seasons / np.maximum(month_weights @ seasons, _TINY)
    scale = _unfitted_scale(years, _MONTH_DAYS, block_days)
    stand_ins = list(_stand_ins(levels.shares, paths, stream))
    for month, centre, shape in zip(paths, centres, shapes, strict=True):
        departures = (month - shape * yearly) * scale
        departures -= _error_of_mean(departures, stand_ins)
        month[:] = np.clip(centre + departures + shape * shocks, 0, 1)
    return np.asarray(paths)


def repriced(plan: MonthPlan, month: Floats) -> MonthPlan:
    """The plan with its contracts at their mean index in a month's paths × columns.

    At the paper's price, a drift of the index would pass for a gain from hedging. A price that
    the study gives has no interval, and stays.
    """

    def fair(hedge: Hedge) -> Hedge:
        if np.isnan(hedge.price.low).all():
            return hedge
        return replace(hedge, price=Moments.of(hedge.contracts.indexes(month)).mean_estimate())

    return replace(plan, hedges={name: fair(hedge) for name, hedge in plan.hedges.items()})


def note_moved_levels(
    asset_ids: Sequence[str], sample: Singles, forecast: Singles, findings: Findings
) -> None:
    """Say where revenue risk and the paper's figures rest on very different output."""
    paper, recent = (paths.mean(axis=(0, 1), dtype=float) for paths in (sample, forecast))
    # Any further columns are the factors' indexes.
    changes = zip(asset_ids, recent / np.maximum(paper, _TINY) - 1, strict=False)
    if moved := [f"{name} ({change:+.0%})" for name, change in changes if abs(change) > _FAR_SHARE]:
        findings.note(
            ALL,
            "recent_level_differs",
            f"Revenue risk expects the output of the last {RECENT_YEARS} years, which is far from "
            f"the whole record's simulated mean for {listed(moved)}.",
            "info",
        )


def _unfitted_scale(years: Floats, span_days: int, block_days: float) -> Floats:
    """Restores the deviation of a span's mean that the monthly intercepts took from the residuals.

    This is Bessel's correction. The fit makes two days of one month covary by -1 / (30 × years) of
    their variance, and the bootstrap keeps that for as long as they stay in one block.
    """
    lags = np.abs(np.arange(1 - _MONTH_DAYS, _MONTH_DAYS))
    kept = (1 - lags / _MONTH_DAYS) * (1 - lags / span_days) * (1 - 1 / block_days) ** lags
    return np.asarray((1 - kept.sum() / _MONTH_DAYS / years) ** -0.5)


def _stand_ins(
    shares: Floats, paths: Singles, stream: np.random.Generator
) -> Iterator[tuple[Integers, Floats]]:
    """For the years behind a mean, other paths to stand in for them and each column's weight.

    Years in which the same columns have data share one draw. So the errors of two columns' means
    go together as far as their records overlap.
    """
    years = np.maximum(shares.sum(axis=0), 1)
    for pattern, count in zip(*np.unique(shares.round(1), axis=0, return_counts=True), strict=True):
        if pattern.any():
            yield stream.permutation(paths.shape[1]), np.sqrt(count * pattern) / years


def _error_of_mean(anomalies: Floats, stand_ins: list[tuple[Integers, Floats]]) -> Floats:
    error = np.zeros_like(anomalies)
    for order, weights in stand_ins:
        error += weights * anomalies[order]
    return error


def _yearly_shocks(modelled: Floats, misses: Floats, stream: np.random.Generator) -> Floats:
    """How far the year lands from its forecast, as paths × columns.

    The covariance pools the model's errors with the record's misses (years × columns). It is
    itself uncertain, so the shocks follow Student's t, as under a conjugate prior.
    """
    from scipy.special import chdtri

    total = np.sqrt(MODEL_YEARS) * modelled
    for miss in misses:
        total += _draws_of_miss(miss, modelled, stream)
    freedoms, columns = np.unique(MODEL_YEARS + np.isfinite(misses).sum(0), return_inverse=True)
    chi_squares = chdtri(freedoms, stream.uniform(_TINY, 1, (len(total), 1)))
    shocks = total * np.sqrt(freedoms / chi_squares / (MODEL_YEARS + len(misses)))[:, columns]
    return np.asarray(shocks - shocks.mean(axis=0))


def _draws_of_miss(miss: Floats, modelled: Floats, stream: np.random.Generator) -> Floats:
    """One year's misses at a random size and sign on each path.

    A column without that year takes the model's error, given the miss of the column most like it.
    """
    draws = np.outer(stream.standard_normal(len(modelled)), miss)
    seen, unseen = np.flatnonzero(~np.isnan(miss)), np.flatnonzero(np.isnan(miss))
    if len(unseen):
        other = modelled[stream.permutation(len(modelled))]
        products = other[:, unseen].T @ other[:, seen]
        slopes = products / np.maximum(np.sum(other[:, seen] ** 2, axis=0), _TINY)
        best = np.argmax(products * slopes, axis=1)
        slope, like = slopes[np.arange(len(unseen)), best], seen[best]
        draws[:, unseen] = other[:, unseen] + slope * (draws[:, like] - other[:, like])
    return draws
