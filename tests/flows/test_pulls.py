"""Services and downloads through a whole refresh."""

import gzip
import io
from datetime import UTC, date, datetime, timedelta

import duckdb
import polars as pl
import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from tests.support.feeds import KEY, set_keys
from tests.support.service_server import Answer, plausible
from tests.support.studies import edit_study, query, refreshed, tailrace, write_hours, write_study

FAILED = 3
CSV = b"time,mw\n2020-01-01 00:00,10\n2020-01-01 01:00,11\n2020-01-01 02:00,12\n"
COUNT = "SELECT count(*) FROM inputs.observations"
STATUS = "SELECT series_id, status FROM inputs.series ORDER BY 1"
VALUES = "SELECT list(value ORDER BY start_utc) FROM inputs.observations"
LOAD = "series: {x: {quantity: demand, unit: MW}}"
EIA = f"service: EIA, respondent: PJM, retries: 0, {LOAD}"
WIND = "service: Open-Meteo, latitude: 50, longitude: 4, series: {x: {quantity: wind_speed}}"
GAUGE = "service: usgs, site: 05427718, retries: 0, series: {x: {quantity: discharge}}"


@pytest.fixture
def study(tmp_path, server, sleeps, monkeypatch):
    set_keys(monkeypatch)

    def study(keys, path="", more=""):
        source = f"  - {{url: '{server.url}{path}', {keys}}}\n"
        return write_study(tmp_path, f"timezone: UTC\nsources:\n{source}{more}analyses: {{}}\n")

    return study


def asked(server, *names):
    found = [tuple(one.query[name][:10] for name in names) for one in server.requests]
    server.requests.clear()
    return list(dict.fromkeys(found))


def assert_no_key(folder, output):
    """Messages for Prefect are those of audit.steps. DuckDB packs text, so it is read as tables."""
    assert "s3cret" not in output
    for path in (one for one in folder.rglob("*") if one.is_file()):
        assert b"s3cret" not in path.read_bytes(), path
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as database:
        names = database.sql("SELECT schema_name || '.' || table_name FROM duckdb_tables()")
        for (name,) in names.fetchall():
            assert "s3cret" not in str(database.sql(f"FROM {name}").fetchall()), name


def test_a_first_pull_comes_in_pieces_and_resumes_where_it_stopped(study, server):
    folder = study(f"{EIA}, start: 2021-01-01, end: 2023-01-10, revision_days: 2")
    server.script = [None, None, None, Answer({"message": f"{KEY} is overloaded"}, 503)]
    output = refreshed(folder, code=FAILED, report=True)
    assert "2021-01-01 to 2021-12-31 (1 of 3)" in output
    assert "Warnings" not in output
    assert (query(folder, COUNT), query(folder, STATUS)) == ([(8760,)], [("x", "stale")])
    assert_no_key(folder, output)
    server.requests.clear()
    refreshed(folder)
    assert asked(server, "start") == [("2021-12-30",), ("2022-12-30",)]
    assert (query(folder, COUNT), query(folder, STATUS)) == ([(740 * 24,)], [("x", "fresh")])


def test_a_later_pull_takes_what_is_new_and_revises_a_trailing_window(study, server):
    folder = study(f"{WIND}, start: 2024-01-01, end: 2024-01-20, revision_days: 3")
    refreshed(folder)
    server.requests.clear()
    hour = datetime(2024, 1, 19, 7)
    server.value = lambda name, stamp: 9.99 if stamp == hour else plausible(name, stamp)
    edit_study(folder, "end: 2024-01-20", "end: 2024-01-22")
    edit_study(folder, "start: 2024-01-01", "start: 2023-12-30")
    refreshed(folder)
    spans = [("2023-12-30", "2023-12-31"), ("2024-01-18", "2024-01-22")]
    assert asked(server, "start_date", "end_date") == spans
    assert query(folder, COUNT) == [(24 * 24,)]
    revisions = query(folder, "SELECT start_utc, old_value, new_value FROM inputs.revisions")
    assert revisions == [(hour, plausible("wind", hour), 9.99)]


def test_days_that_are_published_late_are_asked_for_again(study, server):
    start = datetime.now(UTC).date() - timedelta(20)
    folder = study(f"{WIND}, start: {start}, revision_days: 0")
    server.value = lambda name, at: plausible(name, at) if (at.date() - start).days < 10 else None
    refreshed(folder)
    server.value = plausible
    refreshed(folder)
    ((today,),) = query(folder, "SELECT max(started_utc)::DATE FROM audit.runs")
    first, last = map(date.fromisoformat, asked(server, "start_date", "end_date")[1])
    assert (first, last) == (start + timedelta(10), today - timedelta(5))
    assert query(folder, COUNT) == [(((last - start).days + 1) * 24,)]


def test_a_service_that_is_down_leaves_its_series_stale_and_the_rest_whole(study, server, tmp_path):
    more = "  - {file: own.csv, series: {own: {quantity: demand, unit: MW}}}\n"
    folder = study(f"{GAUGE}, start: 2024-01-01, end: 2024-01-10", more=more)
    write_hours(folder / "own.csv", mw=[1, 2, 3])
    refreshed(folder)
    write_hours(folder / "own.csv", mw=[1, 2, 3, 4])
    server.script = [Answer(fault="dropped")]
    refreshed(folder, code=FAILED)
    assert query(folder, STATUS) == [("own", "fresh"), ("x", "stale")]
    assert query(folder, COUNT) == [(14,)]
    server.script = [Answer()]
    refreshed(folder)
    assert (query(folder, STATUS)[1], query(folder, COUNT)) == (("x", "fresh"), [(14,)])


