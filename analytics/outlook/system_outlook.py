"""The power system's outlook: from today's levels through each earlier year's weather."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl

from analytics.adequacy.methods.sequential.settings import SequentialSettings
from analytics.adequacy.system.power_system import PowerSystem
from analytics.adequacy.system.record import Record
from analytics.core.calendar import Calendar
from analytics.core.findings import ALL, Findings
from analytics.core.threads import each_in_threads
from analytics.outlook.coming_months import monthly_adequacy
from analytics.outlook.levels import Gauge, starting_levels
from analytics.outlook.settings import OutlookSettings
from analytics.outlook.storage import storage_tables
from analytics.outlook.system_traces import Kinds, system_traces

_MOST_CASES = 2000
"""It runs every night, and beyond this the few years of weather decide the error."""


def system_outlook(
    system: PowerSystem,
    gauges: Mapping[str, Gauge],
    as_of: date,
    settings: OutlookSettings,
    calendar: Calendar,
    *,
    sequential: SequentialSettings | None = None,
    seed: int = 0,
    kinds: Kinds | None = None,
    threads: int = 1,
) -> Findings:
    """`storage_outlook`, `risk_curves`, `storage_position` and `adequacy_outlook`.

    The system's series must end by `as_of`. Raises `NoAnswerError` without a level, or without
    enough years.
    """
    from analytics.outlook.operated import Cases, operate  # numba is slow to import

    findings, sequential = Findings(), sequential or SequentialSettings()
    plants = {
        name: scheme.plant
        for region in system.all_regions().values()
        for name, scheme in region.reservoirs.items()
    }
    levels = starting_levels(plants, gauges, as_of, calendar, findings)
    records = system_traces(system, kinds or Kinds(), as_of, settings, calendar, findings)
    levels_mwh = {name: level.mwh for name, level in levels.items()}
    passes = -(-min(sequential.trials, _MOST_CASES) // len(records))
    # A trace's draws follow its years back, which New Year does not change.
    runs = each_in_threads(
        lambda trace: operate(
            records[trace], levels_mwh, sequential, seed, as_of.year - trace.year, passes
        ),
        records,
        threads,
    ).values()
    cases = Cases(*map(np.array, zip(*(run.cases for run in runs), strict=True)))

    record = next(iter(records.values()))
    tables = {
        "adequacy_outlook": monthly_adequacy(record, cases.loss_hours, cases.unserved_mwh, findings)
    }
    if levels:
        drawdown_mwh = np.array([run.drawdown_mwh for run in runs])
        tables |= storage_tables(
            record, levels, cases.storage_mwh, cases.has_run_dry, drawdown_mwh, findings
        )
        _note_assumptions(record, findings)
    for name, frame in tables.items():
        findings.tables[name] = frame.with_columns(as_of=pl.lit(as_of))
    return findings


def _note_assumptions(record: Record, findings: Findings) -> None:
    waters = record.reservoirs.values()
    if any((held.rule_curve < 1).any() for held in waters):
        findings.note(
            ALL,
            "curves_save_water",
            "The risk curves assume that all thermal plant runs before any water is used. The "
            "storage and the chance of running dry follow the rule_curve, so they can be worse.",
            "info",
        )
    elif record.fleets:
        findings.note(
            ALL,
            "water_is_conserved",
            "The lakes' outlook assumes that all thermal plant runs before any stored water is "
            "used. If water is sold sooner, give the level that is kept as rule_curve.",
            "info",
        )
    if any(held.plant.pump_mw for held in waters):
        findings.note(
            ALL,
            "curves_omit_pumps",
            "The risk curves leave out the pumps, so they ask for more water than is needed.",
            "info",
        )
