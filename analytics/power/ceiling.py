"""A meter whose ceiling climbs or falls: a plant that is being built, or taken down.

Weather moves a plant's mean, but seldom its peaks. So each month's peak is taken, the seasons are
removed, and what is left is searched for steps that are too large for its scatter.
"""

from datetime import date

import numpy as np
import polars as pl

from analytics.core.arrays import Floats, Integers
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.series import interval_hours, usual_step_minutes
from analytics.power.settings import Plant

_PEAK_QUANTILE = 0.99
"""It passes over a few wild readings."""
_FEWEST_HOURS_IN_MONTH = 14 * 24
_LONGEST_STEP_HOURS = 25
_IDLE_SHARE = 0.02
"""A month that peaks below this share of the highest is an outage, or polar night."""
_BRIGHT_SHARE = 0.5
_FEWEST_MONTHS = {"wind": 9, "solar": 18}
_WIND_SEASONS_NEED_MONTHS = 36
_LEAST_SCATTER = 0.03
_PROOF_DEVIATIONS, _DATING_DEVIATIONS = 8.0, 3.5
"""How far a step must stand out to prove a change, and then to get a date of its own."""
_FINE_STEP_HOURS, _COARSE_PROOF_DEVIATIONS = 6, 11.0
"""Longer steps need more proof: a whole season may pass without a day at full output."""
_LOW_SHARE, _LOW_MONTHS = 0.87, 3
_BARE_MW = 100
"""A bare capacity factor is taken for that of a plant of this size."""
_HEADROOM = 1.15
"""A suggested capacity keeps every reading below the 120% at which a meter is refused."""


def note_moving_ceiling(
    asset_id: str, plant: Plant, factors: pl.DataFrame, calendar: Calendar, findings: Findings
) -> float | None:
    """The lowest ceiling over the highest, with a warning, or None where it holds steady.

    `factors` has the column `capacity_mw` if it was divided by one.
    """
    if plant.technology == "hydro":  # a run of dry years lowers its peaks too
        return None
    if factors.is_empty() or (step_hours := usual_step_minutes(factors) / 60) > _LONGEST_STEP_HOURS:
        return None
    months = _monthly_peaks(factors, calendar)
    if months.height < _FEWEST_MONTHS[plant.technology]:
        return None
    if plant.technology == "solar":
        months = _bright(months)
    proof = _PROOF_DEVIATIONS if step_hours <= _FINE_STEP_HOURS else _COARSE_PROOF_DEVIATIONS
    if not _is_proven(months, plant, proof):
        return None
    shares = _ceilings(months, "peak", plant, _DATING_DEVIATIONS)
    capacities = _suggested_capacities(factors, months, plant, calendar)
    pairs = ", ".join(f"{day}: {mw:g}" for day, mw in capacities.items())
    is_percent = "capacity_mw" not in factors.columns
    findings.note(
        asset_id,
        "ceiling_moves",
        f"The peaks of {asset_id} {_course(shares)}, so its capacity seems to have changed. Its "
        "yield and its risks take that for weather, and are wrong. Give the capacity from each "
        f"date on; the meter suggests{' (in percent, as only ratios count here)' * is_percent} "
        f"`metered_capacity_mw: {{{pairs}}}`.",
    )
    return float(shares.min())


def _bright(months: pl.DataFrame) -> pl.DataFrame:
    """The darkest months of the year may pass without one clear noon."""
    best = pl.col("peak").max().over(pl.col("month").dt.month())
    return months.filter(best >= _BRIGHT_SHARE * best.max())


def _is_proven(months: pl.DataFrame, plant: Plant, deviations: float) -> bool:
    """Whether some months have a clearly lower ceiling. Wind must seldom pass it in them."""
    shares = _ceilings(months, "peak", plant, deviations)
    if np.count_nonzero(shares < _LOW_SHARE) < _LOW_MONTHS:
        return False
    peaks, lowest = months["peak"].to_numpy(), shares <= np.sort(shares)[_LOW_MONTHS - 1]
    reached = np.quantile(peaks[lowest], 0.9) / peaks.max()
    return plant.technology == "solar" or bool(reached < _LOW_SHARE)


def _course(shares: Floats) -> str:
    climb = f"climb from {shares[0]:.0%} of their highest level" * bool(shares[0] < _LOW_SHARE)
    fall = f"fall to {shares[-1]:.0%} of their highest level" * bool(shares[-1] < _LOW_SHARE)
    return " and ".join(filter(None, [climb, fall])) or "change their level"


