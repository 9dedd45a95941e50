"""`tailrace findings`, from the published file, so that it works during a refresh."""

from dataclasses import replace
from pathlib import Path

from flows.diff.runs import find_run, past_runs
from flows.engine.answers import sentences_of, stale_in
from flows.engine.summary import against_base, stored_summary
from flows.errors import StudyError
from flows.messages.terminal import console, print_in_full
from warehouse.database.connections import published_path
from warehouse.database.scenarios import BASE
from warehouse.queries.published import in_this_format, read_published
from warehouse.store import Store

_SCENARIOS = "SELECT scenario FROM audit.steps WHERE run_id = ? GROUP BY 1 ORDER BY min(position)"


def print_findings(study_dir: Path, scenario: str) -> None:
    with read_published(study_dir) as opened, in_this_format(opened) as connection:
        store, run = Store(connection), find_run(past_runs(connection), None)
        names = [row["scenario"] for row in store.query(_SCENARIOS, run.run_id)]
        others = [name for name in names if name != BASE]
        if scenario not in (BASE, *others):
            raise StudyError(
                f"The published file has no scenario {scenario!r}. It has: "
                f"{', '.join([BASE, *others])}."
            )
        moved = against_base(store, others)
        summary = stored_summary(store, run.run_id, published_path(study_dir), moved, in_full=True)
        if scenario != BASE:
            stale = stale_in(store, scenario)
            headlines = {
                f"{name} in {scenario}{' (stale)' * (name in stale)}": lines
                for name, lines in sentences_of(store, scenario).items()
            }
            summary = replace(
                summary, headlines=headlines, changes=[], limits_crossed=[], limits_unchecked=[]
            )
    out = console()
    out.print(f"The findings of {run}")
    print_in_full(out, summary)
