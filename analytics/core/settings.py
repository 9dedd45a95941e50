"""The base of every method's settings, and the kinds of value that several of them take."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

FOUR_SEASONS = {
    "dec_feb": [12, 1, 2],
    "mar_may": [3, 4, 5],
    "jun_aug": [6, 7, 8],
    "sep_nov": [9, 10, 11],
}
_FEWEST_RESAMPLES = 200


class Settings(BaseModel):
    """Frozen settings that refuse unknown keys. A field's docstring is its documentation."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def named_assets(self) -> dict[str, list[str]]:
        """The assets that the settings name, by key, so that a study can check them early."""
        return {}


class Switchable(Settings):
    """A section with a field `enabled`, for which `true` or `false` alone is short."""

    @model_validator(mode="before")
    @classmethod
    def _from_switch(cls, value: object) -> object:
        # A study file gives its values as text.
        return {"enabled": value} if isinstance(value, bool | str) else value


class RenamedKeys(Settings):
    """A section in which some key also has an older name, given by `AliasChoices`."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        # pydantic takes the older names as arguments, but leaves them out of the signature.
        signature = inspect.signature(cls)
        now = signature.parameters
        older = [now[new].replace(name=old) for old, new in older_keys(cls).items()]
        cls.__signature__ = signature.replace(parameters=[*now.values(), *older])

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        return super().model_copy(update=with_current_keys(type(self), update or {}), deep=deep)


def older_keys(model: type[BaseModel]) -> dict[str, str]:
    """Each older name that the model still takes, with the key that it stands for."""
    return {
        str(alias): key
        for key, field in model.model_fields.items()
        if isinstance(field.validation_alias, AliasChoices)
        and field.validation_alias.choices[0] == key
        for alias in field.validation_alias.choices[1:]
    }


def with_current_keys(model: type[BaseModel], values: Mapping[str, Any]) -> dict[str, Any]:
    """A key that is given under both its names keeps both, so that validation refuses it."""
    renamed = {old: new for old, new in older_keys(model).items() if new not in values}
    return {renamed.get(key, key): value for key, value in values.items()}


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


def each_once(values: Sequence[object]) -> Sequence[object]:
    for value in values:
        if values.count(value) > 1:
            raise ValueError(f"{value} is listed twice: remove one")
    return values


def _none_or_enough(resamples: int) -> int:
    if 0 < resamples < _FEWEST_RESAMPLES:
        raise ValueError(
            f"{resamples} are too few for a 95% interval: give {_FEWEST_RESAMPLES} or more, "
            "or 0 for no intervals"
        )
    return resamples


AS_LIST = BeforeValidator(_as_list)
"""Lets one value stand for a list of it."""
EACH_ONCE = AfterValidator(each_once)
NOT_EMPTY = Field(min_length=1)

Names = Annotated[list[str], NOT_EMPTY, AS_LIST, EACH_ONCE]
Month = Annotated[int, Field(ge=1, le=12)]
Months = Annotated[list[Month], NOT_EMPTY, AS_LIST, EACH_ONCE]
OptionalResamples = Annotated[int, AfterValidator(_none_or_enough)]
"""The size of a bootstrap that 0 turns off."""
