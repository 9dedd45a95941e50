"""Write the units and the hourly demand of the IEEE Reliability Test System of 1979.

The figures are those of IEEE Transactions on Power Apparatus and Systems, PAS-98(6), 2047-2054.
"""

from datetime import datetime, timedelta
from pathlib import Path

import polars as pl

UNIT_COLUMNS = ["unit", "count", "capacity_mw", "forced_outage_rate", "mttr_hours"]
UNITS = [
    ("oil_12", 5, 12, 0.02, 60),
    ("turbine_20", 4, 20, 0.10, 50),
    ("hydro_50", 6, 50, 0.01, 20),
    ("coal_76", 4, 76, 0.02, 40),
    ("oil_100", 3, 100, 0.04, 50),
    ("coal_155", 4, 155, 0.04, 40),
    ("oil_197", 3, 197, 0.05, 50),
    ("coal_350", 1, 350, 0.08, 100),
    ("nuclear_400", 2, 400, 0.12, 150),
]

PEAK_MW = 2850
FIRST_MONDAY = datetime(1990, 1, 1)  # the paper gives no dates

# fmt: off
# Each week's peak, in percent of the year's.
WEEKLY = [
    86.2, 90.0, 87.8, 83.4, 88.0, 84.1, 83.2, 80.6, 74.0, 73.7, 71.5, 72.7, 70.4,
    75.0, 72.1, 80.0, 75.4, 83.7, 87.0, 88.0, 85.6, 81.1, 90.0, 88.7, 89.6, 86.1,
    75.5, 81.6, 80.1, 88.0, 72.2, 77.6, 80.0, 72.9, 72.6, 70.5, 78.0, 69.5, 72.4,
    72.4, 74.3, 74.4, 80.0, 88.1, 88.5, 90.9, 94.0, 89.0, 94.2, 97.0, 100.0, 95.2,
]
# Each day's peak from Monday, in percent of the week's.
DAILY = [93, 100, 98, 96, 94, 77, 75]
# Each hour from midnight, in percent of the day's peak.
HOURLY = {
    ("winter", "weekday"): [67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95,
                            95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63],
    ("winter", "weekend"): [78, 72, 68, 66, 64, 65, 66, 70, 80, 88, 90, 91,
                            90, 88, 87, 87, 91, 100, 99, 97, 94, 92, 87, 81],
    ("summer", "weekday"): [64, 60, 58, 56, 56, 58, 64, 76, 87, 95, 99, 100,
                            99, 100, 100, 97, 96, 96, 93, 92, 92, 93, 87, 72],
    ("summer", "weekend"): [74, 70, 66, 65, 64, 62, 62, 66, 81, 86, 91, 93,
                            93, 92, 91, 91, 92, 94, 95, 95, 100, 93, 88, 80],
    ("between", "weekday"): [63, 62, 60, 58, 59, 65, 72, 85, 95, 99, 100, 99,
                             93, 92, 90, 88, 90, 92, 96, 98, 96, 90, 80, 70],
    ("between", "weekend"): [75, 73, 69, 66, 65, 65, 68, 74, 83, 89, 92, 94,
                             91, 90, 90, 86, 85, 88, 92, 100, 97, 95, 90, 85],
}
# fmt: on


def season(week: int) -> str:
    """Spring and autumn share one shape, here called `between`."""
    if week <= 8 or week >= 44:
        return "winter"
    return "summer" if 18 <= week <= 30 else "between"


def demand() -> pl.DataFrame:
    """52 weeks, so 8,736 hours."""
    demand_mw = []
    for week, weekly in enumerate(WEEKLY, start=1):
        for day, daily in enumerate(DAILY):
            for hourly in HOURLY[season(week), "weekday" if day < 5 else "weekend"]:
                demand_mw.append(PEAK_MW * weekly * daily * hourly / 100**3)
    times = [FIRST_MONDAY + timedelta(hours=hour) for hour in range(len(demand_mw))]
    return pl.DataFrame({"time": times, "demand_mw": demand_mw})


if __name__ == "__main__":
    folder = Path(__file__).parent / "data"
    folder.mkdir(exist_ok=True)
    pl.DataFrame(UNITS, schema=UNIT_COLUMNS, orient="row").write_csv(folder / "units.csv")
    # Six decimals hold every product of the factors exactly.
    demand().write_csv(folder / "demand.csv", datetime_format="%Y-%m-%d %H:%M", float_precision=6)
    print(f"Wrote units.csv and demand.csv in {folder}")
