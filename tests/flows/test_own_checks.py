"""A study's expectations and thresholds, from study.yaml to audit.checks."""

import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from tests.support.feeds import set_keys
from tests.support.studies import edit_study, query, refreshed, tailrace, write_hours, write_study

FAILED = 3
OWN = """SELECT series_id, check_name, status FROM audit.checks WHERE check_name LIKE 'expect%'
    AND run_id = (SELECT max(run_id) FROM audit.runs) ORDER BY ALL"""
COUNT = "SELECT count(*) FROM inputs.observations"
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
    for output in (refreshed(tmp_path), tailrace("status", tmp_path)[1]):
        assert warning in " ".join(output.split())
    assert query(tmp_path, "SELECT count(*) FROM audit.loads") == [(2,)]
    assert warning in (tmp_path / "report.html").read_text(encoding="utf-8")

    write_hours(tmp_path / "meters.csv", a_kw=[1000, 6000, 2000], b_kw=[4000, 2000, 1000])
    assert "in MW, does not meet" in " ".join(refreshed(tmp_path, code=FAILED).split())
    assert ("a", between, "failed") in query(tmp_path, OWN)
    assert query(tmp_path, "SELECT count(*), max(value) FROM inputs.observations") == [(5, 4)]


def test_a_service_is_judged_whole_and_a_failure_keeps_no_piece(tmp_path, server, monkeypatch):
    set_keys(monkeypatch)
    write_study(
        tmp_path,
        f"""\
        timezone: UTC
        analyses: {{}}
        sources:
          - {{service: EIA, respondent: PJM, url: '{server.url}', start: 2021-01-01,
              end: 2022-01-10, revision_days: 2, series: {{x: {{quantity: demand}}}},
              expectations: [expect_table_row_count_to_equal: {{value: 9000}}]}}
        """,
    )
    refreshed(tmp_path)  # 375 days, in two pieces
    edit_study(tmp_path, "2022-01-10", "2022-01-11")
    assert "found 9024" in " ".join(refreshed(tmp_path, code=FAILED).split())
    assert query(tmp_path, COUNT) == [(9000,)]
    edit_study(tmp_path, "9000", "9024")
    refreshed(tmp_path)
    assert query(tmp_path, COUNT) == [(9024,)]


def test_thresholds_move_flags_and_the_advice_follows_drop_flagged(tmp_path):
    values = [50_000 + 1000 * (hour % 3) for hour in range(100)]
    values[50] = 80_000
    write_hours(tmp_path / "meters.csv", a_kw=values)
    flagged = "SELECT count(flag) FROM inputs.observations"
    assert "add `drop_flagged" in " ".join(refreshed(write_study(tmp_path, STUDY)).split())
    edit_study(tmp_path, "    series:", "    drop_flagged: [spike]\n    series:")
    output = " ".join(refreshed(tmp_path).split())
    assert "1 spike" in output
    assert "add `drop_flagged" not in output
    edit_study(tmp_path, "sources:", "thresholds: {spike_height: 50}\nsources:")
    assert "1 spike" not in refreshed(tmp_path)
    assert query(tmp_path, flagged) == [(0,)]
    edit_study(tmp_path, "unit: kW", "unit: kW\n        thresholds: {spike_height: 5}")
    assert "spike_height: 5." in " ".join(refreshed(tmp_path).split())
    assert query(tmp_path, flagged) == [(1,)]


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
        ("[3]", 12, "name and its arguments"),
    ],
)
def test_a_mistaken_expectation_is_named_at_its_line(tmp_path, entry, line, words):
    with pytest.raises(StudyError, match=f"line {line},") as caught:
        load_study(expecting(tmp_path, "expect_column_values_to_not_be_null", entry))
    assert words in str(caught.value)
