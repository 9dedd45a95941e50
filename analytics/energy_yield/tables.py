"""The frames of yield and droughts."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.core.arrays import HOURS_PER_YEAR, Booleans, Floats, Integers, Times
from analytics.core.frames import Columns, stacked
from analytics.core.uncertainty import ENDS
from analytics.energy_yield.droughts import Droughts
from analytics.energy_yield.exceedance import EXCEEDANCES
from analytics.energy_yield.settings import EnergyYieldSettings


@dataclass(frozen=True)
class Subject:
    subject_id: str
    capacity_mw: float


class Tables:
    """Takes energies per MW, and stores them at the subject's capacity too."""

    def __init__(self, settings: EnergyYieldSettings, edges: Times) -> None:
        self._settings, self._edges = settings, edges
        self._parts: dict[str, list[Columns]] = defaultdict(list)

    def frames(self) -> dict[str, pl.DataFrame]:
        frames = {name: stacked(parts) for name, parts in self._parts.items()}
        if "energy_yield" in frames:
            extra = pl.lit(self._settings.extra_uncertainty, pl.Float64)
            frames["energy_yield"] = frames["energy_yield"].with_columns(extra_uncertainty=extra)
        return frames

    def add_years(self, subject: Subject, years: Integers, energies: Floats) -> None:
        self._add(
            "yield_years",
            subject,
            weather_year=years,
            energy_mwh=energies * subject.capacity_mw,
            energy_mwh_per_mw=energies,
        )

    def add_statistics(self, subject: Subject, energies: Floats, correlation: float) -> None:
        self._add(
            "yield_statistics",
            subject,
            capacity_mw=subject.capacity_mw,
            years_used=len(energies),
            mean_mwh_per_mw=energies.mean(),
            sd_mwh_per_mw=energies.std(ddof=1),
            lag_one_correlation=correlation,
        )

    def add_levels(self, subject: Subject, horizon_years: int, levels: Floats) -> None:
        ends = dict(zip(ENDS, levels.T, strict=True))
        self._add(
            "energy_yield",
            subject,
            horizon_years=horizon_years,
            exceedance=EXCEEDANCES,
            **{f"energy_mwh{end}": level * subject.capacity_mw for end, level in ends.items()},
            **{f"energy_mwh_per_mw{end}": level for end, level in ends.items()},
        )

    def add_droughts(
        self, subject: Subject, droughts: Droughts, threshold_pu: float, present: Booleans
    ) -> None:
        years, hours = np.count_nonzero(present) / HOURS_PER_YEAR, droughts.hours
        self._add(
            "drought_summary",
            subject,
            window_hours=self._settings.drought_window_hours,
            threshold_pu=threshold_pu,
            record_years=years,
            droughts=len(hours),
            drought_hours_per_year=hours.sum() / years,
            longest_drought_hours=float(hours.max(initial=0)),
        )
        if not len(hours):
            return
        listed = np.union1d(
            np.arange(len(hours))[: self._settings.largest_droughts], hours.argmax()
        )
        starts, ends = droughts.starts[listed], droughts.ends[listed]
        peaks = np.array([droughts.peak_deficit_mwh_per_mw(drought) for drought in listed])
        padded = np.pad(present, 1)
        self._add(
            "droughts",
            subject,
            rank=listed + 1,
            start_utc=self._edges[starts],
            end_utc=self._edges[ends],
            length_hours=hours[listed].astype(float),
            missing_energy_mwh=droughts.missing_mwh_per_mw[listed] * subject.capacity_mw,
            missing_energy_mwh_per_mw=droughts.missing_mwh_per_mw[listed],
            peak_deficit_mwh=peaks * subject.capacity_mw,
            peak_deficit_mwh_per_mw=peaks,
            return_period_years=(years + 1) / (listed + 1),
            touches_gap=~(padded[starts] & padded[ends + 1]),
        )

    def _add(self, table_name: str, subject: Subject, **columns: object) -> None:
        self._parts[table_name].append({"subject_id": subject.subject_id, **columns})
