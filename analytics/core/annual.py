"""The energy of each weather year, and how much one year tells about the next."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import polars as pl
import scipy

from analytics.core.arrays import HOUR, Floats, Integers, Times
from analytics.core.calendar import Calendar
from analytics.core.coverage import WHOLE_YEAR_COVERAGE
from analytics.core.series import merged_times

ANNUAL_SCHEMA = pl.Schema({"weather_year": pl.Int64(), "energy_mwh": pl.Float64()})

_ALL_MONTHS = range(1, 13)
_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@dataclass(frozen=True)
class WeatherYears:
    """How a run of steps falls into weather years. Series with the same steps share one."""

    years: Integers
    step_hours: "scipy.sparse.csr_array"
    """Years × steps. A step that crosses the end of a year is split."""
    calendar_hours: Floats
    common_year_hours: float

    def energy_mwh(self, output_mw: Floats) -> Floats:
        """Each year's mean output × the hours of a common year; NaN under 98% coverage."""
        present = ~np.isnan(output_mw)
        covered = self.step_hours @ present.astype(float)
        total = self.step_hours @ np.where(present, output_mw, 0.0)
        is_whole = covered >= WHOLE_YEAR_COVERAGE * self.calendar_hours
        return np.asarray(total / np.where(is_whole, covered, np.nan) * self.common_year_hours)


def weather_years(
    starts: Times, ends: Times, calendar: Calendar, months: Collection[int] | None = None
) -> WeatherYears:
    """The years of one or more steps, or only the `months` (1 to 12) of each.

    Months that run over the end of the weather year stay together, in the year of the first.
    """
    chosen = set(months or _ALL_MONTHS)
    first_month = _first_month(chosen, calendar.year_starts)
    whole = Calendar(calendar.timezone, first_month).periods("year", starts[0], ends[-1])
    periods = calendar.periods("month", whole.edges[0], whole.edges[-1])
    counts = np.array([day.month in chosen for day in periods.first_days])

    cuts = merged_times(starts, ends, periods.edges)
    step = np.searchsorted(starts, cuts[:-1], side="right") - 1
    month = periods.index_of(cuts[:-1])
    kept = (step >= 0) & (ends[step] > cuts[:-1]) & counts[month]
    return WeatherYears(
        np.array([day.year for day in whole.first_days]) - (first_month < calendar.year_starts),
        scipy.sparse.csr_array(
            ((np.diff(cuts) / HOUR)[kept], (month[kept] // 12, step[kept])),
            shape=(len(whole), len(starts)),
        ),
        (np.diff(periods.edges) / HOUR * counts).reshape(-1, 12).sum(axis=1),
        24.0 * sum(_DAYS_IN_MONTH[month - 1] for month in chosen),
    )


def annual_energy(
    series: pl.DataFrame, calendar: Calendar, months: Collection[int] | None = None
) -> pl.DataFrame:
    """`weather_year` and `energy_mwh` of a series in MW, for each year at least 98% covered."""
    if series.is_empty():
        return pl.DataFrame(schema=ANNUAL_SCHEMA)
    starts, ends = series["start_utc"].to_numpy(), series["end_utc"].to_numpy()
    record = weather_years(starts, ends, calendar, months)
    energy_mwh = record.energy_mwh(series["value"].to_numpy())
    return pl.DataFrame([record.years, energy_mwh], schema=ANNUAL_SCHEMA).drop_nans()


def lag_one_correlation(values: Floats, years: Integers | None = None) -> float:
    """The sample autocorrelation at one year; 0 where the values are constant.

    With `years`, a missing year breaks the chain, and the neighbours that remain stand for all.
    """
    follows = np.diff(np.arange(len(values)) if years is None else years) == 1
    if not follows.any() or np.ptp(values) <= 1e-12 * np.abs(values).max():
        return 0.0
    centred = values - values.mean()
    products = (centred[:-1] * centred[1:])[follows]
    return float(np.clip(products.mean() * len(follows) / (centred @ centred), -1, 1))


def effective_sample_size(count: int, correlation: float) -> float:
    """How many independent years `count` years are worth: n (1 - r) / (1 + r), from 1 to n."""
    persistence = max(correlation, 0.0)
    return max(count * (1 - persistence) / (1 + persistence), 1.0)


def _first_month(months: set[int], year_starts: int) -> int:
    """Where a year must start so as not to cut a run of `months` in two."""
    first = year_starts
    while len(months) < 12 and first in months and (before := (first - 2) % 12 + 1) in months:
        first = before
    return first
