"""Profile each series, have the profiles judged, and turn the verdicts into checks and flags."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import polars as pl

from warehouse.quality.axis import Axes
from warehouse.quality.expectations import broken_rules
from warehouse.quality.prepared import PreparedSeries, prepare
from warehouse.quality.rules import PROFILE, RULES, THRESHOLD_KEYS, Rule, Status, rules_with
from warehouse.quality.stretches import Stretches
from warehouse.sources.reading.series import ReadSeries

FLAG = pl.Enum([rule.flag for rule in RULES if rule.flag])
"""The type of the `flag` column."""


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    message: str
    """Empty where one of our own checks passed."""


@dataclass(frozen=True)
class Validated:
    series_id: str
    frame: pl.DataFrame
    """start_utc, end_utc, value and flag, without identical repeats. No value is altered."""
    checks: list[Check]


def validate(series: Sequence[ReadSeries], now_utc: datetime | None = None) -> list[Validated]:
    """Check each series. One with a failed check must not be loaded."""
    if not series:
        return []
    axes, now_utc = Axes(), now_utc or datetime.now(UTC).replace(tzinfo=None)
    records = [prepare(read, axes, now_utc) for read in series]
    alike = defaultdict(list)
    for record in records:
        alike[record.series.thresholds].append(record)
    reports: dict[PreparedSeries, Validated] = {}
    # Infinite values fail the range check; the other measures need not complain of them too.
    with np.errstate(invalid="ignore", over="ignore"):
        for thresholds, group in alike.items():
            reports.update(zip(group, _judged(group, rules_with(thresholds)), strict=True))
    return [reports[record] for record in records]


def _judged(records: list[PreparedSeries], rules: tuple[Rule, ...]) -> list[Validated]:
    profiles = [_profile(record) for record in records]
    # An expectation costs 17 ms a call, and a column of zeros can break none.
    at_stake = tuple(rule for rule in rules if any(profile[rule.column] for profile in profiles))
    broken = broken_rules(profiles, at_stake) if at_stake else [[] for _ in records]
    return [_report(record, rules, own) for record, own in zip(records, broken, strict=True)]


def _moved(record: PreparedSeries, check: str) -> str:
    moved = record.series.thresholds.moved()
    keys = [f"{key}: {moved[key]:.10g}" for key in THRESHOLD_KEYS.get(check, ()) if key in moved]
    return f" The study's thresholds have {', '.join(keys)}." if keys else ""


def _profile(record: PreparedSeries) -> dict[str, float]:
    return {column: measure(record).worst for column, measure in PROFILE.items()}


def _report(record: PreparedSeries, rules: tuple[Rule, ...], broken: list[Rule]) -> Validated:
    series_id = record.series.series_id
    found = {rule: PROFILE[rule.column](record).above(rule.at_most) for rule in broken}
    checks = {rule.check: Check(rule.check, "passed", "") for rule in rules}
    for rule in broken:
        if checks[rule.check].status == "passed":
            message = f"Series '{series_id}' {rule.explain(record, found[rule])}"
            message += _moved(record, rule.check)
            checks[rule.check] = Check(rule.check, rule.otherwise, message)
    frame = record.frame.with_columns(_flags(record.frame.height, found))
    return Validated(series_id, frame, list(checks.values()))


def _flags(height: int, found: dict[Rule, Stretches]) -> pl.Series:
    flags = pl.Series("flag", dtype=FLAG).extend_constant(None, height)
    for rule, stretches in reversed(found.items()):
        if rule.flag:
            marked = np.zeros(height, dtype=bool)
            marked[stretches.rows()] = True
            flag = pl.when(pl.Series(marked)).then(pl.lit(rule.flag, FLAG)).otherwise(flags)
            flags = pl.select(flag=flag).to_series()
    return flags
