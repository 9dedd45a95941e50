"""The mixes that may be built: each candidate's cost and bounds, and the limits that they share."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from analytics.core.arrays import Booleans, Floats

SLACK_MW = 1e-5
"""What a solver's rounding may put a mix beyond a bound."""


@dataclass(frozen=True)
class Space:
    """Each array follows the candidates' order. A mix is the MW added of each."""

    costs: Floats
    """A MW-year."""
    lower_mw: Floats
    upper_mw: Floats
    unit_mw: Floats
    """The size of one unit; 0 where any amount can be built."""
    rows: Floats
    """The shared limits are `rows @ mix <= ceilings_mw`."""
    ceilings_mw: Floats

    @property
    def is_free(self) -> Booleans:
        return self.upper_mw > self.lower_mw

    @property
    def is_lumpy(self) -> Booleans:
        """Which candidates still have a number of units to choose."""
        return self.is_free & (self.unit_mw > 0)

    @property
    def usual_cost(self) -> float:
        """A median, so that one prohibitive cost does not shrink the rest to a solver's noise."""
        sizes = np.abs(self.costs[self.costs != 0])
        return float(np.quantile(sizes, 0.5, method="lower")) if len(sizes) else 1.0

    @property
    def weights(self) -> Floats:
        """What a MW of each counts in a distance: its cost, so a step is measured in money."""
        return np.asarray(np.clip(np.abs(self.costs) / self.usual_cost, 0.05, 20))

    def spend(self, mix_mw: Floats) -> float:
        """The money that the search has a say in, which its tolerance is a share of."""
        return float(np.abs(self.costs) @ np.where(self.is_free, mix_mw, 0))

    def fixing(self, which: Booleans, mix_mw: Floats) -> Self:
        return replace(
            self,
            lower_mw=np.where(which, mix_mw, self.lower_mw),
            upper_mw=np.where(which, mix_mw, self.upper_mw),
        )

    def with_limit(self, row: Floats, ceiling_mw: float) -> Self:
        ceilings_mw = np.append(self.ceilings_mw, ceiling_mw)
        return replace(self, rows=np.vstack([self.rows, row]), ceilings_mw=ceilings_mw)

    def without_shared_limits(self) -> Self:
        return replace(self, rows=self.rows[:0], ceilings_mw=self.ceilings_mw[:0])

    def allows(self, mix_mw: Floats, *, whole: bool = False) -> bool:
        if whole and not np.allclose(mix_mw, self.rounded(mix_mw), rtol=0, atol=SLACK_MW):
            return False
        excess = (self.lower_mw - mix_mw, mix_mw - self.upper_mw)
        shared = self.rows @ mix_mw - self.ceilings_mw
        return bool(np.concatenate([*excess, shared / 100]).max() <= SLACK_MW)

    def rounded(self, mix_mw: Floats) -> Floats:
        """To the nearest whole units."""
        sizes_mw = np.where(self.unit_mw > 0, self.unit_mw, 1)
        return np.where(self.unit_mw > 0, np.round(mix_mw / sizes_mw) * sizes_mw, mix_mw)

    def clipped(self, mix_mw: Floats) -> Floats:
        """With whatever is on a bound but for rounding put exactly there."""
        mix_mw = np.where(mix_mw > self.upper_mw - SLACK_MW, self.upper_mw, mix_mw)
        return np.where(mix_mw < self.lower_mw + SLACK_MW, self.lower_mw, mix_mw)
