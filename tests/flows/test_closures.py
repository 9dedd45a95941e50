"""A plant that has closed is never counted without a word."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from analytics.power.settings import Plant
from flows.scenarios.closures import last_day, least_share
from tests.support.studies import query, refreshed, write_study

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
    ("shares", "least"),
    [
        ({date(2017, 1, 1): 0.5, date(2021, 1, 1): 1}, 1),
        ({date.min: 1, date(2022, 1, 1): 0}, 1),
        ({date.min: 1, date(2021, 12, 31): 0.2}, 0.2),
        ({date.min: 1, date(2020, 7, 1): 0}, 0),
        ({date(2021, 1, 2): 1}, 0),
    ],
)
def test_the_least_share_in_service_in_2021(shares, least):
    assert least_share(shares, date(2021, 1, 1), date(2021, 12, 31)) == least


@pytest.mark.parametrize(
    ("keys", "day"),
    [
        ({}, None),
        ({"valid_to": "2020-06-30"}, date(2020, 6, 30)),
        ({"metered_capacity_mw": {"2017-01-01": 9, "2021-07-01": 0}}, date(2021, 6, 30)),
        ({"metered_capacity_mw": {"2017-01-01": 0, "2021-07-01": 9}}, None),
    ],
)
def test_either_key_gives_a_plant_its_last_day(keys, day):
    assert last_day(Plant(technology="wind", capacity_factor="cf", capacity_mw=9, **keys)) == day


@pytest.mark.parametrize(
    ("ending", "warners"),
    [
        ("valid_to: 2020-06-30", ["hedging", "study"]),
        ("metered_capacity_mw: {2017-01-01: 30, 2021-07-01: 0}", ["hedging", "study"]),
        ("metered_capacity_mw: {2017-01-01: 30, 2021-07-01: 5}", ["hedging"]),
    ],
)
def test_it_is_said_except_in_a_scenario_without_the_plant(tmp_path, ending, warners):
    days = pl.date_range(date(2017, 1, 1), date(2020, 12, 31), eager=True)
    a_cf, b_cf = np.random.default_rng(1).beta(2, 4, (2, len(days)))
    folder = write_study(tmp_path, STUDY.replace("ENDING", ending))
    pl.DataFrame({"day": days, "a_cf": a_cf, "b_cf": b_cf}).write_csv(folder / "wind.csv")
    refreshed(folder)
    warned = """SELECT scenario, analysis FROM results.notes
        WHERE severity = 'warning' AND message LIKE '% b %valid_to%' ORDER BY ALL"""
    assert query(folder, warned) == [("base", analysis) for analysis in warners]
    first = "SELECT scenario, sentence FROM results.findings WHERE analysis = 'hedging'"
    said = dict(query(folder, f"{first} AND position = 1"))
    assert said["base"].startswith("These figures and any lots count all 30 MW of b for")
    assert said["shut"].startswith("In the year from January 2021, the built mix (10 MW)")
