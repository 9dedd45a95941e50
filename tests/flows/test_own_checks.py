"""A study's expectations and thresholds, from study.yaml to audit.checks."""

from datetime import datetime, timedelta

import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from flows.study.series_checks import SourceChecks
from tests.support.feeds import set_keys
from tests.support.meters import Meters
from tests.support.nights import Nights
from tests.support.studies import query, refreshed, tailrace, write_hours, write_study

FAILED = 3
OWN = """SELECT series_id, check_name, status FROM audit.checks WHERE check_name LIKE 'expect%'
    AND run_id = (SELECT max(run_id) FROM audit.runs) ORDER BY ALL"""
COUNT = "SELECT count(*) FROM inputs.observations"
MOVED = "The study's thresholds have spike_height: 5."
STUDY = """\
timezone: UTC
analyses: {}
sources:
  - file: meters.csv
    series:
      "{site}":
        column: "{site}_kw"
        quantity: generation
        unit: kW
"""


def expecting(folder, *entries):
    listed = "".join(f"          - {entry}\n" for entry in entries)
    return write_study(folder, f"{STUDY}        expectations:\n{listed}")


def test_expectations_warn_stop_a_load_and_follow_the_study(tmp_path):
    write_hours(tmp_path / "meters.csv", a_kw=[1000, 3000, 2000], b_kw=[4000, 2000, None])
    refreshed(write_study(tmp_path, STUDY))
    between = "expect_column_values_to_be_between"
    expecting(
        tmp_path,
        f"{between}: {{max_value: 5}}",
        "ExpectColumnValuesToBeBetween: {max_value: 3, severity: warning}",
        "{type: expect_column_values_to_not_be_null, kwargs: {mostly: 0.9}, severity: warning}",
    )
    warning = "1 of 2 rows (50%) is unexpected, first 4 at 2020-01-01 00:00 UTC"
    assert warning in " ".join(refreshed(tmp_path).split())
    assert [status for *_, status in query(tmp_path, OWN)] == ["passed"] * 4 + ["warning"] * 2
    assert query(tmp_path, "FROM audit.steps WHERE reason = 'its checks changed'")
    for output in (refreshed(tmp_path, report=True), tailrace("status", tmp_path)[1]):
        assert warning in " ".join(output.split())
    assert query(tmp_path, "SELECT count(*) FROM audit.loads") == [(2,)]
    assert warning in (tmp_path / "report.html").read_text(encoding="utf-8")

    write_hours(tmp_path / "meters.csv", a_kw=[1000, 6000, 2000], b_kw=[4000, 2000, 1000])
    assert "in MW, does not meet" in " ".join(refreshed(tmp_path, code=FAILED).split())
    assert ("a", between, "failed") in query(tmp_path, OWN)
    assert query(tmp_path, "SELECT count(*), max(value) FROM inputs.observations") == [(5, 4)]


def test_a_service_is_judged_whole_and_a_failure_keeps_no_piece(tmp_path, server, monkeypatch):
    set_keys(monkeypatch)
    rows = {"value": 375 * 24}
    source = {"service": "EIA", "respondent": "PJM", "url": server.url, "revision_days": 0}
    source |= {"start": "2021-01-01", "end": "2022-01-10", "series": {"x": {"quantity": "demand"}}}
    source["expectations"] = [{"expect_table_row_count_to_equal": rows}]
    nights = Nights(tmp_path, source)
    assert nights.night().status == "computed"  # in two pieces
    source["end"] = "2022-01-11"
    assert "found 9024" in nights.night().message
    assert (nights.query(COUNT), nights.states) == ([(9000,)], {"x": "stale"})
    rows["severity"] = "warning"
    nights.night()
    assert (nights.query(COUNT), nights.states) == ([(9024,)], {"x": "fresh"})
    assert "found 9024" in nights.warnings
    rows["value"] = 9024
    nights.night()
    assert "found" not in nights.warnings


