"""A refresh's summary as a page of Markdown, for Prefect's UI. Users' text stays text."""

import hashlib
import platform
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rich.console import Console

from flows.messages.progress import ConsoleProgress
from flows.messages.summary import Summary

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")


class StepRow(NamedTuple):
    step: str
    status: str
    message: str
    seconds: float


class StepLog(ConsoleProgress):
    """Prints each step, and keeps it for the page."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.steps: list[StepRow] = []

    def done(self, step: str, status: str, message: str, seconds: float) -> None:
        super().done(step, status, message, seconds)
        self.steps.append(StepRow(step, status, message, seconds))


def study_key(folder: Path) -> str:
    """A name that Prefect accepts, and that differs between folders and between machines."""
    words = re.findall(r"[a-z0-9]+", folder.name.lower()[:40]) or ["study"]
    place = f"{platform.node()}:{folder}".encode(errors="replace")
    return "-".join([*words, hashlib.sha256(place).hexdigest()[:8]])


def summary_page(summary: Summary, steps: Sequence[StepRow]) -> str:
    lines = [
        f"# {_text(summary.study_name)}: {'stale' if summary.failures else 'fresh'}",
        *_section("What changed since the last run", summary.changes),
        *_section("Limits", summary.limits_crossed + summary.limits_unchecked),
        "",
        f"Published run {summary.run_id} to {_text(summary.published)}",
        *(["", f"The report is {_text(summary.report)}"] if summary.report else []),
        *(line for told in summary.failures_by_title.items() for line in _section(*told)),
        *_section("Warnings", summary.warnings),
    ]
    for analysis, headlines in summary.headlines.items():
        lines += _section(analysis.replace("_", " ").capitalize(), headlines)
    return "\n".join([*lines, *_table(steps), ""])


def failure_page(folder: Path, error: Exception, steps: Sequence[StepRow]) -> str:
    cause = _section("Cause", [str(error) or type(error).__name__])
    return "\n".join([f"# {_text(folder.name)}: failed", *cause, *_table(steps), ""])


def _section(title: str, entries: Sequence[str]) -> list[str]:
    return ["", f"## {title}", "", *(f"- {_text(entry)}" for entry in entries)] if entries else []


def _table(steps: Sequence[StepRow]) -> list[str]:
    rows = [
        f"| {_text(row.step)} | {row.status} | {row.seconds:.1f} | {_text(row.message)} |"
        for row in steps
    ]
    head = ["", "## Steps", "", "| Step | Status | Seconds | Message |", "|---|---|--:|---|"]
    return head + rows if rows else []


def _text(value: object) -> str:
    """On one line, with every character escaped that could be markup."""
    return _PUNCTUATION.sub(r"\\\g<0>", " ".join(str(value).split()))
