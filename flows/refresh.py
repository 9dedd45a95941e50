"""A refresh from start to end, written once for Prefect and for a plain process."""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import duckdb

from analytics.core.compiling import on_first_compile
from flows.engine.analyst_sql import run_analyst_sql
from flows.engine.dispatch import Dispatcher, Task
from flows.engine.drafts import Drafts
from flows.engine.executor import Executor
from flows.engine.journal import finish_run, record_step, start_run
from flows.engine.planning import analyses, check_only
from flows.engine.reporting import report_on
from flows.engine.run import Outcome, Run
from flows.engine.summary import summarise
from flows.ingest import Ingest
from flows.ingest.amendments import Amendment
from flows.messages.progress import Progress
from flows.messages.summary import Summary
from flows.study.loading import Study, load_study
from warehouse.custom.models import drop_models
from warehouse.database.connections import is_file_fault
from warehouse.database.publishing import publish
from warehouse.database.scenarios import BASE
from warehouse.errors import WarehouseError
from warehouse.store import open_store
from warehouse.store.opening import DamagedStoreError

__all__ = ["Amendment", "Progress", "Summary", "refresh"]

_PUBLISH = "publish"


def refresh(
    study_dir: Path | str,
    *,
    force: bool = False,
    only: Sequence[str] = (),
    progress: Progress | None = None,
    executor: Executor | None = None,
    amendment: Amendment | None = None,
    crew: Executor | None = None,
) -> Summary:
    """Read, validate, analyse and publish a study.

    Raises `StudyError` with the published file unchanged. A source or an analysis that fails does
    not raise: it is in the summary, and the rest is published. A subclass of `Progress` hears of
    each step. `executor` is for the Prefect flow, which passes its own; `crew` is its name in
    release 0.1. An `amendment` changes stored series by hand before the analyses run.
    """
    study = load_study(Path(study_dir))
    check_only(study, only)
    progress, executor = progress or Progress(), executor or crew or Executor()
    try:
        with suppress(DamagedStoreError):  # the second attempt starts by rebuilding it
            return _attempt(study, force, only, progress, executor, amendment)
        return _attempt(study, force, only, progress, executor, amendment)
    except (duckdb.Error, OSError) as error:
        if not (isinstance(error, OSError) or is_file_fault(error)):
            raise
        raise WarehouseError(
            f"The refresh could not write in {study.folder}: {error}\nCheck the folder's "
            "permissions and the free disk space. The published file is as it was."
        ) from error


def _attempt(
    study: Study,
    force: bool,
    only: Sequence[str],
    progress: Progress,
    executor: Executor,
    amendment: Amendment | None,
) -> Summary:
    mended: list[str] = []
    with open_store(study.folder, mended.append) as store, executor.at_work(study) as slots:
        if amendment:
            amendment = amendment.checked(store)
        run = start_run(store, study, force, only, progress)
        run.warnings.extend(mended)
        ingest = _load(run, executor, amendment)
        tasks = analyses(run, ingest.unread, bool(ingest.stale), executor.snapshot)
        for name, after in _graph(ingest, tasks).items():
            executor.declare(name, after)
        _analyse(run, tasks, executor, slots)
        drop_models(store)  # first, so that no finished run holds an earlier one's rows
        finish_run(run)
        run_analyst_sql(run, executor)
        drafts = Drafts(study)
        path = _publish(run, executor, drafts)
        with progress.working("report"):
            report = report_on(run, path, drafts.report)
        return summarise(run, path, report, drafts.scenarios)


def _load(run: Run, executor: Executor, amendment: Amendment | None) -> Ingest:
    ingest = Ingest(run, amendment=amendment)
    if amendment:
        amendment.retire(run)
    for position, source in enumerate(run.study.file.sources, start=1):
        name, started = ingest.step_name(source), time.perf_counter()
        with run.progress.working(name):
            outcome = executor.perform(name, partial(ingest.source, source))
        record_step(run, BASE, name, outcome, time.perf_counter() - started, position)
    ingest.retire_the_rest()
    return ingest


def _graph(ingest: Ingest, tasks: list[Task]) -> dict[str, set[str]]:
    """What each step waits for. Publishing waits for those that no other step does."""
    graph: dict[str, set[str]] = {
        ingest.step_name(source): set() for source in ingest.run.study.file.sources
    }
    for task in tasks:
        loads = {ingest.step_of[name] for name in task.series_ids if name in ingest.step_of}
        graph[task.name] = loads | {earlier.name for earlier in task.after}
    return graph | {_PUBLISH: set(graph).difference(*graph.values())}


def _analyse(run: Run, tasks: list[Task], executor: Executor, slots: int) -> None:
    def report(task: Task, outcome: Outcome, seconds: float) -> None:
        position = len(run.study.file.sources) + tasks.index(task) + 1
        record_step(run, task.runner.scenario.name, task.step.name, outcome, seconds, position)

    with run.progress.working("analyses"), on_first_compile(run.progress.compiling):
        Dispatcher(executor, slots, run.progress.waiting_for, report).run(tasks)


def _publish(run: Run, executor: Executor, drafts: Drafts) -> Path:
    def work() -> Outcome:
        path = publish(run.store.connection, run.study.folder, meanwhile=drafts.prepare)
        return Outcome("computed", str(path))

    with run.progress.working(_PUBLISH):
        return Path(executor.perform(_PUBLISH, work).message)
