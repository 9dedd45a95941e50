from datetime import date

import numpy as np
import pytest

from analytics.cash_flow.levels import draw_levels, fit_levels
from analytics.core.calendar import Calendar, add_months
from analytics.core.series import series_between

NEW_YEAR = date(2025, 1, 1)
RNG = np.random.default_rng(3)
STEPS = RNG.choice([-0.1, 0.1], (2, 120))
WALK = 50 * np.exp(STEPS[0].cumsum())


def monthly(values):
    edges = np.arange(np.datetime64("2025-01") - len(values), np.datetime64("2025-02"))
    return series_between(edges, values)


def levels_of(prices, as_of=NEW_YEAR, curve=60.0, volatility=None, volume=None, anomaly=None):
    months = [add_months(as_of, later) for later in range(12)]
    anomaly = np.zeros((20_000, 12)) if anomaly is None else anomaly
    volumes = {} if volume is None else {"a": monthly(volume)}
    series = {name: monthly(values) for name, values in prices.items()}
    model = fit_levels(series, volumes, as_of, Calendar(), volatility)
    curves = dict.fromkeys(prices, np.full(12, curve))
    return draw_levels(model, curves, months, {"a": anomaly}, 1, "judge")


@pytest.mark.parametrize("curve", [60.0, 0.0, -8.0])
@pytest.mark.parametrize("paths", [100, 5000])
def test_the_mean_is_the_curve_and_no_path_carries_it(curve, paths):
    wild = np.where(np.arange(120) % 7 < 2, -20, WALK**2 / 50)
    levels = levels_of({"a": wild}, curve=curve, anomaly=np.zeros((paths, 12)))["a"]
    assert levels.mean(axis=0) == pytest.approx([curve] * 12, abs=1e-9)
    assert (levels.std(axis=0) > 1).all()
    above = levels - levels.min(axis=0)
    assert (above.max(axis=0) / above.sum(axis=0) < 0.05).all()


def test_a_given_volatility_is_that_of_a_monthly_mean_of_a_walk():
    # The mean of Brownian motion from s to t has the variance s + (t - s) / 3.
    logs = np.log(levels_of({"a": WALK}, volatility=0.4)["a"])
    assert logs.std(axis=0) == pytest.approx(0.4 * np.sqrt((np.arange(12) + 1 / 3) / 12), rel=0.02)
    assert np.cov(logs[:, 5], logs[:, 11])[0, 1] == pytest.approx(0.16 * 5.5 / 12, rel=0.04)
    assert levels_of({"a": WALK}, volatility=0)["a"] == pytest.approx(60)


def test_the_spread_is_that_of_the_records_changes():
    spread = np.log(levels_of({"a": WALK})["a"]).std(axis=0)
    assert spread[0] == pytest.approx(0.1, rel=0.15)
    assert (np.diff(spread) > 0).all()


def test_a_night_moves_the_paths_little_and_the_month_runs_out():
    first, last = (levels_of({"a": WALK}, date(2025, 1, day))["a"] for day in (1, 31))
    assert last[:, 0].std() < first[:, 0].std() / 4
    february = levels_of({"a": WALK}, date(2025, 2, 1))["a"]
    assert np.corrcoef(last[:, 6], february[:, 5])[0, 1] > 0.99


@pytest.mark.parametrize("volatility", [None, 0.5])
def test_the_level_falls_when_the_volume_is_high(volatility):
    rng = np.random.default_rng(0)
    past, anomaly = rng.normal(0, 0.2, 120), rng.normal(0, 0.2, (20_000, 12))
    prices = {"a": WALK * np.exp(-0.8 * past)}
    levels = levels_of(prices, volatility=volatility, volume=30 * (1 + past), anomaly=anomaly)["a"]
    slope = np.polyfit(anomaly[:, 11], np.log(levels[:, 11]), 1)[0]
    assert slope == pytest.approx(-0.8, abs=0.15)
    if volatility:
        assert np.log(levels[:, 0]).std() == pytest.approx(0.5 / 6, rel=0.02)


def test_zones_move_together_as_they_did():
    other = 40 * np.exp((0.8 * STEPS[0] + 0.6 * STEPS[1]).cumsum())
    levels = levels_of({"a": WALK, "b": other[24:], "twin": WALK})
    assert np.corrcoef(levels["a"][:, 2], levels["b"][:, 2])[0, 1] == pytest.approx(0.8, abs=0.07)
    assert levels["twin"] == pytest.approx(levels["a"], rel=1e-5)
