"""The executors of a Prefect flow: each piece of work is a task, here or on a Dask cluster."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

from prefect import State, Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import RunInput, TaskRunResult
from prefect.states import Completed, Failed
from prefect.task_engine import run_task

from analytics.core.findings import Findings
from flows.engine.batches import (
    Part,
    findings_of_part,
    is_divisible,
    joined,
    parts_of,
    with_series_read,
)
from flows.engine.executor import Executor, findings_of, one_blas_thread
from flows.engine.run import Outcome, code_checksum
from flows.engine.snapshot import snapshot_in
from flows.errors import StudyError
from flows.orchestration.artifact import study_key
from flows.orchestration.cluster import Cluster, check_own_access, cluster_at
from flows.orchestration.packed_inputs import PackedInputs
from flows.steps.catalogue import STEPS
from flows.steps.contract import Inputs, Step
from flows.study.loading import Study
from warehouse.sources.disk.files import expand_variables

_Work = Callable[[Step[Any]], Any]


class PrefectExecutor(Executor):
    def __init__(self) -> None:
        self._cluster: Cluster | None = None
        self._after: dict[str, list[str]] = {}
        self._run_ids: dict[str, list[UUID]] = {}
        self._batch_size = 0

    @contextmanager
    def at_work(self, study: Study) -> Iterator[int]:
        self._run_ids.clear()  # a refresh starts again after it finds its store damaged
        with ExitStack() as stack:
            slots = stack.enter_context(super().at_work(study))
            if address := study.file.dask_scheduler:
                self._cluster = stack.enter_context(cluster_at(address))
                slots = study.file.threads or self._cluster.threads()
                if setting := study.file.dask_folder:
                    folder = _snapshot_folder(study.folder, setting)
                    self.snapshot = stack.enter_context(snapshot_in(folder))
                    self._cluster.check_sharing(self.snapshot.folder)
                    self._batch_size = study.file.dask_batch_size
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
            ended = self._run_here(
                name, lambda: _Sealed(findings_of(step, with_series_read(given)))
            )
            findings: Findings = ended.result().content
        elif self.snapshot is None:
            work = partial(_from_packed, packed=PackedInputs(given))
            [findings] = self._run_on_workers(name, step, [work])
        else:
            findings = self._from_snapshot(name, step, given, self.snapshot.folder)
        return findings

    def _from_snapshot(
        self, name: str, step: Step[Any], given: Inputs[Any], folder: Path
    ) -> Findings:
        parts = [Part(step.run, given)]
        if is_divisible(step, given, self._batch_size):
            division = partial(parts_of, given=given, size=self._batch_size)
            [parts] = self._run_on_workers(name, step, [division])
        works = [partial(findings_of_part, part=part, folder=folder) for part in parts]
        return joined(self._run_on_workers(name, step, works))

    def _run_here(self, name: str, work: Callable[[], Any]) -> Any:
        """The state in which the task ended."""
        dependencies, run_id = self._dependencies(name), uuid4()
        self._run_ids[name] = [run_id]
        return run_task(
            _as_task(name, lambda after: work()),
            task_run_id=run_id,
            parameters={"after": None},
            dependencies=dependencies,
            return_type="state",
        )

    def _run_on_workers(self, name: str, step: Step[Any], works: Sequence[_Work]) -> list[Any]:
        """What each piece of the step's work gives. They are tasks that run side by side."""
        assert self._cluster
        shared = {
            "step_name": step.name,
            "code": code_checksum(),
            "folder": self.snapshot.folder if self.snapshot else None,
            "after": None,
        }
        calls = []
        for number, work in enumerate(works, start=1):
            title = f"{name} (batch {number} of {len(works)})" if len(works) > 1 else name
            calls.append((_as_task(title, _on_a_worker), shared | {"work": _Sealed(work)}))
        try:
            futures = self._cluster.run(calls, self._dependencies(name))
        except StudyError as error:  # no worker is left to tell Prefect
            self.perform(name, partial(Outcome, "failed", str(error)))
            raise
        self._run_ids[name] = [future.task_run_id for future in futures]
        return [future.result().content for future in futures]

    def _dependencies(self, name: str) -> dict[str, set[RunInput]]:
        """The upstream task runs, which Prefect records as inputs of the parameter `after`.

        Unlike `wait_for`, this does not hold a task back when one of them has failed. A step's
        later runs follow its first: its batches, or the failure to store its result.
        """
        names = [name] if name in self._run_ids else self._after.get(name, [])
        run_ids = (run_id for earlier in names for run_id in self._run_ids[earlier])
        return {"after": {TaskRunResult(id=run_id) for run_id in run_ids}}


class _Sealed:
    """Prefect would search a dataclass or a list for futures and states, field by field."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _on_a_worker(
    step_name: str, work: _Sealed, code: str, folder: Path | None, after: None
) -> _Sealed:
    if code != code_checksum():
        raise StudyError(
            "A Dask worker has another Tailrace, Python or library than this machine. Install the "
            "same versions on every worker, and restart them."
        )
    if folder:
        check_own_access(folder)
    one_blas_thread()
    [step] = [step for step in STEPS if step.name == step_name]
    return _Sealed(work.content(step))


def _from_packed(step: Step[Any], packed: PackedInputs) -> Findings:
    return findings_of(step, packed.open())


def _snapshot_folder(study_dir: Path, setting: str) -> Path:
    """Studies may share a `dask_folder`, so each has a folder of its own in it."""
    shared = study_dir / Path(expand_variables(setting)).expanduser()
    return shared.absolute() / f"tailrace-{study_key(study_dir)}"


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
