"""Series from a database: as from a file, and night by night as in one cold load."""

import random
import re
import shutil
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import yaml

from flows.dry_run import dry_run
from tests.support.meters import SITES, Meters
from tests.support.nights import Nights
from tests.support.studies import last_steps, query, refreshed, run_refresh, tailrace, write_study

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
START = datetime(2023, 1, 1)
PARIS = ZoneInfo("Europe/Paris")
STORED = "SELECT * EXCLUDE (load_id) FROM inputs.observations ORDER BY ALL"


@pytest.fixture(params=["sqlite", "duckdb", "postgres"])
def meters(request, tmp_path):
    if request.param == "postgres":
        return Meters(request.getfixturevalue("postgres_url"))
    return Meters(f"{request.param}:///{tmp_path}/plant.db")


@pytest.fixture
def sqlite(tmp_path):
    meters = Meters(f"sqlite:///{tmp_path}/plant.db")
    meters.create()
    return meters


def days(site, first, stop):
    return [(START + day * DAY, site, 10 + day % 7) for day in range(first, stop)]


def fetched(outcome):
    assert outcome.status != "failed", outcome.message
    return int(re.search(r"([\d,]+) rows? fetched", outcome.message)[1].replace(",", ""))


def cold(tmp_path, source, rows=None, header="stamp,site,mw"):
    """What a first load stores, of the source or of the same rows in a CSV file."""
    (folder := tmp_path / "cold").mkdir(exist_ok=True)
    if rows:
        own = ("database", "table", "query", "revision_days")
        source = {key: value for key, value in source.items() if key not in own} | {"file": "a.csv"}
    nights = Nights(folder, source)
    if rows:
        nights.write(rows, header)
    outcome = nights.night()
    assert outcome.status == "computed", outcome.message
    return nights.query(STORED)


def test_decimals_nulls_marks_filters_and_sums_by_hand(meters, tmp_path):
    meters.create('"Read At" TIMESTAMP, site TEXT, kind TEXT, kwh DECIMAL(12, 3)')
    readings = {"a": [1500.125, None, 700], "b": [500, 250.5, -9999]}
    meters.add(
        (START + (row + 1) * HOUR / 2, site, kind, values[row])
        for row in (2, 0, 1)
        for site, values in readings.items()
        for kind in ("net", "gross")
    )
    spec = {"column": "kwh", "quantity": "generation", "unit": "kWh"}
    series = {"{site}": spec, "both": spec | {"sum_over": "site"}}
    keys = {"timezone": "+01:00", "stamps": "end", "where": {"kind": "net"}, "missing": -9999}
    nights = Nights(tmp_path, meters.source(series=series, **keys))
    assert fetched(nights.night()) == 12
    first = START - HOUR
    assert nights.query(
        "SELECT series_id, start_utc, round(value, 9) FROM inputs.observations ORDER BY ALL"
    ) == [
        ("a", first, 3.00025),
        ("a", first + HOUR, 1.4),
        ("b", first, 1.0),
        ("b", first + HOUR / 2, 0.501),
        ("both", first, 4.00025),
    ]


@pytest.mark.parametrize(
    ("meters", "kind", "stamps"),
    [
        ("sqlite", "TIMESTAMP", "end"),
        ("sqlite", "TIMESTAMPTZ", "start"),
        ("duckdb", "TIMESTAMPTZ", "end"),
        ("postgres", "TIMESTAMP", "start"),
        ("postgres", "TIMESTAMPTZ", "start"),
    ],
    indirect=["meters"],
)
def test_nights_across_the_repeated_hour_keep_each_instant(meters, tmp_path, kind, stamps):
    meters.create(f"stamp {kind}, site TEXT, mw DOUBLE PRECISION")
    starts = [datetime(2023, 10, 27) + hour * HOUR for hour in range(96)]
    written = [(start + HOUR * (stamps == "end")).replace(tzinfo=UTC) for start in starts]
    written = [time.astimezone(PARIS) for time in written]
    if kind == "TIMESTAMP":
        written = [time.replace(tzinfo=None) for time in written]
    rows = [(time, "a", 100 + number) for number, time in enumerate(written)]
    source = meters.source(timezone="Europe/Paris", stamps=stamps, revision_days=0)
    nights = Nights(tmp_path, source)
    for first, stop in [(0, 49), (49, 50), (50, 95), (95, 96)]:
        meters.add(rows[first:stop])
        count = fetched(nights.night())
    assert count <= 25
    assert nights.values == [(start, 100 + number) for number, start in enumerate(starts)]
    assert ("changed places" in nights.warnings) == (kind == "TIMESTAMP")


