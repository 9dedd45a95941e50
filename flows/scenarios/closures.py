"""Built assets that close or shrink, which the long-run analyses count in full.

They cannot do otherwise by themselves, since a `valid_to` may only cut off bad data.
"""

from collections.abc import Mapping
from datetime import date, timedelta

from analytics.outlook.outputs import shares_in_service
from analytics.power.settings import Plant
from flows.messages.wording import some_of
from flows.scenarios.scenario import Scenario

Shares = Mapping[date, float]
"""The share of an asset's capacity that is in service from each day on."""


def built_shares(scenario: Scenario) -> dict[str, Shares]:
    plants = scenario.asset_settings.items()
    return {name: shares_in_service(plant) for name, plant in plants if plant.capacity_mw}


def least_share(shares: Shares, first: date, last: date) -> float:
    """From the first day to the last."""
    since = max((day for day in shares if day <= first), default=None)
    opening = shares[since] if since else 0.0
    return min([opening, *(share for day, share in shares.items() if first < day <= last)])


def last_day(plant: Plant) -> date | None:
    """Where it closes: its `valid_to`, or the day before its metered capacity ends at 0."""
    since, share = max(shares_in_service(plant).items())
    return None if share else since - timedelta(days=1)


def closure_warnings(scenario: Scenario, today: date) -> list[str]:
    plants = scenario.asset_settings.items()
    built = {name: last_day(plant) for name, plant in plants if plant.capacity_mw}
    closed = {name: day for name, day in built.items() if day and day < today}
    # Where all end on one day, it is the study's record that was cut.
    if not closed or (closed.keys() == built.keys() and len(set(closed.values())) == 1):
        return []
    return [
        f"The built mix still holds {some_of(list(closed))} after its valid_to or a metered "
        "capacity of 0, so yield, hedging and the long-run adequacy count its output. For those "
        "figures without it, set its capacity_mw to 0 in a scenario. That also removes its past "
        "output and revenue, so keep the study's own capacity_mw."
    ]
