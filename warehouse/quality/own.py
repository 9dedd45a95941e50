"""The study's own expectations on a whole series: Great Expectations' verdicts, put in words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from warehouse.quality.declared import COLUMNS, TIMES, Declared
from warehouse.quality.expectations import outcome_of
from warehouse.quality.validation import Check

_SHOWN = 3
_MOST_MISSING_ROWS = 20_000_000
_MONTH_US = 2_629_746_000_000


@dataclass(frozen=True)
class WholeSeries:
    series_id: str
    unit: str
    frame: pl.DataFrame
    """start_utc, end_utc and value, sorted. A missing value has no row."""
    covers: Sequence[tuple[datetime, datetime]] = ()
    """What its source last gave, which may begin or end with blanks."""

    @cached_property
    def values(self) -> Any:
        return self.frame.select(COLUMNS).to_pandas()

    @cached_property
    def values_and_gaps(self) -> Any:
        rows = pl.concat([self.frame.select(COLUMNS), self._missing_rows()], how="diagonal")
        return rows.sort("start_utc").to_pandas()

    def _missing_rows(self) -> pl.DataFrame:
        """Each gap, cut into intervals as long as the one before it."""
        start, end = (self.frame[name].dt.epoch("us").to_numpy() for name in TIMES)
        edges = pl.Series([time for span in self.covers for time in span], dtype=pl.Datetime("us"))
        extent = np.concatenate([edges.dt.epoch("us").to_numpy(), start[:1], end[-1:]])
        first = np.append(extent.min(), end)
        length = np.append(start, extent.max()) - first
        step = np.append(end[0] - start[0], end - start)
        step = np.where(np.abs(step / _MONTH_US - 1) < 0.1, _MONTH_US, step)
        first, length, step = first[length > 0], length[length > 0], step[length > 0]
        count = np.maximum(1, np.rint(length / step)).astype(np.int64)
        if count.sum() > _MOST_MISSING_ROWS:
            raise ValueError(f"its gaps make {count.sum():,} rows; look for a mistyped year")
        position = np.arange(count.sum()) - np.repeat(count.cumsum() - count, count)
        step = np.repeat(length // count, count)
        starts = np.repeat(first, count) + position * step
        return pl.DataFrame({"start_utc": starts, "end_utc": starts + step}).cast(pl.Datetime("us"))


def judge(series: WholeSeries, expectations: Sequence[Declared]) -> Iterator[Check]:
    """A check for each expectation. The second of one type is named with (2)."""
    seen = Counter[str]()
    for declared in expectations:
        seen[declared.name] += 1
        name = declared.name + (f" ({seen[declared.name]})" if seen[declared.name] > 1 else "")
        is_met, words = _verdict(series, declared)
        message = f"Series '{series.series_id}', in {series.unit}, {words}"
        if is_met:
            yield Check(name, "passed", message)
        elif declared.stops_the_load:
            cure = "Correct the data or the expectation, or give it `severity: warning`."
            yield Check(name, "failed", f"{message} The load is stopped. {cure}")
        else:
            yield Check(name, "warning", message)


def _verdict(series: WholeSeries, declared: Declared) -> tuple[bool, str]:
    try:
        # Any other expectation would count the gaps as rows, and so hide them.
        rows = series.values_and_gaps if "null" in declared.name else series.values
        is_met, result = outcome_of(declared.expectation, rows, _SHOWN)
    except Exception as error:
        cause = " ".join(str(error).split())[:300].rstrip(".")
        return False, f"could not be checked against {declared}, which broke: {cause}."
    seen = _seen(result, rows)
    purpose = f' "{text}"' if (text := declared.arguments.get("description")) else ""
    verb = "meets" if is_met else "does not meet"
    return is_met, f"{verb} {declared}{purpose}{': ' if seen else ''}{seen}."


def _seen(result: Mapping[str, Any], rows: Any) -> str:
    if result.get("observed_value") is not None:
        return f"found {_shown(result['observed_value'])[:300]}"
    if (count := result.get("unexpected_count")) is None:
        return ""
    if (total := result.get("element_count")) is None:  # it judged the set of distinct values
        lists = {"unexpected": "partial_unexpected_list", "missing": "partial_missing_list"}
        found = [f"{kind} {_shown(result[key])}" for kind, key in lists.items() if result.get(key)]
        return f"among the values, {' and '.join(found)}" if found else ""
    if not count:
        return f"none of {total:,} rows is unexpected"
    words = f"{count:,} of {total:,} rows ({100 * count / total:.3g}%) "
    words += "is unexpected" if count == 1 else "are unexpected"
    firsts = rows.loc[result.get("partial_unexpected_index_list") or []]
    places = [
        f"{'no value' if np.isnan(row.value) else _shown(row.value)} at {_shown(row.start_utc)}"
        for row in firsts.head(_SHOWN).itertuples()
    ]
    return f"{words}, first {'; '.join(places)}" if places else words


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_shown(one)}" for key, one in value.items())
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value[:20]))}{', …' if len(value) > 20 else ''}]"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M} UTC"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
