"""The measures that make up a series' profile. They score; the expectations judge."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from warehouse.quality.axis import clocks_go_back
from warehouse.quality.prepared import PreparedSeries
from warehouse.quality.stretches import NOTHING, Booleans, Floats, Rows, Stretches

LEVEL_ROWS = 8
LEVEL_DAYS = 14
SHORT_RECORD_LEVEL_FACTOR = 100
"""Over less than a fortnight, the weather alone moves the level this much."""
SPIKE_ROWS = 3
GOLDEN_RATIO = (1 + 5**0.5) / 2


def emptiness(record: PreparedSeries) -> Stretches:
    return NOTHING if len(record.values) else Stretches.of_rows([0])


def overshoots(record: PreparedSeries) -> Stretches:
    """Values outside the physical range, scored by their distance as a share of full scale."""
    values, limits = record.values, record.limits
    finite = np.isfinite(values)
    rows = np.flatnonzero((values < limits.low) | (values > limits.high) | ~finite)
    if not len(rows):
        return NOTHING
    peak = min(values[finite].max(initial=0.0), limits.high) if limits.full_scale_peaks else 0.0
    scale = max(limits.full_scale, limits.full_scale_peaks * peak)
    distance = np.abs(values[rows] - values[rows].clip(limits.low, limits.high))
    return Stretches.of_rows(rows, np.where(finite[rows], distance / scale, np.inf))


def conflicts(record: PreparedSeries) -> Stretches:
    """Rows that give another value, or another end, for the start of the row before."""
    return Stretches.of_rows(record.axis.repeats)


def repeats(record: PreparedSeries) -> Stretches:
    return Stretches.of_rows(record.repeated)


def autumn_repeats(record: PreparedSeries) -> Stretches:
    """Identical repeats, if each is in the hour when clocks go back.

    Solar is zero on both passes through that hour, so its values cannot reveal a wrong zone.
    """
    in_autumn = (clocks_go_back(record.start(row), record.end(row)) for row in record.repeated)
    return repeats(record) if record.axis.usual_hours <= 1 and all(in_autumn) else NOTHING


def frozen_runs(record: PreparedSeries) -> Stretches:
    """Runs of one value, scored by their length over the longest that is natural."""
    values, limits = record.values, record.limits
    same = np.concatenate([[False], values[1:] == values[:-1], [False]])
    first, last = np.flatnonzero(same[1:] != same[:-1]).reshape(-1, 2).T
    long = last - first >= limits.steady_rows
    first, stop = first[long], last[long] + 1
    hours = record.axis.elapsed_hours[stop] - record.axis.elapsed_hours[first]

    idle = limits.rests_at_zero & (values[first] <= 0.02 * record.peak)
    rated = values[first] >= max(limits.rated_from, 0.95 * record.peak)
    resting_hours = max(limits.resting_hours, limits.steady_hours)
    score = hours / np.where(idle | rated, resting_hours, limits.steady_hours)
    for run in np.flatnonzero(idle & (hours > resting_hours)):
        if _fades(record, first[run], stop[run]):
            score[run] = 0.0
    return Stretches(first, stop, score)


def _fades(record: PreparedSeries, first: int, stop: int) -> bool:
    """Whether output dwindles to a standstill, as in a polar night or a river that dries up."""
    rows = 3 * record.axis.rows_per_day
    beside = record.values[max(0, first - rows) : first] if first else record.values[stop:][:rows]
    return bool(len(beside) and beside.max() < 0.1 * record.peak)


def spikes(record: PreparedSeries) -> Stretches:
    """Short leaps away and back, scored by the smaller leap over the series' own roughness."""
    values, limits = record.values, record.limits
    if len(values) < 24 or np.isinf(limits.surge):
        return NOTHING
    roughness = _roughness(values)
    steps = np.diff(values)
    # Only leaps are paired, so that the wobbles between two of them do not part them.
    leaps = np.flatnonzero(np.abs(steps) > 3 * roughness)
    away, back = leaps[:-1], leaps[1:]
    paired = (back - away <= SPIKE_ROWS) & (steps[away] * steps[back] < 0)
    away, back = away[paired], back[paired]

    gaps = record.axis.gaps.first
    unbroken = np.searchsorted(gaps, away, "right") == np.searchsorted(gaps, back + 1, "right")
    shoulder = np.minimum(values[away], values[back + 1])
    storm_stop = (steps[away] < 0) & (shoulder >= max(limits.rated_from, 0.8 * record.peak))
    away, back = away[unbroken & ~storm_stop], back[unbroken & ~storm_stop]

    height = np.minimum(np.abs(steps[away]), np.abs(steps[back]))
    score = height / roughness / np.where(steps[away] > 0, limits.surge, limits.dip)
    real = ~_between_spikes(away, back)
    return Stretches(away[real] + 1, back[real] + 1, score[real])


def _roughness(values: Floats) -> float:
    """The 99th percentile of a value's distance from the mean of its two neighbours."""
    inner = len(values) - 2
    # A sample is enough. Golden-ratio steps do not fall in with the hour of the day.
    rows = (
        np.arange(inner)
        if inner <= 4000
        else (np.arange(4000) * GOLDEN_RATIO % 1 * inner).astype(np.intp)
    )
    bends = np.sort(np.abs(values[rows + 1] - (values[rows] + values[rows + 2]) / 2))
    # A short series skips more than 1%, or its spikes would set their own yardstick.
    skipped = max(len(bends) // 100, 7)
    floor = 0.02 * np.sort(np.abs(values[rows]))[-skipped]
    return float(max(bends[-skipped], floor)) or np.inf


def _between_spikes(away: Rows, back: Rows) -> Booleans:
    """Marks the sound values between two close spikes, which look like one turned over."""
    between = np.zeros(len(away), dtype=bool)
    for pair in np.flatnonzero(away[1:] == back[:-1]) + 1:
        between[pair] = not between[pair - 1]
    return between


def level_shifts(record: PreparedSeries) -> Stretches:
    """The largest lasting jump, scored by its factor over the largest that is natural.

    The factor is the least daily level on one side of a day over the greatest on the other.
    """
    per_day = record.axis.rows_per_day
    days = len(record.values) // per_day
    span = min(LEVEL_DAYS, (days - 1) // 3)
    if span < 1 or span * per_day < LEVEL_ROWS or np.isinf(record.limits.level_factor):
        return NOTHING
    sizes = np.abs(record.values[: days * per_day])
    levels = sizes.reshape(days, per_day).sum(axis=1)
    if not np.isfinite(levels).all():
        return NOTHING
    windows = sliding_window_view(levels, span).T.copy()
    # A standstill has no level: it is for the check of frozen values.
    running = (windows > 0).mean(axis=0) > 0.5
    least, most = windows.min(axis=0), np.where(running, windows.max(axis=0), np.inf)
    rise = least[span + 1 :] / most[: -span - 1]
    fall = least[: -span - 1] / most[span + 1 :]
    day = int(np.maximum(rise, fall).argmax())

    around = sizes[day * per_day : (day + 2 * span + 1) * per_day]
    side = span * per_day
    if rise[day] >= fall[day]:
        row = side + np.argmax(around[side:] > around[:side].max())
    else:
        row = len(around) - side - np.argmax(around[:-side][::-1] > around[-side:].max())
    natural = record.series.thresholds.level_factor or max(
        record.limits.level_factor, SHORT_RECORD_LEVEL_FACTOR * (span < LEVEL_DAYS)
    )
    return Stretches.of_rows([day * per_day + row], max(rise[day], fall[day]) / natural)
