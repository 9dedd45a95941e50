"""The `inflow_risk` step: the energy of a dry year, with wind or solar in place of some hydro."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from analytics.core.findings import ALL, Findings
from analytics.core.names import fitting_names
from analytics.core.settings import Settings
from analytics.core.subjects import HYDRO, TECHNOLOGIES, built_subjects
from analytics.inflow_risk import (
    AddedSource,
    InflowRiskSettings,
    analyse_inflow_risk,
    subject_source,
)
from analytics.inflow_risk.firm_energy import LARGEST_LEADING_SHARE
from flows.messages.figures import figure
from flows.messages.wording import suggestion
from flows.scenarios.hydro import Hydro
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.system_series import expand_captures, hydro_of, hydro_series, series_behind
from warehouse.tables import inflow_risk
from warehouse.tables.inflow_risk import TABLES
from warehouse.wording import subject_label

_NAME = "inflow_risk"
_MOST_HEADLINES = 4
_RANGE = f"{LARGEST_LEADING_SHARE:.0%}"
_HOURS_PER_YEAR = 8760
_ANY_PLANT: dict[str, Any] = {"capacity_mw": 1, "reservoir_mwh": 0}


class InflowRequest(Settings):
    analysis: InflowRiskSettings
    hydro: dict[str, Hydro] = {}
    """Empty where only given models are judged."""
    added: list[str] = []


def _needs(scenario: Scenario) -> Needs[InflowRequest]:
    settings = scenario.settings(_NAME, InflowRiskSettings)
    hydro, built = _hydro(scenario, settings), built_subjects(scenario.assets)["subject_id"]
    added = settings.wind or [technology for technology in TECHNOLOGIES if technology in built]
    if settings.models and not settings.asks_for_fit:
        if ALL in settings.models or not (hydro and added):
            return Needs(InflowRequest(analysis=settings))
    elif not hydro:
        raise UnsupportedError(
            "It needs hydro inflow: add system.hydro.inflow, or name a series in "
            "analyses.inflow_risk.hydro, or give parameters in analyses.inflow_risk.models."
        )
    elif not added:
        raise UnsupportedError(
            "It needs a source to add to hydro: give a wind or solar asset some capacity_mw, or "
            "name a site or a series in analyses.inflow_risk.wind."
        )
    series = [name for name in added if name in scenario.series_ids]
    return Needs(
        InflowRequest(analysis=settings, hydro=hydro, added=added),
        series=[*series_behind(hydro=hydro), *series],
        capacity_factors=scenario.asset_ids if series != added else (),
        proposed_portfolios=not set(added) <= {*built, *series},
        whole_years=not settings.seasons,
    )


def _hydro(scenario: Scenario, settings: InflowRiskSettings) -> dict[str, Hydro]:
    """The inflows alone, so that the plants' other settings do not call for a new result."""
    inflows = {
        hydro_id: Hydro(inflow=plant.inflow, fill_gaps=plant.fill_gaps, **_ANY_PLANT)
        for hydro_id, plant in hydro_of(scenario).items()
        if plant.inflow
    }
    if not settings.hydro or settings.hydro == [HYDRO]:
        return inflows
    named = expand_captures(settings.hydro, scenario.series_ids)
    fill = next((plant.fill_gaps for plant in inflows.values() if plant.inflow == named), None)
    return {HYDRO: Hydro(inflow=[*named], fill_gaps=fill, **_ANY_PLANT)}


def _run(inputs: Inputs[InflowRequest]) -> Findings:
    request = inputs.settings
    known = inputs.subjects["subject_id"].unique(maintain_order=True).to_list()
    fitting = {
        entry: [entry] if entry in inputs.series else fitting_names(entry, known)
        for entry in request.added
    }
    findings = analyse_inflow_risk(
        hydro_series(request.hydro, inputs.series).get("inflow"),
        _sources(inputs, [name for names in fitting.values() for name in names]),
        request.analysis,
        inputs.calendar,
        inputs.seed,
    )
    for entry in (entry for entry, names in fitting.items() if not names):
        message = f"No subject or loaded series fits {entry}. {suggestion(entry, known)}"
        findings.note(ALL, "unknown_subject", message)
    return findings


def _sources(inputs: Inputs[InflowRequest], names: list[str]) -> Iterator[tuple[str, AddedSource]]:
    for name in dict.fromkeys(names):
        if name in inputs.series:
            yield name, AddedSource(inputs.series[name])
        else:
            members = inputs.subjects.filter(subject_id=name)
            yield name, subject_source(members, inputs.capacity_factors)


def _headlines(tables: Frames) -> list[str]:
    """Whole years at the smallest probability: the best sources first, and the given models."""
    summary = tables.get(inflow_risk.inflow_risk_summary.name)
    if summary is None or summary.is_empty():
        return []
    rows = (
        summary.filter("is_headline")
        .sort(pl.col("period") != ALL, -pl.col("leading_gain_mwh"), "period", "subject_id")
        .to_dicts()
    )
    lines = [_verdict(row) for row in rows[:_MOST_HEADLINES]]
    sources = [row for row in rows if row["period"] == ALL]
    if len(sources) > 1 and sources[0]["leading_share"]:
        lines.append(
            f"Of the {len(sources)} sources tried, "
            f"{subject_label(sources[0]['subject_id'])} firms hydro's "
            f"annual energy most at shares up to {_RANGE}."
        )
    return lines


def _verdict(row: dict[str, Any]) -> str:
    scale, unit = (1e6, "TWh") if row["mean_energy_mwh"] >= 1e7 else (1e3, "GWh")
    decimals = 0 if row["mean_energy_mwh"] >= 1000 * scale else 2

    def energy(name: str) -> str:
        return f"{row[name] / scale:,.{decimals}f}"

    source = subject_label(row["subject_id"])
    period = "" if row["period"] == ALL else f" in {row['period']}"
    alone = (
        f"Hydro's 1-in-{1 / float(row['probability']):.4g} dry year{period} brings "
        f"{energy('hydro_firm_energy_mwh')} {unit}"
    )
    beyond = ""
    if row["best_is_beyond_range"]:
        beyond = (
            f" The optimum, {row['best_share']:.0%}, lies beyond the method's range of {_RANGE} "
            "and is no advice."
        )
    if not row["leading_share"]:
        return (
            f"{alone}, and no share of {source} from 1% to {_RANGE} raises it (annual "
            f"energy only).{beyond}"
        )
    band = ""
    if row["leading_gain_mwh_low"] is not None:
        warning = ", which includes zero" if row["leading_gain_mwh_low"] <= 0 else ""
        low, high = energy("leading_gain_mwh_low"), energy("leading_gain_mwh_high")
        band = f" (95% band {low} to {high}{warning})"
    return (
        f"{alone}; {source} in place of {row['leading_share']:.0%} of it "
        f"({_size(row)}) adds {energy('leading_gain_mwh')} {unit}{band}, counting annual energy "
        f"only.{beyond}"
    )


def _size(row: dict[str, Any]) -> str:
    """A series or a given model has no capacity, so its mean output stands in."""
    if row["leading_capacity_mw"] is not None:
        return f"{figure(row['leading_capacity_mw'])} MW"
    mean_mw = row["leading_share"] * row["mean_energy_mwh"] / _HOURS_PER_YEAR
    return f"a mean output of {figure(mean_mw)} MW"


STEP = Step(
    name=_NAME,
    title="Dry-year risk",
    settings=InflowRiskSettings,
    about="The energy of a dry year, and how much a share of wind or solar firms it.",
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=_headlines,
)
