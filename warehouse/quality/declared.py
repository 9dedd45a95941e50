"""An entry of a study's `expectations`, made into one of Great Expectations' own."""

import re
import warnings
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from math import isnan
from typing import Any

from pydantic import TypeAdapter

TIMES = ("start_utc", "end_utc")
COLUMNS = ("value", *TIMES)

_STOPS_THE_LOAD = {"failure": True, "critical": True, "warning": False, "info": False}
_NOT_THE_USERS = {"batch_id", "catch_exceptions", "rendered_content", "result_format", "windows"}
_NEEDS_SQL = re.compile("unexpected_rows|query_results|other_table|like_pattern")
_COLUMN_ARGUMENTS = ("column", "column_A", "column_B", "column_list")
_COMPARED = ("min_value", "max_value", "value_set")
_COMPARISON = re.compile(r"""(?:col\(["'](\w+)["']\)|(\w+))\s*(==|!=|[<>]=?)\s*["']?(.+?)["']?""")
_TEXTS = {"description", "id", "meta", "notes", "regex", "regex_list", "strftime_format"}


class EntryError(ValueError):
    """A mistake in the word `about` of an entry. `choices` are the words that could stand there."""

    def __init__(
        self, problem: str, about: str = "", word: str = "", choices: Collection[str] = ()
    ) -> None:
        super().__init__(problem)
        self.about, self.word, self.choices = about, word or about, choices


@dataclass(frozen=True)
class Declared:
    name: str
    arguments: Mapping[str, Any]
    """As the study gives them."""
    stops_the_load: bool
    expectation: Any

    @property
    def column(self) -> str | None:
        return getattr(self.expectation, "column", None)

    def __str__(self) -> str:
        shown = (
            f"{key}={value}"
            for key, value in self.arguments.items()
            if key not in ("id", "meta", "notes", "description")
        )
        return f"{self.name}({', '.join(shown)})"


def declare(entry: object) -> Declared:
    """Raises `EntryError`. This imports Great Expectations."""
    written, arguments = _name_and_arguments(entry)
    severity = str(arguments.pop("severity", "failure"))
    if severity not in _STOPS_THE_LOAD:
        problem = f"{severity} is not a severity."
        raise EntryError(problem, "severity", severity, ["warning", "failure"])
    name, kind = _kind(written)
    known = sorted(kind.__fields__.keys() - _NOT_THE_USERS)
    for key in arguments:
        if key not in known:
            raise EntryError(f"{key} is not an argument of {name}.", key, choices=known)
    _check_columns(arguments)
    typed = {key: given if key in _TEXTS else _typed(given) for key, given in arguments.items()}
    default = {"column": "value"} if "column" in known else {}
    expectation = _built(name, kind, _with_condition(_comparable(default | typed)))
    _check_bounds(name, expectation)
    return Declared(name, typed, _STOPS_THE_LOAD[severity], expectation)


def _name_and_arguments(entry: object) -> tuple[str, dict[str, Any]]:
    """Of `name`, `name: {arguments}`, or `{type: name, kwargs: {arguments}}` as in a suite."""
    if isinstance(entry, str):
        return entry, {}
    rest = {str(key): value for key, value in entry.items()} if isinstance(entry, dict) else {}
    if "type" in rest:
        name, inner = str(rest.pop("type")), rest.pop("kwargs", None)
    else:
        name = next((key for key in rest if key != "severity"), "")
        inner = rest.pop(name, None)
    if not name or not isinstance(inner, dict | None):
        raise EntryError(
            "write an expectation's name and its arguments, such as "
            "`- expect_column_values_to_be_between: {min_value: 0, max_value: 300}`."
        )
    if second := next((key for key in rest if key.lower().startswith("expect")), None):
        raise EntryError("start each expectation with a dash, as an entry of a list.", second)
    return name, rest | {str(key): value for key, value in (inner or {}).items()}


def _kind(written: str) -> tuple[str, Any]:
    from great_expectations.expectations import registry

    names = registry.list_registered_expectation_implementations()
    kinds = {name: registry.get_expectation_impl(name) for name in names}
    by_class = {kind.__name__: name for name, kind in kinds.items()}
    name = by_class.get(written, written)
    if name not in kinds:
        choices = by_class if written[:1].isupper() else kinds
        raise EntryError(f"{written} is not an expectation.", written, choices=list(choices))
    if _NEEDS_SQL.search(name):
        raise EntryError(
            f"{written} needs a SQL database or another table, and a series is checked alone, in "
            "memory. Write it as a query in the study's folder checks/.",
            written,
        )
    return name, kinds[name]


