"""A study as plain pairs of key and value, which SQL can read and compare."""

import json
from collections.abc import Iterator
from typing import get_args

import polars as pl

from flows.scenarios.scenario import Scenario
from flows.study.model import StudyFile

_SHOWN_WHEN_SET = {"repeat", "outage_curves", "duplicate", "count", "forced_outage_rate"}
_SHOWN_WHEN_SET |= {"min_fill", "pump_mw", "pump_efficiency"}
"""Keys of `system` that release 0.1 did not store, whose defaults `diff` would call a change."""


def flat_settings(
    file: StudyFile, scenario: Scenario, thermal_units: pl.DataFrame | None
) -> dict[str, str]:
    """All that a scenario's results rest on but the series. Analyses show their defaults too."""
    assets = scenario.asset_settings.items()
    [analyses_model, _] = get_args(type(file).model_fields["analyses"].annotation)
    sections = {
        "timezone": file.timezone,
        "year_starts": file.year_starts,
        "seed": file.seed,
        **({"currency": file.currency} if file.currency else {}),
        "sources": _sources(file),
        "assets": {
            name: asset.model_dump(mode="json", exclude_unset=True) for name, asset in assets
        },
        "system": _without_idle_keys(
            scenario.system.model_dump(mode="json"),
            scenario.system.model_dump(mode="json", exclude_defaults=True),
        ),
        "thermal_units": {} if thermal_units is None else _units(thermal_units),
        "analyses": {
            name: scenario.settings(name, get_args(field.annotation)[0]).model_dump(mode="json")
            for name, field in analyses_model.model_fields.items()
            if scenario.asks_for(name)
        },
    }
    return {key: text for name, value in sections.items() for key, text in _pairs(name, value)}


def _without_idle_keys(everything: object, changed: object) -> object:
    if not isinstance(everything, dict):
        return everything
    given = changed if isinstance(changed, dict) else {}
    return {
        key: _without_idle_keys(value, given.get(key))
        for key, value in everything.items()
        if key in given or key not in _SHOWN_WHEN_SET
    }


def _sources(file: StudyFile) -> dict[str, object]:
    return {
        name: source.model_dump(mode="json", exclude_defaults=True)
        for name, source in file.named_sources().items()
    }


def _units(units: pl.DataFrame) -> dict[str, object]:
    if "region" in units.columns:
        by_region = units.partition_by("region", as_dict=True, include_key=False)
        return {str(region_id): _units(own) for (region_id,), own in by_region.items()}
    copy = pl.col("unit").cum_count().over("unit")
    name = pl.when(copy > 1).then(pl.format("{} ({})", "unit", copy)).otherwise("unit")
    return {row.pop("unit"): row for row in units.with_columns(unit=name).to_dicts()}


def _pairs(key: str, value: object) -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, start=1))
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _pairs(f"{key}.{name}", item)
    elif value is not None:
        yield key, _text(value)


def _text(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
