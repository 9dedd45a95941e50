"""The `cash_flow` section of a study."""

from pydantic import Field

from analytics.cash_flow.contracts import Contracts
from analytics.cash_flow.products import Products
from analytics.cash_flow.quotes import ForwardCurve
from analytics.cash_flow.stress import StressCase
from analytics.core.settings import Settings
from analytics.power.settings import Day


class CashFlowSettings(Settings):
    as_of: Day | None = None
    """The first day that is not yet known. By default, the outlook's."""
    months: int | None = Field(default=None, ge=1, le=36)
    """How many calendar months to look ahead, counting that of `as_of`. By default, as many as the
    outlook."""
    price: str | None = Field(default=None, min_length=1)
    """The price series of the assets and contracts that name none."""
    contracts: Contracts = {}
    """The PPAs, forwards and index futures that are held, by name."""
    forward_curve: ForwardCurve | None = None
    """Baseload quotes, such as `{2025-01: 92, 2025-Q2: 61, 2025: 74}`, or the name of a series, or
    either by price series. Without it recent prices stand in, with a warning."""
    volatility: float | None = Field(default=None, ge=0, le=3)
    """Of the price over a year, as a share: 0.5 is 50%. By default the spread comes from the
    record's own monthly changes."""
    stress: dict[str, StressCase] = {}
    """Cases to put the book through, by name."""
    floors: list[float] = []
    """The floors to price, for each MWh. By default 0, and a half, three quarters and all of the
    curve's mean."""
    paths: int = Field(default=5000, ge=100, le=100_000)
    """Simulated futures."""
    products: Products | None = None
    """The forwards and index futures that can be traded, by name. By default, baseload in the
    periods that lie wholly ahead. `{}` asks for no trades."""
    backtest: bool = True
    """Whether to test the P90 and the hedge on the record."""
