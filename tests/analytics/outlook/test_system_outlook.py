"""The lakes and the coming months, on systems that can be solved by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from analytics.adequacy import PowerSystem, Region
from analytics.adequacy.methods.sequential.settings import SequentialSettings
from analytics.core.calendar import Calendar
from analytics.core.findings import NoAnswerError
from analytics.core.series import regular_series, within
from analytics.outlook import OutlookSettings
from analytics.outlook.levels import Gauge
from analytics.outlook.risk_curves import required_mwh
from analytics.outlook.system_outlook import system_outlook
from tests.support.power_systems import fleet, lake, link

AS_OF = date(2011, 6, 1)
DAYS = np.arange("2001-01-01", "2011-06-01", dtype="datetime64[D]")
YEARS = DAYS.astype("datetime64[Y]").astype(int) + 1970


def daily(values):
    return regular_series(np.broadcast_to(values, len(DAYS)), "2001-01-01", 1440)


def hourly(values):
    return regular_series(np.resize(np.array(values, float), 24 * len(DAYS)), "2001-01-01")


RIVER = daily(10.0 * (YEARS - 2001))
"""0 MW in 2001, and 10 more each year. Against 100 MW of use, June needs 72,000, 64,800, … MWh."""


def one_lake(inflow=RIVER, reservoir_mwh=100_000, **more):
    return PowerSystem(
        demand=hourly([150]),
        thermal_units=fleet(50),
        reservoirs={"lake": lake(inflow, 200, reservoir_mwh, **more)},
    )


def outlook(system, levels=None, as_of=AS_OF, months=1, trials=20, persistence=False):
    gauges = {
        name: level if isinstance(level, Gauge) else Gauge(level)
        for name, level in (levels or {}).items()
    }
    settings = OutlookSettings(months=months, persistence=persistence)
    sequential = SequentialSettings(trials=trials)
    return system_outlook(system, gauges, as_of, settings, Calendar(), sequential=sequential)


def position(found, name="lake"):
    return found["storage_position"].filter(reservoir_id=name).row(0, named=True)


def test_a_lake_that_falls_in_straight_lines():
    found = outlook(one_lake(), {"lake": 60_000})
    # The years of 0 and 10 MW run dry, after 600 and 667 hours.
    chances = found["storage_outlook"]["chance_empty"].to_list()
    assert chances == pytest.approx([0] * 24 + [0.1] * 3 + [0.2] * 3)
    # After ten days the ten traces hold 36,000, 38,400, … 57,600. P90 is the 1.1th of them.
    tenth = found["storage_outlook"].row(9, named=True)
    spread = [tenth[f"p{level}_storage_mwh"] for level in (90, 50, 10)]
    assert spread == pytest.approx([36_240, 46_800, 57_360])
    (month,) = found["adequacy_outlook"].to_dicts()
    assert month["unserved_mwh"] == pytest.approx((12_000 + 4_800) / 10)
    assert month["loss_hours"] == pytest.approx((120 + 54) / 10)
    assert month["chance_of_loss"] == pytest.approx(0.2)
    curves = found["risk_curves"].select("month_start", "probability", "storage_mwh")
    assert curves.rows() == [(AS_OF, 0.1, pytest.approx(72_000 - 720))]
    today = position(found)
    assert (today["standing"], today["dry_traces"]) == ("below the 10% risk curve", 2)
    assert today["first_empty_day"] == date(2011, 6, 25)
    assert "too_few_years_for_curve" in found.notes["code"]


def test_the_floor_lifts_the_curves_and_counts_as_dry():
    today = position(outlook(one_lake(min_fill=0.1), {"lake": 70_000}))
    assert today["chance_empty"] == pytest.approx(0.2)
    assert today["curve_10_percent_mwh"] == pytest.approx(81_280)


def test_a_lake_that_is_dry_only_at_noon_has_run_dry():
    system = replace(one_lake(daily(40.0), 500), demand=hourly([50] * 11 + [250] * 4 + [50] * 9))
    first = outlook(system, {"lake": 500})["storage_outlook"].row(0, named=True)
    assert (first["p50_storage_mwh"], first["chance_empty"]) == (pytest.approx(360), 1)


@pytest.mark.parametrize("seed", range(20))
def test_the_required_water_just_lasts(seed):
    random = np.random.default_rng(seed)
    drawdown, size = random.normal(0, 1, 40), random.uniform(2, 8)

    def lasts(level, first):
        for step in drawdown[first:]:
            level = min(level - step, size)
            if level < 0:
                return False
        return True

    for first, need in enumerate(required_mwh(drawdown, size)):
        if need > size:
            assert not lasts(size, first)
        else:
            assert lasts(need + 1e-9, first)
            assert need == 0 or not lasts(need - 1e-6, first)


def test_a_link_limits_what_thermal_plant_can_save_of_the_lakes():
    lakes = {"lake": lake(RIVER, 200, 100_000), "tarn": lake(daily(0.0), 10, 1_000)}
    system = PowerSystem(
        regions={
            "hills": Region(demand=hourly([150]), reservoirs=lakes),
            "coast": Region(demand=hourly([100]), thermal_units=fleet(1000)),
        },
        links={"tie": link(("coast", "hills"), 50)},
    )
    found = outlook(system, {"lake": 59_500, "tarn": 500})
    whole = position(found, "all")
    assert (whole["level_mwh"], whole["chance_empty"]) == (60_000, pytest.approx(0.2))
    assert whole["curve_10_percent_mwh"] == pytest.approx(71_280)
    assert set(found["risk_curves"]["reservoir_id"]) == {"all"}
    assert set(found["storage_outlook"]["reservoir_id"]) == {"lake", "tarn", "all"}
    unserved = dict(found["adequacy_outlook"]["region_id", "unserved_mwh"].rows())
    assert unserved == pytest.approx({"system": 1_680, "hills": 1_680, "coast": 0})


THERMAL = PowerSystem(demand=hourly([150]), thermal_units=fleet(100, rate=0.1, count=2))


def test_a_system_with_no_reservoir_loses_what_its_outages_say():
    found = outlook(THERMAL, months=2, trials=1000)
    assert list(found.tables) == ["adequacy_outlook"]
    for row, hours in zip(found["adequacy_outlook"].to_dicts(), (720, 744), strict=True):
        assert row["loss_hours"] == pytest.approx(0.19 * hours, abs=4 * row["loss_hours_se"])
        assert row["loss_hours_se"] < 6
        assert row["unserved_mwh"] == pytest.approx((0.18 * 50 + 0.01 * 150) * hours, rel=0.1)


@pytest.mark.parametrize("days", [("2011-03-14", "2011-03-15"), ("2010-12-31", "2011-01-01")])
def test_one_more_day_leaves_the_later_months_outages_alone(days):
    demand = within(THERMAL.demand, np.datetime64("2001-02-01"), None)
    system = replace(THERMAL, demand=demand, load_uncertainty=0.2)
    before, after = (
        outlook(system, as_of=date.fromisoformat(day), months=3)["adequacy_outlook"]
        .filter(pl.col("month_start").is_in([date(2011, 2, 1), date(2011, 4, 1)]))
        .select("loss_hours", "unserved_mwh")
        .row(0)
        for day in days
    )
    assert before == after
    assert before[0] > 0


def test_demand_falls_on_the_weekdays_that_are_coming():
    # 2001 began on a Monday. Only working days need water, 50 MW of it.
    system = replace(one_lake(daily(0.0)), demand=hourly([100] * 120 + [50] * 48))
    week = outlook(system, {"lake": 50_000})["storage_outlook"].head(6)
    # 1 June 2011 was a Wednesday.
    expected = 50_000 - 1_200 * np.array([1, 2, 3, 3, 3, 4])
    assert week["p10_storage_mwh"].to_list() == pytest.approx(expected, abs=1)
    assert week["p90_storage_mwh"].to_list() == pytest.approx(expected, abs=1)


def test_29_february_is_a_day_like_any_other():
    found = outlook(one_lake(daily(0.0)), {"lake": 90_000}, as_of=date(2008, 2, 29), months=2)
    spread = found["storage_outlook"]
    assert (spread["day"][0], spread.height) == (date(2008, 2, 29), 32)
    assert spread["p50_storage_mwh"][-1] == pytest.approx(90_000 - 32 * 2_400)
    assert position(found)["standing"] == "too few years for a risk curve"


def test_a_year_with_a_long_gap_is_left_out_and_a_short_gap_is_no_drought():
    inflow = np.full(len(DAYS), 100.0)
    inflow[YEARS == 2004] = np.nan
    inflow[np.datetime64("2006-06-10") == DAYS] = np.nan
    found = outlook(one_lake(daily(inflow)), {"lake": 1_000}, months=3)
    assert (position(found)["traces"], position(found)["chance_empty"]) == (9, 0)
    assert "2004" in found.notes.filter(code="system_years_left_out")["message"].item()


def test_growing_demand_is_said_to_understate_the_risk():
    growing = hourly(np.repeat(100 * 1.03 ** (YEARS - 2001), 24))
    notes = outlook(replace(THERMAL, demand=growing)).notes
    assert "understated" in notes.filter(code="demand_has_drifted")["message"].item()


def readings(first_day, *values):
    return regular_series(values, first_day, 7 * 1440)


@pytest.mark.parametrize(
    ("gauge", "level_mwh", "code"),
    [
        (Gauge(readings("2011-05-23", 0.4, 0.5, 0.9), is_share=True), 50_000, None),
        (Gauge(readings("2011-05-02", 30_000)), 30_000, "old_level"),
        # The week from 30 May reaches past as_of, and the one before it ended three days ago.
        (Gauge(readings("2011-05-23", 40_000, 50_000), is_mean=True), 40_000, None),
        (Gauge(readings("2011-05-18", 40_000, 50_000), is_mean=True), 50_000, None),
        (Gauge(readings("2011-05-18", 40_000), is_mean=True), 40_000, None),
        (Gauge(103_000), 100_000, "level_above_reservoir"),
        (Gauge(0), 0, "often_short"),
    ],
)
def test_the_level_from_which_it_starts(gauge, level_mwh, code):
    found = outlook(one_lake(), {"lake": gauge})
    assert position(found)["level_mwh"] == level_mwh
    assert found.notes.filter(severity="warning")["code"].to_list() == [code] * bool(code)


def test_a_level_in_gwh_where_mwh_is_meant_is_doubted():
    notes = outlook(one_lake(), {"lake": 60}).notes
    assert "GWh" in notes.filter(code="level_almost_empty", severity="warning")["message"].item()


@pytest.mark.parametrize(
    ("levels", "as_of", "code"),
    [
        ({}, AS_OF, "no_level"),
        ({"lake": readings("2011-06-01", 5_000)}, AS_OF, "no_level"),
        ({"lake": readings("2010-06-01", 5_000)}, AS_OF, "old_level"),
        ({"lake": 200_000}, AS_OF, "level_above_reservoir"),
        ({"lake": 0.6}, AS_OF, "level_like_a_share"),
        ({"lake": 5_000}, date(2003, 6, 1), "too_few_system_years"),
        ({"lake": 5_000}, date(2001, 6, 1), "too_few_system_years"),
    ],
)
def test_what_has_no_answer_has_a_reason(levels, as_of, code):
    with pytest.raises(NoAnswerError) as refusal:
        outlook(one_lake(), levels, as_of)
    assert refusal.value.code == code
