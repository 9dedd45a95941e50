from datetime import date, timedelta

import numpy as np
import pytest

from flows.errors import StudyError
from flows.refresh import refresh
from tests.support.studies import edit_study, last_steps, query, refreshed

STUDY = """
timezone: UTC
sources:
  - file: days.csv
    time: day
    series:
      cf: {column: wind, quantity: capacity_factor}
      national: {column: national, quantity: capacity_factor}
      spot: {column: spot, quantity: price, unit: EUR/MWh}
assets:
  ridge: {technology: wind, capacity_mw: 100, capacity_factor: cf}
analyses:
  cash_flow:
    months: 4
    paths: 400
    forward_curve: {2024-02: 50, 2024-03: 52, 2024-Q2: 48}
"""


def write_study(folder, more="", last=date(2024, 2, 10), seed=0):
    """A plant that makes about 30 MW, at a price that wanders from month to month."""
    rng = np.random.default_rng(seed)
    days = [date(2020, 1, 1) + timedelta(n) for n in range((last - date(2020, 1, 1)).days + 1)]
    levels, noise = 50 * np.exp(rng.normal(0, 0.15, 60).cumsum()), rng.normal(0, 0.03, (2000, 3))
    rows = [
        f"{day},{0.3 + a:.4f},{0.3 + a + b / 9:.4f},"
        f"{levels[12 * (day.year - 2020) + day.month] * (1 + c):.2f}"
        for day, (a, b, c) in zip(days, noise, strict=False)
    ]
    (folder / "days.csv").write_text("\n".join(["day,wind,national,spot", *rows]))
    (folder / "study.yaml").write_text(STUDY + more)


def sentences(folder):
    return " ".join(str(row) for row in query(folder, "SELECT * FROM results.findings"))


def test_default_orders_and_a_backtest_that_outlasts_a_night_and_a_new_book(tmp_path):
    write_study(tmp_path)
    refreshed(tmp_path)
    orders = query(tmp_path, "SELECT period, side, is_quoted, mw FROM results.trades ORDER BY 1")
    # February is in delivery, and the second quarter ends after the horizon.
    assert [order[:3] for order in orders] == [
        ("2024-03", "sell", True),
        ("2024-04", "sell", False),
        ("2024-05", "sell", False),
    ]
    assert all(27 <= mw <= 30 for *_, mw in orders)
    assert f"sell {orders[0][3]:g} MW of baseload for March 2024 at €52.00/MWh" in sentences(
        tmp_path
    )
    assert "no real quote" in sentences(tmp_path)
    horizon = (
        "SELECT position, cash_flow_at_risk FROM results.cash_flow_risk WHERE span = 'horizon'"
    )
    risk = dict(query(tmp_path, horizon))
    assert risk["recommended"] < risk["book"] / 3

    columns = "position, lead_months, cases, risk_reduction > 0.8"
    tested = query(tmp_path, f"SELECT {columns} FROM results.cash_flow_backtest ORDER BY ALL")
    assert tested == [
        ("recommended", 1, 13, True),
        ("unhedged", 1, 13, False),
        ("volume_neutral", 1, 13, True),
    ]
    assert query(tmp_path, f"SELECT {columns} FROM bi.cash_flow_backtest ORDER BY ALL") == tested
    assert "recent prices standing in for past forward curves" in sentences(tmp_path)

    book = """
    contracts:
      february: {kind: forward, mw: 30, price: 55, start: 2024-02-01, end: 2024-02-29}
      too_much: {kind: forward, mw: 50, price: 55, start: 2024-03-01, end: 2024-03-31}
"""
    write_study(tmp_path, book, last=date(2024, 2, 11))
    edit_study(tmp_path, "2024-03: 52", "2024-03: 53")
    refreshed(tmp_path)
    assert last_steps(tmp_path)["cash_flow_backtest"] == "reused"
    [(side, mw)] = query(tmp_path, "SELECT side, mw FROM results.trades WHERE period = '2024-03'")
    assert (side, mw) == ("buy", pytest.approx(20, abs=3))


def test_listed_products_keep_to_their_limits_lots_and_costs(tmp_path):
    write_study(
        tmp_path,
        """
    backtest: false
    products:
      march: {period: 2024-03, cost_per_mwh: 0.1, max_sell_mw: 13, lot_mw: 5}
      stale: {period: 2024-04, price: 500}
      begun: {period: 2024-Q1}
      long: {period: 2024-Q2}
      wind: {kind: index_future, index: national, period: 2024-05, max_sell_contracts: 50}
""",
    )
    refreshed(tmp_path)
    forwards = "SELECT mw, price, cost FROM results.trades WHERE mw > 0 ORDER BY period"
    march, stale = query(tmp_path, forwards)
    assert march == pytest.approx((10, 52, 10 * 744 * 0.1))
    assert stale[0] <= 30
    notes = dict(query(tmp_path, "SELECT code, message FROM results.notes"))
    assert "stale is offered at 500" in notes["product_off_curve"]
    assert "too late to trade begun" in notes["product_left_out"]
    assert "`months: 5`" in notes["product_left_out"]
    assert "cash_flow_backtest" not in last_steps(tmp_path)


def test_peak_is_not_traded_against_baseload(tmp_path):
    write_study(
        tmp_path,
        """
    backtest: false
    products:
      base: {period: 2024-03, price: 45}
      peak: {period: 2024-03, profile: peak, price: 90}
""",
    )
    refreshed(tmp_path)
    [(sides, total_mw)] = query(tmp_path, "SELECT list(DISTINCT side), sum(mw) FROM results.trades")
    assert sides == ["sell"]
    assert 25 <= total_mw <= 30


def test_the_backtest_sees_nothing_from_a_past_as_of_on(tmp_path):
    results = []
    for last in (date(2024, 1, 31), date(2024, 6, 30)):
        (folder := tmp_path / str(last)).mkdir()
        write_study(folder, "    as_of: 2024-02-01\n    products: {}\n", last)
        refreshed(folder)
        results.append(
            query(folder, "SELECT cases, risk FROM results.cash_flow_backtest ORDER BY ALL")
        )
    assert results[0] == results[1] != []


@pytest.mark.parametrize(
    ("product", "message"),
    [
        ("{period: spring}", "spring is not a period"),
        ("{period: 2025, price_series: sopt}", r"products.*sopt"),
        ("{period: 2025, kind: ppa}", "forward or index_future"),
        ("{period: 2025, index: national, price: 25}", "from 0 to 1"),
        ("{period: 2025, max_sell_mw: 0.5, max_buy_mw: 0}", "less than one lot"),
    ],
)
def test_a_faulty_product_is_refused(tmp_path, product, message):
    write_study(tmp_path, f"    products: {{one: {product}}}\n")
    with pytest.raises(StudyError, match=message):
        refresh(tmp_path)
