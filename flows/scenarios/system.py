"""The `system` section of a study: its regions, each with demand and plant, and their links."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from analytics.adequacy.settings import LoadUncertainty
from analytics.adequacy.system.power_system import WHOLE_SYSTEM
from analytics.adequacy.system.resources import (
    Derating,
    EnergyStore,
    Link,
    Maintenance,
    OutageCurve,
)
from analytics.core.settings import AS_LIST, EACH_ONCE, Names, Settings
from analytics.core.subjects import HYDRO
from analytics.power.demand import ScaleTo
from analytics.power.gaps import GapFill
from flows.scenarios.hydro import Hydro
from warehouse.sources.databases.lists import DatabaseList
from warehouse.sources.reading.lists import ListSource, form_of_list

SeriesSum = Names
"""A series, or a list of series that means their sum."""


class Demand(Settings):
    series: SeriesSum
    """The demand series, or a list of them to add up."""
    fill_gaps: GapFill | None = None
    """How gaps in each series are filled. Default: they stay gaps."""
    detrend: bool = False
    """Whether to bring all years to the fitted trend's level in the last whole one."""
    scale_to: ScaleTo | None = None
    """The peak or the energy that one factor on all years gives it."""

    @model_validator(mode="before")
    @classmethod
    def _from_names(cls, value: object) -> object:
        return {"series": value} if isinstance(value, str | list) else value


def _form_of_firm(value: object) -> str:
    try:
        float(str(value))
    except ValueError:
        return "<series>"
    return "<mw>"


Firm = Annotated[
    Annotated[float, Field(ge=0), Tag("<mw>")] | Annotated[SeriesSum, Tag("<series>")],
    Discriminator(_form_of_firm),
]
"""MW at all times, or the series that give them."""


class UnitList(ListSource):
    duplicate: bool = False
    """Confirms that these units are meant to be copies of those that another region lists."""


class DatabaseUnitList(DatabaseList):
    duplicate: bool = False
    """Confirms that these units are meant to be copies of those that another region lists."""


def _form_of_units(value: object) -> str:
    return "<database>" if form_of_list(value) == "<database>" else "<table>"


Units = Annotated[
    Annotated[UnitList, Tag("<table>")] | Annotated[DatabaseUnitList, Tag("<database>")],
    Discriminator(_form_of_units),
]


def _count_or_all(value: object) -> object:
    """One message, where a union would give one for each of its members."""
    if value == "all":
        return value
    if not str(value).isdecimal():
        raise ValueError("say how many of these units retire: a whole number, or all")
    return int(str(value))


def _names_mean_all(value: object) -> object:
    names = [value] if isinstance(value, str) else value
    if isinstance(names, list) and all(isinstance(name, str) for name in names):
        return dict.fromkeys(names, "all")
    return value


Retirements = Annotated[
    dict[str, Annotated[int | Literal["all"], BeforeValidator(_count_or_all)]],
    BeforeValidator(_names_mean_all),
]


class Region(Settings):
    demand: Demand | None = None
    """The demand that must be met."""
    thermal_units: Units | None = None
    """A table of unit, capacity_mw and forced_outage_rate."""
    retire: Retirements = {}
    """The thermal units to leave out: a list of names, or how many of each, as in {coal: 2}.
    * stands for any text."""
    hydro: Hydro | None = None
    """Reservoir and run-of-river hydro: the short form of one entry of `reservoirs`."""
    reservoirs: dict[str, Hydro] = {}
    """Reservoirs with their turbines, by name."""
    maintenance: list[Maintenance] = []
    """The days of each year on which thermal units are out by plan."""
    derating: list[Derating] = []
    """The days of each year on which thermal units give less than their capacity."""
    outage_curves: list[OutageCurve] = []
    """Forced outage rates of thermal units that follow a temperature series."""
    firm_imports: Firm = 0.0
    """The imports that can always be called on: MW, or a series."""
    demand_response: Firm = 0.0
    """The demand that can always be shed by agreement: MW, or a series."""
    stores: dict[str, EnergyStore] = {}
    """Batteries and pumped storage, by name."""
    load_uncertainty: LoadUncertainty | None = None
    """The standard deviation of the error in demand, as a share of it. Default: the system's."""

    def firm(self) -> dict[str, float | list[str]]:
        return {"firm_imports": self.firm_imports, "demand_response": self.demand_response}


class System(Region):
    load_uncertainty: LoadUncertainty = 0
    """The standard deviation of the error in demand, as a share of demand."""
    regions: dict[str, Region] = {}
    """The parts of the system by name, each with its own demand and plant."""
    links: dict[str, Link] = {}
    """The interconnectors between regions, by name."""
    repeat: Annotated[list[str], AS_LIST, EACH_ONCE] = []
    """The series or assets whose whole years are cycled to span adequacy's longest other input.
    * stands for any text."""

    def all_regions(self) -> dict[str, Region]:
        """A system without `regions` is its own only region."""
        return self.regions or {WHOLE_SYSTEM: self}

    def keys_of(self, region_id: str) -> tuple[str, ...]:
        """Where a region's keys stand in the study."""
        return ("system", "regions", region_id) if self.regions else ("system",)

    def hydro_id(self, region_id: str) -> str:
        """What a region's `hydro` is called as a subject."""
        users = sum(region.hydro is not None for region in self.all_regions().values())
        return HYDRO if users == 1 else f"{region_id}_{HYDRO}"

    def hydro_in(self, region_id: str) -> dict[str, Hydro]:
        """A region's `hydro` and `reservoirs`, by subject."""
        region = self.all_regions()[region_id]
        short_form = {self.hydro_id(region_id): region.hydro} if region.hydro else {}
        return short_form | region.reservoirs
