"""Checks that the parts of `system` fit together: regions, links, floors and unit lists."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import polars as pl

from analytics.adequacy.system.power_system import WHOLE_SYSTEM
from analytics.core.findings import ALL
from analytics.core.names import listed
from analytics.core.series import SeriesById
from flows.messages.wording import suggestion
from flows.scenarios.assets import Asset
from flows.scenarios.retiring import RetirementError, retired_counts, retirements
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import Region, System, UnitList, Units
from flows.study.document import Document, KeyPath
from flows.study.system_names import hydro_entries
from flows.study.thermal_units import read_system_units, read_unit_rows
from warehouse.errors import SourceError
from warehouse.sources.disk.files import expand_variables
from warehouse.sources.entries.captures import capture_names
from warehouse.sources.reading.lists import list_path

_ALSO_OF_THE_SYSTEM = ("load_uncertainty", "retire")
_ROUNDING = 1e-9


def system_problems(system: System, document: Document, study_dir: Path) -> list[str]:
    found = [
        *_region_problems(system, document),
        *_link_problems(system, document),
        *_floor_problems(system, document),
        *_unit_list_problems(system, document),
    ]
    return found or list(_retirement_problems(system, document, study_dir))


def asset_region_problem(name: str, asset: Asset, system: System) -> str | None:
    """Without `regions`, an asset's region is a mere label."""
    regions = system.regions
    if asset.region is None:
        cure = f"Add region, with one of {', '.join(regions)}."
        return f"{name} has no region. {cure}" if len(regions) > 1 else None
    if not regions or asset.region in regions or capture_names(asset.region):
        return None
    return (
        f"{name} is in {asset.region}, which is not among system.regions. "
        f"{suggestion(asset.region, regions)}"
    )


def _region_problems(system: System, document: Document) -> Iterator[str]:
    for key in Region.model_fields if system.regions else ():
        if key not in _ALSO_OF_THE_SYSTEM and getattr(system, key):
            yield document.describe(
                ("system", key),
                f"{key} stands beside regions, so it belongs to none of them. Move it under one "
                f"of {', '.join(system.regions)}, as regions: {{{next(iter(system.regions))}: "
                f"{{{key}: …}}}}.",
            )
    for name in system.regions:
        if name in (WHOLE_SYSTEM, ALL) or not name.strip() or not name.isprintable():
            yield document.describe(
                system.keys_of(name), f"{name!r} cannot name a region. Rename it."
            )


def _link_problems(system: System, document: Document) -> Iterator[str]:
    for name, link in system.links.items():
        if not system.regions:
            problem = f"{name} joins two regions, and there are none. Add system.regions."
            yield document.describe(("system", "links", name), problem)
            continue
        for key, region_id in {"from": link.from_region, "to": link.to_region}.items():
            if region_id not in system.regions:
                yield document.describe(
                    ("system", "links", name, key),
                    f"{name} runs {key} {region_id}, which is not among system.regions. "
                    f"{suggestion(region_id, system.regions)}",
                )


def _floor_problems(system: System, document: Document) -> Iterator[str]:
    for keys, plant in hydro_entries(system):
        curve = plant.rule_curve
        levels: list[tuple[KeyPath, object, str]]
        levels = [(("initial_fill",), plant.initial_fill, ""), (("rule_curve",), curve, "")]
        for index, share in enumerate(curve if isinstance(curve, list) else ()):
            levels.append((("rule_curve", index), share, f" in month {index + 1}"))
        for level_keys, level, when in levels:
            if isinstance(level, float) and level < plant.min_fill:
                problem = _below_floor(f"{level_keys[0]} is {level:g}{when}", plant.min_fill)
                yield document.describe((*keys, *level_keys), problem)
                break


