"""Gathering the summary of a refresh from its store, or from the file that it published."""

from dataclasses import replace
from pathlib import Path

from flows.diff.numbers import moved_numbers
from flows.diff.runs import Side, past_runs
from flows.engine.answers import (
    answers_of,
    rank_of_warning,
    scenario_answers,
    sentences_of,
    stale_in,
)
from flows.engine.run import Run
from flows.messages.summary import Answer, Summary
from flows.messages.wording import some_of
from flows.scenarios.scenario import label
from flows.steps.capacity_credit import STEP as CREDIT
from flows.steps.capacity_credit_surface import IN_ELCC
from flows.steps.expansion import STEP as EXPANSION
from warehouse.database.connections import published_path
from warehouse.database.scenarios import BASE
from warehouse.queries.status import current_warnings, every_warning
from warehouse.store import Store
from warehouse.store.added_tables import added_tables, tables_of
from warehouse.tables import audit, notes, telling_measures
from warehouse.tables.adequacy import adequacy
from warehouse.tables.expansion import expansion_plan

_NO_SCORE = "No portfolio has "
"""It lists the scorecard's empty columns, which are mostly of analyses that nobody asked for."""


def summarise(
    run: Run, published: Path, report: Path | None, scenarios: dict[str, str] | None
) -> Summary:
    """`scenarios` is what `against_base` gives, if that is known already."""
    store, study = run.store, run.study
    if scenarios is None:
        scenarios = against_base(store, [variant.scenario_name for variant in study.variants])
    stored = stored_summary(store, run.run_id, published, scenarios)
    urgent = list(run.warnings)
    if published != published_path(study.folder):
        urgent.append(
            f"warehouse.duckdb is in use and could not be replaced, so the results are in "
            f"{published.name}. Close the program that holds it and refresh again."
        )
    listed = [*study.file.analyses.listed(), *study.plugin_keys] if study.file.analyses else None
    if listed is not None:
        listed += run.catalogue.plugins
    behind, limits = (
        _left_behind(store, run.run_id),
        stored.limits_crossed + stored.limits_unchecked,
    )
    standing = [
        warning
        for warning in every_warning(store.connection)
        if warning.partition(": ")[2] not in limits
    ]
    standing.sort(key=lambda warning: rank_of_warning(warning, listed))
    return replace(
        stored,
        report=report,
        warnings=urgent + stored.warnings,
        answers=_answers(store, scenarios, listed),
        ranked_warnings=urgent + behind + standing,
        urgent_warnings=len(urgent + behind),
    )


def stored_summary(
    store: Store, run_id: int, published: Path, scenarios: dict[str, str], *, in_full: bool = False
) -> Summary:
    """What the store itself tells of its last run. `in_full` lists like warnings one by one.

    `scenarios` comes from `against_base`.
    """
    unchecked = _limits_without_outlook(store, run_id)
    standing = (every_warning if in_full else current_warnings)(store.connection)
    [run] = store.rows(audit.runs, run_id=run_id)
    return Summary(
        run["study_name"],
        run_id,
        published,
        _headlines(store) | ({"scenarios": _scenarios(store, scenarios)} if scenarios else {}),
        unchecked + standing + _left_behind(store, run_id),
        _failures(store, run_id),
        changes=[row["sentence"] for row in store.rows(audit.changes, run_id=run_id)],
        limits_crossed=_notes(store, *notes.CROSSED_LIMITS),
        limits_unchecked=_notes(store, notes.UNCHECKED_LIMIT) + unchecked,
        stale=_stale(store, list(scenarios)),
    )


def against_base(store: Store, scenarios: list[str]) -> dict[str, str]:
    """How each scenario's headline numbers differ from those of base."""
    return {name: _moved_from_base(store, name) for name in scenarios}


def _left_behind(store: Store, run_id: int) -> list[str]:
    skipped = store.rows(audit.steps, run_id=run_id, status="skipped")
    if behind := [label(row["step"], row["scenario"]) for row in skipped if row["reason"]]:
        return [f"--only left {some_of(behind)} out of date. Refresh without it to catch up."]
    return []


