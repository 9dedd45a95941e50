"""The keys with which a study adds checks to its series, and moves the thresholds of ours."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from warehouse.sources.entries.quantities import Quantity

Skippable = Literal[
    "future_dates",
    "sentinels",
    "running_sums",
    "gaps",
    "step_changes",
    "level_shifts",
    "night_light",
    "frozen_values",
    "spikes",
]


def _as_list(value: object) -> object:
    if value is None:
        return []
    return [value] if isinstance(value, str | dict) else value


class Thresholds(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    min_value: float | None = None
    """The low end of the physical range, in the stored unit. Default: the quantity's."""
    max_value: float | None = None
    """The high end of the physical range, in the stored unit. Default: the quantity's."""
    range_margin: Annotated[float, Field(ge=0)] | None = None
    """How far outside the range a value only warns, in the stored unit. Further out, it fails."""
    gap_hours: Annotated[float, Field(ge=0)] | None = None
    """The longest gap that passes. Default: 0."""
    step_ratio: Annotated[float, Field(ge=1)] | None = None
    """The largest factor between the lengths of two intervals in a row. Default: 1.15."""
    level_factor: Annotated[float, Field(gt=1)] | None = None
    """The largest factor by which the level may jump and stay. Default: the quantity's."""
    frozen_hours: Annotated[float, Field(gt=0)] | None = None
    """How long one value may repeat. Default: the quantity's."""
    resting_hours: Annotated[float, Field(gt=0)] | None = None
    """The same near zero or at rated power, where it is more than `frozen_hours`. Default: 168."""
    spike_height: Annotated[float, Field(ge=3)] | None = None
    """How many times the series' roughness a value may leap away and back. Default: 7."""
    skip: Annotated[tuple[Skippable, ...], BeforeValidator(_as_list)] | None = None
    """The checks that are not made."""

    def moved(self) -> dict[str, Any]:
        return self.model_dump(include=set(Thresholds.model_fields), exclude_none=True)

    def overlaid(self, narrower: "Thresholds") -> Self:
        return self.model_copy(update=narrower.moved())


class StudyThresholds(Thresholds):
    quantities: dict[Quantity, Thresholds] = {}
    """The thresholds for all series of one quantity."""


# These say nothing of how values are read, so they stay out of a source's stored settings.
OwnThresholds = Annotated[Thresholds, Field(exclude=True)]
Expectations = Annotated[list[Any], BeforeValidator(_as_list), Field(exclude=True)]
