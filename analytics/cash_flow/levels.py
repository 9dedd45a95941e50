"""The price level of each coming month, drawn around the forward curve.

Its logarithm is a random walk, plus a shock of the month's own, plus the effect of its volume.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import combinations

import numpy as np
import polars as pl
import scipy

from analytics.cash_flow.curve_filling import hours_ahead
from analytics.cash_flow.price_record import PriceRecord, monthly_means, price_record
from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar
from analytics.core.seeds import random_stream
from analytics.core.series import SeriesById

_LAGS = np.arange(1, 13)
_FEWEST_CHANGES = 12
_HALF_LIFE_MONTHS = 24
_TAIL_DEGREES = 8
_HIGHEST_RATIO = 10
"""No level lies further above the median path's. Student's t has no mean once it is an exponent."""
_LARGEST_SHARE = 0.05
"""Nor further than would give it this share of the sum over the paths."""


@dataclass(frozen=True)
class ZoneLevel:
    """Variances are those of the logarithm of the price."""

    walk_variance: float
    """Added by each month of lead."""
    own_variance: float
    """Of a shock that lasts one month."""
    volume_slope: float
    """The change in the logarithm when the volume is 100% above its usual."""
    low_price: float


@dataclass(frozen=True)
class LevelModel:
    zones: Mapping[str, ZoneLevel]
    correlation: Floats
    """Between the zones' monthly changes, in the order of `zones`."""
    as_of: date
    calendar: Calendar
    volatility_given: bool


def fit_levels(
    prices: SeriesById,
    volume_mw: SeriesById,
    as_of: date,
    calendar: Calendar,
    volatility: float | None = None,
) -> LevelModel:
    """From the whole months before `as_of`. Raises `NoAnswerError` for under three years.

    `volume_mw` is the output sold at each price, if any is. `volatility` is for a year.
    """
    zones, changes = {}, []
    for price_id, series in prices.items():
        record = price_record(price_id, series, as_of, calendar)
        logs = record.logs - record.seasons()[record.month_of_year]
        anomaly = _volume_anomaly(volume_mw.get(price_id), record, calendar)
        slope = _volume_slope(np.diff(logs), np.diff(anomaly))
        unexplained = logs - slope * np.nan_to_num(anomaly)
        walk, own = _variances(unexplained) if volatility is None else (volatility**2 / 12, 0.0)
        zones[price_id] = ZoneLevel(walk, own, slope, record.low_price)
        changes.append(np.diff(unexplained))
    return LevelModel(zones, _correlation(changes), as_of, calendar, volatility is not None)


def draw_levels(
    model: LevelModel,
    curves: Mapping[str, Floats],
    months: Sequence[date],
    volume_anomaly: Mapping[str, Floats],
    seed: int,
    sample: str,
) -> dict[str, Floats]:
    """By price series, paths × months: the mean price of each month's unknown part.

    `months` follow each other from that of `as_of`. `volume_anomaly` is paths × months too: the
    volume as a share of its usual, less 1. The mean over the paths is the curve exactly.
    """
    paths = len(next(iter(volume_anomaly.values())))
    shocks = _shocks(model, months, paths, seed, sample)
    ahead = np.array(
        [
            hours_ahead(month, model.as_of, model.calendar)
            / hours_ahead(month, month, model.calendar)
            for month in months
        ]
    )
    lead = np.cumsum(ahead) - 2 * ahead / 3
    levels = {}
    for (price_id, zone), (step, bridge, own) in zip(model.zones.items(), shocks, strict=True):
        # A walk's mean over a month lies half-way along its step, give or take a bridge.
        step = step * np.sqrt(ahead)
        walk = np.cumsum(step, axis=1) - step / 2 + bridge * np.sqrt(ahead / 12)
        by_volume = zone.volume_slope * volume_anomaly.get(price_id, np.zeros_like(walk))
        logs = np.sqrt(zone.walk_variance) * walk + np.sqrt(zone.own_variance * ahead) * own
        logs += by_volume
        if model.volatility_given:
            # The user's figure is the whole spread, of which the volume explains a part.
            wanted = zone.walk_variance * lead
            logs *= np.sqrt(wanted / np.maximum(wanted + by_volume.var(axis=0), 1e-300))
        curve = curves[price_id]
        levels[price_id] = curve + np.maximum(np.abs(curve), zone.low_price) * (_ratios(logs) - 1)
    return levels


