"""The executors of a Prefect flow: each piece of work is a task, here or on a Dask cluster."""

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any
from uuid import UUID, uuid4

from prefect import State, Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import RunInput, TaskRunResult
from prefect.states import Completed, Failed
from prefect.task_engine import run_task

from analytics.core.findings import Findings
from flows.engine.executor import Executor, findings_of, one_blas_thread
from flows.engine.run import Outcome, code_checksum
from flows.errors import StudyError
from flows.orchestration.cluster import Cluster, cluster_at
from flows.orchestration.packed_inputs import PackedInputs
from flows.steps.catalogue import STEPS
from flows.steps.contract import Inputs, Step
from flows.study.loading import Study


class PrefectExecutor(Executor):
    def __init__(self) -> None:
        self._cluster: Cluster | None = None
        self._after: dict[str, list[str]] = {}
        self._run_ids: dict[str, UUID] = {}

    @contextmanager
    def at_work(self, study: Study) -> Iterator[int]:
        self._run_ids.clear()  # a refresh starts again after it finds its store damaged
        with ExitStack() as stack:
            slots = stack.enter_context(super().at_work(study))
            if address := study.file.dask_scheduler:
                self._cluster = stack.enter_context(cluster_at(address))
                slots = study.file.threads or self._cluster.threads()
            yield slots

    def declare(self, name: str, after: Collection[str]) -> None:
        self._after[name] = sorted(after)

    def perform(self, name: str, work: Callable[[], Outcome]) -> Outcome:
        outcomes = []

        def perform() -> State[None]:
            outcomes.append(outcome := work())
            state = Failed if outcome.status == "failed" else Completed
            return state(message=f"{outcome.status}: {outcome.message}")

        state = self._run_here(name, perform)
        if not outcomes:
            state.result()  # raises what the work did
        return outcomes[0]

    def compute(self, name: str, step: Step[Any], given: Inputs[Any]) -> Findings:
        # A worker knows only Tailrace's own steps: no plug-in, nor a scorecard with its scores.
        if self._cluster is None or not any(step is own for own in STEPS):
            ended = self._run_here(name, lambda: _Sealed(findings_of(step, given)))
        else:
            ended = self._run_on(self._cluster, name, step, given)
        sealed: _Sealed = ended.result()
        return sealed.findings

    def _run_here(self, name: str, work: Callable[[], Any]) -> Any:
        """The state in which the task ended."""
        dependencies = self._dependencies(name)
        self._run_ids[name] = run_id = uuid4()
        return run_task(
            _as_task(name, lambda after: work()),
            task_run_id=run_id,
            parameters={"after": None},
            dependencies=dependencies,
            return_type="state",
        )

    def _run_on(self, cluster: Cluster, name: str, step: Step[Any], given: Inputs[Any]) -> Any:
        """The task's future, once it has ended."""
        parameters = {
            "step_name": step.name,
            "packed": PackedInputs(given),
            "code": code_checksum(),
            "after": None,
        }
        try:
            future = cluster.run(_as_task(name, _on_a_worker), parameters, self._dependencies(name))
        except StudyError as error:  # no worker is left to tell Prefect
            self.perform(name, partial(Outcome, "failed", str(error)))
            raise
        self._run_ids[name] = future.task_run_id
        return future

    def _dependencies(self, name: str) -> dict[str, set[RunInput]]:
        """The upstream task runs, which Prefect records as inputs of the parameter `after`.

        Unlike `wait_for`, this does not hold a task back when one of them has failed. A step
        whose result could not be stored has a second run, which follows its first.
        """
        names = [name] if name in self._run_ids else self._after.get(name, [])
        return {"after": {TaskRunResult(id=self._run_ids[earlier]) for earlier in names}}


class _Sealed:
    """Prefect would search a dataclass for futures and states."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings


def _on_a_worker(step_name: str, packed: PackedInputs, code: str, after: None) -> _Sealed:
    if code != code_checksum():
        raise StudyError(
            "A Dask worker has another Tailrace, Python or library than this machine. Install the "
            "same versions on every worker, and restart them."
        )
    one_blas_thread()
    [step] = [step for step in STEPS if step.name == step_name]
    return _Sealed(findings_of(step, packed.open()))


def _as_task(name: str, work: Callable[..., Any]) -> Task[..., Any]:
    # Prefect fills braces in a run's name from the task's arguments.
    run_name = name.replace("{", "{{").replace("}", "}}")
    make = task(
        name=name.partition(" ")[0],
        task_run_name=run_name,
        cache_policy=NO_CACHE,
        persist_result=False,
    )
    return make(work)
