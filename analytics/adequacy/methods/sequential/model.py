"""The sequential method as an `AdequacyModel`."""

from collections.abc import Collection, Mapping

import numpy as np
import polars as pl
import scipy

from analytics.adequacy.methods.model import ELCC, SEQUENTIAL, Aspect, Assessment, Capability
from analytics.adequacy.methods.sequential.arrays import Arrays
from analytics.adequacy.methods.sequential.draws import Draws
from analytics.adequacy.methods.sequential.margins import MOST_GROUPS, MarginFinder, SimulatedMargin
from analytics.adequacy.methods.sequential.simulation import Simulation
from analytics.adequacy.metrics.causes import Causes
from analytics.adequacy.metrics.estimates import Estimate, columns_of, mean_of
from analytics.adequacy.metrics.events import Events
from analytics.adequacy.metrics.indices import Indices
from analytics.adequacy.metrics.reservoirs import Reservoirs
from analytics.adequacy.settings import WHOLE_YEAR, CapacityCreditSettings
from analytics.adequacy.system.mix import Mix
from analytics.adequacy.system.record import Record
from analytics.adequacy.system.seasons import build_seasons
from analytics.core.arrays import Floats, Integers
from analytics.core.seeds import random_stream
from analytics.core.threads import each_in_threads

_HARD_YEARS = 5
_Tallies = tuple[Indices, Events, Causes, Reservoirs]


