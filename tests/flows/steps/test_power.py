import numpy as np
import pytest

from tests.support.plants import breeze
from tests.support.studies import (
    edit_study,
    last_steps,
    query,
    refreshed,
    run_refresh,
    write_hours,
    write_study,
)

SOURCES = """\
timezone: UTC
analyses: {}
sources:
  - file: data.csv
    series:
      speed: {column: speed, quantity: wind_speed, unit: m/s}
      meter: {column: meter, quantity: generation, unit: MW}
      share: {column: share, quantity: capacity_factor}
"""
ASSETS = """\
assets:
  fitted: {technology: wind, wind_speed: speed, power_curve: {4: 0, 14: 1}, generation: meter,
           capacity_mw: 100}
  metered: {technology: wind, generation: meter, metered_capacity_mw: {2019-01-01: 100}}
  given: {technology: wind, capacity_factor: share, valid_to: 2020-03-31}
"""
MEANS = "SELECT asset_id, avg(capacity_factor) FROM inputs.capacity_factors GROUP BY 1"
SPEEDS = breeze(5000).round(2)
SHARES = (0.9 * np.clip((1.1 * SPEEDS - 4) / 10, 0, 1) * (1.1 * SPEEDS <= 25)).round(4)


@pytest.fixture
def folder(tmp_path):
    late = np.where(np.arange(5000) < 744, 0, SHARES + 0.01)
    write_hours(tmp_path / "data.csv", speed=SPEEDS, meter=100 * SHARES, share=late)
    return tmp_path


def test_every_kind_reaches_the_view_and_a_refused_asset_keeps_its_rows(folder):
    refreshed(write_study(folder, SOURCES + ASSETS))
    means = dict(query(folder, MEANS))
    expected = {"fitted": SHARES.mean(), "metered": SHARES.mean()}
    assert means == pytest.approx(expected | {"given": SHARES[744:2184].mean() + 0.01}, abs=3e-4)
    modelled = "inputs.modelled_capacity_factors JOIN inputs.asset_records USING (model_id)"
    stored = query(folder, f"SELECT DISTINCT asset_id FROM {modelled}")
    assert sorted(stored) == [("fitted",), ("metered",)]
    assert query(folder, "SELECT round(weather_factor, 2) FROM results.calibrations") == [(1.1,)]

    edit_study(folder, "2019-01-01: 100", "2019-01-01: 10")
    code, output = run_refresh(folder)
    assert code == 3, output
    assert dict(query(folder, MEANS)) == pytest.approx(means)


def test_a_table_holds_the_same_keys(folder):
    (folder / "assets.csv").write_text(
        "asset,technology,wind_speed,power_curve,losses,generation,metered_capacity_mw,valid_to\n"
        "modelled,wind,speed,4: 0; 14: 1,0.5,,,2020-01-01\n"
        "metered,wind,,,,meter,200,\n"
    )
    refreshed(write_study(folder, SOURCES + "assets: assets.csv\n"))
    modelled = np.clip((SPEEDS[:24] - 4) / 10, 0, 1).mean() / 2
    expected = {"modelled": modelled, "metered": SHARES.mean() / 2}
    assert dict(query(folder, MEANS)) == pytest.approx(expected)


def test_an_unknown_turbine_is_a_mistake_in_the_study(folder):
    asset = "assets:\n  a: {technology: wind, wind_speed: speed, turbine: V80}\n"
    code, output = run_refresh(write_study(folder, SOURCES + asset))
    assert code == 2
    assert "V80/2000" in output


def test_case_17_night_draw_is_flagged_and_a_large_negative_fails(tmp_path):
    study = """\
timezone: UTC
analyses: {}
sources:
  - file: data.csv
    series:
      meter: {column: meter, quantity: generation, unit: MW}
assets:
  park: {technology: solar, generation: meter, capacity_mw: 500}
"""
    stored = "SELECT capacity_factor, flag FROM inputs.modelled_capacity_factors ORDER BY start_utc"
    expected = [(0, None), (0, "out_of_range"), (0, "out_of_range"), (pytest.approx(0.07), None)]
    write_hours(tmp_path / "data.csv", meter=[0, -2, -1, 35])
    refreshed(write_study(tmp_path, study))
    assert query(tmp_path, stored) == expected

    write_hours(tmp_path / "data.csv", meter=[0, -400, -1, 35])
    code, output = run_refresh(tmp_path)
    assert code == 3, output
    assert "-400" in output
    assert query(tmp_path, stored) == expected


def test_an_analysis_gets_what_the_view_shows_whether_or_not_power_has_just_run(tmp_path):
    write_hours(tmp_path / "data.csv", speed=[5] * 72, meter=[1] * 72, share=[1.01, 0.2, 0.6] * 24)
    asset = "a: {technology: wind, capacity_factor: share, capacity_mw: 1, valid_from: 2020-01-02}"
    write_study(tmp_path, f"{SOURCES}assets:\n  {asset}\n".replace("{}", "{portfolios: {}}"))
    used = """SELECT mean_capacity_factor, hours_used FROM results.portfolios
        JOIN results.coverage USING (subject_id)
        WHERE subject_id = 'as_built' AND analysis = 'portfolios'"""
    for capacity_mw in (1, 2):
        edit_study(tmp_path, "capacity_mw: 1", f"capacity_mw: {capacity_mw}")
        refreshed(tmp_path)
        assert query(tmp_path, used) == [(pytest.approx(0.6), 48)]
    assert last_steps(tmp_path)["power"] == "reused"
