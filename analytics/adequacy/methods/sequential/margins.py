"""The firm margin of a mix in each season, and how the weather years and the passes pull on it."""

import math
from typing import NamedTuple

import numpy as np

from analytics.adequacy.methods.resampling import crossings
from analytics.adequacy.methods.sequential.draws import Draws
from analytics.adequacy.methods.sequential.search import Bracket, bracket_margin
from analytics.adequacy.methods.sequential.simulation import Simulation
from analytics.adequacy.system.record import Record
from analytics.adequacy.system.seasons import Season
from analytics.core.arrays import Floats, Integers

MOST_GROUPS = 200
"""Passes are dealt into at most this many groups, so that memory does not grow with them."""

# All as shares of peak demand.
_NARROW, _FINEST = 5e-4, 1e-5
_SLOPE_SPAN = 0.01
_USUAL_SCALE = 0.02
_RUNG = 0.002


class Risk(NamedTuple):
    """The standard's index in one season. Both arrays average to it."""

    by_year: Floats
    by_group: Floats


class SimulatedMargin(NamedTuple):
    firm_mw: float
    risk: Risk
    """With that load added."""
    scale_mw: float
    """The load that multiplies the risk by e."""
    rough_mw: float
    """The margin of the first batch of passes alone."""

    def pulls_mw(self, risks: Floats) -> Floats:
        """How far each year, or each group of passes, would move the margin if it stood alone."""
        mean = risks.mean()
        return self.scale_mw * (1 - risks / mean) if mean else np.zeros_like(risks)


class MarginFinder:
    def __init__(
        self, record: Record, draws: Draws, seasons: dict[str, Season], simulation: Simulation
    ) -> None:
        self._record, self._draws, self._seasons = record, draws, seasons
        self._simulation = simulation
        self._risks: dict[tuple[float, bool], dict[str, Risk]] = {}

    def margin(self, season: str, like: SimulatedMargin | None = None) -> SimulatedMargin:
        """`like` is the margin of a similar mix, which makes the search shorter."""
        peak_mw = self._record.peak_demand_mw
        scale_mw = like.scale_mw if like else _USUAL_SCALE * peak_mw
        guess_mw = rough_mw = like.rough_mw if like else 0.0
        if len(self._draws.firsts) > 1:
            rough = self._bracket(season, rough_mw, scale_mw, is_rough=True)
            guess_mw = rough_mw = rough.crossing_mw(self._seasons[season].standard)
        if like:  # the first batch errs alike for both
            guess_mw += like.firm_mw - like.rough_mw
        bracket = self._bracket(season, guess_mw, scale_mw, is_rough=False)

        is_smooth = bracket.is_smooth and self._draws.is_random
        part = bracket.part(self._seasons[season].standard) if is_smooth else 0.0
        firm_mw = bracket.met.added_mw + part * bracket.width_mw
        met, missed = (self._risk(season, end.added_mw) for end in bracket)
        risk = Risk(
            *((1 - part) * low + part * high for low, high in zip(met, missed, strict=True))
        )
        # Where risk jumps from nothing, the years that matter show only beyond the jump.
        risk = risk if risk.by_year.any() else missed

        span_mw = _SLOPE_SPAN * peak_mw
        ratio = self._risk(season, firm_mw - span_mw).by_year.mean() / risk.by_year.mean()
        scale_mw = span_mw / -math.log(min(max(ratio, 1e-3), 0.9))
        return SimulatedMargin(firm_mw, risk, scale_mw, rough_mw)

    def margins_by_year(self, season: str, years: Integers, risk: float, firm_mw: float) -> Floats:
        """The added load at which each of these years has that risk, in the first few passes.

        The loads tried are few, and counted from the mix's margin so that similar mixes err alike.
        """
        rung_mw = _RUNG * self._record.peak_demand_mw
        rungs = crossings(
            lambda rung: self._risk(season, firm_mw + rung * rung_mw, is_rough=True).by_year,
            risk,
            np.eye(len(self._record.timeline.years))[years],
            start=0,
            stride=round(_USUAL_SCALE / _RUNG),
            most=round(1 / _RUNG),
            cells=6,
        )
        return firm_mw + rungs * rung_mw

    def _bracket(self, season: str, guess_mw: float, scale_mw: float, is_rough: bool) -> Bracket:
        peak_mw = self._record.peak_demand_mw
        narrow_mw = (_NARROW if self._draws.is_random else _FINEST) * peak_mw
        return bracket_margin(
            lambda added_mw: float(self._risk(season, added_mw, is_rough).by_year.mean()),
            self._seasons[season].standard,
            guess_mw,
            scale_mw,
            narrow_mw=4 * narrow_mw if is_rough else narrow_mw,
            finest_mw=4 * narrow_mw if is_rough else _FINEST * peak_mw,
        )

    def _risk(self, season: str, added_mw: float, is_rough: bool = False) -> Risk:
        if (added_mw, is_rough) not in self._risks:
            self._risks[added_mw, is_rough] = self._simulate(added_mw, is_rough)
        return self._risks[added_mw, is_rough][season]

    def _simulate(self, added_mw: float, is_rough: bool) -> dict[str, Risk]:
        timeline, draws = self._record.timeline, self._draws
        years, groups = len(timeline.years), min(draws.passes, MOST_GROUPS)
        sums = {name: Risk(np.zeros(years), np.zeros(groups)) for name in self._seasons}
        firsts = draws.firsts[:1] if is_rough else draws.firsts
        passes = min(len(firsts) * firsts.step, draws.passes)
        for found in self._simulation.losses(added_mw, firsts):
            year, group = timeline.year_of_step[found.step], found.of_pass % groups
            for name, season in self._seasons.items():
                amounts = found.amounts(season.standard.metric, timeline)
                amounts = amounts * season.counted[found.step]
                sums[name].by_year[:] += np.bincount(year, amounts, years)
                sums[name].by_group[:] += np.bincount(group, amounts, groups)
        sizes = np.maximum(np.bincount(np.arange(passes) % groups, minlength=groups), 1)
        return {
            name: Risk(by_year / passes, by_group / sizes / years)
            for name, (by_year, by_group) in sums.items()
        }