class SequentialModel:
    method = SEQUENTIAL

    def __init__(
        self, record: Record, settings: CapacityCreditSettings, seed: int, threads: int = 1
    ) -> None:
        self.record, self.settings, self._seed, self._threads = record, settings, seed, threads
        self.draws = Draws(record, settings.sequential, seed)
        self._arrays = Arrays(record, self.draws.rows)
        self._seasons = build_seasons(settings.seasons, record.timeline, settings.standard)
        self.aspects = [Aspect(ELCC, season) for season in self._seasons]
        self._built_margins: dict[str, SimulatedMargin] = {}
        self._hard_years: dict[str, Integers] = {}
        self._tallies: _Tallies | None = None

    def simulation(self, mix: Mix) -> Simulation:
        return Simulation(self.record, self._arrays, self.draws, mix)

    def assess(self, mix: Mix) -> Assessment:
        indices = self._as_built[0] if mix == self.record.built else self._indices(mix)
        estimates, standard = indices.of_the_system(), self.settings.standard
        margin = self._margins(mix, [WHOLE_YEAR])[WHOLE_YEAR]
        # The margin is interpolated, and must not contradict the verdict by a hair.
        is_met = standard.is_met_by(estimates[standard.metric].value)
        firm_mw = max(margin.firm_mw, 0.0) if is_met else min(margin.firm_mw, -1e-6)
        error_mw = mean_of(margin.pulls_mw(margin.risk.by_group)).standard_error
        return Assessment(estimates, Estimate(firm_mw, error_mw), margin.risk.by_year)

    def tables(self) -> dict[str, pl.DataFrame]:
        """Of the system as built."""
        indices, events, causes, reservoirs = self._as_built
        assessment, row = self.assess(self.record.built), events.summary()
        for name, estimate in (*assessment.indices.items(), ("firm_margin_mw", assessment[1])):
            row |= columns_of(name, estimate)
        return {
            "sequential_risk": pl.DataFrame([row]).with_columns(pl.col(pl.Null).cast(pl.Float64)),
            "loss_events": events.by_length(),
            "unserved_tail": events.unserved_tail(
                random_stream(self._seed, "capacity_credit", "tail")
            ),
            **indices.tables(),
            **causes.tables(),
            **reservoirs.tables(),
        }

    def capabilities(
        self, wanted: Mapping[Mix, Collection[Aspect]]
    ) -> dict[Mix, dict[Aspect, Capability]]:
        def of_mix(mix: Mix) -> dict[Aspect, Capability]:
            finder = self._finder(mix)
            margins = self._margins(mix, [aspect.season for aspect in wanted[mix]], finder)
            return {
                aspect: self._capability(finder, aspect.season, margins[aspect.season])
                for aspect in wanted[mix]
            }

        # Every search starts from these, and so does not depend on the others or on the threads.
        seasons = {aspect.season for aspects in wanted.values() for aspect in aspects}
        finder = self._finder(self.record.built)
        self._margins(self.record.built, seasons)
        for season in seasons - self._hard_years.keys():
            self._hard_years[season] = _hard_years(finder, season, self._built_margins[season])
        return each_in_threads(of_mix, wanted, self._threads)

    def interval_mw(self, credit: Capability) -> tuple[float, float] | None:
        """Student's interval over the weather years, and over the passes, added in quadrature."""
        assert credit.resampled_mw is not None
        counts = len(self.record.timeline.years), min(self.draws.passes, MOST_GROUPS)
        years, groups, hard_years = np.split(credit.resampled_mw, np.cumsum(counts))
        weather_mw = max(_half_width(years), _half_width(hard_years))
        reach_mw = float(np.hypot(weather_mw, _half_width(groups)))
        return credit.mw - reach_mw, credit.mw + reach_mw

    def trials_with_loss_at_standard(self) -> int:
        firm_mw = self._margins(self.record.built, [WHOLE_YEAR])[WHOLE_YEAR].firm_mw
        events = Events(self.record.timeline)
        for found in self.simulation(self.record.built).run(firm_mw):
            events.add(found)
        return int(events.summary()["trials_with_loss"] or 0)

    def _capability(self, finder: MarginFinder, season: str, margin: SimulatedMargin) -> Capability:
        """Its variants are each weather year alone, each group of passes, and each hard year.

        Where one year holds the risk, the years' pulls are the same for every mix and cancel. The
        credit is then that year's, and errs by as much as hard years differ from each other.
        """
        pulls_mw = [margin.pulls_mw(risks) for risks in margin.risk]
        if len(years := self._hard_years[season]):
            risks = self._built_margins[season].risk.by_year
            own_mw = finder.margins_by_year(season, years, risks.max(), margin.firm_mw)
            # Scaled so that their mean has the error of the few years that share the risk.
            years_at_risk = risks.sum() ** 2 / (risks @ risks)
            pulls_mw.append((own_mw - own_mw.mean()) * np.sqrt(len(years) / years_at_risk))
        return Capability(margin.firm_mw, margin.firm_mw + np.concatenate(pulls_mw))

    def _margins(
        self, mix: Mix, seasons: Collection[str], finder: MarginFinder | None = None
    ) -> dict[str, SimulatedMargin]:
        built = self.record.built
        for season in self._seasons:
            if season in seasons and season not in self._built_margins:
                like = self._built_margins.get(WHOLE_YEAR)
                self._built_margins[season] = self._finder(built).margin(season, like)
        if mix == built:
            return self._built_margins
        finder = finder or self._finder(mix)
        return {season: finder.margin(season, self._built_margins[season]) for season in seasons}

    def _finder(self, mix: Mix) -> MarginFinder:
        return MarginFinder(self.record, self.draws, self._seasons, self.simulation(mix))

    def _indices(self, mix: Mix) -> Indices:
        indices = Indices(self.record)
        for found in self.simulation(mix).run(in_detail=True):
            indices.add(found)
        return indices

    @property
    def _as_built(self) -> _Tallies:
        # Python 3.11's `cached_property` has one lock for all models, so scenarios would queue.
        self._tallies = self._tallies or self._tally_as_built()
        return self._tallies

    def _tally_as_built(self) -> _Tallies:
        record, simulation = self.record, self.simulation(self.record.built)
        batches = simulation.run(in_detail=True)
        found = next(batches, None)  # which settles the starting levels
        tallies = (
            Indices(record),
            Events(record.timeline),
            Causes(record),
            Reservoirs(record, simulation.initial_mwh),
        )
        while found:
            for tally in tallies:
                tally.add(found)
            found = next(batches, None)
        return tallies


def _hard_years(finder: MarginFinder, season: str, margin: SimulatedMargin) -> Integers:
    """The few years that carry the least load, if one of several holds over half the risk."""
    risks = margin.risk.by_year
    if len(risks) == 1 or risks.max() <= risks.sum() / 2:
        return np.arange(0)
    every = np.arange(len(risks))
    if len(every) <= _HARD_YEARS:
        return every
    margins_mw = finder.margins_by_year(season, every, risks.max(), margin.firm_mw)
    return margins_mw.argsort()[:_HARD_YEARS]


def _half_width(values: Floats) -> float:
    """Of Student's 95% interval for their mean."""
    if len(values) < 2:
        return 0.0
    return float(
        scipy.special.stdtrit(len(values) - 1, 0.975) * (mean_of(values).standard_error or 0.0)
    )
