"""A season's risk, summed over only the steps that carry any."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeGuard

import numpy as np

from analytics.adequacy.methods.exact.case import ThermalLoad
from analytics.adequacy.methods.exact.fleet_outages import FleetOutages
from analytics.adequacy.methods.exact.outages import OutageTable
from analytics.adequacy.methods.exact.runs import Runs, Span, paired_span, shifting_span
from analytics.adequacy.settings import Standard
from analytics.adequacy.system.seasons import Season, build_seasons
from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Floats, Integers

EXACT, ROUGH = 1e-13, 1e-8
"""Chances of loss below which a step is left out of the sum.

The steps left out add up to at most about 1e-9 of the standard under EXACT, and 1e-4 under ROUGH.
"""


class Exposure(NamedTuple):
    """A supply, and the load up to which it carries no risk worth counting."""

    supply: FleetOutages | OutageTable
    safe_mw: float


def exposure(
    supply: FleetOutages | OutageTable, standard: Standard, negligible: float = EXACT
) -> Exposure:
    def safe_mw(table: OutageTable) -> float:
        tail = np.cumsum(table.probabilities[::-1])
        states = int((tail > negligible * min(standard.value, 1)).sum())
        return table.capacity_mw - (table.first_state + states) * table.step_mw

    tables = supply.tables if isinstance(supply, FleetOutages) else [supply]
    return Exposure(tables[0] if len(tables) == 1 else supply, min(map(safe_mw, tables)))


class SeasonRisk:
    """One season, with its share of the standard."""

    def __init__(self, season: Season, timeline: Timeline) -> None:
        self.standard, self.timeline, self._counted = season.standard, timeline, season.counted
        changes = np.flatnonzero(np.diff(season.counted)) + 1
        edges = np.union1d(changes, timeline.horizon_edges("year"))
        self.stretches = np.column_stack([edges[:-1], edges[1:]])[season.counted[edges[:-1]]]
        """The first step and the stop of each unbroken part of the season within a year."""
        self._year_of_stretch = timeline.year_of_step[self.stretches[:, 0]]

    def yearly_risk(self, runs: Runs, exposed: Exposure, added_mw: float = 0.0) -> Floats:
        """The standard's index in each weather year, with flat load added after the dispatch."""
        shifts_mw = (runs.shift_mw + added_mw,) * 2
        if _takes_one_pass(exposed.supply, self.standard) and len(runs.levels) == 1:
            steps = RiskySteps(
                self, exposed.supply, shifting_span(runs, shifts_mw), exposed.safe_mw
            )
        else:
            steps = self._shifting(runs, shifts_mw, exposed)
        return steps.yearly_risk(0.0)

    def between(
        self, low: Runs, high: Runs, exposed: Exposure, only_shift_mw: float | None = None
    ) -> "RiskySteps | None":
        """Given `only_shift_mw`, None unless the two differ by just that wherever there is risk."""
        if low.levels is high.levels:
            return self._shifting(low, (low.shift_mw, high.shift_mw), exposed)
        step_hours = self.timeline.step_hours
        span = paired_span(low, high, self.stretches, exposed.safe_mw, step_hours, only_shift_mw)
        return RiskySteps(self, exposed.supply, span) if span else None

    def _shifting(
        self, runs: Runs, shifts_mw: tuple[float, float], exposed: Exposure
    ) -> "RiskySteps":
        kept = runs.peak_mw > exposed.safe_mw - max(shifts_mw)
        kept &= self._counted.take(runs.edges[:-1])
        return RiskySteps(self, exposed.supply, shifting_span(runs, shifts_mw, kept))

    def by_year(self, of_stretches: Floats) -> Floats:
        return _by_year(of_stretches, self._year_of_stretch, self.timeline)


class RiskySteps:
    """The runs of a season that carry risk."""

    def __init__(
        self,
        season: SeasonRisk,
        supply: FleetOutages | OutageTable,
        span: Span,
        safe_mw: float = 0.0,
    ) -> None:
        self._season, self._span, self._safe_mw = season, span, safe_mw
        self._metric = season.standard.metric
        self._stretches = span.steps.searchsorted(season.stretches)
        if isinstance(supply, FleetOutages):
            supply = replace(supply, regime_of_step=supply.regime_of_step[span.steps])
        self._supply = supply

    def yearly_risk(self, part: float) -> Floats:
        """The standard's index in each weather year, with that part of each rise added."""
        if _takes_one_pass(self._supply, self._season.standard):
            return self._season.by_year(self._summed(self._supply, part))
        span, timeline = self._span, self._season.timeline
        levels = []
        for chance, load_mw, rise_mw in span.levels:
            added_mw = span.shift_mw(part) + (0.0 if rise_mw is None else part * rise_mw)
            levels.append((chance, load_mw + added_mw))
        risk = ThermalLoad(timeline, levels).step_risk(self._supply, self._metric)
        if self._metric == "loss_days_per_year":
            firsts, years = self._days
            return _by_year(np.maximum.reduceat(risk, firsts), years, timeline)
        return _by_year(risk * span.hours, timeline.year_of_step.take(span.steps), timeline)

    @cached_property
    def _days(self) -> tuple[Integers, Integers]:
        """The first run of each day that has any, and that day's year."""
        timeline, steps = self._season.timeline, self._span.steps
        days = timeline.day_of_step.take(steps)
        firsts = np.flatnonzero(np.append(True, days[1:] != days[:-1])[: len(days)])
        return firsts, timeline.year_of_step.take(steps.take(firsts))

    def _summed(self, table: OutageTable, part: float) -> Floats:
        span, sums = self._span, np.zeros(len(self._stretches))
        for chance, load_mw, rise_mw in span.levels:
            sums += chance * table.summed_risk(
                load_mw,
                rise_mw,
                part,
                span.hours,
                self._stretches,
                shift_mw=span.shift_mw(part),
                safe_mw=self._safe_mw,
                is_energy=self._metric == "unserved_mwh_per_year",
            )
        return sums


def _takes_one_pass(
    supply: FleetOutages | OutageTable, standard: Standard
) -> TypeGuard[OutageTable]:
    """Whether `summed_risk` gives the index. It is too quick to be worth picking runs for."""
    return isinstance(supply, OutageTable) and standard.metric != "loss_days_per_year"


def _by_year(risk: Floats, years: Integers, timeline: Timeline) -> Floats:
    return np.bincount(years, risk, len(timeline.years)).astype(float)


def season_risks(
    months_by_name: dict[str, list[int]], timeline: Timeline, standard: Standard
) -> dict[str, SeasonRisk]:
    seasons = build_seasons(months_by_name, timeline, standard)
    return {name: SeasonRisk(season, timeline) for name, season in seasons.items()}
