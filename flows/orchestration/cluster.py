"""A Dask cluster, which may lose its workers or its scheduler while a refresh waits for it."""

import os
import platform
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prefect import Task
from prefect.futures import PrefectFuture

from flows.errors import StudyError
from warehouse.errors import WarehouseError
from warehouse.sources.disk.files import expand_variables

TIMEOUT_SECONDS = 30.0
"""How long to wait for the scheduler to answer, and for it to have a worker."""
_LOOK_SECONDS = 5.0
_FULL_ACCESS = os.R_OK | os.W_OK | os.X_OK


class Cluster:
    def __init__(self, address: str, runner: Any) -> None:
        self._address, self._runner = address, runner
        self._loss: str | None = None

    def threads(self) -> int:
        return max(1, sum(self._runner.client.nthreads().values()))

    def check_sharing(self, folder: Path) -> None:
        """A worker that dies meanwhile is no fault of the folder."""
        answers = self._runner.client.run(os.access, str(folder), _FULL_ACCESS, on_error="ignore")
        if blind := sorted(worker for worker, has_access in answers.items() if not has_access):
            raise WarehouseError(_unshared(folder, f"the Dask worker at {blind[0]}"))

    def run(
        self, calls: Sequence[tuple[Task[..., Any], dict[str, Any]]], dependencies: Any = None
    ) -> list[PrefectFuture[Any]]:
        """The future of each task with its parameters, once all have ended.

        A fault of the cluster is a `StudyError`, which fails the step and not the refresh.
        """
        from distributed import KilledWorker

        if self._loss:
            raise StudyError(self._loss)
        try:
            futures = [self._runner.submit(*call, dependencies=dependencies) for call in calls]
            for future in futures:
                self._wait_for(future)
        except KilledWorker:
            raise StudyError(
                "Each Dask worker that tried it died, most likely for want of memory. Give the "
                "workers more, or fewer threads."
            ) from None
        except Exception as error:
            raise StudyError(
                self._loss
                or f"The Dask cluster at {self._address} failed ({type(error).__name__}: {error}). "
                "Start its scheduler and workers, with Tailrace installed, and refresh again."
            ) from None
        return futures

    def _wait_for(self, future: Any) -> None:
        """Dask gives a dead worker's task to another, but would wait for one for ever."""
        while True:
            future.wait(min(_LOOK_SECONDS, TIMEOUT_SECONDS))
            if future.wrapped_future.done():
                future.wrapped_future.result()  # raises the cluster's faults, not the task's
                return
            try:
                self._runner.client.wait_for_workers(1, timeout=TIMEOUT_SECONDS)
            except Exception:
                self._loss = (
                    f"The Dask scheduler at {self._address} has stopped answering, or has lost all "
                    "its workers. Start them and refresh again: what was computed is kept."
                )
                raise


def check_own_access(folder: Path) -> None:
    """On a worker, which may have joined the cluster after the refresh began."""
    if not os.access(folder, _FULL_ACCESS):
        raise StudyError(_unshared(folder, f"a Dask worker on {platform.node()}"))


def _unshared(folder: Path, worker: str) -> str:
    return (
        f"dask_folder: {worker} cannot see, or cannot write in, the folder that this refresh made "
        f"in {folder.parent}. Mount that at the same path on every worker, and let the worker's "
        "user write there. Or take dask_folder out of the study, and each task carries its series."
    )


@contextmanager
def cluster_at(setting: str) -> Iterator[Cluster]:
    try:
        from prefect_dask import DaskTaskRunner

        address = expand_variables(setting)
    except ImportError:
        raise StudyError(
            'dask_scheduler needs the extra "dask". In the project: pip install ".[dask]"'
        ) from None
    except ValueError as error:
        raise StudyError(f"dask_scheduler: {error}") from None
    with DaskTaskRunner(address=address, client_kwargs={"timeout": TIMEOUT_SECONDS}) as runner:
        try:
            runner.client.wait_for_workers(1, timeout=TIMEOUT_SECONDS)
        except (OSError, ValueError) as error:
            raise WarehouseError(
                f"The Dask scheduler at {address} does not answer, or has no worker ({error}). "
                "Start them, or take dask_scheduler out of the study."
            ) from None
        yield Cluster(address, runner)
