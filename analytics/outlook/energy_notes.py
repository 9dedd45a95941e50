"""What a reader of the energy outlook must be told: gaps, idle plants and short records."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.names import listed
from analytics.core.series import mean_value, within
from analytics.core.subjects import HYDRO
from analytics.outlook.budgets import period_name
from analytics.outlook.outputs import TRACE_COVERAGE, MonthlyEnergy, Output
from analytics.outlook.spread import FEWEST_TRACES
from analytics.outlook.stand_ins import STOOD_IN, StandIn

Row = dict[str, Any]

_FEW_YEARS = 8
_MUCH_ESTIMATED_HOURS = 72
_IDLE_DAYS, _IDLE_PU, _WORKING_PU = 14, 0.001, 0.03
_DAY = np.timedelta64(1, "D")
_IF_CLOSED = "If it has closed, set valid_to."


def note_record(
    name: str,
    output: Output,
    energy: MonthlyEnergy,
    as_of: date,
    calendar: Calendar,
    findings: Findings,
) -> None:
    """The gaps in one asset's or river's year so far, and whether the asset has stopped."""
    if hours := energy.estimated_hours.sum():
        own = output.record if output.observed is None else output.observed
        ending = ""
        if own.height and (end := own["end_utc"].to_numpy()[-1]) < calendar.midnight(as_of):
            ending = f" Its data ends on {calendar.local_date(end - 1)}: load the rest."
        if name != HYDRO and _starts_late(own, output, date(as_of.year, 1, 1), calendar):
            ending += " If it was not yet built, give it metered_capacity_mw from its first day."
        findings.note(
            name,
            "gap_estimated",
            f"{name} has no data for {hours:,.6g} h of {as_of.year} before {as_of}, so that part "
            f"of its energy so far is an estimate.{ending}",
            "warning" if hours >= _MUCH_ESTIMATED_HOURS else "info",
        )
    if name != HYDRO and energy.unknown_hours.any() and _is_idle(output):
        findings.note(
            name,
            "idle",
            f"{name} gave nothing in the last {_IDLE_DAYS} days of its data, but the outlook takes "
            f"it to run as usual from {as_of}. {_IF_CLOSED}",
        )


def _starts_late(own: pl.DataFrame, output: Output, january: date, calendar: Calendar) -> bool:
    """Whether the plant is taken to stand this year before its data begins."""
    due = max(january, min(output.in_service))
    return own.is_empty() or calendar.local_date(own["start_utc"].to_numpy()[0]) > due


def _is_idle(output: Output) -> bool:
    """A polar night or a dry season is no stop, as it also came a year before."""
    record = output.record if output.meter is None or output.meter.is_empty() else output.meter
    if record.is_empty():
        return False
    end = record["end_utc"].to_numpy()[-1]
    now, before = (
        within(record, last - _IDLE_DAYS * _DAY, last) for last in (end, end - 365 * _DAY)
    )
    if now.is_empty() or before.is_empty():
        return False
    return mean_value(now) < _IDLE_PU and mean_value(before) > _WORKING_PU


def note_subject(
    subject_id: str, rows: list[Row], members: Mapping[str, MonthlyEnergy], findings: Findings
) -> None:
    """Why some of a subject's periods have no answer, and what the others rest on."""
    gappy = [name for name, energy in members.items() if energy.estimated_hours.any()]
    if gappy and subject_id not in members:
        message = f"The energy so far of {subject_id} holds estimates for gaps in {listed(gappy)}."
        findings.note(subject_id, "gap_estimated", message, "info")
    if lacking := [row for row in rows if row["years_used"] < FEWEST_TRACES]:
        names = [period_name(row["span"], row["period_start"]) for row in lacking]
        which = "" if len(lacking) == len(rows) else f" for {listed(names)}"
        shortest = min(members, key=lambda name: _replayed_share(members[name]))
        cure = "" if shortest == HYDRO else ", or give it `extend_from`"
        findings.note(
            subject_id,
            "too_few_years",
            f"{subject_id} has no energy outlook{which}: that needs {FEWEST_TRACES} earlier years "
            f"that are {TRACE_COVERAGE:.0%} covered on the same dates, and it has "
            f"{lacking[0]['years_used']}. Load a longer record of "
            f"{shortest}{cure}.",
        )
    elif (years := min(row["years_used"] for row in rows)) < _FEW_YEARS:
        message = (
            f"The energy outlook of {subject_id} rests on as few as {years} earlier years, and its "
            "spread is widened for that. A longer record would narrow it."
        )
        findings.note(subject_id, "few_years", message, "info")


def note_stand_ins(
    subject_id: str, members: list[str], stood_in: Mapping[str, StandIn], findings: Findings
) -> None:
    if not (names := [name for name in members if name in stood_in]):
        return
    message = f"The missing earlier years of {listed(names)} are stood in for: see their notes."
    if len(names) == 1:
        message = f"The missing earlier years of {names[0]} are {stood_in[names[0]].source}."
    findings.note(subject_id, STOOD_IN, message, "warning" if subject_id in names else "info")


def note_shapes_alone(subject_id: str, findings: Findings) -> None:
    message = (
        f"{subject_id} has no energy outlook: its output is a shape under system.repeat, with "
        f"under {FEWEST_TRACES} earlier years of its own to give a spread."
    )
    findings.note(subject_id, "only_a_shape", message, "info")


def _replayed_share(energy: MonthlyEnergy) -> float:
    needed_hours = energy.unknown_hours.sum()
    return float(energy.trace_hours.sum() / needed_hours) if needed_hours else np.inf


def note_unused_budget(subject_id: str, rows: list[Row], findings: Findings) -> None:
    if all(np.isnan(row["budget_mwh"]) for row in rows if row["subject_id"] == subject_id):
        findings.note(
            subject_id,
            "budget_unused",
            f"The budget of {subject_id} is not judged, as the outlook has no row for any of its "
            "periods. Check their dates, `months`, and that the subject has capacity and data.",
        )
