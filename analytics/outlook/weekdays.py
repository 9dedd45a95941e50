"""A trace's demand, moved to the days of the week on which it is replayed.

A trace keeps its dates, so that its weather stays whole, and its Sunday may then be a Tuesday.
"""

import numpy as np
import polars as pl

from analytics.core.arrays import Floats, Integers, Times

_HOURS_IN_WEEK = 168
_MONDAY = np.datetime64("1970-01-05")


def hour_of_week(local_times: Times) -> Integers:
    """0 from midnight on Monday."""
    return _hours(local_times) % _HOURS_IN_WEEK


def weekly_pattern(demand_mw: Floats, local_times: Times) -> Floats:
    """For each hour of the week, its usual demand over that of the same hour on all seven days.

    A median over the weeks leaves holidays and cold spells out of it.
    """
    hours = _hours(local_times)
    steps = pl.DataFrame({"hours": hours, "mw": demand_mw}).filter(
        pl.col("mw").is_not_nan() & (pl.col("mw") > 0)
    )
    alike = pl.col("hours") // _HOURS_IN_WEEK * 24 + pl.col("hours") % 24
    usual = (
        steps.with_columns(ratio=pl.col("mw") / pl.col("mw").mean().over(alike))
        .group_by(pl.col("hours") % _HOURS_IN_WEEK)
        .agg(pl.median("ratio"))
    )
    pattern = np.ones(_HOURS_IN_WEEK)
    pattern[usual["hours"].to_numpy()] = usual["ratio"].to_numpy().round(4)
    return pattern


def _hours(local_times: Times) -> Integers:
    return np.asarray((local_times - _MONDAY) // np.timedelta64(1, "h"))
