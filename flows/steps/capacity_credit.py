"""The `capacity_credit` step: adequacy, and what each resource is worth as capacity."""

from analytics.adequacy import CapacityCreditSettings, analyse_capacity_credit
from analytics.core.findings import Findings
from analytics.core.settings import Settings
from analytics.core.subjects import built_hydro_assets
from flows.scenarios.scenario import Scenario
from flows.steps.capacity_credit_headlines import credit_headlines
from flows.steps.capacity_credit_plant import plant_rows
from flows.steps.contract import Inputs, Needs, Step, UnsupportedError
from flows.steps.power_system import PowerSystemRequest, power_system, power_system_request
from warehouse.tables.adequacy import TABLES, system_plant

_NAME = "capacity_credit"


class CapacityCreditRequest(Settings):
    analysis: CapacityCreditSettings
    power_system: PowerSystemRequest


def _needs(scenario: Scenario) -> Needs[CapacityCreditRequest]:
    regions = scenario.system.all_regions().values()
    if not any(region.demand for region in regions):
        where = "a region's demand" if scenario.system.regions else "system.demand"
        raise UnsupportedError(f"It needs demand: name a demand series in {where}.")
    if not scenario.asset_ids and not any(
        region.hydro or region.reservoirs or region.stores or region.thermal_units
        for region in regions
    ):
        raise UnsupportedError("It has nothing to judge: add system.thermal_units, or an asset.")
    request = power_system_request(scenario)
    return Needs(
        CapacityCreditRequest(
            analysis=scenario.settings(_NAME, CapacityCreditSettings), power_system=request
        ),
        series=request.series_ids,
        capacity_factors=scenario.asset_ids,
        proposed_portfolios=True,
        thermal_units=True,
    )


def _run(inputs: Inputs[CapacityCreditRequest]) -> Findings:
    request, preparation = inputs.settings, Findings()
    system = power_system(request.power_system, inputs, preparation)
    findings = analyse_capacity_credit(
        system,
        request.analysis,
        inputs.calendar,
        inputs.seed,
        threads=inputs.threads,
        assets=inputs.assets,
    )
    findings.tables[system_plant.name] = plant_rows(system)
    for asset_id in built_hydro_assets(inputs.assets):
        message = (
            f"{asset_id} supplies what its record says, and is not dispatched. It counts with wind "
            "and solar, so it stays in the cases without hydro. For a plant with a lake, use "
            "system.hydro instead."
        )
        findings.note(asset_id, "hydro_asset_not_dispatched", message, "info")
    for subject_id, code, severity, message in preparation.notes.rows():
        findings.note(subject_id, code, message, severity)
    return findings


def _unscored(scenario: Scenario) -> str | None:
    has_fleet = any(region.thermal_units for region in scenario.system.all_regions().values())
    return None if has_fleet else "ELCC needs system.demand and system.thermal_units."


STEP = Step(
    name=_NAME,
    title="Adequacy and capacity credit",
    settings=CapacityCreditSettings,
    about="Loss of load (LOLH, LOLE, EUE), and each resource's worth as firm capacity (ELCC).",
    sections=["system"],
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=credit_headlines,
    unscored=_unscored,
)
