"""Synthetic demand, which grows, and follows the temperature, the weekday and the local hour."""

import numpy as np
import polars as pl
from scipy.signal import lfilter

from analytics.core.arrays import HOUR, HOURS_PER_YEAR, Floats
from analytics.core.seeds import random_stream
from flows.demo.country import TIMEZONE
from flows.demo.noise import smooth_noise
from flows.demo.weather import Weather

BASE_MW, BASE_DAY = 4900.0, np.datetime64("2025-01-01")
GROWTH_PER_YEAR = 0.007
HEATING_MW_PER_DEGREE = 125.0
COOLING_MW_PER_DEGREE = 60.0
HOURLY_SHAPE = np.concatenate(
    [
        [0.82, 0.78, 0.76, 0.75, 0.75, 0.79, 0.90, 1.03, 1.10, 1.11, 1.11, 1.10],
        [1.10, 1.08, 1.07, 1.08, 1.12, 1.18, 1.19, 1.15, 1.10, 1.04, 0.96, 0.88],
    ]
)
WEEKDAY_SHAPE = np.array([1.01, 1.03, 1.03, 1.03, 1.01, 0.92, 0.89])


def demand_mw(weather: Weather, seed: int) -> Floats:
    local = pl.Series(weather.times).dt.replace_time_zone("UTC").dt.convert_time_zone(TIMEZONE)
    local = local.dt.replace_time_zone(None)
    holidays = ((local.dt.month() == 12) & (local.dt.day() >= 24)).to_numpy()
    weekday = np.where(holidays, 6, local.dt.weekday().to_numpy() - 1)
    shape = HOURLY_SHAPE[local.dt.hour().to_numpy()] * WEEKDAY_SHAPE[weekday]

    # Buildings take most of a day to feel a change of weather.
    keep, air_c = np.exp(-1 / 18), weather.temperature_c
    felt_c = lfilter([1 - keep], [1, -keep], air_c, zi=[keep * air_c[0]])[0]
    heating_mw = HEATING_MW_PER_DEGREE * np.maximum(14 - felt_c, 0)
    cooling_mw = COOLING_MW_PER_DEGREE * np.maximum(felt_c - 18, 0)
    noise = smooth_noise(random_stream(seed, "demo", "demand"), air_c.shape, 5)
    size = (1 + GROWTH_PER_YEAR) ** ((weather.times - BASE_DAY) / HOUR / HOURS_PER_YEAR)
    return np.asarray((BASE_MW + heating_mw + cooling_mw) * size * shape * (1 + 0.012 * noise))
