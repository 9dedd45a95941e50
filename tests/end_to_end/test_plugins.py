"""A study's own analyses. The first plug-in here is the one in the manual."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from flows.dry_run import dry_run
from flows.errors import StudyError
from flows.study.loading import load_study
from tests.support.studies import edit_study, last_steps, query, refreshed, summary_of, tailrace
from warehouse.tables import all_tables

MANUAL = (Path(__file__).parents[2] / "docs/extending/plugins.md").read_text(encoding="utf-8")
SCORE = 'tr.Score("calm", "calm_share", "As in calms.", "Time becalmed", "%", "less", 95, 100)'
CALMS = (
    re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1]
    .replace("in_bi=True", f"in_bi=True, scores=[{SCORE}]")
    .replace('"subject_id": name', '"subject_id": "as_built"')
) + 'SECTION = tr.Section(["calms"], lambda results: [tr.Chart("Still air", "", [])])\n'
READER = """
import polars as pl
from flows import plugins as tr
from factor import FACTOR

STEP = tr.Step(
    name="twice",
    title="Twice",
    tables=[tr.result_table("twice", "Twice that.", tr.column("share", tr.NUMBER, "It."))],
    needs=lambda _: tr.Needs(tr.Settings(), results=[tr.table_named("calms")]),
    run=lambda it: tr.Findings(
        {"twice": it.results["calms"].select(share=FACTOR * pl.col("calm_share"))}
    ),
    headlines=lambda _: [],
)
"""
STUDY = """
timezone: UTC
sources: [{file: wind.csv, series: {cf: {quantity: capacity_factor}}}]
assets: {ridge: {technology: wind, capacity_factor: cf, capacity_mw: 10}}
plugins: [calms.py, twice.py, flows.plugins.examples.duration_curve]
analyses: {calms: {below_pu: 0.2}}
scenarios: {strict: {analyses: {calms: {below_pu: 0.3}, duration_curve: false}}}
"""
SHARES = "SELECT scenario, calm_share, is_stale FROM bi.calms ORDER BY 1"


def edit(path, old, new):
    """Within the same second, as far as Python's bytecode can tell."""
    text, before = path.read_text(), path.stat()
    assert old in text
    path.write_text(text.replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    hours = "".join(f"2020-01-01 {hour:02}:00,{hour / 20}\n" for hour in range(20))
    files = {"study.yaml": STUDY, "wind.csv": f"time,cf\n{hours}", "calms.py": CALMS}
    for name, text in (files | {"twice.py": READER, "factor.py": "FACTOR = 2\n"}).items():
        (folder / name).write_text(text)
    assert summary_of(folder, report=True).failures == []
    return folder


@pytest.fixture
def study(first, tmp_path):
    return shutil.copytree(first, tmp_path / "study")


def test_its_tables_are_like_ours_and_are_read_without_its_code(study):
    (study / "calms.py").write_text("raise SystemError")

    # 4 of the 20 hours are under 0.2, and 6 under 0.3. The 18th highest is 0.1 of 10 MW.
    assert query(study, SHARES) == [("base", 0.2, False), ("strict", 0.3, False)]
    assert query(study, "SELECT share FROM results.twice ORDER BY 1") == [(0.4,), (0.6,)]
    assert query(study, "SELECT calm FROM bi.portfolio_scorecard ORDER BY 1") == [(0.2,), (0.3,)]
    firm = "SELECT DISTINCT scenario, output_mw FROM bi.duration_curve WHERE is_headline"
    assert query(study, firm) == [("base", 1.0)]
    assert "The share of its time steps." in str(query(study, "FROM bi.dictionary"))
    assert "0.2 → 0.3" in tailrace("diff", study, "--scenario", "strict")[1]
    assert re.search(r"fresh +calms in strict", tailrace("status", study)[1])
    assert tailrace("report", study)[0] == 0
    report = (study / "report.html").read_text(encoding="utf-8")
    for words in ("<h2>Dead calms</h2>", "calm in 20% of", "Time becalmed", "Still air"):
        assert words in report
    assert not {"calms", "twice"} & {table.name for table in all_tables()}


def test_a_change_in_a_helper_recomputes_its_plugin_alone(study):
    load_study(study)
    edit(study / "factor.py", "2", "5")

    [planned] = [step for step in dry_run(study) if step.verdict == "would run"][:1]
    summary = summary_of(study)

    assert planned == ("twice", "would run", "the code of the plug-in twice changed")
    assert [step for step, status in last_steps(study).items() if status == "computed"] == ["twice"]
    assert summary.changes[0] == "The plug-in twice.py changed."
    assert query(study, "SELECT share FROM results.twice ORDER BY 1") == [(1.0,), (1.5,)]
    assert "factor" not in sys.modules


def test_an_installed_package_is_read_afresh_with_its_helpers(study, tmp_path, monkeypatch):
    (package := tmp_path / "acme_desk").mkdir()
    (package / "__init__.py").touch()
    (package / "words.py").write_text("TITLE = 'One'")
    (package / "calms.py").write_text(
        "from .words import TITLE\n" + CALMS.replace('"Dead calms"', "TITLE")
    )
    monkeypatch.syspath_prepend(tmp_path)
    edit_study(study, "calms.py", "acme_desk.calms")

    before = load_study(study).plugins[0]
    edit(package / "words.py", "One", "Two")
    after = load_study(study).plugins[0]

    assert (before.step.title, after.step.title) == ("One", "Two")
    assert before.checksum != after.checksum


def test_its_settings_are_checked(study):
    edit_study(study, "below_pu: 0.2", "belw_pu: 0.2")
    with pytest.raises(StudyError, match=r"line \d.*belw_pu is not a known key.*below_pu"):
        load_study(study)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("def run(inputs):", "def run(inputs)", "def run", "SyntaxError"),
        ("    rows = [", "    raise SystemExit(0)\n    rows = [", "SystemExit", "sys.exit(0)"),
        ('tr.Chart("Still air", "", [])', "results.frame('FROM nil')", "SECTION", "nil"),
    ],
)
def test_a_failing_plugin_sinks_only_itself(study, old, new, line, words):
    edit(study / "calms.py", old, new)
    lines = (study / "calms.py").read_text().splitlines()
    number = next(number for number, text in enumerate(lines, start=1) if line in text)

    output = " ".join(refreshed(study, code=3, report=True).split())

    assert f"calms.py line {number}: " in output
    assert words in output
    assert "Settings changed" not in output
    assert query(study, SHARES) == [("base", 0.2, True), ("strict", 0.3, True)]
    assert {step for step, status in last_steps(study).items() if status == "failed"} == {"calms"}
    assert "Still air" in (study / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("import polars as pl", "import polar", "line 1: ModuleNotFoundError"),
        ('name="calms"', 'name="ramps"', "the name ramps is Tailrace's"),
        ('name="calms"', 'name="twice"', "the name twice belongs to the plug-in calms.py"),
        ('    "calms",', '    "headlines",', "the table headlines is Tailrace's"),
        ('tr.Score("calm"', 'tr.Score("kappa"', "the score kappa is Tailrace's"),
        ("in_bi=True", "in_bi=True, leads='nil > 1'", "do not work in SQL"),
        ('tr.Score("calm"', 'tr.Score("order"', "do not work in SQL"),
        ("STEP =", "STEPS =", "declares no analysis"),
    ],
)
def test_a_wrong_declaration_is_a_fault_of_the_plugin(study, old, new, words):
    edit_study(study, "analyses: {calms: {below_pu: 0.2}}", "")
    edit_study(study, "calms: {below_pu: 0.3}, ", "")
    edit(study / "calms.py", old, new)
    [fault] = [plugin.fault for plugin in load_study(study).plugins if plugin.fault]
    assert words in fault


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ({"subject_id": ["a"], "share": [0.1]}, "must have subject_id, calm_share"),
        ({"subject_id": ["a", "a"], "calm_share": [0.1, 0.2]}, "one key: subject_id a"),
        ({"subject_id": ["a"], "calm_share": ["0.1"]}, "is no NUMBER"),
        ({"subject_id": [None], "calm_share": [0.1]}, "None in subject_id"),
    ],
)
def test_rows_must_fit_their_table(study, rows, words):
    edit(study / "calms.py", "    rows = [", f"    rows = {rows} or [")
    with pytest.raises(StudyError, match=rf"calms.py line \d+: .*{words}"):
        load_study(study).plugins[0].step.run(None)


