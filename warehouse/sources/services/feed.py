"""What every service that is asked for a span of days has in common."""

import os
import re
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Annotated, Any, ClassVar, NamedTuple, Self
from urllib.parse import urlsplit

import polars as pl
from pydantic import (
    AfterValidator,
    AliasChoices,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from warehouse.errors import SourceError
from warehouse.sources.disk.files import expand_variables
from warehouse.sources.entries.captures import capture_names
from warehouse.sources.entries.checks import Expectations, OwnThresholds, Thresholds
from warehouse.sources.entries.quantities import Quantity
from warehouse.sources.entries.secrets import Secrets
from warehouse.sources.entries.spec import Age, Flags, Spec, Text
from warehouse.sources.services.access import Address, RetryPolicy, folded, secret_values
from warehouse.sources.services.transport import Reply, ServiceError
from warehouse.sources.services.web import Web


def _names_a_variable(name: str) -> str:
    if not re.fullmatch(r"[A-Z_][A-Z0-9_]*", name):
        raise ValueError("give the name of an environment variable, such as MY_KEY, not the key")
    return name


HOUR, DAY = timedelta(hours=1), timedelta(days=1)
MOST_PAGES = 1000

Interval = tuple[datetime, datetime, float | None]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
RevisionDays = Annotated[int, Field(ge=0, le=3660)]
KeyVariable = Annotated[str, AfterValidator(_names_a_variable)]


class Days(NamedTuple):
    """From the start of `first` to the start of `stop`."""

    first: date
    stop: date

    @property
    def last(self) -> date:
        return self.stop - DAY

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


@dataclass(frozen=True)
class Values:
    """Some of a series, as the service gives it."""

    frame: pl.DataFrame
    """start_utc, end_utc and value, which is null where the service says that it is missing."""
    unit: str


def values(rows: Iterable[Interval], unit: str) -> Values:
    schema = {"start_utc": pl.Datetime("us"), "end_utc": pl.Datetime("us"), "value": pl.Float64()}
    return Values(pl.DataFrame(list(rows), schema=schema, orient="row").fill_nan(None), unit)


def values_by_unit(
    rows: list[dict[str, Any]], unit_field: str, read: Callable[[dict[str, Any]], Interval]
) -> Iterator[Values]:
    for unit in dict.fromkeys(row[unit_field] for row in rows):
        yield values((read(row) for row in rows if row[unit_field] == unit), unit)


def _is_a_range(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("give the least value and then the most, as in [0, 200000]")
    return ends


class FeedSeries(Spec):
    quantity: Quantity
    """What the series measures."""
    variable: Text | None = None
    """What the service calls it. Default: the usual one for the quantity."""
    unit: str | None = None
    """The unit that is expected. The reply's own wins, with a warning where they differ."""
    scale: float = 1.0
    """Multiplies each value before its unit is converted."""
    valid_range: Annotated[tuple[float, float], AfterValidator(_is_a_range)] | None = Field(
        default=None, validation_alias=AliasChoices("valid_range", "believable")
    )
    """The least and the most that it can be, in the stored unit. Other values count as missing."""
    thresholds: OwnThresholds = Thresholds()
    """Moves the thresholds of validation for this series."""
    expectations: Expectations = []
    """Great Expectations' expectations on the series, in its stored unit."""

    @property
    def believable(self) -> tuple[float, float] | None:
        """The older name of `valid_range`."""
        return self.valid_range


class Feed(RetryPolicy):
    title: ClassVar[str]
    """What messages call the service."""
    home: ClassVar[str]
    earliest: ClassVar[date] = date.min
    most_days: ClassVar[int]
    """In one request."""
    lag_days: ClassVar[int] = 0
    """How many days before today the service ends."""
    seconds_apart: ClassVar[float] = 0.0
    needs_key: ClassVar[bool] = False
    usual_variables: ClassVar[Mapping[str, str]]
    """By quantity; empty where a series must name its own."""
    known_variables: ClassVar[Mapping[str, str]] = {}
    """All that may be named, where that is known, each with the service's code for it."""

    service: str
    """The service's name."""
    url: Address | None = None
    """Another address for the service. ${NAME} is an environment variable."""
    start: date
    """The first day to pull, or a year."""
    end: date | None = None
    """The last day to pull, or a year. Default: the latest that is published."""
    revision_days: RevisionDays = 30
    """How many of the latest days are pulled again, for values that the service revises."""
    key_variable: KeyVariable | None = None
    """The environment variable that holds the key."""
    max_age: Age | None = None
    """How long after the end of its last value a series is still fresh, such as 36h or 7d."""
    drop_flagged: Flags = []
    """Analyses treat values with these flags, such as spike, as gaps. The store keeps them."""
    thresholds: OwnThresholds = Thresholds()
    """Moves the thresholds of validation for all its series."""
    expectations: Expectations = []
    """Great Expectations' expectations on each of its series, in the stored unit."""
    series: Annotated[dict[Text, FeedSeries], Field(min_length=1)]
    """The series to pull, by name."""

    @abstractmethod
    def fetch(self, web: Web, days: Days, timezone: str) -> Iterator[tuple[str, Values]]:
        """What the service has for each variable in those days, in any number of parts."""

    def credentials(self, key: str) -> Secrets:
        """How the service takes its key."""
        return Secrets((key,), headers={"X-Api-Key": key})

    def pause_for(self, reply: Reply) -> float | None:
        """How long to wait after a 429 that has no Retry-After, where its text tells."""
        return None

    def variable_of(self, series: FeedSeries) -> str:
        """The service's code, or nothing where it is known to have no such variable."""
        name = series.variable or self.usual_variables[series.quantity]
        codes = {folded(spelling): code for spelling, code in self.known_variables.items()}
        return codes.get(folded(name), "") if codes else name

    @property
    def piece_days(self) -> int:
        return self.most_days

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(map(self.variable_of, self.series.values())))

    def meaning(self, series_id: str, timezone: str) -> list[object]:
        """All that decides what a series' values are, as against when and how they are pulled."""
        own = self.model_dump(mode="json", exclude=set(Feed.model_fields), exclude_defaults=True)
        series = self.series[series_id]
        return [self.service, own, self.variable_of(series), series.quantity, series.scale]

    def connect(self) -> Web:
        key = os.environ.get(self.key_variable or "", "").strip()
        if self.needs_key and not key:
            raise ServiceError(
                f"{self.title} needs a key. Put yours in the environment variable "
                f"{self.key_variable}."
            )
        cure = f"Check the key in {self.key_variable}." if self.key_variable else "Check its url."
        secrets = self.credentials(key) if key else Secrets()
        secrets = replace(secrets, values=secrets.values + secret_values(self.url or ""))
        return Web(
            self.title,
            self._address(bool(key)),
            self,
            secrets,
            cure,
            self.seconds_apart,
            self.pause_for,
        )

    def home_for(self, has_key: bool) -> str:
        return self.home

    def _address(self, has_key: bool) -> str:
        """An address without a path stands for the service's host alone."""
        if self.url is None:
            return self.home_for(has_key)
        try:
            parts = urlsplit(expand_variables(self.url))
        except ValueError as error:
            raise SourceError(f"{self.title}: {error}") from None
        path = parts.path if parts.path.strip("/") else urlsplit(self.home).path
        return parts._replace(path=path).geturl()

    @field_validator("start", "end", mode="before")
    @classmethod
    def _is_a_day(cls, day: object, info: ValidationInfo) -> object:
        """A year stands for all its days."""
        if re.fullmatch(r"\d{4}", str(day)):
            day = f"{day}-01-01" if info.field_name == "start" else f"{day}-12-31"
        try:
            return date.fromisoformat(str(day)) if isinstance(day, str | int) else day
        except ValueError:
            raise ValueError(f"{day!r} is not a day: write it as 1995-01-31") from None

    @model_validator(mode="after")
    def _can_be_pulled(self) -> Self:
        if self.start < self.earliest:
            raise ValueError(f"{self.title} begins on {self.earliest}. Move start to that day.")
        if self.end and self.end < self.start:
            raise ValueError("end is before start. Swap them.")
        for name, series in self.series.items():
            self._check_series(name, series)
        return self

    def _check_series(self, name: str, series: FeedSeries) -> None:
        if capture_names(name):
            raise ValueError(f"nothing fills the capture in {name}. Give the series a plain name.")
        if series.scale == 0:
            raise ValueError(f"a scale of 0 would erase {name}. Give another, or leave it out.")
        if series.quantity not in self.usual_variables:
            raise ValueError(
                f"{self.title} gives {', '.join(self.usual_variables)}, and no {series.quantity}. "
                f"Correct the quantity of {name}, or give it a source of its own."
            )
        if not self.variable_of(series):
            raise ValueError(f"{name} needs a variable, one of {', '.join(self.known_variables)}.")


def lost_page(title: str) -> ServiceError:
    """To store the pages before it would leave a hole that is never asked for again."""
    return ServiceError(f"{title} left a page of its reply empty. The next refresh asks again.")


def too_many_pages(title: str) -> ServiceError:
    return ServiceError(f"{title} gives pages without end. Check its url, or try again later.")
