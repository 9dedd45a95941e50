"""Checks of the names under `system`: the series that it refers to, and the subjects it adds."""

from collections.abc import Collection, Iterator
from functools import partial

from analytics.core.names import fits
from analytics.core.subjects import HYDRO
from flows.messages.wording import suggestion
from flows.scenarios.hydro import Hydro, River
from flows.scenarios.system import System
from flows.study.document import Document, KeyPath
from flows.study.model import StudyFile
from flows.study.names import Reference, subject_name_problem
from warehouse.sources.entries.captures import capture_names, match

_WATER_POWER = ("inflow", "generation")
_POWER = ("demand", *_WATER_POWER)


def hydro_entries(system: System) -> Iterator[tuple[KeyPath, Hydro]]:
    """Each `hydro` and each of the `reservoirs`, with its place in the study."""
    for region_id, region in system.all_regions().items():
        keys = system.keys_of(region_id)
        if region.hydro:
            yield (*keys, "hydro"), region.hydro
        for name, plant in region.reservoirs.items():
            yield (*keys, "reservoirs", name), plant


def system_references(system: System, document: Document) -> Iterator[Reference]:
    for region_id, region in system.all_regions().items():
        keys = system.keys_of(region_id)
        describe = partial(document.describe, (*keys, "demand"))
        for name in region.demand.series if region.demand else ():
            yield Reference(name, _POWER, describe, is_summed=True)
        for key, firm in region.firm().items():
            describe = partial(document.describe, (*keys, key))
            for name in firm if isinstance(firm, list) else ():
                yield Reference(name, ("generation", "demand"), describe, is_summed=True)
        for index, curve in enumerate(region.outage_curves):
            describe = partial(document.describe, (*keys, "outage_curves", index, "temperature"))
            yield Reference(curve.temperature, ("temperature",), describe)
    for hydro_keys, plant in hydro_entries(system):
        yield from _hydro_references(plant, hydro_keys, document)


def _hydro_references(plant: Hydro, keys: KeyPath, document: Document) -> Iterator[Reference]:
    for key, parts in plant.waters().items():
        describe = partial(document.describe, (*keys, key))
        for part in parts:
            if isinstance(part, River):
                cures = dict.fromkeys(_WATER_POWER, "It is in MW already: name it alone.")
                yield Reference(part.discharge, ("discharge",), describe, cures, is_summed=True)
            else:
                cures = {"discharge": _conversion_advice(key, part)}
                yield Reference(part, _WATER_POWER, describe, cures, is_summed=True)
    if isinstance(plant.rule_curve, str):
        describe = partial(document.describe, (*keys, "rule_curve"))
        yield Reference(plant.rule_curve, ("fill",), describe)
    if isinstance(plant.level, str):
        describe = partial(document.describe, (*keys, "level"))
        yield Reference(plant.level, ("stored_energy", "fill"), describe)


def _conversion_advice(key: str, name: str) -> str:
    limit = ", max_m3s: …" if key == "run_of_river" else ""
    return (
        f'Convert it to MW with {key}: {{discharge: "{name}", head_m: …, efficiency: 0.9{limit}}}, '
        "or with mw_per_m3s in place of head_m and efficiency."
    )


def subject_problems(
    study: StudyFile, document: Document, asset_ids: Collection[str], series_ids: Collection[str]
) -> Iterator[str]:
    """Reservoirs, stores and links share one name space with the assets, series and portfolios."""
    portfolios = study.analyses.portfolios if study.analyses else None
    taken = dict.fromkeys(portfolios.given if portfolios else (), "a portfolio")
    for name, keys, kind in _subjects(study.system):
        problem = subject_name_problem(name, asset_ids, series_ids)
        if name in taken:
            problem = f"{name} is also {taken[name]}, and they share one name space. Rename one."
        if problem:
            called = f"it is called {name} in the results. " if keys[-1] == HYDRO != name else ""
            yield document.describe(keys, called + problem)
        taken.setdefault(name, kind)


def _subjects(system: System) -> Iterator[tuple[str, KeyPath, str]]:
    for region_id, region in system.all_regions().items():
        keys, where = system.keys_of(region_id), f" in {region_id}" if system.regions else ""
        if region.hydro and (hydro_id := system.hydro_id(region_id)) != HYDRO:
            yield hydro_id, (*keys, "hydro"), f"the hydro{where}"
        for name in region.reservoirs:
            yield name, (*keys, "reservoirs", name), f"a reservoir{where}"
        for name in region.stores:
            yield name, (*keys, "stores", name), f"a store{where}"
    for name in system.links:
        yield name, ("system", "links", name), "a link"


def repeat_problems(system: System, document: Document, known: Collection[str]) -> Iterator[str]:
    """`known` holds the assets and the series, whose names may still hold captures."""
    for index, entry in enumerate(system.repeat):
        if not any(_may_mean(entry, name) for name in known):
            problem = f"no series or asset fits {entry}. {suggestion(entry, known)}"
            yield document.describe(("system", "repeat", index), problem)


def _may_mean(entry: str, name: str) -> bool:
    if capture_names(name) and ("*" in entry or match(name, entry) is not None):
        return True
    return fits(name, entry) or match(entry, name) is not None
