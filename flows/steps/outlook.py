"""The `outlook` step: where the coming months will land, starting from today."""

from analytics.core.findings import Findings
from analytics.core.settings import Settings
from analytics.outlook import OutlookSettings
from flows.scenarios.hydro import Hydro
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.outlook_energy import add_energy_outlook, energy_headlines
from flows.steps.outlook_hindcast import note_overconfidence, with_hindcast
from flows.steps.outlook_lakes import LakesRequest, add_lakes_outlook, lakes_request, with_lakes
from flows.steps.outlook_lakes_headlines import lakes_headlines
from flows.steps.outlook_limits import within_limits
from flows.steps.outlook_today import Today, known_today, today_of, with_today
from flows.steps.system_series import hydro_of
from warehouse.tables import outlook_lakes
from warehouse.tables.outlook import TABLES

_NAME = "outlook"


class OutlookRequest(Settings):
    outlook: OutlookSettings
    today: Today
    hydro: dict[str, Hydro]
    lakes: LakesRequest


def _needs(scenario: Scenario) -> Needs[OutlookRequest]:
    today = today_of(scenario)
    if not (today.plants or today.water or today.demand):
        raise UnsupportedError(
            "The outlook needs an asset, an inflow or demand. Add one under `assets` or `system`."
        )
    request = OutlookRequest(
        outlook=scenario.settings(_NAME, OutlookSettings),
        today=today,
        hydro=hydro_of(scenario),
        lakes=lakes_request(scenario),
    )
    needs = with_hindcast(Needs(request, proposed_portfolios=bool(today.plants)))
    return with_today(with_lakes(needs, request.lakes), today)


def _run(inputs: Inputs[OutlookRequest]) -> Findings:
    request, findings = inputs.settings, Findings()
    as_of, known = known_today(inputs, request.today, findings)
    add_energy_outlook(known, as_of, request.today, request.hydro, request.outlook, findings)
    note_overconfidence(inputs, findings)
    add_lakes_outlook(known, inputs.series, as_of, request.lakes, request.outlook, findings)
    return findings


def _headlines(tables: Frames) -> list[str]:
    return [*energy_headlines(tables), *lakes_headlines(tables)]


STEP = Step(
    name=_NAME,
    title="Outlook",
    settings=OutlookSettings,
    about="From today: where the month, quarter and year will land, and whether the lakes last.",
    sections=["system"],
    tables=[*TABLES, *outlook_lakes.TABLES],
    needs=_needs,
    run=lambda inputs: within_limits(lambda: _run(inputs), inputs.settings.outlook),
    headlines=_headlines,
    reads_to="today",
)
