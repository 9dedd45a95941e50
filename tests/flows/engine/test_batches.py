"""A step in batches finds exactly what it finds whole."""

from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from analytics.core.calendar import Calendar
from analytics.core.series import regular_series
from analytics.core.subjects import built_subjects, portfolio
from analytics.energy_yield import EnergyYieldSettings
from analytics.power.settings import Plant
from analytics.ramps import RampSettings
from flows.engine.batches import Part, findings_of_part, joined, parts_of
from flows.scenarios.system import Demand
from flows.steps import energy_yield, power, ramps
from flows.steps.contract import Inputs

# The hours after the first stamp at which it starts, its step in minutes, its years, and its gaps.
RECORDS = {
    "plain": (0, 60, 5.1, 0),
    "late": (4000, 60, 2.2, 0),
    "gappy": (0, 60, 2.2, 30),
    "half_past": (0.5, 60, 2.2, 0),
    "half_hourly": (0, 30, 2.2, 0),
    "daily": (0, 1440, 5.1, 0),
    "short": (0, 60, 0.3, 0),
    "empty": (0, 60, 0, 0),
}
KINDS = st.lists(st.sampled_from(list(RECORDS)), min_size=2, max_size=5)
SIZES = st.integers(1, 3)


def record(kind, seed):
    late_hours, step_minutes, years, gaps = RECORDS[kind]
    random = np.random.default_rng(seed)
    weather = lfilter([0.25], [1, -0.97], random.normal(size=int(years * 525_600 / step_minutes)))
    values = 1 / (1 + np.exp(0.7 - weather))
    values[random.integers(0, max(len(values), 1), gaps)] = np.nan
    return regular_series(values, datetime(2015, 1, 1) + timedelta(hours=late_hours), step_minutes)


def inputs_of(request, kinds, built_mw=10.0, **series):
    factors = {f"site_{number}": record(kind, number) for number, kind in enumerate(kinds)}
    technologies = [("wind", "solar")[number % 2] for number in range(len(kinds))]
    assets = pl.DataFrame({"asset_id": list(factors), "technology": technologies})
    assets = assets.with_columns(capacity_mw=built_mw)
    pair = portfolio("pair", "given", {"site_0": built_mw, "site_1": 3 * built_mw})
    subjects = pl.concat([built_subjects(assets), pair])
    results = {
        "asset_records": pl.DataFrame({"asset_id": "site_1", "lowest_ceiling_share": 0.5}),
        "extensions": pl.DataFrame({"asset_id": "site_0"}),
    }
    calendar = Calendar("Europe/Paris")
    return Inputs(request, calendar, 7, assets, subjects, series, factors, results=results)


def contents(findings):
    frames = findings.tables | {"notes": findings.notes, "coverage": findings.coverage}
    for name, files in findings.files.items():
        frames[name] = pl.concat(pl.read_parquet(rows.file) for rows in files.values())
    return {name: frame.sort(pl.all()).rows() for name, frame in frames.items()}


def check_batches(step, inputs, size, folder):
    parts = parts_of(step, inputs, size)
    in_batches = joined([findings_of_part(step, part, folder) for part in parts])
    assert contents(in_batches) == contents(findings_of_part(step, Part(step.run, inputs), folder))
    return parts


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("shared")


@settings(max_examples=8)
@given(KINDS, SIZES, st.sampled_from([0.0, 10.0]))
@example(["late", "plain", "half_past", "daily"], 1, 10.0)
def test_ramps(folder, kinds, size, built_mw):
    request = ramps.RampRequest(
        ramps=RampSettings(horizons_hours=[1, 24], resamples=200),
        demand={"all": Demand(series=["load"])},
    )
    inputs = inputs_of(request, kinds, built_mw, load=record("plain", 99))
    _, *of_assets = check_batches(ramps.STEP, inputs, size, folder)
    assert max(len(part.given.capacity_factors) for part in of_assets) <= size


@settings(max_examples=12)
@given(KINDS, SIZES, st.sampled_from([0.0, 10.0]))
@example(["half_past", "half_past", "plain", "half_hourly", "empty"], 1, 10.0)
@example(["empty", "empty"], 1, 10.0)
def test_yield(folder, kinds, size, built_mw):
    inputs = inputs_of(EnergyYieldSettings(), kinds, built_mw)
    parts = check_batches(energy_yield.STEP, inputs, size, folder)
    assert len(parts[-1].given.capacity_factors) <= size


@settings(max_examples=8)
@given(KINDS, SIZES, st.lists(st.none() | st.integers(0, 4), min_size=5, max_size=5))
@example(["plain", "gappy", "late", "late"], 1, [None, 0, 1, 0, None])
def test_power_where_assets_extend_each_other(folder, kinds, size, references):
    series = {f"cf_{number}": record(kind, 0) for number, kind in enumerate(kinds)}
    plants = {
        f"site_{number}": Plant(
            technology="wind",
            capacity_factor=f"cf_{number}",
            extend_from=f"site_{other}" if other in set(range(len(kinds))) - {number} else None,
        )
        for number, other in enumerate(references[: len(kinds)])
    }
    request = power.PowerRequest(assets=plants, beside_system_hydro={"site_1": ["cf_1"]})
    nothing = pl.DataFrame()
    inputs = Inputs(request, Calendar("UTC"), 7, nothing, nothing, series)
    parts = check_batches(power.STEP, inputs, size, folder)
    assert max(len(part.given.series) for part in parts) <= 2 * size
