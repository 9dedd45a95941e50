"""The run behind a report, and what it read."""

from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from warehouse.database.scenarios import BASE
from warehouse.report.parts import Results
from warehouse.report.state import Row
from warehouse.sources.entries.zones import fixed_offset

_RUN = """
    SELECT *,
        (SELECT count(*) FROM inputs.assets WHERE scenario = $scenario) AS assets,
        (SELECT count(*) FROM inputs.series WHERE status <> 'retired') AS series,
        (SELECT min(due_utc) FROM audit.freshness WHERE NOT is_stale) AS due_utc
    FROM audit.runs WHERE finished_utc IS NOT NULL ORDER BY run_id DESC LIMIT 1"""

_SOURCES = """
    SELECT l.source, count(*) AS series,
        string_agg(DISTINCT replace(s.quantity, '_', ' '), ', '
            ORDER BY replace(s.quantity, '_', ' ')) AS quantities,
        min(s.start_utc) AS first_utc, max(s.end_utc) - INTERVAL 1 SECOND AS last_utc,
        count(DISTINCT l.checksum) AS checksums, min(l.checksum) AS checksum
    FROM inputs.series AS s JOIN audit.loads AS l USING (load_id)
    WHERE s.status <> 'retired' GROUP BY l.source ORDER BY l.source"""

_ENDS = """
    SELECT replace(quantity, '_', ' ') AS quantity,
        min(least(end_utc, observed_until_utc)) AS earliest_utc,
        max(least(end_utc, observed_until_utc)) AS latest_utc
    FROM inputs.series WHERE status <> 'retired' AND end_utc IS NOT NULL
    GROUP BY ALL ORDER BY earliest_utc, quantity"""

OLD_DAYS = 10
"""Data that is older than this is marked, whether or not the study expects newer."""


class DataEnd(NamedTuple):
    end_utc: datetime
    last_day: date
    """In the study's calendar."""
    age_days: int
    earlier: list[tuple[str, date]]
    """The quantities of which a series ends well before that, and its last day."""


def data_end(results: Results, timezone: str, now_utc: datetime) -> DataEnd | None:
    def last_day(end_utc: datetime) -> date:
        # An hour or two past local midnight do not make a day of data.
        moment = end_utc.replace(tzinfo=UTC) - timedelta(hours=12)
        if (offset := fixed_offset(timezone)) is not None:
            return (moment + offset).date()
        return moment.astimezone(ZoneInfo(timezone)).date()

    if not (ends := results.frame(_ENDS).rows()):
        return None
    end_utc = max(latest for *_, latest in ends)
    earlier = [
        (quantity, last_day(earliest))
        for quantity, earliest, _ in ends
        if (end_utc - earliest).days > OLD_DAYS
    ]
    age = now_utc - end_utc.replace(tzinfo=UTC)
    return DataEnd(end_utc, last_day(end_utc), age.days, earlier)


def last_run(results: Results) -> Row:
    return results.frame(_RUN).row(0, named=True)


def changes_of(results: Results, run: Row) -> list[str]:
    """What changed with the run. Only base has such sentences."""
    sql = "SELECT sentence FROM audit.changes WHERE run_id = $run ORDER BY position"
    is_base = results.scenario == BASE
    return results.frame(sql, run=run["run_id"])["sentence"].to_list() if is_base else []


def sources_of(results: Results) -> list[Row]:
    return results.frame(_SOURCES).to_dicts()


def synthetic_notice(run: Row, sources: list[Row]) -> str | None:
    """Data is known to be synthetic by that word in the name of the study or of a source."""
    made_up = sum("synthetic" in row["source"].lower() for row in sources)
    if 0 < made_up < len(sources):
        return f"Partly synthetic data: {made_up} of the {len(sources)} sources are so named."
    if made_up or "synthetic" in run["study_name"].lower():
        return "Synthetic data. No number here describes a real site or system."
    return None
