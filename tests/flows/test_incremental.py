from datetime import datetime, timedelta

import duckdb
import numpy as np

from flows.dry_run import dry_run
from flows.engine.run import now_utc
from tests.support.studies import (
    edit_study,
    last_steps,
    query,
    refreshed,
    tailrace,
    write_hours,
    write_light_study,
    write_study,
)


def verdicts(folder, **options):
    return {step: (verdict, reason) for step, verdict, reason in dry_run(folder, **options)}


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_dry_run_says_what_would_run_and_why_and_changes_nothing(light_study):
    assert {verdict for verdict, _ in verdicts(light_study).values()} == {"would reuse"}
    edit_study(light_study, "horizons_hours: [1]", "horizons_hours: [1, 2]")
    before = files_in(light_study)
    assert "would run   ramps" in refreshed(light_study, "--dry-run")
    assert files_in(light_study) == before
    planned = verdicts(light_study)
    assert planned["ramps"] == ("would run", "its settings changed")
    assert planned["scorecard"] == ("may run", "if ramps changes")

    refreshed(light_study)
    ran = {step for step, status in last_steps(light_study).items() if status == "computed"}
    assert ran == {step for step, (verdict, _) in planned.items() if verdict != "would reuse"}


def test_a_dry_run_follows_a_changed_file_and_a_missing_one(light_study):
    with (light_study / "demand.csv").open("a") as file:
        file.write("2023-01-01 00:00,1000\n")
    (light_study / "sites.csv").unlink()
    planned = verdicts(light_study)
    assert planned["load load"] == ("would run", "a file changed")
    assert planned["load {site}_cf"][0] == "would fail"
    assert planned["ramps"] == (
        "may run",
        "if load changes up to 2022-12-31, or the data reaches 2023-01-31",
    )
    assert planned["energy_yield"][0] == "would reuse"


def test_a_dry_run_of_a_new_study_writes_nothing(tmp_path):
    before = files_in(write_light_study(tmp_path))
    assert {verdict for verdict, _ in verdicts(tmp_path).values()} == {"would run"}
    assert files_in(tmp_path) == before


def test_only_redoes_what_it_names_and_marks_what_it_leaves_out_of_date(light_study):
    refreshed(light_study, "--only", "ramps,load")
    ran = {step for step, status in last_steps(light_study).items() if status == "computed"}
    assert ran == {"ramps", "load load"}

    edit_study(light_study, "capacity_mw: 200", "capacity_mw: 250")
    assert "--only left energy_yield, portfolios" in refreshed(light_study, "--only", "ramps")
    stale = query(light_study, "SELECT name FROM audit.freshness WHERE is_stale ORDER BY 1")
    assert stale == [("energy_yield",), ("portfolios",), ("scorecard",)]
    assert query(light_study, "FROM results.drought_summary WHERE subject_id = 'as_built'") == []
    card = "SELECT capacity_mw, ramp_volatility_pu IS NULL FROM results.portfolio_scorecard"
    assert query(light_study, card) == [(350, True)]

    refreshed(light_study)
    assert query(light_study, "FROM audit.freshness WHERE is_stale") == []
    assert query(light_study, card) == [(350, False)]


def test_only_refuses_an_unknown_name(light_study):
    assert "Did you mean ramps?" in refreshed(light_study, "--only", "ramp", code=2)


FEED = """
    timezone: UTC
    sources:
      - {file: feed.csv, max_age: 2d, series: {farm_cf: {quantity: capacity_factor}}}
    assets: {farm: {technology: wind, capacity_factor: farm_cf, capacity_mw: 5}}
    analyses: {}
"""
STALE = "SELECT name, stale_since_utc FROM audit.freshness WHERE is_stale ORDER BY 1"


def write_feed(folder, end):
    write_hours(folder / "feed.csv", end - timedelta(hours=48), cf=np.linspace(0.1, 0.9, 48))


def test_a_late_feed_is_stale_from_when_it_was_due_until_it_catches_up(tmp_path):
    write_feed(write_study(tmp_path, FEED), datetime(2024, 3, 1))
    assert "older than the source's max_age of 2d" in refreshed(tmp_path, code=3)
    due = datetime(2024, 3, 3)
    assert query(tmp_path, STALE) == [("farm_cf", due), ("power", due)]
    assert query(tmp_path, "SELECT count(*) FROM inputs.observations") == [(48,)]

    write_feed(tmp_path, now_utc().replace(minute=0, second=0, microsecond=0))
    refreshed(tmp_path)
    assert query(tmp_path, STALE) == []


def test_the_view_notices_lateness_when_no_refresh_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("flows.engine.journal.now_utc", lambda: datetime(2024, 3, 1, 2))
    write_feed(write_study(tmp_path, FEED), datetime(2024, 3, 1))
    refreshed(tmp_path)
    with duckdb.connect(tmp_path / "warehouse.duckdb", read_only=True) as connection:
        stale = connection.execute(STALE).fetchall()
    assert stale == [("farm_cf", datetime(2024, 3, 3)), ("power", datetime(2024, 3, 3))]
    assert "since 2024-03-03 00:00 UTC" in tailrace("status", tmp_path)[1]


def test_a_change_of_max_age_reads_nothing_again(tmp_path):
    write_feed(write_study(tmp_path, FEED), datetime(2024, 3, 1))
    refreshed(tmp_path, code=3)
    edit_study(tmp_path, "max_age: 2d, ", "")
    refreshed(tmp_path)
    assert set(last_steps(tmp_path).values()) == {"reused"}
    assert query(tmp_path, STALE) == []


def test_a_source_that_has_never_loaded_shows_in_the_view(tmp_path):
    refreshed(write_study(tmp_path, FEED), code=3)
    assert [name for name, _ in query(tmp_path, STALE)] == ["load farm_cf", "power"]
