"""What a method returns: its tables, its notes, and the data that it used."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import polars as pl

from analytics.core.arrays import HOUR, Booleans, Times
from analytics.core.series import total_hours

Severity = Literal["info", "warning", "error"]

ALL = "all"
"""The `subject_id` of a note about a whole analysis."""

NOTES_SCHEMA = pl.Schema(dict.fromkeys(["subject_id", "code", "severity", "message"], pl.String()))
COVERAGE_SCHEMA = pl.Schema(
    {
        "subject_id": pl.String(),
        "start_utc": pl.Datetime("us"),
        "end_utc": pl.Datetime("us"),
        "hours_used": pl.Float64(),
        "share_used": pl.Float64(),
    }
)


class NoAnswerError(ValueError):
    """The data cannot support an answer. The message names the cause and the cure."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


@dataclass
class Findings:
    """Result frames by table name, with the notes and the coverage that belong to them."""

    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    _notes: dict[tuple[str, str], tuple[Severity, list[str]]] = field(default_factory=dict)
    _coverage: dict[str, tuple[object, ...]] = field(default_factory=dict)

    def __getitem__(self, table_name: str) -> pl.DataFrame:
        return self.tables[table_name]

    def note(
        self, subject_id: str, code: str, message: str, severity: Severity = "warning"
    ) -> None:
        """Record a warning, or why an answer is missing. Notes with one subject and code join."""
        _, messages = self._notes.setdefault((subject_id, code), (severity, []))
        if message not in messages:
            messages.append(message)

    def fail(self, asset_id: str, code: str, message: str) -> None:
        """Refuse one asset's data. Its last good rows stand, and the refresh counts as stale."""
        self.note(asset_id, code, message, "error")

    def cover(self, subject_id: str, edges: Times, used: Booleans) -> None:
        """Record which of the steps between `edges` the answer for a subject rests on."""
        if not used.any():
            return
        start, end = edges[np.argmax(used)], edges[len(used) - np.argmax(used[::-1])]
        hours = float(np.diff(edges)[used].sum() / HOUR)
        share = hours / float((end - start) / HOUR)
        self._coverage[subject_id] = (subject_id, start.item(), end.item(), hours, share)

    def cover_series(self, subject_id: str, series: pl.DataFrame) -> None:
        """Record that an answer rests on the whole of a series."""
        if series.height:
            start, end, hours = series["start_utc"][0], series["end_utc"][-1], total_hours(series)
            share = hours / ((end - start).total_seconds() / 3600)
            self._coverage[subject_id] = (subject_id, start, end, hours, share)

    def cover_like(self, subject_id: str, other: "Findings", its_id: str) -> None:
        """Record that a subject rests on the same data as one of another analysis."""
        if its_id in other._coverage:
            self._coverage[subject_id] = (subject_id, *other._coverage[its_id][1:])

    def take_notes_and_coverage(self, other: "Findings") -> None:
        """Add those of another part of the same analysis."""
        for (subject_id, code), (severity, messages) in other._notes.items():
            for message in messages:
                self.note(subject_id, code, message, severity)
        self._coverage |= other._coverage

    @property
    def notes(self) -> pl.DataFrame:
        rows = [
            (*key, severity, " ".join(messages))
            for key, (severity, messages) in self._notes.items()
        ]
        return pl.DataFrame(rows, schema=NOTES_SCHEMA, orient="row")

    @property
    def coverage(self) -> pl.DataFrame:
        return pl.DataFrame(list(self._coverage.values()), schema=COVERAGE_SCHEMA, orient="row")
