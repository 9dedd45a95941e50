"""A study's models and checks on results, through the commands."""

import shutil
from contextlib import closing
from pathlib import Path

import duckdb
import polars as pl
import pytest

from flows.dry_run import dry_run
from tests.support.studies import ROOT, last_steps, query, refreshed, tailrace
from tests.warehouse.test_clients import CLIENTS, survey
from warehouse.queries.published import read_migrated_copy
from warehouse.store import open_store

GOOD = {
    "models/A first.SQL": "SELECT n + 1 AS n FROM z_last -- not custom.a_first\n; -- the end",
    "models/z-last.sql": (
        "-- The owner's numbers.\n-- Key: n.\n-- materialized: table\n"
        "SELECT range AS n,  -- A count. [MW]\n 'custom.a_first' AS note FROM range(3)"
    ),
    "models/01 étude.sql": (
        "SELECT [1, 2] AS list, INTERVAL 1 DAY AS span, TIMESTAMPTZ '2020-01-01 00:00:00Z' AS t"
    ),
    "models/budget.sql": "-- materialized: table\nFROM 'budget.csv'",
    "models/this_run.sql": (
        "-- materialized: table\nSELECT max(run_id) AS run_id FROM audit.runs "
        "WHERE finished_utc IS NOT NULL"
    ),
    "models/ctes.sql": (
        "WITH RECURSIVE t(n) AS (FROM a_first UNION SELECT n + 1 FROM t WHERE n < 5),\n"
        "u AS MATERIALIZED (FROM t) -- two of them\n(SELECT sum(n) AS total FROM u)"
    ),
    "models/nested.sql": "FROM (WITH t AS (SELECT 1 AS n) FROM t)",
    "models/on_main.sql": "SELECT count(*) AS n FROM data_freshness WHERE kind = 'series'",
    "models/.#hidden.sql": "nonsense",
    "models/z-last.sql~": "nonsense",
    "checks/small.sql": "-- Keep n small.\n-- severity: warning\nFROM custom.a_first WHERE n > 1",
    "budget.csv": "mwh\n7\n",
}
BAD = {
    "models/typo.sql": "SELECT 1,\n  no_such_column\nFROM inputs.series",
    "models/on_typo.sql": "SELECT *\nFROM custom.typo",
    "models/rows.sql": "SELECT\n 1 AS one,\n CAST(series_id AS INTEGER) AS n\nFROM inputs.series",
    "models/hen.sql": "FROM egg",
    "models/egg.sql": "\nFROM hen",
    "models/wipe.sql": "SELECT 1;\nDELETE FROM inputs.observations",
    "models/no_file.sql": "-- materialized: table\nFROM read_csv('absent.csv')",
    "models/doubled.sql": "-- Key: n.\nSELECT 1 AS n FROM range(2)",
    "models/endless.sql": (
        "-- timeout_seconds: 1\nWITH RECURSIVE t AS (SELECT 1 AS n UNION ALL FROM t) "
        "SELECT sum(n) FROM t"
    ),
    "checks/many.sql": "SELECT range AS n, '<b>' AS tag FROM range(5)",
    "checks/broken.sql": "-- severity: warning\nSELECT 1\nFROM results.nothing",
}


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


@pytest.fixture(scope="module")
def refreshed_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sql") / "study"
    unwanted = shutil.ignore_patterns(".tailrace", "*.duckdb")
    shutil.copytree(ROOT / "examples" / "poland", folder, ignore=unwanted)
    write_files(folder, GOOD | BAD)
    return folder, refreshed(folder, code=3, report=True)


@pytest.fixture
def study(refreshed_once):
    return refreshed_once[0]


def models_of(folder):
    sql = "SELECT table_name FROM information_schema.tables WHERE table_schema = 'custom'"
    return {name for (name,) in query(folder, sql)}


def test_models_read_each_other_from_any_folder_under_any_name(study):
    assert models_of(study) == {
        "a_first", "z_last", "01_étude", "budget", "this_run", "monthly_shares",
        "ctes", "nested", "on_main",
    }  # fmt: skip
    with duckdb.connect() as own:
        own.execute("CREATE TABLE z_last AS SELECT 99 AS n")
        own.execute(f"ATTACH '{study / 'warehouse.duckdb'}' AS other (READ_ONLY)")
        assert own.execute("FROM other.custom.a_first").fetchall() == [(1,), (2,), (3,)]
        assert own.execute("FROM other.custom.budget").fetchall() == [(7,)]
        assert own.execute("FROM other.custom.this_run").fetchall() == [(1,)]
        assert own.execute("FROM other.custom.ctes, other.custom.on_main").fetchall() == [(15, 3)]


def test_what_older_clients_cannot_read_as_a_view_is_a_table(refreshed_once):
    study, output = refreshed_once
    assert "the view custom.ctes, 1 row" in output
    assert "the table custom.nested, 1 row; not a view, since DuckDB 1.4" in output
    assert "the table custom.on_main, 1 row; not a view, since under ATTACH" in output
    for client in CLIENTS:
        assert survey(study, str(Path(client).resolve())) == survey(study), client