def low_rule_curves(
    scenario: Scenario, document: Document, read: Callable[[Sequence[str]], SeriesById]
) -> Iterator[str]:
    """The rule curves that are series and fall below their floor, which shows once they load."""
    for keys, plant in hydro_entries(scenario.system):
        name = plant.rule_curve
        if isinstance(name, str) and plant.min_fill and name in scenario.series_ids:
            low = read([name])[name].filter(pl.col("value") < plant.min_fill - _ROUNDING)
            for start, level in low.select("start_utc", "value").head(1).rows():
                found = f"the rule_curve {name} is {level:g} at {start:%Y-%m-%d %H:%M} UTC"
                yield document.describe((*keys, "rule_curve"), _below_floor(found, plant.min_fill))


def _below_floor(found: str, min_fill: float) -> str:
    return (
        f"{found}, below the floor of min_fill: {min_fill:g}, under which no water can be used. "
        "Raise it, or lower min_fill."
    )


def _unit_list_problems(system: System, document: Document) -> Iterator[str]:
    for region_id, region in system.all_regions().items():
        try:
            if units := region.thermal_units:
                expand_variables(units.file if isinstance(units, UnitList) else units.database)
        except ValueError as error:
            yield document.describe((*system.keys_of(region_id), "thermal_units"), str(error))


def _retirement_problems(system: System, document: Document, study_dir: Path) -> Iterator[str]:
    if not retirements(system):
        return
    try:
        with suppress(SourceError):  # the step that needs the list says what is wrong with it
            retired_counts(system, read_system_units(system, study_dir, _say_nothing))
    except RetirementError as error:
        yield document.describe(_written(error.keys, document), error.problem)


def _written(keys: tuple[str, ...], document: Document) -> tuple[str | int, ...]:
    """The keys of an entry of `retire`, which is known by its position where that is a list."""
    entries = document.data
    for key in (*document.section, *keys[:-1]):
        entries = entries.get(key) if isinstance(entries, dict) else None
    if isinstance(entries, list) and keys[-1] in entries:
        return (*keys[:-1], entries.index(keys[-1]))
    return keys


def shared_unit_warnings(
    system: System, documents: Sequence[Document], study_dir: Path
) -> Iterator[str]:
    """Units that two regions both list. Two copies of a system are a study, so it is no error.

    `documents` holds a scenario's part of the study file, if this is one, and then the whole.
    """
    lists = {
        region_id: region.thermal_units
        for region_id, region in system.regions.items()
        if region.thermal_units and not region.thermal_units.duplicate
    }
    for first, second in combinations(lists, 2):
        if shared := _units_in_both(lists[first], lists[second], study_dir):
            first_keys, keys = (
                (*system.keys_of(name), "thermal_units") for name in (first, second)
            )
            other, own = (_where_written(place, documents) for place in (first_keys, keys))
            line = other.lines[(*other.section, *other.known_part(first_keys))]
            yield own.describe(
                keys,
                f"{second} lists the same units of {lists[second].label} as {first} does on line "
                f"{line} ({listed(shared)}), so they count twice. Give each region its own rows "
                "with where, or confirm the copies with thermal_units: {file: …, duplicate: true}.",
            )


def _where_written(keys: tuple[str, ...], documents: Sequence[Document]) -> Document:
    return next((part for part in documents if part.known_part(keys) == keys), documents[-1])


def _units_in_both(first: Units, second: Units, study_dir: Path) -> list[str]:
    """Rows that are read from other columns or sheets, as for a count a region, are other units."""
    keys = ("sheet", "member", "columns", "database", "table", "query")
    if any(getattr(first, key, None) != getattr(second, key, None) for key in keys):
        return []
    with suppress(SourceError):
        if isinstance(first, UnitList) and isinstance(second, UnitList):
            if not list_path(first, study_dir).samefile(list_path(second, study_dir)):
                return []
            # A row's place names the file, which the two may spell differently.
            second = second.model_copy(update={"file": first.file})
        ours, theirs = (read_unit_rows(units, study_dir, _say_nothing) for units in (first, second))
        return ours.join(theirs, on="place", how="semi", maintain_order="left")["unit"].to_list()
    return []


def _say_nothing(severity: str, message: str) -> None:
    """The remarks on a unit list are stored when a refresh reads it."""
