"""Revenue at market prices in the record, and how much of its risk a volume hedge removes."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from analytics.cash_flow.capture import capture_totals, priced_months, with_capture
from analytics.core.arrays import HOUR, Booleans, Floats, Integers, Times
from analytics.core.calendar import Calendar, month_of_year
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.core.series import SeriesById, span, usual_step_minutes
from analytics.core.subjects import combine, share_matrix
from analytics.hedging import universe
from analytics.hedging.realised import MIN_YEARS, realised_reduction
from analytics.hedging.record import MONTHS
from analytics.hedging.risk import Estimate
from analytics.hedging.settings import HedgingSettings

_MIN_MONTHS = MIN_YEARS * MONTHS
_COARSE_MINUTES = 180
_ROUNDING_SHARE = 1e-9
_RISK_COLUMNS = (
    "revenue_sd_per_mw",
    "hedged_revenue_sd_per_mw",
    "contracts_per_mw",
    "risk_reduction",
    "risk_reduction_low",
    "risk_reduction_high",
    "fixed_price_risk_reduction",
)


def analyse_merchant_risk(
    assets: pl.DataFrame,
    subjects: pl.DataFrame,
    capacity_factors: SeriesById,
    settings: HedgingSettings,
    calendar: Calendar,
    prices: pl.DataFrame,
) -> Findings:
    """Each subject's capture price and revenue by month, and a summary with the volume hedge."""
    name = str(settings.price_series)
    zones = dict.fromkeys(capacity_factors, name)
    return merchant_risk_by_zone(
        assets, subjects, capacity_factors, settings, calendar, {name: prices}, zones
    )


def merchant_risk_by_zone(
    assets: pl.DataFrame,
    subjects: pl.DataFrame,
    capacity_factors: SeriesById,
    settings: HedgingSettings,
    calendar: Calendar,
    prices: SeriesById,
    zones: Mapping[str, str],
) -> Findings:
    """`zones` names the series of `prices` at which each output sells. Any other has no figures."""
    findings, bounds = Findings(), span(prices.values())
    if bounds is None:
        raise NoAnswerError("no_prices", f"{listed(prices)} has no values. Load some.")
    months = calendar.periods("month", *bounds)
    first_days = np.array(months.first_days, dtype="datetime64[D]")
    means = np.array(
        [
            priced_months(output, prices[zones[name]] if name in zones else output.clear(), months)
            for name, output in capacity_factors.items()
        ]
    )
    subjects = subjects.filter(pl.col("share") > 0)
    subject_ids = subjects["subject_id"].unique(maintain_order=True).to_list()
    shares = share_matrix(subjects, list(capacity_factors))
    output, price, earned = (combine(shares, part) for part in means.swapaxes(0, 1))
    if np.isnan(output).all():
        raise NoAnswerError(
            "no_overlap",
            f"In no month do {listed(prices)} and an asset share 90% of the time. Load "
            "prices for the years of the weather.",
        )
    hours = np.diff(months.edges) / HOUR
    rows = pl.DataFrame(
        {
            "subject_id": np.repeat(subject_ids, len(months)),
            "month_start": np.tile(first_days, len(subject_ids)),
            "energy_mwh_per_mw": (output * hours).ravel(),
            "revenue_per_mw": (earned * hours).ravel(),
            "mean_price_per_mwh": price.ravel(),
            "hours": np.tile(hours, len(subject_ids)),
        }
    ).filter(pl.col("revenue_per_mw").is_not_nan())

    index = _index(means[:, 0], list(capacity_factors), assets, settings, findings)
    payoffs = settings.tick * index
    risks = [
        {"subject_id": name} | volume_hedge(earned[row], output[row], hours, payoffs, first_days)
        for row, name in enumerate(subject_ids)
    ]
    summary = capture_totals(rows).join(pl.DataFrame(risks), on="subject_id", maintain_order="left")
    findings.tables = {
        "merchant_months": with_capture(rows),
        "merchant_risk": summary.fill_nan(None),
    }
    findings.cover(ALL, months.edges, np.any(~np.isnan(output), axis=0))
    _note_limits(subject_ids, {**prices, **capacity_factors}, findings)
    return findings


