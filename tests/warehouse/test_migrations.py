"""Stores that release 0.1 really wrote, and migrations that go wrong."""

import io
import os
import shutil
import subprocess
import sys
import tarfile

import duckdb
import pytest

from tests.support.studies import ROOT, query, refreshed, tailrace, write_light_study
from warehouse.database.connections import FORMAT_VERSION, published_path, store_path
from warehouse.errors import WarehouseError
from warehouse.report import render_report
from warehouse.store import open_store
from warehouse.store.migrations import MIGRATIONS
from warehouse.store.migrations.columns import add_column

RELEASE_0_1 = "9c24f81"
# The second night restates an hour of demand, blanks the next, and resizes a plant.
TWO_NIGHTS = """
from pathlib import Path
from flows.pins import add_pin
from flows.refresh import refresh

assert not refresh(".").failures
add_pin(Path.cwd(), "board")
demand, study = Path("demand.csv"), Path("study.yaml")
lines = demand.read_text().splitlines()
lines[2:4] = [lines[2].split(",")[0] + ",1234", lines[3].split(",")[0] + ","]
demand.write_text("\\n".join([*lines, ""]))
study.write_text(study.read_text().replace("capacity_mw: 100", "capacity_mw: 150"))
assert not refresh(".").failures
"""
KILLED_MIGRATION = """
import os
from pathlib import Path
from warehouse.store import open_store
from warehouse.store.migrations import MIGRATIONS

MIGRATIONS[2] = lambda store: (store.query("DELETE FROM inputs.observations"), os._exit(9))
open_store(Path.cwd()).__enter__()
"""
KILLED_WRITER = """
import os, duckdb
store = duckdb.connect(".tailrace/store.duckdb")
store.execute("INSERT INTO audit.pins VALUES ('only in the log', 2, '2020-01-01')")
os._exit(9)
"""
DESCRIBE_THE_LAYOUT = ("audit.format", "audit.declared_tables", "audit.declared_columns")


def python(code, script, folder):
    command, environment = [sys.executable, "-c", script], os.environ | {"PYTHONPATH": str(code)}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def old_code(tmp_path_factory):
    command = ["git", "archive", RELEASE_0_1, "analytics", "flows", "sql", "warehouse"]
    archive = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True).stdout
    if not archive:
        pytest.skip(f"release 0.1 is commit {RELEASE_0_1}, and this copy lacks that git history")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def written_once(old_code, tmp_path_factory):
    folder = write_light_study(tmp_path_factory.mktemp("old"))
    done = python(old_code, TWO_NIGHTS, folder)
    assert done.returncode == 0, done.stderr
    assert query(folder, "SELECT format_version FROM audit.format") == [(1,)]
    return folder


@pytest.fixture
def old_study(written_once, tmp_path):
    return shutil.copytree(written_once, tmp_path / "it's old")


def columns_of(connection):
    sql = """SELECT schema_name || '.' || table_name,
            list((column_name, data_type, is_nullable) ORDER BY column_index)
        FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid) GROUP BY ALL"""
    return dict(connection.execute(sql).fetchall())


def contents(connection, tables):
    found = {}
    for table in tables.keys() - set(DESCRIBE_THE_LAYOUT):
        names = ", ".join(f'"{name}"' for name, *_ in tables[table])
        found[table] = connection.execute(f"SELECT {names} FROM {table} ORDER BY ALL").fetchall()
    return found


def files_of(folder):
    return store_path(folder).read_bytes(), published_path(folder).read_bytes()


def test_every_format_has_its_migration():
    assert list(MIGRATIONS) == list(range(2, FORMAT_VERSION + 1))


@pytest.mark.parametrize("before", ["nothing", "a lost store", "a killed migration"])
def test_a_store_of_release_0_1_opens_whole(old_study, before):
    with duckdb.connect(published_path(old_study), read_only=True) as connection:
        tables = columns_of(connection)
        stored = contents(connection, tables)
    for table in ("inputs.revisions", "history.extreme_ramps", "audit.pins"):
        assert stored[table]
    if before == "a lost store":
        shutil.rmtree(old_study / ".tailrace")
    if before == "a killed migration":
        assert python(ROOT, KILLED_MIGRATION, old_study).returncode == 9

    with open_store(old_study) as store:
        now, migrated = columns_of(store.connection), contents(store.connection, tables)
        reasons = store.query("SELECT new_value, reason FROM inputs.revisions ORDER BY start_utc")
        assert store.query("FROM audit.format")[0]["format_version"] == FORMAT_VERSION
    for table, rows in stored.items():
        assert migrated[table] == rows, table
        assert set(now[table]) >= set(tables[table]), table
    assert [tuple(row.values()) for row in reasons] == [(1234, "replaced"), (None, "unrecorded")]
    assert not list(old_study.rglob("migrating*"))


