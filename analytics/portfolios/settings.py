"""The `portfolios` section of a study."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from analytics.core.settings import Settings, Switchable

DEFAULT_PENETRATIONS = (0.1, 0.2, 0.3)

Objective = Literal["ramp_variance", "output_variance", "net_load_ramps", "cvar"]

FRONTIER_KINDS: dict[Objective, str] = {
    "ramp_variance": "ramp_frontier",
    "output_variance": "output_frontier",
    "net_load_ramps": "net_load_frontier",
    "cvar": "cvar_frontier",
}


def _some_capacity(capacities_mw: dict[str, float]) -> dict[str, float]:
    if not any(capacities_mw.values()):
        raise ValueError("it has no capacity. Give an asset some MW, as in {ridge: 300}.")
    return capacities_mw


GivenPortfolios = dict[
    str, Annotated[dict[str, Annotated[float, Field(ge=0)]], AfterValidator(_some_capacity)]
]
"""By portfolio, the MW of each asset, or of each asset that fits a name with *."""


class OutOfSample(Switchable):
    """The split of the record into earlier and later years."""

    enabled: bool = True
    """Whether the test runs. `out_of_sample: false` is short for turning it off."""
    first_test_year: int | None = Field(default=None, ge=1800, le=2500)
    """The first of the later weather years. Default: the last third of the whole years."""
    points: int = Field(default=3, ge=2, le=200)
    """The portfolios on each refitted frontier."""


class GroupLimit(Settings):
    """Bounds on the capacity of the assets that fit all of `technology`, `region` and `assets`."""

    technology: Literal["wind", "solar", "hydro"] | None = None
    """The technology of the group's assets. Default: any."""
    region: str | None = None
    """Their region. Default: any."""
    assets: tuple[str, ...] = ()
    """Names, in which * stands for any text."""
    min_mw: float | None = Field(default=None, ge=0)
    """The group's least capacity, what is built included."""
    max_mw: float | None = Field(default=None, ge=0)
    """Its greatest capacity, what is built included."""
    min_share: float | None = Field(default=None, ge=0, le=1)
    """Its least share of the portfolio's capacity."""
    max_share: float | None = Field(default=None, ge=0, le=1)
    """Its greatest share of the portfolio's capacity."""

    def bounds(self) -> dict[str, float]:
        """Those that are given, by key."""
        keys = {"min_mw", "max_mw", "min_share", "max_share"}
        return self.model_dump(include=keys, exclude_none=True)

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        bounds = self.bounds()
        if not bounds:
            raise ValueError("it limits nothing; give max_mw, min_mw, max_share or min_share")
        for unit in ("mw", "share"):
            if bounds.get(f"min_{unit}", 0) > bounds.get(f"max_{unit}", float("inf")):
                raise ValueError(f"min_{unit} is above max_{unit}; swap them")
        return self


class PortfolioSettings(Settings):
    annual_demand_mwh: float | None = Field(default=None, gt=0)
    """The demand of a year. By default, the mean of the system's demand times 8,760 hours."""
    penetrations: tuple[float, ...] = DEFAULT_PENETRATIONS
    """The shares of that demand to supply, with a frontier for each. [] solves none."""
    points: int = Field(default=10, ge=2, le=200)
    """The portfolios on each frontier, from the least capacity to the least volatility."""
    technologies: tuple[Literal["wind", "solar", "hydro"], ...] = Field(
        default=("wind", "solar"), min_length=1
    )
    """The technologies whose assets may enter a frontier."""
    objectives: tuple[Objective, ...] = Field(default=("ramp_variance",), min_length=1)
    """The risks to minimise, with frontiers for each."""
    cvar_level: float = Field(default=0.99, ge=0.5, lt=1)
    """The CVaR is the mean of the one-hour falls beyond this quantile."""
    keep_built: bool = False
    """Whether each asset's capacity_mw is a floor."""
    limits: dict[str, GroupLimit] = {}
    """Limits on groups of assets, by name."""
    skip_hours_utc: tuple[Annotated[int, Field(ge=0, le=23)], ...] | None = None
    """Drop the ramps into these hours. In a study the default is that of `ramps`."""
    given: GivenPortfolios = {}
    """The user's own portfolios, by name: the MW of each asset."""
    out_of_sample: OutOfSample | None = OutOfSample()
    """The test of weights from the earlier years on the later ones."""

    def named_assets(self) -> dict[str, list[str]]:
        return {
            f"limits.{name}.assets": [entry for entry in limit.assets if "*" not in entry]
            for name, limit in self.limits.items()
        }

    @field_validator("objectives")
    @classmethod
    def _each_once(cls, objectives: tuple[Objective, ...]) -> tuple[Objective, ...]:
        return tuple(dict.fromkeys(objectives))

    @field_validator("penetrations")
    @classmethod
    def _shares_of_demand(cls, penetrations: tuple[float, ...]) -> tuple[float, ...]:
        for penetration in penetrations:
            if not 1e-6 <= penetration <= 2:
                raise ValueError(
                    f"a penetration is a share of demand above 0 and up to 2, not {penetration:g}; "
                    "write 0.1 for 10%"
                )
        # The warehouse keeps six decimals, and ids must not collide.
        return tuple(dict.fromkeys(round(share, 6) for share in penetrations))
