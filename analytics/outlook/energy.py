"""Where each month, quarter and year will land: the energy so far, plus each trace's rest."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.core.arrays import Booleans, Floats
from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import Findings
from analytics.core.names import listed
from analytics.core.series import span
from analytics.core.subjects import HYDRO
from analytics.outlook.budgets import MONTHS_IN, budget_of
from analytics.outlook.energy_notes import (
    Row,
    note_record,
    note_shapes_alone,
    note_stand_ins,
    note_subject,
    note_unused_budget,
)
from analytics.outlook.outputs import TRACE_COVERAGE, MonthlyEnergy, Output, monthly_energy
from analytics.outlook.settings import OutlookSettings
from analytics.outlook.spread import FEWEST_TRACES, chance_below, quantile
from analytics.outlook.stand_ins import StandIn, stand_ins
from analytics.outlook.traces import earlier_years, horizon_end

_LEVELS = {"p10_energy_mwh": 0.9, "p50_energy_mwh": 0.5, "p90_energy_mwh": 0.1}


@dataclass(frozen=True)
class _Horizon:
    """The months of the outlook, and all of each quarter and year that they touch."""

    as_of: date
    first_days: list[date]
    """Of each month of those years, and of the one after."""
    periods: list[tuple[str, date]]
    months: Booleans
    """Months × periods: whether the month is part of the period."""

    @classmethod
    def of(cls, as_of: date, months: int) -> "_Horizon":
        january, end = date(as_of.year, 1, 1), horizon_end(as_of, months)
        count = 12 * ((end - timedelta(days=1)).year - as_of.year + 1)
        days = [add_months(january, month) for month in range(count + 1)]
        periods, columns = [], []
        for name, length in MONTHS_IN.items():
            for first in range(0, count, length):
                if days[first] < end and days[first + length] > as_of:
                    periods.append((name, days[first]))
                    columns.append([first <= month < first + length for month in range(count)])
        return cls(as_of, days, periods, np.array(columns).T)

    def totals(self, monthly: Floats) -> Floats:
        """By period. A month that is NaN or infinite spoils only the periods that hold it."""
        return np.asarray(np.where(self.months, monthly[..., None], 0).sum(axis=-2))


def analyse_energy_outlook(
    subjects: pl.DataFrame,
    outputs: Mapping[str, Output],
    as_of: date,
    settings: OutlookSettings,
    calendar: Calendar,
    findings: Findings,
) -> None:
    """Add `energy_outlook` to the findings. `outputs` has each asset's, and `hydro` for inflow."""
    members: dict[str, dict[str, float]] = {}
    for subject_id, asset_id, mw in subjects.select("subject_id", "asset_id", "capacity_mw").rows():
        if mw > 0:
            members.setdefault(subject_id, {})[asset_id] = mw
    if HYDRO in outputs:
        members[HYDRO] = {HYDRO: 1.0}
    used = {name: outputs[name] for weights in members.values() for name in weights}
    horizon = _Horizon.of(as_of, settings.months)
    energies, stood_in = _energies(used, horizon, calendar)
    shapes = {name for name, stand_in in stood_in.items() if stand_in.is_shape}
    for name, energy in energies.items():
        if name not in shapes:
            findings.cover_series(name, used[name].record)
            note_record(name, used[name], energy, as_of, calendar, findings)
    stored: list[Row] = []
    for subject_id, weights in members.items():
        if shapes.issuperset(weights):
            note_shapes_alone(subject_id, findings)
            continue
        if absent := [name for name in weights if name not in energies]:
            message = f"{subject_id} has no outlook: {listed(absent)} has no data before {as_of}."
            findings.note(subject_id, "no_record", message)
            continue
        budget_mwh = settings.budget_mwh.get(subject_id, {})
        rows = _rows(subject_id, _weighted_sum(weights, energies), horizon, budget_mwh)
        note_subject(subject_id, rows, {name: energies[name] for name in weights}, findings)
        note_stand_ins(subject_id, list(weights), stood_in, findings)
        stored += [row for row in rows if row["years_used"] >= FEWEST_TRACES]
    if stored:
        findings.tables["energy_outlook"] = pl.DataFrame(stored).fill_nan(None)
    for subject_id in settings.budget_mwh:
        note_unused_budget(subject_id, stored, findings)


