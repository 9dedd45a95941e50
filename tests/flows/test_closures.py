"""A plant that has closed is never counted without a word."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from flows.scenarios.closures import closing
from tests.support.studies import query, refreshed, write_study

YEAR = date(2021, 1, 1), date(2021, 12, 31)
STUDY = """
timezone: UTC
sources:
  - file: wind.csv
    series: {a_cf: {quantity: capacity_factor}, b_cf: {quantity: capacity_factor}}
assets:
  a: {technology: wind, capacity_factor: a_cf, capacity_mw: 10}
  b: {technology: wind, capacity_factor: b_cf, capacity_mw: 30, ENDING}
analyses:
  hedging: {paths: 500, backtest: false}
scenarios:
  shut: {assets: {b: {capacity_mw: 0}}}
"""


@pytest.mark.parametrize(
    ("valid_to", "closed"),
    [
        ({"a": None, "b": date(2020, 6, 30)}, ["b"]),
        ({"a": date(2021, 12, 30)}, ["a"]),
        ({"a": date(2021, 12, 31), "b": None}, []),
        ({"a": date(2020, 12, 31), "b": date(2019, 12, 31)}, []),
    ],
)
def test_which_assets_do_not_last_the_year(valid_to, closed):
    assert closing(valid_to, *YEAR) == closed


@pytest.mark.parametrize(
    "ending", ["valid_to: 2020-06-30", "metered_capacity_mw: {2017-01-01: 30, 2021-07-01: 0}"]
)
def test_the_forecast_and_the_study_say_so_until_its_capacity_is_0(tmp_path, ending):
    days = pl.date_range(date(2017, 1, 1), date(2020, 12, 31), eager=True)
    a_cf, b_cf = np.random.default_rng(1).beta(2, 4, (2, len(days)))
    folder = write_study(tmp_path, STUDY.replace("ENDING", ending))
    pl.DataFrame({"day": days, "a_cf": a_cf, "b_cf": b_cf}).write_csv(folder / "wind.csv")
    refreshed(folder)
    warned = """SELECT scenario, analysis FROM results.notes
        WHERE severity = 'warning' AND message LIKE '% b %after its%' ORDER BY ALL"""
    assert query(folder, warned) == [("base", "hedging"), ("base", "study")]
    first = "SELECT scenario, sentence FROM results.findings WHERE analysis = 'hedging'"
    said = dict(query(folder, f"{first} AND position = 1"))
    assert said["base"].startswith("These figures and any lots count b (30 MW) even after")
    assert said["shut"].startswith("In the year from January 2021, the built mix (10 MW)")
