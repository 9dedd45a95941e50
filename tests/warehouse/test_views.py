"""The views in bi, and the dictionary."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from analytics.core.calendar import Calendar
from flows.engine.local_days import store_days
from tests.support.sparing import empty_store
from tests.support.studies import query
from warehouse.tables import inputs, power, result_tables
from warehouse.tables.roles import roles_of
from warehouse.views.catalogue import all_views

HOUR = timedelta(hours=1)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return empty_store(tmp_path_factory.mktemp("views"))


def load(store, calendar, intervals):
    """One series in MW, which is also an asset of 200 MW."""
    rows = [dict(zip(("start_utc", "end_utc", "value"), one, strict=True)) for one in intervals]
    span = {"start_utc": intervals[0][0], "end_utc": intervals[-1][1]}
    asset = {"scenario": "base", "asset_id": "a"}
    store.replace(inputs.observations, rows, series_id="s")
    store.replace(inputs.series, [span | {"unit": "MW"}], series_id="s")
    store.replace(inputs.assets, [{"capacity_mw": 200}], **asset)
    store.replace(power.asset_records, [span], series_id="s", **asset)
    store_days(store, calendar)


def rows(store, sql):
    return store.connection.execute(sql).fetchall()


def test_every_table_view_and_column_has_a_comment_and_is_in_the_dictionary(store):
    described = """
        SELECT comment FROM duckdb_tables() UNION ALL
        SELECT comment FROM duckdb_views() WHERE NOT internal UNION ALL
        SELECT comment FROM duckdb_columns() WHERE NOT internal"""
    comments = [comment for (comment,) in rows(store, described)]
    assert len(comments) > 2000
    assert all(comment and not comment.startswith("None") for comment in comments)
    names = "SELECT schema_name, table_name, column_name, data_type"
    stored = rows(store, f"{names}, comment FROM duckdb_columns() WHERE NOT internal")
    listed = rows(
        store, f"{names}, meaning || coalesce(' [' || unit || ']', '') FROM bi.dictionary"
    )
    assert sorted(listed) == sorted(stored)


def test_the_dictionary_gives_units_and_keys(store):
    sql = """SELECT column_name, unit, is_key FROM bi.dictionary
        WHERE table_name = 'portfolio_weights' AND position < 5 AND schema_name = '{}'
        ORDER BY position"""
    key = [(name, None, True) for name in ("scenario", "subject_id", "asset_id")]
    for schema in ("results", "bi"):
        assert rows(store, sql.format(schema)) == [*key, ("capacity_mw", "MW", False)]
    keyless = "SELECT schema_name, table_name FROM bi.dictionary GROUP BY ALL"
    assert rows(store, f"{keyless} HAVING NOT bool_or(is_key)") == []


def test_a_day_of_23_hours_and_an_observation_of_two_days(store):
    # Paris moved its clocks on 28 March 2021, which ran from 23:00 to 22:00 UTC.
    start = datetime(2021, 3, 26, 11)
    middle = start + 48 * HOUR
    load(
        store, Calendar("Europe/Paris", 10), [(start, middle, 10.0), (middle, middle + HOUR, 23.0)]
    )
    sql = "SELECT day(day), hours, mean_value, energy_mwh, coverage FROM bi.series_daily ORDER BY 1"
    assert rows(store, sql) == [
        (26, 12, 10, 120, 0.5),
        (27, 24, 10, 240, 1),
        (28, 13, 11, 143, pytest.approx(13 / 23)),
    ]
    assert rows(store, "SELECT month_start, energy_mwh, coverage FROM bi.series_monthly") == [
        (date(2021, 3, 1), 503, pytest.approx(49 / 743))
    ]
    sql = "SELECT min(day), max(day), list(DISTINCT weather_year) FROM bi.calendar"
    assert rows(store, sql) == [(date(2020, 10, 1), date(2021, 9, 30), [2020])]


@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("America/Sao_Paulo", datetime(2017, 9, 20)),  # its clocks moved at midnight
        ("Australia/Lord_Howe", datetime(2021, 3, 10)),  # by half an hour
        ("Pacific/Apia", datetime(2011, 12, 5)),  # it skipped 30 December
        ("Asia/Kolkata", datetime(1969, 12, 5)),
    ],
)
def test_roll_ups_agree_with_counting_half_hours(store, zone, start):
    random, intervals, step = np.random.default_rng(3), [], HOUR / 2
    by_period = {"daily": defaultdict(list), "monthly": defaultdict(list)}
    for steps in random.choice([1, 2, 6, 48, 336], 150, p=[0.4, 0.3, 0.1, 0.15, 0.05]).tolist():
        value = random.random()
        if value > 0.1:  # the rest are gaps
            intervals.append((start, start + steps * step, value))
            for index in range(steps):
                day = (start + index * step).replace(tzinfo=UTC).astimezone(ZoneInfo(zone)).date()
                by_period["daily"][day].append(value)
                by_period["monthly"][day.replace(day=1)].append(value)
        start += steps * step
    load(store, Calendar(zone), intervals)
    for view, period in (("daily", "day"), ("monthly", "month_start")):
        for name, mean, mw in (("series", "mean_value", 1), ("asset", "capacity_factor", 200)):
            sql = f"SELECT {period}, {mean}, hours, energy_mwh FROM bi.{name}_{view}"
            assert {day: rest for day, *rest in rows(store, sql)} == {
                day: pytest.approx([np.mean(values), len(values) / 2, mw * sum(values) / 2])
                for day, values in by_period[view].items()
            }


def test_each_view_has_the_key_that_it_states(refreshed_once):
    for view in all_views():
        key = ", ".join(view.key_names)
        sql = f"SELECT {key} FROM {view.fullname} GROUP BY ALL HAVING count(*) > 1"
        assert query(refreshed_once, sql) == [], view.fullname


def test_flat_results_keep_every_row_and_find_every_subject(demo_study):
    for name in [table.name for table in result_tables() if roles_of(table).in_bi]:
        columns = [row[0] for row in query(demo_study, f"DESCRIBE results.{name}")]
        sql = f"SELECT {', '.join(columns)} FROM {{}}.{name} ORDER BY ALL"
        assert query(demo_study, sql.format("bi")) == query(demo_study, sql.format("results"))
        found = "subject_key IS NOT NULL" if "subject_id" in columns else "true"
        sql = f"SELECT DISTINCT {found}, is_stale FROM bi.{name}"
        # The demo is one region, and turns the cash flow's back-test off.
        has_rows = name not in ("link_congestion", "cash_flow_backtest")
        assert query(demo_study, sql) == [(True, False)] * has_rows, name


def test_subjects_of_each_kind(demo_study):
    sql = """SELECT subject_key, subject_kind, technology, capacity_mw FROM bi.subjects
        WHERE subject_id IN ('battery', 'hydro', 'coast_and_sun') ORDER BY 1 LIMIT 4"""
    assert query(demo_study, sql) == [
        ("base/battery", "resource", None, 300),
        ("base/coast_and_sun", "given", None, 3700),
        ("base/hydro", "hydro", "hydro", 900),
        ("no_battery/coast_and_sun", "given", None, 3700),
    ]
    assert query(demo_study, "FROM bi.subjects WHERE subject_key IS NULL") == []
    sql = "FROM results.hedges ANTI JOIN bi.calendar ON day = delivery_month"
    assert query(demo_study, sql) == []


def test_built_subjects_are_known_without_the_portfolio_analysis(light_once):
    sql = "SELECT subject_id, subject_kind, capacity_mw FROM bi.subjects ORDER BY 1"
    assert set(query(light_once, sql)) >= {
        ("as_built", "as_built", 300),
        ("east", "asset", 100),
        ("wind", "technology", 300),
    }
