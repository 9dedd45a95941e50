"""The `expansion` step: what to build to meet the standard at least cost."""

import polars as pl

from analytics.adequacy import CapacityCreditSettings
from analytics.adequacy.methods.model import SEQUENTIAL
from analytics.core.findings import ALL, Findings
from analytics.core.settings import Settings
from analytics.expansion import ExpansionSettings, analyse_expansion
from analytics.expansion.subject import cheapest_portfolio
from flows.scenarios.scenario import Scenario
from flows.steps.capacity_credit_plant import plant_rows
from flows.steps.contract import Inputs, Needs, Step, UnsupportedError
from flows.steps.expansion_headlines import WATER_CONSERVED, expansion_headlines
from flows.steps.power_system import PowerSystemRequest, power_system, power_system_request
from warehouse.tables.expansion import TABLES, expansion_plan

_NAME = "expansion"
_OF_CAPACITY_CREDIT = ("standard", "sequential")
"""The settings that it borrows. A change in any other leaves its result standing."""


class ExpansionRequest(Settings):
    analysis: ExpansionSettings
    adequacy: CapacityCreditSettings
    power_system: PowerSystemRequest
    currency: str


def _needs(scenario: Scenario) -> Needs[ExpansionRequest]:
    settings = scenario.settings(_NAME, ExpansionSettings)
    if not settings.candidates:
        raise UnsupportedError(
            "It has nothing to choose from: add candidates, such as "
            "candidates: {battery: {store: {hours: 4}, cost_per_mw_year: 70000}}."
        )
    if not any(region.demand for region in scenario.system.all_regions().values()):
        where = "a region's demand" if scenario.system.regions else "system.demand"
        raise UnsupportedError(f"It needs demand: name a demand series in {where}.")
    credit = scenario.settings("capacity_credit", CapacityCreditSettings)
    request = ExpansionRequest(
        analysis=settings,
        adequacy=CapacityCreditSettings(
            **{key: getattr(credit, key) for key in _OF_CAPACITY_CREDIT}
        ),
        power_system=power_system_request(scenario),
        currency=scenario.currency() or "currency",
    )
    return Needs(
        request,
        series=request.power_system.series_ids,
        capacity_factors=scenario.asset_ids,
        thermal_units=True,
    )


def _run(inputs: Inputs[ExpansionRequest]) -> Findings:
    request, preparation = inputs.settings, Findings()
    system = power_system(request.power_system, inputs, preparation)
    findings = analyse_expansion(
        system,
        request.analysis,
        request.adequacy,
        inputs.calendar,
        inputs.seed,
        assets=inputs.assets,
        threads=inputs.threads,
    )
    for table in TABLES:
        if "currency" in table.columns:
            rows = findings[table.name]
            findings.tables[table.name] = rows.with_columns(currency=pl.lit(request.currency))
    if cheapest_portfolio(inputs.assets, request.analysis.candidates, findings[_NAME]).is_empty():
        message = "No wind or solar is built or added, so there is no portfolio cheapest to judge."
        findings.note(ALL, "no_cheapest_portfolio", message, "info")
    is_simulated = findings[expansion_plan.name]["method"][0] == SEQUENTIAL
    if is_simulated and plant_rows(system)["conserves_water"].any():
        message = (
            "A reservoir without a rule_curve is drawn only after every thermal unit. If its water "
            "is used sooner, more must be built."
        )
        findings.note(ALL, WATER_CONSERVED, message, "info")
    for subject_id, code, severity, message in preparation.notes.rows():
        findings.note(subject_id, code, message, severity)
    return findings


STEP = Step(
    name=_NAME,
    title="What to build",
    settings=ExpansionSettings,
    about="The cheapest mix of your candidates that meets the reliability standard.",
    sections=["system", *(f"analyses.capacity_credit.{key}" for key in _OF_CAPACITY_CREDIT)],
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=expansion_headlines,
    # Only the user knows the candidates, so it never runs unasked.
    wanted=lambda scenario: _NAME in (scenario.analyses or {}),
)
