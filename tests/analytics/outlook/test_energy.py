from datetime import date, datetime

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError

from analytics.core.calendar import Calendar
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.series import regular_series, series_between
from analytics.core.subjects import SUBJECTS_SCHEMA, portfolio
from analytics.outlook import OutlookSettings, analyse_energy_outlook
from analytics.outlook.budgets import budget_of
from analytics.outlook.outputs import Output, asset_output
from analytics.outlook.today import settle_as_of
from analytics.outlook.traces import known_before
from analytics.power.settings import Plant

UTC, TODAY = Calendar(), date(2024, 11, 13)
START, VALUE = pl.col("start_utc"), pl.col("value")


def days(by_year, as_of=TODAY):
    """A daily record that is constant within each year."""
    edges = np.arange(f"{min(by_year)}-01-01", np.datetime64(as_of) + 1, dtype="datetime64[D]")
    return series_between(edges, [by_year[day.year] for day in edges[:-1].tolist()])


STEADY = days(dict.fromkeys(range(2018, 2025), 0.5))
VARIED = days({2021: 0.2, 2022: 0.3, 2023: 0.4, 2024: 0.25})


def outlook(records, as_of=TODAY, calendar=UTC, **settings):
    """Each asset has 10 MW, and `mix` holds them all."""
    outputs = {
        name: one if isinstance(one, Output) else Output(one) for name, one in records.items()
    }
    alone = [(name, "asset", name, 10.0, 1.0) for name in outputs]
    subjects = pl.concat(
        [
            pl.DataFrame(alone, schema=SUBJECTS_SCHEMA, orient="row"),
            portfolio("mix", "given", dict.fromkeys(outputs, 10.0)),
        ]
    )
    findings = Findings()
    analyse_energy_outlook(
        subjects, outputs, as_of, OutlookSettings(**settings), calendar, findings
    )
    return findings


def row(findings, span="month", subject_id="a"):
    return findings["energy_outlook"].filter(subject_id=subject_id, span=span).row(0, named=True)


def levels(one):
    return [one[f"p{level}_energy_mwh"] for level in (90, 50, 10)]


def note(findings, code, subject_id="a"):
    return findings.notes.filter(subject_id=subject_id, code=code)["message"].item()


def test_the_month_by_hand():
    so_far, full = 12 * 24 * 10 * 0.25, 18 * 24 * 10
    # The cube roots of 0.2, 0.3 and 0.4 have a mean of 0.66368 and a deviation of 0.07616.
    half_width = 1.8856 * 0.07616 * np.sqrt(4 / 3)
    expected = [so_far + full * (0.66368 + side * half_width) ** 3 for side in (-1, 0, 1)]
    month = row(outlook({"a": VARIED}, budget_mwh={"a": {"2024-11": expected[0]}}))
    assert (month["actual_mwh"], month["years_used"]) == (pytest.approx(so_far), 3)
    assert levels(month) == pytest.approx(expected, rel=1e-4)
    assert month["chance_below_budget"] == pytest.approx(0.1, abs=1e-4)


def test_every_period_that_the_horizon_touches_is_whole():
    table = outlook({"a": STEADY}, months=3)["energy_outlook"].filter(subject_id="a")
    assert table.select("span", "period_start", pl.col("p50_energy_mwh").round(3) / 120).rows() == [
        ("month", date(2024, 11, 1), pytest.approx(30)),
        ("month", date(2024, 12, 1), pytest.approx(31)),
        ("month", date(2025, 1, 1), pytest.approx(31)),
        ("quarter", date(2024, 10, 1), pytest.approx(92)),
        ("quarter", date(2025, 1, 1), pytest.approx(90)),
        ("year", date(2024, 1, 1), pytest.approx(366)),
        ("year", date(2025, 1, 1), pytest.approx(365)),
    ]


def test_assets_that_offset_each_other_leave_their_portfolio_no_spread():
    found = outlook({"a": VARIED, "b": VARIED.with_columns(value=1 - VALUE)})
    assert levels(row(found, subject_id="mix")) == pytest.approx([7200] * 3)


def test_months_that_offset_each_other_leave_their_quarter_no_spread():
    as_of = date(2024, 7, 1)
    swing = (
        (START.dt.year() - 2021) / 10 * START.dt.month().replace_strict({7: 1, 8: -1}, default=0)
    )
    record = known_before({"a": STEADY.with_columns(value=VALUE + swing)}, as_of, UTC)
    found = outlook(record, as_of)
    assert levels(row(found, "quarter")) == pytest.approx([92 * 120] * 3)
    assert np.ptp(levels(row(found))) > 3000


def test_the_spread_shrinks_with_the_days_that_are_left():
    def width(day):
        as_of = date(2024, 11, day)
        record = days({2021: 0.2, 2022: 0.3, 2023: 0.5, 2024: 0.3}, as_of)
        return np.ptp(levels(row(outlook({"a": record}, as_of))))

    assert width(30) == pytest.approx(width(1) / 30)