def test_a_query_that_runs_backwards_keeps_the_repeated_hour_in_order(sqlite, tmp_path):
    sqlite.add(
        (datetime(2023, 10, 29, hour), "a", 10 + row) for row, hour in enumerate([0, 1, 2, 2, 3])
    )
    backwards = "SELECT * FROM meters ORDER BY rowid DESC LIMIT 99"
    nights = Nights(tmp_path, sqlite.source(table=None, query=backwards, timezone="Europe/Paris"))
    nights.night()
    assert [value for _, value in nights.values] == [10, 11, 12, 13, 14]


def test_one_new_month_is_a_month_long(meters, tmp_path):
    meters.create("stamp DATE, site TEXT, mw INTEGER")
    rows = [(date(2023, month, 1), "a", month) for month in range(1, 8)]
    nights = Nights(tmp_path, meters.source(revision_days=1))
    meters.add(rows[:6])
    nights.night()
    meters.add(rows[6:])
    assert fetched(nights.night()) == 2
    assert nights.query(STORED) == cold(tmp_path, nights.source, rows)


@pytest.mark.parametrize("meters", ["sqlite", "postgres"], indirect=True)
def test_random_nights_equal_a_file_of_the_last_night_s_rows(meters, tmp_path):
    rng = random.Random(meters.url[:4])
    meters.create()
    nights, table = Nights(tmp_path, meters.source(revision_days=5)), {}
    ends = {"a": 0, "b": 0}
    for night in range(6):
        if night == 3:
            ends["late"] = 0
        for site, end in ends.items():
            ends[site] += rng.choice([0, 1, 3, 40]) if end else 30
            table |= {(day, site): rng.randint(1, 90) for day in range(end, ends[site])}
            last = max(day for day, name in table if name == site and table[day, name])
            # Only what a site's window held last night may be revised.
            for day in rng.sample(range(end - 3, end), 2) if end >= last - 1 > 0 else ():
                table[day, site] = rng.choice([None, rng.randint(1, 90)])
            if end and rng.random() < 0.4:
                table.pop((rng.choice([ends[site] - 1, rng.randrange(5, end)]), site), None)
        rows = [(START + day * DAY, site, value) for (day, site), value in table.items()]
        rng.shuffle(rows)
        meters.run("DELETE FROM meters")
        meters.add(rows)
        fetched(nights.night())
        if night in (2, 5):
            assert nights.query(STORED) == cold(tmp_path, nights.source, rows), night


def test_a_dead_site_costs_its_last_days_and_a_lagging_one_catches_up(sqlite, tmp_path):
    sqlite.add(days("live", 0, 300) + days("dead", 0, 50) + days("slow", 0, 200))
    nights = Nights(tmp_path, sqlite.source(revision_days=3))
    assert fetched(nights.night()) == 550
    sqlite.run(f"UPDATE meters SET mw = 12.5 WHERE site = 'slow' AND stamp = '{START + 198 * DAY}'")
    assert fetched(nights.night()) < 30
    assert nights.query("SELECT series_id, old_value, new_value FROM inputs.revisions") == [
        ("slow", 12, 12.5)
    ]
    sqlite.add(days("slow", 200, 260))
    assert fetched(nights.night()) < 250
    sqlite.add(days("new", 0, 300))
    nights.night()
    assert nights.query(STORED) == cold(tmp_path, nights.source)


