"""A change to stored series that the user asks for. A refresh makes it, so the results follow."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, Self

from flows.engine.freshness import FRESH
from flows.engine.run import Run
from flows.errors import StudyError
from flows.messages.wording import some_of, suggestion
from flows.study.series_checks import SourceChecks
from warehouse.sources.entries.captures import capture_names, match
from warehouse.sources.services import Source
from warehouse.store import Store
from warehouse.store.amending import StoredSeries
from warehouse.store.changes import Change
from warehouse.tables import inputs

Action = Literal["withdraw", "restore", "convert", "confirm", "retire"]

_NOTHING = {
    "withdraw": "has no such values in that span. Times are in UTC; inputs.series has its extent.",
    "restore": "has no withdrawn values there. For replaced ones, give --run with a run_id from "
    "inputs.revisions.",
    "convert": "has no values there that were read with another unit, scale or clock. Correct the "
    "source in study.yaml, refresh, and follow the warning.",
}


@dataclass(frozen=True)
class Amendment:
    action: Action
    series_ids: Sequence[str]
    """Names, in which * matches any text."""
    start_utc: datetime = datetime.min
    end_utc: datetime = datetime.max
    """The span holds the values that start at or after `start_utc`, and before this."""
    run_id: int | None = None
    """For `restore`, the run whose revisions are taken back."""
    only_older: bool = False
    """For `withdraw`, whether only values that were read with older settings go."""

    def checked(self, store: Store) -> Self:
        """The same with its series named in full. A mistake raises before anything changes."""
        known = {
            row["series_id"]: row for row in store.rows(inputs.series, status=["fresh", "stale"])
        }
        names = list(
            dict.fromkeys(
                series_id for name in self.series_ids for series_id in _fitting(name, [*known])
            )
        )
        if self.action == "retire":
            for name in names:
                _check_retirement(name, known[name]["template"], known[name]["status"])
        elif self.action != "confirm":
            self._check_changes([StoredSeries(store, name) for name in names])
        return replace(self, series_ids=names)

    def retire(self, run: Run) -> None:
        """This comes before the sources load, so that they do not miss the series."""
        if self.action == "retire":
            names = list(self.series_ids)
            run.store.update(inputs.series, FRESH | {"status": "retired"}, series_id=names)
            run.warnings.append(f"Retired {some_of(names)}. What was loaded stays in inputs.")

    def apply(self, run: Run, source: Source, owned: list[str]) -> None:
        """Amend those of the series that a source, which has just loaded, owns."""
        for name in (name for name in self.series_ids if name in owned):
            series = StoredSeries(
                run.store, name, SourceChecks(run.study.file, source).thresholds(name)
            )
            with run.store.transaction():
                if self.action == "confirm":
                    series.confirm()
                    run.warnings.append(f"The older values of {name} now count as right.")
                elif change := self._change(series, _missing_marks(source)):
                    series.write(change, run.run_id, f"tailrace {self.action}")
                    run.warnings.append(f"{self.action} {name}: {_in_words(change)}.")
                else:
                    run.warnings.append(f"{name} {_NOTHING[self.action]}")

    def _change(self, series: StoredSeries, marks: Sequence[float] = ()) -> Change:
        span = (self.start_utc, self.end_utc)
        if self.action == "restore":
            return series.restoration(span, self.run_id, marks)
        if self.action == "withdraw":
            return series.withdrawal(span, self.only_older)
        return series.conversion(span)

    def _check_changes(self, series: list[StoredSeries]) -> None:
        changes = [self._change(stored) for stored in series]
        if not any(changes):
            raise StudyError(f"{series[0].series_id} {_NOTHING[self.action]}")
        for stored, change in zip(series, changes, strict=True):
            if self.action == "withdraw" and change.revised == stored.rows.height:
                raise StudyError(
                    f"That would leave nothing of {stored.series_id}. Narrow the span with --from "
                    "and --to, or take the series out of study.yaml."
                )


def _fitting(name: str, known: list[str]) -> list[str]:
    found = (
        [name]
        if name in known
        else [series_id for series_id in known if match(name, series_id) is not None]
    )
    if not found:
        raise StudyError(f"No source of the study has loaded {name}. {suggestion(name, known)}")
    return found


def _check_retirement(name: str, template: str, status: str) -> None:
    if not capture_names(template):
        raise StudyError(f"study.yaml names {name} itself. Take it out there, and refresh.")
    if status == "fresh":
        raise StudyError(
            f"The source of {name} still gave it at the last refresh. Take it out of the file, "
            "or narrow the source's file, where or column, and refresh."
        )


def _missing_marks(source: Source) -> list[float]:
    """A value that the source now calls missing is not worth bringing back."""
    marks = []
    for text in getattr(source, "missing", ()):
        with suppress(ValueError):
            marks.append(float(text))
    return marks


def _in_words(change: Change) -> str:
    return "; ".join(
        f"{row['row_count']:,} {row['change']} ({row['start_utc']:%Y-%m-%d %H:%M} to "
        f"{row['end_utc']:%Y-%m-%d %H:%M} UTC)"
        for row in change.tally()
    )
