"""The yield and the droughts of every subject."""

import numpy as np
import polars as pl

from analytics.core.annual import lag_one_correlation, weather_years
from analytics.core.arrays import Booleans, Floats, Times
from analytics.core.calendar import Calendar
from analytics.core.coverage import WHOLE_YEAR_COVERAGE
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.panel import step_edges
from analytics.core.series import SeriesById, usual_step_minutes
from analytics.energy_yield.diagnostics import note_drift
from analytics.energy_yield.droughts import find_droughts, whole_windows
from analytics.energy_yield.exceedance import HORIZONS_YEARS, exceedance_levels
from analytics.energy_yield.outputs import hourly_outputs
from analytics.energy_yield.settings import EnergyYieldSettings
from analytics.energy_yield.tables import Subject, Tables

_MIN_YEARS = 5
_FEW_YEARS = 10
_UNBROKEN_SHARE = 0.9


def analyse_energy_yield(
    subjects: pl.DataFrame,
    capacity_factors: SeriesById,
    settings: EnergyYieldSettings,
    calendar: Calendar,
    seed: int,
    edges: Times | None = None,
) -> Findings:
    """`energy_yield`, `yield_years`, `yield_statistics`, `droughts` and `drought_summary`.

    A subject without an answer gets a note. Raises `NoAnswerError` where no asset has data.
    Nothing is drawn at random, so `seed` has no effect. Where these are only some of a study's
    assets, `edges` gives the hours of them all, so that the answers stay the same.
    """
    series = {asset_id: frame for asset_id, frame in capacity_factors.items() if frame.height}
    edges = step_edges(series.values(), 60) if edges is None else edges
    if not len(edges):
        raise NoAnswerError("no_data", "No asset has any data. Load their series.")
    run, complete = _Run(series, edges, settings, calendar), []
    findings = run.findings
    for members in subjects.partition_by("subject_id"):
        if empty := ", ".join(
            asset_id for asset_id in members["asset_id"] if asset_id not in series
        ):
            name = members["subject_id"][0]
            message = f"{name} has no yield or droughts, as there is no data for {empty}. Load it."
            findings.note(name, "no_data", message)
        else:
            complete.append(members)
    for members, output_pu in hourly_outputs(complete, series, run.edges):
        run.add_subject(members, output_pu)
    findings.tables |= run.tables.frames()
    if settings.extra_uncertainty is None and "energy_yield" in findings.tables:
        message = (
            "P75, P90 and P99 hold weather risk alone. For a lender's figures, give measurement "
            "and model uncertainty as extra_uncertainty."
        )
        findings.note(ALL, "weather_risk_only", message, "info")
    return findings