def test_a_late_column_of_a_wide_table_is_filled_in(sqlite, tmp_path):
    sqlite.create("stamp TEXT, a REAL, b REAL")
    sqlite.add(
        (time, mw, mw if time < START + 9 * DAY else None) for time, _, mw in days("", 0, 99)
    )
    series = {"{name}": {"column": "{name}", "quantity": "generation"}}
    nights = Nights(tmp_path, sqlite.source(series=series, revision_days=2))
    nights.night()
    sqlite.run("UPDATE meters SET b = a")
    nights.night()
    assert nights.query("SELECT row_count FROM inputs.series") == [(99,), (99,)]


def test_a_run_of_one_value_is_flagged_though_no_window_holds_it_whole(sqlite, tmp_path):
    rows = [(START + hour * HOUR, "a", 40 if hour > 99 else hour % 9 * 10) for hour in range(400)]
    nights = Nights(tmp_path, sqlite.source(revision_days=0))
    for first, stop in [(0, 102), (102, 399), (399, 400)]:
        sqlite.add(rows[first:stop])
        nights.night()
    assert nights.query("SELECT count(*) FROM inputs.observations WHERE flag = 'frozen'") == [
        (300,)
    ]


@pytest.mark.parametrize(
    ("columns", "written", "count", "said"),
    [
        ("stamp TEXT", lambda time: [f"{time:%Y-%m-%dT%H:%MZ}"], 4, "from 2023-02-07"),
        ("timestamp INTEGER", lambda time: [int(time.replace(tzinfo=UTC).timestamp())], 4, "from"),
        ("stamp TEXT", lambda time: [f"{time:%d/%m/%Y}"], 41, "do not sort"),
        ("year INT, month INT, day INT", lambda time: time.timetuple()[:3], 41, "no one column"),
    ],
)
def test_times_that_do_not_sort_are_fetched_whole(sqlite, tmp_path, columns, written, count, said):
    sqlite.create(f"{columns}, site TEXT, mw REAL")
    rows = [(*written(time), site, mw) for time, site, mw in days("a", 0, 41)]
    nights = Nights(tmp_path, sqlite.source(revision_days=2))
    sqlite.add(rows[:40])
    nights.night()
    sqlite.add(rows[40:])
    outcome = nights.night()
    assert (fetched(outcome), said in outcome.message) == (count, True)
    assert nights.values == [(time, mw) for time, _, mw in days("a", 0, 41)]


def test_a_changed_query_or_a_lost_copy_fetches_everything(sqlite, tmp_path):
    sqlite.add(days("a", 0, 90))
    nights = Nights(tmp_path, sqlite.source())
    nights.night()
    nights.source |= {"table": None, "query": "SELECT stamp, site, 2 * mw AS mw FROM meters"}
    assert fetched(nights.night()) == 90
    assert nights.values[0] == (START, 20)
    assert fetched(nights.night()) == 31
    shutil.rmtree(tmp_path / ".tailrace" / "copies")
    outcome = nights.night()
    assert (outcome.status, fetched(outcome)) == ("reused", 90)


def test_a_bad_row_is_shown_and_holds_nothing_up_once_mended(sqlite, tmp_path):
    sqlite.add(days("a", 0, 50))
    nights = Nights(tmp_path, sqlite.source(revision_days=1))
    nights.night()
    sqlite.add([(START + 50 * DAY, "a", "broken"), *days("a", 51, 99)])
    outcome = nights.night()
    assert "(2023-02-20 00:00:00, a, broken)" in outcome.message
    assert nights.states == {"a": "stale"}
    sqlite.run("UPDATE meters SET mw = 11 WHERE mw = 'broken'")
    assert fetched(nights.night()) == 99
    assert (nights.states, len(nights.values)) == ({"a": "fresh"}, 99)


