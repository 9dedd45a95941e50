"""The walk-forward test: each past year hedged with only what was known when it began."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.frames import stacked
from analytics.core.names import listed
from analytics.core.panel import Panel
from analytics.core.seeds import random_stream
from analytics.core.series import SeriesById
from analytics.hedging import universe
from analytics.hedging.backtest_summary import ONE_FOR_ONE, note_failures, summarise
from analytics.hedging.design import Design
from analytics.hedging.forecast import forecast_paths, repriced
from analytics.hedging.history import monthly_means
from analytics.hedging.models import AssetModel, fit_assets, simulable, without_capped_hydro
from analytics.hedging.record import MONTHS, DailyRecord, Delivery, daily_record
from analytics.hedging.risk import Estimate
from analytics.hedging.settings import HedgingSettings
from analytics.hedging.simulation import Simulator, Singles
from analytics.hedging.strategies import MIN_VARIANCE, STANDARD, MonthPlan

_LEAST_DAYS_KNOWN = 730
_SILENT_DAYS = 90
_ROUNDING_SHARE = 1e-9
"""Of the revenue at full output. A smaller deviation is rounding error."""


@dataclass(frozen=True)
class Forecast:
    """Twelve months' plans, and the paths from which revenue risk takes its P90."""

    delivery: Delivery
    asset_ids: list[str]
    subject_ids: list[str]
    plans: list[MonthPlan]
    paths: Singles
    """Mean capacity factors as months × paths × assets."""

    def outcomes(self, record: DailyRecord) -> Floats:
        """The mean capacity factors that followed, as months × assets."""
        months, means = monthly_means(record.panel.select(self.asset_ids).values, record.days)
        return means[:, np.searchsorted(months, self.delivery.months)].T


def backtest_hedges(
    assets: pl.DataFrame,
    subjects: pl.DataFrame,
    capacity_factors: SeriesById,
    settings: HedgingSettings,
    calendar: Calendar,
    seed: int,
) -> Findings:
    """Forecast and outcome of each tested month, and their summary; or a note of why not.

    The arguments are those of `analyse_hedging`. `subjects` must hold no portfolio that was
    chosen on this record, as that would know the years that it is tested on.
    """
    findings, years = Findings(), []
    try:
        wanted = universe.wanted_pool(assets, settings)
        record = daily_record(capacity_factors, calendar, settings.delivery_start)
    except NoAnswerError as reason:
        findings.note(ALL, reason.code, reason.message, "info")
        return findings
    record = without_capped_hydro(record, assets, Findings())
    asset_ids = [name for name in assets["asset_id"] if name in record.panel.ids]
    origins = _origins(record, asset_ids, settings.backtest.years)
    for origin in origins:
        known = known_record(
            record, capacity_factors, calendar, origin, settings.backtest.fit_years
        )
        try:
            years.append(
                _test_year(record, forecast(known, origin, wanted, subjects, settings, seed))
            )
        except NoAnswerError as reason:
            message = f"The year from {origin} is not tested. {reason.message}"
            findings.note(ALL, "year_not_tested", message, "info")
    if not any(year.height for year in years):
        _note_no_test(bool(years), findings)
        return findings

    months = pl.concat(years)
    summary = summarise(months)
    findings.tables = {"hedge_backtest_months": months, "hedge_backtests": summary}
    tested = (record.days >= np.datetime64(origins[0])) & (
        record.days < np.datetime64(add_months(origins[-1], MONTHS))
    )
    findings.cover(ALL, record.panel.edges, tested & ~np.isnan(record.panel.values).all(axis=0))
    _note_gaps(subjects, summary, MONTHS * len(origins), findings)
    note_failures(summary, settings.index_series is None, findings)
    return findings


def _origins(record: DailyRecord, asset_ids: list[str], most: int) -> list[date]:
    """The first days of the tested years, which end with the record's last whole month."""
    days = record.days[~np.isnan(record.panel.select(asset_ids).values).all(axis=0)]
    if not len(days):
        return []
    origins = [add_months((days[-1] + 1).item(), -MONTHS * back) for back in range(most, 0, -1)]
    return [origin for origin in origins if (origin - days[0].item()).days >= _LEAST_DAYS_KNOWN]


def known_record(
    record: DailyRecord, series: SeriesById, calendar: Calendar, origin: date, fit_years: int
) -> DailyRecord:
    """The last `fit_years` of the record, as it stood at `origin`."""
    bounds = np.array([add_months(origin, -MONTHS * fit_years), origin], dtype="datetime64[D]")
    first, end = np.searchsorted(record.days, bounds)
    values = record.panel.values[:, first:end].copy()
    midnight = calendar.midnight(origin)
    for row, asset_id in zip(values, record.panel.ids, strict=True):
        starts, ends = (series[asset_id][name].to_numpy() for name in ("start_utc", "end_utc"))
        last = np.searchsorted(starts, midnight) - 1
        # A mean that runs over midnight holds some of the future.
        if last >= 0 and ends[last] > midnight:
            row[record.panel.edges[first + 1 : end + 1] > starts[last]] = np.nan
    panel = Panel(record.panel.ids, record.panel.edges[first : end + 1], values)
    return DailyRecord(panel, record.days[first:end])


