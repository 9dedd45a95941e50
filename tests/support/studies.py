"""Small studies on disk, and ways to run and query them."""

import io
import shutil
import sys
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import duckdb
import numpy as np
import polars as pl
import pytest
import yaml
from scipy.signal import lfilter

from flows.cli import main
from flows.refresh import refresh
from tests.support.sparing import sparing

ROOT = Path(__file__).parents[2]

SMALL_STUDY = """\
name: small
timezone: UTC
sources:
  - file: sites.csv
    series:
      "{site}_cf": {column: "{site}", quantity: capacity_factor}
  - file: demand.csv
    series:
      load: {quantity: demand, unit: MW}
assets:
  east: {technology: wind, capacity_factor: east_cf, capacity_mw: 100, potential_mw: 900}
  west: {technology: wind, capacity_factor: west_cf, capacity_mw: 200, potential_mw: 900}
system:
  demand: load
  thermal_units: units.csv
analyses:
  portfolios: {penetrations: [0.1], points: 3}
  ramps: {horizons_hours: [1]}
  capacity_credit: {}
  hedging: {paths: 200}
"""


def write_study(folder, text):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(textwrap.dedent(text), encoding="utf-8")
    return folder


def edit_study(folder, old, new):
    text = (folder / "study.yaml").read_text(encoding="utf-8")
    assert old in text
    write_study(folder, text.replace(old, new))


def drop_scenario(folder, name):
    """Take a scenario out of a study whose text is not edited afterwards."""
    study = yaml.safe_load((folder / "study.yaml").read_text(encoding="utf-8"))
    del study["scenarios"][name]
    write_study(folder, yaml.safe_dump(study, sort_keys=False))


def write_hours(path, start="2020-01-01", **columns):
    """A CSV file with a time column and a row an hour."""
    rows = len(next(iter(columns.values())))
    times = np.datetime64(start, "us") + np.arange(rows) * np.timedelta64(1, "h")
    pl.DataFrame({"time": times, **columns}, strict=False).write_csv(
        path, datetime_format="%Y-%m-%d %H:%M"
    )


def write_small_study(folder):
    """Two wind sites, demand and a fleet over three years: enough for every analysis."""
    write_study(folder, SMALL_STUDY)
    hours = np.arange(1096 * 24)
    noise = np.random.default_rng(7).normal(size=(3, len(hours)))
    weather = lfilter([0.25], [1, -0.97], noise)
    east, west = (1 / (1 + np.exp(0.7 - weather[0] - own)) for own in (0, weather[1]))
    write_hours(folder / "sites.csv", east=east.round(4), west=west.round(4))
    demand = 1000 + 150 * np.sin(hours * np.pi / 12) + 40 * weather[2]
    write_hours(folder / "demand.csv", mw=demand.round(1))
    (folder / "units.csv").write_text(
        "unit,count,capacity_mw,forced_outage_rate\ngas,15,100,0.05\n"
    )
    return folder


def query(folder, sql):
    path = (folder / "warehouse.duckdb").resolve()
    file = path.stat()
    with _opened(path, (file.st_ino, file.st_ctime_ns, file.st_size)).cursor() as connection:
        return connection.execute(sql).fetchall()


@lru_cache(maxsize=2)
def _opened(path, version):
    """Opening costs as much as 50 small queries. A copy can stay open, and blocks no writer."""
    with TemporaryDirectory() as folder:
        for file in path.parent.glob(f"{path.name}*"):  # with any log, as a reader would find it
            shutil.copy(file, folder)
        return duckdb.connect(Path(folder, path.name), read_only=True)


def last_steps(folder):
    sql = "SELECT step, status FROM audit.steps WHERE run_id = (SELECT max(run_id) FROM audit.runs)"
    return dict(query(folder, sql))


def stored_numbers(folder):
    """Every row of the observations and the results, without the ids of runs and loads."""
    names = query(folder, "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'results'")
    tables = {
        name: query(folder, f"SELECT * EXCLUDE (run_id) FROM results.{name} ORDER BY ALL")
        for (name,) in names
    }
    observed = "SELECT * EXCLUDE (load_id) FROM inputs.observations ORDER BY ALL"
    return tables | {"observations": query(folder, observed)}


def tailrace(*arguments):
    """The exit code and the output of a command, run in this process."""
    output = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["tailrace", *map(str, arguments)]),
        redirect_stdout(output),
        redirect_stderr(output),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    return ending.value.code or 0, output.getvalue()


def add_to_study(folder, text):
    write_study(folder, (folder / "study.yaml").read_text(encoding="utf-8") + textwrap.dedent(text))


def run_refresh(folder, *options, report=False, fresh_copy=False):
    """The exit code and the output of a refresh.

    A test that reads the report must ask for it, and one about publishing for `fresh_copy`.
    """
    with sparing(report, fresh_copy):
        return tailrace("refresh", folder, *options)


def refreshed(folder, *options, code=0, **wanted):
    """The output of such a refresh, which must end with `code`."""
    ending, output = run_refresh(folder, *options, **wanted)
    assert ending == code, output
    return output


def summary_of(folder, report=False, fresh_copy=False, **options):
    """The same refresh as a program calls it."""
    with sparing(report, fresh_copy):
        return refresh(folder, **options)


def write_light_study(folder):
    """The small study's sites, with only the quickest analyses."""
    write_small_study(folder)
    analyses = "analyses:\n  ramps: {horizons_hours: [1]}\n"
    return write_study(folder, SMALL_STUDY.split("analyses:")[0] + analyses)
