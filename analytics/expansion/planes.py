"""The mixes tried so far, each of which gives a plane that unserved energy (EUE) lies above."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from analytics.adequacy.metrics.estimates import Estimate
from analytics.adequacy.settings import Metric, Standard
from analytics.core.arrays import Floats
from analytics.expansion.trials import Trials

EUE: Metric = "unserved_mwh_per_year"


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

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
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
        self._points.append(Point(mix_mw, cut.indices, cut.slopes, cut.firm_slope))
        return self._points[-1]

    def below(self, floor_mwh: float) -> tuple[Floats, Floats]:
        """Slopes and intercepts such that EUE >= `slopes @ mix + intercepts`, a row a point.

        Stores and large units make EUE only nearly convex. So a plane that passes above the EUE
        found at another mix is lowered to it, or to `floor_mwh`, under which no height matters.
        """
        mixes_mw = np.array([point.mix_mw for point in self])
        slopes = np.array([point.slopes for point in self])
        found_mwh = np.array([point.unserved_mwh for point in self])
        rises = slopes @ mixes_mw.T
        highest = (np.maximum(found_mwh, floor_mwh) - rises).min(axis=1)
        return slopes, np.minimum(found_mwh - rises.diagonal(), highest)