def test_a_database_is_judged_whole_though_a_window_is_fetched(tmp_path):
    meters = Meters(f"sqlite:///{tmp_path}/plant.db")
    meters.create()
    days = [datetime(2023, 1, 1) + timedelta(day) for day in range(102)]
    meters.add([(day, "a", 10 + number % 2) for number, day in enumerate(days[:100])])
    total = {"expect_column_sum_to_be_between": {"min_value": 1050, "max_value": 1060}}
    nights = Nights(tmp_path, meters.source(revision_days=2, expectations=[total]))
    assert nights.night().status == "computed"
    meters.add([(days[100], "a", 10)])
    assert nights.night().status == "computed"
    meters.add([(days[101], "a", 11)])
    assert "found 1071" in nights.night().message
    assert nights.query(COUNT) == [(101,)]


def test_thresholds_move_flags_and_the_advice_follows_drop_flagged(tmp_path):
    values = [50 + hour % 3 + 30 * (hour == 50) for hour in range(100)]
    write_hours(tmp_path / "a.csv", mw=values)
    series, flagged = {"quantity": "generation"}, "SELECT count(flag) FROM inputs.observations"
    nights = Nights(tmp_path, source := {"file": "a.csv", "series": {"a": series}})
    nights.night()
    assert "add `drop_flagged" in nights.warnings
    nights.query("INSERT INTO inputs.dropped_flags VALUES ('a', 'spike', 1)")
    assert "`drop_flagged: [spike]` set" in nights.warnings
    source |= {"thresholds": {"spike_height": 50}, "drop_flagged": "spike"}
    nights.night()
    assert (nights.warnings, nights.query(flagged)) == ("", [(0,)])
    series["thresholds"] = {"spike_height": 5}
    nights.night()
    [(message,)] = nights.query(
        "SELECT message FROM audit.checks WHERE run_id = 3 AND message > ''"
    )
    assert message.endswith("set, analyses treat them as gaps. " + MOVED)
    assert nights.query(flagged) == [(1,)]


def test_the_narrowest_threshold_wins(tmp_path):
    wide = "{gap_hours: 1, step_ratio: 2, quantities: {generation: {gap_hours: 2, max_value: 9}}}"
    text = f"{STUDY}        thresholds: {{max_value: 5}}\nthresholds: {wide}\n"
    file = load_study(write_study(tmp_path, text)).file
    moved = SourceChecks(file, file.sources[0]).thresholds("a").moved()
    assert moved == {"step_ratio": 2, "gap_hours": 2, "max_value": 5}


@pytest.mark.parametrize(
    ("entry", "line", "words"),
    [
        ("expect_column_value_to_be_between", 12, "mean expect_column_values_to_be_between?"),
        ("ExpectColumnMeanBetween: {}", 12, "mean ExpectColumnMeanToBeBetween?"),
        ("expect_column_max_to_be_between:\n              max_valu: 3", 13, "mean max_value?"),
        ("expect_column_values_to_be_unique: {column: mw}", 12, "value, start_utc, end_utc"),
        ("expect_column_values_to_be_unique: {severity: warn}", 12, "mean warning?"),
        ("expect_column_values_to_be_unique: {mostly: 95}", 12, "refuses the mostly"),
        ("expect_column_values_to_be_between", 12, "min_value and max_value"),
        ("UnexpectedRowsExpectation: {}", 12, "needs a SQL database"),
        ("expect_column_values_to_not_be_in_set: {value_set: [5 MW]}", 12, "5 MW is no number"),
        ("expect_column_mean_to_be_between", 12, "cannot fail"),
        ("ExpectColumnMinToBeBetween: {min_value: 9, max_value: 2.5}", 12, "Swap them"),
        ("[3]", 12, "name and its arguments"),
    ],
)
def test_a_mistaken_expectation_is_named_at_its_line(tmp_path, entry, line, words):
    with pytest.raises(StudyError, match=f"line {line},") as caught:
        load_study(expecting(tmp_path, "expect_column_values_to_not_be_null", entry))
    assert words in str(caught.value)
