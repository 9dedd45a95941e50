"""The keys of a reservoir in a study: its plant, its water and its rule curve."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from analytics.adequacy.settings import Share
from analytics.adequacy.system.resources import Reservoir
from analytics.core.settings import each_once
from analytics.power.gaps import GapFill
from analytics.power.hydro import Catchment


class River(Catchment):
    discharge: str
    """The series of its flow. With a capture, each series that fits."""


def _form_of_water(value: object) -> str:
    return "<river>" if isinstance(value, dict | River) else "<series>"


def series_of(part: str | River) -> str:
    return part if isinstance(part, str) else part.discharge


def _each_water_once(parts: list[str | River]) -> list[str | River]:
    each_once([series_of(part) for part in parts])
    return parts


Water = Annotated[
    list[
        Annotated[
            Annotated[str, Tag("<series>")] | Annotated[River, Tag("<river>")],
            Discriminator(_form_of_water),
        ]
    ],
    BeforeValidator(lambda value: [value] if isinstance(value, str | dict | River) else value),
    Field(min_length=1),
    AfterValidator(_each_water_once),
]
"""A series in MW or a river, or a list of them that means their sum."""


def _form_of_rule_curve(value: object) -> str:
    if isinstance(value, list):
        return "<months>"
    try:
        float(str(value).removesuffix("%"))
    except ValueError:
        return "<series>"
    return "<share>"


def _one_a_month(shares: list[float]) -> list[float]:
    if len(shares) != 12:
        raise ValueError(
            f"it lists {len(shares)} shares: give 12, from January to December, or one number"
        )
    return shares


RuleCurve = Annotated[
    Annotated[Share, Tag("<share>")]
    | Annotated[list[Share], AfterValidator(_one_a_month), Tag("<months>")]
    | Annotated[str, Tag("<series>")],
    Discriminator(_form_of_rule_curve),
]


def _form_of_level(value: object) -> str:
    try:
        float(str(value).removesuffix("%"))
    except ValueError:
        return "<series>"
    return "<mwh>"


def _is_no_share(value: object) -> object:
    if str(value).endswith("%"):
        raise ValueError(f"a level is in MWh: give {value} of reservoir_mwh, or name a series")
    return value


Level = Annotated[
    Annotated[float, Field(ge=0), BeforeValidator(_is_no_share), Tag("<mwh>")]
    | Annotated[str, Tag("<series>")],
    Discriminator(_form_of_level),
]


class Hydro(Reservoir):
    inflow: Water | None = None
    """The energy that flows into the reservoir."""
    run_of_river: Water | None = None
    """The output of plants without storage. It is outside `capacity_mw`."""
    fill_gaps: GapFill | None = None
    """How gaps in each series are filled. Default: they stay gaps."""
    rule_curve: RuleCurve | None = None
    """The fill above which water is used before thermal units: a share, 12 shares from January,
    or a series of fill. Default: all the water that the reservoir can hold is kept."""
    level: Level | None = None
    """What the reservoir holds now, from which the outlook starts: MWh, or a series of stored
    energy or of fill. The long-run analyses do not read it."""

    def waters(self) -> dict[str, list[str | River]]:
        """The parts of `inflow` and of `run_of_river`, where given."""
        given = {"inflow": self.inflow, "run_of_river": self.run_of_river}
        return {key: parts for key, parts in given.items() if parts}

    @model_validator(mode="after")
    def _rivers_are_not_overstated_or_cut_twice(self) -> Self:
        if self.efficiency < 1 and any(isinstance(part, River) for part in self.inflow or ()):
            raise ValueError(
                "a discharge's conversion already holds its losses, so this efficiency would "
                "count them twice: move it beside head_m, or leave it out"
            )
        if any(isinstance(part, River) and not part.max_m3s for part in self.run_of_river or ()):
            raise ValueError(
                "a run_of_river discharge needs max_m3s, the most that its turbines take, or "
                "every flood would count as output"
            )
        return self

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.inflow is None:
            if self.run_of_river is None:
                raise ValueError(
                    "hydro has no water: name an inflow or a run_of_river series. Pumped storage "
                    "without an inflow belongs under stores"
                )
            if self.pump_mw or self.min_fill or self.rule_curve is not None:
                raise ValueError(
                    "pump_mw, min_fill and rule_curve describe the reservoir that an inflow "
                    "feeds: name the inflow, or leave them out"
                )
            if self.level is not None:
                raise ValueError(
                    "level describes the reservoir that an inflow feeds: name the inflow, or "
                    "leave it out"
                )
            if self.capacity_mw or self.reservoir_mwh or self.run_of_river_share:
                raise ValueError(
                    "capacity_mw, reservoir_mwh and run_of_river_share describe the plant that "
                    "an inflow feeds: name the inflow, or leave them out"
                )
        elif not self.capacity_mw:
            raise ValueError("an inflow needs turbines: give hydro a capacity_mw above 0")
        elif "reservoir_mwh" not in self.model_fields_set:
            raise ValueError("an inflow needs reservoir_mwh: give it, as 0 if nothing is stored")
        return self
