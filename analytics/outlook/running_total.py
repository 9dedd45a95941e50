"""A series as running totals, so that its mean over any of many windows costs two look-ups."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.core.arrays import HOUR, Floats, Times


@dataclass(frozen=True)
class RunningTotal:
    """The energy, and the hours with data, from the start of a series to each of its stamps."""

    stamps: Floats
    """In hours since 1970."""
    energy: Floats
    hours: Floats

    @classmethod
    def of(cls, series: pl.DataFrame) -> "RunningTotal":
        """The series must not be empty."""
        starts, ends = (_hours(series[name].to_numpy()) for name in ("start_utc", "end_utc"))
        lengths = ends - starts
        energy, hours = np.cumsum(lengths * series["value"].to_numpy()), np.cumsum(lengths)
        # Each run of intervals adds the stamp at which it starts, with the totals up to then.
        firsts = np.flatnonzero(np.append(True, starts[1:] > ends[:-1]))
        energy, hours = (
            np.insert(total, firsts, np.append(0, total[firsts[1:] - 1]))
            for total in (energy, hours)
        )
        return cls(np.insert(ends, firsts, starts[firsts]), energy, hours)

    @property
    def end(self) -> np.datetime64:
        return np.datetime64(round(float(self.stamps[-1]) * 3600) * 10**6, "us")

    @property
    def years(self) -> float:
        """From its first stamp to its last."""
        return float(self.stamps[-1] - self.stamps[0]) / 8766

    def before(self, instant: np.datetime64) -> "RunningTotal":
        """Without any interval that ends after the instant."""
        count = int(np.searchsorted(self.stamps, _hours(np.asarray(instant)), side="right"))
        # A stamp at which a gap ends is no end of the data.
        count = int(np.searchsorted(self.hours, self.hours[max(count - 1, 0)])) + 1
        return RunningTotal(self.stamps[:count], self.energy[:count], self.hours[:count])

    def totals(self, edges: Times) -> tuple[Floats, Floats]:
        """The energy and the hours with data between the edges, along their last axis."""
        at = _hours(edges)
        energy, hours = (np.interp(at, self.stamps, total) for total in (self.energy, self.hours))
        return np.diff(energy), np.diff(hours)

    def means(self, edges: Times, min_coverage: float) -> Floats:
        return covered_means(*self.totals(edges), edges, min_coverage)


def covered_means(energy: Floats, hours: Floats, edges: Times, min_coverage: float) -> Floats:
    """Energy over hours; NaN where those are under `min_coverage` of the step."""
    is_covered = hours >= min_coverage * (np.diff(edges) / HOUR)
    return np.asarray(energy / np.where(is_covered, hours, np.nan))


def _hours(times: Times) -> Floats:
    return times.astype("datetime64[us]", copy=False).view(np.int64) / 3.6e9
