"""River discharge to the power that it can yield."""

from typing import Annotated, Self

import polars as pl
from pydantic import AfterValidator, Field, model_validator

from analytics.core.settings import Settings

WATER_KG_PER_M3 = 1000.0
GRAVITY_M_PER_S2 = 9.81
USUAL_EFFICIENCY = 0.9
_HIGHEST_HEAD_M = 5000.0
"""Above the fall of any chain of plants."""


def specific_power_mw_per_m3s(head_m: float, efficiency: float) -> float:
    """The hydropower equation, P / Q = ρ g H η / 10⁶.

    P is in MW, Q in m³/s, ρ in kg/m³, g in m/s² and the head H in m. The efficiency η is a share.
    """
    return WATER_KG_PER_M3 * GRAVITY_M_PER_S2 * head_m * efficiency / 1e6


def _efficiency(value: float) -> float:
    if not 0 < value <= 1:
        cure = f": for {value:g}%, write {value / 100:g}" if 1 < value <= 100 else ""
        raise ValueError(f"{value:g} is not a share above 0 and up to 1{cure}")
    return value


def _possible_power(value: float) -> float:
    if value > specific_power_mw_per_m3s(_HIGHEST_HEAD_M, 1):
        raise ValueError(
            f"{value:g} MW per m3/s needs a head of over {_HIGHEST_HEAD_M:,.0f} m. If it is in "
            f"kW, write {value / 1000:g}"
        )
    return value


def check_conversion(
    head_m: float | None, efficiency: float | None, mw_per_m3s: float | None
) -> None:
    if mw_per_m3s is None and head_m is None:
        raise ValueError("a discharge needs a conversion to MW: add head_m, or mw_per_m3s")
    if mw_per_m3s is not None and (head_m or efficiency):
        raise ValueError(
            "mw_per_m3s already holds the head and the efficiency: give it alone, or give "
            "head_m and efficiency"
        )


Head = Annotated[float, Field(gt=0, le=_HIGHEST_HEAD_M)]
Efficiency = Annotated[float, AfterValidator(_efficiency)]
SpecificPower = Annotated[float, Field(ge=0), AfterValidator(_possible_power)]


class Catchment(Settings):
    """What a m3/s yields in all the plants that it passes."""

    head_m: Head | None = None
    """The fall through those plants, added up."""
    efficiency: Efficiency | None = None
    """The share of the falling water's power that becomes electricity. Default: 0.9."""
    mw_per_m3s: SpecificPower | None = None
    """Their output for each m3/s, in place of a head and an efficiency."""
    max_m3s: float | None = Field(default=None, gt=0)
    """The most that can be taken in; the rest flows past. Default: no limit."""

    @model_validator(mode="after")
    def _has_one_conversion(self) -> Self:
        check_conversion(self.head_m, self.efficiency, self.mw_per_m3s)
        return self

    @property
    def yield_mw_per_m3s(self) -> float:
        if self.head_m is None:
            return self.mw_per_m3s or 0.0
        return specific_power_mw_per_m3s(self.head_m, self.efficiency or USUAL_EFFICIENCY)


def energy_inflow(discharge: pl.DataFrame, catchment: Catchment) -> pl.DataFrame:
    """A series in m3/s as one in MW. Other columns are kept, and so are negative flows."""
    taken_m3s = pl.col("value").clip(upper_bound=catchment.max_m3s)
    return discharge.with_columns(taken_m3s * catchment.yield_mw_per_m3s)