def _volume_anomaly(
    volume_mw: pl.DataFrame | None, record: PriceRecord, calendar: Calendar
) -> Floats:
    anomaly = np.full(len(record.months), np.nan)
    if volume_mw is None or volume_mw.is_empty():
        return anomaly
    means = monthly_means(volume_mw, record.months, calendar)
    for month in range(12):
        same = (np.array(record.month_of_year) == month) & np.isfinite(means)
        if same.sum() > 1 and (usual := means[same].mean()) > 0:
            anomaly[same] = means[same] / usual - 1
    return anomaly


def _volume_slope(price_changes: Floats, volume_changes: Floats) -> float:
    """By least squares, faded as far as it may be chance. Changes leave trends and crises out."""
    both = np.isfinite(price_changes + volume_changes)
    price, volume = price_changes[both], volume_changes[both]
    if len(price) < _FEWEST_CHANGES or volume @ volume < 1e-12:
        return 0.0
    slope = volume @ price / (volume @ volume)
    noise = np.var(price - slope * volume, ddof=1) / (volume @ volume)
    return float(slope - noise / slope) if slope**2 > noise else 0.0


def _variances(logs: Floats) -> tuple[float, float]:
    """The walk's and the month's own, fitted to the mean squared change over 1 to 12 months."""
    squares = np.array([_recent_mean((logs[lag:] - logs[:-lag]) ** 2) for lag in _LAGS])
    held = np.isfinite(squares)
    # Between the monthly means of a walk, a third of a month's variance averages out.
    terms = np.column_stack([_LAGS - 1 / 3, np.ones(len(_LAGS))])[held]
    # Long lags have few independent changes, and larger ones.
    weights = 1 / _LAGS[held]
    (walk, own), _ = scipy.optimize.nnls(terms * weights[:, None], squares[held] * weights)
    return float(walk), float(own)


def _recent_mean(values: Floats) -> float:
    """Calm and wild markets last for years, so later months count for more."""
    held = np.flatnonzero(np.isfinite(values))
    weights = 0.5 ** ((len(values) - held) / _HALF_LIFE_MONTHS)
    return float(np.average(values[held], weights=weights)) if held.size else np.nan


def _correlation(changes: Sequence[Floats]) -> Floats:
    """Each pair over the months that both have. All the records end in the same month."""
    correlation = np.eye(len(changes))
    for row, column in combinations(range(len(changes)), 2):
        shared = min(len(changes[row]), len(changes[column]))
        pair = np.array([changes[row][-shared:], changes[column][-shared:]])
        pair = pair[:, np.isfinite(pair).all(axis=0)]
        if pair.shape[1] >= _FEWEST_CHANGES and pair.std(axis=1).all():
            correlation[row, column] = correlation[column, row] = np.corrcoef(pair)[0, 1]
    return correlation


def _shocks(
    model: LevelModel, months: Sequence[date], paths: int, seed: int, sample: str
) -> Floats:
    """Zones × 3 × paths × months, of variance 1. A delivery month keeps its draws every night."""
    normals = np.empty((len(model.zones), 3, paths, len(months)))
    for zone, price_id in enumerate(model.zones):
        for column, month in enumerate(months):
            stream = random_stream(seed, "cash_flow", "levels", sample, price_id, f"{month:%Y-%m}")
            normals[zone, :, :, column] = stream.standard_normal((paths, 3)).T
    # Pairs measured over different months need not make a valid matrix.
    values, vectors = np.linalg.eigh(model.correlation)
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    shocks = np.tensordot(root / np.linalg.norm(root, axis=1, keepdims=True), normals, 1)
    if model.volatility_given:
        return shocks
    # Some futures are calm and some wild throughout, which gives Student's t.
    calm = random_stream(seed, "cash_flow", "tails", sample).chisquare(_TAIL_DEGREES, paths)
    return np.asarray(shocks * np.sqrt((_TAIL_DEGREES - 2) / calm)[:, None])


def _ratios(logs: Floats) -> Floats:
    """Paths × months, with a mean of exactly 1 in each month."""
    highest = np.clip(_LARGEST_SHARE * len(logs), 2, _HIGHEST_RATIO)
    ratios = np.exp(np.minimum(logs - np.median(logs, axis=0), np.log(highest)))
    return np.asarray(ratios / ratios.mean(axis=0))
