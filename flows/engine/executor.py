"""Where the work of a refresh is done: in this process, unless a subclass says otherwise."""

import ctypes
import os
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

from analytics.core.findings import ALL, Findings, NoAnswerError
from flows.engine.run import Outcome
from flows.engine.snapshot import Snapshot
from flows.steps.contract import Inputs, Step
from flows.study.loading import Study

_USUAL_THREADS = 2
"""Each analysis at work holds its own arrays, so more at once is for a study to ask."""


class Executor:
    _cold: ExitStack | None = None
    """Until the first computation, what will hold the limit on BLAS until the work ends."""
    snapshot: Snapshot | None = None
    """While it is at work, where its steps read their series, if not from this process."""

    @contextmanager
    def at_work(self, study: Study) -> Iterator[int]:
        """Be ready to compute, and say how many analyses at once."""
        with ExitStack() as self._cold:
            yield threads_of(study)

    def warm_up(self) -> None:
        """Hear that something is to be computed. A night with nothing new never imports SciPy."""
        if self._cold:
            self._cold.enter_context(one_blas_thread())
            self._cold = None

    def declare(self, name: str, after: Collection[str]) -> None:
        """Hear which pieces of work another waits for. The refresh itself keeps that order."""

    def perform(self, name: str, work: Callable[[], Outcome]) -> Outcome:
        """Work on the store, which only the refresh's own thread touches."""
        return work()

    def compute(self, name: str, step: Step[Any], given: Inputs[Any]) -> Findings:
        """An analysis's mathematics. It is called in a thread of its own."""
        return findings_of(step, given)


def threads_of(study: Study) -> int:
    return study.file.threads or min(_cores(), _USUAL_THREADS)


def findings_of(step: Step[Any], given: Inputs[Any]) -> Findings:
    """Data that supports no answer is a finding too."""
    try:
        return step.run(given)
    except NoAnswerError as reason:
        findings = Findings()
        findings.note(ALL, reason.code, reason.message)
        return findings
    finally:
        _return_freed_memory()


def one_blas_thread() -> Any:
    """The matrices are small: more threads only contend, and would change the last digits."""
    # SciPy brings a BLAS of its own, which the limit must find. `stats` imports nearly all of it,
    # which two analyses could not safely do at once.
    import scipy.stats  # noqa: F401

    return threadpool_limits(1, user_api="blas")


def _return_freed_memory() -> None:
    """glibc keeps what a thread has freed, where the analysis in another thread cannot use it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
