"""Capture prices in a study with two price zones and no hedging."""

import numpy as np
import pytest

from tests.support.studies import last_steps, query, refreshed, write_hours, write_study

STUDY = """
    timezone: UTC
    sources:
      - file: hours.csv
        timezone: UTC
        series:
          cf: {quantity: capacity_factor}
          west: {quantity: price, unit: EUR/MWh}
          east: {quantity: price, unit: EUR/MWh}
    assets:
      a: {technology: wind, capacity_factor: cf, capacity_mw: 10}
      b: {technology: wind, capacity_factor: cf, capacity_mw: 30, price: east}
    analyses:
      cash_flow: {price: west}
"""


def test_each_asset_captures_the_prices_of_its_own_zone(tmp_path):
    cf, west, east = (np.tile(pair, 31 * 12) for pair in ([0.2, 0.6], [60, 20], [40, 80]))
    write_hours(write_study(tmp_path, STUDY) / "hours.csv", cf=cf, west=west, east=east)
    refreshed(tmp_path)
    captured = dict(
        query(tmp_path, "SELECT subject_id, revenue / energy_mwh FROM bi.market_revenue")
    )
    assert captured == pytest.approx({"a": 30, "b": 70, "as_built": 60, "wind": 60})
    [(rate,)] = query(tmp_path, "SELECT capture_rate FROM results.portfolio_scorecard")
    assert rate == pytest.approx(60 / 55)
    assert query(
        tmp_path, "SELECT sum(revenue) FROM bi.market_revenue WHERE subject_id = 'as_built'"
    )[0] == pytest.approx(query(tmp_path, "SELECT sum(cash_flow) FROM results.settlements")[0])


def test_with_no_cash_flow_one_more_day_reuses_the_scorecard(tmp_path):
    study = STUDY.replace("cash_flow: {price: west}", "energy_yield: {}")
    values = np.random.default_rng(1).uniform(size=400 * 24)
    for hours in (values[:-24], values):
        write_hours(write_study(tmp_path, study) / "hours.csv", cf=hours, west=hours, east=hours)
        refreshed(tmp_path)
    assert last_steps(tmp_path)["scorecard"] == "reused"