def test_a_gap_takes_the_earlier_years_mean_and_is_flagged():
    gappy = VARIED.filter(~START.is_between(datetime(2024, 11, 3), datetime(2024, 11, 7)))
    found = outlook({"a": gappy})
    assert row(found)["estimated_mwh"] == pytest.approx(5 * 240 * 0.3)
    assert row(found)["actual_mwh"] == pytest.approx(5 * 240 * 0.3 + 7 * 240 * 0.25)
    assert "120 h" in note(found, "gap_estimated")


def test_a_gap_in_the_night_costs_a_solar_plant_nothing():
    hours = np.arange((TODAY - date(2020, 1, 1)).days * 24)
    sun = regular_series(hours % 24 == 12, "2020-01-01")
    found = outlook({"a": sun.filter((START.dt.year() < 2024) | (START.dt.hour() > 5))})
    assert row(found)["actual_mwh"] == pytest.approx(120)


def test_a_day_that_every_year_lacks_takes_its_months_mean():
    found = outlook({"a": STEADY.filter((START.dt.month() != 7) | (START.dt.day() != 4))})
    assert levels(row(found, "year")) == pytest.approx([366 * 120] * 3)


def test_nights_that_are_never_logged_are_not_taken_for_daylight():
    hours = regular_series(np.ones((TODAY - date(2020, 1, 1)).days * 24), "2020-01-01")
    daylight = hours.filter(START.dt.hour().is_between(6, 17))
    found = outlook({"a": daylight} | dict.fromkeys("bcdefghijk", STEADY), months=1)
    assert set(found["energy_outlook"]["subject_id"]) == set("bcdefghijk")
    assert "record of a" in note(found, "too_few_years", "mix")


def test_a_stale_asset_is_estimated():
    found = outlook({"a": STEADY.filter(datetime(2024, 6, 1) > START), "b": STEADY})
    assert levels(row(found, "year", "mix")) == pytest.approx([366 * 240] * 3)
    assert "ends on 2024-05-31" in note(found, "gap_estimated")
    assert "gaps in a" in note(found, "gap_estimated", "mix")


def test_the_past_is_as_metered_and_the_future_follows_the_capacity():
    capacities = {date(2018, 1, 1): 4, date(2024, 11, 6): 10, date(2024, 11, 21): 5}
    plant = Plant(technology="wind", generation="m", capacity_mw=10, metered_capacity_mw=capacities)
    meter = STEADY.with_columns(value=pl.when(datetime(2024, 11, 6) > START).then(2).otherwise(5.0))
    month = row(outlook({"a": asset_output(plant, STEADY, {"m": meter}, UTC, True)}))
    assert month["actual_mwh"] == pytest.approx(24 * (5 * 2 + 7 * 5))
    assert levels(month) == pytest.approx([24 * (5 * 2 + 15 * 5 + 10 * 2.5)] * 3)


@pytest.mark.parametrize(("last", "days_run"), [(date(2024, 11, 20), 20), (date(2024, 11, 5), 5)])
def test_output_ends_at_valid_to(last, days_run):
    plant = Plant(technology="wind", capacity_factor="cf", capacity_mw=10, valid_to=last)
    record = STEADY.filter(START.dt.date() <= last)
    found = outlook({"a": asset_output(plant, record, {}, UTC, True)})
    assert levels(row(found)) == pytest.approx([days_run * 24 * 5] * 3)
    assert levels(row(found, "year")) == pytest.approx([(305 + days_run) * 24 * 5] * 3)
    assert row(found)["estimated_mwh"] == 0


def test_the_meter_comes_before_a_model_and_the_model_fills_its_gaps():
    meter = STEADY.head(-2).with_columns(value=0.1)
    month = row(outlook({"a": Output(STEADY, meter, meter)}))
    assert (month["actual_mwh"], month["estimated_mwh"]) == pytest.approx((480, 240))


def test_no_level_is_above_full_output():
    record = days({2021: 0.5, 2022: 1, 2023: 1, 2024: 1})
    month = row(outlook({"a": record}, budget_mwh={"a": {"2024-11": 7201}}))
    assert (month["p10_energy_mwh"], month["chance_below_budget"]) == (pytest.approx(7200), 1)


def test_the_29th_of_february_on_a_local_clock():
    as_of, calendar = date(2024, 2, 29), Calendar("Pacific/Auckland")
    hours = regular_series(np.full(5 * 8784, 0.5), "2019-06-01")
    month = row(outlook(known_before({"a": hours}, as_of, calendar), as_of, calendar))
    assert month["actual_mwh"] == pytest.approx(28 * 120)
    assert levels(month) == pytest.approx([29 * 120] * 3)


def test_a_monthly_record_that_ends_before_this_month():
    months = np.arange("2015-01", "2024-12", dtype="datetime64[M]")
    river = Output(series_between(months, np.full(len(months) - 1, 0.5)), remembers=True)
    month = row(outlook({"a": river}))
    assert month["estimated_mwh"] == pytest.approx(12 * 120)
    assert levels(month) == pytest.approx([3600] * 3)


