import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.hedging import garch
from analytics.hedging.garch import Likelihood, fit_garch
from analytics.hedging.models import fit_asset


def slow_log_likelihood(observed, regressors, seasons, coefficients, intercepts, alpha, beta):
    shocks = [y - sum(x * coefficients) for y, x in zip(observed, regressors, strict=True)]
    square = variance = sum(shock**2 for shock in shocks) / len(shocks)
    total = 0.0
    for shock, season in zip(shocks, seasons, strict=True):
        variance = intercepts[season] + alpha * square + beta * variance
        square = shock**2
        total -= 0.5 * (math.log(2 * math.pi * variance) + square / variance)
    return total


def test_the_published_dem_gbp_fit(data_dir):
    table = pl.read_csv(data_dir / "reference" / "dem2gbp.csv.gz", infer_schema=False)
    returns = table.to_series().str.strip_chars().cast(float).to_numpy()
    fit = fit_garch(returns.copy(), np.ones((0, len(returns))), np.zeros(len(returns), dtype=int))
    assert fit.converged
    assert fit.coefficients[0] == pytest.approx(-0.00619, abs=1e-5)
    assert fit.variance_intercepts[0] == pytest.approx(0.01076, abs=1e-5)
    assert (fit.alpha, fit.beta) == pytest.approx((0.1531, 0.8060), abs=1e-4)


def test_variances_by_hand():
    # Shocks 1 and -3 have a mean square of 5: 1 + 0.7 * 5, then 2 + 0.2 * 1 + 0.5 * 4.5.
    likelihood = Likelihood(np.array([2.0, -2.0]), np.ones((0, 2)), np.array([0, 1]))
    variances = likelihood.at(np.array([1.0, 1.0, 1.0, 2.0, 0.2, 0.5])).variances
    assert variances == pytest.approx([4.5, 4.45])


@given(st.integers(0, 1000), st.floats(0, 0.3), st.floats(0, 0.69))
def test_likelihood_and_gradient_match_a_slow_loop(seed, alpha, beta):
    stream = np.random.default_rng(seed)
    observed, lags, seasons = (
        stream.normal(size=25),
        stream.normal(size=(2, 25)),
        np.arange(25) // 9,
    )
    regressors = np.column_stack([np.eye(3)[seasons], *lags])
    point = np.array([*stream.normal(size=5), *stream.uniform(0.2, 2, 3), alpha, beta])

    def slow(at):
        return -slow_log_likelihood(observed, regressors, seasons, at[:5], at[5:8], *at[8:]) / 25

    loss, gradient, _, _ = Likelihood(observed, lags, seasons).at(point)
    assert loss == pytest.approx(slow(point), rel=1e-12)
    differences = [(slow(point + step) - slow(point - step)) / 2e-6 for step in 1e-6 * np.eye(10)]
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-7)


def test_a_known_model_is_recovered_across_holes():
    stream, months = np.random.default_rng(3), np.arange(8000) // 30 % 12
    means, intercepts = np.linspace(-0.6, -0.2, 12), np.linspace(0.05, 0.15, 12)
    logits, shock, variance = [0.0, 0.0], 0.0, 0.3
    for month in months[2:]:
        variance = intercepts[month] + 0.1 * shock**2 + 0.6 * variance
        shock = math.sqrt(variance) * stream.normal()
        logits.append(means[month] + 0.6 * logits[-1] - 0.1 * logits[-2] + shock)
    logits = np.array(logits)
    logits[[100, 5000]] = np.nan

    model = fit_asset("ridge", 1 / (1 + np.exp(-logits)), months)

    days = np.flatnonzero(model.used)
    assert len(days) == 8000 - 2 - 2 * 3
    assert model.lags == pytest.approx([0.6, -0.1], abs=0.03)
    assert model.mean_intercepts == pytest.approx(means, abs=0.08)
    regressors = np.column_stack([np.eye(12)[months[days]], logits[days - 1], logits[days - 2]])
    truth = slow_log_likelihood(
        logits[days], regressors, months[days], np.r_[means, 0.6, -0.1], intercepts, 0.1, 0.6
    )
    # Twice the gain is chi-squared with 28 degrees of freedom, whose 99.9% point is 56.9.
    assert 0 < 2 * (model.fit.log_likelihood - truth) < 56.9


@pytest.mark.parametrize(("alpha", "beta"), [(0, 0), (0.3, 0), (0.1, 0.6), (0.15, 0.85)])
@pytest.mark.parametrize("seed", range(3))
def test_the_compiled_search_finds_the_peak_that_scipy_does(seed, alpha, beta, monkeypatch):
    # The true models lie on each of the limits, and within them.
    stream, seasons = np.random.default_rng(seed), np.arange(1500) // 30 % 12
    shocks, variance = [0.0], 1.0
    for season in seasons:
        variance = 0.1 + 0.01 * season + alpha * shocks[-1] ** 2 + beta * variance
        shocks.append(math.sqrt(variance) * stream.normal())
    data = np.array(shocks[1:]), np.array([shocks[:-1]]), seasons
    sturdy = garch._Search.sturdy

    monkeypatch.delattr(garch._Search, "sturdy")
    compiled = fit_garch(*data)
    monkeypatch.setattr(garch._Search, "compiled", sturdy)
    expected = fit_garch(*data)

    assert compiled.converged
    assert compiled.log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-4)
    assert compiled.variances == pytest.approx(expected.variances, rel=1e-3)


def test_a_plant_that_stands_still_every_winter_is_still_fitted():
    months = np.arange(2200) // 30 % 12
    output = np.random.default_rng(1).uniform(0.05, 0.3, len(months)) * (months < 10)
    model = fit_asset("arctic", output, months)
    assert model.fit.converged
    assert model.fit.variances.min() > 0
