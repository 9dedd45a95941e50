"""A study's `plugins`, which must be loaded before the keys under `analyses` can be checked."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError, create_model

from analytics.core.settings import Settings
from flows.steps.plugin import Plugin, PluginError
from flows.study.document import Document
from flows.study.model import Analyses, PluginEntries, StudyFile
from flows.study.overrides import is_switched_off, merged


class Unchecked(Settings):
    """The settings under a key that may be that of a plug-in which cannot be loaded."""

    model_config = ConfigDict(extra="ignore")


def plugins_of(document: Document, folder: Path) -> list[Plugin]:
    if not (given := _part(document.data, "plugins")):
        return []
    from flows.plugins.loading import load_plugins  # most studies have none

    try:
        names = TypeAdapter(PluginEntries).validate_python(given)
    except ValidationError:
        return []  # the study's own check gives the line
    entries = [
        (entry, document.describe(("plugins", index), "").removesuffix(": "))
        for index, entry in enumerate(names)
    ]
    return [_tried(plugin, document) for plugin in load_plugins(entries, folder.resolve())]


def plugin_settings(plugins: list[Plugin], document: Document) -> dict[str, type[Settings]]:
    """What each of their keys takes. While one cannot be loaded, any unknown key may be its."""
    known = {one.step.name: one.step.settings or Settings for one in plugins if one.step}
    if len(known) == len(plugins):
        return known
    given = [key for section in _analyses_sections(document) for key in section]
    unknown = [key for key in given if key not in Analyses.model_fields and _can_be_field(key)]
    return dict.fromkeys(unknown, Unchecked) | known


def models_with(settings: dict[str, type[Settings]]) -> tuple[type[StudyFile], type[Analyses]]:
    """The models of this study's file, and of its `analyses`."""
    if not settings:
        return StudyFile, Analyses
    keys: dict[str, Any] = {name: (kind | None, None) for name, kind in settings.items()}
    analyses = create_model("Analyses", __base__=Analyses, **keys)
    section: Any = (analyses | None, None)
    return create_model("StudyFile", __base__=StudyFile, analyses=section), analyses


def _tried(plugin: Plugin, document: Document) -> Plugin:
    """A validator of its settings that crashes is its own fault, and not the study's."""
    if plugin.step is None:
        return plugin
    base, *changes = (section.get(plugin.step.name) for section in _analyses_sections(document))
    try:
        for change in (None, *changes):
            with suppress(ValidationError):  # the study's own check gives the line
                if not is_switched_off(change):
                    plugin.validate(merged(base or {}, change or {}))
    except PluginError as error:
        return Plugin(plugin.entry, fault=str(error))
    return plugin


def _analyses_sections(document: Document) -> list[dict[str, object]]:
    """The study's, then each scenario's."""
    scenarios = _part(document.data, "scenarios")
    parts = [document.data, *(scenarios.values() if isinstance(scenarios, dict) else ())]
    sections = [_part(part, "analyses") for part in parts]
    return [section if isinstance(section, dict) else {} for section in sections]


def _part(data: object, key: str) -> object:
    return data.get(key) if isinstance(data, dict) else None


def _can_be_field(key: str) -> bool:
    return not (key.startswith("_") or hasattr(Analyses, key))
