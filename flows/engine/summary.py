"""Gathering the summary of a refresh from its store."""

from pathlib import Path

from flows.diff.numbers import Moved, moved_numbers
from flows.diff.runs import Side, past_runs
from flows.engine.run import Run
from flows.messages.summary import Summary
from flows.messages.wording import some_of
from flows.scenarios.scenario import label
from flows.steps.capacity_credit import STEP as CREDIT
from flows.steps.capacity_credit_surface import IN_ELCC
from flows.steps.expansion import STEP as EXPANSION
from warehouse.database.connections import published_path
from warehouse.database.scenarios import BASE
from warehouse.queries.status import current_warnings
from warehouse.store.added_tables import tables_of
from warehouse.tables import audit, notes, telling_measures
from warehouse.tables.adequacy import adequacy
from warehouse.tables.expansion import expansion_plan


def summarise(run: Run, published: Path, report: Path | None) -> Summary:
    unchecked = _limits_without_outlook(run)
    warnings = run.warnings + unchecked + current_warnings(run.store.connection)
    if published != published_path(run.study.folder):
        warnings.append(
            f"warehouse.duckdb is in use and could not be replaced, so the results are in "
            f"{published.name}. Close the program that holds it and refresh again."
        )
    skipped = run.store.rows(audit.steps, run_id=run.run_id, status="skipped")
    if behind := [label(row["step"], row["scenario"]) for row in skipped if row["reason"]]:
        warnings.append(
            f"--only left {some_of(behind)} out of date. Refresh without it to catch up."
        )
    failed = run.store.rows(audit.steps, run_id=run.run_id, status="failed")
    steps_by_message: dict[str, list[str]] = {}
    for row in sorted(failed, key=lambda row: row["position"]):
        steps_by_message.setdefault(row["message"], []).append(label(row["step"], row["scenario"]))
    failures = [f"{', '.join(steps)}: {message}" for message, steps in steps_by_message.items()]
    headlines = _headlines(run) | ({"scenarios": _scenarios(run)} if run.study.variants else {})
    changes = [row["sentence"] for row in run.store.rows(audit.changes, run_id=run.run_id)]
    return Summary(
        run.study.name,
        run.run_id,
        published,
        headlines,
        warnings,
        failures,
        report,
        changes,
        limits_crossed=_notes(run, *notes.CROSSED_LIMITS),
        limits_unchecked=_notes(run, notes.UNCHECKED_LIMIT) + unchecked,
    )


def _notes(run: Run, *codes: str) -> list[str]:
    return [row["message"] for row in run.store.rows(notes.notes, scenario=BASE, code=list(codes))]


def _limits_without_outlook(run: Run) -> list[str]:
    """An outlook that did not run leaves no note about its limits."""
    rows = run.store.rows(audit.settings, run_id=run.run_id, scenario=BASE)
    if not any(row["setting"].startswith("analyses.outlook.limits.") for row in rows):
        return []
    return [
        f"The limits cannot be checked, as the outlook is not fresh. {row['message']}"
        for row in run.store.rows(audit.analyses, scenario=BASE, analysis="outlook")
        if row["status"] != "fresh"
    ]


def _headlines(run: Run) -> dict[str, list[str]]:
    stale = {
        row["analysis"] for row in run.store.rows(audit.analyses, scenario=BASE, status="stale")
    }
    # The plan is made early, for others to judge, but is read after the verdict that calls for it.
    names = [step.name for step in run.catalogue.steps if step is not EXPANSION]
    names.insert(names.index(CREDIT.name) + 1, EXPANSION.name)
    sentences: dict[str, list[str]] = {name: [] for name in names}
    for row in run.store.rows(notes.findings, scenario=BASE):
        sentences[row["analysis"]].append(row["sentence"])
    return {
        name + " (stale)" * (name in stale): lines for name, lines in sentences.items() if lines
    }


def _scenarios(run: Run) -> list[str]:
    connection, lines = run.store.connection, []
    now, telling = past_runs(connection)[-1], telling_measures(tables_of(run.catalogue.added))
    for name in (variant.scenario_name for variant in run.study.variants):
        moved = moved_numbers(connection, Side(now), Side(now, name))
        late = run.store.rows(audit.analyses, scenario=[BASE, name], status=["stale", "failed"])
        said = "\n".join(
            [*_verdict(run, name), *_surface(run, name), _against_base(moved, telling)]
        )
        lines.append(f"{name}{' (stale)' if late else ''}: {said}")
    return [*lines, "`tailrace diff --scenario NAME` shows the rest, and why."]


def _verdict(run: Run, scenario: str) -> list[str]:
    """Whether it meets the standard, and what to build: the first thing that each step says."""
    return [
        row["sentence"]
        for step, table in ((CREDIT, adequacy), (EXPANSION, expansion_plan))
        if run.store.rows(table, scenario=scenario)
        for row in run.store.rows(notes.findings, scenario=scenario, analysis=step.name, position=1)
    ]


def _surface(run: Run, scenario: str) -> list[str]:
    """The credit surface's first sentence, unless base has a surface to speak of already."""

    def said(name: str) -> list[str]:
        found = run.store.rows(notes.findings, scenario=name, analysis=CREDIT.name)
        found.sort(key=lambda row: row["position"])
        return [row["sentence"] for row in found if IN_ELCC in row["sentence"]]

    return [] if said(BASE) else said(scenario)[:1]


def _against_base(moved: list[Moved], telling: list[str]) -> str:
    if not moved:
        return "Every headline number is as in base."
    main = [number for number in moved if number.is_main and number.change is not None]
    firsts = (next((number for number in main if number.measure == name), None) for name in telling)
    shown = list(filter(None, firsts))[:3] or (main or moved)[:2]
    numbers = "; ".join(f"{number.subject_id} {number.name} {number.values}" for number in shown)
    return f"{len(moved):,} of the headline numbers moved from base.\n{numbers}."
