"""Finding the runs and scenarios that a user names."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from flows.errors import StudyError
from flows.messages.wording import some_of
from warehouse.database.connections import Connection
from warehouse.database.parameters import execute
from warehouse.database.scenarios import BASE

_RUNS = """
    SELECT run_id, started_utc, finished_utc IS NOT NULL, is_kept,
        (SELECT coalesce(list(pin ORDER BY pin), []) FROM audit.pins AS p WHERE p.run_id = r.run_id)
    FROM audit.runs AS r ORDER BY run_id"""
_SCENARIOS = "SELECT DISTINCT scenario FROM audit.steps WHERE run_id = ? ORDER BY 1"
_DAY_OR_MONTH = re.compile(r"(\d{4})-(\d\d?)(?:-(\d\d?))?")


@dataclass(frozen=True)
class PastRun:
    run_id: int
    started_utc: datetime
    is_finished: bool
    is_kept: bool
    pins: list[str]

    def __str__(self) -> str:
        facts = ", ".join([f"{self.started_utc:%Y-%m-%d %H:%M} UTC", *self.pins])
        return f"run {self.run_id} ({facts})"


@dataclass(frozen=True)
class Side:
    """One of the two things that are compared."""

    run: PastRun
    scenario: str = BASE

    @property
    def key(self) -> tuple[int, str]:
        return self.run.run_id, self.scenario


def past_runs(connection: Connection) -> list[PastRun]:
    return [PastRun(*row) for row in connection.execute(_RUNS).fetchall()]


def find_run(runs: Sequence[PastRun], name: str | None) -> PastRun:
    """A kept run by its id or pin, the last one by the end of a day or month, or the last."""
    finished = [run for run in runs if run.is_finished]
    if not finished:
        raise StudyError("No refresh has finished yet. Run `tailrace refresh` first.")
    if name is None:
        return finished[-1]
    if name.isdecimal():
        return _kept(runs, _numbered(runs, int(name)))
    if period := _DAY_OR_MONTH.fullmatch(name):
        return _kept(runs, _last_by(finished, period))
    for run in runs:
        if name in run.pins:
            return _kept(runs, run)
    pins = [pin for run in reversed(runs) for pin in run.pins]
    raise StudyError(
        f"{name} is no run id, pin, day (2026-03-31) or month (2026-03). "
        + (f"The pins are {some_of(pins)}." if pins else "No run is pinned.")
    )


def find_sides(
    connection: Connection, start: str | None, end: str | None, scenarios: Sequence[str]
) -> tuple[Side, Side]:
    """Within one run, a lone scenario is compared with base; across two, with itself."""
    if len(scenarios) > 2:
        raise StudyError("A diff has two sides. Give --scenario once or twice.")
    runs = past_runs(connection)
    new = find_run(runs, end)
    old = find_run(runs, start) if start is not None else new if scenarios else _before(runs, new)
    if old.run_id > new.run_id:
        raise StudyError(f"--from gives {old}, which is later than {new}. Swap --from and --to.")
    names = list(scenarios) or [BASE]
    sides = Side(old, BASE if old == new and len(names) == 1 else names[0]), Side(new, names[-1])
    if sides[0] == sides[1]:
        raise StudyError(
            f"Both sides are {sides[0].scenario} in {new}. Give an earlier --from, or another "
            "--scenario. A day or a month stands for the last run by its end."
        )
    for side in sides:
        known = [row[0] for row in execute(connection, _SCENARIOS, [side.run.run_id]).fetchall()]
        if side.scenario not in (BASE, *known):
            raise StudyError(
                f"There is no scenario {side.scenario} in {side.run}, which has "
                f"{', '.join(known) or BASE}. Choose one of those, or another run."
            )
    return sides


def _numbered(runs: Sequence[PastRun], run_id: int) -> PastRun:
    for run in runs:
        if run.run_id == run_id:
            return run
    raise StudyError(f"There is no run {run_id}. The runs go from 1 to {runs[-1].run_id}.")


def _last_by(finished: Sequence[PastRun], period: re.Match[str]) -> PastRun:
    year, month = int(period[1]), int(period[2])
    try:
        day = date(year, month, int(period[3] or calendar.monthrange(year, month)[1]))
    except ValueError:
        raise StudyError(f"{period[0]} is no date. Write YYYY-MM-DD or YYYY-MM.") from None
    if earlier := [run for run in finished if run.started_utc.date() <= day]:
        return earlier[-1]
    raise StudyError(f"Nothing had run by {day}. The first is {finished[0]}; give a later date.")


def _before(runs: Sequence[PastRun], run: PastRun) -> PastRun:
    if earlier := [other for other in runs if other.is_finished and other.run_id < run.run_id]:
        return _kept(runs, earlier[-1])
    raise StudyError(
        f"There is no run before {run} to compare it with. Refresh again after a change, or "
        "compare a scenario with --scenario NAME."
    )


def _kept(runs: Sequence[PastRun], run: PastRun) -> PastRun:
    if run.is_finished and run.is_kept:
        return run
    kept = [other for other in runs if other.is_finished and other.is_kept]
    before = [other for other in kept if other.run_id < run.run_id]
    nearest = " or ".join(map(str, before[-1:] + kept[len(before) :][:1]))
    if not run.is_finished:
        raise StudyError(f"Nothing was published by {run}, which did not finish. Use {nearest}.")
    raise StudyError(
        f"The results of {run} have expired from history. Use {nearest}. To keep more in future, "
        "raise history's runs or months in study.yaml, or pin a run with `tailrace pin NAME`."
    )
