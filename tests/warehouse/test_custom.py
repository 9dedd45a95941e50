"""Reading the analyst's SQL, before any of it runs."""

import random

import duckdb
import pytest

from warehouse.custom.files import SqlError, find_sql, passed_over
from warehouse.custom.ordering import plan
from warehouse.custom.parsing import parse


@pytest.fixture(scope="module")
def connection():
    with duckdb.connect() as connection:
        yield connection.execute("CREATE VIEW front AS SELECT 1; CREATE VIEW twin AS SELECT 1")


@pytest.fixture
def parsed(connection, tmp_path):
    def parsed(text, encoding="utf-8"):
        (tmp_path / "models").mkdir(exist_ok=True)
        (tmp_path / "models" / "m.sql").write_bytes(text.encode(encoding))
        return parse(connection, find_sql(tmp_path, "model")[0], ["a", "b", "m", "twin"])

    return parsed


@pytest.mark.parametrize(
    ("sql", "models"),
    [
        ("SELECT 'FROM custom.a' /* FROM custom.b */ -- JOIN a", []),
        ("WITH a AS (SELECT 1) FROM a", []),
        ("WITH a AS (FROM a) FROM a", ["a"]),
        ("WITH a AS (SELECT 1) FROM CUSTOM.A", ["a"]),
        ("WITH RECURSIVE a AS (SELECT 1 UNION FROM a) FROM a", []),
        ("FROM (WITH a AS (SELECT 1) FROM a), a", ["a"]),
        ("WITH a AS (SELECT 1) FROM a UNION FROM a", []),
        ('SELECT (FROM "B") FROM results.a AS b WHERE EXISTS (FROM a)', ["a", "b"]),
        ("PIVOT a ON x IN (1, 2) USING sum(y)", ["a"]),
    ],
)
def test_only_what_is_read_is_a_dependency(parsed, sql, models):
    assert sorted(parsed(sql).models) == models


def test_bare_names_get_their_schema(parsed):
    query = parsed("SELECT 'é;\u00a0'\u00a0FROM a,\nfront; -- done")
    assert query.sql == "SELECT 'é;\u00a0'\u00a0FROM custom.a,\nmain.front  -- done"


@pytest.mark.parametrize(
    ("sql", "words"),
    [
        ("-- nothing", "line 1: there is no query"),
        ("-- éééééééééé\nSELECT a b c\nFROM t", "line 2: syntax error"),
        ("SELECT 1;\n\nSELECT 2", "line 3: a second statement"),
        ("COPY (SELECT 1) TO 'x.csv'", "not a SELECT"),
        ("ATTACH 'x.db'", "not a SELECT"),
        ("SET threads = 1", "not a SELECT"),
        ("INSTALL json", "not a SELECT"),
        ("PRAGMA version", "not a SELECT"),
        ("WITH t AS (SELECT 1) DELETE FROM a", "not a SELECT"),
        ("WITH t AS (DELETE FROM a RETURNING *) FROM t", "line 1"),
        ("SELECT 1) AS x; DROP TABLE a; SELECT (1", "syntax error"),
        ("FROM checkpoint()", "cannot be used"),
        ("FROM query('FROM a')", "cannot be used"),
        ("PIVOT a ON x USING sum(y)", "List them"),
        ("SELECT *\nFROM 'a.csv'", "line 2: a view that reads a.csv"),
        ("FROM read_parquet('a')", "materialized: table"),
        ("FROM warehouse.results.adequacy", "Write results.adequacy"),
        ("FROM twin", "main.twin or custom.twin"),
        ("FROM custom.c", "no file in models/ makes custom.c"),
        ("-- Prose.\n-- materialised: tabel\nSELECT 1", "line 2: materialized is view or table"),
    ],
)
def test_what_is_refused(parsed, sql, words):
    with pytest.raises(SqlError, match=words):
        parsed(sql)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_as_they_are_saved(parsed, encoding):
    lines = [
        "/* Énergie",
        " * by site. */",
        "-- Materialized: Table",
        "WITH t AS (SELECT 1 AS site -- Inner.",
        ") SELECT t.Site, -- The\u00a0outer.",
        ' sum(x, -- An argument.\n 1) AS "Net €" -- Net. [€]',
        "FROM t GROUP BY other -- No column.",
    ]
    query = parsed("\r\n".join(lines), encoding)
    assert (query.header.description, query.header.is_table) == ("Énergie by site.", True)
    assert query.column_comments == {"site": "The\u00a0outer.", "net €": "Net. [€]"}
    assert (query.encoding_note is not None) == (encoding == "cp1252")


def test_files_that_give_one_name_or_are_not_run(tmp_path):
    (tmp_path / "models" / "old").mkdir(parents=True)
    for name in ("Net Sales.sql", "net-sales.sql", "old/x.sql", "y.sql.txt", "~$z.sql"):
        (tmp_path / "models" / name).write_text("SELECT 1")
    [file] = find_sql(tmp_path, "model")
    with pytest.raises(SqlError, match=r"Net Sales\.sql and net-sales\.sql give the same name"):
        file.read()
    assert len(passed_over(tmp_path, "model")) == 2


@pytest.mark.parametrize("seed", range(5))
def test_each_model_follows_those_that_it_reads(connection, tmp_path, seed):
    draw = random.Random(seed)
    names = draw.sample([f"m{number}" for number in range(8)], 8)
    reads = {name: draw.sample(names[:at], min(at, 2)) for at, name in enumerate(names)}
    (tmp_path / "models").mkdir()
    for name, read in reads.items():
        (tmp_path / "models" / f"{name}.sql").write_text(f"FROM {', '.join([*read, 'range(1)'])}")
    order = [file.name for file in plan(connection, find_sql(tmp_path, "model"), [])]
    assert all(order.index(read) < order.index(name) for name in names for read in reads[name])
