"""The record that a refresh leaves in `audit`."""

from collections.abc import Sequence
from typing import Any
from zlib import crc32

from analytics.core.calendar import Calendar
from flows.diff.causes import PLUGIN
from flows.engine.changes import record_changes
from flows.engine.gathering import Gatherer
from flows.engine.local_days import store_days
from flows.engine.run import Outcome, Run, code_checksum, now_utc, package_versions
from flows.messages.progress import Progress
from flows.scenarios.closures import closure_warnings
from flows.scenarios.scenario import label
from flows.steps.contract import Step
from flows.study.flat import flat_settings
from flows.study.loading import Study
from warehouse.database.checksums import checksum_of_files
from warehouse.database.connections import tailrace_version
from warehouse.errors import SourceError
from warehouse.store import Store
from warehouse.store.added_tables import added_tables
from warehouse.store.adopting import adopt_tables
from warehouse.store.history import expire_history
from warehouse.store.nights import keep_outlook
from warehouse.tables import audit, inputs, notes


def start_run(
    store: Store, study: Study, force: bool, only: Sequence[str], progress: Progress
) -> Run:
    run = Run(store.next_id(audit.runs), now_utc(), study, store, force, only, progress)
    row = {
        "started_utc": run.started_utc,
        "status": "running",
        "study_name": study.name,
        "study_checksum": checksum_of_files([study.document.path]),
        "timezone": study.file.timezone,
        "seed": study.file.seed,
        "tailrace_version": tailrace_version(),
        "code_checksum": code_checksum(),
        "options": " ".join(["--force"] * force + [f"--only {name}" for name in only]) or None,
        "is_kept": True,
    }
    versions = package_versions() | {
        PLUGIN + plugin.entry: plugin.checksum[:12] or "not loaded" for plugin in study.plugins
    }
    packages = [{"package": name, "version": text} for name, text in versions.items()]
    with store.transaction():
        store.update(audit.runs, {"status": "interrupted"}, status="running")
        store.insert(audit.runs, [row], run_id=run.run_id)
        store.insert(audit.packages, packages, run_id=run.run_id)
    run.warnings.extend(adopt_tables(store, run.catalogue.added, run.run_id))
    with store.transaction():
        _record_catalogue(store, run.catalogue.steps)
    return run


def _record_catalogue(store: Store, known: Sequence[Step[Any]]) -> None:
    """What the steps declare, for the views and the report, which read only the warehouse."""
    steps = [
        {"analysis": step.name, "title": step.title, "position": place, "prepares": step.prepares}
        for place, step in enumerate(known, start=1)
    ]
    owned = [(step.name, table) for step in known for table in step.tables]
    owned = [(name, table) for name, table in owned if table.schema == "results"]
    owned += [(entry.analysis, entry.table) for entry in added_tables(store) if entry.is_retired]
    owners = [
        {"table_name": table.name, "analysis": name, "position": place}
        for place, (name, table) in enumerate(owned, start=1)
    ]
    store.replace(audit.catalogue, steps)
    store.replace(audit.table_owners, owners)


def record_scenario(gatherer: Gatherer) -> None:
    """Store a scenario's assets, all its settings, and the warnings from reading them."""
    run, scenario = gatherer.run, gatherer.scenario
    try:
        units, kept = gatherer.thermal_units, {}
    except SourceError:  # the step that needs them says what is wrong
        units, kept = None, _last_units(run, scenario.name)
    settings = flat_settings(run.study.file, scenario, units) | kept
    settings |= _unchecked(run, scenario.name)
    rows = [{"setting": key, "value": value} for key, value in settings.items()]
    studies = {study.scenario_name: study for study in (run.study, *run.study.variants)}
    told = [*studies[scenario.name].notes, *gatherer.list_notes]
    told += [("warning", text) for text in closure_warnings(scenario, run.started_utc.date())]
    # A code for each text, so that each is shown, and once only where scenarios share a list.
    remarks = [
        {"code": f"reading_{crc32(text.encode()):08x}", "severity": severity, "message": text}
        for severity, text in dict.fromkeys(told)
    ]
    with run.store.transaction():
        run.store.replace(inputs.assets, scenario.assets, scenario=scenario.name)
        run.store.replace(
            notes.notes,
            [row | {"subject_id": "all", "run_id": run.run_id} for row in remarks],
            scenario=scenario.name,
            analysis="study",
        )
        run.store.insert(audit.settings, rows, run_id=run.run_id, scenario=scenario.name)


def _last_units(run: Run, scenario: str) -> dict[str, str]:
    """Units that cannot be read tonight have not retired, and the last results rest on them."""
    rows = run.store.rows(audit.settings, scenario=scenario)
    last = max((row["run_id"] for row in rows), default=None)
    return {
        row["setting"]: row["value"]
        for row in rows
        if row["run_id"] == last and row["setting"].startswith("thermal_units.")
    }


def _unchecked(run: Run, scenario: str) -> dict[str, str]:
    """A plug-in that cannot be loaded still has the settings of its last result."""
    return {
        row["setting"]: row["value"]
        for name, plugin in run.catalogue.plugins.items()
        if plugin.fault
        for state in run.store.rows(audit.analyses, scenario=scenario, analysis=name)
        for row in run.store.rows(audit.settings, scenario=scenario, run_id=state["run_id"])
        if row["setting"].startswith(f"analyses.{name}.")
    }


def record_step(
    run: Run, scenario: str, step: str, outcome: Outcome, seconds: float, position: int
) -> None:
    states = run.store.rows(audit.analyses, scenario=scenario, analysis=step)
    row = {
        "step": step,
        "status": outcome.status,
        "message": outcome.message,
        "reason": outcome.reason,
        "result_run_id": states[0]["run_id"] if states else None,
        "stale_message": next((row["message"] for row in states if row["status"] == "stale"), None),
        "seconds": seconds,
        "position": position,
    }
    run.store.insert(audit.steps, [row], run_id=run.run_id, scenario=scenario)
    run.progress.done(label(step, scenario), outcome.status, outcome.message, seconds)


def finish_run(run: Run) -> None:
    store_days(run.store, Calendar(run.study.file.timezone, run.study.file.year_starts))
    failed = run.store.rows(audit.steps, run_id=run.run_id, status="failed")
    ending = {"finished_utc": now_utc(), "status": "stale" if failed else "succeeded"}
    run.store.update(audit.runs, ending, run_id=run.run_id)
    keep_outlook(run.store)
    record_changes(run)
    expire_history(run.store, run.study.file.history.runs, run.study.file.history.months)
