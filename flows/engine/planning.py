"""Which analyses a refresh runs, in which scenarios, and which must wait for which."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

import polars as pl

from flows.engine.analyst_sql import sql_names
from flows.engine.currencies import price_currencies
from flows.engine.dispatch import Task
from flows.engine.dropping import store_dropped_flags
from flows.engine.gathering import Gatherer
from flows.engine.journal import record_scenario
from flows.engine.level_kinds import mean_levels
from flows.engine.run import Run, raise_if_fatal
from flows.engine.runner import Runner
from flows.engine.snapshot import Snapshot
from flows.errors import StudyError
from flows.messages.wording import suggestion
from flows.scenarios.scenario import Scenario
from flows.steps.catalogue import STEPS
from flows.study.loading import Study
from flows.study.system_checks import low_rule_curves
from warehouse.sources.entries.captures import capture_names
from warehouse.store.reading import read_series
from warehouse.store.results import StoredResult
from warehouse.tables import audit, inputs
from warehouse.tables.plugins import plugin_charts


def check_only(study: Study, only: Sequence[str]) -> None:
    if any(plugin.fault for plugin in study.plugins):
        return  # the name may be that plug-in's, and its fault is the thing to hear of
    known = [*(step.name for step in STEPS), *study.plugin_keys, *study.declared_quantities]
    known += sql_names(study.folder)
    for name in only:
        if name not in known:
            raise StudyError(
                f"--only {name}: that is no analysis, and no key under a source's series. "
                f"{suggestion(name, known)}"
            )


def analyses(
    run: Run, unread: Mapping[str, str], is_stale: bool, snapshot: Snapshot | None = None
) -> list[Task]:
    """Every scenario's analyses in order, once the sources have given their series.

    `unread` holds the series that have never loaded, and `is_stale` says whether any source failed.
    """
    resolved = resolve(run, unread)
    mistakes = next((problems for _, problems in resolved if problems), None)
    if mistakes and not (unread or is_stale):
        run.store.update(audit.runs, {"status": "refused"}, run_id=run.run_id)
        raise StudyError("\n".join(mistakes))
    _remove_unwanted(run, [scenario for scenario, _ in resolved])
    store_dropped_flags(run)
    held: dict[str, pl.DataFrame] = {}
    model_checksums: dict[datetime, dict[int, int | None]] = {}
    tasks = []
    for scenario, problems in resolved:
        gatherer = Gatherer(run, scenario, held, snapshot, model_checksums)
        if not problems:
            record_scenario(gatherer)
        tasks += _tasks_of(Runner(gatherer, "\n".join(problems) or None))
    return tasks


def resolve(run: Run, unread: Mapping[str, str]) -> list[tuple[Scenario, list[str]]]:
    """Each scenario, with an asset for each series that fits, and what stands in its way.

    A file that has never loaded still gives its assets, without data, so that no portfolio is
    quietly judged without them. Where even their names are unknown, nothing is judged.
    """
    series = [row for row in run.store.rows(inputs.series) if row["status"] != "retired"]
    templates = {row["series_id"]: row["template"] for row in series}
    quantities = {row["series_id"]: row["quantity"] for row in series}
    for name, template in unread.items():
        templates[name] = template
        quantities[name] = run.study.declared_quantities[template]
    resolved, currencies = [], price_currencies(run, series)
    levels = [row for row in series if row["quantity"] in ("stored_energy", "fill")]
    shares = sorted(row["series_id"] for row in levels if row["unit"] == "0..1")
    means = mean_levels(run, levels)
    for study in (run.study, *run.study.variants):
        scenario = replace(
            study.scenario(templates),
            price_currencies=currencies,
            unread_prices=[name for name in unread if quantities[name] == "price"],
            share_levels=shares,
            mean_levels=means,
        )
        unnamed = [
            f"The assets {name} are unknown until their source loads."
            for name in scenario.asset_ids
            if capture_names(name)
        ]
        problems = unnamed or study.problems_after_loading(quantities, scenario)
        curves = low_rule_curves(scenario, study.document, partial(read_series, run.store))
        resolved.append((scenario, problems or list(curves)))
    return resolved


def _tasks_of(runner: Runner) -> list[Task]:
    tasks: dict[str, Task] = {}
    for step in runner.run.catalogue.steps:
        if step.is_wanted(runner.scenario):
            try:
                needs = step.needs(runner.scenario)
                earlier = runner.gatherer.earlier_steps(needs)
                series = runner.gatherer.series_behind(needs)
            except Exception as error:  # it says why when its turn comes
                raise_if_fatal(error)
                earlier, series = set(tasks), []
            after = [task for name, task in tasks.items() if name in earlier]
            tasks[step.name] = Task(runner, step, after, [row["series_id"] for row in series])
    return list(tasks.values())


def _remove_unwanted(run: Run, scenarios: Sequence[Scenario]) -> None:
    """An analysis or a scenario that has left the study leaves the results. Its history stays."""
    wanted = {
        (scenario.name, step.name)
        for scenario in scenarios
        for step in run.catalogue.steps
        if step.is_wanted(scenario)
    }
    steps, store = {step.name: step for step in run.catalogue.steps}, run.store
    for name in sorted(steps.keys() & set(run.only) - {step for _, step in wanted}):
        run.warnings.append(f"--only names {name}, which the study does not ask for.")
    stored = {(row["scenario"], row["analysis"]) for row in store.rows(audit.analyses)}
    gone = set(store.frame(inputs.assets)["scenario"]) - {scenario.name for scenario in scenarios}
    with store.transaction():
        for scenario, name in sorted(stored - wanted):
            # The tables of a plug-in that has left the study are already empty.
            tables = steps[name].tables if name in steps else [plugin_charts]
            StoredResult(store, scenario, name, tables).remove()
        if gone:
            store.delete(inputs.assets, scenario=list(gone))
