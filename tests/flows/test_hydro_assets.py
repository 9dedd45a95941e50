"""`technology: hydro`, by hand and through a refresh."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest

from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.series import series_between
from analytics.hedging.models import without_capped_hydro
from analytics.hedging.record import daily_record
from analytics.power import Plant, convert_assets
from tests.support.studies import query, refreshed, write_study

DAYS = np.arange("2015-01-01", "2023-01-02", dtype="datetime64[D]").astype("datetime64[us]")
STUDY = """\
name: rivers
timezone: UTC
sources:
  - file: river.csv
    series:
      river: {column: flow, quantity: discharge}
      "{plant}_mw": {column: "{plant}_mw", quantity: generation, unit: MW}
assets:
  weir: {technology: hydro, capacity_mw: 40, discharge: river, mw_per_m3s: 0.5}
  falls: {technology: hydro, capacity_mw: 30, generation: falls_mw}
system:
  hydro: {inflow: {discharge: river, head_m: 50}, capacity_mw: 50, reservoir_mwh: 9000}
analyses:
  energy_yield: {}
  hedging: {paths: 200}
scenarios:
  larger: {assets: {weir: {capacity_mw: 80}}}
  closed: {assets: {weir: {capacity_mw: 0}}}
"""


def converted(values, **keys):
    series = {"x": series_between(DAYS[: len(values) + 1], np.array(values, dtype=float))}
    return convert_assets({"weir": Plant(technology="hydro", **keys)}, series, Calendar("UTC"))


@pytest.mark.parametrize(
    ("keys", "factors"),
    [
        ({"inflow": "x", "capacity_mw": 50}, [0, 0.2, 0.8, 1]),
        ({"inflow": "x", "metered_capacity_mw": 50, "losses": 0.5}, [0, 0.1, 0.4, 0.5]),
        # 9.81 × 100 × 0.9 / 1000 = 0.8829 MW for each m3/s
        ({"discharge": "x", "head_m": 100, "capacity_mw": 100}, [0, 0.08829, 0.35316, 1]),
        (
            {"discharge": "x", "mw_per_m3s": 2, "max_m3s": 30, "capacity_mw": 100},
            [0, 0.2, 0.6, 0.6],
        ),
    ],
)
def test_a_river_is_capped_at_the_plant(keys, factors):
    table = converted([-3, 10, 40, 500], **keys).tables["modelled_capacity_factors"]
    assert table["capacity_factor"].to_list() == pytest.approx(factors)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"discharge": "x", "capacity_mw": 5}, "add head_m"),
        ({"inflow": "x"}, "capacity at which output is capped"),
        ({"inflow": "x", "generation": "y", "capacity_mw": 5}, "extend_from"),
        ({"wind_speed": "x"}, "takes inflow or discharge, not wind_speed"),
        ({"inflow": "x", "capacity_mw": 5, "head_m": 9}, "no effect without discharge"),
    ],
)
def test_keys_that_do_not_fit(keys, words):
    with pytest.raises(ValueError, match=words):
        Plant(technology="hydro", **keys)


def flow_m3s():
    """Dry each winter, and far lower in its last three years."""
    day = np.arange(len(DAYS) - 1)
    season = (0.5 - np.cos(2 * np.pi * day / 365.25)).clip(0)
    wobble = 1 + 0.1 * np.random.default_rng(3).random(len(day))
    return (80 * season * wobble * np.where(day < 5 * 365, 1, 0.3)).round(2)


def test_dry_seasons_and_dry_years_are_no_fault_of_a_meter():
    findings = converted((flow_m3s() / 2).clip(0, 30), generation="x", capacity_mw=30)
    assert findings.notes.is_empty()
    assert findings.tables["asset_records"]["start_utc"][0] == datetime(2015, 1, 1)


def test_hedging_leaves_out_a_plant_that_often_runs_flat_out():
    values = np.random.default_rng(1).uniform(0.1, 0.8, len(DAYS) - 1)
    factors = {"free": values, "capped": values.clip(max=0.6), "wind": values.clip(max=0.6)}
    assets = pl.DataFrame({"asset_id": list(factors), "technology": ["hydro", "hydro", "wind"]})
    series = {name: series_between(DAYS, row) for name, row in factors.items()}
    record, findings = daily_record(series, Calendar("UTC"), None), Findings()
    assert without_capped_hydro(record, assets, findings).panel.ids == ["free", "wind"]
    assert findings.notes["subject_id", "code"].rows() == [("capped", "capped_hydro")]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, flow = write_study(tmp_path_factory.mktemp("rivers"), STUDY), flow_m3s()
    table = pl.DataFrame({"day": DAYS[:-1], "flow": flow, "falls_mw": (flow / 2).clip(0, 30)})
    table.write_csv(folder / "river.csv", datetime_format="%Y-%m-%d")
    refreshed(folder)
    return folder


@pytest.mark.parametrize(("scenario", "capacity_mw"), [("base", 40), ("larger", 80)])
def test_a_years_yield_from_daily_flows(study, scenario, capacity_mw):
    sql = f"""SELECT energy_mwh FROM results.yield_years
        WHERE subject_id = 'weir' AND weather_year = 2015 AND scenario = '{scenario}'"""
    by_hand = 24 * np.minimum(flow_m3s()[:365] / 2, capacity_mw).sum()
    assert query(study, sql) == [(pytest.approx(by_hand, rel=1e-3),)]


def test_a_season_at_full_output_is_not_frozen(study):
    sql = "SELECT DISTINCT status FROM audit.checks WHERE series_id = 'falls_mw'"
    assert query(study, sql) == [("passed",)]


def test_hydro_assets_make_no_subject_called_hydro(study):
    assert query(study, "FROM bi.subjects WHERE subject_kind = 'technology'") == []


def test_water_that_may_count_twice_is_named(study):
    sql = """SELECT subject_id, message LIKE '%Both read river%' FROM results.notes
        WHERE code = 'hydro_counted_twice' AND scenario = 'base' ORDER BY 1"""
    assert query(study, sql) == [("falls", False), ("weir", True)]
