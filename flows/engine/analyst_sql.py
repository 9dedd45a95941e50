"""The study's models and checks on results, as the last steps of a refresh."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from flows.engine.executor import Executor
from flows.engine.journal import record_step
from flows.engine.run import Outcome, Run
from warehouse.custom.checks import run_check
from warehouse.custom.files import SqlError, SqlFile, find_sql, passed_over
from warehouse.custom.models import build_model
from warehouse.custom.ordering import Plan, plan, ready
from warehouse.custom.parsing import Query
from warehouse.database.scenarios import BASE
from warehouse.tables import audit


def sql_names(study_dir: Path) -> list[str]:
    """What `--only` may name to run no analysis. Models and checks run in every refresh."""
    files = [*find_sql(study_dir, "model"), *find_sql(study_dir, "check")]
    return ["models", "checks", *(file.name for file in files)]


def run_analyst_sql(run: Run, executor: Executor) -> None:
    """Call it once the run is finished, so that the queries see all that will be published."""
    run.warnings.extend(passed_over(run.study.folder, "model"))
    run.warnings.extend(passed_over(run.study.folder, "check"))
    if not (planned := _plan(run)):
        return
    failed_models: set[str] = set()
    last = max(
        (row["position"] for row in run.store.rows(audit.steps, run_id=run.run_id)), default=0
    )
    for position, (file, query) in enumerate(planned.items(), start=last + 1):
        started = time.perf_counter()
        if isinstance(query, Query) and query.encoding_note:
            run.warnings.append(query.encoding_note)
        work = partial(_model if file.kind == "model" else _check, run, file, query, failed_models)
        with run.progress.working(file.step):
            outcome = executor.perform(file.step, work)
        record_step(run, BASE, file.step, outcome, time.perf_counter() - started, position)
        if outcome.status == "failed":
            run.store.update(audit.runs, {"status": "stale"}, run_id=run.run_id)


def planned_sql(run: Run) -> Iterator[tuple[str, bool, str]]:
    """For a dry run: each step, whether it is sure to fail, and why or what it would do."""
    failed_models: set[str] = set()
    for file, planned in _plan(run).items():
        try:
            ready(planned, failed_models)
        except SqlError as error:
            if file.kind == "model":
                failed_models.add(file.name)
            yield file.step, True, str(error)
        else:
            purpose = f"makes custom.{file.name}" if file.kind == "model" else "checks the results"
            yield file.step, False, f"{file.label} {purpose} in every refresh"


def _plan(run: Run) -> Plan:
    folder = run.study.folder
    return plan(run.store.connection, find_sql(folder, "model"), find_sql(folder, "check"))


def _model(run: Run, file: SqlFile, planned: Query | SqlError, failed: set[str]) -> Outcome:
    try:
        kind, rows, why_no_view = build_model(run.store, ready(planned, failed))
    except SqlError as error:
        failed.add(file.name)
        return Outcome("failed", f"{error}\ncustom.{file.name} is left out of the published file.")
    made = f"the {kind} custom.{file.name}, {rows:,} row{'s' * (rows != 1)}"
    return Outcome("computed", f"{made}; not a view, since {why_no_view}" if why_no_view else made)


def _check(run: Run, file: SqlFile, planned: Query | SqlError, failed: set[str]) -> Outcome:
    try:
        status, message = run_check(run.store, ready(planned, failed))
    except SqlError as error:
        status, message = "failed", f"{error}\nA check that cannot run counts as failed."
    row = {"series_id": file.label, "check_name": file.name, "status": status, "message": message}
    run.store.insert(audit.checks, [row], run_id=run.run_id)
    return Outcome("failed" if status == "failed" else "computed", message)
