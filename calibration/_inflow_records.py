"""The real inflows on which the outlook is tried."""

from pathlib import Path

import numpy as np
import polars as pl

from analytics.core.series import regular_series, series_between

_DAY_MINUTES = 1440


def brazil(folder: Path) -> list[pl.DataFrame]:
    """Four subsystems, monthly from 1931. A file has a row a year."""
    series = []
    for path in sorted((folder / "brazil-inflow").glob("hist_*.csv")):
        values = np.genfromtxt(path, delimiter=";", skip_header=1)[:, 1:].ravel()
        series.append(series_between(np.datetime64("1931-01") + np.arange(len(values) + 1), values))
    return series


def new_zealand(folder: Path) -> pl.DataFrame:
    """All catchments summed, in 52 weeks a year from 1970. The last takes the days left over."""
    rows = np.loadtxt(folder / "new-zealand" / "weekly-inflows.csv", delimiter=",", skiprows=5)
    years = (rows[:, 0].astype(int) - 1970).astype("datetime64[Y]")
    starts = years + 7 * (rows[:, 1].astype(int) - 1).astype("timedelta64[D]")
    return series_between(np.append(starts, years[-1] + 1), rows[:, 2:].sum(axis=1))


def france(folder: Path) -> pl.DataFrame:
    """Daily run-of-river. The file has a column a year, and no 29 February."""
    [path] = (folder / "france" / "hydro").glob("*RunOfRiver*")
    table = pl.read_csv(path, infer_schema=False)[:, 1:].cast(pl.Float64)
    years = [
        np.insert(year.to_numpy(), 59, np.nan) if int(year.name) % 4 == 0 else year.to_numpy()
        for year in table
    ]
    return regular_series(np.concatenate(years), f"{table.columns[0]}-01-01", _DAY_MINUTES)
