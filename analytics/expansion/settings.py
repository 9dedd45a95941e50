"""The `expansion` section of a study: what could be built, and at what cost."""

from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from analytics.adequacy.settings import Share
from analytics.core.settings import Settings
from analytics.portfolios.settings import GroupLimit

Kind = Literal["asset", "store", "unit", "link"]

KINDS: tuple[Kind, ...] = get_args(Kind)


class NewStore(Settings):
    """A battery or closed pumped storage of any power. It does not fail."""

    hours: float = Field(gt=0)
    """How long it delivers its full power, from full to empty."""
    efficiency: Share = Field(default=0.85, gt=0)
    """The share of the energy drawn that comes back: the round trip."""


class NewUnit(Settings):
    """A thermal unit, of which a whole number is built."""

    capacity_mw: float = Field(gt=0)
    """The size of one unit."""
    forced_outage_rate: Share = Field(lt=1)
    """The share of the time that a unit is out."""
    mttr_hours: float | None = Field(default=None, gt=0)
    """The mean time to repair. Default: sequential.default_mttr_hours."""


class Candidate(Settings):
    """Something that could be built: exactly one of `asset`, `store`, `unit` and `link`."""

    asset: str | None = None
    """More of this asset, with its weather and in its region."""
    store: NewStore | None = None
    """A new store."""
    unit: NewUnit | None = None
    """New thermal units."""
    link: str | None = None
    """More of this link of `system.links`, in both directions."""
    cost_per_mw_year: float
    """Your assumption: a year's annuity and upkeep of one MW, less what it earns for energy."""
    max_mw: float | None = Field(default=None, ge=0)
    """The most that may be added to what is built. An asset also stops at its potential_mw."""
    region: str | None = None
    """Where a store or unit would stand, in a system with regions."""

    @property
    def kind(self) -> Kind:
        return next(kind for kind in KINDS if getattr(self, kind) is not None)

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        given = [kind for kind in KINDS if getattr(self, kind) is not None]
        if not given:
            raise ValueError(
                "it does not say what to build: give one of asset, store, unit and link, as in "
                "store: {hours: 4}"
            )
        if len(given) > 1:
            raise ValueError(
                f"it gives {' and '.join(given)}, but a candidate is one thing: make a candidate "
                "of each"
            )
        if self.link is not None and self.region is not None:
            raise ValueError("a link joins two regions and stands in neither: remove region")
        return self


class ExpansionSettings(Settings):
    candidates: dict[str, Candidate] = {}
    """What could be built, by name. The standard to meet is that of `capacity_credit`."""
    value_of_lost_load: float | None = Field(default=None, gt=0)
    """The cost of a MWh unserved. With it, the least total cost takes the standard's place."""
    min_wind_solar_share: Share | None = None
    """The least energy of wind and solar, built and new, as a share of demand."""
    limits: dict[str, GroupLimit] = {}
    """Limits on groups of assets, by name, as in `portfolios`."""

    def named_assets(self) -> dict[str, list[str]]:
        return {
            f"limits.{name}.assets": [entry for entry in limit.assets if "*" not in entry]
            for name, limit in self.limits.items()
        }
