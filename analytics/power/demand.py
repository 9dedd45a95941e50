"""Years of demand as the weather of one system: without their trend, and at a chosen size."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl
import scipy
from pydantic import Field, model_validator

from analytics.core.arrays import HOUR, Floats, Integers, Times
from analytics.core.calendar import Calendar
from analytics.core.coverage import WHOLE_YEAR_COVERAGE
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.panel import align
from analytics.core.settings import Settings
from analytics.core.uncertainty import ENDS

_TREND_YEARS = 3
_YEAR = np.timedelta64(8766, "h")
_ODD_FACTOR = 5.0
"""Scaling by more than this, up or down, is more often a wrong unit than a plan."""

_SIZES = ("peak_mw", "record_peak_mw", "annual_mwh")
_ADJUSTMENT_SCHEMA = pl.Schema(
    {
        "years_used": pl.Int64(),
        "level_year": pl.Int64(),
        **{f"trend_per_year{end}": pl.Float64() for end in ENDS},
        "scale_factor": pl.Float64(),
        **dict.fromkeys(_SIZES, pl.Float64()),
    }
)


class ScaleTo(Settings):
    """The size that demand is given, by one factor for all its years."""

    peak_mw: float | None = Field(default=None, gt=0)
    """The mean of the whole years' peaks, so a hard year peaks higher."""
    record_peak_mw: float | None = Field(default=None, gt=0)
    """The highest value of the whole record."""
    annual_mwh: float | None = Field(default=None, gt=0)
    """The mean of the whole years' energies."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError(f"one factor meets one size: give exactly one of {', '.join(_SIZES)}")
        return self


@dataclass(frozen=True)
class _WholeYears:
    names: Integers
    middles: Times
    hours: Floats
    means_mw: Floats
    peaks_mw: Floats


def adjust_demand(
    demand: pl.DataFrame,
    calendar: Calendar,
    findings: Findings,
    *,
    detrend: bool = False,
    scale_to: ScaleTo | None = None,
) -> pl.DataFrame:
    """Demand at the trend's level in its last whole weather year, then times one factor.

    Other columns are kept. What was done goes into `findings`, as the table `demand_adjustment`.
    """
    if not detrend and scale_to is None:
        return demand
    if demand.is_empty():
        raise NoAnswerError(
            "no_data", "Demand has no data to adjust. Mend its source, or give its series overlap."
        )
    row: dict[str, float | None] = {}
    years = _whole_years(demand, calendar)
    if detrend:
        rate, error = _growth_rate(years)
        start, end = demand["start_utc"].to_numpy(), demand["end_utc"].to_numpy()
        years_to_level = (years.middles[-1] - (start + (end - start) / 2)) / _YEAR
        demand = demand.with_columns(pl.col("value") * np.exp(rate * years_to_level))
        row |= _describe_trend(rate, error, int(years.names[-1]), findings)
        years = _whole_years(demand, calendar)
    sizes = _sizes(demand, years)
    factor = _scale_factor(sizes, scale_to, findings) if scale_to else 1.0
    row |= {name: size * factor for name, size in sizes.items()}
    row |= {"years_used": len(years.names), "scale_factor": factor}
    findings.tables["demand_adjustment"] = pl.DataFrame([row], schema=_ADJUSTMENT_SCHEMA)
    return demand.with_columns(pl.col("value") * factor)


def _whole_years(demand: pl.DataFrame, calendar: Calendar) -> _WholeYears:
    """A year's mean is built from its months', so that a gap in winter does not lower it."""
    start, end = demand["start_utc"].to_numpy(), demand["end_utc"].to_numpy()
    years = calendar.periods("year", start[0], end[-1])
    month_edges = calendar.periods("month", years.edges[0], years.edges[-1]).edges
    month_hours = (np.diff(month_edges) / HOUR).reshape(-1, 12)
    monthly_mw = align({"": demand}, month_edges, min_coverage=0).values.reshape(-1, 12)
    whole = ~np.isnan(align({"": demand}, years.edges, min_coverage=WHOLE_YEAR_COVERAGE).values[0])
    peaks_mw = np.full(len(years), -np.inf)
    np.maximum.at(peaks_mw, years.index_of(start + (end - start) / 2), demand["value"].to_numpy())
    return _WholeYears(
        names=np.array([day.year for day in years.first_days])[whole],
        middles=(years.edges[:-1] + np.diff(years.edges) / 2)[whole],
        hours=month_hours.sum(axis=1)[whole],
        means_mw=np.average(monthly_mw, axis=1, weights=month_hours)[whole],
        peaks_mw=peaks_mw[whole],
    )


def _growth_rate(years: _WholeYears) -> tuple[float, float]:
    """The slope of ln(yearly mean) a year, and half the width of its 95% interval."""
    count = len(years.names)
    if count < _TREND_YEARS:
        raise NoAnswerError(
            "too_short_to_detrend",
            f"A trend needs {_TREND_YEARS} weather years that demand covers to "
            f"{WHOLE_YEAR_COVERAGE:.0%}, and there are {count}. Add years, close gaps with "
            "fill_gaps, or take detrend out of system.demand.",
        )
    if years.means_mw.min() <= 0:
        raise NoAnswerError(
            "no_demand",
            f"Demand has no positive mean in {years.names[years.means_mw.argmin()]}, so it has no "
            "rate of growth. Leave that year out of its source, or take detrend out.",
        )
    time = (years.middles - years.middles[0]) / _YEAR
    time, level = time - time.mean(), np.log(years.means_mw)
    rate = time @ level / (time @ time)
    residuals = level - level.mean() - rate * time
    standard_error = np.sqrt(residuals @ residuals / (count - 2) / (time @ time))
    return float(rate), float(scipy.special.stdtrit(count - 2, 0.975) * standard_error)


def _describe_trend(
    rate: float, error: float, level_year: int, findings: Findings
) -> dict[str, float]:
    trend, low, high = np.expm1([rate, rate - error, rate + error]).tolist()
    if low < 0 < high and abs(trend) >= 5e-5:
        findings.note(
            ALL,
            "uncertain_trend",
            f"The trend of {trend:+.2%} a year that was removed from demand may be weather: its "
            f"95% interval runs from {low:+.2%} to {high:+.2%}. Compare a run without detrend.",
        )
    return {
        "level_year": level_year,
        "trend_per_year": trend,
        "trend_per_year_low": low,
        "trend_per_year_high": high,
    }


def _sizes(demand: pl.DataFrame, years: _WholeYears) -> dict[str, float]:
    sizes = {"record_peak_mw": float(demand["value"].to_numpy().max())}
    if len(years.names):
        sizes["peak_mw"] = float(years.peaks_mw.mean())
        sizes["annual_mwh"] = float((years.means_mw * years.hours).mean())
    return sizes


def _scale_factor(sizes: dict[str, float], scale_to: ScaleTo, findings: Findings) -> float:
    ((name, wanted),) = scale_to.model_dump(exclude_none=True).items()
    if name not in sizes:
        raise NoAnswerError(
            "too_short_to_scale",
            f"Scaling to {name} needs a weather year that demand covers to "
            f"{WHOLE_YEAR_COVERAGE:.0%}. Add data, close gaps with fill_gaps, set year_starts to "
            "the month in which it begins, or scale to record_peak_mw.",
        )
    if sizes[name] <= 0:
        raise NoAnswerError(
            "no_demand", f"Demand's {name} is not above 0, so no factor scales it. Mend its source."
        )
    factor: float = wanted / sizes[name]
    if not 1 / _ODD_FACTOR <= factor <= _ODD_FACTOR:
        findings.note(
            ALL,
            "large_scaling",
            f"Demand is multiplied by {factor:.4g}, from a {name} of {sizes[name]:,.6g} to "
            f"{wanted:,.10g}. Unless the series is only a shape, check the unit of both.",
        )
    return factor
