"""A study's plug-ins among Tailrace's steps, with a stand-in for each that cannot be loaded."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from flows.plugins.declarations import claims_of
from flows.plugins.guarding import reading_only
from flows.plugins.loading import taken
from flows.scenarios.scenario import Scenario
from flows.steps.catalogue import STEPS
from flows.steps.contract import Step
from flows.steps.plugin import Plugin, PluginError
from flows.steps.scorecard import scorecard_of
from warehouse.store.added_tables import AddedTable, tables_of
from warehouse.tables.plugins import plugin_charts
from warehouse.tables.roles import roles_of


def with_stand_ins(
    plugins: Sequence[Plugin], stored: Sequence[AddedTable], keys: Collection[str]
) -> list[Plugin]:
    """A stand-in owns what its plug-in last stored, which no other can take meanwhile.

    `keys` are the plug-ins' keys under `analyses`, whether or not a loaded one answers to them.
    """
    stored = [entry for entry in stored if not entry.is_retired]
    listed = {plugin.entry for plugin in plugins}
    names = {plugin.step.name for plugin in plugins if plugin.step}
    # A mistyped file still has its settings in the study, by which its results are known.
    unclaimed = sorted({e.analysis for e in stored if e.plugin not in listed} & {*keys} - names)
    whole, holders = [], dict[str, str]()
    for plugin in plugins:
        if plugin.step is None:
            own = [entry for entry in stored if entry.plugin == plugin.entry]
            if not own and unclaimed:
                name = unclaimed.pop(0)
                own = [entry for entry in stored if entry.analysis == name]
            step = _stand_in(plugin, own, keys, names | {entry.analysis for entry in stored})
            names.add(step.name)
            holders |= dict.fromkeys(claims_of(step.name, tables_of(own)), plugin.entry)
            plugin = replace(plugin, step=step)
        whole.append(plugin)
    for place, plugin in enumerate(plugins):
        for claim in claims_of(plugin.step.name, list(plugin.step.tables)) if plugin.step else ():
            if claim in holders:
                refused = Plugin(plugin.entry, fault=taken(plugin, claim, holders[claim]))
                others = [*plugins[:place], refused, *plugins[place + 1 :]]
                return with_stand_ins(others, stored, keys)
    return whole


def steps_with(plugins: Sequence[Plugin]) -> list[Step[Any]]:
    """Ours, then theirs. The scorecard follows the last that gives it a score."""
    *steps, scorecard = STEPS
    scoring = [
        place
        for place, plugin in enumerate(plugins, start=1)
        if plugin.step and any(roles_of(table).scores for table in plugin.step.tables)
    ]
    before, after = plugins[: max(scoring, default=0)], plugins[max(scoring, default=0) :]
    for plugin in before:
        steps.append(_step_of(plugin, steps))
    added = [table for plugin in before if plugin.step for table in plugin.step.tables]
    steps.append(scorecard_of(tuple(steps), added) if scoring else scorecard)
    for plugin in after:
        steps.append(_step_of(plugin, steps))
    return steps


def _step_of(plugin: Plugin, earlier: list[Step[Any]]) -> Step[Any]:
    step = reading_only(plugin, earlier)
    return replace(step, tables=[*step.tables, plugin_charts])


def _stand_in(
    plugin: Plugin, own: list[AddedTable], keys: Collection[str], in_use: set[str]
) -> Step[Any]:
    def fail(_: object) -> Any:
        raise PluginError(plugin.fault)

    def wanted(scenario: Scenario) -> bool:
        return name not in keys or scenario.asks_for(name)

    name = own[0].analysis if own else _unused_name(plugin.entry, in_use)
    title = own[0].title if own else f"The plug-in {plugin.entry}"
    tables = tables_of(own)
    return Step(
        name=name, title=title, tables=tables, needs=fail, run=fail, headlines=fail, wanted=wanted
    )


def _unused_name(entry: str, in_use: set[str]) -> str:
    """For one that has never loaded, and so has never said its own."""
    name = PurePath(entry).name or "plugin"
    while name in in_use or name in ("study", "publish", *(step.name for step in STEPS)):
        name += "_plugin"
    return name
