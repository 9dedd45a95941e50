"""A month, or part of one, as a contract sees it. The past is a delivery with one path."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.core.arrays import HOUR, Floats, Times
from analytics.core.calendar import Calendar


@dataclass(frozen=True)
class Delivery:
    """One weather, and one or more paths of prices. It holds no NaN."""

    month_start: date
    edges: Times
    """Step i is `[edges[i], edges[i + 1])`, in UTC."""
    calendar: Calendar
    output_pu: Mapping[str, Floats]
    """By asset, or by series of a traded index: the output for each MW, in each step."""
    prices: Mapping[str, Floats]
    """By price series: paths × steps, for each MWh."""

    @property
    def hours(self) -> Floats:
        return np.asarray(np.diff(self.edges) / HOUR, dtype=float)
