import socket
import sqlite3
import sys
import time
import traceback
from contextlib import closing
from datetime import UTC, date, datetime

import duckdb
import polars as pl
import pytest
import sqlalchemy as sa
from pydantic import ValidationError

from tests.support.postgres import PASSWORD, free_port
from warehouse.errors import SourceError
from warehouse.sources.databases.batches import batches
from warehouse.sources.databases.connection import connected
from warehouse.sources.databases.spec import DatabaseTable

TABLE = '''"Odd; 100% ""name"""'''
SETUP = [
    f"DROP TABLE IF EXISTS {TABLE}",
    f"CREATE TABLE {TABLE} (n integer, site text, mw decimal(9, 3))",
    f"""INSERT INTO {TABLE} VALUES (1, NULL, NULL), (2, NULL, NULL), (3, 'a:b', 1.125),
    (4, 'it''s, "x"\né', -0.1), (5, '', 7)""",
]


@pytest.fixture(params=["sqlite", "duckdb", "postgresql"])
def url(request, tmp_path):
    if request.param == "postgresql":
        import psycopg

        address = request.getfixturevalue("postgres_url").replace("+psycopg", "")
        connection = psycopg.connect(address)
    else:
        address = f"{request.param}:///my data.db"
        connection = {"sqlite": sqlite3, "duckdb": duckdb}[request.param].connect(
            str(tmp_path / "my data.db")
        )
    with closing(connection):
        for statement in SETUP:
            connection.execute(statement)
        connection.commit()
    return address


def frames(folder, database, *conditions, rows=2, **keys):
    spec = DatabaseTable(database=database, **keys)
    statement = sa.select(sa.text("*")).select_from(spec.selectable()).where(*conditions)
    with connected(spec, folder) as connection:
        return list(batches(connection, statement, rows))


def read(*arguments, **keys):
    return pl.concat(frames(*arguments, **keys))


def test_batches_keep_one_schema_after_a_first_of_nulls(url, tmp_path):
    parts = frames(tmp_path, url, table='Odd; 100% "name"')
    assert [part.height for part in parts] == [2, 2, 1]
    whole = pl.concat(parts)
    assert whole["site"].to_list() == [None, None, "a:b", 'it\'s, "x"\né', ""]
    assert whole["mw"].cast(pl.Float64).to_list() == [None, None, 1.125, -0.1, 7]
    assert read(tmp_path, url, query=f"SELECT mw FROM {TABLE}").height == 5
    [empty] = frames(tmp_path, url, sa.column("n") > 9, table=TABLE)
    assert (empty.height, empty.schema) == (0, whole.schema)


def test_a_schema_is_named_before_its_table_and_values_are_bound(url, tmp_path):
    table = f"{'public' if url.startswith('postgres') else 'main'}.{TABLE}"
    wanted = sa.column("site").in_(['it\'s, "x"\né', "%s'); --"])
    assert read(tmp_path, url, wanted, table=table)["n"].cast(int).to_list() == [4]


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT n FROM {TABLE} WHERE site LIKE '%:b' AND ' :x;' <> '%s' ORDER BY n; -- it's; all",
        f"/* a; b */ WITH t AS (SELECT * FROM {TABLE}) -- :c\nSELECT n FROM t WHERE n % 9 = 3 -- d",
    ],
)
def test_a_query_runs_as_written(url, tmp_path, query):
    for conditions in ([], [sa.column("n") > 0]):
        assert read(tmp_path, url, *conditions, query=query)["n"].cast(int).to_list() == [3]


@pytest.mark.parametrize("url", ["duckdb", "postgresql"], indirect=True)
def test_times_and_decimals_keep_their_meaning(url, tmp_path, monkeypatch):
    monkeypatch.setenv("PGDATESTYLE", "SQL, DMY")
    query = """SELECT '2024-04-07 02:30:00.25+05:30'::timestamptz AS zoned,
        '1850-01-01 00:00:00+00'::timestamptz AS early, '2024-09-29 02:30'::timestamp AS naive,
        '2024-02-03'::date AS day, 'infinity'::date AS open, 0.1::real AS single, true AS yes,
        123456789012345678::decimal(18, 0) AS meter, NULL::timestamptz AS never"""
    assert read(tmp_path, url, query=query).row(0) == (
        datetime(2024, 4, 6, 21, 0, 0, 250_000, UTC),
        datetime(1850, 1, 1, tzinfo=UTC),
        datetime(2024, 9, 29, 2, 30),
        date(2024, 2, 3),
        *(None, 0.1, True, 123456789012345678, None),
    )


@pytest.mark.parametrize("url", ["sqlite"], indirect=True)
def test_sqlite_mixes_types_in_a_column(url, tmp_path):
    query = "VALUES (1), (2), (0.1 + 0.2), ('n/a'), (NULL)"
    expected = ["1", "2", "0.30000000000000004", "n/a", None]
    assert read(tmp_path, url, query=query).to_series().to_list() == expected