class _Run:
    """Gathers the rows and the notes, a subject at a time."""

    def __init__(
        self,
        series: SeriesById,
        edges: Times,
        settings: EnergyYieldSettings,
        calendar: Calendar,
    ) -> None:
        self.series, self.edges, self.settings = series, edges, settings
        self.findings, self.tables = Findings(), Tables(settings, edges)
        self.years = weather_years(edges[:-1], edges[1:], calendar)
        self.step_hours = {name: usual_step_minutes(frame) / 60 for name, frame in series.items()}
        self.present = self.windows = np.zeros(0, dtype=bool)
        self.covered_id = ""

    def add_subject(self, members: pl.DataFrame, output_pu: Floats) -> None:
        subject = Subject(members["subject_id"][0], float(members["capacity_mw"].sum()))
        name, present = subject.subject_id, ~np.isnan(output_pu)
        if not present.any():
            message = (
                f"{name} has no yield or droughts: there is no whole hour in which all its assets "
                "have data. Load records that overlap."
            )
            self.findings.note(name, "no_overlap", message)
            return
        self._use_record(name, present)
        self._add_yield(subject, output_pu)
        coarsest_id = max(members["asset_id"], key=self.step_hours.__getitem__)
        try:
            self._add_droughts(subject, output_pu, self._windows(coarsest_id))
        except NoAnswerError as reason:
            self.findings.note(name, reason.code, f"{name} has no droughts: {reason}")

    def _use_record(self, subject_id: str, present: Booleans) -> None:
        """Subjects mostly share their gaps, and then all that follows from them."""
        if np.array_equal(present, self.present):
            self.findings.cover_like(subject_id, self.findings, self.covered_id)
            return
        self.findings.cover(subject_id, self.edges, present)
        self.present, self.covered_id = present, subject_id
        self.windows = whole_windows(present, self.settings.drought_window_hours)

    def _add_yield(self, subject: Subject, output_pu: Floats) -> None:
        name, energies = subject.subject_id, self.years.energy_mwh(output_pu)
        years, energies = self.years.years[~np.isnan(energies)], energies[~np.isnan(energies)]
        if len(years):
            self.tables.add_years(subject, years, energies)
        if len(years) < _MIN_YEARS:
            message = (
                f"{name} has no P50 or P90: they need {_MIN_YEARS} weather years that are "
                f"{WHOLE_YEAR_COVERAGE:.0%} covered, and it has {len(years)}. Its droughts say "
                "little of rare ones. Load a longer record, or give each short asset "
                "`extend_from`, with a longer asset or weather series."
            )
            self.findings.note(name, "too_few_years", message)
            return
        correlation = lag_one_correlation(energies, years)
        self.tables.add_statistics(subject, energies, correlation)
        for horizon in HORIZONS_YEARS:
            levels = exceedance_levels(energies, horizon, correlation, self.settings)
            self.tables.add_levels(subject, horizon, levels)
            if levels[0, 0] > 0 and levels[-1, 0] == 0:
                message = (
                    f"The years of {name} vary too much for a normal curve, so levels below 0 are "
                    "stored as 0. Check whether its record has years before it was built."
                )
                self.findings.note(name, "below_zero", message)
        self._note_warnings(name, energies)
        note_drift(name, years, energies, self.findings)

    def _note_warnings(self, name: str, energies: Floats) -> None:
        if len(energies) < _FEW_YEARS:
            message = (
                f"The yield and droughts of {name} rest on {len(energies)} years. A P90 from so "
                f"few is breached in 13-15% of years, not 10%. Load {_FEW_YEARS} or more."
            )
            self.findings.note(name, "few_years", message)
        if np.ptp(energies) <= 1e-9 * energies.max():
            message = (
                f"{name} gives the same energy in every year, so its P90 shows no weather risk. "
                "Load real weather years, not a constant or one year repeated."
            )
            self.findings.note(name, "constant", message)

    def _windows(self, coarsest_id: str) -> Booleans:
        """Those without a gap that start on a stamp of the subject's coarsest asset."""
        step_hours, window_hours = self.step_hours[coarsest_id], self.settings.drought_window_hours
        windows = self.windows
        if step_hours > 1:
            if window_hours % step_hours:
                raise NoAnswerError(
                    "window_not_in_steps",
                    f"{coarsest_id} has steps of {step_hours:g} h, which do not fill a window of "
                    f"{window_hours} h. Set drought_window_hours to a multiple of the step.",
                )
            stamps = np.searchsorted(self.edges, self.series[coarsest_id]["start_utc"].to_numpy())
            windows = windows & np.isin(np.arange(len(windows)), stamps)
        if not windows.any():
            raise NoAnswerError(
                "no_whole_window",
                f"its data never runs for {window_hours} h without a gap. Load a fuller record, "
                "or shorten drought_window_hours.",
            )
        return windows

    def _add_droughts(self, subject: Subject, output_pu: Floats, windows: Booleans) -> None:
        settings, name = self.settings, subject.subject_id
        threshold_pu = settings.drought_share * float(output_pu.mean(where=self.present))
        if threshold_pu <= 0:
            raise NoAnswerError("no_output", "it never gives any output. Check its series.")
        droughts = find_droughts(output_pu, threshold_pu, settings.drought_window_hours, windows)
        self.tables.add_droughts(subject, droughts, threshold_pu, self.present)
        if (droughts.missing_mwh_per_mw[: settings.largest_droughts] < 0).any():
            message = (
                "Missing energy is below 0 where the good hours at the ends of a drought's windows "
                "outweigh the poor ones. The rank and return period of such a drought say little: "
                "read its peak deficit."
            )
            self.findings.note(name, "negative_missing_energy", message, "info")
        without_gaps = np.count_nonzero(self.present) - settings.drought_window_hours + 1
        if np.count_nonzero(self.windows) < _UNBROKEN_SHARE * without_gaps:
            message = (
                f"Gaps break over a tenth of the windows of {name}, so its droughts are fewer and "
                "shorter than in truth. Fill the gaps, or shorten drought_window_hours."
            )
            self.findings.note(name, "broken_windows", message)
