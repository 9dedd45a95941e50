"""How far a mix stands above the standard, in each measure and season, and in each resample."""

from collections.abc import Collection
from functools import cache, lru_cache, partial

from analytics.adequacy.methods.exact.case import Case
from analytics.adequacy.methods.exact.fleet_outages import FleetOutages
from analytics.adequacy.methods.exact.load_curve import LoadCurve, RiskCurve
from analytics.adequacy.methods.exact.margins import (
    STRIDE,
    GenericFleet,
    fewest_units,
    margin_decimals,
    most_added_load,
)
from analytics.adequacy.methods.exact.outages import generic_table
from analytics.adequacy.methods.exact.runs import Runs, run_breaks
from analytics.adequacy.methods.exact.seasons import (
    ROUGH,
    Exposure,
    SeasonRisk,
    exposure,
    season_risks,
)
from analytics.adequacy.methods.model import DISPLACED, ELCC, Aspect, Capability
from analytics.adequacy.methods.resampling import crossings, year_weights
from analytics.adequacy.settings import WHOLE_YEAR, CapacityCreditSettings
from analytics.adequacy.system.record import Record
from analytics.core.arrays import Floats

_TICKS = 1_000_000
"""Resampled margins are bracketed on this many parts of the peak demand."""
_NEAR, _BLEND = 0.0125, 0.0126
"""As shares of peak demand: the first bracket around a guess, and the widest interpolated one."""
_GUESSES = 4


class CapabilityFinder:
    """Holds what all mixes of one record share: seasons, resamples and outage tables."""

    def __init__(
        self,
        record: Record,
        fleet: FleetOutages | None,
        settings: CapacityCreditSettings,
        seed: int,
    ) -> None:
        self._settings, timeline = settings, record.timeline
        self._peak_mw = record.peak_demand_mw
        self._seasons = season_risks(settings.seasons, timeline, settings.standard)
        self._breaks = run_breaks(timeline, fleet)
        self._fleet = exposure(fleet, settings.standard) if fleet else None
        self._rough = exposure(fleet, settings.standard, ROUGH) if fleet else None
        self._generic = lru_cache(maxsize=4096)(self._generic_units)
        self._weights = None
        if settings.resamples and len(timeline.years) > 1:
            self._weights = year_weights(len(timeline.years), settings.resamples, seed)

    @property
    def aspects(self) -> list[Aspect]:
        """All that the system supports. The first is the one to quote."""
        measures = [ELCC, DISPLACED] if self._fleet else [DISPLACED]
        return [Aspect(measure, season) for measure in measures for season in self._seasons]

    def capabilities(self, case: Case, aspects: Collection[Aspect]) -> dict[Aspect, Capability]:
        loads = LoadCurve(case, self._breaks)
        load = loads.at(0.0)
        found = {}
        for aspect in aspects:
            season = self._seasons[aspect.season]
            if self._fleet and aspect.measure == ELCC:
                margin_mw = self._margin_mw(loads, load, self._fleet, season)
                found[aspect] = Capability(margin_mw, self._resampled_mw(loads, margin_mw, season))
            else:
                found[aspect] = self._generic_fleet(load, season)
        return found

    def required_fleet(self, case: Case) -> GenericFleet:
        """The generic units with which the case meets the standard."""
        load, year = LoadCurve(case, self._breaks).at(0.0), self._seasons[WHOLE_YEAR]
        unit = self._settings.generic_unit

        def risk_with(count: int) -> float:
            return float(year.yearly_risk(load, Exposure(generic_table(unit, count), 0.0)).mean())

        return fewest_units(risk_with, load.highest_mw, unit, year.standard)

    def _margin_mw(
        self, loads: LoadCurve, load: Runs, fleet: Exposure, season: SeasonRisk
    ) -> float:
        """Guessed from a shifted load and then from interpolated ones, and proved by dispatch."""
        standard, peak_mw, risk = season.standard, self._peak_mw, RiskCurve(loads, season, fleet)
        decimals, near_mw = margin_decimals(peak_mw), _NEAR * peak_mw
        shifted = partial(season.yearly_risk, load, self._rough or fleet)
        coarse = most_added_load(shifted, standard, 0.0, STRIDE * peak_mw, decimals - 4)
        start_mw = coarse.firm_mw - near_mw / 2
        blended, half_digit_mw = partial(risk.at, blend_mw=_BLEND * peak_mw), 10.0**-decimals / 2
        for _ in range(_GUESSES):
            guess_mw = most_added_load(blended, standard, start_mw, near_mw, decimals).firm_mw
            below, above = (risk.at(guess_mw + side * half_digit_mw).mean() for side in (-1, 1))
            if standard.is_met_by(below) and not standard.is_met_by(above):
                return guess_mw
        return most_added_load(risk.at, standard, start_mw, near_mw, decimals).firm_mw

    def _resampled_mw(
        self, loads: LoadCurve, margin_mw: float, season: SeasonRisk
    ) -> Floats | None:
        if self._weights is None or self._rough is None:
            return None
        risk = RiskCurve(loads, season, self._rough)
        tick_mw, blend_mw = self._peak_mw / _TICKS, _BLEND * self._peak_mw
        ticks = crossings(
            lambda tick: risk.at(margin_mw + tick * tick_mw, blend_mw),
            season.standard.value,
            self._weights,
            start=0,
            stride=round(_NEAR * _TICKS),
        )
        return margin_mw + ticks * tick_mw

    def _generic_fleet(self, load: Runs, season: SeasonRisk) -> Capability:
        @cache
        def yearly_risk(count: int) -> Floats:
            return season.yearly_risk(load, self._generic(count))

        unit, standard = self._settings.generic_unit, season.standard
        fleet = fewest_units(
            lambda count: yearly_risk(count).mean(), load.highest_mw, unit, standard
        )
        resampled_mw = None
        if self._weights is not None:
            count = round(fleet.whole_units_mw / unit.capacity_mw)
            stride = max(round(STRIDE * count), 1)
            resampled_mw = unit.capacity_mw * crossings(
                lambda less: yearly_risk(-less), standard.value, self._weights, -count, stride, 0
            )
        return Capability(-fleet.interpolated_mw, resampled_mw, fleet.whole_units_mw)

    def _generic_units(self, count: int) -> Exposure:
        settings = self._settings
        return exposure(generic_table(settings.generic_unit, count), settings.standard)
