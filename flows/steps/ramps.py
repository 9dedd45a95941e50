"""The `ramps` step: extreme falls and rises of every asset and portfolio, and of net load."""

from functools import partial
from typing import Any

import polars as pl

from analytics.core.findings import Findings, NoAnswerError
from analytics.core.settings import Settings
from analytics.core.subjects import AS_BUILT, NET_LOAD, TECHNOLOGIES
from analytics.core.uncertainty import ENDS
from analytics.ramps import RampSettings, analyse_ramps
from analytics.ramps.warnings import POOR_FIT_P_VALUE
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import Demand
from flows.steps.batching import asset_batches, portfolios_among
from flows.steps.contract import Batch, Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.record_doubts import note_moving_ceiling, with_moving_ceiling
from flows.steps.system_series import demand_of, demand_series, series_behind
from warehouse.tables.power import asset_records
from warehouse.tables.ramps import TABLES
from warehouse.wording import subject_label


class RampRequest(Settings):
    ramps: RampSettings
    demand: dict[str, Demand]
    """By region."""


def _needs(scenario: Scenario) -> Needs[RampRequest]:
    demand = demand_of(scenario)
    if not scenario.asset_ids and not demand:
        raise UnsupportedError("Ramps need assets, or demand. Add `assets` or `system.demand`.")
    series = series_behind(demand)
    if scenario.asset_ids:
        # Asking for demand that has never loaded would fail the assets' ramps too.
        series = [series_id for series_id in series if series_id in scenario.series_ids]
    return Needs(
        RampRequest(ramps=scenario.settings("ramps", RampSettings), demand=demand),
        series=series,
        capacity_factors=scenario.asset_ids,
        proposed_portfolios=True,
        results=[asset_records] if scenario.asset_ids else [],
    )


def _batches(inputs: Inputs[RampRequest], size: int) -> list[Batch[RampRequest]]:
    """Net load goes with the portfolios, which come first as they take longest."""
    portfolios = portfolios_among(inputs.subjects)
    members = portfolios["asset_id"].unique(maintain_order=True).to_list()
    without_demand = inputs.settings.model_copy(update={"demand": {}})
    return [
        Batch(_run, inputs.settings, portfolios, list(inputs.series), members),
        *asset_batches(_run, without_demand, inputs.subjects, size),
    ]


def _run(inputs: Inputs[RampRequest]) -> Findings:
    findings, periods = _analyse(inputs), inputs.settings.ramps.return_periods_years
    if "extreme_ramps" in findings.tables:
        places = {years: place for place, years in enumerate(periods, start=1)}
        findings.tables["extreme_ramps"] = findings["extreme_ramps"].with_columns(
            return_period_place=pl.col("return_period_years").replace_strict(places)
        )
    note_moving_ceiling(inputs, findings)
    return findings


def _analyse(inputs: Inputs[RampRequest]) -> Findings:
    analyse = partial(
        analyse_ramps,
        inputs.assets,
        inputs.subjects,
        inputs.capacity_factors,
        inputs.settings.ramps,
        inputs.calendar,
        inputs.seed,
    )
    try:
        demand_mw = _demand(inputs)
    except NoAnswerError as reason:
        findings = analyse()
        findings.note(NET_LOAD, reason.code, f"{NET_LOAD} has no ramps. {reason}")
        return findings
    return analyse(demand_mw)


def _demand(inputs: Inputs[RampRequest]) -> pl.DataFrame | None:
    demand = inputs.settings.demand
    if not demand:
        return None
    if absent := [name for name in series_behind(demand) if not len(inputs.series.get(name, ()))]:
        raise NoAnswerError("no_demand", f"Demand has no data for {', '.join(absent)}. Load it.")
    return demand_series(demand, inputs.series, inputs.calendar)


def _headlines(tables: Frames) -> list[str]:
    """The ramps that call on reserve: falls of output, and rises of net load."""
    levels = (
        tables["extreme_ramps"]
        .filter("is_headline")
        .join(tables["ramp_fits"], on=["subject_id", "direction", "horizon_hours"])
        # Frontiers often share a mix, and the solver's last digits must not choose among them.
        .sort(pl.col("ramp_pu").round(7), "subject_id")
    )
    falls, rises = levels.filter(direction="down"), levels.filter(direction="up")
    lines = (_falls(falls) if falls.height else []) + [_rise(row) for row in rises.to_dicts()]
    return with_moving_ceiling(lines, tables)


def _falls(falls: pl.DataFrame) -> list[str]:
    """The built mix and its parts, and the subject with the least fall."""
    rows = {row["subject_id"]: row for row in falls.to_dicts()}
    built = [name for name in (AS_BUILT, *TECHNOLOGIES) if name in rows]
    # With one technology, its part is the whole.
    if len(built) == 2 and rows[built[0]]["ramp_mw"] == rows[built[1]]["ramp_mw"]:
        built.pop()
    lines = [_fall(subject_label(name), rows[name]) for name in built]
    gentlest = falls["subject_id"][0]
    if not any(rows[name]["ramp_pu"] == rows[gentlest]["ramp_pu"] for name in built):
        lines.append(_fall(subject_label(gentlest), rows[gentlest], is_least=True))
    return lines


def _fall(name: str, row: dict[str, Any], *, is_least: bool = False) -> str:
    size = f", or {row['ramp_mw']:,.0f} MW" if row["ramp_mw"] >= 1 else ""
    least = " No other falls by a smaller share." * is_least
    return (
        f"The {row['return_period_years']:g}-year fall of {name} in {row['horizon_hours']:g} h is "
        f"{row['ramp_pu']:.1%} of capacity (95% interval {row['ramp_pu_low']:.1%} to "
        f"{row['ramp_pu_high']:.1%}){size}.{least}{_fit_warning(row)}"
    )


def _rise(row: dict[str, Any]) -> str:
    digits = 0 if row["ramp_mw"] >= 100 else 2
    level, low, high = (f"{row[f'ramp_mw{end}']:,.{digits}f}" for end in ENDS)
    return (
        f"The {row['return_period_years']:g}-year rise of net load in {row['horizon_hours']:g} h "
        f"is {level} MW (95% interval {low} to {high}), or {row['ramp_pu']:.1%} of peak demand."
        f"{_fit_warning(row)}"
    )


def _fit_warning(row: dict[str, Any]) -> str:
    is_poor = row["at_limit"] or row["fit_p_value"] < POOR_FIT_P_VALUE
    poor = " The fit is poor, so check it against the largest ramps on record." if is_poor else ""
    if row["is_seasonal"] and row["block"] == "month":
        return f" It pools unlike seasons, so it may be biased and its interval too narrow.{poor}"
    return poor


def _unscored(scenario: Scenario) -> str | None:
    if 1 in scenario.settings("ramps", RampSettings).horizons_hours:
        return None
    return "It is the fall in one hour: add 1 to analyses.ramps.horizons_hours."


STEP = Step(
    name="ramps",
    title="Extreme ramps",
    settings=RampSettings,
    about="The largest falls and rises to expect in a number of years.",
    tables=TABLES,
    needs=_needs,
    run=_run,
    batches=_batches,
    headlines=_headlines,
    unscored=_unscored,
)
