"""What a MW of wind, of solar and of storage is made of, and the totals that the surface takes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from analytics.adequacy.settings import SurfaceSettings
from analytics.adequacy.system.mix import Mix
from analytics.adequacy.system.record import Record, StoreRecord
from analytics.adequacy.system.resources import EnergyStore
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed

_DECIMALS = 3
"""Totals are kept to the kW, so that one which is typed meets the one that is built."""
_STEP = 1 / 8
"""Of peak demand."""
_MOST_GAPS = 0.02
"""Of the record's steps."""
_USUAL_HOURS = 4.0


class Axis(NamedTuple):
    totals_mw: list[float]
    built_mw: float
    members: Mapping[str, float]
    """The MW of each site, or the multiple of each store, in `members_mw` of the resource."""
    members_mw: float

    def amounts(self, total_mw: float) -> dict[str, float]:
        return {name: own * (total_mw / self.members_mw) for name, own in self.members.items()}


@dataclass(frozen=True)
class _RecordWithUnbuiltStore(Record):
    """Its system as built has none of the store, and so has the headline's very margins."""

    @cached_property
    def built(self) -> Mix:
        return super().built._replace(stores=(0.0,))


def round_step_mw(peak_demand_mw: float) -> float:
    """1, 2 or 5 times a power of ten."""
    aim_mw = _STEP * peak_demand_mw
    steps_mw = [digit * 10.0 ** math.floor(math.log10(aim_mw)) for digit in (1, 2, 5, 10)]
    return min(steps_mw, key=lambda step_mw: abs(math.log(step_mw / aim_mw)))


def site_axis(
    technology: str,
    asked_mw: Sequence[float] | None,
    record: Record,
    subjects: pl.DataFrame,
    assets: pl.DataFrame | None,
    findings: Findings,
) -> Axis:
    """The built sites in their proportions, or else the unbuilt ones in equal parts."""
    built = dict(subjects.filter(subject_id=technology)["asset_id", "capacity_mw"].rows())
    if built_mw := round(sum(built.values()), _DECIMALS):
        return Axis(_totals_mw(asked_mw, built_mw, record), built_mw, built, built_mw)
    names = [] if assets is None else assets.filter(technology=technology)["asset_id"].to_list()
    if sites := _whole_sites(technology, names, record, findings):
        findings.note(
            ALL,
            f"surface_unbuilt_{technology}",
            f"No {technology} is built, so that of the credit surface is hypothetical: equal parts "
            f"of {listed(sites)}, whatever their potential.",
            "info",
        )
        return Axis(_totals_mw(asked_mw, 0.0, record), 0.0, dict.fromkeys(sites, 1.0), len(sites))
    findings.note(
        ALL,
        f"surface_without_{technology}",
        f"The credit surface has no {technology}, and no marginal credit for it, since no "
        f"{technology} site covers the system's record. Add one; its capacity_mw may be 0.",
        "warning" if any(asked_mw or ()) else "info",
    )
    return Axis([0.0], 0.0, {}, 0.0)


def store_axis(asked_mw: Sequence[float] | None, record: Record) -> Axis:
    """The record's stores in their proportions, each with its own hours."""
    stores = {name: held.store.power_mw for name, held in record.stores.items()}
    if not stores:
        return Axis([0.0], 0.0, {}, 0.0)
    built_mw = round(float(np.dot([*stores.values()], record.built.stores)), _DECIMALS)
    totals_mw = _totals_mw(asked_mw, built_mw, record)
    if not asked_mw:
        totals_mw = sorted({0.0, *totals_mw})
    return Axis(totals_mw, built_mw, dict.fromkeys(stores, 1.0), built_mw or sum(stores.values()))


def with_unbuilt_store(record: Record, settings: SurfaceSettings, findings: Findings) -> Record:
    """The record of a system without stores, with one that a mix can build."""
    names = [region.name for region in record.regions]
    region = settings.storage_region or names[record.demand_shares.argmax()]
    if region not in names:
        raise NoAnswerError(
            "surface_unknown_region",
            f"surface.storage_region names {region}, but the system has only {listed(names)}. "
            "Correct it, or take it out.",
        )
    hours = settings.storage_hours or _USUAL_HOURS
    store = EnergyStore(power_mw=1, energy_mwh=hours)
    findings.note(
        ALL,
        "surface_assumed_store",
        f"No store is built, so that of the credit surface is assumed: it lasts {hours:g} h, "
        f"returns {store.efficiency:.0%} of what it draws and never fails"
        f"{f', in {region}' * (len(names) > 1)}.",
        "info",
    )
    stores = {"storage": StoreRecord(names.index(region), store)}
    return _RecordWithUnbuiltStore(
        record.timeline, record.regions, record.assets, record.reservoirs, stores, record.links
    )


def _totals_mw(asked_mw: Sequence[float] | None, built_mw: float, record: Record) -> list[float]:
    asked_mw = asked_mw or [built_mw + round_step_mw(record.peak_demand_mw)]
    return sorted({round(float(mw), _DECIMALS) for mw in (*asked_mw, built_mw)})


def _whole_sites(
    technology: str, names: Sequence[str], record: Record, findings: Findings
) -> list[str]:
    """A shorter record would part the surface from the headline, so gaps count as no output."""
    sites = []
    for name in (name for name in names if name in record.assets.built_mw):
        lacking = float(np.mean(record.assets.gaps.get(name, 0.0)))
        fate = "the credit surface leaves it out"
        if lacking <= _MOST_GAPS:
            sites.append(name)
            fate = "the credit surface takes it to give nothing then"
        if lacking:
            message = f"{name} lacks {100 * lacking:.3g}% of the system's record, so {fate}."
            findings.note(name, f"surface_gaps_in_{technology}", message)
    return sites