def _monthly_peaks(factors: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    starts = factors["start_utc"].to_numpy()
    periods = calendar.periods("month", starts[0], factors["end_utc"].to_numpy()[-1])
    bounds = np.searchsorted(starts, periods.edges)
    values, hours = factors["value"].to_numpy(), interval_hours(factors)
    output_mw = _mw(factors) if "capacity_mw" in factors.columns else None
    rows = []
    for day, first, last in zip(periods.first_days, bounds, bounds[1:], strict=False):
        if hours[first:last].sum() >= _FEWEST_HOURS_IN_MONTH:
            peak = _peak(values[first:last])
            peak_mw = peak * _BARE_MW if output_mw is None else _peak(output_mw[first:last])
            rows.append((day, peak, peak_mw))
    schema = {"month": pl.Date, "peak": pl.Float64, "peak_mw": pl.Float64}
    months = pl.DataFrame(rows, schema=schema, orient="row")
    return months.filter(pl.col("peak") > _IDLE_SHARE * pl.col("peak").max())


def _peak(values: Floats) -> float:
    rank = int(_PEAK_QUANTILE * (len(values) - 1))
    return float(np.partition(values, rank)[rank])


def _mw(factors: pl.DataFrame) -> Floats:
    return np.asarray(factors["value"] * factors.get_column("capacity_mw", default=_BARE_MW))


def _ceilings(months: pl.DataFrame, column: str, plant: Plant, deviations: float) -> Floats:
    """Each month's ceiling as a share of the highest. A dip that ends is an outage, not a step."""
    logs, month = np.log(months[column].to_numpy()), months["month"].dt.month().to_numpy() - 1
    if plant.technology == "solar" or len(logs) >= _WIND_SEASONS_NEED_MONTHS:
        scatter = _deviation(_yearly_differences(np.diff(logs), month[1:])) / 2
        logs = logs - _seasons(logs, month)[month]
    else:
        scatter = _deviation(np.diff(logs)) / np.sqrt(2)
    levels = _steps(logs, (deviations * max(scatter, _LEAST_SCATTER)) ** 2)
    levels = np.minimum(np.maximum.accumulate(levels), np.maximum.accumulate(levels[::-1])[::-1])
    return np.asarray(np.exp(levels - levels.max()))


def _yearly_differences(values: Floats, month: Integers) -> Floats:
    """Each value less that of the same month a year before, which leaves no season in it."""
    return np.concatenate([np.diff(values[month == wanted]) for wanted in range(12)])


def _deviation(noise: Floats) -> float:
    """That of normal noise with the same 80th percentile of size, which a few steps leave alone."""
    return float(np.quantile(np.abs(noise), 0.8)) / 1.28 if len(noise) else np.inf


def _seasons(logs: Floats, month: Integers) -> Floats:
    """By month of the year, from the median change into it, which a step hardly moves."""
    changes, usual, doubt = np.diff(logs), np.zeros(12), np.zeros(12)
    for wanted in np.unique(month[1:]):
        into = changes[month[1:] == wanted]
        usual[wanted], doubt[wanted] = np.median(into), into.var() + _LEAST_SCATTER**2
    # A year's changes must add up to nothing. The months whose years disagree make up the rest.
    return np.asarray(np.cumsum(usual - usual.sum() * doubt / doubt.sum()))


def _steps(values: Floats, penalty: float) -> Floats:
    """The step function with the least squared error, where each step costs `penalty`.

    This is optimal partitioning (Jackson and others, 2005). Each level is its values' median.
    """
    sums, squares = (np.append(0, np.cumsum(values**power)) for power in (1, 2))
    costs, starts = np.zeros(len(values) + 1), [0]
    for end in range(1, len(values) + 1):
        lengths = np.arange(end, 0, -1)
        errors = squares[end] - squares[:end] - (sums[end] - sums[:end]) ** 2 / lengths
        starts.append(int(np.argmin(costs[:end] + errors)))
        costs[end] = costs[starts[end]] + errors[starts[end]] + penalty
    levels, end = np.empty(len(values)), len(values)
    while end:
        levels[starts[end] : end] = np.median(values[starts[end] : end])
        end = starts[end]
    return levels


def _suggested_capacities(
    factors: pl.DataFrame, months: pl.DataFrame, plant: Plant, calendar: Calendar
) -> dict[date, float]:
    """The highest ceiling is taken for the largest capacity that the study gives."""
    full_mw = (
        factors["capacity_mw"].to_numpy().max() if "capacity_mw" in factors.columns else _BARE_MW
    )
    shares = _ceilings(months, "peak_mw", plant, _DATING_DEVIATIONS)
    steps = np.flatnonzero(np.diff(shares, prepend=0))
    starts = factors["start_utc"].to_numpy()
    days = [calendar.local_date(starts[0]), *months["month"].gather(steps[1:])]
    firsts = np.searchsorted(starts, [calendar.midnight(day) for day in days])
    least_mw = np.maximum.reduceat(_mw(factors), firsts) / _HEADROOM
    capacities_mw = np.maximum(shares[steps] * full_mw, least_mw)
    return {
        day: float(f"{mw:.{6 if mw == full_mw else 3}g}")
        for day, mw in zip(days, capacities_mw, strict=True)
    }
