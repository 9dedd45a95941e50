"""The steps of one study: Tailrace's own, and those of its plug-ins."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa

from flows.steps.catalogue import STEPS
from flows.steps.contract import Step
from flows.steps.plugin import Plugin
from flows.study.loading import Study
from warehouse.store import Store
from warehouse.store.added_tables import AddedTable, added_tables


@dataclass(frozen=True)
class Catalogue:
    steps: Sequence[Step[Any]]
    """Each comes after the steps whose results it reads."""
    plugins: Mapping[str, Plugin] = field(default_factory=dict)
    """By the name of their steps."""

    @property
    def added(self) -> list[AddedTable]:
        return [
            AddedTable(table, plugin.entry, name, plugin.step.title)
            for name, plugin in self.plugins.items()
            if plugin.step
            for table in plugin.step.tables
        ]

    def owners(self, tables: Collection[sa.Table]) -> set[str]:
        return {step.name for step in self.steps if set(tables) & set(step.tables)}


def catalogue_of(study: Study, store: Store) -> Catalogue:
    """The store remembers the name and the tables of a plug-in that cannot be loaded today."""
    if not study.plugins:
        return Catalogue(list(STEPS))
    from flows.plugins.ordering import steps_with, with_stand_ins  # most studies have none

    plugins = with_stand_ins(study.plugins, added_tables(store), study.plugin_keys)
    by_name = {plugin.step.name: plugin for plugin in plugins if plugin.step}
    return Catalogue(steps_with(plugins), by_name)
