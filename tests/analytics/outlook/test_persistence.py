"""Inflow traces that remember the present flow."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from analytics.core.calendar import Calendar
from analytics.core.series import regular_series, series_between, within
from analytics.outlook.persistence import inflow_traces
from analytics.outlook.traces import earlier_years, replay

UTC = Calendar()
AS_OF = date(2020, 6, 1)
TODAY = UTC.midnight(AS_OF)
DAY = np.timedelta64(1, "D")
DAYS = TODAY + np.arange(120) * DAY
TRACES = earlier_years(AS_OF, date(2001, 1, 1))


def daily_river(latest=1.0):
    """Twenty years, of which the two weeks before AS_OF are multiplied by `latest`."""
    days = np.arange("2001-01-01", "2021-01-01", dtype="datetime64[D]")
    noise = np.random.default_rng(1).normal(size=len(days))
    flow = 100 * np.exp(lfilter([0.07], [1, -0.98], noise))
    flow[(days >= TODAY - 14 * DAY) & (days < TODAY)] *= latest
    return regular_series(flow, "2001-01-01", 1440)


def traces_of(river, edges=DAYS, persistence=True):
    return inflow_traces(river, edges, TRACES, AS_OF, UTC, persistence)


@pytest.mark.parametrize("zone", ["UTC", "Pacific/Auckland", "America/Sao_Paulo"])
def test_a_monthly_autoregression_is_scaled_by_its_known_slopes(zone):
    calendar, as_of = Calendar(zone), date(2021, 6, 1)
    months = calendar.periods("month", np.datetime64("1621-01-15"), np.datetime64("2021-05-15"))
    anomaly = lfilter([0.2], [1, -0.7], np.random.default_rng(2).normal(size=len(months)))
    season = 2 + np.sin(np.arange(len(months)) * np.pi / 6)
    river = series_between(months.edges, season * np.exp(anomaly))
    edges = np.array([calendar.midnight(date(2021, month, 1)) for month in (6, 7, 8, 9)])
    traces = earlier_years(as_of, date(2001, 1, 1))
    adjusted, plain = (
        inflow_traces(river, edges, traces, as_of, calendar, on) for on in (True, False)
    )
    differences = anomaly[-1] - anomaly[-1 - 12 * np.arange(20, 0, -1)]
    slopes = differences @ np.log(adjusted / plain) / (differences @ differences)
    assert slopes == pytest.approx([0.7, 0.49, 0.343], abs=0.06)


def test_without_persistence_each_trace_is_its_year():
    river = daily_river()
    assert traces_of(river, persistence=False) == pytest.approx(replay(river, DAYS, TRACES))


def test_a_drought_lowers_every_trace_and_fades():
    ratio = traces_of(daily_river(latest=0.5)) / traces_of(daily_river())
    assert (ratio[:, 0] < 0.6).all()
    assert (ratio[:, -1] > 0.85).all()
    assert (np.diff(ratio) > -1e-6).all()


def test_a_record_that_has_stopped_is_remembered_less():
    river, end = daily_river(latest=0.5), TODAY + 40 * DAY
    later = date(2020, 7, 11)
    arguments = end + np.arange(2) * DAY, earlier_years(later, date(2001, 1, 1)), later, UTC, True
    stale = inflow_traces(within(river, None, TODAY), *arguments)
    assert stale[:, 0] == pytest.approx(traces_of(river)[:, 40])


def test_hours_days_and_months_hold_the_same_energy():
    river = daily_river(latest=2)
    hours = traces_of(river, TODAY + np.arange(61 * 24 + 1) * np.timedelta64(1, "h"))
    assert hours.reshape(19, 61, 24).mean(axis=2) == pytest.approx(traces_of(river)[:, :61])
    months = traces_of(river, DAYS[[0, 30, 61]])
    assert hours[:, :720].mean(axis=1) == pytest.approx(months[:, 0])


def test_a_gap_is_nan_in_its_own_year_alone():
    lost = pl.col("start_utc").is_between(date(2005, 5, 1), date(2005, 6, 10))
    missing = np.argwhere(np.isnan(traces_of(daily_river().filter(~lost))))
    assert missing.tolist() == [[4, day] for day in range(10)]


@pytest.mark.parametrize("value", [0.0, -5.0, 80.0])
def test_a_constant_river_stays_constant(value):
    assert traces_of(daily_river().with_columns(value=value)) == pytest.approx(value)


def test_two_earlier_years_fit_no_slope_and_none_give_nan():
    short = within(daily_river(latest=0.5), np.datetime64("2018-01-01"), None)
    assert traces_of(short)[-2:] == pytest.approx(traces_of(short, persistence=False)[-2:])
    assert np.isnan(traces_of(short.clear())).all()


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0, 150), st.floats(0, 5), st.floats(0.01, 100))
def test_dry_rivers_keep_their_signs_and_neither_units_nor_the_future_matter(loss, latest, unit):
    river = daily_river(latest).with_columns((pl.col("value") - loss).clip(-1))
    adjusted = traces_of(river)
    assert (np.sign(adjusted) == np.sign(traces_of(river, persistence=False))).all()
    known = within(river, None, TODAY)
    assert np.array_equal(traces_of(known), adjusted)
    scaled = traces_of(known.with_columns(pl.col("value") * unit))
    assert scaled == pytest.approx(unit * adjusted, rel=1e-5, abs=1e-5)
