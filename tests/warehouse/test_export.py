"""`tailrace export`, read back with other libraries."""

import csv
import re
from datetime import datetime
from zipfile import ZipFile

import duckdb
import fastexcel
import polars as pl
import pytest

from tests.support.studies import query, tailrace
from warehouse.errors import ExportError
from warehouse.export import export

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", "\r=1"]
PLAIN = [
    "{=1+1}",
    "x'); DROP TABLE results.notes; --",
    "../../up",
    'a "b", c\nd',
    "mailto:someone",
    "<r><t>a</t></r></is><f>1+1</f><is><r><t>b</t></r>",
    "+10:00",
    "007",
    "Ærø",
]
FIRST_SHEET = "xl/worksheets/sheet1.xml"
ODD_SCENARIO = "../o'dd%"


def edit(study, sql, *parameters):
    (study / "warehouse.duckdb").chmod(0o644)
    with duckdb.connect(study / "warehouse.duckdb") as connection:
        connection.execute(sql, parameters)


def exported(study, *options, code=0):
    ending, output = tailrace("export", study, *options)
    assert ending == code, output
    return output


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def sheet(path, name):
    return fastexcel.read_excel(path).load_sheet(name).to_polars()


@pytest.fixture
def hostile(light_study):
    """A scenario whose notes are the odd texts, in order."""
    edit(
        light_study, "INSERT INTO audit.analyses (scenario, analysis) VALUES (?, '')", ODD_SCENARIO
    )
    edit(
        light_study,
        """INSERT INTO results.notes (scenario, analysis, subject_id, code, message)
        SELECT ?, 'ramps', 'all', chr(65 + unnest(range(?))::INT), unnest(?)""",
        ODD_SCENARIO,
        len(FORMULAS + PLAIN),
        FORMULAS + PLAIN,
    )
    return light_study


def test_the_default_is_every_result_with_rows_and_its_dictionary(light_study):
    exported(light_study)
    folder = light_study / "export-parquet"
    names = {path.stem for path in folder.glob("*.parquet")}
    assert {"results.headlines", "results.droughts", "bi.subjects", "audit.freshness"} <= names
    assert not {"results.hedges", "inputs.observations", "results.ramp_return_curves"} & names
    for name in names - {"bi.dictionary"}:
        rows = pl.read_parquet(folder / f"{name}.parquet").rows()
        assert sorted(rows, key=repr) == sorted(query(light_study, f"FROM {name}"), key=repr)
    dictionary = pl.read_parquet(folder / "bi.dictionary.parquet")
    assert set(dictionary["schema_name"] + "." + dictionary["table_name"]) == names


def test_a_workbook_has_typed_cells_and_says_where_a_long_name_went(light_study):
    path = light_study / "deep" / "it's.xlsx"
    tables = ("--table", "ramp_events", "--table", "history.portfolio_[cr]*")
    output = exported(light_study, "--to", path, *tables)
    assert "history.portfolio_complementarity is on history.portfolio_complementa~2" in output
    assert sheet(path, "contents")["sheet"].to_list() == fastexcel.read_excel(path).sheet_names[1:]
    found = sheet(path, "ramp_events").select("rank", "to_utc", "ramp_mw").rows()
    sql = "SELECT rank, to_utc, ramp_mw FROM results.ramp_events ORDER BY subject_id, direction, 1"
    assert found == [(a, b, pytest.approx(c, rel=1e-15)) for a, b, c in query(light_study, sql)]
    assert sheet(path, "dictionary").filter(column_name="ramp_mw")["unit"].to_list() == ["MW"]


def test_the_default_workbook_leads_with_the_answers_and_keeps_every_table(light_study):
    edit(light_study, "UPDATE results.findings SET sentence = '=1+1' WHERE analysis = 'ramps'")
    path = light_study / "export.xlsx"
    tables = export(light_study, light_study / "folder", "parquet").rows
    sheets = export(light_study, path, "xlsx").rows
    assert list(sheets.items())[-len(tables) : -1] == list(tables.items())[:-1]
    names = fastexcel.read_excel(path).sheet_names
    assert names[:2] == ["contents", "key_findings"]
    assert names.index("data_freshness") + 1 == names.index("headlines")
    assert "what_to_trade" not in names
    said = sheet(path, "key_findings")["Finding"].to_list()
    assert said == [text for (text,) in query(light_study, "SELECT finding FROM key_findings")]
    assert "=1+1" in said
    assert sheet(path, "installed_capacity").select("Subject", "Capacity MW").rows() == [
        ("west", 200),
        ("east", 100),
    ]
    with ZipFile(path) as archive:
        links = re.findall(r"location=\"'(.+?)'!A1", archive.read(FIRST_SHEET).decode())
        assert b"<f>" not in archive.read("xl/worksheets/sheet2.xml")
    assert links == names[1:]


def test_a_time_that_excel_cannot_hold_is_text(light_study):
    edit(light_study, "UPDATE results.droughts SET start_utc = ?", datetime(1899, 5, 1))
    exported(light_study, "--format", "xlsx", "--table", "droughts")
    starts = sheet(light_study / "export.xlsx", "droughts")["start_utc"]
    assert set(starts) == {"1899-05-01 00:00:00"}


