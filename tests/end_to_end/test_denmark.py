"""The Danish example, against sums taken straight from its file."""

import polars as pl
import pytest

from tests.support.studies import ROOT, edit_study, query, refreshed, write_study


def test_the_danish_book(tmp_path, data_dir, monkeypatch):
    monkeypatch.setenv("TAILRACE_DATA", str(data_dir))
    write_study(tmp_path, (ROOT / "examples" / "denmark" / "study.yaml").read_text("utf-8"))
    edit_study(
        tmp_path, "    months: 12\n", "    months: 12\n    paths: 200\n    backtest: false\n"
    )
    summary = refreshed(tmp_path, report=True)
    assert "stress cases, glut (the weather and prices of 2020)" in summary
    assert query(tmp_path, "SELECT count(DISTINCT side) FROM results.trades") == [(2,)]
    assert "chosen as a set" in summary

    [(whole, averaged)] = query(
        tmp_path,
        """SELECT (sum(revenue) / sum(energy_mwh)) / (sum(price_hours) / sum(hours)),
            avg((revenue / energy_mwh) / (price_hours / hours))
        FROM bi.market_revenue WHERE subject_id = 'sun' AND year(month_start) = 2024""",
    )
    assert (whole, averaged) == pytest.approx((0.67, 0.82), abs=0.005)

    local = pl.col("time_utc").str.to_datetime(time_zone="UTC").dt.convert_time_zone("CET")
    hours = pl.read_csv(data_dir / "denmark" / "dk1-hourly.csv.gz").filter(local.dt.year() == 2022)
    onshore = 0.8 * hours["wind_onshore_mw"] * 100 / 3850
    others = 0.8 * 50 * (hours["wind_offshore_mw"] / 1277 + hours["solar_mw"] / 1600)
    price = hours["price_da_eur_mwh"]
    spot = ((onshore + others) * price).sum()
    ppas = onshore * (0.4 * (70 - price) + 0.2 * (price.clip(40, 120) - price))
    stressed = "SELECT position, cash_flow FROM results.cash_flow_stress WHERE stress_id = "
    assert dict(query(tmp_path, f"{stressed} 'crisis_and_calm'")) == pytest.approx(
        {"unhedged": spot, "book": spot + ppas.sum() + 5 * (78 - price).sum()}, rel=1e-3
    )
    [(mean,)] = query(
        tmp_path,
        "SELECT mean_cash_flow FROM results.subject_cash_flow WHERE subject_id = 'as_built'",
    )
    assert dict(query(tmp_path, f"{stressed} 'slump'"))["unhedged"] == pytest.approx(0.7 * mean)
    assert "The stress cases" in (tmp_path / "report.html").read_text("utf-8")
