import pytest

from tests.support.studies import query, refreshed, write_study

STUDY = """
timezone: Europe/Copenhagen
sources:
  - file: FILE
    timezone: UTC
    drop_flagged: [spike]
    series:
      meter: {column: wind_onshore_mw, quantity: generation, unit: MW}
      spot: {column: price_da_eur_mwh, quantity: price, unit: EUR/MWh}
assets:
  ridge:
    technology: wind
    generation: meter
    capacity_mw: 100
    metered_capacity_mw: {2015-01-01: 2900, 2016-01-01: 3050, 2017-01-01: 3250, 2018-01-01: 3550,
                          2019-01-01: 3660, 2021-01-01: 3850, 2023-01-01: 4050}
analyses:
  cash_flow: {months: 1, paths: 100, products: {}}
"""


@pytest.fixture(scope="module")
def three_months_ahead(data_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("denmark")
    write_study(folder, STUDY.replace("FILE", str(data_dir / "denmark" / "dk1-hourly.csv.gz")))
    refreshed(folder, "--only", "power", "--only", "cash_flow_backtest")
    columns = "position, breaches / cases, risk, risk_reduction"
    rows = query(folder, f"SELECT {columns} FROM results.cash_flow_backtest WHERE lead_months = 3")
    return {name: dict(zip(("below", "risk", "cut"), row, strict=True)) for name, *row in rows}


def test_at_most_18_percent_of_months_fall_below_the_p90(three_months_ahead):
    assert max(row["below"] for row in three_months_ahead.values()) <= 0.18


def test_the_risks_are_those_of_an_independent_monthly_model(three_months_ahead):
    assert three_months_ahead["unhedged"]["risk"] == pytest.approx(0.42, abs=0.03)
    assert three_months_ahead["volume_neutral"]["risk"] == pytest.approx(0.35, abs=0.03)


def test_the_hedge_beats_selling_the_expected_volume(three_months_ahead):
    assert (
        three_months_ahead["recommended"]["cut"] > three_months_ahead["volume_neutral"]["cut"] > 0
    )


@pytest.mark.xfail(strict=True, reason="A missed target: see docs/methods/trading.md")
def test_the_hedge_removes_a_third_of_the_risk(three_months_ahead):
    assert three_months_ahead["recommended"]["cut"] >= 1 / 3
