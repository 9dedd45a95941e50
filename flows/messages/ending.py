"""The few lines that end a refresh, chosen from its summary."""

import shlex
from collections.abc import Iterable
from typing import NamedTuple

from flows.messages.summary import Answer, Summary

_ROOM = 13
"""The lines above those that say where to look. What must be told may take more."""
_SMALL = 18
"""A study with no more lines than this shows them all."""
_MOST_CHANGES = 4
_LEAST_WARNINGS = 2


class Line(NamedTuple):
    label: str
    text: str
    style: str = "bold"


def ending(summary: Summary) -> list[Line]:
    """What changed, the answers, the warnings and what failed. No sentence is cut short."""
    alarms = _alarms(summary)
    asked = [answer for answer in summary.answers if answer.is_asked]
    changes, warnings = summary.changes, summary.ranked_warnings
    if len(changes) + len(asked) + len(warnings) + len(alarms) > _SMALL:
        changes = changes[:_MOST_CHANGES]
        warnings = warnings[: max(_LEAST_WARNINGS, summary.urgent_warnings)]
        asked = _first_answers(asked, _ROOM - len(changes) - len(warnings) - len(alarms))
    count = len(summary.ranked_warnings)
    counted = f"{len(warnings)} of {count}" if len(warnings) < count else str(count)
    return [
        *(Line("What changed", text) for text in changes),
        *(Line(answer.topic, "(stale) " * answer.is_stale + answer.text) for answer in asked),
        *(Line(f"Warnings ({counted})", text, "bold yellow") for text in warnings),
        *alarms,
    ]


def where_to_look(summary: Summary) -> list[str]:
    command = f"tailrace findings {shlex.quote(str(summary.published.parent))}"
    return [
        f"Published run {summary.run_id} to {summary.published}",
        *([f"The report is {summary.report}"] if summary.report else []),
        f"For every finding and warning: {command}",
    ]


def _first_answers(answers: list[Answer], room: int) -> list[Answer]:
    """Every decision. Then, while there is room, the other analyses take turns."""
    turns: dict[str, int] = {}
    queue = []
    for place, answer in enumerate(answers):
        turns[answer.analysis] = turn = turns.get(answer.analysis, 0) + 1
        queue.append((not answer.is_decision, turn, place))
    count = max(room, sum(answer.is_decision for answer in answers))
    return [answers[place] for place in sorted(place for *_, place in sorted(queue)[:count])]


def _alarms(summary: Summary) -> list[Line]:
    def lines(label: str, texts: Iterable[str]) -> list[Line]:
        return [Line(label, text, "bold red") for text in texts]

    stale = f"{', '.join(summary.stale)}. `tailrace status` says why."
    return [
        *lines("Limits", summary.limits_crossed + summary.limits_unchecked),
        *lines("Stale", [stale] if summary.stale else []),
        *(
            line
            for title, failures in summary.failures_by_title.items()
            for line in lines("Failed", ["\n".join([f"{title}:", *failures])] if failures else [])
        ),
    ]