def test_a_new_key_sets_the_history_aside_and_a_lost_store_is_rebuilt(study):
    shutil.rmtree(study / ".tailrace")
    edit(study / "calms.py", "tr.subject_key(),", 'tr.subject_key(), tr.key("n", tr.INTEGER, "N"),')
    edit(study / "calms.py", '{"subject_id"', '{"n": 1, "subject_id"')
    edit(study / "twice.py", '"share"', '"part"')
    edit(study / "twice.py", "share=", "part=")

    summary = summary_of(study, fresh_copy=True)

    assert summary.failures == []
    assert "history.calms_before_run_2" in " ".join(summary.warnings)
    assert query(study, "SELECT count(*) FROM history.calms_before_run_2") == [(2,)]
    assert query(study, "SELECT DISTINCT n, run_id FROM history.calms") == [(1, 2)]
    kept = "SELECT share, part FROM history.twice WHERE scenario = 'base' ORDER BY run_id"
    assert query(study, kept) == [(0.4, None), (None, 0.4)]


def test_a_plugin_that_leaves_keeps_its_history_until_that_expires(study):
    (study / "study.yaml").write_text(STUDY.partition("plugins")[0] + "analyses: {portfolios: }\n")

    assert summary_of(study, report=True).failures == []

    assert query(study, "FROM results.calms") == []
    assert query(study, "SELECT count(*) FROM history.calms") == [(2,)]
    assert query(study, "FROM bi.dictionary WHERE column_name = 'calm'") == []
    assert re.search(r"calm_share.*vanished", tailrace("diff", study)[1], re.DOTALL)

    edit_study(study, "analyses", "history: {runs: 1, months: 0}\nanalyses")
    summary_of(study)
    summary_of(study, fresh_copy=True)

    assert query(study, "FROM information_schema.tables WHERE table_name = 'calms'") == []
