"""The `outlook_hindcast` step: the outlook's own record of skill and breaches."""

from dataclasses import replace
from typing import Any

import polars as pl

from analytics.core.findings import Findings
from analytics.core.settings import Settings
from analytics.core.subjects import AS_BUILT, HYDRO
from analytics.outlook import OutlookSettings
from analytics.outlook.hindcast import OVERCONFIDENT, analyse_hindcast
from analytics.outlook.hindcast_scores import overconfidence
from flows.scenarios.hydro import Hydro
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Inputs, Needs, SettingsT, Step
from flows.steps.outlook_energy import outlook_water
from flows.steps.outlook_today import Today, known_today, today_of, with_today
from flows.steps.system_series import hydro_of, series_behind
from warehouse.tables.outlook_hindcast import TABLES, outlook_hindcast
from warehouse.wording import outlook_label


class HindcastRequest(Settings):
    outlook: OutlookSettings
    today: Today
    hydro: dict[str, Hydro]


def _is_wanted(scenario: Scenario) -> bool:
    return scenario.asks_for("outlook") and bool(scenario.asset_ids or _inflows(scenario))


def _inflows(scenario: Scenario) -> dict[str, Hydro]:
    """The inflows alone, so that the plants' other settings do not call for a new result."""
    hydro = hydro_of(scenario)
    if not any(plant.inflow for plant in hydro.values()):
        return {
            hydro_id: Hydro(run_of_river=plant.run_of_river, fill_gaps=plant.fill_gaps)
            for hydro_id, plant in hydro.items()
        }
    return {
        hydro_id: Hydro(
            inflow=plant.inflow, fill_gaps=plant.fill_gaps, capacity_mw=1, reservoir_mwh=0
        )
        for hydro_id, plant in hydro.items()
        if plant.inflow
    }


def _needs(scenario: Scenario) -> Needs[HindcastRequest]:
    given, hydro = scenario.settings("outlook", OutlookSettings), _inflows(scenario)
    outlook = OutlookSettings(months=given.months, persistence=given.persistence)
    today = today_of(scenario).model_copy(
        update={"water": series_behind(hydro=hydro), "demand": []}
    )
    request = HindcastRequest(outlook=outlook, today=today, hydro=hydro)
    # Frontier portfolios were chosen on the whole record, so they would know the tested years.
    return with_today(Needs(request, given_portfolios=bool(today.plants)), today)


def _run(inputs: Inputs[HindcastRequest]) -> Findings:
    request = inputs.settings
    as_of, known = known_today(inputs, request.today, Findings())
    inflow = outlook_water(request.hydro, known.series)
    return analyse_hindcast(
        known.assets,
        known.subjects,
        known.capacity_factors,
        inflow,
        as_of,
        request.outlook,
        known.calendar,
    )


def with_hindcast(needs: Needs[SettingsT]) -> Needs[SettingsT]:
    return replace(needs, results=[*needs.results, outlook_hindcast])


def note_overconfidence(inputs: Inputs[Any], findings: Findings) -> None:
    """For the outlook to repeat beside its figures. The warning itself is the hindcast's."""
    for subject_id, message in overconfidence(inputs.results[outlook_hindcast.name]).items():
        findings.note(subject_id, OVERCONFIDENT, message, "info")


def _headlines(tables: Frames) -> list[str]:
    month = tables[outlook_hindcast.name].filter(lead_months=1)
    leading = month.filter(pl.col("subject_id").is_in([AS_BUILT, HYDRO]))
    return [_record(row) for row in (leading if leading.height else month.head(1)).to_dicts()]


def _record(row: dict[str, Any]) -> str:
    name = outlook_label(row["subject_id"])
    line = (
        f"In {row['cases']:,} past month{'s' * (row['cases'] != 1)}, each forecast from earlier "
        f"data, {name} fell below the outlook's P90 in {row['breaches']}, against "
        f"{row['expected_breaches']:.1f} expected"
    )
    if skill := round(row["skill"], 2):
        effect = "cut" if skill > 0 else "raised"
        line += f"; remembering the present flow {effect} the error (CRPS) by {abs(skill):.0%}"
    return f"{line}."


STEP = Step(
    name="outlook_hindcast",
    title="Outlook hindcast",
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=_headlines,
    wanted=_is_wanted,
)