def _check_columns(arguments: Mapping[str, Any]) -> None:
    for key in _COLUMN_ARGUMENTS:
        given = arguments.get(key, [])
        for column in given if isinstance(given, list) else [given]:
            if column not in COLUMNS:
                problem = f"a series has no column {column}, whatever its source calls it."
                raise EntryError(problem, key, str(column), COLUMNS)


def _typed(given: object) -> object:
    """A study's values are all text, and no number is in a set of texts."""
    if isinstance(given, dict):
        return {key: _typed(one) for key, one in given.items()}
    if isinstance(given, list):
        return [_typed(one) for one in given]
    if not isinstance(given, str):
        return given
    for number in (int, float):
        with suppress(ValueError):
            return number(given)
    return {"true": True, "false": False}.get(given.lower(), given)


def _comparable(arguments: dict[str, Any]) -> dict[str, Any]:
    """With bounds and sets of the column's own type."""
    read = _utc if arguments.get("column") in TIMES else _number
    return arguments | {
        key: [read(key, one) for one in given] if isinstance(given, list) else read(key, given)
        for key, given in arguments.items()
        if key in _COMPARED and given is not None
    }


def _with_condition(arguments: dict[str, Any]) -> dict[str, Any]:
    """With `row_condition` as structured comparisons, since pandas would run its text as code."""
    if (given := arguments.get("row_condition")) is None:
        return arguments
    parts = re.split(r"(?i)\s+and\s+", given.strip()) if isinstance(given, str) else [given]
    comparisons = [_comparison(part) for part in parts]
    condition = {"type": "and", "conditions": comparisons} if parts[1:] else comparisons[0]
    return arguments | {"row_condition": condition, "condition_parser": None}


def _comparison(text: object) -> dict[str, Any]:
    key = "row_condition"
    if not isinstance(text, str) or not (match := _COMPARISON.fullmatch(text)):
        raise EntryError(
            f"{key} takes comparisons of a column with a number or a time, joined by `and`, such "
            "as \"start_utc >= '2024-01-01' and value > 0\".",
            key,
        )
    column, operator, given = match[1] or match[2], match[3], match[4]
    if column not in COLUMNS:
        problem = f"a series has no column {column}, whatever its source calls it."
        raise EntryError(problem, key, column, COLUMNS)
    if column in TIMES and operator in ("==", "!="):  # pandas finds no time equal to a text
        raise EntryError(f"{key} compares a time with <, <=, > or >= only.", key)
    bound = str(_time(key, given)) if column in TIMES else _number(key, _typed(given))
    named = {"name": column}
    return {"type": "comparison", "column": named, "operator": operator, "parameter": bound}


def _number(key: str, given: object) -> object:
    if not isinstance(given, int | float) or isnan(given):
        raise EntryError(f"{given} is no number. Write one without a unit or thousands mark.", key)
    return given


def _utc(key: str, given: object) -> object:
    is_count = isinstance(given, int | float)  # such as that of distinct times
    return given if is_count else _time(key, given)


def _time(key: str, given: object) -> datetime:
    try:
        if isinstance(_typed(given), int | float):  # a year would be read as Unix time
            raise ValueError
        time = TypeAdapter(datetime).validate_python(given)
    except ValueError:
        raise EntryError(f"{given} is no time. Write one as 2024-01-31 06:00.", key) from None
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def _check_bounds(name: str, expectation: Any) -> None:
    if not name.endswith("_between") or not hasattr(expectation, "min_value"):
        return
    low, high = expectation.min_value, expectation.max_value
    if low is None and high is None:
        raise EntryError(f"{name} cannot fail without min_value or max_value. Give one or both.")
    is_empty = False
    with suppress(TypeError):  # one bound is open
        is_empty = low > high
    if is_empty:
        raise EntryError("min_value is more than max_value. Swap them.", "min_value")


def _built(name: str, kind: Any, arguments: dict[str, Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return kind(**arguments)
    except Exception as error:
        faults: Any = error.errors() if hasattr(error, "errors") else [{"loc": [""], "msg": error}]
        key = str(faults[0]["loc"][0]).replace("__root__", "")
        what = f"the {key} of {name}" if key else name
        raise EntryError(f"Great Expectations refuses {what}: {faults[0]['msg']}.", key) from None
