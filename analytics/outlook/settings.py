"""The `outlook` section of a study."""

from datetime import date

from pydantic import Field

from analytics.core.settings import Settings


class OutlookSettings(Settings):
    as_of: date | None = None
    """The first day that is not yet known. By default, the day after the data ends. Nothing from
    that day on is read, so a past date gives a true hindcast."""
    months: int = Field(default=12, ge=1, le=36)
    """How many calendar months to look ahead, counting that of `as_of`."""
    persistence: bool = True
    """Whether inflow traces remember the present flow. False leaves each as its year was."""
