"""How far a long-run step reads each series and each asset's capacity factors."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, Literal

import numpy as np

from analytics.core.arrays import HOUR
from analytics.core.calendar import Calendar, add_months
from analytics.core.whole_months import is_year_long, last_month_end, long_run_end
from analytics.power.settings import Plant
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Needs
from warehouse.store.session import Row

Ends = dict[str, np.datetime64]
_Span = tuple[np.datetime64, np.datetime64]


@dataclass(frozen=True)
class Reach:
    """A step reads the rows that start before these instants, and all of what has none."""

    series: Ends = field(default_factory=dict)
    assets: Ends = field(default_factory=dict)
    behind: Ends = field(default_factory=dict)
    """For every series, read directly or through an asset: where a change stops mattering."""
    period: Literal["month", "year"] | None = None
    """What it reads whole. None for a step that reads up to today."""

    def days(self, calendar: Calendar, now: np.datetime64) -> tuple[date | None, date | None]:
        """The last day that is read, and the day whose data completes the next period.

        Both are of the latest record, unless that lies in the future, as a planning year does.
        """
        ends = {*self.series.values(), *self.assets.values()}
        past = [end for end in ends if end <= last_month_end(now, calendar)]
        if not ends:
            return None, None
        first_unread, day = calendar.local_date(max(past or ends)), timedelta(days=1)
        months = 12 if self.period == "year" and first_unread.month == calendar.year_starts else 1
        return first_unread - day, add_months(first_unread, months) - day

    def shortened(self, records: Mapping[str, Row]) -> dict[str, Row]:
        """Rows of `inputs.asset_records`, without the hours that are not read."""
        rows = dict(records)
        for asset_id, end in self.assets.items():
            unread_hours = max((_span(rows[asset_id])[1] - end) / HOUR, 0)
            rows[asset_id] = rows[asset_id] | {"hours": rows[asset_id]["hours"] - unread_hours}
        return rows


def long_run_reach(
    scenario: Scenario,
    needs: Needs[Any],
    states: Iterable[Row],
    records: Mapping[str, Row],
) -> Reach:
    """From the rows of `inputs.series` and `inputs.asset_records` for all that a step reads.

    Each record has its own last whole month, so one late source shortens no other.
    """
    calendar, plants = scenario.calendar, scenario.asset_settings
    spans = {row["series_id"]: _span(row) for row in states if row.get("end_utc")}
    running = {
        asset_id: _span(row)
        for asset_id, row in records.items()
        if not _has_closed(plants[asset_id], spans, calendar)
    }
    long_ends = (long_run_end(*span, calendar) for span in (*spans.values(), *running.values()))
    month_ends = frozenset(end for end in long_ends if end is not None)
    of_series, of_assets = (_ends(some, month_ends, calendar) for some in (spans, running))
    if needs.whole_years:
        of_series = _year_ends(of_series, spans, calendar)
        of_assets = _year_ends(of_assets, running, calendar)

    behind: Ends = {}
    for asset_id, row in records.items():
        end = of_assets.get(asset_id, _span(row)[1])
        for name in plants[asset_id].series_read(plants):
            # Modelled values have a version of their own, so a late meter need not disturb them.
            its_end = end if name == row["series_id"] else min(end, of_series.get(name, end))
            behind[name] = max(its_end, behind.get(name, its_end))
    for name in spans.keys() & set(needs.series):
        end = of_series.get(name, spans[name][1])
        behind[name] = max(end, behind.get(name, end))
    read = {name: of_series[name] for name in needs.series if name in of_series}
    return Reach(read, of_assets, of_series | behind, "year" if needs.whole_years else "month")


def _ends(
    spans: Mapping[str, _Span], month_ends: frozenset[np.datetime64], calendar: Calendar
) -> Ends:
    """A record of under a year keeps step with longer ones that end in the same month."""
    ends = {}
    for name, (start, end) in spans.items():
        month_end = last_month_end(end, calendar)
        is_young = not is_year_long(start, end) and start < month_end and month_end in month_ends
        if is_young or long_run_end(start, end, calendar) is not None:
            ends[name] = month_end
    return ends


def _year_ends(month_ends: Ends, spans: Mapping[str, _Span], calendar: Calendar) -> Ends:
    """Where a record has no whole weather year, its last whole month stays its end."""
    ends = {}
    for name, month_end in month_ends.items():
        year_end = calendar.periods("year", month_end, month_end).edges[0]
        ends[name] = year_end if is_year_long(spans[name][0], year_end) else month_end
    return ends


def _has_closed(plant: Plant, spans: Mapping[str, _Span], calendar: Calendar) -> bool:
    """Whether `valid_to` ends its record, which then cannot grow."""
    span = spans.get(getattr(plant, plant.basis))
    return bool(plant.valid_to and span and plant.valid_to < calendar.local_date(span[1]))


def _span(row: Row) -> _Span:
    return np.datetime64(row["start_utc"], "us"), np.datetime64(row["end_utc"], "us")
