"""A `sources` entry of a study, checked as far as it can be without its file."""

import os
import re
from typing import Annotated, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from warehouse.sources.entries.captures import capture_names
from warehouse.sources.entries.checks import Expectations, OwnThresholds, Thresholds
from warehouse.sources.entries.quantities import Quantity, parse_unit
from warehouse.sources.entries.steps import TimeStep
from warehouse.sources.entries.zones import normal_zone

_DATABASE_URL = re.compile(r"(?i)(postgres|sqlite|duckdb|mysql|mariadb|mssql|oracle)[\w+]*://")


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


def _as_age(text: str) -> str:
    try:
        return str(TimeStep.parse(text))
    except ValueError:
        raise ValueError(f"{text!r} is not an age up to a year: write 36h, 7d or 2mo") from None


def _is_no_database(file: str) -> str:
    if _DATABASE_URL.match(os.path.expandvars(file)):
        raise ValueError("this is a database's URL. Give it as `database:`, with table or query")
    return file


def _as_years(value: object) -> object:
    if isinstance(value, str) and (span := re.fullmatch(r"(\d{4}) ?(?:-|to) ?(\d{4})", value)):
        return list(range(int(span[1]), int(span[2]) + 1))
    return _as_list(value)


FIRST_YEAR, LAST_YEAR = 1700, 2300
Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Years = Annotated[list[Year], BeforeValidator(_as_years), Field(min_length=1)]
Text = Annotated[str, Field(min_length=1)]
Texts = Annotated[list[Text], BeforeValidator(_as_list), Field(min_length=1)]
Where = dict[str, Annotated[list[str], BeforeValidator(_as_list), Field(min_length=1)]]
Marks = Annotated[list[str], BeforeValidator(_as_list)]
Age = Annotated[str, AfterValidator(_as_age)]
Flag = Literal["out_of_range", "frozen", "spike", "sentinel", "night_light", "future"]
Flags = Annotated[list[Flag], BeforeValidator(_as_list)]
Stamps = Literal["start", "end", "instant"]
Layout = Literal["wide", "long", "weather_years", "periods"]


class Spec(BaseModel):
    """Frozen, and refuses unknown keys. A field's docstring is its documentation."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


class SeriesSpec(Spec):
    quantity: Quantity
    """What the series measures."""
    unit: str | None = None
    """The unit in the file. Default: the one in the column's name, else the stored unit."""
    column: Text | None = None
    """The column to read; a {capture} makes a series of each that fits. Default: the only one."""
    sum: Texts | None = None
    """Columns to add up, in place of `column`; * matches any text."""
    key: Texts | None = None
    """In a long table, the key's values to read. Several, or those that fit a *, are added up; a
    {capture} makes a series of each."""
    sum_over: Texts | None = None
    """In a long table, adds up the rows of one time that differ in these columns."""
    absent_as_zero: bool = False
    """Counts a part of a sum that has no value as zero. Default: the sum then has no value."""
    scale: float = 1.0
    """Multiplies each value before its unit is converted."""
    thresholds: OwnThresholds = Thresholds()
    """Moves the thresholds of validation for this series."""
    expectations: Expectations = []
    """Great Expectations' expectations on the series, in its stored unit."""

    @property
    def templates(self) -> list[str]:
        """The column names that the series gives."""
        return self.sum or ([self.column] if self.column else [])

    @field_validator("unit")
    @classmethod
    def _unit_fits_quantity(cls, unit: str | None, info: ValidationInfo) -> str | None:
        if unit is not None and "quantity" in info.data:
            parse_unit(info.data["quantity"], unit)
        return unit

    @field_validator("scale")
    @classmethod
    def _scale_keeps_values(cls, scale: float) -> float:
        if scale == 0:
            raise ValueError("a scale of 0 would erase the series: give another, or leave it out")
        return scale

    @model_validator(mode="after")
    def _column_or_sum(self) -> Self:
        if self.column and self.sum:
            raise ValueError("give either column or sum, not both")
        return self


class TableFile(Spec):
    """A table in a file. Each key but `file` and `where` settles what would be detected."""

    is_list: ClassVar[bool] = False

    file: Annotated[Text, AfterValidator(_is_no_database)]
    """A path from the study's folder. ${NAME} is an environment variable. For series, * joins
    files end to end and a {capture} makes a series of each."""
    where: Where = {}
    """Keeps the rows, or for a capture in `file` the files, that hold one of the given values."""
    separator: Text | None = None
    """What separates the fields of a text file, such as ";"."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of the file's numbers."""
    encoding: Text | None = None
    """The encoding of a text file, such as utf-8, utf-16 or latin-1."""
    header: bool = True
    """False where no line names the columns. They are then `column 1`, `column 2` and so on."""
    header_row: Annotated[int, Field(ge=1)] | None = None
    """The line that holds the column names, counted from 1."""
    sheet: Text | None = None
    """The sheet of a workbook."""
    member: Text | None = None
    """The files to read in a zip; * matches any text."""
    missing: Marks = []
    """Marks of a missing value besides the usual ones, such as -9999."""