def volume_hedge(
    earned: Floats, output: Floats, hours: Floats, payoffs: Floats, first_days: Times
) -> dict[str, float]:
    """The best single position in hindsight, against deviations from each calendar month's mean.

    `earned` and `output` are each month's means by the hour. NaN marks what cannot be had.
    """
    has_index = np.sum(~np.isnan(earned + payoffs)) >= _MIN_MONTHS
    used = ~np.isnan(earned + payoffs if has_index else earned)
    risk = dict.fromkeys(_RISK_COLUMNS, np.nan) | {"risk_months_used": int(used.sum())}
    if used.sum() < _MIN_MONTHS:
        return risk
    season = np.unique(month_of_year(first_days[used]), return_inverse=True)[1]
    # Months of one name get one length, so that a leap day is not taken for risk.
    hours = (np.bincount(season, hours[used]) / np.bincount(season))[season]
    revenue, energy = (_anomalies(values[used] * hours, season) for values in (earned, output))
    freedom = used.sum() - season.max() - 1
    risk["revenue_sd_per_mw"] = np.sqrt(revenue @ revenue / freedom)
    payoff = _anomalies(payoffs[used], season) if has_index else np.zeros(1)
    if not payoff.any():
        return risk

    year = np.unique(np.flatnonzero(used) // MONTHS, return_inverse=True)[1]
    position, left = _hedge(revenue, payoff, freedom)
    found = _reduction(year, left, revenue**2)
    fixed = _reduction(year, _hedge(energy, payoff, freedom)[1], energy**2)
    return risk | {
        "hedged_revenue_sd_per_mw": np.sqrt(left.sum() / freedom),
        "contracts_per_mw": position,
        **{name: float(value) for name, value in found.columns("risk_reduction").items()},
        "fixed_price_risk_reduction": float(fixed.value),
    }


def _hedge(revenue: Floats, payoff: Floats, freedom: int) -> tuple[float, Floats]:
    """The position, and the squares that it leaves, raised for the degree of freedom it took."""
    position = -float(payoff @ revenue / (payoff @ payoff))
    return position, (revenue + position * payoff) ** 2 * freedom / (freedom - 1)


def _reduction(year: Integers, squares: Floats, baseline: Floats) -> Estimate:
    hedged, unhedged = (np.bincount(year, errors).astype(float) for errors in (squares, baseline))
    return realised_reduction(hedged, unhedged)


def _anomalies(values: Floats, season: Integers) -> Floats:
    anomalies = values - (np.bincount(season, values) / np.bincount(season))[season]
    return np.where(np.abs(anomalies) > _ROUNDING_SHARE * np.abs(values), anomalies, 0.0)


def _index(
    output: Floats,
    asset_ids: list[str],
    assets: pl.DataFrame,
    settings: HedgingSettings,
    findings: Findings,
) -> Floats:
    """The standard contract's index in each month, or NaN."""
    priced = dict(zip(asset_ids, ~np.isnan(output), strict=True))
    wanted = universe.wanted_pool(assets, settings)
    pool = _overlapping({name: priced[name] for name in wanted if priced[name].any()})
    is_default = settings.index_weights is None and settings.index_series is None
    if is_default and pool and len(pool) < len(wanted):
        findings.note(
            ALL,
            "assets_left_out",
            f"The index of the volume hedge leaves out what shares under {_MIN_MONTHS} priced "
            f"months with the rest: {listed([name for name in wanted if name not in pool])}. "
            "Extend those records, or give hedging.index_weights.",
        )
    weights = universe.index_weights(pool, asset_ids, settings, findings)
    return (
        np.full(output.shape[1], np.nan) if weights is None else combine(weights[None], output)[0]
    )


def _overlapping(priced: dict[str, Booleans]) -> list[str]:
    """The assets left once those that would leave the index too few months are dropped."""
    kept: list[str] = []
    for name in sorted(priced, key=lambda asset_id: -priced[asset_id].sum()):
        if np.all([priced[asset_id] for asset_id in (*kept, name)], axis=0).sum() >= _MIN_MONTHS:
            kept.append(name)
    return kept or list(priced)


def _note_limits(subject_ids: list[str], series: SeriesById, findings: Findings) -> None:
    summary = findings["merchant_risk"]
    coarse = [
        name
        for name, frame in series.items()
        if frame.height and usual_step_minutes(frame) > _COARSE_MINUTES
    ]
    if coarse:
        findings.note(
            ALL,
            "coarse_step",
            f"The steps of {listed(coarse)} hide how price and output move together within "
            "them, so capture prices are probably too high. Load hourly values.",
        )
    if unpriced := [name for name in subject_ids if name not in summary["subject_id"]]:
        message = (
            f"There is no month with prices and output 90% of the time for {listed(unpriced)}."
        )
        findings.note(ALL, "no_overlap", f"{message} Load both for the same years.")
    if unhedged := summary.filter(pl.col("risk_reduction").is_null())["subject_id"].to_list():
        findings.note(
            ALL,
            "no_hedge_effect",
            f"There is no hedge effect for {listed(unhedged)}. It needs {_MIN_MONTHS} months with "
            "prices in which both revenue and the index vary.",
            "info",
        )
    if findings["merchant_months"]["capture_rate"].has_nulls():
        message = "A capture price needs some output, and a capture rate a mean price above 0."
        findings.note(ALL, "no_capture_rate", message, "info")
