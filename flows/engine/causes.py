"""Tracing the notes of several analyses back to an asset whose record is at fault.

An analysis sees only an empty, short or odd series, so its own advice may be beside the point.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from analytics.core.arrays import HOURS_PER_YEAR
from analytics.core.findings import ALL, Findings
from analytics.core.subjects import AS_BUILT
from analytics.outlook.stand_ins import STOOD_IN
from flows.messages.wording import some_of
from warehouse.store.session import Row
from warehouse.tables.notes import CAUSE, CROSSED_LIMITS, UNCHECKED_LIMIT

_SHORT_YEARS = 2
"""Too few for ramps, hedges and yield alike."""
_YOUNG_YEARS, _YOUNG_SHARE = 5, 0.8
"""Too few for yield, beside an asset that has many more."""
_OF_SHORT_RECORDS = (
    "assets_left_out",
    "left_out",
    "member_not_simulated",
    "missing_season",
    "no_model",
    "no_whole_year",
    "not_ranked",
    "short_record",
    "thin_record",
    "too_few_months",
    "too_few_periods",
    "too_few_years",
    "too_short",
    "years_left_out",
)
"""The codes of the notes that a short record brings."""
_OF_MOVING_CEILINGS = (
    "below_zero",
    "differs_from_history",
    "often_exceeded",
    "p90_too_high",
    "trend",
)
"""Those that a change of capacity brings."""
_ABSENCES = {
    "refused": "the data of {} was refused. Mend that first, as the failure of power says.",
    "unloaded": "the data of {} has never loaded. Mend that first, as its source's failure says.",
    "empty": "none of the data of {} counts. Mend that first, as the warning of power says.",
}

_STAND_ALONE = ("flagged_dropped", STOOD_IN, UNCHECKED_LIMIT, *CROSSED_LIMITS)
"""The notes that keep their own words, whatever an asset lacks."""


@dataclass(frozen=True)
class Cause:
    asset_ids: list[str]
    sentence: str
    is_absence: bool
    """Whether those assets have no data at all."""
    codes: tuple[str, ...] = _OF_SHORT_RECORDS


def causes_among(
    asset_ids: Iterable[str], records: Mapping[str, Row], power_notes: Iterable[Row]
) -> list[Cause]:
    """From the rows of `inputs.asset_records` by asset, and the notes of the power step."""
    kinds = {
        row["subject_id"]: "refused" if row["severity"] == "error" else "empty"
        for row in power_notes
        if row["severity"] == "error" or row["code"] == "no_record"
    }
    absent, years = defaultdict(list), {}
    for asset_id in asset_ids:
        if asset_id in records:
            years[asset_id] = records[asset_id]["hours"] / HOURS_PER_YEAR
        else:
            absent[kinds.get(asset_id, "unloaded")].append(asset_id)
    causes = [
        Cause(names, _ABSENCES[kind].format(some_of(names)), True) for kind, names in absent.items()
    ]
    enough = max(_SHORT_YEARS, min(_YOUNG_YEARS, _YOUNG_SHARE * max(years.values(), default=0)))
    if short := [asset_id for asset_id, length in years.items() if length < enough]:
        lengths = some_of([f"{asset_id} ({years[asset_id]:.1f} years)" for asset_id in short])
        sentence = (
            f"the record of {lengths} is short. Load more of it, or extend it from a longer asset "
            "or weather series with `extend_from: NAME`."
        )
        causes.append(Cause(short, sentence, False))
    if moving := [name for name in years if records[name]["lowest_ceiling_share"] is not None]:
        sentence = (
            f"the capacity of {some_of(moving)} seems to have changed. Give metered_capacity_mw "
            "first, as the warning of power says."
        )
        causes.append(Cause(moving, sentence, False, _OF_MOVING_CEILINGS))
    return causes


def traced_notes(
    findings: Findings, causes: list[Cause], subjects: pl.DataFrame, asset_ids: Iterable[str]
) -> pl.DataFrame:
    """The notes of a step that reads `asset_ids`. Each that follows from a cause ends with it."""
    if not causes:
        return findings.notes
    rows, is_empty = findings.notes.to_dicts(), not any(map(len, findings.tables.values()))
    lacking = [cause for cause in causes if cause.codes == _OF_SHORT_RECORDS]
    is_all = set(asset_ids) <= {asset_id for cause in lacking for asset_id in cause.asset_ids}
    untraced = [row for row in rows if row["code"] not in _STAND_ALONE]
    for cause in causes:
        holders = set(subjects.filter(pl.col("asset_id").is_in(cause.asset_ids))["subject_id"])
        holders |= {"net_load"} if AS_BUILT in holders else set()
        holders |= {ALL} if is_all and is_empty and cause.is_absence else set()
        for row in [row for row in untraced if _follows(row, cause, holders, is_all)]:
            untraced.remove(row)
            if cause.is_absence and row["code"] != "assets_left_out":
                subject = "It" if row["subject_id"] == ALL else row["subject_id"]
                row["message"] = f"{subject} has no result here."
            row["message"] += CAUSE + cause.sentence
    return pl.DataFrame(rows, schema=findings.notes.schema)


def _follows(note: Row, cause: Cause, holders: set[str], is_all: bool) -> bool:
    """`is_all` says that every asset has no data, or too little."""
    if note["code"] in ("no_candidates", "under_a_year"):
        return is_all
    is_of_records = note["code"] in cause.codes
    if note["subject_id"] in holders:
        return cause.is_absence or is_of_records
    names = "|".join(map(re.escape, cause.asset_ids))
    is_named = re.search(rf"(?<![\w-])({names})(?![\w-])", note["message"]) is not None
    return is_named and (is_of_records or (cause.is_absence and note["code"] == "no_data"))
