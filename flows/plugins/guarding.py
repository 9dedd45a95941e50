"""A plug-in's functions, wrapped so that any fault of theirs fails its own step alone."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sqlalchemy as sa
from pydantic import ValidationError

from analytics.core.findings import Findings, NoAnswerError
from analytics.core.settings import Settings
from flows.messages.wording import suggestion
from flows.plugins.declarations import check_figures
from flows.plugins.faults import blamed, place_of_function
from flows.plugins.frames import check_findings
from flows.plugins.importing import Code
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.plugin import Plugin, PluginError
from warehouse.database.connections import Connection
from warehouse.report.parts import Results, Section
from warehouse.report.stored_charts import chart_text


@dataclass(frozen=True)
class Guard:
    step: Step[Any]
    section: Section | None
    code: Code
    place: str

    def plugin(self) -> Plugin:
        step = replace(
            self.step,
            needs=self._needs,
            run=self._run,
            headlines=self._headlines,
            wanted=self._wanted,
            unscored=self._unscored,
        )
        return Plugin(
            self.code.entry,
            step,
            checksum=self.code.checksum(),
            place=self.place,
            after_writing=self._after_writing,
            validate=self._validate,
        )

    def _blamed(self, function: object, *expected: type[Exception]) -> Any:
        return blamed(self.code, place_of_function(function, self.code, self.place), *expected)

    def _validate(self, given: object) -> None:
        assert self.step.settings
        with blamed(self.code, self.place, ValidationError):
            settings = self.step.settings.model_validate(given)
            settings.model_dump(mode="json")
            dict(settings.named_assets())

    def _wanted(self, scenario: Scenario) -> bool:
        with suppress(PluginError), self._blamed(self.step.wanted):  # `_needs` then says why
            return scenario.asks_for(self.step.name) and bool(self.step.is_wanted(scenario))
        return True

    def _unscored(self, scenario: Scenario) -> str | None:
        with suppress(PluginError), self._blamed(self.step.unscored):
            return str(self.step.unscored(scenario) or "")
        return None

    def _needs(self, scenario: Scenario) -> Needs[Any]:
        with self._blamed(self.step.needs, UnsupportedError):
            self.step.is_wanted(scenario)
            self.step.unscored(scenario)
            needs = self.step.needs(scenario)
            if not (isinstance(needs, Needs) and isinstance(needs.settings, Settings)):
                raise PluginError("`needs` must return Needs(settings, …), with its Settings.")
            needs.settings.model_dump_json()
            _check_names(needs, scenario)
            return needs

    def _run(self, given: Inputs[Any]) -> Findings:
        with self._blamed(self.step.run, NoAnswerError):
            findings = self.step.run(given)
            check_findings(findings, self.step.tables)
            return findings

    def _headlines(self, tables: Frames) -> list[str]:
        with self._blamed(self.step.headlines):
            lines = self.step.headlines(tables)
            if not isinstance(lines, list) or not all(isinstance(line, str) for line in lines):
                raise PluginError("`headlines` must return a list of sentences.")
            return lines

    def _after_writing(self, connection: Connection, scenario: str) -> list[str]:
        results, tables = Results(connection, scenario), self.step.tables
        with blamed(self.code, self.place):
            for table in tables:
                check_figures(connection, table)
        own_rows = "FROM {} WHERE scenario = $scenario LIMIT 1"
        if not (self.section and any(len(results.frame(own_rows.format(t))) for t in tables)):
            return []
        with self._blamed(self.section.charts):
            return [chart_text(chart) for chart in self.section.charts(results)]


def reading_only(plugin: Plugin, earlier: list[Step[Any]]) -> Step[Any]:
    """Its step, which can read the tables of these steps by name, and no others."""
    assert plugin.step
    own_needs, steps = plugin.step.needs, [step.name for step in earlier]
    tables = {
        _short_name(table): table
        for step in earlier
        for table in step.tables
        if {"scenario", "run_id"} <= set(table.columns.keys()) and table.schema != "audit"
    }

    def needs(scenario: Scenario) -> Needs[Any]:
        given = own_needs(scenario)
        names = [_short_name(table) for table in given.results]
        known: Mapping[str, object] | list[str]
        for asked, known in ((names, tables), (given.notes_of, steps)):
            if unknown := [str(name) for name in asked if name not in known]:
                raise PluginError(
                    f"{plugin.place}: it reads {unknown[0]}, which is of no step that runs before "
                    f"it. List a plug-in after those that it reads. {suggestion(unknown[0], known)}"
                )
        return replace(given, results=[tables[name] for name in names])

    return replace(plugin.step, needs=needs)


def _short_name(table: sa.Table) -> str:
    return str(table).removeprefix("results.")


def _check_names(needs: Needs[Any], scenario: Scenario) -> None:
    for field in ("series", "capacity_factors", "results", "notes_of", "spare_series"):
        if not isinstance(getattr(needs, field), list | tuple):
            raise PluginError(f"Needs takes a list for `{field}`.")
    for what, asked, known in (
        ("series", needs.series, [*scenario.series_ids, *needs.spare_series]),
        ("asset", needs.capacity_factors, scenario.asset_ids),
    ):
        if unknown := [str(name) for name in asked if name not in known]:
            raise PluginError(f"there is no {what} {unknown[0]}. {suggestion(unknown[0], known)}")
