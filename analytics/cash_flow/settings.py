"""The `cash_flow` section of a study."""

from datetime import date

from pydantic import Field

from analytics.core.settings import Settings


class CashFlowSettings(Settings):
    as_of: date | None = None
    """The first day that is not yet known. By default, the outlook's."""
    months: int | None = Field(default=None, ge=1, le=36)
    """How many calendar months to look ahead, counting that of `as_of`. By default, as many as the
    outlook."""
    price: str | None = Field(default=None, min_length=1)
    """The price series of the assets and contracts that name none."""
    paths: int = Field(default=5000, ge=100, le=100_000)
    """Simulated futures."""
