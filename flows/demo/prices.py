"""Synthetic market prices, which follow the cost of fuel and what wind and sun leave of demand."""

import numpy as np

from analytics.core.arrays import Floats
from analytics.core.seeds import random_stream
from flows.demo.noise import smooth_noise
from flows.demo.weather import Weather

MEAN_PRICE_PER_MWH = 60.0
FUEL_MEMORY_HOURS = 1500
WIND_MW, SOLAR_MW = 2000.0, 800.0
USUAL_LEFT_MW = 4180.0


def price_per_mwh(weather: Weather, demand_mw: Floats, seed: int) -> Floats:
    """Below zero on some windy nights."""
    wind = np.clip((weather.wind_speed_m_per_s - 3) / 9, 0, 1) ** 2
    sun = weather.irradiance_w_per_m2 / 1000
    left_mw = demand_mw - WIND_MW * wind.mean(axis=0) - SOLAR_MW * sun.mean(axis=0)
    random = random_stream(seed, "demo", "price")
    fuel = np.exp(0.1 * smooth_noise(random, demand_mw.shape, FUEL_MEMORY_HOURS))
    scarcity = 1 + 1.6 * (left_mw / USUAL_LEFT_MW - 1)
    noise = 4 * smooth_noise(random.spawn(1)[0], demand_mw.shape, 2)
    return np.asarray(MEAN_PRICE_PER_MWH * fuel * scarcity + noise)
