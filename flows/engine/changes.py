"""What changed since the last run, and why, in the few sentences that open a summary."""

from datetime import UTC, date, datetime, timedelta, tzinfo

from analytics.core.calendar import Calendar
from flows.diff.auto_settings import AutoMove
from flows.diff.causes import PLUGIN, Causes, Changed, DataChange
from flows.diff.numbers import moved_numbers
from flows.diff.runs import Side, past_runs
from flows.engine.outlook_moves import OUTLOOK, outlook_moves
from flows.engine.run import Run
from flows.messages.wording import days_in_words, some_of
from warehouse.database.scenarios import BASE
from warehouse.tables import audit

_DATA = {
    "added": "New data for {days}: {values} of {series}.",
    "revised": "Restated for {days}: {values} of {series}.",
    "withdrawn": "Withdrawn for {days}: {values} of {series}.",
}
_MOST_SETTINGS = 3


def record_changes(run: Run) -> None:
    """Call it once the run has finished, and before the run before it may expire from history."""
    try:
        sentences = _sentences(run)
    except Exception as error:  # the results are worth publishing without it
        run.warnings.append(f"What changed could not be worked out. {run.explain(error)}")
        return
    rows = [{"position": place, "sentence": text} for place, text in enumerate(sentences, start=1)]
    run.store.insert(audit.changes, rows, run_id=run.run_id)


def _sentences(run: Run) -> list[str]:
    *earlier, now = (past for past in past_runs(run.store.connection) if past.is_finished)
    if not earlier:
        return ["This is the first run, so there is nothing to compare it with."]
    causes = Causes(run.store.connection, Side(earlier[-1]), Side(now))
    data = causes.data()
    changed = [
        *_data(data, Calendar(run.study.file.timezone).zone),
        *_settings(causes.settings()),
        *_code(causes.code()),
    ]
    nothing = f"No data and no setting of {BASE if run.study.variants else 'the study'} has changed"
    return [
        *(changed or [f"{nothing} since {earlier[-1]}."]),
        *_auto(causes.auto()),
        *outlook_moves(run, causes),
        *_analyses(run, causes),
    ]


def _data(changes: list[DataChange], zone: tzinfo) -> list[str]:
    def local_day(time_utc: datetime) -> date:
        return time_utc.replace(tzinfo=UTC).astimezone(zone).date()

    sentences = []
    for kind, sentence in _DATA.items():
        if alike := [change for change in changes if change.change == kind]:
            first = local_day(min(change.start_utc for change in alike))
            last = local_day(max(change.end_utc for change in alike) - timedelta(seconds=1))
            count = sum(change.row_count for change in alike)
            sentences.append(
                sentence.format(
                    days=days_in_words(first, last),
                    values=f"{count:,} value{'s' * (count != 1)}",
                    series=some_of([change.series_id for change in alike]),
                )
            )
    return sentences


def _code(changes: list[Changed]) -> list[str]:
    plugins = [change for change in changes if change.name.startswith(PLUGIN)]
    return ["Tailrace or a library changed."] * (len(changes) > len(plugins)) + [
        f"The {name} {'changed' if old and new else 'was added' if new else 'was taken out'}."
        for name, old, new in plugins
    ]


def _settings(changes: list[Changed]) -> list[str]:
    if not changes:
        return []
    # A source's entry may hold an address, which does not belong in an alert.
    shown = [
        name if name.startswith("sources.") else f"{name} from {old or 'none'} to {new or 'none'}"
        for name, old, new in changes[:_MOST_SETTINGS]
    ]
    others = len(changes) - len(shown)
    return [f"Settings changed: {'; '.join(shown)}{f'; and {others:,} more' if others else ''}."]


def _auto(moves: list[AutoMove]) -> list[str]:
    # as_of moves every night, and the outlook's own sentences give it.
    told = [f"in {move.analysis}, {move}" for move in moves if move.name != "as_of"]
    if not told:
        return []
    others = len(told) - _MOST_SETTINGS
    rest = f"; and {others:,} more" if others > 0 else ""
    return [f"Auto settings moved: {'; '.join(told[:_MOST_SETTINGS])}{rest}."]


def _analyses(run: Run, causes: Causes) -> list[str]:
    """Which of the long-run answers are new, and which stand."""
    steps = {
        row["step"]: row for row in run.store.rows(audit.steps, run_id=run.run_id, scenario=BASE)
    }
    rows = [
        steps[step.name]
        for step in run.catalogue.steps
        if step.name in steps and not (step.prepares or step.joins or step.name == OUTLOOK)
    ]
    renewed = [row["step"] for row in rows if row["result_run_id"] == run.run_id]
    standing = [
        row["step"] for row in rows if row["status"] == "reused" and row["step"] not in renewed
    ]
    sentences = []
    if renewed:
        numbers = moved_numbers(causes.connection, causes.old, causes.new)
        count = sum(number.analysis in renewed for number in numbers)
        moved = f"Headline numbers that moved: {count:,}. `tailrace diff` shows which, and why."
        sentences.append(
            f"Recomputed: {', '.join(renewed)}. {moved if count else 'No headline number moved.'}"
        )
    if standing and not renewed and all(row["status"] != "failed" for row in rows) and not run.only:
        sentences.append("Every long-run answer stands still.")
    elif standing:
        sentences.append(f"Standing still: {', '.join(standing)}.")
    return sentences
