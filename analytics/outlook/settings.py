"""The `outlook` section of a study."""

from pydantic import Field

from analytics.core.settings import Settings
from analytics.outlook.budgets import Budget
from analytics.power.settings import Day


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
