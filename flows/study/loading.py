"""From a folder to a checked study. Nothing here changes a file."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from analytics.cash_flow.contracts import Contract
from analytics.core.calendar import Calendar
from analytics.core.settings import Settings
from flows.errors import StudyError
from flows.messages.wording import suggestion
from flows.scenarios.assets import Asset, assets_frame, expand_assets
from flows.scenarios.book import CASH_FLOW
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import System
from flows.steps.plugin import Plugin
from flows.study import names
from flows.study.asset_table import read_asset_table
from flows.study.book_checks import book_problems
from flows.study.budgets import budget_problems
from flows.study.candidates import candidate_problems, surface_problems
from flows.study.contract_table import read_contract_table
from flows.study.document import Document, KeyPath, read_document
from flows.study.groups import group_problems
from flows.study.inflow_sources import inflow_source_problems
from flows.study.model import Analyses, ScenarioFile, StudyFile
from flows.study.overrides import (
    assets_meant,
    is_switched_off,
    merged,
    merged_analyses,
    merged_asset,
    revived_unit_warnings,
)
from flows.study.plugins import models_with, plugin_settings, plugins_of
from flows.study.problems import problems
from flows.study.series_checks import series_check_problems
from flows.study.system_checks import asset_region_problem, shared_unit_warnings, system_problems
from flows.study.system_names import repeat_problems, subject_problems, system_references
from warehouse.database.scenarios import BASE
from warehouse.sources.entries.captures import match
from warehouse.sources.reading.lists import AnyList

STUDY_FILE = "study.yaml"
_MOST_PROBLEMS_SHOWN = 10

_Model = TypeVar("_Model", bound=BaseModel)


@dataclass(frozen=True)
class Study:
    folder: Path
    file: StudyFile
    document: Document
    assets: Mapping[str, Asset]
    """By name, with captures not yet filled."""
    table_places: Mapping[str, str]
    """The line of each asset that comes from a table."""
    notes: Sequence[tuple[str, str]] = ()
    """The severity and the text of each remark on the study file and its table of assets."""
    variants: tuple["Study", ...] = ()
    """The study as each of its scenarios changes it. The fields below are theirs."""
    scenario_name: str = BASE
    dropped_assets: Collection[str] = ()
    unlisted_analyses: Collection[str] = ()
    table_contracts: Mapping[str, tuple[Contract, str]] = field(default_factory=dict)
    """The contracts that come from a table, each with its line."""
    plugins: Sequence[Plugin] = ()
    plugin_keys: Collection[str] = ()
    """The keys that they add to `analyses`. Each runs whether or not it is listed there."""

    @property
    def name(self) -> str:
        return self.file.name or self.folder.name

    @property
    def declared_quantities(self) -> dict[str, str]:
        """The quantity of each key under `series`."""
        sources = self.file.sources
        return {name: spec.quantity for source in sources for name, spec in source.series.items()}

    def scenario(self, templates: Mapping[str, str]) -> Scenario:
        """The study for its analyses, given each loaded series' key in the study."""
        expanded = expand_assets(self.assets, templates).items()
        assets = {name: asset for name, asset in expanded if name not in self.dropped_assets}
        return Scenario(
            name=self.scenario_name,
            calendar=Calendar(self.file.timezone, self.file.year_starts),
            seed=self.file.seed,
            assets=assets_frame(assets),
            asset_settings=assets,
            series_ids=list(templates),
            system=self.file.system,
            analyses=self._analyses(),
            unlisted=self.unlisted_analyses,
            stated_currency=self.file.currency,
        )

    def _analyses(self) -> dict[str, Settings] | None:
        if not self.file.analyses:
            return None
        listed = self.file.analyses.listed()
        if self.table_contracts:
            contracts = {name: contract for name, (contract, _) in self.table_contracts.items()}
            listed[CASH_FLOW] = listed[CASH_FLOW].model_copy(update={"contracts": contracts})
        return listed

    def problems_after_loading(
        self, quantities: Mapping[str, str], scenario: Scenario
    ) -> list[str]:
        """Mistakes that show only once the files have filled the captures."""
        expanded = [
            self.document.describe(("assets",), problem)
            for name in scenario.asset_ids
            if name not in self.assets and (problem := names.clash(name, quantities))
        ]
        for name, asset in scenario.asset_settings.items():
            problems = {
                "region": asset_region_problem(name, asset, self.file.system),
                "extend_from": names.extension_problem(
                    name, asset, scenario.asset_settings, quantities
                ),
            }
            for key, problem in problems.items():
                if problem:
                    fitting = (given for given in self.assets if match(given, name) is not None)
                    expanded.append(self._about_asset(next(fitting, name), (key,), problem))
        known = [*scenario.asset_ids, *quantities]
        expanded += repeat_problems(self.file.system, self.document, known)
        expanded += budget_problems(self.file, self.document, scenario.asset_ids)
        expanded += candidate_problems(self.file, self.document, scenario.asset_settings)
        places = {name: place for name, (_, place) in self.table_contracts.items()}
        expanded += book_problems(scenario, self.document, places, quantities)
        given = names.given_problems(self.file, self.document, scenario.asset_ids, quantities)
        subjects = subject_problems(self.file, self.document, scenario.asset_ids, quantities)
        groups = group_problems(self.file, self.document, scenario.asset_ids, quantities)
        inflow = inflow_source_problems(self.file, self.document, scenario.asset_ids, quantities)
        return [*self.naming_problems(quantities), *expanded, *given, *subjects, *groups, *inflow]

    def naming_problems(self, quantities: Mapping[str, str]) -> Iterator[str]:
        """What is wrong with the assets and the system, given each series' quantity."""
        references = list(system_references(self.file.system, self.document))
        references += names.price_references(self.file, self.document)
        references += names.index_references(self.file, self.document)
        for name, asset in self.assets.items():
            if problem := names.asset_problem(name, asset, quantities):
                yield self._about_asset(name, (), problem)
            if problem := asset_region_problem(name, asset, self.file.system):
                yield self._about_asset(name, ("region",), problem)
            if problem := names.extension_problem(name, asset, self.assets, quantities):
                yield self._about_asset(name, ("extend_from",), problem)
            for key, (series_id, quantity) in asset.named_series().items():
                describe = partial(self._about_asset, name, (key,))
                references.append(names.Reference(series_id, (quantity,), describe))
        for reference in references:
            if problem := names.reference_problem(reference, quantities):
                yield problem

    def _about_asset(self, name: str, keys: KeyPath, problem: str) -> str:
        if name in self.table_places:
            return f"{self.table_places[name]}: {problem}"
        return self.document.describe(("assets", name, *keys), problem)


