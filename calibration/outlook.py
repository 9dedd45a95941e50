"""The outlook's P90, walked forward through real records by its own hindcast."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from analytics.core.calendar import Calendar
from analytics.core.seeds import random_stream
from analytics.core.series import SeriesById, series_between
from analytics.outlook.hindcast import Group, walk_forward
from analytics.outlook.hindcast_scores import summarise
from calibration import _daily_records, _inflow_records
from calibration.checks import Check, data_folder

LEADS = {1: "a month", 3: "3 months", 12: "12 months"}


def checks(quick: bool) -> Iterator[Check]:
    for years in (6,) if quick else (6, 20):
        table = hindcast(_like_years(100 if quick else 500, years), are_rivers=False)
        yield from _breaches(f"{years} simulated years", table, [1])
    if quick or not (folder := data_folder()):
        return
    rivers = {
        "Brazil's inflows": _inflow_records.brazil(folder),
        "New Zealand's inflow": _inflow_records.new_zealand(folder),
        "France's run-of-river": _inflow_records.france(folder),
    }
    sites = {
        "France's wind": _daily_records.france(folder, "wind"),
        "France's solar": _daily_records.france(folder, "solar"),
        "Ireland's wind": _daily_records.ireland(folder),
    }
    for name, records in (rivers | sites).items():
        yield from _breaches(name, hindcast(records, are_rivers=name in rivers), [*LEADS])


def hindcast(records: SeriesById, are_rivers: bool, first_year: int = 1) -> pl.DataFrame:
    """The rows of `outlook_hindcast` for each record, from the outlooks of a year onward."""
    group = Group([*records], np.eye(len(records)), records, [*records] if are_rivers else [])
    outlooks = walk_forward(group, date(2100, 1, 1), max(LEADS), Calendar())
    return summarise([*records], [past for past in outlooks if past.as_of.year >= first_year])


def _like_years(records: int, years: int) -> SeriesById:
    """Independent, skewed months."""
    edges = np.datetime64("2000-01") + np.arange(12 * years + 1)
    values = random_stream(0, "outlook", str(years)).gamma(20, size=(records, 12 * years))
    return {str(record): series_between(edges, row) for record, row in enumerate(values)}


def _breaches(name: str, table: pl.DataFrame, leads: list[int]) -> Iterator[Check]:
    for lead in leads:
        counts = table.filter(lead_months=lead).select("breaches", "cases").sum()
        yield Check(f"Outlook, {name}: {LEADS[lead]}", "p90", *counts.row(0))
