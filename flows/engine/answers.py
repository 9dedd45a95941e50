"""A store's findings in the order of their weight: the decisions, then the papers' answers."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from flows.messages.summary import Answer
from warehouse.database.scenarios import BASE
from warehouse.store import Store
from warehouse.tables import audit, notes
from warehouse.tables.adequacy import adequacy

_CREDIT, _BUILD, _OUTLOOK, _CASH = "capacity_credit", "expansion", "outlook", "cash_flow"
_FIRST = (_CREDIT, _BUILD, _OUTLOOK, _CASH, "cash_flow_backtest")
_COMES_WITH = {
    "portfolio_tests": "portfolios",
    "scorecard": "portfolios",
    "hedge_backtest": "hedging",
    "merchant": "hedging",
    "outlook_hindcast": _OUTLOOK,
    "cash_flow_backtest": _CASH,
}
"""The steps that no study names, and the analysis by which it asks for each."""
_PLAN_DETAIL = re.compile(
    r"The plan takes|Firm capacity alone|Of what is not built|A tighter standard|.*which confirms"
)
"""Any other sentence of a plan may qualify it, and so stays with it."""
_DETAIL = re.compile(r" (The book's risk divides|The P90 storage is lowest)([^.]|\.\d)*\.")
"""Sentences inside a finding that qualify none of its other figures."""
_ENERGY = "heading for"
_THIS_YEAR = re.compile(r"In \d{4}, ")
_LOSS = re.compile(r"loss hours|No load is lost")
_TRADE = re.compile(r"To hedge|Trade nothing|those trades")


def sentences_of(store: Store, scenario: str) -> dict[str, list[str]]:
    """By analysis, in the order of reading."""
    names = [row["analysis"] for row in store.query("FROM audit.catalogue ORDER BY position")]
    # The plan is made early, for others to judge, but is read after the verdict that calls for it.
    if _BUILD in names and _CREDIT in names:
        names.remove(_BUILD)
        names.insert(names.index(_CREDIT) + 1, _BUILD)
    found: dict[str, list[str]] = {name: [] for name in names}
    for row in store.rows(notes.findings, scenario=scenario):
        found.setdefault(row["analysis"], []).append(row["sentence"])
    return {name: lines for name, lines in found.items() if lines}


def stale_in(store: Store, scenario: str) -> set[str]:
    return {
        row["analysis"] for row in store.rows(audit.analyses, scenario=scenario, status="stale")
    }


def is_asked(analysis: str, listed: Collection[str] | None) -> bool:
    """`listed` is None where the study asks for all that its inputs support."""
    return listed is None or _COMES_WITH.get(analysis, analysis) in listed


def answers_of(store: Store, scenario: str, listed: Collection[str] | None) -> list[Answer]:
    found, stale = sentences_of(store, scenario), stale_in(store, scenario)
    preparing = {row["analysis"] for row in store.rows(audit.catalogue, prepares=True)}
    has_verdict = bool(store.rows(adequacy, scenario=scenario))
    answers = [
        replace(answer, is_stale=name in stale, is_asked=is_asked(name, listed))
        for name in dict.fromkeys([*_FIRST, *found])
        if name in found and name not in preparing
        for answer in _answers(name, found[name], has_verdict)
    ]
    return sorted(answers, key=lambda answer: not answer.is_decision)


def scenario_answers(store: Store, scenario: str, otherwise: str) -> list[Answer]:
    """Its standard and its plan or, where it has neither of its own, a decision that it changes."""
    in_base = {answer.text for answer in answers_of(store, BASE, None)}
    own = [
        answer
        for answer in answers_of(store, scenario, None)
        if answer.is_decision and answer.text not in in_base
    ]
    shown = [answer for answer in own if answer.analysis in (_CREDIT, _BUILD)] or own[:1]
    return [
        replace(answer, topic="Scenarios", text=f"{scenario}: {answer.text}")
        for answer in shown or [Answer("scenarios", "", otherwise, is_decision=True)]
    ]


def _answers(analysis: str, sentences: list[str], has_verdict: bool) -> Iterator[Answer]:
    topic = analysis.replace("_", " ").capitalize()
    if analysis == _BUILD:
        plan = [text for text in sentences if not _PLAN_DETAIL.match(text)]
        sentences = [" ".join(plan), *(text for text in sentences if text not in plan)]
    leading = _leading(analysis, sentences, has_verdict)
    for text in sentences:
        if text in leading:
            yield Answer(analysis, leading[text], _DETAIL.sub("", text), is_decision=True)
        else:
            yield Answer(analysis, topic, text)


def _leading(analysis: str, sentences: list[str], has_verdict: bool) -> dict[str, str]:
    """The sentences that answer a decision, each with its topic."""
    first = sentences[0]
    if analysis == _CREDIT and has_verdict:
        return {first: "Standard"}
    if analysis == _BUILD:
        return {first: "To build"}
    if analysis == _CASH:
        return {first: "Cash flow"} | {
            text: "To trade" for text in sentences if _TRADE.search(text)
        }
    if analysis == _OUTLOOK:
        energy = [text for text in sentences if _ENERGY in text]
        lakes = [text for text in sentences if text not in energy and not _LOSS.search(text)]
        # A doubt about the record stands before the first sentence alone.
        years = list(filter(_THIS_YEAR.match, energy)) if first.startswith("In ") else []
        topics = dict.fromkeys((years or energy)[:1], "Outlook") | dict.fromkeys(lakes, "Lakes")
        return topics or {first: "Outlook"}
    return {}


def rank_of_warning(warning: str, listed: Collection[str] | None) -> int:
    """Lower is graver: unsound inputs, doubts about a decision, the data, then the rest."""
    origin, _, scenario = warning.partition(": ")[0].partition(" in ")
    if origin in ("history", "assets", "checks", "study"):
        return 0
    if origin in ("reading", "validation", "power", "system"):
        return 2
    if not is_asked(origin, listed) and not scenario:
        return 5
    return (3 if scenario else 1) if origin in _FIRST else 4