def test_nothing_is_written(url, tmp_path):
    for query in (f"DELETE FROM {TABLE}", f"SELECT 1; DELETE FROM {TABLE}", "-- nothing"):
        with pytest.raises(ValidationError, match="SELECT"):
            read(tmp_path, url, query=query)
    with pytest.raises(SourceError, match="cannot be read"):
        read(tmp_path, url, query=f"WITH t AS (DELETE FROM {TABLE} RETURNING n) SELECT * FROM t")
    spec = DatabaseTable(database=url, table=TABLE)
    with pytest.raises(SourceError, match=r"read-?only"), connected(spec, tmp_path) as connection:
        connection.execute(sa.delete(spec.selectable()))
    assert read(tmp_path, url, table=TABLE).height == 5


@pytest.mark.parametrize("url", ["duckdb", "postgresql"], indirect=True)
def test_a_query_that_fails_halfway_is_not_taken_for_whole(url, tmp_path):
    query = """SELECT (CASE WHEN n < 400000 THEN '1' ELSE 'x' END)::int AS n
        FROM generate_series(1, 400000) AS t(n)"""
    with pytest.raises(SourceError, match=r"cannot be read.*x"):
        read(tmp_path, url, query=query, rows=50_000)


@pytest.mark.parametrize("url", ["duckdb"], indirect=True)
def test_a_failure_that_shows_as_an_interruption_is_named(url, tmp_path, monkeypatch):
    """DuckDB's threads race to report it, so the interruption is staged."""

    def interrupted(_):
        raise OSError("INTERRUPT Error: Interrupted!")

    monkeypatch.setattr("warehouse.sources.databases.batches._plain_types", interrupted)
    query = """SELECT (CASE WHEN n < 400000 THEN '1' ELSE 'x' END)::int AS n
        FROM generate_series(1, 400000) AS t(n)"""
    with pytest.raises(SourceError, match=r"cannot be read.*convert string 'x'"):
        read(tmp_path, url, query=query, rows=50_000)


def test_a_slow_query_times_out_and_a_slow_reader_does_not(url, tmp_path):
    endless = "WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n FROM t) SELECT max(n) FROM t"
    with pytest.raises(SourceError, match=r"timed out.*0.2 s.*timeout_seconds"):
        read(tmp_path, url, query=endless, timeout_seconds=0.2)
    spec = DatabaseTable(database=url, table=TABLE, timeout_seconds=1)
    with connected(spec, tmp_path) as connection:
        parts = batches(connection, sa.select(sa.column("n")).select_from(spec.selectable()), 3)
        next(parts)
        time.sleep(1.1)
        assert next(parts).height == 2


def test_a_server_that_is_down_or_silent(tmp_path):
    pytest.importorskip("psycopg")
    with pytest.raises(SourceError, match=r"cannot connect.*refused"):
        read(tmp_path, f"postgresql://me:word@127.0.0.1:{free_port()}/db", table="t")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"postgresql://me:word@127.0.0.1:{silent.getsockname()[1]}/db"
        with pytest.raises(SourceError, match="timed out"):
            read(tmp_path, address, table="t", timeout_seconds=1)


@pytest.mark.parametrize("kind", ["sqlite", "duckdb"])
def test_a_missing_file_is_not_created(kind, tmp_path):
    with pytest.raises(SourceError, match="no such file"):
        read(tmp_path, f"{kind}:///absent.db", table="t")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("scheme", "module", "cure"),
    [
        ("postgresql", "psycopg", r"pip install 'tailrace\[postgres\]'"),
        ("mysql+pymysql", "pymysql", "pip install pymysql"),
        ("postgress", "postgress", "no database called postgress"),
    ],
)
def test_a_missing_driver_is_named(scheme, module, cure, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(SourceError, match=cure):
        read(tmp_path, f"{scheme}://me@127.0.0.1:{free_port()}/db", table="t")


def test_a_variable_holds_the_password_as_it_is_typed(postgres_url, tmp_path, monkeypatch):
    monkeypatch.setenv("WORD", PASSWORD)
    host = postgres_url.rpartition("@")[2]
    for address in (f"analyst:${{WORD}}@{host}", f"analyst@{host}?password=${{WORD}}"):
        assert read(tmp_path, f"postgresql://{address}", query="SELECT 1").item() == 1


@pytest.mark.parametrize("is_variable", [False, True])
@pytest.mark.parametrize(
    "written",
    [
        "postgresql://analyst:Kw9zq@HOST",
        "postgresql://analyst:a%40Kw9zq@HOST",
        "postgresql://analyst:a@Kw9zq@HOST",
        "postgresql://analyst@HOST?password=Kw9zq&sslmode=disable",
        "postgresql://HOST?user=analyst&password=a@Kw9zq",
        "postgresql://analyst:Kw9zq/postgres",
        "postgresql:/analyst:Kw9zq@HOST",
        "user=analyst password=Kw9zq",
        "nosuch://HOST?odbc_connect=UID%3Dme%3BPWD%3DKw9zq",
    ],
)
def test_no_error_or_dump_shows_a_password(
    written, is_variable, postgres_url, tmp_path, monkeypatch
):
    address = written.replace("HOST", postgres_url.rpartition("@")[2])
    monkeypatch.setenv("DB", address)
    shown = []

    def attempt():
        spec = DatabaseTable(database="${DB}" if is_variable else address, table="t")
        shown.extend([repr(spec), spec.label, spec.model_dump_json(), str(spec.model_dump())])
        read(tmp_path, spec.database, table="t")

    with pytest.raises((SourceError, ValidationError)) as caught:
        attempt()
    assert "Kw9zq" not in "".join([*shown, *traceback.format_exception(caught.value)])