def test_text_stays_text(hostile):
    before = set(contents(hostile.parent))
    for kind in ("parquet", "csv", "xlsx"):
        exported(hostile, "--format", kind, "--table", "notes", "--scenario", ODD_SCENARIO)
    made = {path.relative_to(hostile).parts[0] for path in set(contents(hostile.parent)) - before}
    assert made == {"export-parquet", "export-csv", "export.xlsx"}

    frame = pl.read_parquet(hostile / "export-parquet" / "results.notes.parquet")
    assert frame["message"].to_list() == FORMULAS + PLAIN
    with (hostile / "export-csv" / "results.notes.csv").open(encoding="utf-8", newline="") as file:
        messages = [row["message"] for row in csv.DictReader(file)]
    assert messages == [f"'{text}" for text in FORMULAS] + PLAIN
    messages = sheet(hostile / "export.xlsx", "notes")["message"].to_list()
    assert [text.replace("_x000D_", "\r") for text in messages] == FORMULAS + PLAIN
    with ZipFile(hostile / "export.xlsx") as archive:
        cells = archive.read("xl/worksheets/sheet2.xml")
    assert not [tag for tag in (b"<f>", b"<f ", b"<hyperlink") if tag in cells]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--table", "drougts"], "Did you mean results.droughts?"),
        (["--table", "series_daily"], "Did you mean bi.series_daily?"),
        (["--table", "notes; DROP TABLE notes"], "No table is called"),
        (["--table", "../notes"], "No table is called"),
        (["--scenario", "base' OR '1'='1"], "Choose from base."),
        (["--to", "out.csv"], "Name a folder"),
        (["--to", "out", "--format", "xlsx"], "with .xlsx"),
        (["--to", "."], "a folder inside"),
        (["--to", ".tailrace"], "left as it is"),
        (["--to", "study.yaml"], "left as it is"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(light_study, monkeypatch, options, message):
    monkeypatch.chdir(light_study)
    before = contents(light_study)
    assert message in exported(light_study, *options, code=2)
    assert contents(light_study) == before


def test_what_excel_cannot_hold_is_refused_and_the_last_export_stands(hostile):
    exported(hostile, "--format", "xlsx", "--table", "notes")
    edit(hostile, "UPDATE results.notes SET message = repeat('x', 32768)")
    edit(
        hostile,
        """INSERT INTO results.yield_years (scenario, subject_id, weather_year)
        SELECT 'base', 'a', range
        FROM range(1048576 - (SELECT count(*) FROM results.yield_years))""",
    )
    before = contents(hostile)
    for table, message in (("notes", "32,768 characters"), ("yield_years", "1,048,576 rows")):
        assert message in exported(hostile, "--format", "xlsx", "--table", table, code=2)
        assert contents(hostile) == before


def test_an_export_replaces_only_an_unchanged_one(light_study):
    folder, options = light_study / "export-csv", ("--format", "csv", "--table")
    exported(light_study, *options, "notes")
    exported(light_study, *options, "droughts")
    assert {path.stem for path in folder.glob("*.csv")} == {"results.droughts", "bi.dictionary"}
    for name in ("mine.txt", "results.droughts.csv"):
        (folder / name).write_text("my work")
        assert "left as it is" in exported(light_study, *options, "notes", code=2)
        assert (folder / name).read_text() == "my work"
        (folder / name).unlink()

    options = ("--format", "xlsx", "--table", "notes")
    exported(light_study, *options)
    exported(light_study, *options)
    with ZipFile(light_study / "export.xlsx", "a") as archive:
        archive.writestr("xl/worksheets/mine.xml", "my work")
    assert "left as it is" in exported(light_study, *options, code=2)


def test_a_failure_midway_leaves_the_last_export(light_study, monkeypatch):
    exported(light_study, "--table", "notes")
    before = contents(light_study)

    def full_disk(*_, **__):
        raise OSError("No space left on device")

    for step in ("write_text", "replace"):
        with monkeypatch.context() as patch:
            patch.setattr(f"pathlib.Path.{step}", full_disk)
            assert "was not written" in exported(light_study, "--table", "droughts", code=1)
        assert contents(light_study) == before


def test_an_export_says_what_in_it_is_stale(light_study):
    assert ": stale" not in exported(light_study, "--table", "bi.*_monthly", "--table", "*")
    stale = "SET status = 'stale', message = '[red]It broke.'"
    edit(light_study, f"UPDATE audit.analyses {stale} WHERE analysis = 'ramps'")
    edit(light_study, f"UPDATE inputs.series {stale}")
    edit(
        light_study,
        "INSERT INTO audit.analyses BY NAME SELECT * REPLACE ('b' AS scenario, "
        "'fresh' AS status) FROM audit.analyses",
    )
    ramps, series = "ramps in base: stale. [red]It broke.", "east_cf and 2 more: stale."
    for options, said in [
        (["extreme_ramps"], [ramps]),
        (["findings"], [ramps]),
        (["key_findings"], [ramps]),
        (["main.annual_energy"], []),
        (["bi.series_monthly"], [series]),
        (["droughts"], []),
        (["extreme_ramps", "--scenario", "b"], []),
    ]:
        output = exported(light_study, "--table", *options)
        assert [one for one in (ramps, series) if one in output] == said, options


def test_a_program_may_give_paths_as_text_and_hears_of_an_unknown_kind(light_study):
    target = light_study / "out"
    with pytest.raises(ExportError, match="'json' is no kind of export"):
        export(light_study, target, "json")
    assert not target.exists()
    export(str(light_study), str(target), "csv", ["audit.runs"])
    assert pl.read_csv(target / "audit.runs.csv")["run_id"][0] == 1
