"""Expectations and moved thresholds on small series whose verdicts are plain."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from warehouse.quality import validate
from warehouse.quality.declared import EntryError, declare
from warehouse.quality.own import WholeSeries, judge
from warehouse.sources.entries.checks import Thresholds
from warehouse.sources.reading.series import ReadSeries

START, HOUR = datetime(2020, 1, 1), timedelta(hours=1)


def hourly(values):
    rows = [(START + n * HOUR, START + (n + 1) * HOUR, value) for n, value in enumerate(values)]
    schema = {"start_utc": pl.Datetime("us"), "end_utc": pl.Datetime("us"), "value": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row").drop_nulls()


def verdict(values, name, **arguments):
    series = WholeSeries("x", "MW", hourly(values), [(START, START + len(values) * HOUR)])
    [check] = judge(series, [declare({f"expect_{name}": arguments})])
    return check


@pytest.mark.parametrize(
    ("name", "arguments", "status", "words"),
    [
        ("column_values_to_not_be_null", {}, "failed", "2 of 5 rows (40%)"),
        ("column_values_to_not_be_null", {"mostly": 0.6}, "passed", "no value at 2020-01-01 01:00"),
        ("column_values_to_not_be_in_set", {"value_set": ["7"]}, "failed", "first 7 at"),
        (
            "column_quantile_values_to_be_between",
            {"quantile_ranges": {"quantiles": ["0.5"], "value_ranges": [["3", "10"]]}},
            "passed",
            "values [4]",
        ),
        ("column_distinct_values_to_be_in_set", {"value_set": [1, 7]}, "failed", "unexpected [4]"),
        ("table_row_count_to_equal", {"value": 5}, "failed", "found 3"),
        ("column_mean_to_be_between", {"min_value": 4, "max_value": 4}, "passed", "found 4"),
        ("column_values_to_be_increasing", {}, "failed", "first 4 at 2020-01-01 04:00 UTC"),
        (
            "column_max_to_be_between",
            {"column": "end_utc", "min_value": date(2020, 1, 2)},
            "failed",
            "found 2020-01-01 05:00 UTC",
        ),
        (
            "column_values_to_be_between",
            {"column": "start_utc", "max_value": "2020-01-01T04:00+01:00"},
            "failed",
            "1 of 3 rows",
        ),
        (
            "column_values_to_be_between",
            {"min_value": 3, "row_condition": "start_utc >= '2020-01-01 02:00'"}
            | {"condition_parser": "pandas"},
            "passed",
            "none of 2 rows",
        ),
        ("column_values_to_match_strftime_format", {"strftime_format": "%Y"}, "failed", "broke"),
    ],
)
def test_verdicts(name, arguments, status, words):
    check = verdict([1, None, None, 7, 4], name, **arguments)
    assert (check.status, words in check.message) == (status, True), check.message


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("start_utc >= '2020-01-01'", 4),
        ("start_utc > 2020-01-01T02:00+01:00", 2),
        ("value != 2", 3),
        ('col("value") > 1 AND end_utc <= "2020-01-01 03:00"', 2),
    ],
)
def test_a_row_condition_picks_the_rows(condition, rows):
    arguments = {"min_value": 0, "row_condition": condition}
    check = verdict([1, 2, 3, 4], "column_values_to_be_between", **arguments)
    assert f"none of {rows} rows" in check.message


@pytest.mark.parametrize(
    "condition",
    [
        "value.abs() > 1",
        "value > value.mean()",
        "value > 1 or value < 0",
        "mw > 1",
        "start_utc > 2020",
        "start_utc == '2020-01-01 02:00'",
        {"type": "pass_through", "pass_through_filter": "value > 1"},
    ],
)
def test_a_row_condition_is_never_code(condition):
    arguments = {"min_value": 0, "row_condition": condition, "condition_parser": "pandas"}
    with pytest.raises(EntryError) as refusal:
        declare({"expect_column_values_to_be_between": arguments})
    assert refusal.value.about == "row_condition"


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([None, 1.0]), max_size=30).filter(any))
def test_each_blank_hour_is_one_null_row(values):
    series = WholeSeries("x", "MW", hourly(values), [(START, START + len(values) * HOUR)])
    assert list(series.values_and_gaps["value"].isna()) == [value is None for value in values]


@pytest.mark.parametrize(
    ("values", "moved", "check", "usual", "status"),
    [
        ([5, 9, 7], {"max_value": 8.5, "range_margin": 0}, "physical_range", "passed", "failed"),
        ([5, 9, 7], {"max_value": 8, "range_margin": 1}, "physical_range", "passed", "warning"),
        ([5, -9, 7], {"min_value": -10}, "physical_range", "failed", "passed"),
        ([5, None, None, 7], {"gap_hours": 2}, "gaps", "warning", "passed"),
        ([5, None, None, 7], {"gap_hours": 1.5}, "gaps", "warning", "warning"),
        ([5, None, None, 7], {"skip": "gaps"}, "gaps", "warning", None),
        ([9, 5, 5, 5, 5, 7], {"frozen_hours": 3}, "frozen_values", "passed", "warning"),
        ([9, 5, 5, 5, 5, 7], {"frozen_hours": 4}, "frozen_values", "passed", "passed"),
        ([10] * 96 + [30] * 96, {"level_factor": 2}, "level_shifts", "passed", "warning"),
    ],
)
def test_a_moved_threshold_bears_on_its_series_alone(values, moved, check, usual, status):
    series = [
        ReadSeries("x", "demand", "MW", hourly(values), [], lambda _: [], thresholds=thresholds)
        for thresholds in (Thresholds(), Thresholds(**moved))
    ]
    found = [{one.name: one.status for one in valid.checks} for valid in validate(series)]
    assert [statuses.get(check) for statuses in found] == [usual, status]