def test_too_few_years_name_the_short_asset():
    found = outlook({"a": STEADY, "b": STEADY.tail(800)}, months=1)
    assert set(found["energy_outlook"]["subject_id"]) == {"a"}
    assert "it has 2. Load a longer record of b" in note(found, "too_few_years", "mix")


def wind(record, **more):
    return Output(record, technology="wind", **more)


def test_a_new_farm_borrows_its_earlier_years_from_the_peer_that_it_follows():
    old, other = (
        STEADY.with_columns(value=np.random.default_rng(seed).uniform(0, 0.8, STEADY.height))
        for seed in (1, 2)
    )
    half, opened = old.with_columns(VALUE / 2), {date(2024, 6, 1): 1.0}
    new = half.filter(datetime(2024, 6, 1) <= START)
    found = outlook({"a": wind(other), "b": wind(old), "new": wind(new, in_service=opened)})
    whole = outlook({"a": other, "b": old, "new": Output(half, in_service=opened)})
    for span in ("month", "year"):
        assert levels(row(found, span, "mix")) == pytest.approx(levels(row(whole, span, "mix")))
    assert row(found, "year", "new")["actual_mwh"] == pytest.approx(240 * new["value"].sum())
    assert "new are those of b, times 0.50" in note(found, "stood_in", "mix")


def test_borrowed_days_of_this_year_are_an_estimate():
    found = outlook({"a": wind(STEADY), "b": wind(STEADY.tail(2))})
    assert row(found, subject_id="mix")["estimated_mwh"] == pytest.approx(10 * 120)
    assert "not yet built" in note(found, "gap_estimated", "b")


def test_a_farm_with_no_data_is_stood_in_for_only_if_it_has_yet_to_open():
    coming = wind(STEADY.clear(), in_service={date(2024, 11, 21): 1.0})
    found = outlook({"a": wind(STEADY), "coming": coming, "refused": wind(STEADY.clear())})
    assert levels(row(found, subject_id="coming")) == pytest.approx([10 * 120] * 3)
    assert "refused has no data" in note(found, "no_record", "mix")


def test_wind_does_not_stand_in_for_sun():
    found = outlook({"a": wind(STEADY), "b": Output(STEADY.tail(99), technology="solar")})
    assert set(found["energy_outlook"]["subject_id"]) == {"a"}


def test_a_repeated_shape_counts_in_a_portfolio_but_has_no_outlook_alone():
    shape = days({2030: 0.25}, date(2031, 1, 1))
    found = outlook({"a": STEADY, "b": wind(STEADY.clear(), shape=shape)})
    assert levels(row(found, subject_id="mix")) == pytest.approx([30 * 180] * 3)
    assert "understates the spread" in note(found, "stood_in", "mix")
    assert "system.repeat" in note(found, "only_a_shape", "b")


@pytest.mark.parametrize("seed", range(5))
def test_p90_is_never_below_what_was_metered(seed):
    random = np.random.default_rng(seed)
    by_year = dict(zip(range(2020, 2025), random.uniform(-0.01, 1, 5) ** 3, strict=True))
    record = days(by_year).head(-random.integers(1, 200))
    table = outlook({"a": record, "b": VARIED}, months=1)["energy_outlook"]
    assert (table["p90_energy_mwh"] >= table["actual_mwh"] - table["estimated_mwh"] - 1e-6).all()


def test_a_plant_that_has_stopped_is_flagged():
    stopped = STEADY.with_columns(value=VALUE * (datetime(2024, 10, 20) > START))
    found = outlook({"a": stopped, "b": STEADY})
    assert found.notes.filter(code="idle")["subject_id"].to_list() == ["a"]


def test_budgets_add_up_only_where_all_parts_are_given():
    given = {"2024-q1": 10, "2024-Q2": 20, "2024-Q3": 30, "2024-10": 1, "2024-11": 2}
    for december, quarter, year in [({}, None, None), ({"2024-12": 0}, 3, 63)]:
        budget = OutlookSettings(budget_mwh={"a": given | december}).budget_mwh["a"]
        assert budget_of(budget, "quarter", date(2024, 10, 1)) == quarter
        assert budget_of(budget, "year", date(2024, 1, 1)) == year
    found = outlook({"a": STEADY}, budget_mwh={"a": {2014: 5}})
    assert "not judged" in note(found, "budget_unused")


@pytest.mark.parametrize("budget", [{"2024-13": 1}, {"2024-1": 1, "2024-01": 2}, {2024: -1}, 5])
def test_a_bad_budget_is_refused(budget):
    with pytest.raises(ValidationError):
        OutlookSettings(budget_mwh={"a": budget})


def test_as_of_follows_the_last_whole_day_of_the_latest_record():
    partial = regular_series(np.ones(30), "2024-11-12")
    assert settle_as_of(None, [STEADY.head(900), partial], UTC) == TODAY


@pytest.mark.parametrize("as_of", [date(2018, 1, 1), date(2025, 6, 1)])
def test_as_of_outside_the_record_is_a_reason(as_of):
    with pytest.raises(NoAnswerError, match="as_of"):
        settle_as_of(as_of, [STEADY], UTC)