def load_study(folder: Path) -> Study:
    """The study in a folder. Raises `StudyError` with the line of each mistake."""
    document = read_document(folder / STUDY_FILE)
    plugins = plugins_of(document, folder)
    settings = plugin_settings(plugins, document)
    file_model, analyses_model = models_with(settings)
    file = _validated(file_model, document.data, document)
    for name, kind in settings.items():
        if not (file.analyses and name in file.analyses.listed()):
            _validated(kind, {}, document, "analyses", name)  # a setting may have no default
    notes = [("warning", warning) for warning in document.warnings]
    if isinstance(file.assets, AnyList):
        rows = read_asset_table(file.assets, folder, lambda *note: notes.append(note))
        assets = {name: asset for name, (asset, _) in rows.items()}
        places = {name: place for name, (_, place) in rows.items()}
    else:
        assets, places = file.assets, {}
    contracts = _table_contracts(file, folder, notes)
    study = Study(
        folder.resolve(), file, document, assets, places, notes, table_contracts=contracts
    )
    keys = list(settings)
    study = replace(study, plugins=plugins, plugin_keys=keys, unlisted_analyses=keys)
    if found := [
        *names.series_problems(file, document),
        *series_check_problems(file, document),
        *_problems(study),
    ]:
        raise _error_of(found)
    notes += [("warning", text) for text in shared_unit_warnings(file.system, [document], folder)]
    return replace(
        study,
        variants=tuple(_variant(study, analyses_model, *named) for named in file.scenarios.items()),
    )


def _table_contracts(
    file: StudyFile, folder: Path, notes: list[tuple[str, str]]
) -> dict[str, tuple[Contract, str]]:
    source = file.analyses.cash_flow.contracts if file.analyses and file.analyses.cash_flow else {}
    if not isinstance(source, AnyList):
        return {}
    return read_contract_table(source, folder, lambda *note: notes.append(note))


