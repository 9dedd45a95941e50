"""Which day the outlook starts from."""

from collections.abc import Iterable
from datetime import date

import polars as pl

from analytics.core.calendar import Calendar
from analytics.core.findings import NoAnswerError
from analytics.core.series import span, within

_LONGEST_WAIT_DAYS = 62
"""A monthly record can be this far behind and still be up to date."""


def settle_as_of(given: date | None, records: Iterable[pl.DataFrame], calendar: Calendar) -> date:
    """The given day, or else the one after the last whole day of the record that ends last.

    A record that ends earlier has a gap, so one stale meter does not hold the others back.
    """
    end = calendar.midnight(given) if given else None
    bounds = span(within(record, None, end) for record in records)
    if bounds is None and given:
        raise NoAnswerError(
            "as_of_outside_record",
            f"There is no data before {given}. Give a later as_of, or leave it out.",
        )
    if bounds is None:
        raise NoAnswerError("no_data", "No asset, inflow or demand has any data. Load some.")
    first_unknown = calendar.local_date(bounds[1])
    if given and (given - first_unknown).days > _LONGEST_WAIT_DAYS:
        raise NoAnswerError(
            "as_of_outside_record",
            f"as_of is {given}, but there is no data from {first_unknown} to then. Load the days "
            "between, give an earlier as_of, or leave it out.",
        )
    return given or first_unknown