def test_what_a_killed_refresh_left_in_the_log_is_migrated_too(old_study):
    assert python(ROOT, KILLED_WRITER, old_study).returncode == 9
    with open_store(old_study) as store:
        assert len(store.query("FROM audit.pins")) == 2


def test_a_refresh_goes_on_from_it_and_shuts_release_0_1_out(old_study, old_code):
    pinned = "FROM history.extreme_ramps WHERE run_id = 1"
    kept = [f"SELECT count(*) {pinned}", "FROM audit.pins", "SELECT count(*) FROM inputs.revisions"]
    before = [query(old_study, sql) for sql in kept]
    assert "migrated from format 1" in refreshed(old_study, report=True)
    assert [query(old_study, sql) for sql in kept] == before
    script = "import pathlib, warehouse.database as old; old.open_published(pathlib.Path.cwd())"
    assert "Upgrade Tailrace" in python(old_code, script, old_study).stderr


def test_commands_read_what_release_0_1_published_and_leave_it_alone(old_study, monkeypatch):
    monkeypatch.chdir(old_study)
    before = files_of(old_study)
    for command, shown in {
        ("status",): "run 2",
        ("sql", "SELECT reason FROM warehouse.inputs.revisions"): "unrecorded",
        ("diff",): "capacity_mw",
        ("report",): "Wrote the report",
        ("export",): "export-",
        ("refresh", "--dry-run"): "would run",
    }.items():
        code, output = tailrace(*command)
        assert (code, shown in output) == (0, True), output
    assert files_of(old_study) == before


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("FROM nowhere", "nowhere"), ("DELETE FROM audit.pins", "lose rows of audit.pins")],
)
def test_a_failed_migration_changes_nothing_and_says_so(old_study, monkeypatch, fault, cause):
    before = files_of(old_study)
    monkeypatch.setitem(MIGRATIONS, 2, lambda store: store.query(fault))
    code, output = tailrace("refresh", old_study)
    said = " ".join(output.split())
    assert (code, cause in said, "The file is as it was" in said) == (1, True, True), output
    assert files_of(old_study) == before
    assert not list(old_study.rglob("migrating*"))


def test_a_later_migration_follows_and_fills_a_key_in_history_too(old_study, monkeypatch):
    def migrate(store):
        table, is_first = "results.extreme_ramps", "run_id = min(run_id) OVER ()"
        add_column(store, table, "trial", "VARCHAR", "'exact'", is_key=True)
        add_column(store, table, "is_first", "BOOLEAN", is_first)
        store.query("SELECT reason FROM inputs.revisions")  # format 2 came first

    monkeypatch.setitem(MIGRATIONS, FORMAT_VERSION + 1, migrate)
    monkeypatch.setattr("warehouse.store.migrating.FORMAT_VERSION", FORMAT_VERSION + 1)
    sql = "SELECT DISTINCT run_id, trial, is_first FROM {}.extreme_ramps ORDER BY ALL"
    with open_store(old_study) as store:
        rows = store.connection.execute(sql.format("history")).fetchall()
        assert rows == [(1, "exact", True), (2, "exact", False)]
        assert store.connection.execute(sql.format("results")).fetchall() == [(2, "exact", True)]
        assert ("trial", "VARCHAR", False) in columns_of(store.connection)["history.extreme_ramps"]


def test_a_key_column_is_never_added_empty(old_study, monkeypatch):
    drop = "ALTER TABLE results.extreme_ramps DROP subject_id"
    monkeypatch.setitem(MIGRATIONS, 2, lambda store: store.query(drop))
    with pytest.raises(WarehouseError, match="lacks the key column"), open_store(old_study):
        pass


def test_a_program_reports_on_its_own_connection_to_an_old_file(old_study):
    with duckdb.connect(published_path(old_study), read_only=True) as connection:
        assert "<h2>Ramps</h2>" in render_report(connection)


def test_a_file_from_before_an_analysis_was_added_still_gives_its_report(light_once, tmp_path):
    path = shutil.copyfile(published_path(light_once), published_path(tmp_path))
    with duckdb.connect(path) as connection:
        connection.execute("ALTER TABLE results.portfolio_scorecard DROP kappa")
        connection.execute("UPDATE audit.format SET layout_checksum = 'earlier'")
    with duckdb.connect(path, read_only=True) as connection:
        assert "<h2>Scorecard</h2>" in render_report(connection)