def forecast(
    known: DailyRecord,
    origin: date,
    wanted: list[str],
    subjects: pl.DataFrame,
    settings: HedgingSettings,
    seed: int,
) -> Forecast:
    """The year from `origin`, as `known` alone foretells it."""
    unreported = Findings()
    models, shared = simulable(_still_reporting(fit_assets(known, unreported)), unreported)
    asset_ids, delivery = list(models), Delivery(np.datetime64(origin))
    simulator = Simulator.of(list(models.values()), known.days, shared, delivery)
    stream = random_stream(seed, "hedging", "backtest", str(origin))
    samples = simulator.sample(stream, settings.backtest.paths, settings.block_days)
    pool = universe.simulated_pool(wanted, asset_ids, unreported)
    design = Design.of(samples, subjects, asset_ids, pool, settings, unreported)
    daily = known.panel.select(asset_ids).values
    paths = forecast_paths(samples, daily, known.days, delivery, settings.block_days, stream)
    plans = [
        _with_one_for_one(repriced(plan, month.astype(float)))
        for plan, month in zip(design.plans(delivery, settings.price_per_mwh), paths, strict=True)
    ]
    return Forecast(delivery, asset_ids, design.subject_ids, plans, paths)


def _test_year(record: DailyRecord, year: Forecast) -> pl.DataFrame:
    """Each month's forecast, and what its plan then earned in `record`."""
    months, rows = year.delivery.months.tolist(), []
    for month, plan, sample, outcome in zip(
        months, year.plans, year.paths, year.outcomes(record), strict=True
    ):
        keys = {"subject_id": year.subject_ids, "delivery_month": month, "origin": months[0]}
        rows += [keys | columns for columns in _outcomes(plan, sample.astype(float), outcome)]
    return _with_breaches(stacked(rows))


def _still_reporting(models: dict[str, AssetModel]) -> dict[str, AssetModel]:
    """An index cannot settle on a series that had stopped, so no desk would have put it in."""
    latest = max((model.last_day for model in models.values()), default=0)
    return {
        name: model for name, model in models.items() if latest - model.last_day <= _SILENT_DAYS
    }


def _with_one_for_one(plan: MonthPlan) -> MonthPlan:
    if STANDARD not in plan.hedges:
        return plan
    standard = plan.hedges[STANDARD]
    # One MW of the index sold for each MW held.
    sold = np.full((1, len(plan.shares)), -plan.full_revenue_per_mw / standard.contracts.tick)
    one_for_one = replace(standard, positions=Estimate(sold, sold, sold))
    return replace(plan, hedges={ONE_FOR_ONE: one_for_one, STANDARD: standard})


def _outcomes(plan: MonthPlan, sample: Floats, outcome: Floats) -> list[dict[str, object]]:
    """For each strategy, its forecast and what it earned, as columns over the subjects."""
    realised, size = plan.revenue_by_strategy(outcome[None]), len(plan.shares)
    parts: list[dict[str, object]] = []
    for strategy, revenue in plan.revenue_by_strategy(sample).items():
        hedge, sd = plan.hedges.get(strategy), revenue.std(axis=0, ddof=1)
        columns = {
            "contracts_per_mw": hedge.positions.value[0] if hedge else 0.0,
            "mean_revenue_per_mw": revenue.mean(axis=0),
            "revenue_sd_per_mw": sd * (sd > _ROUNDING_SHARE * plan.full_revenue_per_mw),
            "p90_revenue_per_mw": np.quantile(revenue, 0.1, axis=0),
            "realised_revenue_per_mw": realised[strategy][0],
        }
        spread = {name: np.broadcast_to(column, size) for name, column in columns.items()}
        parts.append({"strategy": strategy, **spread})
    return parts


def _with_breaches(months: pl.DataFrame) -> pl.DataFrame:
    """The months in which all of a subject's strategies have an outcome, so they compare."""
    realised = pl.col("realised_revenue_per_mw")
    return months.filter(realised.is_not_nan().all().over("subject_id", "delivery_month")).select(
        pl.all(),
        breached=pl.when(pl.col("revenue_sd_per_mw") > 0).then(
            realised < pl.col("p90_revenue_per_mw")
        ),
    )


def _note_no_test(has_forecasts: bool, findings: Findings) -> None:
    if has_forecasts:
        message = (
            "There is no back-test, as in every tested month a member of the subject, of the index "
            f"or of {MIN_VARIANCE} lacks over 10% of its days. Fill the gaps, or list the assets "
            "without them under hedging.assets."
        )
        findings.note(ALL, "no_outcomes", message)
    else:
        message = "There is no back-test. It needs two years to fit on and a third to test."
        findings.note(ALL, "too_short", message, "info")


def _note_gaps(
    subjects: pl.DataFrame, summary: pl.DataFrame, month_count: int, findings: Findings
) -> None:
    whole = set(summary.filter(strategy=STANDARD, months_used=month_count)["subject_id"])
    lacking = [
        subject_id
        for subject_id in subjects["subject_id"].unique(maintain_order=True)
        if subject_id not in whole
    ]
    if lacking:
        findings.note(
            ALL,
            "months_not_tested",
            f"The hedge is tested on fewer than {month_count} months for {listed(lacking)}. A "
            "month needs 90% of its days for each member of the subject, of the index and of "
            f"{MIN_VARIANCE}, and sound models of the years before.",
            "info",
        )
