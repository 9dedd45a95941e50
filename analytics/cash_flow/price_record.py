"""What the record of a price says month by month: its means, its seasons and its latest level."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import NoAnswerError
from analytics.core.panel import align
from analytics.core.series import mean_value, within

FEWEST_MONTHS = 36
RECENT_DAYS = 30
_MIN_COVERAGE = 0.75
_LOW_SHARE = 0.25


@dataclass(frozen=True)
class PriceRecord:
    known: pl.DataFrame
    """The series before `as_of`."""
    months: list[date]
    """The record's calendar months, up to the last that ended by `as_of`."""
    means: Floats
    """NaN in a month with too few prices."""
    low_price: float
    """Below this, a quarter of the usual price, a change is an amount and no longer a ratio."""

    @property
    def logs(self) -> Floats:
        """The logarithm of each mean, continued below `low_price` as a straight line."""
        below = np.minimum(self.means / self.low_price - 1, 0)
        return np.asarray(np.log(np.maximum(self.means, self.low_price)) + below)

    @property
    def month_of_year(self) -> list[int]:
        return [month.month - 1 for month in self.months]

    def seasons(self) -> Floats:
        """The logarithm of each calendar month's price against the year around it.

        Medians keep a crisis out, and the shape fades as far as the years disagree about it.
        """
        window = np.r_[0.5, np.ones(11), 0.5] / 12
        logs, month_of_year = self.logs, np.array(self.month_of_year)
        held = np.flatnonzero(np.isfinite(logs))
        bridged = np.interp(np.arange(len(logs)), held, logs[held])
        gaps = logs[6:-6] - np.convolve(bridged, window, "valid")
        gaps, month_of_year = gaps[np.isfinite(gaps)], month_of_year[6:-6][np.isfinite(gaps)]
        by_month = [gaps[month_of_year == month] for month in range(12)]
        shape = np.array([np.median(each) if each.size else 0.0 for each in by_month])
        scatter = np.sum((gaps - shape[month_of_year]) ** 2) / max(len(gaps) - 12, 1)
        noise, seen = scatter * 12 / len(gaps), shape.var(ddof=1)
        return np.asarray((shape - shape.mean()) * (1 - noise / seen if seen > noise else 0.0))

    def recent(self) -> pl.DataFrame:
        """The last 30 days that have prices, or the last interval if that is longer."""
        end = self.known["end_utc"].to_numpy()[-1]
        rows = within(self.known, end - np.timedelta64(RECENT_DAYS, "D"), None)
        return rows if rows.height else self.known.tail(1)

    def recent_price(self) -> float:
        return mean_value(self.recent())


def monthly_means(series: pl.DataFrame, months: list[date], calendar: Calendar) -> Floats:
    edges = np.array([calendar.midnight(day) for day in (*months, add_months(months[-1], 1))])
    return align({"": series}, edges, min_coverage=_MIN_COVERAGE).row("")


def price_record(
    price_id: str, series: pl.DataFrame, as_of: date, calendar: Calendar
) -> PriceRecord:
    """Raises `NoAnswerError` for under three years of prices."""
    known = within(series, None, calendar.midnight(as_of))
    first = calendar.local_date(known["start_utc"].to_numpy()[0]) if known.height else as_of
    months = [add_months(first, later) for later in range(months_between(first, as_of))]
    means = monthly_means(known, months, calendar) if months else np.array([])
    if (count := int(np.isfinite(means).sum())) < FEWEST_MONTHS:
        raise NoAnswerError(
            "short_price_record",
            f"{price_id} has {count} whole months of prices before {as_of}, and the price's "
            f"seasons and spread need three years ({FEWEST_MONTHS} months). Load earlier prices.",
        )
    usual = float(np.nanmedian(np.abs(means))) or 1.0
    return PriceRecord(known, months, means, _LOW_SHARE * usual)


def months_between(first: date, last: date) -> int:
    return 12 * (last.year - first.year) + last.month - first.month
