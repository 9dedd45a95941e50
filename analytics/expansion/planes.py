"""The mixes tried so far, each of which gives a plane that unserved energy (EUE) lies above."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from analytics.adequacy.metrics.estimates import Estimate
from analytics.adequacy.settings import Metric, Standard
from analytics.core.arrays import Floats
from analytics.expansion.settings import Candidate
from analytics.expansion.trials import Trials

EUE: Metric = "unserved_mwh_per_year"
_AHEAD = 3e-4
"""Of peak demand: a few times the step over which a slope is taken."""


class Point(NamedTuple):
    mix_mw: Floats
    indices: Mapping[Metric, Estimate]
    slopes: Floats
    """MWh a year of EUE for each MW of each candidate; likewise for firm capacity."""
    firm_slope: float

    @property
    def unserved_mwh(self) -> float:
        return self.indices[EUE].value

    def risk(self, standard: Standard) -> float:
        return self.indices[standard.metric].value

    def meets(self, standard: Standard) -> bool:
        return standard.is_met_by(self.risk(standard))


class Planes:
    """They hold for any standard and any limits, so every search of one system shares them."""

    def __init__(self, trials: Trials, candidates: Iterable[Candidate]) -> None:
        self._trials = trials
        self._only_moves = np.array([c.kind in ("store", "link") for c in candidates])
        self._points: list[Point] = []

    def __iter__(self) -> Iterator[Point]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def at(self, mix_mw: Floats) -> Point:
        """Assess a mix, unless that has been done."""
        for point in self._points:
            if np.abs(point.mix_mw - mix_mw).max() < 1e-9:
                return point
        cut = self._trials.cut(mix_mw)
        slopes = self._joint_slopes(mix_mw, cut.slopes) if cut.indices[EUE].value else cut.slopes
        self._points.append(Point(mix_mw, cut.indices, slopes, cut.firm_slope))
        return self._points[-1]

    def _joint_slopes(self, mix_mw: Floats, slopes: Floats) -> Floats:
        """A plant and the link or store that it needs may help together, though neither does alone.

        Their slopes are then taken a little further on, where one of them is ahead of the other.
        """
        is_idle = slopes == 0
        if not ((is_idle & self._only_moves).any() and (is_idle & ~self._only_moves).any()):
            return slopes
        ahead_mw = _AHEAD * self._trials.record.peak_demand_mw * is_idle * is_idle.cumsum()
        return np.where(is_idle, self._trials.cut(mix_mw + ahead_mw).slopes, slopes)

    def below(self, limit_mwh: float) -> tuple[Floats, Floats]:
        """Slopes and intercepts such that EUE >= `slopes @ mix + intercepts`, a row a point.

        Stores and large units make EUE only nearly convex. So a plane that passes above the EUE
        found at another mix is lowered to it. Where it can, it still rules out its own mix if that
        is over `limit_mwh`, or the search would come back to it.
        """
        mixes_mw = np.array([point.mix_mw for point in self])
        slopes = np.array([point.slopes for point in self])
        found_mwh = np.array([point.unserved_mwh for point in self])
        rises = slopes @ mixes_mw.T
        under_all = (found_mwh - rises).min(axis=1)
        ruling_out = np.where(found_mwh > limit_mwh, (found_mwh + limit_mwh) / 2, -np.inf)
        highest = (np.maximum(found_mwh, limit_mwh) - rises).min(axis=1)
        return slopes, np.maximum(under_all, np.minimum(ruling_out - rises.diagonal(), highest))