def _variant(base: Study, model: type[Analyses], name: str, changes: ScenarioFile) -> Study:
    document = replace(base.document, section=("scenarios", name))
    if name == BASE or not name.strip() or not name.isprintable():
        raise document.error((), f"{name!r} cannot name a scenario. Rename it.")
    system = _validated(System, merged(base.file.system, changes.system), document, "system")
    analyses, unlisted = base.file.analyses, set(base.plugin_keys)
    if changes.analyses:
        off = {analysis for analysis, value in changes.analyses.items() if is_switched_off(value)}
        for analysis in off - model.model_fields.keys():
            problem = f"{analysis} is not an analysis. {suggestion(analysis, model.model_fields)}"
            raise document.error(("analyses", analysis), problem)
        unlisted = unlisted - off if analyses else model.model_fields.keys() - off
        given = merged_analyses(analyses, changes.analyses)
        analyses = _validated(model, given, document, "analyses")
    assets, dropped = _changed_assets(base.assets, changes, document)
    file = base.file.model_copy(update={"system": system, "analyses": analyses})
    variant = Study(base.folder, file, document, assets, {}, (), (), name, dropped, unlisted)
    if found := _problems(variant):
        raise _error_of(found)
    shared = shared_unit_warnings(system, [document, base.document], base.folder)
    revived = revived_unit_warnings(base.file.system, changes.system, name)
    notes = [("warning", text) for text in (*shared, *revived)]
    contracts = _table_contracts(file, base.folder, notes)
    notes = [note for note in notes if note not in base.notes]
    return replace(variant, notes=notes, table_contracts=contracts)


def _changed_assets(
    base: Mapping[str, Asset], changes: ScenarioFile, document: Document
) -> tuple[dict[str, Asset], set[str]]:
    """A scenario's assets, and those that it drops. A name in full wins over a pattern."""
    assets, dropped = dict(base), set[str]()
    for name in sorted(changes.assets, key=lambda name: "*" not in name):
        keys, meant = changes.assets[name], assets_meant(name, assets)
        if not meant and ("*" in name or "technology" not in (keys or {})):
            problem = f"no asset fits {name}. {suggestion(name, base)} A new one needs technology."
            raise document.error(("assets", name), problem)
        if keys is None:
            dropped |= meant.keys()
            assets = {
                asset_id: asset for asset_id, asset in assets.items() if asset_id not in meant
            }
            continue
        is_new = not meant or (name not in assets and "technology" in keys and "*" not in name)
        given = (
            {name: keys} if is_new else {n: merged_asset(asset, keys) for n, asset in meant.items()}
        )
        for asset_id, entry in given.items():
            assets[asset_id] = _validated(Asset, entry, document, "assets", name)
    return assets, dropped


def _validated(model: type[_Model], given: object, document: Document, *keys: str) -> _Model:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        found = (((*keys, *place), problem) for place, problem in problems(error, model))
        raise _error_of(_by_key(document, found)) from None


def _problems(study: Study) -> list[str]:
    file, document, assets = study.file, study.document, study.assets
    return [
        *study.naming_problems(study.declared_quantities),
        *names.unknown_assets(file, document, assets),
        *budget_problems(file, document, assets),
        *candidate_problems(file, document, assets),
        *surface_problems(file, document),
        *names.given_problems(file, document, list(assets), study.declared_quantities),
        *subject_problems(file, document, assets, study.declared_quantities),
        *group_problems(file, document, assets, study.declared_quantities),
        *inflow_source_problems(file, document, assets, study.declared_quantities),
        *repeat_problems(file.system, document, [*assets, *study.declared_quantities]),
        *system_problems(file.system, document, study.folder),
    ]


def _by_key(document: Document, found: Iterable[tuple[KeyPath, str]]) -> list[str]:
    """A message for each key. A value that fits none of its forms is at fault in each."""
    by_key: dict[KeyPath, list[str]] = {}
    for keys, problem in found:
        by_key.setdefault(document.known_part(keys), []).append(problem)
    ordered = sorted(by_key, key=lambda keys: document.lines.get((*document.section, *keys), 0))
    return [document.describe(keys, " ".join(dict.fromkeys(by_key[keys]))) for keys in ordered]


def _error_of(messages: list[str]) -> StudyError:
    shown = messages[:_MOST_PROBLEMS_SHOWN]
    if len(messages) > len(shown):
        shown.append(f"… and {len(messages) - len(shown)} more.")
    return StudyError("\n".join(shown))
