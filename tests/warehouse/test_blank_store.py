from contextlib import closing

import duckdb
import pytest

from warehouse.store import Store, blank
from warehouse.store.layout import has_layout


@pytest.fixture
def kept_in(tmp_path, monkeypatch):
    """A folder for the kept store, and a layout of one table that counts how often it is made."""

    def lay_out(store):
        made.append(len(made) + 1)
        store.connection.execute(f"CREATE TABLE made AS SELECT {made[-1]} AS attempt")

    made = []
    monkeypatch.setattr(blank, "apply_layout", lay_out)
    monkeypatch.setattr(blank, "_KEPT_IN", tmp_path / "kept")
    return tmp_path / "kept"


def attempt_behind(path):
    blank.write_blank_store(path)
    with closing(duckdb.connect(path)) as connection:
        return connection.execute("FROM made").fetchone()[0]


def test_a_blank_store_has_the_declared_layout_and_no_run(tmp_path):
    blank.write_blank_store(tmp_path / "store.duckdb")
    with closing(duckdb.connect(tmp_path / "store.duckdb")) as connection:
        assert has_layout(Store(connection))
        assert connection.execute("FROM audit.runs").fetchall() == []


def test_the_second_store_is_a_copy_of_the_first(tmp_path, kept_in):
    assert [attempt_behind(tmp_path / name) for name in ("a.duckdb", "b.duckdb")] == [1, 1]


@pytest.mark.parametrize("changed", ["layout_checksum", "tailrace_version"])
def test_an_outdated_one_is_replaced(tmp_path, kept_in, monkeypatch, changed):
    attempt_behind(tmp_path / "a.duckdb")
    monkeypatch.setattr(blank, changed, lambda: "another")
    assert attempt_behind(tmp_path / "b.duckdb") == 2
    assert len(list(kept_in.iterdir())) == 1


def test_where_none_can_be_kept_each_store_is_laid_out(tmp_path, kept_in):
    kept_in.write_text("not a folder")
    assert [attempt_behind(tmp_path / name) for name in ("a.duckdb", "b.duckdb")] == [1, 2]


@pytest.mark.parametrize("kept_bytes", [0, 20_000])
def test_a_damaged_one_is_replaced(tmp_path, kept_in, kept_bytes):
    attempt_behind(tmp_path / "a.duckdb")
    [kept] = kept_in.iterdir()
    kept.write_bytes(kept.read_bytes()[:kept_bytes])
    assert [attempt_behind(tmp_path / name) for name in ("b.duckdb", "c.duckdb")] == [2, 2]
