from datetime import datetime

import numpy as np
import polars as pl
import pytest

from tests.support.studies import query, refreshed, write_study

STUDY = """\
name: producer
timezone: UTC
sources:
  - file: hours.csv
    series:
      wind_cf: {column: wind, quantity: capacity_factor}
      west: {column: price, quantity: price, unit: EUR/MWh}
      east: {column: other, quantity: price, unit: EUR/MWh}
assets:
  ridge: {technology: wind, capacity_factor: wind_cf, capacity_mw: 100, price: west}
  plan: {technology: wind, capacity_factor: wind_cf, capacity_mw: 0, price: east}
analyses:
  outlook: {as_of: 2023-11-13, months: 3}
  cash_flow:
    products: {}
    backtest: false
    forward_curve: {west: {2023-11: 60, 2023-12: 60, 2024-01: 60}}
    contracts:
      all: {kind: ppa, subject: ridge, price: 50, start: 2020-01-01, end: 2030-12-31}
      week: {kind: forward, mw: 0.01, price: 60, start: 2023-12-04, end: 2023-12-10}
      rest: {kind: forward, mw: 0.01, price: 60, start: 2023-11-05, end: 2024-02-10}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("future"), np.random.default_rng(1)
    time = pl.datetime_range(datetime(2019, 1, 1), datetime(2024, 1, 1), "1h", eager=True)
    wind = np.repeat(random.uniform(0.05, 0.7, 1827), 24)[: len(time)]
    price = 80 - 60 * wind + random.normal(0, 5, len(time))
    table = pl.DataFrame({"time": time, "wind": wind, "price": price, "other": price / 2})
    table.write_csv(write_study(folder, STUDY) / "hours.csv")
    refreshed(folder, "--only", "outlook", "--only", "cash_flow")
    return folder


def test_a_full_ppa_earns_its_price_on_the_outlooks_energy(study):
    rows = query(
        study,
        "SELECT p50_cash_flow / p50_energy_mwh, p90_cash_flow / p90_energy_mwh "
        "FROM results.cash_flow_risk JOIN results.energy_outlook USING (span, period_start) "
        "WHERE position = 'book' AND subject_id = 'as_built'",
    )
    assert np.array(rows) == pytest.approx(np.full((5, 2), 50), rel=0.025)


def test_a_candidate_without_a_curve_says_so_and_leaves_the_book_alone(study):
    rows = query(study, "SELECT subject_id, caveat FROM results.subject_cash_flow")
    assert "recent prices" in dict(rows)["plan"]
    assert dict(rows)["ridge"] is None
    assert query(study, "SELECT DISTINCT caveat FROM results.cash_flow_risk") == [(None,)]


def test_the_value_of_part_of_a_month_says_that_no_quote_is_behind_it(study):
    caveats = dict(query(study, "SELECT part_id, caveat FROM results.contract_values"))
    assert caveats.pop("week").startswith("with part of a month")
    assert caveats == {"all": None, "rest": None}
