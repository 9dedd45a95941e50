"""Printing for people. Users' text is never read as markup."""

import io
import os
import sys
import textwrap
from collections.abc import Iterable
from itertools import groupby

from rich.console import Console
from rich.text import Text

from flows.messages.ending import Line, ending, where_to_look
from flows.messages.summary import Summary

_LOG_WIDTH = 10_000
"""In a log a message stays on one line, where it can be searched for."""


def use_utf8() -> None:
    """Windows gives redirected output its ANSI code page, which lacks most of the world's names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def console(*, stderr: bool = False) -> Console:
    use_utf8()
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = _LOG_WIDTH
    return made


def print_section(out: Console, title: str, lines: Iterable[str], style: str = "bold") -> None:
    """A title over a list, or nothing where the list is empty."""
    if not (lines := list(lines)):
        return
    out.print()
    out.print(Text(title, style))
    for entry in lines:
        for index, line in enumerate(entry.splitlines()):
            text = textwrap.fill(
                line,
                min(out.width, 110) if out.is_terminal else out.width,
                initial_indent="    " if index else "  - ",
                subsequent_indent="    ",
                break_long_words=False,
                break_on_hyphens=False,
            )
            out.print(text, soft_wrap=True)


def print_summary(summary: Summary) -> None:
    """The end of a refresh: a few lines or, if the environment asks for it, all."""
    out = console()
    if os.environ.get("TAILRACE_SUMMARY") == "full":
        print_in_full(out, summary)
    else:
        _print_labelled(out, ending(summary))
    out.print()
    for line in where_to_look(summary):
        out.print(line, soft_wrap=True)


def print_in_full(out: Console, summary: Summary) -> None:
    print_section(out, f"{summary.study_name}: what changed since the last run", summary.changes)
    print_section(out, "Limits", summary.limits_crossed + summary.limits_unchecked, "bold red")
    for analysis, lines in summary.headlines.items():
        print_section(out, f"{summary.study_name}: {analysis.replace('_', ' ')}", lines)
    print_section(out, "Warnings", summary.warnings, "bold yellow")
    for title, failures in summary.failures_by_title.items():
        print_section(out, title, failures, "bold red")


def _print_labelled(out: Console, lines: list[Line]) -> None:
    """Two columns. A label is left out where the line above has the same."""
    margin = max((len(line.label) for line in lines), default=0) + 2
    width = max(40, min(out.width, 160) - margin) if out.is_terminal else out.width
    out.print()
    for label, alike in groupby(lines, lambda line: line.label):
        for line in alike:
            for part in line.text.splitlines():
                rows = textwrap.wrap(
                    part,
                    width,
                    subsequent_indent="  ",
                    break_long_words=False,
                    break_on_hyphens=False,
                )
                for row in rows:
                    out.print(Text.assemble((label.ljust(margin), line.style), row), soft_wrap=True)
                    label = ""
