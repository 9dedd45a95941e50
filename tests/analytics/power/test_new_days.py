"""New days must leave earlier capacity factors as they were, to the bit, or no night is reused."""

import numpy as np

from analytics.core.calendar import Calendar
from analytics.core.series import regular_series
from analytics.power.analysis import convert_assets
from analytics.power.settings import Plant


def test_new_days_leave_a_calibrated_solar_plant_as_it_was():
    hours, random = np.arange(410 * 24), np.random.default_rng(1)
    light = 600 * np.cos((hours + 0.5 - 12) * np.pi / 12).clip(0) * random.uniform(0.3, 1, 410 * 24)
    series = {
        "light": regular_series(light, "2022-01-01"),
        "air": regular_series(random.normal(15, 5, len(hours) // 3), "2022-01-01", 180),
        "meter": regular_series(light * random.uniform(0.008, 0.01, len(hours)), "2022-01-01"),
    }
    plant = Plant(
        technology="solar",
        irradiance="light",
        temperature="air",
        generation="meter",
        capacity_mw=10,
        latitude=20,
        longitude=0,
    )

    def converted(days):
        known = {name: rows[: rows.height * days // 410] for name, rows in series.items()}
        return convert_assets({"field": plant}, known, Calendar())

    earlier, later = converted(400), converted(410)
    assert earlier["calibrations"].equals(later["calibrations"])
    factors = earlier["modelled_capacity_factors"]
    assert factors.height == 400 * 24
    assert factors.equals(later["modelled_capacity_factors"].head(factors.height))
