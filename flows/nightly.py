"""The refresh as a Prefect flow, with a task for each source and analysis."""

import logging
from pathlib import Path

from prefect import flow, get_client, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import FlowRunPolicy
from prefect.exceptions import TerminationSignal
from prefect.runtime import flow_run
from pydantic import NonNegativeInt

from flows.errors import ListUnavailableError, StudyError
from flows.messages.summary import Summary
from flows.messages.terminal import console, print_summary
from flows.orchestration.alerts import emit_limit_events
from flows.orchestration.artifact import StepLog, failure_page, study_key, summary_page
from flows.orchestration.prefect_executor import PrefectExecutor
from flows.refresh import refresh
from warehouse.errors import WarehouseError

__all__ = ["StaleError", "refresh_flow"]


class StaleError(Exception):
    """The refresh was published, but a source or an analysis failed."""


def _without_needless_trace(record: logging.LogRecord) -> bool:
    """A failure that names its cause and its cure would be lost in Prefect's traces."""
    error = record.exc_info[1] if record.exc_info else None
    if error is None or isinstance(error, StaleError | StudyError | WarehouseError):
        record.exc_info = None
    return True


logging.getLogger("prefect.flow_runs").addFilter(_without_needless_trace)
logging.getLogger("prefect.task_runs").addFilter(_without_needless_trace)


@flow(name="tailrace-refresh", persist_result=False)
def refresh_flow(
    study: str,
    force: bool = False,
    only: list[str] | None = None,
    retries: NonNegativeInt = 0,
    retry_delay_seconds: NonNegativeInt = 900,
) -> Summary:
    """Read, validate, analyse and publish a study.

    Args:
        study: The absolute path of the folder that holds study.yaml.
        force: Redo what has not changed.
        only: The analyses or sources to redo alone.
        retries: How often to try again after a failure, unless it is a mistake in the study.
        retry_delay_seconds: How long to wait before each of those tries.
    """
    try:
        return _attempt(Path(study), force, only or [])
    except Exception as error:
        if isinstance(error.__cause__, KeyboardInterrupt | TerminationSignal):
            raise error.__cause__ from None  # DuckDB makes an error of a signal during a query
        is_mistake = isinstance(error, StudyError) and not isinstance(error, ListUnavailableError)
        _set_retries(0 if is_mistake else retries, retry_delay_seconds)
        raise


def _attempt(folder: Path, force: bool, only: list[str]) -> Summary:
    log, key = StepLog(console()), study_key(folder)
    try:
        if not folder.is_absolute():
            raise StudyError(
                f"The study's folder is {str(folder)!r}, and a worker needs an absolute path. Set "
                "TAILRACE_STUDY to one, and deploy again."
            )
        summary = refresh(folder, force=force, only=only, progress=log, executor=PrefectExecutor())
    except Exception as error:
        create_markdown_artifact(failure_page(folder, error, log.steps), key)
        raise
    print_summary(summary)
    create_markdown_artifact(summary_page(summary, log.steps), key)
    emit_limit_events(folder, summary)
    for warning in summary.warnings:
        get_run_logger().warning(warning)
    if summary.failures:
        # A failed run is what Prefect's alerts look for.
        raise StaleError("\n".join(summary.failures))
    return summary


def _set_retries(retries: int, delay_seconds: int) -> None:
    """A flow's own retries would repeat any failure, so the server is told after each one."""
    policy = FlowRunPolicy(retries=retries, retry_delay=delay_seconds)
    with get_client(sync_client=True) as client:
        client.update_flow_run(flow_run.id, empirical_policy=policy)