def _energies(
    outputs: Mapping[str, Output], horizon: _Horizon, calendar: Calendar
) -> tuple[dict[str, MonthlyEnergy], dict[str, StandIn]]:
    """All replay the same years, so that a portfolio's members are calm together."""
    if (bounds := span(output.record for output in outputs.values())) is None:
        return {}, {}
    # A year that starts before the record may still cover the later periods.
    years = horizon.first_days[-1].year - horizon.as_of.year
    traces = earlier_years(horizon.as_of, date(calendar.local_date(bounds[0]).year - years, 1, 1))
    edges = np.array([calendar.midnight(day) for day in horizon.first_days])

    def energy_of(output: Output) -> MonthlyEnergy:
        return monthly_energy(output, edges, traces, horizon.as_of, calendar)

    energies = {name: energy_of(one) for name, one in outputs.items() if one.record.height}
    peers = {name: outputs[name] for name, one in energies.items() if _has_years(one, horizon)}
    stood_in = {}
    for name in (name for name in outputs if name not in peers):
        if _lacks_its_data(outputs[name], horizon.as_of):
            continue
        for stand_in in stand_ins(outputs[name], peers, bounds, calendar):
            if stand_in.output.record.is_empty():
                continue
            if _has_years(energy := energy_of(stand_in.output), horizon):
                energies[name], stood_in[name] = energy, stand_in
                break
    return energies, stood_in


def _lacks_its_data(output: Output, as_of: date) -> bool:
    """A plant that runs but has no data at all is a fault to mend, not a new farm."""
    return output.record.is_empty() and output.shape is None and min(output.in_service) < as_of


def _trace_totals(energy: MonthlyEnergy, horizon: _Horizon) -> Floats:
    """Periods × traces, for the unknown time. NaN where a trace covers too little of it."""
    needed_hours = TRACE_COVERAGE * horizon.totals(energy.unknown_hours)
    is_covered = horizon.totals(energy.trace_hours) >= needed_hours
    return np.where(is_covered, horizon.totals(energy.traces), np.nan).T


def _has_years(energy: MonthlyEnergy, horizon: _Horizon) -> bool:
    return bool(np.isfinite(_trace_totals(energy, horizon)).sum(axis=1).min() >= FEWEST_TRACES)


def _weighted_sum(
    weights: Mapping[str, float], energies: Mapping[str, MonthlyEnergy]
) -> MonthlyEnergy:
    return MonthlyEnergy(
        *(
            np.asarray(sum(mw * getattr(energies[name], part.name) for name, mw in weights.items()))
            for part in fields(MonthlyEnergy)
        )
    )


def _rows(
    subject_id: str, energy: MonthlyEnergy, horizon: _Horizon, budget_mwh: Mapping[str, float]
) -> list[Row]:
    """Each period's spread comes from its own totals, since quantiles do not add up."""
    known, most = horizon.totals(energy.known), horizon.totals(energy.most)
    totals = _trace_totals(energy, horizon)
    budgets = np.array([budget_of(budget_mwh, *period) for period in horizon.periods], float)
    columns = {
        "actual_mwh": horizon.totals(energy.actual),
        "estimated_mwh": horizon.totals(energy.estimated),
        **{
            name: known + np.minimum(quantile(totals, probability), most)
            for name, probability in _LEVELS.items()
        },
        "budget_mwh": budgets,
        "chance_below_budget": np.where(
            budgets - known > most, 1, chance_below(totals, budgets - known)
        ),
        "years_used": np.isfinite(totals).sum(axis=1),
    }
    return [
        {"subject_id": subject_id, "span": name, "period_start": start, "as_of": horizon.as_of}
        | {column: values[position].item() for column, values in columns.items()}
        for position, (name, start) in enumerate(horizon.periods)
    ]
