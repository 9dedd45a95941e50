"""The system's record with a place in it for each candidate."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from analytics.adequacy.analysis import checked_record
from analytics.adequacy.settings import CapacityCreditSettings
from analytics.adequacy.system.fleet import Fleet
from analytics.adequacy.system.mix import Mix
from analytics.adequacy.system.power_system import PowerSystem, Region
from analytics.adequacy.system.record import Record
from analytics.adequacy.system.resources import EnergyStore
from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.core.subjects import SUBJECTS_SCHEMA
from analytics.expansion.settings import Candidate

STEP_SHARE = 1e-4
"""Of peak demand: the MW over which a slope is taken as a difference."""
_CANDIDATES = "expansion candidates"


class UnitType(NamedTuple):
    region: int
    fleet: Fleet
    """One unit, under its region's derating, maintenance and outage curves where they name it."""

    @property
    def size_mw(self) -> float:
        return float(self.fleet.units["capacity_mw"][0])

    @property
    def can_fail(self) -> bool:
        return bool(self.fleet.outage_rates.any())

    def split(self, added_mw: float) -> tuple[int, float]:
        """The whole units, and the MW of a smaller last one."""
        count = int(added_mw / self.size_mw + 1e-9)
        return count, max(added_mw - count * self.size_mw, 0.0)


@dataclass(frozen=True)
class Placed:
    """Each mapping goes from a candidate's place among the candidates to its own in the record."""

    record: Record
    """With 1 MW of each store candidate, and without the unit candidates."""
    assets: Mapping[int, int]
    stores: Mapping[int, int]
    links: Mapping[int, int]
    units: Mapping[int, UnitType]

    def mix(self, added_mw: Floats) -> Mix:
        """With the assets and stores that are added. Units and links are not in it."""
        built = self.record.built
        assets_mw, stores = list(built.assets_mw), list(built.stores)
        for candidate, asset in self.assets.items():
            assets_mw[asset] += added_mw[candidate]
        for candidate, store in self.stores.items():
            stores[store] = added_mw[candidate]
        return built._replace(assets_mw=tuple(assets_mw), stores=tuple(stores))


def place_candidates(
    system: PowerSystem,
    candidates: Mapping[str, Candidate],
    settings: CapacityCreditSettings,
    calendar: Calendar,
    findings: Findings,
) -> Placed:
    """The years judged are those of the system as built, whatever the candidates lack."""
    regions = dict(system.all_regions())
    if len(regions) == 1 and all(region.thermal_units is None for region in regions.values()):
        raise NoAnswerError(
            "no_fleet",
            "What to build depends on the fleet that stands: list it in system.thermal_units.",
        )
    stores, units = {}, {}
    for place, (name, candidate) in enumerate(candidates.items()):
        if candidate.store:
            home = _home(name, candidate, regions)
            stores[place] = _free_name(name, _plant_names(regions) | system.links.keys())
            hours, efficiency = candidate.store.hours, candidate.store.efficiency
            store = EnergyStore(power_mw=1, energy_mwh=hours, efficiency=efficiency)
            region = regions[home]
            regions[home] = replace(region, stores={**region.stores, stores[place]: store})
        elif candidate.unit:
            home = _home(name, candidate, regions)
            units[place] = list(regions).index(home)
            unit = {"unit": _free_name(name, _unit_names(regions)), **candidate.unit.model_dump()}
            regions[home] = _with_unit(regions[home], unit)
        elif candidate.link is not None:
            _refuse_unknown(name, "link", candidate.link, system.links)
        else:
            _refuse_unknown(name, "asset", candidate.asset, system.capacity_factors)

    assets = {place: one.asset for place, one in enumerate(candidates.values()) if one.asset}
    unbuilt = [(_CANDIDATES, "asset", asset_id, 0.0, 0.0) for asset_id in assets.values()]
    subjects = pl.concat([system.subjects, pl.DataFrame(unbuilt, SUBJECTS_SCHEMA, orient="row")])
    whole = replace(system, regions=regions, subjects=subjects)
    record, types = _set_apart(checked_record(settings, calendar, whole, findings), units)
    _note_gaps(record, assets.values(), findings)
    return Placed(
        record,
        assets={place: list(record.assets.built_mw).index(key) for place, key in assets.items()},
        stores={place: list(record.stores).index(key) for place, key in stores.items()},
        links={
            place: list(record.links).index(one.link)
            for place, one in enumerate(candidates.values())
            if one.link
        },
        units=types,
    )


def _home(name: str, candidate: Candidate, regions: Mapping[str, Region]) -> str:
    if len(regions) == 1:
        return next(iter(regions))
    _refuse_unknown(name, "region", candidate.region, regions)
    return str(candidate.region)


def _refuse_unknown(name: str, key: str, given: str | None, known: Collection[str]) -> None:
    if given not in known:
        fault = f"names the unknown {key} {given}" if given else f"has no {key}"
        cure = f"Give one of {listed([*known])}." if known else "The system has none."
        raise NoAnswerError(f"unknown_{key}", f"The candidate {name} {fault}. {cure}")


def _plant_names(regions: Mapping[str, Region]) -> set[str]:
    return {key for region in regions.values() for key in (*region.reservoirs, *region.stores)}


def _unit_names(regions: Mapping[str, Region]) -> set[str]:
    lists = [region.thermal_units for region in regions.values()]
    named = [units for units in lists if units is not None and "unit" in units.columns]
    return {str(name) for units in named for name in units["unit"]}


def _free_name(name: str, taken: Collection[str]) -> str:
    """Outages are drawn by name, so a namesake would fail together with the plant that stands."""
    return _free_name(f"new {name}", taken) if name in taken else name


def _with_unit(region: Region, unit: Mapping[str, object]) -> Region:
    lists = [pl.DataFrame([unit])]
    if (units := region.thermal_units) is not None:
        lists.insert(0, units if "unit" in units.columns else units.with_row_index("unit"))
    return replace(region, thermal_units=pl.concat(lists, how="diagonal_relaxed"))


def _set_apart(record: Record, homes: Mapping[int, int]) -> tuple[Record, dict[int, UnitType]]:
    """Take each unit candidate off the end of its region's fleet."""
    regions, types = list(record.regions), {}
    for candidate, home in reversed(list(homes.items())):
        fleet = regions[home].fleet
        assert fleet
        types[candidate] = UnitType(home, _part(fleet, slice(-1, None)))
        regions[home] = regions[home]._replace(fleet=_part(fleet, slice(-1)))
    return replace(record, regions=regions), types


def _part(fleet: Fleet, units: slice) -> Fleet:
    ratings, rates = fleet.ratings[:, units], fleet.outage_rates[:, units]
    return Fleet(fleet.units[units], ratings, rates, fleet.regime_of_step)


def _note_gaps(record: Record, asset_ids: Collection[str], findings: Findings) -> None:
    for asset_id in asset_ids:
        if (lacking := record.assets.gaps.get(asset_id)) is not None:
            years = record.timeline.years[np.unique(record.timeline.year_of_step[lacking])]
            findings.note(
                ALL,
                "candidate_lacks_data",
                f"{asset_id} has no data for {lacking.sum() * record.timeline.step_hours:,.0f} "
                f"hours ({lacking.mean():.1%} of the time judged, in "
                f"{listed([str(year) for year in years])}). It counts as giving nothing then, so "
                "its worth is understated. Fill its gaps, or name it in system.repeat.",
            )
