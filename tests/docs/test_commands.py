"""Every command in the manual is run: a page's blocks in order, in a folder of its own.

Shell and Python start in a copy of the small study, which is also `my-study` there, beside `demo`.
SQL reads the demo. Commands on the examples are left to test_walkthroughs.py.
"""

import ast
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import polars as pl
import pytest
from typer.main import get_command

from flows.cli import app
from tests.support.manual import FENCE, PAGES, SHELLS, blocks, commands, runs_an_example, text_of
from tests.support.studies import refreshed, tailrace

PREFECT = "tests/end_to_end/test_prefect.py"
RUN_ELSEWHERE = {
    "make install": (".ci/run", "make install"),
    "make test": (".ci/run", "make test"),
    "pip install .": (".ci/run", "pip wheel"),
    "tailrace demo": ("tests/conftest.py", 'tailrace("demo"'),
    "tailrace refresh coast": ("tests/end_to_end/test_places.py", '"--url"'),
    "tailrace schedule my-study --now": (PREFECT, '"schedule"'),
    "TAILRACE_STUDY=/absolute/path/to/study prefect deploy --all": (PREFECT, '"deploy", "--all"'),
    "prefect worker start --pool tailrace": (PREFECT, '"worker", "start", "--pool"'),
}
"""The file that runs each, and the words there that show it. `coast` gets a loopback service."""
NOT_RUN = {
    "make calibration": "it takes minutes; tests/calibration runs its quick part",
    "make calibration ONLY=energy_yield": "it is a part of the same",
    "make demo": "it installs, and refreshes the demo again under Prefect",
    "prefect work-pool create tailrace --type process": "the tested worker makes its own pool",
}
RUN = (*SHELLS, "sql", "python")
ONLY_SHOWN = ("", "text", "yaml", "json", "ini", "crontab")
"""`ini` and `crontab` are for systemd and cron. Only their commands' names are checked."""
PROGRAMS = {"cp": "cp", "duckdb": str(Path(sys.executable).with_name("duckdb"))}
STAND_INS = {"2026-03": "1"}
"""The study has no run in the examples' month, so its first run stands in."""


def run_command(words):
    program, *arguments = words
    if program == "tailrace":
        assert not {"demo", "schedule"} & {arguments[0]}, f"list it as run elsewhere: {words}"
        assert "--prefect" not in arguments, f"list it as run elsewhere: {words}"
        code, output = tailrace(*(STAND_INS.get(one, one) for one in arguments))
    else:
        assert program in PROGRAMS, f"nothing runs {words}: list it, with the reason"
        done = subprocess.run(
            [PROGRAMS[program], *arguments], input="", capture_output=True, text=True, timeout=60
        )
        code, output = done.returncode, done.stdout + done.stderr
    assert code == 0, f"{words}\n{output}"


def run_sql(text, demo, folder):
    """Each statement must run. One that attaches a file gets a database of its own."""
    is_attaching = re.search(r"^ATTACH\b", text, re.MULTILINE)
    database = folder / "own.duckdb" if is_attaching else demo / "warehouse.duckdb"
    with duckdb.connect(database, read_only=not is_attaching) as connection:
        for statement in connection.extract_statements(text):
            connection.execute(statement).fetchall()


def run_cell(text, page, names):
    """As a notebook does. A frame that the cell shows must have rows."""
    cell = ast.parse(text)
    shown = cell.body.pop().value if isinstance(cell.body[-1], ast.Expr) else None
    exec(compile(cell, f"a cell of {page}", "exec"), names)
    if shown:
        value = eval(compile(ast.Expression(shown), f"a cell of {page}", "eval"), names)
        assert not (isinstance(value, pl.DataFrame) and value.is_empty()), text


def to_run(page):
    for language, text in blocks(page):
        if language in SHELLS:
            for words in commands(language, text):
                if " ".join(words) not in RUN_ELSEWHERE | NOT_RUN and not runs_an_example(words):
                    yield "command", words
        elif language in RUN:
            yield language, text
        elif language == "yaml" and re.match(r"# \S+/study\.yaml\n", text):
            yield "file", text


def lay_out(folder, steps, request):
    """Only what the page needs, since the demo is slow to make."""
    words = [words for kind, words in steps if kind == "command"]
    if any(kind != "sql" or "ATTACH" in text for kind, text in steps):
        small = request.getfixturevalue("refreshed_once")
        shutil.copytree(small, folder, dirs_exist_ok=True)
        if ["tailrace", "init", "my-study"] not in words:
            shutil.copytree(small, folder / "my-study")
    if ["tailrace", "diff"] in (command[:2] for command in words):
        refreshed(folder, report=True)
    if any(re.match("demo(/|$)", word) for command in words for word in command):
        shutil.copytree(request.getfixturevalue("demo_study"), folder / "demo")


@pytest.mark.parametrize("page", [page for page in PAGES if any(to_run(page))])
def test_a_page_runs_as_written(page, tmp_path, monkeypatch, request):
    steps, names = list(to_run(page)), {}
    lay_out(tmp_path, steps, request)
    monkeypatch.chdir(tmp_path)
    for kind, step in steps:
        if kind == "command":
            run_command(step)
        elif kind == "sql":
            run_sql(step, request.getfixturevalue("demo_study"), tmp_path)
        elif kind == "python":
            run_cell(step, page, names)
        else:
            Path(step.split()[1]).write_text(step, encoding="utf-8")


def test_no_block_escapes_under_another_language():
    for page in PAGES:
        assert {language for language, _ in blocks(page)} <= {*RUN, *ONLY_SHOWN}, page
        assert "```" not in FENCE.sub("", text_of(page)), page
        for text in (text for language, text in blocks(page) if language in ("", "text")):
            assert not re.search(r"^(\$ |tailrace |SELECT |import )", text, re.MULTILINE), page


def test_the_exceptions_are_in_the_manual_and_run_where_they_say():
    written = {
        " ".join(words)
        for page in PAGES
        for language, text in blocks(page)
        if language in SHELLS
        for words in commands(language, text)
    }
    assert (RUN_ELSEWHERE | NOT_RUN).keys() <= written
    for command, (path, proof) in RUN_ELSEWHERE.items():
        assert proof in text_of(path), command


@pytest.mark.parametrize("page", PAGES)
def test_commands_in_prose_and_unit_files_exist_with_their_options(page):
    known = get_command(app).commands
    for name, rest in re.findall(r"(?:`|bin/)tailrace\s+([a-z]+)([^`\n]*)", text_of(page)):
        assert name in known
        options = {option for parameter in known[name].params for option in parameter.opts}
        assert set(re.findall(r"(?<= )--[a-z-]+", rest)) <= {*options, "--help"}, name