class SeriesTable(Spec):
    """The keys that make series of any table, in a file or in a database."""

    layout: Layout | None = None
    """wide: a column a series. long: a key column names each row's series. weather_years: a
    column or a row a year. periods: numbered hours, trading periods or weeks. Default: found."""
    key: Text | None = None
    """The column that names each row's series in a long table. Default: the one that a capture
    names, else the only column of text."""
    timezone: Annotated[str, AfterValidator(normal_zone)] | None = None
    """The file's clock, a zone or an offset. Default: what the file states, else the study's."""
    stamps: Stamps | None = None
    """Whether a time marks its interval's start (the default) or end, or an instant."""
    time: Texts | None = None
    """The time column, or several, where they are not obvious."""
    time_format: Text | None = None
    """How the dates are written, such as "%d/%m/%Y %H:%M", where the file leaves a doubt."""
    step: str | None = None
    """The length of a row's interval, such as 15min, 1h, 1d or 1mo, where the times leave a
    doubt."""
    years: Years | None = None
    """The years in which to repeat a table of one typical year: a list, or a span such as
    1982-2017."""
    drop_skipped_times: bool = False
    """Leaves out the rows in the hour that the clock skips in spring, whatever they hold."""
    max_age: Age | None = None
    """How long after the end of its last value a series is still fresh, such as 36h or 7d."""
    drop_flagged: Flags = []
    """Analyses treat values with these flags, such as spike, as gaps. The store keeps them."""
    thresholds: OwnThresholds = Thresholds()
    """Moves the thresholds of validation for all its series."""
    expectations: Expectations = []
    """Great Expectations' expectations on each of its series, in the stored unit."""
    series: Annotated[dict[Text, SeriesSpec], Field(min_length=1)]
    """The series to read, by name."""

    @field_validator("step")
    @classmethod
    def _step_is_known(cls, step: str | None) -> str | None:
        return step if step is None else str(TimeStep.parse(step))

    @field_validator("time_format")
    @classmethod
    def _format_has_fields(cls, text: str | None) -> str | None:
        if text is not None and not re.search(r"%[YyFDs]", text):
            raise ValueError(f'{text!r} names no year: write a format such as "%d/%m/%Y %H:%M"')
        return text

    @field_validator("series")
    @classmethod
    def _series_fit_source(
        cls, series: dict[str, SeriesSpec], info: ValidationInfo
    ) -> dict[str, SeriesSpec]:
        if not {"file", "where"} & cls.model_fields.keys() <= info.data.keys():
            return series
        in_file = capture_names(info.data.get("file", ""))
        varying = [name for name in in_file if len(info.data["where"].get(name, ())) != 1]
        for name, spec in series.items():
            _check_captures(name, spec, in_file, varying, info.data.get("layout"))
        return series


class FileSource(SeriesTable, TableFile):
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """With `longitude`, picks the nearest cell of a NetCDF grid, in degrees north."""
    longitude: Annotated[float, Field(ge=-180, le=360)] | None = None
    """With `latitude`, picks the nearest cell of a NetCDF grid, in degrees east."""


def _check_captures(
    name: str, spec: SeriesSpec, in_file: list[str], varying: list[str], layout: Layout | None
) -> None:
    in_name = capture_names(name)
    for capture in in_name:
        in_columns = [capture in capture_names(template) for template in spec.templates]
        # Any other capture may name a column of keys, which only the file can tell.
        may_be_key = layout != "wide" and not any(in_columns)
        if capture not in in_file and not may_be_key and not (in_columns and all(in_columns)):
            place = "every entry of sum" if spec.sum else "column"
            raise ValueError(
                f"nothing fills {{{capture}}} in the series name {name!r}: "
                f"put {{{capture}}} in file or in {place}"
            )
    for capture in varying:
        if capture not in in_name:
            raise ValueError(
                f"every file would give the same series {name!r}: put {{{capture}}} in its name, "
                "or write * in file to join the files end to end"
            )
    for capture in capture_names(" ".join([*spec.templates, *(spec.key or ())])):
        if capture not in in_name and capture not in in_file:
            raise ValueError(
                f"several columns would give the same series {name!r}: put {{{capture}}} in its "
                "name, or add them up with sum and *"
            )
