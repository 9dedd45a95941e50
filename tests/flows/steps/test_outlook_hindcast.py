"""The hindcast in a study: its warning, when it is recomputed, and what it may read."""

import numpy as np
import polars as pl
from scipy.signal import lfilter

from tests.support.studies import edit_study, last_steps, query, refreshed, write_study

STUDY = """\
timezone: UTC
sources:
  - file: days.csv
    series:
      cf: {column: cf, quantity: capacity_factor}
      river: {column: river, quantity: inflow, unit: MW}
assets:
  ridge: {technology: wind, capacity_factor: cf, capacity_mw: 100}
system:
  hydro: {inflow: river, capacity_mw: 200, reservoir_mwh: 50000}
analyses:
  outlook: {months: 2}
"""
ROWS = "SELECT * EXCLUDE (run_id) FROM results.outlook_hindcast ORDER BY ALL"


def write_days(folder, until, halved_from="2100-01-01"):
    """A wind farm that loses 4% a year, and a steady river with a long memory."""
    days = np.arange("2001-01-01", "2014-01-01", dtype="datetime64[D]")
    noise = np.random.default_rng(3).normal(size=(2, len(days)))
    scale = np.where(days >= np.datetime64(halved_from), 0.5, 1)
    columns = {
        "cf": scale * 0.5 * 0.96 ** (np.arange(len(days)) / 365) * np.exp(0.1 * noise[0]),
        "river": scale * 100 * np.exp(lfilter([0.05], [1, -0.99], noise[1])),
    }
    table = pl.DataFrame({"time": days, **columns})
    table.filter(days < np.datetime64(until)).write_csv(folder / "days.csv")


def test_overconfidence_is_said_beside_the_outlook_and_a_night_reuses_the_hindcast(tmp_path):
    write_days(write_study(tmp_path, STUDY), until="2013-06-10")
    refreshed(tmp_path)
    warned = query(
        tmp_path,
        "SELECT subject_id FROM results.notes "
        "WHERE code = 'overconfident' AND severity = 'warning'",
    )
    assert sorted(warned) == [("as_built",), ("ridge",), ("wind",)]
    said = [
        line
        for (line,) in query(tmp_path, "SELECT sentence FROM results.findings")
        if "heading for" in line
    ]
    assert {("the inflow" in line, "overconfident" in line) for line in said} == {
        (True, False),
        (False, True),
    }
    # January 2004 to May 2013.
    cases = "SELECT DISTINCT lead_months, cases FROM results.outlook_hindcast ORDER BY 1"
    assert query(tmp_path, cases) == [(1, 113), (2, 112)]

    write_days(tmp_path, until="2013-06-11")
    refreshed(tmp_path)
    steps = last_steps(tmp_path)
    assert steps["outlook_hindcast"] == "reused" != steps["outlook"]


def test_data_after_a_past_as_of_changes_nothing(tmp_path):
    write_days(write_study(tmp_path, STUDY), until="2008-01-01")
    edit_study(tmp_path, "months: 2", "months: 2, as_of: 2006-03-30")
    refreshed(tmp_path, "--only", "outlook_hindcast")
    before = query(tmp_path, ROWS)
    assert max(row[3] for row in before) == 26
    write_days(tmp_path, until="2009-01-01", halved_from="2006-03-30")
    refreshed(tmp_path, "--only", "outlook_hindcast")
    assert query(tmp_path, ROWS) == before
