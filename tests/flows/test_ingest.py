from datetime import datetime

import pytest

from tests.support.studies import (
    edit_study,
    query,
    refreshed,
    run_refresh,
    tailrace,
    write_hours,
    write_study,
)

VALUES = "SELECT hour(start_utc), value FROM inputs.observations ORDER BY start_utc"
REVISIONS = "SELECT hour(start_utc), old_value, new_value FROM inputs.revisions ORDER BY 1"


@pytest.fixture
def loaded(tmp_path):
    write_study(
        tmp_path,
        """\
        timezone: UTC
        sources:
          - {file: load.csv, timezone: UTC, series: {load: {quantity: demand, unit: MW}}}
        analyses: {}
        """,
    )
    write_hours(tmp_path / "load.csv", "2020-01-01T01", mw=[10, 11, 12, 13])
    refreshed(tmp_path)
    return tmp_path


def test_a_load_replaces_its_span_keeps_the_rest_and_writes_only_what_differs(loaded):
    write_hours(loaded / "load.csv", "2020-01-01T02", mw=[11, None, 14, 15])
    refreshed(loaded)
    assert query(loaded, VALUES) == [(1, 10), (2, 11), (4, 14), (5, 15)]
    assert query(loaded, REVISIONS) == [(3, 12, None), (4, 13, 14)]
    loads = "SELECT list(load_id ORDER BY start_utc) FROM inputs.observations"
    assert query(loaded, loads) == [([1, 1, 2, 2],)]


def test_a_corrected_zone_leaves_no_shifted_row(loaded):
    edit_study(loaded, "timezone: UTC, ", "timezone: '+01:00', ")
    refreshed(loaded)
    assert query(loaded, VALUES) == [(0, 10), (1, 11), (2, 12), (3, 13)]


def test_a_mistyped_year_does_not_withdraw_the_time_in_between(loaded):
    later = "".join(f"2021-01-01 0{hour}:00,2{hour}\n" for hour in range(5, 9))
    (loaded / "load.csv").write_text(f"time,mw\n2011-01-01 00:00,9\n{later}")
    code, output = run_refresh(loaded)
    assert (code, "which were kept" in output) == (0, True)
    assert query(loaded, REVISIONS) == []


@pytest.mark.parametrize(
    ("start", "values", "unit", "words"),
    [
        ("2020-01-01T01", [10, 11, None, None], "MW", "no longer has 2 stored values"),
        ("2020-01-01T05", [14, 15], "GW", "were read with the old settings"),
        ("2020-01-01T05", [14_000, 15_000], "MW", "whether the file's unit has changed"),
    ],
)
def test_a_load_that_sits_ill_with_the_history_warns(loaded, start, values, unit, words):
    write_hours(loaded / "load.csv", start, mw=values)
    edit_study(loaded, "unit: MW", f"unit: {unit}")
    assert words in run_refresh(loaded)[1]


def test_a_harmless_setting_and_a_restated_value_keep_the_history(loaded):
    write_hours(loaded / "load.csv", "2020-01-01T02", mw=[11, 12, 99, 14])
    edit_study(loaded, "unit: MW", "unit: MW, column: mw")
    refreshed(loaded)
    assert query(loaded, VALUES) == [(1, 10), (2, 11), (3, 12), (4, 99), (5, 14)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "load.csv: no such file"),
        ("time,mw\n2020-01-01 01:00,5\n2020-01-01 02:00,five\n", "line 3"),
        ("time,mw\n2020-01-01 01:00,5\n2020-01-01 02:00,6\n2020-01-01 02:00,7\n", "line 3"),
    ],
)
def test_a_bad_file_leaves_the_last_good_data_stale_until_it_is_mended(loaded, content, words):
    path = loaded / "load.csv"
    good = path.read_text()
    path.unlink() if content is None else path.write_text(content)
    code, output = run_refresh(loaded)
    assert code == 3
    assert words in output
    assert len(query(loaded, VALUES)) == 4
    assert query(loaded, "SELECT status FROM inputs.series") == [("stale",)]
    assert "stale" in tailrace("status", loaded)[1]

    path.write_text(good)
    refreshed(loaded)
    assert query(loaded, "SELECT status, stale_since_utc FROM inputs.series") == [("fresh", None)]


def test_a_series_that_leaves_the_study_keeps_its_observations(loaded):
    edit_study(loaded, "{load:", "{demand:")
    refreshed(loaded)
    states = "SELECT series_id, status, row_count, end_utc FROM inputs.series ORDER BY 1"
    end = datetime(2020, 1, 1, 5)
    assert query(loaded, states) == [("demand", "fresh", 4, end), ("load", "retired", 4, end)]


@pytest.fixture
def zones(tmp_path):
    write_hours(tmp_path / "zone_a.csv", cf=[0.1, 0.2, 1.001])
    write_hours(tmp_path / "zone_b.csv", cf=[0.3, 0.4, 0.5])
    return write_study(
        tmp_path,
        """\
        timezone: UTC
        sources:
          - file: zone_{zone}.csv
            series: {"{zone}_cf": {quantity: capacity_factor}}
        assets:
          "{zone}": {technology: wind, capacity_factor: "{zone}_cf", capacity_mw: 1}
        analyses: {}
        """,
    )


def test_an_overshoot_is_stored_flagged_and_held_at_one_for_the_analyses(zones):
    code, output = run_refresh(zones)
    assert (code, "1.001" in output) == (0, True)
    flagged = "WHERE flag IS NOT NULL"
    assert query(zones, f"SELECT value FROM inputs.observations {flagged}") == [(1.001,)]
    assert query(zones, f"SELECT capacity_factor FROM inputs.capacity_factors {flagged}") == [(1,)]
    assert query(zones, "SELECT series_id FROM audit.checks WHERE status = 'warning'") == [
        ("a_cf",)
    ]


def test_one_bad_file_of_many_stops_only_its_own_series_and_its_asset_stays(zones):
    write_hours(zones / "zone_a.csv", cf=[10, 55, 80])
    code, output = run_refresh(zones)
    assert (code, "zone_a.csv" in output) == (3, True)
    assert query(zones, "SELECT DISTINCT series_id FROM inputs.observations") == [("b_cf",)]
    assert query(zones, "SELECT asset_id FROM inputs.assets ORDER BY 1") == [("a",), ("b",)]
    assert query(zones, "SELECT series_id FROM audit.checks WHERE status = 'failed'") == [("a_cf",)]


def test_a_file_that_vanishes_is_missed_until_the_source_says_so(zones):
    run_refresh(zones)
    (zones / "zone_b.csv").unlink()
    edit_study(zones, "{quantity", "{column: cf, quantity")
    code, output = run_refresh(zones)
    assert (code, "no longer gives b_cf" in output) == (3, True)
    edit_study(zones, "    series:", "    where: {zone: a}\n    series:")
    refreshed(zones)
    assert query(zones, "SELECT asset_id FROM inputs.assets") == [("a",)]


def test_an_asset_whose_series_no_file_gives_names_its_line(zones):
    edit_study(zones, "analyses", "  c: {technology: wind, capacity_factor: c_cf}\nanalyses")
    code, output = run_refresh(zones)
    assert (code, (zones / "warehouse.duckdb").exists()) == (2, False)
    assert "line 7, assets.c.capacity_factor: no source has a series c_cf" in output
