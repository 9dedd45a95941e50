"""A small study with a wind farm, a lake, a budget and limits, whose data ends on any day."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from tests.support.studies import write_study

FIRST, LAST = date(2012, 1, 1), date(2024, 12, 31)

STUDY = """\
name: lake
timezone: UTC+12
report: false
history: {runs: 1, months: 0}
sources:
  - file: days.csv
    series:
      ridge_cf: {column: wind, quantity: capacity_factor}
      river: {column: river, quantity: inflow, unit: MW}
      lake: {column: lake, quantity: stored_energy, unit: MWh}
      load: {column: load, quantity: demand, unit: MW}
assets:
  ridge: {technology: wind, capacity_factor: ridge_cf, capacity_mw: 100}
system:
  demand: load
  thermal_units: units.csv
  hydro: {inflow: river, capacity_mw: 150, reservoir_mwh: 100000, level: lake}
analyses:
  energy_yield: {}
  outlook:
    months: 4
    budget_mwh: {as_built: {2024: 400000}}
    limits: {chance_empty: 0.02, chance_below_budget: 0.6}
"""


def write_days(folder, last):
    """The same weather whatever the last day. Returns the rows."""
    count, random = (LAST - FIRST).days + 1, np.random.default_rng(5)
    wetness = np.convolve(random.normal(size=count + 59), np.ones(60), "valid") / 60**0.5
    days = pl.DataFrame(
        {
            "time": [FIRST + timedelta(days=n) for n in range(count)],
            "wind": random.beta(2, 4, count).round(3),
            "river": (55 * np.exp(0.35 * wetness)).round(1),
            "lake": np.linspace(90_000, 15_000, count).round() + random.integers(0, 900, count),
            "load": random.normal(185, 8, count).round(1),
        }
    ).filter(pl.col("time") <= last)
    days.write_csv(folder / "days.csv")
    return days


def write_lake_study(folder, last):
    write_study(folder, STUDY)
    (folder / "units.csv").write_text("unit,capacity_mw,forced_outage_rate\ngas,100,0.03\n")
    write_days(folder, last)
    return folder
