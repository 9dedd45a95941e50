"""The outlook's part on the power system: whether the lakes last, and the coming months' risk."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl

from analytics.adequacy import CapacityCreditSettings, PowerSystem
from analytics.adequacy.methods.sequential.settings import SequentialSettings
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.core.series import SeriesById
from analytics.core.settings import Settings
from analytics.core.subjects import HYDRO
from analytics.outlook import OutlookSettings
from analytics.outlook.levels import Gauge, no_level
from analytics.outlook.system_outlook import system_outlook
from analytics.outlook.system_traces import Kinds
from flows.scenarios.hydro import series_of
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Inputs, Needs, SettingsT
from flows.steps.outlook_lakes_headlines import NO_OUTLOOK
from flows.steps.power_system import PowerSystemRequest, power_system, power_system_request
from flows.steps.system_series import series_behind


class LakesRequest(Settings):
    power_system: PowerSystemRequest | None = None
    """None where there is nothing to simulate."""
    sequential: SequentialSettings = SequentialSettings()
    levels: dict[str, float | str] = {}
    share_levels: list[str] = []
    mean_levels: list[str] = []
    refusal: tuple[str, str] | None = None
    """The code and the words of what the study lacks."""


def lakes_request(scenario: Scenario) -> LakesRequest:
    system = scenario.system
    regions = system.all_regions()
    plants = {name: plant for key in regions for name, plant in system.hydro_in(key).items()}
    lakes = {name: plant.level for name, plant in plants.items() if plant.reservoir_mwh}
    levels = {name: level for name, level in lakes.items() if level is not None}
    has_demand = any(region.demand for region in regions.values())
    has_plant = bool(lakes) or any(region.thermal_units for region in regions.values())
    if not levels and not (has_demand and has_plant):
        return LakesRequest()
    request = power_system_request(scenario)
    named = [level for level in levels.values() if isinstance(level, str)]
    absent = [name for name in (*request.series_ids, *named) if name not in scenario.series_ids]
    refusal = None
    if not has_demand:
        refusal = "no_demand", "The lakes serve no demand. Name a series in system.demand."
    elif unknown := [name for name in lakes if name not in levels]:
        reason = no_level(unknown)
        refusal = reason.code, reason.message
    elif absent:
        refusal = "no_data", f"There is no data for {listed(absent)}. Mend the source."
    if refusal:
        return LakesRequest(levels=levels, refusal=refusal)
    return LakesRequest(
        power_system=request,
        sequential=scenario.settings("capacity_credit", CapacityCreditSettings).sequential,
        levels=levels,
        share_levels=[name for name in named if name in scenario.share_levels],
        mean_levels=[name for name in named if name in scenario.mean_levels],
    )


def with_lakes(needs: Needs[SettingsT], request: LakesRequest) -> Needs[SettingsT]:
    if request.power_system is None:
        return needs
    levels = [level for level in request.levels.values() if isinstance(level, str)]
    series = [*needs.series, *request.power_system.series_ids, *levels]
    return replace(
        needs,
        series=[*dict.fromkeys(series)],
        thermal_units=True,
        spares_units=True,
        spare_series=levels,
    )


def add_lakes_outlook(
    known: Inputs[Any],
    readings: SeriesById,
    as_of: date,
    request: LakesRequest,
    settings: OutlookSettings,
    findings: Findings,
) -> None:
    """Where there is no answer, the reason is noted and the rest of the outlook stands.

    `readings` are the series before any cut, since a level may be known before its interval ends.
    """
    try:
        if request.refusal:
            raise NoAnswerError(*request.refusal)
        if request.power_system is None:
            return
        if known.units_fault:
            raise NoAnswerError("unreadable_units", known.units_fault)
        found = _simulated(known, readings, as_of, request, settings)
    except NoAnswerError as reason:
        # A study that gives no level may never have wanted this part.
        what = (
            "the lakes or of loss of load" if request.levels or request.refusal else "loss of load"
        )
        message = f"{NO_OUTLOOK} {what}. {reason.message}"
        is_wanted = request.levels or known.units_fault
        findings.note(ALL, reason.code, message, "warning" if is_wanted else "info")
        return
    findings.tables |= found.tables
    for subject_id, code, severity, message in found.notes.rows():
        findings.note(subject_id, code, message, severity)


def _simulated(
    known: Inputs[Any],
    readings: SeriesById,
    as_of: date,
    request: LakesRequest,
    settings: OutlookSettings,
) -> Findings:
    assert request.power_system is not None
    built = known.assets.filter(pl.col("capacity_mw") > 0)
    own = replace(
        known,
        series={name: known.series[name] for name in request.power_system.series_ids},
        capacity_factors={name: known.capacity_factors[name] for name in built["asset_id"]},
    )
    preparation = Findings()
    system = power_system(request.power_system, own, preparation)
    gauges = {
        name: Gauge(readings[level], level in request.share_levels, level in request.mean_levels)
        if isinstance(level, str)
        else Gauge(level)
        for name, level in request.levels.items()
    }
    shapes = list(_shapes(request.power_system, system, preparation))
    findings = system_outlook(
        system,
        gauges,
        as_of,
        settings,
        known.calendar,
        sequential=request.sequential,
        seed=known.seed,
        kinds=Kinds(shapes, built.filter(technology=HYDRO)["asset_id"].to_list()),
        threads=known.threads,
    )
    for subject_id, code, severity, message in preparation.notes.rows():
        findings.note(subject_id, code, message, severity)
    return findings


def _shapes(
    request: PowerSystemRequest, system: PowerSystem, findings: Findings
) -> Iterator[pl.DataFrame]:
    """The system's demand, water and output that `repeat` has a part in."""
    repeated = set(request.repeated)
    yield from (frame for name, frame in system.capacity_factors.items() if name in repeated)
    for region_id, given in request.system.all_regions().items():
        region = system.all_regions()[region_id]
        if given.demand and region.demand is not None and repeated & set(given.demand.series):
            yield region.demand
        for name, plant in given.reservoirs.items():
            if not repeated & set(series_behind(hydro={name: plant})):
                continue
            if plant.run_of_river and region.run_of_river is not None:
                yield region.run_of_river
            if name in region.reservoirs and repeated & set(map(series_of, plant.inflow or ())):
                yield region.reservoirs[name].inflow
                findings.note(
                    name,
                    "inflow_repeats",
                    f"The inflow of {name} repeats, so the traces hold fewer dry years than "
                    "their number suggests, and none remembers the present flow.",
                )
