"""A power system's series, joined on the steps of the weather years that they all cover."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from analytics.adequacy.system.fleet import Fleet, build_fleet
from analytics.adequacy.system.mix import Assets, Mix, align_assets
from analytics.adequacy.system.power_system import HydroScheme, PowerSystem, Region
from analytics.adequacy.system.resources import EnergyStore, Fallible, Link, Reservoir
from analytics.adequacy.system.shared_steps import (
    DEMAND,
    LONGEST_STEP_MINUTES,
    note_coarse,
    refuse_empty,
    used_steps,
)
from analytics.adequacy.system.timeline import Timeline, build_timeline
from analytics.core.arrays import Booleans, Floats
from analytics.core.calendar import Calendar
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.core.panel import Panel, align, step_edges
from analytics.core.series import add_series, usual_step_minutes
from analytics.core.subjects import AS_BUILT, TECHNOLOGIES


class RegionRecord(NamedTuple):
    name: str
    demand_mw: Floats
    run_of_river_mw: Floats | None
    firm_mw: Floats | float
    """Firm imports and demand response. They count as capacity that never fails."""
    load_uncertainty: float
    fleet: Fleet | None


class ReservoirRecord(NamedTuple):
    region: int
    plant: Reservoir
    inflow_mw: Floats
    rule_curve: Floats
    """A share of the reservoir for each day; 1 where it has none."""

    @property
    def usable_inflow_mw(self) -> Floats:
        return self.plant.efficiency * np.maximum(self.inflow_mw, 0)


class StoreRecord(NamedTuple):
    region: int
    store: EnergyStore


@dataclass(frozen=True)
class Record:
    timeline: Timeline
    regions: list[RegionRecord]
    assets: Assets
    reservoirs: Mapping[str, ReservoirRecord]
    stores: Mapping[str, StoreRecord]
    links: Mapping[str, Link]

    @cached_property
    def built(self) -> Mix:
        return Mix(
            assets_mw=tuple(self.assets.built_mw.values()),
            hydro=float(self.has_hydro),
            reservoirs=(1.0,) * len(self.reservoirs),
            stores=(1.0,) * len(self.stores),
            links_mw=tuple(max(link.limits_mw) for link in self.links.values()),
        )

    @cached_property
    def demand_mw(self) -> Floats:
        """Of all regions together; likewise `run_of_river_mw`."""
        return np.asarray(np.sum([region.demand_mw for region in self.regions], axis=0))

    @cached_property
    def run_of_river_mw(self) -> Floats | None:
        rivers = [r.run_of_river_mw for r in self.regions if r.run_of_river_mw is not None]
        return np.sum(rivers, axis=0) if rivers else None

    @cached_property
    def peak_demand_mw(self) -> float:
        return float(self.demand_mw.max())

    @cached_property
    def demand_shares(self) -> Floats:
        """Each region's share of mean demand, by which it takes any flat load that is added."""
        means_mw = np.maximum([region.demand_mw.mean() for region in self.regions], 0)
        return np.asarray(means_mw / means_mw.sum())

    @property
    def fleets(self) -> list[Fleet]:
        return [region.fleet for region in self.regions if region.fleet]

    @property
    def has_hydro(self) -> bool:
        return bool(self.reservoirs) or self.run_of_river_mw is not None

    @property
    def stores_energy(self) -> bool:
        return bool(self.stores) or any(r.plant.reservoir_mwh for r in self.reservoirs.values())

    def fallible(self) -> dict[str, Fallible]:
        """All the plant but thermal units, each under its kind and its name."""
        return {
            **{f"reservoir {name}": held.plant for name, held in self.reservoirs.items()},
            **{f"store {name}": held.store for name, held in self.stores.items()},
            **{f"link {name}": link for name, link in self.links.items()},
        }


def build_record(system: PowerSystem, calendar: Calendar, findings: Findings) -> Record:
    """Join the inputs on the step of demand, or by the hour where that is longer."""
    regions = system.all_regions()
    _refuse_strangers(system)
    built_mw = dict(system.subjects.filter(subject_id=AS_BUILT)["asset_id", "capacity_mw"].rows())
    assets = {f"asset {asset_id}": system.capacity_factors[asset_id] for asset_id in built_mw}
    panel, used = _shared_panel(regions, assets, calendar, findings)
    timeline = build_timeline(panel.starts[used], float(panel.hours[0]), calendar)
    parts = [name for name in (AS_BUILT, *TECHNOLOGIES) if name in system.subjects["subject_id"]]
    for subject_id in (ALL, *parts):
        findings.cover(subject_id, panel.edges, used)

    rows = {label: panel.row(label)[used] for label in panel.ids if label not in assets}
    every_mw = dict.fromkeys(system.subjects["asset_id"], 0.0) | built_mw
    homes = [home_of(asset_id, system) for asset_id in every_mw]
    aligned = align_assets(every_mw, homes, system.capacity_factors, timeline)
    return assemble_record(system, rows, aligned, timeline)


