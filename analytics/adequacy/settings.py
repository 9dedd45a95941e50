"""The settings of `capacity_credit`: the reliability standard, the generic unit and the rest."""

from typing import Annotated, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    AliasChoices,
    Field,
    field_validator,
    model_validator,
)

from analytics.adequacy.methods.sequential.settings import SequentialSettings
from analytics.core.arrays import HOURS_PER_YEAR
from analytics.core.settings import (
    AS_LIST,
    FOUR_SEASONS,
    NOT_EMPTY,
    Months,
    OptionalResamples,
    RenamedKeys,
    Settings,
    Switchable,
)

Metric = Literal["loss_hours_per_year", "loss_days_per_year", "unserved_mwh_per_year"]
Horizon = Literal["week", "month", "year"]

METRICS: tuple[Metric, ...] = get_args(Metric)

WHOLE_YEAR = "all"
"""The season of every month."""
GUARD_MW = 1e-6
"""A smaller shortfall is rounding noise: a level dispatch sits exactly on a state's boundary."""
_LEAST_LIMIT = 1e-20
"""Far above the chances that outage tables drop, which would otherwise decide the answer."""


def checked_share(value: float) -> float:
    if not 0 <= value <= 1:
        cure = f": for {value:g}%, write {value / 100:g}" if 1 < value <= 100 else ""
        raise ValueError(f"{value:g} is not a share from 0 to 1{cure}")
    return value


def _load_uncertainty(value: float) -> float:
    if not 0 <= value < 1 / 3:
        raise ValueError(
            f"{value:g} is not from 0 to below 1/3. It is the standard deviation of demand as a "
            "share of demand: for 2%, write 0.02"
        )
    return value


Share = Annotated[float, AfterValidator(checked_share)]
LoadUncertainty = Annotated[float, AfterValidator(_load_uncertainty)]


class Standard(Settings):
    """One limit on the expected loss of load."""

    loss_hours_per_year: float | None = None
    """Expected hours a year in which some load is lost."""
    loss_days_per_year: float | None = None
    """Expected days a year on which load is lost at the day's riskiest step."""
    unserved_mwh_per_year: float | None = None
    """Expected energy a year that is not served."""

    @model_validator(mode="after")
    def _one_reachable_limit(self) -> Self:
        if sum(getattr(self, metric) is not None for metric in METRICS) != 1:
            raise ValueError(f"a standard is one limit: give exactly one of {', '.join(METRICS)}")
        if self.value < _LEAST_LIMIT:
            raise ValueError(
                f"{self.metric} of {self.value:g} is never met by units that can fail: "
                f"give a limit of {_LEAST_LIMIT:g} or more (3 hours and 0.1 days are usual)"
            )
        year = {"loss_hours_per_year": HOURS_PER_YEAR, "loss_days_per_year": 365}.get(self.metric)
        if year and self.value >= year:
            raise ValueError(
                f"{self.metric} of {self.value:g} is a whole year, so it is always met: give a "
                "lower limit (3 hours and 0.1 days are usual)"
            )
        return self

    @property
    def metric(self) -> Metric:
        return next(metric for metric in METRICS if getattr(self, metric) is not None)

    @property
    def value(self) -> float:
        return float(getattr(self, self.metric))

    def is_met_by(self, risk: float) -> bool:
        """A risk that equals the limit but for rounding meets it."""
        return risk <= self.value * (1 + 1e-12)


class GenericUnit(Settings):
    capacity_mw: float = Field(default=100, gt=0)
    """The size of one unit."""
    forced_outage_rate: Share = 0.15
    """The share of the time that a unit is out."""

    @model_validator(mode="after")
    def _sometimes_runs(self) -> Self:
        if self.forced_outage_rate == 1:
            raise ValueError("a unit with a forced_outage_rate of 1 never runs: give a lower rate")
        return self


def _grid(shares: tuple[float, ...]) -> tuple[float, ...]:
    """Each share once, to the six decimals that a table's key holds."""
    grid = tuple(sorted({round(share, 6) for share in shares}))
    if 0 in grid:
        raise ValueError(
            "a share of 0 leaves nothing to judge: give shares above 0, or [] for none"
        )
    return grid


Grid = Annotated[tuple[Share, ...], AfterValidator(_grid)]


class Sensitivities(Settings):
    """The cases in which wind's credit is measured again. An empty list turns its table off."""

    penetrations: Grid = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3)
    """Wind energy as shares of demand. Every sensitivity is taken at each."""
    mean_capacity_factors: Grid = (0.3, 0.4, 0.5)
    """The mean capacity factors to which wind is reshaped."""
    hydro_shares: Grid = (0.3, 0.4, 0.5, 0.6)
    """Hydro energy as shares of demand."""
    concentrated: tuple[str, ...] = ()
    """The built wind assets that stand for concentrated sites; by default the largest alone."""
    with_stores: bool = False
    """Whether batteries and pumped storage take part, which is several times slower."""


Totals = Annotated[list[Annotated[float, Field(ge=0)]], NOT_EMPTY, AS_LIST]


class SurfaceSettings(Switchable):
    """The grid of `credit_surface`. Each list is of total MW, and gains the total that is built."""

    enabled: bool = True
    """`surface: true` and `surface: false` are short for this."""
    wind_mw: Totals | None = None
    """Default: what is built, and a round step more of about an eighth of peak demand."""
    solar_mw: Totals | None = None
    """Default: as for wind."""
    storage_mw: Totals | None = None
    """The power of all stores together. Default: as for wind, and none."""
    storage_hours: float | None = Field(default=None, gt=0)
    """Where no store is built, how long the assumed one lasts at full power. Default: 4."""
    storage_region: str | None = None
    """Where no store is built, the assumed one's region. Default: the one with most demand."""


class CapacityCreditSettings(RenamedKeys):
    seasons: dict[str, Months] = FOUR_SEASONS
    """Each season's months, from 1 to 12. A season is held to its share of the standard."""
    full_detail: list[str] = Field(
        default_factory=list, validation_alias=AliasChoices("full_detail", "in_full")
    )
    """Assets and frontier portfolios that get every basis, measure and season; * is any text."""
    marginal_mw: float | None = Field(default=None, gt=0)
    """The capacity that a marginal credit adds. By default, 1% of peak demand."""
    resamples: OptionalResamples = Field(default=1000, ge=0, le=100_000)
    """Resamples of the weather years behind each credit's interval; 0 for no intervals."""
    standard: Standard = Standard(loss_hours_per_year=3)
    """The reliability standard at which margins and credits are measured."""
    generic_unit: GenericUnit = GenericUnit()
    """The unit that `displaced_thermal` counts in."""
    sequential: SequentialSettings = SequentialSettings()
    """The simulation of the system as it is run: true, false, or its settings."""
    sensitivities: Sensitivities = Sensitivities()
    """The grids of the tables `credit_by_…`."""
    riskiest_weeks: int = Field(default=3, ge=0)
    """How many weeks have their dispatch stored."""
    surface: SurfaceSettings = SurfaceSettings(enabled=False)
    """The ELCC over a grid of wind, solar and storage: true, or the grid. Off unless given."""

    @property
    def in_full(self) -> list[str]:
        """The older name of `full_detail`."""
        return self.full_detail

    @field_validator("seasons")
    @classmethod
    def _named_apart(cls, seasons: dict[str, list[int]]) -> dict[str, list[int]]:
        if WHOLE_YEAR in seasons:
            raise ValueError(
                f"{WHOLE_YEAR} stands for the whole year: give the season another name"
            )
        return seasons
