"""Observed daily speeds, with calm days and a falling trend, through the command."""

import shutil

import pytest

from tests.support.studies import ROOT, edit_study, query, refreshed, run_refresh


@pytest.fixture
def folder(tmp_path, data_dir, monkeypatch):
    monkeypatch.setenv("TAILRACE_DATA", str(data_dir))
    shutil.copy(ROOT / "examples" / "ireland" / "study.yaml", tmp_path)
    return tmp_path


def test_the_simulation_matches_history_and_the_p90_holds_despite_the_trend(folder):
    refreshed(folder)
    checks = """SELECT simulated, historical FROM results.hedge_history_checks
        JOIN inputs.assets ON asset_id = subject_id WHERE measure = '{}'"""
    for measure, tolerance in [
        ("revenue_sd_per_mw", {"rel": 0.08}),
        ("risk_reduction", {"abs": 0.05}),
    ]:
        simulated, historical = zip(*query(folder, checks.format(measure)), strict=True)
        assert len(simulated) == 12
        assert simulated == pytest.approx(historical, **tolerance)
    codes = {code for (code,) in query(folder, "SELECT code FROM results.notes")}
    assert {"many_days_clipped", "trend"} <= codes
    assert "p90_too_high" not in codes
    breaches = """SELECT sum(breaches) / sum(months_used) FROM results.hedge_backtests
        JOIN inputs.assets ON asset_id = subject_id WHERE strategy = 'unhedged'"""
    assert 0.07 <= query(folder, breaches)[0][0] <= 0.14


def test_a_price_series_that_no_source_has_is_refused(folder):
    edit_study(folder, "hedging: {", "hedging: {price_series: market, ")
    code, output = run_refresh(folder)
    assert code != 0
    assert "no source has a series market" in " ".join(output.split())
