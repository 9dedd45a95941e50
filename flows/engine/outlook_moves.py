"""Gathering the outlook of two runs from history, to say how it moved."""

from datetime import UTC, date, datetime, time

from analytics.core.calendar import Calendar
from flows.diff.causes import Causes
from flows.engine.run import Run
from flows.messages.outlook_changes import Outlook, outlook_changes
from flows.messages.wording import some_of
from warehouse.database.scenarios import BASE
from warehouse.store.session import Row
from warehouse.tables import audit, inputs
from warehouse.tables.notes import CROSSED_LIMITS, UNCHECKED_LIMIT
from warehouse.wording import day_in_words

OUTLOOK = "outlook"
_ALSO_READ = ("system.", "assets.")
"""`Causes` names these only where none of the outlook's own settings has changed."""
_LEAVE_FIGURES_ALONE = tuple(f"analyses.outlook.{key}" for key in ("as_of", "budget_mwh", "limits"))


def outlook_moves(run: Run, causes: Causes) -> list[str]:
    before, after = (
        run.store.rows(audit.steps, run_id=side.run.run_id, scenario=BASE, step=OUTLOOK)
        for side in (causes.old, causes.new)
    )
    if not after:
        return []
    old_id, new_id = (rows[0]["result_run_id"] if rows else None for rows in (before, after))
    old, new = _published(run, old_id), _published(run, new_id)
    if old_id == new_id and new.as_of:
        verb = "stands still" if after[0]["status"] == "reused" else "was not renewed, and stays"
        return [f"The outlook {verb} as of {day_in_words(new.as_of)}."]
    cause = _other_cause(run, causes, old.as_of) if old.as_of and new.as_of else None
    return [*outlook_changes(old, new, cause), *(_limits(run, old_id, new_id) if new_id else [])]


def _published(run: Run, run_id: int | None) -> Outlook:
    """The outlook that a run computed, with the energy of the built mix and the inflow."""

    def rows(table: str, where: str = "true") -> list[Row]:
        sql = f"FROM history.{table} WHERE scenario = ? AND run_id = ? AND {where}"
        return run.store.query(sql, BASE, run_id)

    energy = rows("energy_outlook", "subject_id IN ('as_built', 'hydro')")
    return Outlook(energy, rows("storage_position"), rows("storage_outlook"))


def _other_cause(run: Run, causes: Causes, old_as_of: date) -> str | None:
    """What moved the outlook, apart from the days that have passed."""
    behind = causes.behind(OUTLOOK)
    levels = {row["series_id"] for row in run.store.rows(inputs.series, quantity="stored_energy")}
    series = {cause.name for cause in behind if cause.kind == "data"} - levels
    known_until = datetime.combine(old_as_of, time(), Calendar(run.study.file.timezone).zone)
    past = {
        change.series_id
        for change in causes.data()
        if change.series_id in series
        and change.change != "reflagged"
        and change.start_utc.replace(tzinfo=UTC) < known_until
        # A week's value is new data, though it may start before as_of.
        and (change.change != "added" or change.end_utc.replace(tzinfo=UTC) <= known_until)
    }
    settings = [
        change.name
        for change in causes.settings()
        if (("setting", change.name) in behind or change.name.startswith(_ALSO_READ))
        and not change.name.startswith(_LEAVE_FIGURES_ALONE)
    ]
    phrases = [
        *[f"late or restated values of {some_of(sorted(past))}"] * bool(past),
        *[f"the change of {some_of(settings)}"] * bool(settings),
        *["the new code"] * any(cause.kind == "code" for cause in behind),
    ]
    return " and ".join(phrases) or None


def _limits(run: Run, old_id: int | None, new_id: int) -> list[str]:
    sql = "FROM history.notes WHERE scenario = ? AND analysis = ? AND run_id = ?"
    old, new = (
        {row["code"]: row["message"] for row in run.store.query(sql, BASE, OUTLOOK, run_id)}
        for run_id in (old_id, new_id)
    )
    sentences = []
    for code in CROSSED_LIMITS:
        key = code.removeprefix("limit_")
        if code in new and code not in old:
            sentences.append(f"The limit on {key} is newly crossed.")
        elif code in old and code not in new and key not in new.get(UNCHECKED_LIMIT, ""):
            sentences.append(f"The warning on the limit of {key} is lifted.")
    return sentences
