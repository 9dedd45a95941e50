"""Running the analyses side by side. Only their mathematics leaves the thread of the store."""

import contextvars
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import cached_property
from queue import SimpleQueue
from typing import Any

import polars as pl

from analytics.core.findings import Findings
from flows.engine.executor import Executor
from flows.engine.run import Outcome
from flows.engine.runner import Job, Runner
from flows.scenarios.scenario import label
from flows.steps.contract import Inputs, Step


@dataclass(eq=False)
class Task:
    """One analysis in one scenario."""

    runner: Runner
    step: Step[Any]
    after: list["Task"]
    """The tasks whose results it reads."""
    series_ids: Sequence[str] = ()
    """The series that it reads, directly or through an asset."""
    job: Job | None = None
    started: float = 0.0
    outcome: Outcome | None = None

    @property
    def name(self) -> str:
        return label(self.step.name, self.runner.scenario.name)

    @cached_property
    def fingerprint(self) -> str | None:
        """Known once the tasks that it comes after have ended."""
        return self.runner.fingerprint(self.step)


@dataclass
class Dispatcher:
    executor: Executor
    slots: int
    say: Callable[[str], None]
    report: Callable[[Task, Outcome, float], None]
    _running: list[Task] = field(default_factory=list)
    _ended: SimpleQueue[tuple[Task, Future[Findings]]] = field(default_factory=SimpleQueue)

    def run(self, tasks: Sequence[Task]) -> None:
        waiting = list(tasks)
        while waiting or self._running:
            if task := self._next(waiting):
                waiting.remove(task)
                self._begin(task)
            else:
                self.say(", ".join(running.name for running in self._running))
                self._finish(*self._ended.get())

    def _next(self, waiting: list[Task]) -> Task | None:
        """The first that is ready. Scenarios take their turns, so that the first lends a result."""
        if len(self._running) >= self.slots:
            return None
        passed = set()
        for task in waiting:
            is_ready = (
                all(earlier.outcome for earlier in task.after) and task.step.name not in passed
            )
            if is_ready and not self._has_twin_at_work(task):
                return task
            if not is_ready:
                passed.add(task.step.name)
        return None

    def _has_twin_at_work(self, task: Task) -> bool:
        twins = [other.job for other in self._running if other.job and other.step is task.step]
        return any(job.decision.versions.fingerprint == task.fingerprint for job in twins)

    def _begin(self, task: Task) -> None:
        task.started = time.perf_counter()
        begun = task.runner.begin(task.step)
        if isinstance(begun, Outcome):
            self._end(task, self.executor.perform(task.name, lambda: begun))
            return
        task.job, given = begun[0], _unshared(begun[1])
        self._running.append(task)
        self.executor.warm_up()
        # A daemon, so that Ctrl-C does not wait for it. The context carries Prefect's run.
        work = contextvars.copy_context().run
        threading.Thread(target=work, args=(self._compute, task, given), daemon=True).start()

    def _compute(self, task: Task, given: Inputs[Any]) -> None:
        result: Future[Findings] = Future()
        try:
            result.set_result(self.executor.compute(task.name, task.step, given))
        except BaseException as error:
            result.set_exception(error)
        self._ended.put((task, result))

    def _finish(self, task: Task, result: Future[Findings]) -> None:
        assert task.job
        self._running.remove(task)
        outcome = task.runner.finish(task.job, result.result)
        if outcome.status == "failed" and result.exception() is None:
            self.executor.perform(
                task.name, lambda: outcome
            )  # the executor has seen only a success
        self._end(task, outcome)

    def _end(self, task: Task, outcome: Outcome) -> None:
        task.outcome = outcome
        task.runner.gatherer.ended.add(task.step.name)
        self.report(task, outcome, time.perf_counter() - task.started)


def _unshared(given: Inputs[Any]) -> Inputs[Any]:
    """With frames of its own, over the same data.

    Polars can deadlock when one thread pickles a frame, or hands it to Arrow, as another reads it.
    """

    def own(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: own(member) for name, member in value.items()}
        return value.clone() if isinstance(value, pl.DataFrame) else value

    return replace(given, **own(vars(given)))
