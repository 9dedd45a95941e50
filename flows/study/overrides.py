"""A scenario's overrides, laid over what the study says."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from analytics.core.names import fits, fitting_names, listed
from analytics.core.settings import with_current_keys
from flows.scenarios.assets import Asset
from flows.scenarios.retiring import retirements
from flows.scenarios.system import System
from warehouse.sources.entries.captures import match

Overrides = Mapping[str, Any]

_ONE_CHOICE = ("standard", "scale_to")
"""Sections that take one of their keys, so that an override replaces them whole."""
_DISPLACES = {
    "database": ("file", "separator", "encoding", "header", "header_row", "sheet", "member"),
    "file": ("database", "table", "query", "timeout_seconds"),
    "table": ("query",),
    "query": ("table",),
}
"""The keys of a list that no longer apply when a scenario reads it from somewhere else."""


def merged(base: object, overrides: object) -> object:
    """Sections merge key by key, null takes a key away, and any other value replaces the base's."""
    if isinstance(base, list) and len(base) == 1 and isinstance(overrides, dict):
        base = base[0]  # a key that takes one entry or a list of them
    if isinstance(base, BaseModel):
        if isinstance(overrides, dict):
            overrides = with_current_keys(type(base), overrides)
        fields, given = type(base).model_fields, base.model_fields_set
        base = {fields[name].alias or name: value for name, value in base if name in given}
    if not isinstance(overrides, dict) or not isinstance(base, dict):
        return overrides
    moved = [name for name in _DISPLACES if isinstance(overrides.get(name), str)]
    displaced = {key for name in moved for key in _DISPLACES[name]}
    result = {name: value for name, value in base.items() if name not in displaced}
    for name, value in overrides.items():
        if value is None and name in base:
            result.pop(name, None)
        else:
            result[name] = value if name in _ONE_CHOICE else merged(result.get(name), value)
    return result


def merged_analyses(base: BaseModel | None, overrides: Overrides) -> object:
    """A bare name asks for an analysis, as it does in the study, and `false` takes one out."""
    changes: Overrides = {name: {} if value is None else value for name, value in overrides.items()}
    result = merged(base or {}, changes)
    assert isinstance(result, dict)
    return {name: value for name, value in result.items() if not is_switched_off(value)}


def is_switched_off(value: object) -> bool:
    return isinstance(value, str) and value.lower() == "false"


def assets_meant(name: str, assets: Mapping[str, Asset]) -> dict[str, Asset]:
    """The study's assets that an override names: in full, with *, or as one of a capture's."""
    if fitting := fitting_names(name, list(assets)):
        return {asset_id: assets[asset_id] for asset_id in fitting}
    for template, asset in assets.items():
        if "*" not in name and (captures := match(template, name)) is not None:
            return {name: asset.filled(captures)}
    return {}


def merged_asset(asset: Asset, overrides: object) -> object:
    """A larger plant does not change what stood behind its meter."""
    result = merged(asset, overrides)
    if (
        isinstance(result, dict)
        and asset.generation
        and result.get("generation") == asset.generation
    ):
        is_resized = result.get("capacity_mw") != asset.capacity_mw
        if is_resized and asset.metered_capacity_mw is None:
            result.setdefault("metered_capacity_mw", asset.capacity_mw)
    # A closed plant is still a site, whose river needs a cap.
    if isinstance(result, dict) and asset.follows_river:
        is_closed = re.fullmatch(r"0*\.?0*", str(result.get("capacity_mw", "")))
        if is_closed:
            result.setdefault("metered_capacity_mw", asset.capacity_mw)
    return result


def revived_unit_warnings(base: System, overrides: Overrides, scenario: str) -> Iterator[str]:
    """A scenario's list under `retire` replaces the study's, which is easily overlooked."""
    regions = overrides.get("regions") or {}
    for region_id, retired in retirements(base).items():
        changes = overrides if region_id is None else regions.get(region_id)
        given = changes.get("retire") if isinstance(changes, dict) else None
        if not given or isinstance(given, dict):
            continue
        names = [given] if isinstance(given, str) else given
        if kept := [entry for entry in retired if not any(fits(entry, name) for name in names)]:
            yield (
                f"The scenario {scenario} keeps {listed(kept)}, which the study retires, because "
                f"its list under retire replaces the study's. Write {{{names[0]}: all}} to retire "
                f"both, or {{{names[0]}: all, {kept[0]}: null}} to keep it on purpose."
            )
