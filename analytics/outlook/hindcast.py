"""The outlook, made again on the first of each past month from the data before that day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from analytics.core.arrays import HOUR, Floats
from analytics.core.calendar import Calendar, Periods
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.panel import align
from analytics.core.series import SeriesById, span
from analytics.core.subjects import HYDRO, combine, share_matrix, subject_totals
from analytics.outlook.hindcast_scores import Scores, overconfidence, score, summarise
from analytics.outlook.persistence import MIN_COVERAGE, is_monthly, remembering_traces
from analytics.outlook.running_total import RunningTotal
from analytics.outlook.settings import OutlookSettings
from analytics.outlook.spread import FEWEST_TRACES
from analytics.outlook.traces import earlier_years, known_before

LONGEST_LEAD_MONTHS = 12
OVERCONFIDENT = "overconfident"
_TOO_FEW = f"a month is tested once {FEWEST_TRACES} earlier years hold it. Load a longer record."


@dataclass(frozen=True)
class Group:
    """Subjects that are weighted sums of the same records."""

    subject_ids: list[str]
    weights: Floats
    """Subjects × records."""
    records: SeriesById
    rivers: Sequence[str] = ()
    """The records whose traces remember the present flow."""
    most: float = np.inf
    """The records' upper bound."""


def analyse_hindcast(
    assets: pl.DataFrame,
    subjects: pl.DataFrame,
    capacity_factors: SeriesById,
    inflow: pl.DataFrame | None,
    as_of: date,
    settings: OutlookSettings,
    calendar: Calendar,
) -> Findings:
    """`outlook_hindcast`, from the whole months before `as_of`."""
    groups = []
    on_rivers = assets.filter(~pl.col("technology").is_in(["wind", "solar"]))["asset_id"]
    rivers = [HYDRO, *on_rivers] if settings.persistence else []
    if inflow is not None:
        groups.append(Group([HYDRO], np.ones((1, 1)), {HYDRO: inflow}, rivers))
    if capacity_factors:
        subject_ids = subject_totals(subjects)["subject_id"].to_list()
        shares = share_matrix(subjects, [*capacity_factors])
        groups.append(Group(subject_ids, shares, capacity_factors, rivers, most=1))
    findings, leads = Findings(), min(settings.months, LONGEST_LEAD_MONTHS)
    tables = [
        summarise(group.subject_ids, scores)
        for group in groups
        if (scores := list(walk_forward(group, as_of, leads, calendar)))
    ]
    if not any(table.height for table in tables):
        raise NoAnswerError("too_few_years", f"The outlook is untested on this study: {_TOO_FEW}")
    table = findings.tables["outlook_hindcast"] = pl.concat(tables)
    tested = set(table["subject_id"])
    for subject_id in (name for group in groups for name in group.subject_ids):
        if subject_id not in tested:
            message = f"The outlook of {subject_id} is untested: {_TOO_FEW}"
            findings.note(subject_id, "too_few_years", message, "info")
    for subject_id, message in overconfidence(table).items():
        findings.note(subject_id, OVERCONFIDENT, message)
    return findings


def walk_forward(group: Group, as_of: date, leads: int, calendar: Calendar) -> Iterator[Scores]:
    """The scores of the outlook of each first of a month that has enough earlier years."""
    records = known_before(group.records, as_of, calendar)
    bounds = span(records.values())
    if bounds is None:
        return
    months = calendar.periods("month", *bounds)
    whole_months = int(np.searchsorted(months.edges, bounds[1], side="right")) - 1
    means = align(records, months.edges[: whole_months + 1], min_coverage=MIN_COVERAGE).values
    hours = np.diff(months.edges) / HOUR
    rivers = {
        row: (records[name], RunningTotal.of(records[name]))
        for row, name in enumerate(records)
        if name in group.rivers and records[name].height
    }
    for start in range(12 * FEWEST_TRACES, whole_months):
        ahead = np.arange(start, min(start + leads, whole_months))
        years_back = np.arange(start // 12, 0, -1)
        plain = means[:, ahead - 12 * years_back[:, None]]
        traces = np.minimum(_remembering(plain, rivers, months, start), group.most)
        yield score(
            months.first_days[start],
            *(_totals(group, values * hours[ahead]) for values in (means[:, ahead], traces, plain)),
        )


def _remembering(
    plain: Floats,
    rivers: Mapping[int, tuple[pl.DataFrame, RunningTotal]],
    months: Periods,
    start: int,
) -> Floats:
    """Records × traces × months, with the rivers' rows as `inflow_traces` gave them that day."""
    if not rivers:
        return plain
    traces = earlier_years(months.first_days[start], months.first_days[0])
    edges = months.edges[start : start + plain.shape[-1] + 1]
    adjusted = plain.copy()
    for row, (series, record) in rivers.items():
        known = series.head(int(np.searchsorted(series["end_utc"].to_numpy(), edges[0], "right")))
        if known.height:
            adjusted[row] = remembering_traces(
                record.before(edges[0]), edges, traces, is_monthly(known)
            )
    return adjusted


def _totals(group: Group, energy: Floats) -> Floats:
    """From records × … × months, each subject's total up to each lead."""
    combined = combine(group.weights, energy.reshape(len(energy), -1))
    return combined.reshape(-1, *energy.shape[1:]).cumsum(axis=-1)
