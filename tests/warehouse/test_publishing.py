import stat

import duckdb
import pytest

from tests.support.studies import query, refreshed, run_refresh
from warehouse.database.connections import FORMAT_VERSION, store_path
from warehouse.database.publishing import publish

LAST_RUN = "SELECT max(run_id) FROM audit.runs"


def test_the_published_file_is_read_only_and_has_a_comment_on_everything(refreshed_once):
    assert not (refreshed_once / "warehouse.duckdb").stat().st_mode & stat.S_IWUSR
    assert not list(refreshed_once.rglob("*.wal"))
    for listing in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        counts = f"SELECT count(*), count(comment) FROM {listing} WHERE NOT internal"
        [(count, commented)] = query(refreshed_once, counts)
        assert count == commented > 0


def test_the_views_work_when_the_file_is_attached_under_another_name(refreshed_once):
    with duckdb.connect() as own:
        own.execute(f"ATTACH '{refreshed_once / 'warehouse.duckdb'}' AS other (READ_ONLY)")
        rows = own.execute("SELECT count(*) FROM other.inputs.capacity_factors").fetchall()
    assert rows == [(2 * 1096 * 24,)]


@pytest.mark.parametrize("name", ["warehouse.duckdb", ".tailrace/store.duckdb"])
def test_a_newer_format_is_refused_by_name_and_left_alone(light_study, name):
    path = light_study / name
    path.chmod(0o644)
    with duckdb.connect(path) as connection:
        connection.execute("UPDATE audit.format SET format_version = format_version + 1")
    before = path.read_bytes()
    code, output = run_refresh(light_study, fresh_copy=True)
    assert (code, f"has format version {FORMAT_VERSION + 1}" in output) == (1, True)
    assert path.read_bytes() == before


def test_a_store_that_is_behind_the_published_file_is_rebuilt(light_study):
    older = store_path(light_study).read_bytes()
    run_refresh(light_study, fresh_copy=True)
    store_path(light_study).write_bytes(older)
    refreshed(light_study, fresh_copy=True)
    assert query(light_study, LAST_RUN) == [(3,)]


def test_a_store_gains_what_has_been_declared_since(light_study):
    with duckdb.connect(store_path(light_study)) as connection:
        connection.execute("""DROP TABLE inputs.revisions; ALTER TABLE audit.steps DROP position;
            UPDATE audit.format SET layout_checksum = 'older'""")
    refreshed(light_study, fresh_copy=True)
    assert query(light_study, "FROM inputs.revisions") == []


def test_leftovers_of_a_killed_run_and_a_stray_log_do_no_harm(light_study):
    for name in (
        ".tailrace/staging.duckdb",
        ".tailrace/staging.duckdb.wal",
        "warehouse.duckdb.wal",
    ):
        (light_study / name).write_bytes(b"junk" * 99)
    refreshed(light_study, fresh_copy=True)
    assert query(light_study, LAST_RUN) == [(2,)]
    assert len(list(light_study.glob("warehouse.duckdb.wal.set-aside-*"))) == 1


def test_only_the_latest_dated_copy_stays_and_other_names_are_left_alone(tmp_path):
    (tmp_path / ".tailrace").mkdir()
    (tmp_path / "warehouse.duckdb").mkdir()  # no system renames a file over a folder
    (backup := tmp_path / "warehouse-2024.duckdb").touch()
    with duckdb.connect() as store:
        *_, latest = (publish(store, tmp_path) for _ in range(3))
    assert set(tmp_path.glob("warehouse-*")) == {backup, latest}
