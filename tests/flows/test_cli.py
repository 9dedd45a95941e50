import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.studies import ROOT, edit_study, tailrace


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_mistake_in_the_study_exits_with_2_and_changes_nothing(small_study):
    edit_study(small_study, "points: 3", "pionts: 3")
    before = contents(small_study)
    code, output = tailrace("refresh", small_study)
    assert (code, "line 17" in output, "Did you mean points?" in output) == (2, True, True)
    assert contents(small_study) == before
    assert "has changed since this run" in tailrace("status", small_study)[1]


def test_a_folder_without_a_study_exits_with_2(tmp_path):
    code, output = tailrace("refresh", tmp_path)
    assert (code, "tailrace init" in output, contents(tmp_path)) == (2, True, {})


def test_a_refresh_logs_plain_lines_and_ends_with_its_headlines(small_study):
    _, output = tailrace("refresh", small_study)
    assert "\x1b" not in output
    for title in ("portfolios", "ramps", "capacity credit", "hedging"):
        assert f"small: {title}\n  - " in output


def test_the_starter_study_refreshes_and_is_not_overwritten(tmp_path):
    assert tailrace("init", tmp_path)[0] == 0
    assert tailrace("refresh", tmp_path)[0] == 0
    assert "skipped  capacity_credit" in tailrace("status", tmp_path)[1]
    before = contents(tmp_path)
    assert (tailrace("init", tmp_path)[0], tailrace("demo", tmp_path)[0]) == (2, 2)
    assert contents(tmp_path) == before


def test_the_next_step_names_a_command_that_is_off_the_path_as_it_was_run(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    program = Path(sys.executable).with_name("tailrace")
    output = subprocess.check_output([program, "init", tmp_path / "new"], text=True)
    assert f"{shlex.quote(str(program))} refresh" in output


def test_the_starter_study_works_with_its_lines_uncommented(small_study, tmp_path):
    folder = tmp_path / "starter"
    tailrace("init", folder)
    for name in ("sites.csv", "demand.csv", "units.csv"):
        (small_study / name).rename(folder / "data" / name)
    (folder / "data/inflow.csv").write_text((folder / "data/demand.csv").read_text())
    edit_study(folder, "\n#  ", "\n  ")
    edit_study(folder, "# analyses:", "analyses:")
    edit_study(folder, "# scenarios:", "scenarios:")
    edit_study(folder, "paths: 5000", "paths: 200")
    edit_study(folder, "0.2, 0.3]}", "0.2, 0.3], points: 2}")
    edit_study(folder, "per_year: 3}}", "per_year: 3}, sequential: {trials: 6}}")
    code, output = tailrace("refresh", folder)
    assert (code, "starter: hedging" in output) == (0, True), output


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("csv", "name,share,missing\n'=1+1 [red],0.50,\n"),
        ("json", [{"name": "=1+1 [red]", "share": 0.5, "missing": None}]),
    ],
)
def test_sql_prints_csv_and_json(refreshed_once, output, expected):
    sql = "SELECT '=1+1 [red]' AS name, 0.50 AS share, NULL AS missing"
    code, text = tailrace("sql", sql, "--study", refreshed_once, "--format", output)
    assert (code, json.loads(text) if output == "json" else text) == (0, expected)


def test_sql_shows_text_as_it_is_and_refuses_to_write(refreshed_once):
    assert (
        "[/red] :smile:" in tailrace("sql", "SELECT '[/red] :smile:'", "--study", refreshed_once)[1]
    )
    code, output = tailrace("sql", "DELETE FROM results.hedges", "--study", refreshed_once)
    assert (code, "read-only" in output) == (2, True)


def test_sql_and_status_before_a_refresh_say_what_to_do(tmp_path):
    for command in (("status", tmp_path), ("sql", "SELECT 1", "--study", tmp_path)):
        code, output = tailrace(*command)
        assert (code, "tailrace refresh" in output) == (1, True)


def test_sql_and_status_load_none_of_the_heavy_libraries():
    program = "import sys, flows.cli.query, flows.cli.status; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True, cwd=ROOT).split()
    assert not {"polars", "scipy", "prefect", "great_expectations", "sqlalchemy"} & set(loaded)
