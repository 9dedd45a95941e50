"""The whole method: fit, simulate twice, design on one sample and evaluate on the other."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from analytics.core.arrays import Booleans
from analytics.core.calendar import Calendar
from analytics.core.coverage import note_short_records
from analytics.core.findings import ALL, Findings
from analytics.core.series import SeriesById, span
from analytics.hedging import frames, universe
from analytics.hedging.design import Design
from analytics.hedging.diagnostics import residual_diagnostics
from analytics.hedging.factors import fit_factors
from analytics.hedging.forecast import note_moved_levels
from analytics.hedging.history import compare_with_history, historical_months, note_differences
from analytics.hedging.models import AssetModel, fit_assets, simulable, without_capped_hydro
from analytics.hedging.own_index import note_own_index
from analytics.hedging.record import DailyRecord, Delivery, daily_record
from analytics.hedging.revenue import Holdings, add_revenue_risk
from analytics.hedging.sampler import Sampler
from analytics.hedging.settings import HedgingSettings
from analytics.hedging.simulation import Simulator
from analytics.hedging.strategies import STANDARD, evaluate_strategies
from analytics.hedging.terms import complete_plans

_FEW_DAYS = 1800


def analyse_hedging(
    assets: pl.DataFrame,
    subjects: pl.DataFrame,
    capacity_factors: SeriesById,
    settings: HedgingSettings,
    calendar: Calendar,
    seed: int,
) -> Findings:
    """Each subject's revenue risk in 12 delivery months: unhedged, diversified and hedged.

    `capacity_factors` has a series for each asset and for any `index_series`; `assets` and
    `subjects` are as in `analytics.core.subjects`.

    Raises `NoAnswerError` where nothing can be simulated.
    """
    findings = Findings()
    wanted = universe.wanted_pool(assets, settings)
    record = daily_record(capacity_factors, calendar, settings.delivery_start)
    record = without_capped_hydro(record, assets, findings)
    fitted = fit_assets(record, findings)
    models, shared = simulable(fitted, findings)
    record = replace(record, panel=record.panel.select(list(models)))
    delivery = _delivery(record, settings)
    asset_ids, months = list(models), delivery.months.tolist()

    simulator = Simulator.of(list(models.values()), record.days, shared, delivery)
    pool = universe.simulated_pool(wanted, asset_ids, findings)
    factors = fit_factors(record.panel, pool, shared, settings.factors, seed, findings)
    sampler = Sampler(simulator, factors, settings, seed)
    design = Design.of(sampler.design(), subjects, asset_ids, pool, settings, findings, factors)
    subject_ids, plans = design.subject_ids, design.plans(delivery, settings.price_per_mwh)
    plans = complete_plans(plans, design.sample, subject_ids, months, settings, findings)

    evaluation = sampler.evaluation(plans)
    holdings = Holdings.of(subject_ids, subjects, assets, pool)
    forecast = sampler.forecast(evaluation, record)
    note_moved_levels(asset_ids, evaluation, forecast, findings)
    samples = (design.sample, evaluation, forecast)
    add_revenue_risk(holdings, months, plans, samples, settings, findings)
    risks_by_month = [
        evaluate_strategies(plan, sample.astype(float))
        for plan, sample in zip(plans, evaluation, strict=True)
    ]
    history = historical_months(sampler.daily_columns(record), record.days, delivery)

    tables = findings.tables | frames.model_frames(fitted) | sampler.factor_tables(subject_ids)
    tables["hedge_model_diagnostics"] = residual_diagnostics(fitted, findings)
    tables["hedges"] = frames.hedges_frame(subject_ids, months, risks_by_month)
    tables["hedge_history_checks"] = compare_with_history(
        subject_ids, plans, risks_by_month, history
    )
    if design.mixes is not None:
        tables["monthly_weights"] = frames.weights_frame(pool, asset_ids, months, design.mixes)
    if design.contracts:
        tables |= frames.contract_frames(subject_ids, months, plans)
    findings.tables = {name: frame.fill_nan(None) for name, frame in tables.items()}

    _note_record(record, models, shared, findings)
    _note_unused_data(capacity_factors, settings, calendar, findings)
    _note_odd_results(findings)
    note_own_index(design, settings, findings)
    note_differences(tables["hedge_history_checks"], findings)
    return findings


def _delivery(record: DailyRecord, settings: HedgingSettings) -> Delivery:
    if settings.delivery_start is not None:
        return Delivery(np.datetime64(settings.delivery_start))
    last_day = record.days[~np.isnan(record.panel.values).all(axis=0)][-1]
    return Delivery(last_day.astype("datetime64[M]") + 1)


def _note_record(
    record: DailyRecord, models: Mapping[str, AssetModel], shared: Booleans, findings: Findings
) -> None:
    findings.cover(ALL, record.panel.edges, shared)
    for asset_id, model in models.items():
        findings.cover(asset_id, record.panel.edges, model.used)
    note_short_records(record.panel, findings)
    if shared.sum() < _FEW_DAYS:
        findings.note(
            ALL,
            "few_years",
            f"The simulation draws on {shared.sum() / 365.25:.1f} years of weather, so the risk is "
            "less certain than its intervals say, and probably too low. Load five years or more.",
        )


def _note_unused_data(
    capacity_factors: SeriesById, settings: HedgingSettings, calendar: Calendar, findings: Findings
) -> None:
    start, bounds = settings.delivery_start, span(capacity_factors.values())
    if start and bounds and calendar.local_date(bounds[1]) > start:
        findings.note(
            ALL,
            "delivery_has_begun",
            f"The hedges use only what was known before {start}, though the data runs later. "
            "Remove delivery_start to hedge the months after the data.",
        )


def _note_odd_results(findings: Findings) -> None:
    by_subject = (
        findings["hedges"].filter(strategy=STANDARD).group_by("subject_id", maintain_order=True)
    )
    least = by_subject.agg(pl.col("risk_reduction").min())
    for subject_id in least.filter(risk_reduction=1)["subject_id"]:
        findings.note(
            subject_id,
            "is_the_index",
            f"{subject_id} moves exactly as the index does, so the standard contract removes "
            "all its risk. A traded index would leave some.",
            "info",
        )
    undefined = findings["hedges"].filter(pl.col("risk_reduction").is_null())
    for subject_id in undefined["subject_id"].unique(maintain_order=True):
        message = f"{subject_id} has no risk in some months, so those have no risk_reduction."
        findings.note(subject_id, "no_risk", message, "info")
