from datetime import date, timedelta

import pytest

from flows.errors import StudyError
from flows.refresh import refresh
from tests.support.studies import query, refreshed

STUDY = """
timezone: UTC
sources:
  - file: days.csv
    time: day
    series:
      cf: {column: wind, quantity: capacity_factor}
      spot: {column: spot, quantity: price, unit: EUR/MWh}
  - file: curve.csv
    time: month
    series:
      forwards: {column: price, quantity: price, unit: EUR/MWh}
assets:
  ridge: {technology: wind, capacity_mw: 10, capacity_factor: cf}
analyses:
  cash_flow: {months: 3, paths: 100, forward_curve: CURVE}
"""


def write_study(folder, curve):
    days = [date(2022, 1, 1) + timedelta(days=n) for n in range(1096)]
    rows = [f"{day},{0.2 + n % 5 / 10:.1f},{50 + n % 7}" for n, day in enumerate(days)]
    (folder / "days.csv").write_text("\n".join(["day,wind,spot", *rows]))
    (folder / "curve.csv").write_text("month,price\n2025-01-01,92\n2025-02-01,80\n2025-03-01,71\n")
    (folder / "study.yaml").write_text(STUDY.replace("CURVE", curve))


def test_a_curve_series_is_neither_cut_nor_taken_for_a_zone(tmp_path):
    write_study(tmp_path, "forwards")
    refreshed(tmp_path)
    columns = "price_id, price_per_mwh, source, currency"
    rows = query(tmp_path, f"SELECT {columns} FROM results.forward_curves ORDER BY month_start")
    assert rows == [("spot", price, "series", "EUR") for price in (92, 80, 71)]


def test_a_curve_for_an_unknown_price_is_refused(tmp_path):
    write_study(tmp_path, "{sopt: forwards}")
    with pytest.raises(StudyError, match=r"forward_curve.*sopt"):
        refresh(tmp_path)
