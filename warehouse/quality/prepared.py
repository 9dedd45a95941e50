"""A series made ready to measure: identical repeats dropped, its columns as arrays."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
import polars as pl

from warehouse.quality.axis import HOUR, Axes, Axis
from warehouse.quality.limits import (
    PHYSICAL_LIMITS,
    SHARE_OF_RESERVOIR,
    PhysicalLimits,
    of_hydro_plant,
    with_thresholds,
)
from warehouse.quality.stretches import Floats, Rows
from warehouse.sources.entries.quantities import Unit, find_unit, is_share_of_reservoir, to_stored
from warehouse.sources.reading.series import ReadSeries


@dataclass(frozen=True, eq=False)
class PreparedSeries:
    series: ReadSeries
    frame: pl.DataFrame
    axis: Axis
    values: Floats
    repeated: Rows
    """The rows of `frame` of which an identical copy was dropped."""
    now_utc: datetime

    @cached_property
    def limits(self) -> PhysicalLimits:
        return with_thresholds(self._usual_limits(), self.series.thresholds)

    def _usual_limits(self) -> PhysicalLimits:
        if is_share_of_reservoir(self.series.quantity, self.series.unit):
            return SHARE_OF_RESERVOIR
        limits = PHYSICAL_LIMITS[self.series.quantity]
        return of_hydro_plant(limits) if self.series.is_hydro_output else limits

    @cached_property
    def peak(self) -> float:
        return float(self.values.max(initial=0.0))

    @cached_property
    def unit(self) -> Unit:
        """The file's. Files that are joined from several units count as the stored one."""
        return find_unit(self.series.quantity, self.series.unit) or Unit(1)

    @property
    def hour_of_day(self) -> Floats:
        """In UTC, at the start of each row."""
        start = self.axis.start
        return np.asarray((start - start.astype("datetime64[D]")) / HOUR, dtype=float)

    def written(self) -> Floats:
        """The values in the file's unit. The series' `scale` is still in them."""
        if self.unit == Unit(1):
            return self.values
        ones, hours = pl.Series(np.ones(len(self.values))), pl.Series(self.axis.hours)
        factor = to_stored(ones, replace(self.unit, offset=0), hours).to_numpy()
        return np.asarray((self.values - self.unit.offset) / factor, dtype=float)

    def start(self, row: int) -> datetime:
        start: datetime = self.axis.start[row].item()
        return start

    def end(self, row: int) -> datetime:
        end: datetime = self.axis.end[row].item()
        return end


def prepare(series: ReadSeries, axes: Axes, now_utc: datetime) -> PreparedSeries:
    frame = series.frame.select("start_utc", "end_utc", "value")
    axis = axes.of(frame)
    repeated = np.empty(0, dtype=np.intp)
    if len(axis.repeats):
        is_first = frame.select(pl.struct(pl.all()).is_first_distinct()).to_series()
        dropped = axis.start[~is_first.to_numpy()]
        frame = frame.filter(is_first)
        axis = axes.of(frame)
        repeated = np.unique(np.searchsorted(axis.start, dropped))
    values = frame["value"].to_numpy().astype(float, copy=False)
    return PreparedSeries(series, frame, axis, values, repeated, now_utc)