def _failures(store: Store, run_id: int) -> list[str]:
    failed = store.rows(audit.steps, run_id=run_id, status="failed")
    steps_by_message: dict[str, list[str]] = {}
    for row in sorted(failed, key=lambda row: row["position"]):
        steps_by_message.setdefault(row["message"], []).append(label(row["step"], row["scenario"]))
    return [f"{', '.join(steps)}: {message}" for message, steps in steps_by_message.items()]


def _stale(store: Store, scenarios: list[str]) -> list[str]:
    late = [f"the scenario {name}" for name in scenarios if stale_in(store, name)]
    return sorted(stale_in(store, BASE)) + late


def _notes(store: Store, *codes: str) -> list[str]:
    return [row["message"] for row in store.rows(notes.notes, scenario=BASE, code=list(codes))]


def _limits_without_outlook(store: Store, run_id: int) -> list[str]:
    """An outlook that did not run leaves no note about its limits."""
    rows = store.rows(audit.settings, run_id=run_id, scenario=BASE)
    if not any(row["setting"].startswith("analyses.outlook.limits.") for row in rows):
        return []
    return [
        f"The limits cannot be checked, as the outlook is not fresh. {row['message']}"
        for row in store.rows(audit.analyses, scenario=BASE, analysis="outlook")
        if row["status"] != "fresh"
    ]


def _headlines(store: Store) -> dict[str, list[str]]:
    stale = stale_in(store, BASE)
    return {
        name + " (stale)" * (name in stale): said
        for name, lines in sentences_of(store, BASE).items()
        if (said := [line for line in lines if not line.startswith(_NO_SCORE)])
    }


def _answers(store: Store, scenarios: dict[str, str], listed: list[str] | None) -> list[Answer]:
    answers = [one for one in answers_of(store, BASE, listed) if not one.text.startswith(_NO_SCORE)]
    for name, moved in scenarios.items():
        answers += scenario_answers(store, name, moved.replace("\n", " "))
    return sorted(answers, key=lambda answer: not answer.is_decision)


def _scenarios(store: Store, scenarios: dict[str, str]) -> list[str]:
    lines = []
    for name, moved in scenarios.items():
        late = store.rows(audit.analyses, scenario=[BASE, name], status=["stale", "failed"])
        said = [*_verdict(store, name), *_surface(store, name), moved]
        lines.append(f"{name}{' (stale)' if late else ''}: " + "\n".join(said))
    return [*lines, "`tailrace diff --scenario NAME` shows the rest, and why."]


def _verdict(store: Store, scenario: str) -> list[str]:
    """Whether it meets the standard, and what to build: the first thing that each step says."""
    return [
        row["sentence"]
        for step, table in ((CREDIT, adequacy), (EXPANSION, expansion_plan))
        if store.rows(table, scenario=scenario)
        for row in store.rows(notes.findings, scenario=scenario, analysis=step.name, position=1)
    ]


def _surface(store: Store, scenario: str) -> list[str]:
    """The credit surface's first sentence, unless base has a surface to speak of already."""

    def said(name: str) -> list[str]:
        found = store.rows(notes.findings, scenario=name, analysis=CREDIT.name)
        found.sort(key=lambda row: row["position"])
        return [row["sentence"] for row in found if IN_ELCC in row["sentence"]]

    return [] if said(BASE) else said(scenario)[:1]


def _moved_from_base(store: Store, scenario: str) -> str:
    now = past_runs(store.connection)[-1]
    moved = moved_numbers(store.connection, Side(now), Side(now, scenario))
    telling = telling_measures(
        tables_of([one for one in added_tables(store) if not one.is_retired])
    )
    if not moved:
        return "Every headline number is as in base."
    main = [number for number in moved if number.is_main and number.change is not None]
    firsts = (next((number for number in main if number.measure == name), None) for name in telling)
    shown = list(filter(None, firsts))[:3] or (main or moved)[:2]
    numbers = "; ".join(f"{number.subject_id} {number.name} {number.values}" for number in shown)
    return f"{len(moved):,} of the headline numbers moved from base.\n{numbers}."
