"""From a study's `plugins` to their steps. One that cannot be loaded keeps only its fault."""

import re
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from flows.plugins.declarations import checked_step, claims_of
from flows.plugins.faults import blamed
from flows.plugins.guarding import Guard
from flows.plugins.importing import Code, import_plugin
from flows.steps.plugin import Plugin, PluginError
from warehouse.report.parts import Section

_STEP = re.compile(rb"STEP\b")


def load_plugins(entries: Sequence[tuple[str, str]], study_dir: Path) -> list[Plugin]:
    """Each entry comes with its place in the study file."""
    plugins, holders = [], dict[str, str]()
    for entry, listed_at in entries:
        try:
            plugin = _load(Code(entry, study_dir), listed_at)
            assert plugin.step
            claims = list(claims_of(plugin.step.name, list(plugin.step.tables)))
            if claim := next((claim for claim in claims if claim in holders), None):
                raise PluginError(taken(plugin, claim, holders[claim]))
            holders |= dict.fromkeys(claims, entry)
        except PluginError as error:
            plugin = Plugin(entry, fault=str(error))
        plugins.append(plugin)
    return plugins


def taken(plugin: Plugin, claim: str, holder: str) -> str:
    return f"{plugin.place}: {claim} belongs to the plug-in {holder}. Choose another name."


def _load(code: Code, listed_at: str) -> Plugin:
    with blamed(code, listed_at):
        module = import_plugin(code)
    place = _place_of_step(module, code) or listed_at
    with blamed(code, place):
        step, section = checked_step(getattr(module, "STEP", None)), vars(module).get("SECTION")
        if not isinstance(section, Section | None):
            raise PluginError("SECTION must be Section([its name], its function of charts).")
        return Guard(step, section, code, place).plugin()


def _place_of_step(module: ModuleType, code: Code) -> str | None:
    if not (file := getattr(module, "__file__", None)):
        return None
    lines = enumerate(Path(file).read_bytes().splitlines(), start=1)
    return code.place(file, next((number for number, line in lines if _STEP.match(line)), 1))