def test_a_changed_place_warns_of_the_old_values_until_they_are_withdrawn(study, server):
    folder = study(f"{GAUGE}, start: 2024-01-01, end: 2024-01-10, revision_days: 1")
    refreshed(folder)
    edit_study(folder, "05427718", "01646500")
    server.value = lambda _, day: day.day / 0.3048**3 if day.day in (3, 4, 5) else None
    assert "7 stored values of x" in refreshed(folder)
    assert query(folder, COUNT) == [(10,)]
    code, output = tailrace("withdraw", "x", "--older", "--study", folder)
    assert (code, "mix two readings" in output) == (0, False)
    assert query(folder, VALUES)[0][0] == pytest.approx([3, 4, 5])
    assert query(folder, "SELECT count(*) FROM inputs.revisions") == [(10,)]


def test_a_source_without_data_fails_and_is_asked_again_in_full(study, server):
    folder = study(f"{GAUGE}, start: 2024-01-01, end: 2024-01-10")
    server.script = [Answer({"features": []})]
    assert "USGS has no data for x" in refreshed(folder, code=FAILED)
    refreshed(folder)
    assert query(folder, COUNT) == [(10,)]


def test_an_empty_reply_does_not_settle_the_start_of_a_history(study, server):
    folder = study(f"{GAUGE}, start: 1990-01-01, end: 2017-12-31, revision_days: 0")
    server.script = [Answer()]
    refreshed(folder)
    refreshed(folder)
    assert query(folder, "SELECT start_utc FROM inputs.series") == [(datetime(1990, 1, 1),)]


def test_a_piece_that_fails_validation_holds_up_no_other_and_is_asked_again(study, server):
    folder = study(f"{WIND}, start: 2015-01-01, end: 2020-01-05, revision_days: 0")
    server.value = lambda name, stamp: -400 if stamp.year == 2016 else plausible(name, stamp)
    refreshed(folder, code=FAILED)
    assert (query(folder, COUNT), query(folder, STATUS)) == ([(4 * 24,)], [("x", "stale")])
    server.requests.clear()
    refreshed(folder, code=FAILED)
    assert asked(server, "start_date", "end_date") == [("2015-01-01", "2020-01-01")]
    edit_study(folder, "wind_speed}", "wind_speed, believable: [0, 80]}")
    assert "outside `valid_range`, which were left out: 8,784 from 2016-01-01" in refreshed(folder)
    assert query(folder, COUNT) == [((4 * 365 + 5) * 24,)]


def as_parquet(text):
    pl.read_csv(text, try_parse_dates=True).write_parquet(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [as_parquet, gzip.compress])
def test_a_download_is_known_by_its_content(study, server, pack):
    server.files["/export"] = Answer(pack(CSV))
    folder = study(LOAD, "/export?id=1")
    refreshed(folder)
    assert query(folder, VALUES) == [([10, 11, 12],)]


def test_a_download_is_fetched_only_if_changed_and_a_cut_one_changes_nothing(study, server):
    server.files["/a.csv"] = Answer(CSV, headers={"ETag": '"one"'})
    folder = study(f"service: http, retries: 0, {LOAD}", "/a.csv")
    refreshed(folder)
    server.script = [Answer(status=304), Answer(CSV.replace(b",1", b",2") * 2, fault="cut")]
    assert "unchanged" in refreshed(folder)
    assert server.requests[1].headers["If-None-Match"] == '"one"'
    refreshed(folder, code=FAILED)
    assert (query(folder, VALUES), query(folder, STATUS)) == ([([10, 11, 12],)], [("x", "stale")])


@pytest.mark.parametrize("is_foreseen", [True, False])
def test_a_download_that_echoes_its_key_leaves_it_nowhere(study, server, monkeypatch, is_foreseen):
    def stumble(_, group, *__):
        raise ValueError(group.paths[0].read_text())

    if not is_foreseen:
        monkeypatch.setattr("flows.ingest.files.read_files", stumble)
    server.files["/a.csv"] = Answer(f"time,mw\n{KEY},{KEY}\n", headers={"ETag": KEY})
    folder = study(f"headers: {{Authorization: 'Bearer ${{EIA_API_KEY}}'}}, {LOAD}", "/a.csv")
    output = refreshed(folder, code=FAILED, report=True)
    assert server.requests[0].headers["Authorization"] == f"Bearer {KEY}"
    assert "***" in output
    assert_no_key(folder, output)


MISTAKEN = """\
timezone: UTC
sources:
  - service: entsoe
    url: http://127.0.0.1
    area: NO
    start: 2020-01-01
    series:
      x: {quantity: generation, variable: solar}
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("entsoe", "entso", 3, "Did you mean entsoe?"),
        ("http://127.0.0.1", "127.0.0.1", 4, "start it with https://"),
        ("http://", "http://me:s3cret@", 4, "write the password as"),
        ("NO", "Narnia", 5, "DE-LU"),
        ("area:", "arae:", 5, "Did you mean area?"),
        ("NO", "NO\n    key_variable: s3cret", 6, "not the key"),
        ("NO", "NO\n    api_key: s3cret", 6, "api_key"),
        ("2020-01-01", "01/02/2020", 6, "write it as 1995-01-31"),
        ("2020-01-01", "2020-01-01\n    end: 2019", 3, "end is before start"),
        (", variable: solar", "", 3, "x needs a variable"),
        ("generation", "wind_speed", 3, "no wind_speed"),
        ("  x:", "  '{x}':", 3, "plain name"),
    ],
)
def test_a_mistake_names_its_line_and_its_cure(tmp_path, old, new, line, words):
    with pytest.raises(StudyError) as raised:
        load_study(write_study(tmp_path, MISTAKEN.replace(old, new)))
    assert f"study.yaml line {line}" in str(raised.value)
    assert words in str(raised.value)
    assert "s3cret" not in str(raised.value)