def test_a_slow_night_leaves_the_series_stale_and_the_window_standing(postgres_url, tmp_path):
    (meters := Meters(postgres_url)).create()
    meters.add(days("a", 0, 50))
    slowed = (
        "SELECT m.* FROM meters AS m, pg_sleep((SELECT count(*) FROM meters WHERE mw = 99) * 30)"
    )
    nights = Nights(tmp_path, meters.source(table=None, query=slowed, timeout_seconds=60))
    nights.night()
    meters.add([(START + 50 * DAY, "a", 99)])
    nights.source["timeout_seconds"] = 0.3
    assert "timed out" in nights.night().message
    assert (nights.states, len(nights.values)) == ({"a": "stale"}, 50)
    meters.run("DELETE FROM meters WHERE mw = 99")
    nights.source["timeout_seconds"] = 60
    assert (fetched(nights.night()), nights.states) == (31, {"a": "fresh"})
    assert "Kw9zq" not in str(nights.query("FROM audit.loads"))


def test_purged_history_stays_and_a_mistyped_year_does_not_move_the_window(sqlite, tmp_path):
    sqlite.add([*days("a", 0, 60), (datetime(2203, 1, 1), "a", 11)])
    nights = Nights(tmp_path, sqlite.source(revision_days=2))
    nights.night()
    assert fetched(nights.night()) == 4
    sqlite.run("DELETE FROM meters WHERE stamp < '2023-01-20' OR stamp > '2200-01'")
    nights.night()
    assert nights.values == [(time, mw) for time, _, mw in days("a", 0, 60)]
    assert "The database no longer has 1 stored value" in nights.warnings
    sqlite.add([(None, "a", 11)])
    assert "(NULL, a, 11.0): the row has no time" in nights.night().message


def test_refreshes_reuse_force_explain_and_outlast_a_database_that_is_gone(sqlite, tmp_path):
    sqlite.add(days("a", 0, 400))
    folder = tmp_path / "study"
    other = {"file": "b.csv", "series": {"b": {"quantity": "generation"}}}
    study = {
        "timezone": "UTC",
        "report": False,
        "sources": [sqlite.source(), other],
        "assets": {"farm": {"technology": "wind", "generation": "a", "capacity_mw": 20}},
        "analyses": {"energy_yield": {}},
    }
    write_study(folder, yaml.safe_dump(study))
    (folder / "b.csv").write_text("time,mw\n2023-01-01,1\n2023-01-02,2\n")
    assert "all its rows" in dry_run(folder)[0].reason
    assert not (folder / ".tailrace" / "copies").exists()
    refreshed(folder)
    refreshed(folder)
    assert "computed" not in {last_steps(folder)[step] for step in ("load {site}", "energy_yield")}

    sqlite.run("UPDATE meters SET mw = 15 WHERE stamp < '2023-01-02'")
    sqlite.add(days("a", 400, 401))
    assert "1 rows would be added, 0 changed" in dry_run(folder, count_rows=True)[0].reason
    refreshed(folder, "--force")
    assert query(folder, "SELECT old_value, new_value FROM inputs.revisions") == [(10, 15)]
    assert "plant.db" in tailrace("diff", folder)[1]

    (tmp_path / "plant.db").unlink()
    refreshed(folder, code=3)
    states = query(folder, "SELECT series_id, status, row_count FROM inputs.series ORDER BY 1")
    assert states == [("a", "stale", 401), ("b", "fresh", 2)]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"revison_days": 3}, "Did you mean revision_days?"),
        ({"step": "often"}, "often"),
        ({"database": "${NO_SUCH_PLANT_DB}"}, "NO_SUCH_PLANT_DB"),
        ({"layout": "wide", "series": SITES}, "nothing fills {site}"),
    ],
)
def test_a_mistake_in_the_study_is_named_with_its_line(sqlite, tmp_path, keys, said):
    write_study(tmp_path, yaml.safe_dump({"timezone": "UTC", "sources": [sqlite.source(**keys)]}))
    code, output = run_refresh(tmp_path)
    assert code == 2
    assert said in output
    assert re.search(r"line \d|study.yaml:\d", output)


def test_a_duckdb_column_of_intervals_is_named_with_its_cure(tmp_path):
    meters = Meters(f"duckdb:///{tmp_path}/plant.db")
    meters.create("stamp TIMESTAMP, site TEXT, mw DOUBLE, length INTERVAL")
    outcome = Nights(tmp_path, meters.source()).night()
    assert outcome.status == "failed"
    assert "length is an INTERVAL, so give a `query`" in outcome.message
