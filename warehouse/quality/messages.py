"""What to tell the user: the first place, the value and the cure.

Each function is given the stretches that broke its rule, and continues "Series 'x' ...".
"""

from datetime import datetime, timedelta

import numpy as np

from warehouse.quality.axis import clocks_go_back
from warehouse.quality.prepared import PreparedSeries
from warehouse.quality.sentinels import as_written
from warehouse.quality.stretches import Stretches
from warehouse.sources.entries.quantities import is_share_of_reservoir, stored_unit

WRONG_ZONE = (
    "Clocks go back on that night, so the time zone is probably wrong: if the stamps are local "
    "time, set the source's `timezone` to their zone, such as Europe/Paris."
)


def empty(record: PreparedSeries, found: Stretches) -> str:
    return (
        "has no values. Check its `column` and the source's `where`, or remove it from the study."
    )


def future(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    return (
        f"has {_count(len(found), 'row')} dated in the future, apart from the rest, which ends at "
        f"{record.end(row - 1):%Y-%m-%d %H:%M} UTC; the first is at {_place(record, row)}. Such "
        f"rows are loaded and flagged future. Correct the dates in the file, or "
        f"{_drop(record, 'future')}."
    )


def sentinel(record: PreparedSeries, found: Stretches) -> str:
    return f"{_marks(record, found)} If they are real, change their last digit in the file."


def possible_sentinel(record: PreparedSeries, found: Stretches) -> str:
    return f"{_marks(record, found)} They may be real, so they are loaded and flagged sentinel."


def _marks(record: PreparedSeries, found: Stretches) -> str:
    marks = ", ".join(dict.fromkeys(map(as_written, np.unique(record.written()[found.first]))))
    return (
        f"has {_count(len(found), 'value')} of {marks}, which files write for a missing value; "
        f"the first is at {_place(record, found.first[0])}. Add `missing: [{marks}]` to the "
        "source (where the series has a `scale`, list the number that is on that line)."
    )


def running_sum(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    before, after = record.written()[row - 1 : row + 1]
    return (
        "looks like running sums, as from a meter's register or a total since midnight: it only "
        f"rises, holds or starts again, first from {before:.10g} to {after:.10g} at "
        f"{_place(record, row)}. Each row must hold its own interval's amount. In the file, "
        "subtract from each value the one before it, keep the value itself where the sum starts "
        "again, and leave the first row empty. Give that amount's `unit`, and `stamps: end`."
    )


def night_light(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    return (
        f"has {_count(len(found), 'value')} of light at night; the first is "
        f"{record.values[row]:.6g} W/m2 at {_place(record, row)}. They are loaded and flagged "
        "night_light. Unless this is the midnight sun, look there for wrong stamps, a sensor's "
        f"offset or running sums. Correct the file, or {_drop(record, 'night_light')}."
    )


def _drop(record: PreparedSeries, flag: str) -> str:
    """current_warnings.sql swaps these two where the key has changed since the load."""
    if flag in record.series.dropped_flags:
        return f"leave them: with `drop_flagged: [{flag}]` set, analyses treat them as gaps"
    return f"add `drop_flagged: [{flag}]` to the source, so that analyses treat them as gaps"


def far_out_of_range(record: PreparedSeries, found: Stretches) -> str:
    return f"{_outside(record, found, 'well')} {_range_cure(record)}"


def just_out_of_range(record: PreparedSeries, found: Stretches) -> str:
    return (
        f"{_outside(record, found, 'just')} Such values are loaded as they are and flagged "
        "out_of_range. Correct them in the file if they are more than rounding or meter noise."
    )


def _outside(record: PreparedSeries, found: Stretches, how_far: str) -> str:
    row, limits = found.first[0], record.limits
    return (
        f"has {_count(len(found), 'value')} {how_far} outside the range of "
        f"{record.series.quantity}, {limits.low:,.10g} to {limits.high:,.10g}; "
        f"the first is {_value(record, row)} at {_place(record, row)}."
    )


def _range_cure(record: PreparedSeries) -> str:
    quantity, values = record.series.quantity, record.values
    if record.series.thresholds.moved().keys() & {"min_value", "max_value"}:
        return "Correct the value or the series' `unit`, or widen the range or its `range_margin`."
    if quantity == "capacity_factor" and np.mean(values > 1.05) > 0.1:
        if record.peak <= 105:
            return 'The values look like percentages: set `unit: "%"` on the series.'
        return "The values look like output: set `quantity: generation` and its `unit`."
    if quantity == "fill" and np.mean(values > 1.05) > 0.1:
        return 'A fill is a share of the reservoir: set `unit: "%"`, or a `scale` of 1 / its size.'
    if is_share_of_reservoir(quantity, record.series.unit) and np.mean(values > 1.2) > 0.1:
        return 'The values are no shares: set `unit` to "%" for percentages, or to MWh or GWh.'
    if quantity == "temperature" and np.median(values) > 180:
        return "The values look like kelvins: set `unit: K` on the series."
    return (
        "Check the series' `unit` and `scale`, or correct the value in the file. If it stands "
        "for a missing value, list it under the source's `missing` as the file writes it."
    )


def conflict(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    # The stamps may have been read at any fixed offset, not only as UTC.
    start, slack = record.start(row), timedelta(hours=14)
    repeated_hours = record.axis.hours[found.first[found.first < row + 48]].sum()
    autumn = repeated_hours <= 2 and clocks_go_back(start - slack, start + slack)
    cure = "Keep one of the rows; if they belong to different series, select one with `where`."
    rows = " and ".join(
        f"{_value(record, index)} over {_span(record.axis.hours[index])}"
        for index in (row - 1, row)
    )
    return (
        f"has {_count(len(found), 'conflicting duplicate')}; the first gives both {rows} "
        f"at {_place(record, row)}. {WRONG_ZONE if autumn else cure}"
    )


def autumn_repeat(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    return (
        f"repeats the value {_value(record, row)} at {_place(record, row)}. {WRONG_ZONE} "
        "Otherwise delete the repeated row."
    )


def overlap(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    return (
        f"has {_count(len(found), 'overlapping interval')}; the first, {_value(record, row)} at "
        f"{_place(record, row)}, starts {_span(found.score[0])} before the end of the one at "
        f"{_place(record, row - 1)}. Keep one set of rows for that time."
    )


def repeat(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    return (
        f"repeats {_count(len(found), 'row')} exactly; the first is {_value(record, row)} at "
        f"{_place(record, row)}. Each is loaded once. Delete the copies to clear this warning."
    )


def gap(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    leap_days = all(
        hours == 24 and f"{record.end(after - 1) + timedelta(hours=12):%m-%d}" == "02-29"
        for after, hours in zip(found.first, found.score, strict=True)
    )
    return (
        f"has {_count(len(found), 'gap')}{' (29 February only)' if leap_days else ''}, "
        f"{_span(found.score.sum())} in all; the first lasts {_span(found.score[0])} and ends at "
        f"{_place(record, row)}. Gaps are not filled; add the rows if you have them."
    )


def interval_change(record: PreparedSeries, found: Stretches) -> str:
    row, hours = found.first[0], record.axis.hours
    return (
        f"has {_count(len(found), 'change')} of step; the first is from {_span(hours[row - 1])} "
        f"to {_span(hours[row])} at {_place(record, row)}. All parts are kept, and means are "
        "weighted by duration. If the step should not change, check the stamps there."
    )


def level_shift(record: PreparedSeries, found: Stretches) -> str:
    row, rows = found.first[0], 14 * record.axis.rows_per_day
    before, after = record.values[max(0, row - rows) : row], record.values[row : row + rows]
    return (
        f"jumps from a level of about {before.mean():.6g} to about {after.mean():.6g} at "
        f"{_place(record, row)}, and stays there. If the unit or the meter changed, convert one "
        "part so that the whole series has one unit."
    )


def frozen(record: PreparedSeries, found: Stretches) -> str:
    row, elapsed = found.first[0], record.axis.elapsed_hours
    return (
        f"has {_count(len(found), 'frozen run')}; the first stays at {_value(record, row)} for "
        f"{_span(elapsed[found.stop[0]] - elapsed[row])} from {_place(record, row)}. The values "
        "are loaded and flagged frozen. If a sensor stuck or a hole was filled, empty those "
        f"cells, or {_drop(record, 'frozen')}."
    )


def spike(record: PreparedSeries, found: Stretches) -> str:
    row = found.first[0]
    return (
        f"has {_count(len(found), 'spike')}; the first is {_value(record, row)}, between "
        f"{_value(record, row - 1)} and {_value(record, found.stop[0])}, at {_place(record, row)}. "
        "The values are loaded and flagged spike. If they are faults, empty those cells, or "
        f"{_drop(record, 'spike')}."
    )


def _place(record: PreparedSeries, row: int) -> str:
    start: datetime = record.frame["start_utc"][int(row)]
    places = record.series.locate(start)
    shown = " and ".join(places[:3]) + (" and more" if len(places) > 3 else "")
    return f"{start:%Y-%m-%d %H:%M} UTC" + (f" ({shown})" if places else "")


def _value(record: PreparedSeries, row: int) -> str:
    unit = stored_unit(record.series.quantity, record.series.unit)
    unit = "" if unit in ("0..1", "currency/MWh") else unit
    return f"{record.values[row]:.10g} {unit}".rstrip()


def _span(hours: float) -> str:
    if hours < 1:
        return _count(hours * 60, "minute")
    return _count(hours, "hour") if hours < 48 else _count(hours / 24, "day")


def _count(number: float, noun: str) -> str:
    return f"{round(number, 2):,.10g} {noun}{'' if round(number, 2) == 1 else 's'}"
