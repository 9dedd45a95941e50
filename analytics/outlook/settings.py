"""The `outlook` section of a study."""

from pydantic import Field

from analytics.core.settings import Settings
from analytics.outlook.budgets import Budget
from analytics.power.settings import Day


class Limits(Settings):
    chance_empty: float | None = Field(default=None, ge=0, lt=1)
    """Warn where a reservoir's chance of reaching its `min_fill` within the outlook is above this
    share: 0.05 is 5%."""
    chance_below_budget: float | None = Field(default=None, ge=0, lt=1)
    """Warn where the chance of missing any period's budget is above this share."""


class OutlookSettings(Settings):
    as_of: Day | None = None
    """The first day that is not yet known. By default, the day after the data ends. Nothing from
    that day on is read, so a past date gives a true hindcast."""
    months: int = Field(default=12, ge=1, le=36)
    """How many calendar months to look ahead, counting that of `as_of`."""
    persistence: bool = True
    """Whether inflow traces remember the present flow. False leaves each as its year was."""
    budget_mwh: dict[str, Budget] = {}
    """By subject and period, as in `{as_built: {2024-11: 60000, 2024-Q4: 190000, 2024: 700000}}`.
    A quarter or year without one takes the sum of its parts, where all are given."""
    limits: Limits = Limits()
    """Crossing one is a warning, and an event on which Prefect can alert."""
