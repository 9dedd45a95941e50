"""A year of a Danish book, read from a workbook of deals, against a separate calculation."""

from datetime import date

import polars as pl
import pytest

from tests.support.studies import query, refreshed, write_study

STUDY = """
    timezone: Europe/Copenhagen
    sources:
      - file: ${TAILRACE_DATA}/denmark/dk1-hourly.csv*
        timezone: UTC
        drop_flagged: [spike]
        series:
          meter: {column: wind_onshore_mw, quantity: generation, unit: MW}
          dk1: {column: price_da_eur_mwh, quantity: price, unit: EUR/MWh}
    assets:
      ridge: {technology: wind, generation: meter, capacity_mw: 100, metered_capacity_mw: 4050}
    analyses:
      cash_flow:
        paths: 100
        months: 1
        contracts:
          file: deals.xlsx
          columns: {contract: Deal, kind: Type, side: B/S, mw: Volume MW, start: From, end: To}
          where: {Status: Confirmed}
"""
DEALS = {
    "Deal": ["offtake", "collar", "cal", "peak", "mistake"],
    "Type": ["ppa", "ppa", "forward", "forward", "forward"],
    "B/S": ["Sell"] * 5,
    "subject": ["ridge", "ridge", None, None, None],
    "share": [0.4, 0.2, None, None, None],
    "price": [70, None, 100, 110, 1],
    "floor": [None, 40, None, None, None],
    "cap": [None, 120, None, None, None],
    "profile": [None, None, "baseload", "peak", "baseload"],
    "Volume MW": [None, None, 10, 5, 99],
    "From": [date(2023, 1, 1)] * 5,
    "To": [date(2023, 12, 31)] * 5,
    "Status": [*["Confirmed"] * 4, "Cancelled"],
}


def test_2023_settles_to_the_euro(tmp_path, data_dir, monkeypatch):
    monkeypatch.setenv("TAILRACE_DATA", str(data_dir))
    pl.DataFrame(DEALS).write_excel(write_study(tmp_path, STUDY) / "deals.xlsx")
    refreshed(tmp_path)
    of_2023 = "FROM results.settlements WHERE year(month_start) = 2023 GROUP BY part_id"
    assert dict(query(tmp_path, f"SELECT part_id, sum(cash_flow) {of_2023}")) == pytest.approx(
        {
            "spot": 14_851_734,
            "offtake": 350_668,
            "collar": 281_464,
            "cal": 1_153_999,
            "peak": 236_601,
        },
        abs=0.51,
    )
    energy_mwh = dict(query(tmp_path, f"SELECT part_id, sum(energy_mwh) {of_2023}"))
    assert energy_mwh["spot"] == pytest.approx(224_691.5, abs=0.05)
    assert energy_mwh["peak"] == 5 * 3120
