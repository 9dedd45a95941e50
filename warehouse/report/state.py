"""What each analysis found, and how far it can be trusted."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import polars as pl

from warehouse.report.parts import Results
from warehouse.tables.notes import CAUSE, CROSSED_LIMITS, UNCHECKED_LIMIT
from warehouse.wording import subject_label

Row = dict[str, Any]

_STATES = """
    SELECT f.name, f.status, f.message, f.stale_since_utc, f.run_id, c.first_utc, c.last_utc
    FROM audit.freshness AS f
    LEFT JOIN (
        SELECT analysis, min(start_utc) AS first_utc, max(end_utc) - INTERVAL 1 SECOND AS last_utc
        FROM results.coverage WHERE scenario = $scenario GROUP BY ALL
    ) AS c ON c.analysis = f.name
    WHERE f.kind = 'analysis' AND f.scenario = $scenario
    ORDER BY (
        SELECT arg_max(position, run_id) FROM audit.steps
        WHERE step = f.name AND scenario = $scenario
    ), f.name"""

SHARED_CAUSES = f"""
    SELECT scenario, split_part(message, '{CAUSE}', 2) AS cause, list(DISTINCT analysis) AS analyses
    FROM results.notes WHERE severity = 'warning' AND cause <> ''
    GROUP BY scenario, cause HAVING count(DISTINCT analysis) > 1"""

_NOTES = f"""
    -- The warnings tell a shared cause once, so what follows from it is a mere note.
    SELECT analysis, severity = 'info' OR analyses IS NOT NULL AS is_note, message,
        list(subject_id ORDER BY subject_id) AS subjects
    FROM (SELECT *, split_part(message, '{CAUSE}', 2) AS cause FROM results.notes)
    LEFT JOIN ({SHARED_CAUSES}) USING (scenario, cause)
    WHERE scenario = $scenario AND code <> 'stale'
    GROUP BY analysis, is_note, code, message ORDER BY code, subjects"""

_LATE_INPUTS = """
    SELECT status, message, min(stale_since_utc) AS since_utc, list(name ORDER BY name) AS names
    FROM audit.freshness WHERE kind <> 'analysis' AND is_stale GROUP BY ALL ORDER BY ALL"""


@dataclass(frozen=True)
class Analysis:
    name: str
    title: str
    status: str
    message: str | None
    """Why it is not fresh."""
    stale_since_utc: datetime | None
    run_id: int | None
    first_utc: datetime | None
    last_utc: datetime | None
    sentences: list[str]
    warnings: list[str]
    notes: list[str]

    @property
    def is_late(self) -> bool:
        return self.status in ("stale", "failed")


class Catalogue:
    """What the analyses declare of themselves."""

    def __init__(self, results: Results) -> None:
        rows = results.frame("FROM audit.catalogue ORDER BY position")
        self._titles: dict[str, str] = dict(rows.select("analysis", "title").rows())
        self.answering: list[str] = rows.filter(~pl.col("prepares"))["analysis"].to_list()

    def title(self, analysis: str) -> str:
        return self._titles.get(analysis, analysis.replace("_", " ").capitalize())


def analyses_of(results: Results) -> dict[str, Analysis]:
    """In the order in which they run. A note that several subjects share is told once."""
    title = Catalogue(results).title
    analyses = {
        row["name"]: Analysis(**row, title=title(row["name"]), sentences=[], warnings=[], notes=[])
        for row in results.frame(_STATES).to_dicts()
    }
    sql = "SELECT analysis, sentence FROM results.findings WHERE scenario = $scenario"
    for name, sentence in results.frame(f"{sql} ORDER BY position").rows():
        if name in analyses:
            analyses[name].sentences.append(sentence)
    for name, is_note, message, subjects in results.frame(_NOTES).rows():
        if name in analyses and is_note:
            analyses[name].notes.append(about(subjects, message))
        elif name in analyses:
            analyses[name].warnings.extend(about([subject], message) for subject in subjects)
    return analyses


def limit_warnings(results: Results) -> list[str]:
    """The study's limits that are crossed, or that could not be checked."""
    sql = """SELECT message FROM results.notes
        WHERE scenario = $scenario AND list_contains($codes, code) ORDER BY code, subject_id"""
    return results.frame(sql, codes=[*CROSSED_LIMITS, UNCHECKED_LIMIT])["message"].to_list()


def late_inputs(results: Results) -> list[Row]:
    """The series and sources that are not fresh, a row for each reason."""
    return results.frame(_LATE_INPUTS).to_dicts()


def about(subjects: list[str], message: str) -> str:
    """A note, led by its subjects where it does not name them."""
    labels = {subject: subject_label(subject) for subject in subjects if subject != "all"}
    if all(name in message or label.lower() in message.lower() for name, label in labels.items()):
        return message
    return f"For {', '.join(labels.values())}: {message}"