def assemble_record(
    system: PowerSystem, rows: Mapping[str, Floats], assets: Assets, timeline: Timeline
) -> Record:
    """`rows` holds each of `labelled_series` on the timeline's steps."""
    regions, records, reservoirs = system.all_regions(), [], {}
    stores: dict[str, StoreRecord] = {}
    for place, (name, region) in enumerate(regions.items()):
        own = {label: rows[_label(label, name, regions)] for label, _ in _series_of(region)}
        records.append(_region(name, region, own, timeline))
        stores |= {key: StoreRecord(place, store) for key, store in region.stores.items()}
        for key, scheme in region.reservoirs.items():
            curve = _rule_curve(scheme, own.get(f"{key} rule curve"), timeline)
            reservoirs[key] = ReservoirRecord(place, scheme.plant, own[f"{key} inflow"], curve)
    return Record(timeline, records, assets, reservoirs, stores, system.links)


def home_of(asset_id: str, system: PowerSystem) -> int:
    """The place of an asset's region among the regions."""
    names = list(system.all_regions())
    return names.index(system.asset_regions[asset_id]) if len(names) > 1 else 0


def labelled_series(regions: Mapping[str, Region]) -> dict[str, pl.DataFrame]:
    """Every series but the assets', under a label for messages."""
    return {
        _label(label, name, regions): frame
        for name, region in regions.items()
        for label, frame in _series_of(region)
    }


def is_demand(label: str) -> bool:
    return label.split(" in ")[0] == DEMAND


def _refuse_strangers(system: PowerSystem) -> None:
    regions = system.all_regions()
    ends = {
        f"the link {name}": (link.from_region, link.to_region)
        for name, link in system.links.items()
    }
    for asset_id in system.subjects["asset_id"] if len(regions) > 1 else ():
        ends[f"the asset {asset_id}"] = (system.asset_regions.get(asset_id, ""),) * 2
    if strangers := [label for label, names in ends.items() if not regions.keys() >= set(names)]:
        raise NoAnswerError(
            "unknown_region",
            f"The system has no region for {listed(strangers)}. It has {listed([*regions])}.",
        )
    names = [key for region in regions.values() for key in (*region.reservoirs, *region.stores)]
    if twice := [key for key in names if [*names, *system.links].count(key) > 1]:
        raise NoAnswerError("name_used_twice", f"Two plants are called {twice[0]}. Rename one.")


def _shared_panel(
    regions: Mapping[str, Region],
    assets: Mapping[str, pl.DataFrame],
    calendar: Calendar,
    findings: Findings,
) -> tuple[Panel, Booleans]:
    """Every series on one grid, and the steps of it that are used."""
    series = {**assets, **labelled_series(regions)}
    refuse_empty(series)
    demands = {label: frame for label, frame in series.items() if is_demand(label)}
    if not demands:
        raise NoAnswerError("no_demand", "Adequacy needs demand: give it for at least one region.")
    note_coarse(demands | dict(assets), findings)
    series[DEMAND] = add_series(list(demands.values()))
    step_minutes = min(LONGEST_STEP_MINUTES, *map(usual_step_minutes, demands.values()))
    panel = align(series, step_edges(demands.values(), step_minutes))
    years = calendar.periods("year", panel.edges[0], panel.edges[-1])
    return panel, used_steps(panel, years, findings)


def _series_of(region: Region) -> Iterator[tuple[str, pl.DataFrame]]:
    """With labels for messages."""
    given: dict[str, object] = {DEMAND: region.demand}
    for name, scheme in region.reservoirs.items():
        given |= {f"{name} inflow": scheme.inflow, f"{name} rule curve": scheme.rule_curve}
    given |= {
        "run-of-river": region.run_of_river,
        "firm imports": region.firm_imports,
        "demand response": region.demand_response,
    }
    for curve in region.outage_curves:
        given[f"temperature {curve.temperature}"] = region.temperatures[curve.temperature]
    return ((label, frame) for label, frame in given.items() if isinstance(frame, pl.DataFrame))


def _label(label: str, name: str, regions: Mapping[str, Region]) -> str:
    return f"{label} in {name}" if len(regions) > 1 else label


def _region(
    name: str, region: Region, rows: Mapping[str, Floats], timeline: Timeline
) -> RegionRecord:
    firm = {"firm imports": region.firm_imports, "demand response": region.demand_response}
    fleet = None
    if region.thermal_units is not None:
        curves = [
            (curve, rows[f"temperature {curve.temperature}"]) for curve in region.outage_curves
        ]
        fleet = build_fleet(
            region.thermal_units, timeline, region.maintenance, region.derating, curves
        )
    return RegionRecord(
        name=name,
        demand_mw=rows.get(DEMAND, np.zeros(timeline.steps)),
        run_of_river_mw=rows.get("run-of-river"),
        firm_mw=sum(rows[key] if isinstance(mw, pl.DataFrame) else mw for key, mw in firm.items()),
        load_uncertainty=region.load_uncertainty,
        fleet=fleet,
    )


def _rule_curve(scheme: HydroScheme, series: Floats | None, timeline: Timeline) -> Floats:
    if series is not None:
        shares = series[timeline.day_starts]
    else:
        months = np.broadcast_to(1.0 if scheme.rule_curve is None else scheme.rule_curve, 12)
        shares = months[timeline.month_of_step[timeline.day_starts]].astype(float)
    return shares.clip(0, 1)
