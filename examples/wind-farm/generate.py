"""Write six synthetic years of a wind farm's hourly output, and of the price at which it sells."""

from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
from scipy.signal import lfilter

FIRST_HOUR, LAST_HOUR = datetime(2019, 1, 1), datetime(2024, 12, 31, 23)
USUAL_PRICE_EUR_MWH = 70


def wander(random: np.random.Generator, hours: int, memory_hours: float) -> np.ndarray:
    """Standard normal noise that forgets its past over `memory_hours`."""
    kept = np.exp(-1 / memory_hours)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.standard_normal(hours))


def synthetic_record() -> pl.DataFrame:
    """Winter is windy and dear, fuel moves the price for months, and windy hours are cheap."""
    random = np.random.default_rng(1)
    time = pl.datetime_range(FIRST_HOUR, LAST_HOUR, "1h", eager=True)
    winter = np.cos(2 * np.pi * (time.dt.ordinal_day().to_numpy() - 15) / 365)
    daytime = -np.cos(2 * np.pi * (time.dt.hour().to_numpy() - 2) / 24)
    weather, fuel = wander(random, len(time), 36), wander(random, len(time), 8760)
    wind = 1 / (1 + np.exp(0.9 - 0.4 * winter - 1.5 * weather))
    shape = 1 + 0.1 * winter + 0.15 * daytime - 0.6 * (wind - wind.mean())
    price = USUAL_PRICE_EUR_MWH * np.exp(0.25 * fuel) * shape
    return pl.DataFrame({"time": time, "wind": wind, "price": price})


if __name__ == "__main__":
    path = Path(__file__).parent / "data" / "hourly.csv"
    path.parent.mkdir(exist_ok=True)
    synthetic_record().write_csv(path, datetime_format="%Y-%m-%d %H:%M", float_precision=4)
    print(f"Wrote {path}")
