"""Prefect events for the study's limits, on which an automation can alert."""

from pathlib import Path

from prefect.events import emit_event

from flows.messages.summary import Summary
from flows.orchestration.artifact import study_key


def emit_limit_events(folder: Path, summary: Summary) -> None:
    """At most one of each kind a run, so that a night sends one message."""
    resource = {
        "prefect.resource.id": f"tailrace.study.{study_key(folder)}",
        "prefect.resource.name": summary.study_name,
    }
    kinds = {"crossed": summary.limits_crossed, "unchecked": summary.limits_unchecked}
    for kind, messages in kinds.items():
        if messages:
            payload = {"message": "\n".join(messages), "run_id": summary.run_id}
            emit_event(f"tailrace.limit.{kind}", resource, payload=payload)
