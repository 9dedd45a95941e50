"""Whether each model leaves residuals that look like noise."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from analytics.core.arrays import Booleans, Floats
from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from analytics.hedging.models import AssetModel

LAGS = 10

_FITTED_TERMS = 2
"""The two lags of the mean, or alpha and beta for the squares."""
_CLEAR_P_VALUE = 0.001
_LARGE_AUTOCORRELATION = 0.1


def residual_diagnostics(models: Mapping[str, AssetModel], findings: Findings) -> pl.DataFrame:
    """The rows of `hedge_model_diagnostics`, and a note on the models that miss much."""
    rows = [
        {"asset_id": asset_id, **diagnose(model.residuals(model.used), model.used)}
        for asset_id, model in models.items()
    ]
    frame = pl.DataFrame(rows)
    poor = frame.filter(
        pl.col("ljung_box_p_value") < _CLEAR_P_VALUE,
        pl.col("largest_autocorrelation").abs() > _LARGE_AUTOCORRELATION,
    )
    if not poor.is_empty():
        findings.note(
            ALL,
            "residuals_autocorrelated",
            f"The model misses some of the persistence of {listed(poor['asset_id'].to_list())}. "
            "Only the bootstrap's blocks carry it, so keep hedging.block_days at 30 or more, and "
            "compare the risk with that of past months (results.hedge_history_checks).",
            "info",
        )
    return frame


def diagnose(residuals: Floats, used: Booleans) -> dict[str, float]:
    """Moments and tests of the standardised residuals of the days `used`."""
    from scipy.special import chdtrc

    scaled = (residuals - residuals.mean()) / residuals.std()
    skewness, excess_kurtosis = np.mean(scaled**3), np.mean(scaled**4) - 3
    jarque_bera = len(scaled) / 6 * (skewness**2 + excess_kurtosis**2 / 4)
    autocorrelations, statistic = ljung_box(residuals, used, LAGS)
    _, of_squares = ljung_box(residuals**2, used, LAGS)
    measures = {
        "residual_mean": residuals.mean(),
        "residual_sd": residuals.std(),
        "skewness": skewness,
        "excess_kurtosis": excess_kurtosis,
        "jarque_bera_p_value": chdtrc(2, jarque_bera),
        "largest_autocorrelation": autocorrelations[np.abs(autocorrelations).argmax()],
        "ljung_box": statistic,
        "ljung_box_p_value": chdtrc(LAGS - _FITTED_TERMS, statistic),
        "ljung_box_squares": of_squares,
        "ljung_box_squares_p_value": chdtrc(LAGS - _FITTED_TERMS, of_squares),
    }
    return {name: float(value) for name, value in measures.items()}


def ljung_box(values: Floats, used: Booleans, lags: int) -> tuple[Floats, float]:
    """Autocorrelations from lag 1, and Q. Lags are calendar days, so a hole is not closed up.

    The statistic of Ljung and Box (1978). Neither result has a unit.
    """
    daily = np.zeros(len(used))
    daily[used] = values - values.mean()
    steps = range(1, lags + 1)
    products = np.array([daily[lag:] @ daily[:-lag] for lag in steps])
    pairs = np.array([np.sum(used[lag:] & used[:-lag]) for lag in steps])
    autocorrelations = products / (float(daily @ daily) or 1.0)
    count = len(values)
    statistic = count * (count + 2) * np.sum(autocorrelations**2 / np.maximum(pairs, 1))
    return autocorrelations, float(statistic)
