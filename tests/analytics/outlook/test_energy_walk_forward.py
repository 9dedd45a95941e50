"""How often the stored P90 is breached on real records, with earlier data alone."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import Findings
from analytics.core.panel import align
from analytics.core.series import series_between, within
from analytics.core.subjects import portfolio
from analytics.outlook import OutlookSettings, analyse_energy_outlook
from analytics.outlook.budgets import MONTHS_IN
from analytics.outlook.outputs import Output
from tests.support.france import weather_years

UTC = Calendar()


def french(data_dir, technology):
    """The country's daily means. 29 February, which the files lack, repeats the day before."""
    hourly = weather_years(next((data_dir / "france" / technology).glob("*-FR__*")))
    edges = np.arange("1980-01-01", "2019-01-02", dtype="datetime64[D]").astype("datetime64[us]")
    values = pl.Series(align({"": hourly}, edges).values[0]).fill_nan(None).forward_fill()
    return series_between(edges, values)


def new_zealand(data_dir):
    table = pl.read_csv(data_dir / "new-zealand/two-islands/energy-inflows.csv")
    edges = np.datetime64(table["date"][0]) + np.arange(table.height + 1)
    return series_between(edges, table["north_inflow_mw"] + table["south_inflow_mw"])


def breach_shares(record, years, is_river, day=13):
    """By span, for a start in every month that has so many years behind it, and with no more."""
    first, last = record["start_utc"][0].year, record["start_utc"][-1].year
    subjects, breaches = portfolio("mix", "given", {"a": 1.0}), []
    for month in range(12 * years, 12 * (last + 1 - first)):
        as_of = add_months(date(first, 1, 1), month).replace(day=day)
        start = UTC.midnight(as_of.replace(year=as_of.year - years))
        known = within(record, start, UTC.midnight(as_of))
        outputs, found = {"a": Output(known, most=np.inf, remembers=is_river)}, Findings()
        analyse_energy_outlook(subjects, outputs, as_of, OutlookSettings(months=1), UTC, found)
        for row in found["energy_outlook"].to_dicts():
            days = row["period_start"], add_months(row["period_start"], MONTHS_IN[row["span"]])
            came_mwh = 24 * within(record, *map(UTC.midnight, days))["value"].sum()
            breaches.append((row["span"], came_mwh < row["p90_energy_mwh"]))
    table = pl.DataFrame(breaches, schema=["span", "breached"], orient="row")
    return dict(table.group_by("span", maintain_order=True).mean().rows())


@pytest.mark.parametrize("name", ["wind", "solar", "inflow"])
def test_the_months_p90_from_five_years_is_breached_one_time_in_ten(data_dir, name):
    record = new_zealand(data_dir) if name == "inflow" else french(data_dir, name)
    assert 0.07 <= breach_shares(record, 5, is_river=name == "inflow")["month"] <= 0.14
