"""Built assets that have a last day. A `valid_to` may close a plant, or only cut off bad data."""

from collections.abc import Mapping
from datetime import date, timedelta

from analytics.power.settings import Plant
from flows.messages.wording import some_of
from flows.scenarios.scenario import Scenario


def last_days(scenario: Scenario) -> dict[str, date | None]:
    """Of every built asset; None where it has none."""
    plants = scenario.asset_settings
    return {name: _last_day(plant) for name, plant in plants.items() if plant.capacity_mw}


def _last_day(plant: Plant) -> date | None:
    """Its `valid_to`, or the day before its metered capacity ends at 0."""
    since, last_mw = max((plant.metered_capacity_mw or {date.min: 1}).items())
    emptied = None if last_mw else since - timedelta(days=1)
    return min(filter(None, [plant.valid_to, emptied]), default=None)


def closing(ends: Mapping[str, date | None], first: date, last: date) -> list[str]:
    """The assets that do not last through those days.

    Where all end before the first, it is the study's record that was cut, and none has closed.
    """
    if all(day and day < first for day in ends.values()):
        return []
    return [name for name, day in ends.items() if day and day < last]


def closure_warnings(scenario: Scenario, today: date) -> list[str]:
    if not (closed := closing(last_days(scenario), today, today)):
        return []
    return [
        f"The built mix still holds {some_of(closed)} after its valid_to or a metered capacity of "
        "0, so yield, hedging and the long-run adequacy count its output. If it has closed, set "
        "its capacity_mw to 0, and give any meter its size in metered_capacity_mw."
    ]