def test_comments_reach_the_database_and_the_dictionary(study):
    columns = "column_name, unit, is_key, meaning, is_view, table_meaning"
    sql = f"SELECT {columns} FROM bi.dictionary WHERE table_name = 'z_last' AND position = 1"
    assert query(study, sql) == [
        ("n", "MW", True, "A count.", False, "The owner's numbers. Key: n.")
    ]
    sql = "SELECT comment FROM duckdb_columns() WHERE column_name = 'share_of_mean'"
    assert query(study, sql) == [("1 is an average month. [ratio]",)]


@pytest.mark.parametrize(
    "words",
    [
        "models/typo.sql line 2: Binder Error",
        "models/on_typo.sql line 2: it reads custom.typo, which failed",
        "models/rows.sql line 3: Conversion Error",
        "models/hen.sql line 1: models cannot read each other in a cycle",
        "models/egg.sql line 2: models cannot read each other in a cycle",
        "models/wipe.sql line 2: a second statement",
        "models/no_file.sql line 2: IO Error",
        "models/doubled.sql line 2: the opening comment gives the key n",
        "models/endless.sql line 2: it was stopped after 1 s",
        "checks/broken.sql line 3: Catalog Error",
        "checks/many.sql found 5 offending rows: (n = 0, tag = ",
        "checks/small.sql found 2 offending rows: (n = 2); (n = 3). Keep n small.",
    ],
)
def test_faults_are_told_everywhere(refreshed_once, words):
    study, output = refreshed_once
    assert words in output
    assert words in (study / "report.html").read_text(encoding="utf-8")
    assert any(words in (text or "") for (text,) in query(study, "SELECT message FROM audit.steps"))


def test_the_published_audit_and_status_hold_this_runs_verdicts(study):
    sql = "SELECT check_name, status FROM audit.checks WHERE series_id LIKE 'checks/%'"
    verdicts = {"small": "warning", "many": "failed", "broken": "failed", "lean_months": "passed"}
    assert dict(query(study, sql)) == verdicts
    assert query(study, "SELECT status FROM audit.runs") == [("stale",)]
    assert query(study, "SELECT count(*) FROM inputs.observations") == [(36,)]
    lines = [" ".join(line.split()) for line in tailrace("status", study)[1].splitlines()]
    for start in ("built model z_last the table", "failed model typo", "warning check small"):
        assert any(line.startswith(start) for line in lines), lines
    assert "models/typo.sql line 2" in tailrace("sql", "FROM custom.typo", "--study", study)[1]


def test_models_are_exported(study, tmp_path):
    code, output = tailrace("export", study, "--to", tmp_path / "all.xlsx")
    assert (code, "model typo: failed" in output) == (0, True)
    sheet = pl.read_excel(tmp_path / "all.xlsx", sheet_name="custom.01_étude")
    assert sheet["list"].to_list() == ["[1, 2]"]
    tailrace("export", study, "--to", tmp_path / "csv", "--format", "csv", "--table", "a_first")
    assert (tmp_path / "csv" / "custom.a_first.csv").read_text() == "n\n1\n2\n3\n"


def test_a_dry_run_lists_them(study):
    verdicts = {step: verdict for step, verdict, _ in dry_run(study)}
    assert verdicts["model a_first"] == verdicts["check small"] == "would run"
    assert verdicts["model wipe"] == verdicts["model hen"] == "would fail"


def test_later_nights_follow_the_files(study, tmp_path):
    study = shutil.copytree(study, tmp_path / "study")
    shutil.rmtree(study / ".tailrace")
    with open_store(study) as store:  # rebuilt, and made to look as if a release had changed it
        store.connection.execute("UPDATE audit.format SET layout_checksum = 'older'")
    assert tailrace("pin", "board", "--study", study)[0] == 0
    with read_migrated_copy(study / "warehouse.duckdb") as copy, closing(copy.cursor()) as cursor:
        assert cursor.execute("SELECT count(*) FROM custom.a_first").fetchall() == [(3,)]
    assert query(study, "SELECT count(*) FROM bi.dictionary WHERE table_name = 'z_last'") == [(2,)]

    for name in BAD:
        (study / name).unlink()
    (study / "models" / "budget.sql").rename(study / "models" / "plan.sql")
    write_files(study, {"models/z-last.sql": "SELECT 0 AS n"})
    assert "checks: " not in refreshed(study, "--only", "models")
    assert query(study, "FROM custom.a_first, custom.this_run") == [(1, 2)]
    assert models_of(study) & {"plan", "budget"} == {"plan"}
    assert last_steps(study)["check small"] == "computed"

    write_files(study, {"models/plan.sql": "SELECT error('no budget')"})
    refreshed(study, code=3, fresh_copy=True)
    assert "plan" not in models_of(study)

    shutil.rmtree(study / "models")
    shutil.rmtree(study / "checks")
    refreshed(study)
    assert not models_of(study)
    assert not query(study, "FROM audit.declared_tables WHERE schema_name = 'custom'")
