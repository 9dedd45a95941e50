"""The real inflows on which the outlook is tried."""

from pathlib import Path

import numpy as np
import polars as pl

from analytics.core.series import SeriesById, regular_series, series_between

_DAY_MINUTES = 1440


def brazil(folder: Path) -> SeriesById:
    """Four subsystems, monthly from 1931. A file has a row a year."""
    series = {}
    for path in sorted((folder / "brazil-inflow").glob("hist_*.csv")):
        values = np.genfromtxt(path, delimiter=";", skip_header=1)[:, 1:].ravel()
        edges = np.datetime64("1931-01") + np.arange(len(values) + 1)
        series[path.stem] = series_between(edges, values)
    return series


def new_zealand(folder: Path) -> SeriesById:
    """All catchments summed, in 52 weeks a year from 1970. The last takes the days left over."""
    rows = np.loadtxt(folder / "new-zealand" / "weekly-inflows.csv", delimiter=",", skiprows=5)
    years = (rows[:, 0].astype(int) - 1970).astype("datetime64[Y]")
    starts = years + 7 * (rows[:, 1].astype(int) - 1).astype("timedelta64[D]")
    return {"total": series_between(np.append(starts, years[-1] + 1), rows[:, 2:].sum(axis=1))}


def france(folder: Path) -> SeriesById:
    """Daily run-of-river. The file has a column a year, and no 29 February."""
    [path] = (folder / "france" / "hydro").glob("*RunOfRiver*")
    table = pl.read_csv(path, infer_schema=False)[:, 1:].cast(pl.Float64)
    years = [
        np.insert(year.to_numpy(), 59, np.nan) if int(year.name) % 4 == 0 else year.to_numpy()
        for year in table
    ]
    start = f"{table.columns[0]}-01-01"
    return {"total": regular_series(np.concatenate(years), start, _DAY_MINUTES)}
