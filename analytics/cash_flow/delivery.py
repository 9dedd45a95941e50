"""A month, or part of one, as a contract sees it. The past is a delivery with one path."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property, lru_cache

import numpy as np

from analytics.core.arrays import HOUR, Booleans, Floats, Integers, Times
from analytics.core.calendar import Calendar, add_months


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
    gaps: Mapping[str, Booleans] = field(default_factory=dict)
    """In the past, the steps for which an output or a price is unknown. Its value there is 0."""

    @cached_property
    def hours(self) -> Floats:
        return np.asarray(np.diff(self.edges) / HOUR, dtype=float)

    @property
    def paths(self) -> int:
        return next((len(prices) for prices in self.prices.values()), 1)

    @cached_property
    def month_hours(self) -> float:
        """Of the whole month, however much of it is delivered here."""
        start, end = (self.calendar.midnight(add_months(self.month_start, n)) for n in (0, 1))
        return float((end - start) / HOUR)

    @cached_property
    def clock(self) -> tuple[Integers, Integers]:
        """The local weekday (Monday is 1) and hour in which each step starts."""
        starts = self.edges[:-1].astype("datetime64[us]")
        return _clock(self.calendar, starts.tobytes())

    def on_days(self, first: date, last: date) -> Booleans:
        """The steps of these local days, both included."""
        starts = self.edges[:-1]
        is_within = np.ones(len(starts), dtype=bool)
        if first > self.month_start:
            is_within &= starts >= self.calendar.midnight(min(first, self._next_month))
        if last < self._next_month - timedelta(days=1):
            after = max(last + timedelta(days=1), self.month_start)
            is_within &= starts < self.calendar.midnight(after)
        return is_within

    def where_known(self, series_id: str, values: Floats) -> Floats:
        """The values of each step, with 0 in the gaps of a series."""
        return np.where(self.gaps[series_id], 0.0, values) if series_id in self.gaps else values

    @cached_property
    def _next_month(self) -> date:
        return add_months(self.month_start, 1)


@lru_cache(maxsize=64)
def _clock(calendar: Calendar, starts: bytes) -> tuple[Integers, Integers]:
    """Cached, since all the simulated weathers of a month have the same steps."""
    local = calendar.local_times(np.frombuffer(starts, "datetime64[us]")).dt
    return local.weekday().to_numpy(), local.hour().to_numpy()
