import numpy as np
import polars as pl
import pytest

from analytics.adequacy import CapacityCreditSettings
from analytics.core.calendar import Calendar
from analytics.core.subjects import built_subjects
from flows.errors import StudyError
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import System
from flows.steps import capacity_credit
from flows.steps.contract import Inputs
from flows.study.loading import load_study
from tests.support import france
from tests.support.sparing import crediting_only
from tests.support.studies import (
    edit_study,
    last_steps,
    query,
    summary_of,
    write_hours,
    write_study,
)

STUDY = """\
timezone: UTC
sources:
  - file: rivers.csv
    series:
      "{river}_flow": {column: "{river}", quantity: discharge, unit: m3/s}
  - file: load.csv
    series:
      "load_{zone}": {column: "{zone}", quantity: demand, unit: MW}
system:
  demand: {series: "load_{zone}", scale_to: {peak_mw: 600}}
  thermal_units: units.csv
  hydro:
    inflow:
      - {discharge: "{river}_flow", mw_per_m3s: 2}
      - {discharge: high_flow, head_m: 1000, efficiency: 0.5}
    fill_gaps: {method: linear, limit_hours: 2}
    capacity_mw: 500
    reservoir_mwh: 0
"""


@pytest.fixture
def folder(tmp_path):
    steady = np.ones(8760)
    high = [10.0] * 8760
    high[5] = high[20] = high[21] = high[22] = None
    write_hours(tmp_path / "rivers.csv", "2001-01-01", low=5 * steady, mid=20 * steady, high=high)
    write_hours(tmp_path / "load.csv", "2001-01-01", north=100 * steady, south=200 * steady)
    (tmp_path / "units.csv").write_text("unit,capacity_mw,forced_outage_rate\ngas,700,0\n")
    return write_study(tmp_path, STUDY)


def test_the_analyses_use_the_series_that_are_stored(folder):
    summary_of(folder)
    # 2 × (5 + 20) + 4.905 × 10 MW; the gap of an hour is filled, and that of three is not.
    sql = "SELECT series, round(value_mw, 6), flag, count(*) FROM inputs.system_series"
    assert query(folder, f"{sql} GROUP BY ALL ORDER BY ALL") == [
        ("demand", 600, None, 8760),
        ("inflow", 99.05, "filled", 1),
        ("inflow", 99.05, None, 8756),
    ]
    sql = "SELECT series_id, mw_per_m3s, filled_hours FROM results.system_parts"
    assert query(folder, f"{sql} WHERE series = 'inflow' ORDER BY ALL") == [
        ("high_flow", pytest.approx(4.905), 1),
        ("low_flow", 2, 0),
        ("mid_flow", 2, 0),
    ]
    assert query(folder, "SELECT scale_factor FROM results.demand_adjustment") == [(2,)]
    ((margin_mw,),) = query(folder, "SELECT firm_margin_mw FROM results.adequacy")
    assert margin_mw == pytest.approx(700 + 99.05 - 600, abs=0.1)


def test_a_demand_too_short_to_detrend_gets_a_reason_and_no_numbers(folder):
    edit_study(folder, "scale_to: {peak_mw: 600}", "detrend: true")
    summary_of(folder)
    assert query(folder, "SELECT DISTINCT series FROM inputs.system_series") == [("inflow",)]
    sql = "SELECT analysis FROM results.notes WHERE code = 'too_short_to_detrend' ORDER BY ALL"
    analyses = [name for (name,) in query(folder, sql)]
    assert analyses == ["capacity_credit", "complementarity", "outlook", "ramps", "system"]


def test_a_short_part_is_named_and_nothing_stays_once_nothing_is_derived(folder):
    south = [200.0] * 4000 + [None] * 4760
    write_hours(folder / "load.csv", "2001-01-01", north=np.full(8760, 100), south=south)
    summary_of(folder)
    ((message,),) = query(folder, "SELECT message FROM results.notes WHERE code = 'short_sum'")
    assert "46%" in message
    assert "load_south" in message
    summary_of(write_study(folder, STUDY.split("system:")[0] + "system: {demand: load_north}"))
    assert query(folder, "FROM inputs.system_series") == []
    assert "system" not in last_steps(folder)


@pytest.mark.parametrize(
    ("old", "new", "cure"),
    [
        ('{discharge: "{river}_flow", mw_per_m3s: 2}', "low_flow", "head_m.*mw_per_m3s"),
        ('discharge: "{river}_flow"', 'discharge: "{river}"', "must not be added up"),
        ("discharge: high_flow", "discharge: load_north", "takes discharge"),
        ("head_m", "hed_m", "Did you mean head_m"),
        ("reservoir_mwh: 0", "reservoir_mwh: 0\n    efficiency: 0.9", "count them twice"),
        (
            "reservoir_mwh: 0",
            "reservoir_mwh: 0\n    run_of_river: {discharge: low_flow, head_m: 5}",
            "max_m3s",
        ),
        ("peak_mw: 600", "peak_mw: 600, annual_mwh: 9", "exactly one"),
    ],
)
def test_a_mistake_names_its_cure(folder, old, new, cure):
    edit_study(folder, old, new)
    with pytest.raises(StudyError, match=cure):
        load_study(folder)


def test_removing_the_french_trend_nearly_halves_the_loss_hours(data_dir):
    folder = data_dir / "france"
    start = pl.datetime("year", "month", "day") + pl.duration(hours="hour")
    series = {
        "load": pl.read_csv(next(folder.glob("demand/*"))).select(
            start_utc=start,
            end_utc=start + pl.duration(hours=1),
            value=pl.col("demand (MW)").cast(pl.Float64),
        ),
        "lake": france.weather_years(next(folder.glob("hydro/*Inflow*")), 168, 17.2e6),
        "river": france.weather_years(next(folder.glob("hydro/*RunOf*")), 24, 39.5e6),
    }
    factors = france.zones(data_dir, "wind") | france.zones(data_dir, "solar")
    assets = pl.DataFrame(
        {
            "asset_id": list(factors),
            "technology": ["wind"] * 14 + ["solar"] * 14,
            "capacity_mw": [24000 / 14] * 14 + [18000 / 14] * 14,
        }
    )
    hydro = {"inflow": "lake", "run_of_river": "river", "capacity_mw": 9539, "reservoir_mwh": 1e7}
    system = System(demand={"series": "load", "detrend": True}, hydro=hydro | {"initial_fill": 0.5})
    needs = capacity_credit.STEP.needs(Scenario("base", Calendar(), 1, assets, system, None))
    units = pl.read_csv(folder / "fleet" / "assumed-units.csv")
    subjects = built_subjects(assets)
    exact_alone = CapacityCreditSettings(
        sequential=False, seasons={}, resamples=0, sensitivities={"penetrations": []}
    )
    request = needs.settings.model_copy(update={"analysis": exact_alone})
    with crediting_only("wind"):
        findings = capacity_credit.STEP.run(
            Inputs(request, Calendar(), 1, assets, subjects, series, factors, units)
        )
    # With demand as observed there are 14.12 h.
    exact = findings["adequacy"].filter(method="exact")
    assert 0.45 < exact["loss_hours_per_year"].item() / 14.12 < 0.65
    assert "demand_trend" not in findings.notes["code"]
