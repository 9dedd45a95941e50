from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy import stats

from analytics.cash_flow import CashFlowSettings
from analytics.cash_flow.book import Book
from analytics.cash_flow.contracts import Forward, Ppa
from analytics.cash_flow.fair_prices import subject_values
from analytics.cash_flow.futures import settle_futures, simulate
from analytics.cash_flow.risk import positions, risk_rows
from analytics.cash_flow.risk_split import risk_split
from analytics.cash_flow.values import contract_values, open_positions
from analytics.core import Calendar, Findings, regular_series
from analytics.core.findings import NoAnswerError
from analytics.outlook.outputs import Output

UTC, NEW_YEAR = Calendar(), date(2024, 1, 1)
ALWAYS = {"start": date(2020, 1, 1), "end": date(2030, 1, 1)}
HOURS = np.arange("2019-01-01", "2025-01-01", dtype="datetime64[h]")
MONTH = (HOURS.astype("datetime64[M]") - np.datetime64("2019-01")).astype(int)
RANDOM = np.random.default_rng(0)
WINDINESS = RANDOM.uniform(0.22, 0.38, 72)
WIND = WINDINESS[MONTH] * np.where(np.arange(len(HOURS)) % 2, 1.5, 0.5)
LEVEL = 60 * np.exp(RANDOM.normal(0, 0.15, 72).cumsum())[MONTH]
PRICE = LEVEL * np.where(np.arange(len(HOURS)) % 2, 0.6, 1.4)
"""Three quarters of the energy earns 0.6 of the level, so the capture rate is 0.8."""
BOOK = Book({"a": {"a": 10}}, {"a": "p"})


def hourly(values):
    return regular_series(values, "2019-01-01")


def futures_of(book=BOOK, wind=WIND, price=PRICE, as_of=NEW_YEAR, others=(), notes=None, **given):
    curve = {"forward_curve": {"2024": 70, "2025": 70}, "months": 3, "paths": 1000}
    outputs = {"a": Output(hourly(wind), technology="wind"), **dict(others)}
    settings, prices = CashFlowSettings(**curve | given), {"p": hourly(price)}
    return simulate(book, outputs, prices, settings, as_of, UTC, 1, notes or Findings())


def holding(**contracts):
    return replace(BOOK, contracts=contracts)


@pytest.mark.parametrize("curve", [70, 0, -5])
def test_a_forward_at_the_curve_is_worth_nothing_whatever_the_old_prices(curve):
    wild = np.where(MONTH % 12 == 1, PRICE - LEVEL, PRICE)
    book = holding(sold=Forward(mw=5, price=curve, **ALWAYS))
    quotes = {f"2024-0{month}": curve for month in (1, 2, 3)}
    futures = futures_of(book, price=wild, forward_curve=quotes, paths=333)
    cash = settle_futures(book, futures)
    assert cash["sold"].mean(axis=0) == pytest.approx([0] * 3, abs=1e-6)
    assert cash["sold"].std(axis=0).min() > 1000
    # February's mean is near 0, so a plain ratio to it would run into the tens.
    assert np.abs(futures.shapes[1].deviations["p"]).mean(axis=1).max() < 2


def test_a_full_ppa_leaves_its_price_times_the_traces_energy_and_only_volume_risk():
    book = holding(all=Ppa(subject="a", price=50, **ALWAYS))
    futures = futures_of(book, paths=4800)
    cash = settle_futures(book, futures)
    january, earlier = positions(cash)["book"][:, 0], 50 * 10 * 744 * WINDINESS[:60:12]
    assert january.mean() == pytest.approx(earlier.mean())
    low = earlier.mean() + stats.t.ppf(0.1, 4) * earlier.std(ddof=1) * np.sqrt(1.2)
    assert np.quantile(january, 0.1) == pytest.approx(low, rel=0.05)
    split = risk_split(book, futures, cash)
    assert split.filter(position="book")["risk_share"].to_list() == pytest.approx([0, 1, 0])
    assert split.filter(position="unhedged")["risk_share"].sum() == pytest.approx(1)


def test_the_fair_price_the_floor_and_the_open_position_by_hand():
    book = holding(
        fair=Ppa(subject="a", share=0.5, price=56, **ALWAYS),
        floor=Ppa(subject="a", share=0.2, floor=50, **ALWAYS),
        base=Forward(mw=1, price=80, start=NEW_YEAR, end=date(2024, 1, 31)),
        later=Forward(mw=1, price=80, start=date(2026, 1, 1), end=date(2026, 1, 31)),
    )
    futures = futures_of(
        book, price=PRICE / LEVEL, volatility=0, forward_curve={"2024-01": 70}, months=1
    )
    subjects, floors = subject_values(book, book.subjects, futures, [50])
    assert subjects.select("fair_price_per_mwh", "capture_rate").row(0) == pytest.approx((56, 0.8))
    assert floors["premium_per_mwh"][0] == pytest.approx(0.75 * (50 - 42))
    mwh = 10 * 744 * WINDINESS[:60:12].mean()
    values = contract_values(book, futures, settle_futures(book, futures), NEW_YEAR)
    expected = [0, 0.2 * mwh * 6, 7440, None]
    assert values["value_at_curve"].to_list() == pytest.approx(expected, abs=1e-6)
    assert values["runs_past_horizon"].to_list() == [True, True, False, True]
    assert open_positions(book, futures)["open_mwh"][0] == pytest.approx(mwh / 2 - 744)


def test_the_months_and_what_is_settled_add_up_to_the_year_on_every_path():
    months = [date(2024, 11, 1), date(2024, 12, 1), date(2025, 1, 1)]
    path = np.arange(101.0)
    settled = pl.DataFrame(
        {
            "month_start": [date(2023, 12, 1), date(2024, 2, 1), months[0]],
            "cash_flow": [9e9, 1000, 7],
            "missing_hours": [0.0, 3, 0],
        }
    )
    rows = risk_rows("book", np.column_stack([path, 100 - path, path]), months, settled)
    assert rows["span"].to_list() == [*["month"] * 3, "quarter", "year", "horizon"]
    assert rows["p90_cash_flow"].to_list() == pytest.approx([17, 10, 10, 107, 1107, 117])
    assert rows["cash_flow_at_risk"].to_list() == pytest.approx([40, 40, 40, 0, 0, 40])
    assert rows["expected_shortfall"][1] == 4.5
    assert rows["missing_hours"].to_list() == [0, 0, 0, 0, 3, 0]


@pytest.mark.parametrize("day", [date(2024, 1, 14), date(2024, 1, 31), date(2023, 12, 31)])
def test_one_more_day_barely_moves_a_later_month(day):
    def march(as_of):
        quotes = {"2023-12": 70} | {f"2024-0{month}": 70 for month in range(1, 6)}
        futures = futures_of(as_of=as_of, months=4, forward_curve=quotes, paths=5000)
        return settle_futures(BOOK, futures)["spot"][:, futures.months.index(date(2024, 3, 1))]

    before, after = march(day), march(date.fromordinal(day.toordinal() + 1))
    assert np.corrcoef(before, after)[0, 1] > 0.98
    assert np.quantile(after, 0.1) == pytest.approx(np.quantile(before, 0.1), rel=0.025)


def test_data_from_as_of_on_changes_nothing_even_beyond_a_year():
    factor = np.where(np.datetime64("2024-01-10") <= HOURS, 0.3, 1)
    first, second = (
        settle_futures(BOOK, futures_of(BOOK, WIND * f, PRICE * f, date(2024, 1, 10), months=14))
        for f in (1, factor)
    )
    np.testing.assert_array_equal(first["spot"], second["spot"])


def test_weekdays_stay_aligned_and_recent_years_count_most():
    is_weekend = ~np.is_busday(HOURS.astype("datetime64[D]"))
    futures = futures_of(price=LEVEL * np.where(is_weekend, 0.3, 1))
    _, _, delivery = next(futures.deliveries())
    prices, is_off = delivery.prices["p"][0], delivery.clock[0] > 5
    assert prices[is_off].max() < prices[~is_off].min()
    # Years with the weights 16, 8, 4, 2 and 1, of which the last alone has a capture rate of 0.8.
    futures = futures_of(price=np.where(MONTH >= 47, PRICE, LEVEL), volatility=0)
    rate = subject_values(BOOK, BOOK.subjects, futures)[0]["capture_rate"][0]
    assert rate == pytest.approx(1 - 0.2 * 16 / 31, abs=0.01)


@pytest.mark.parametrize(
    ("technology", "first_month", "code", "share"),
    [
        ("wind", 54, "stood_in", 0.5),
        ("solar", 54, "volume_left_out", 0),
        ("solar", 48, "spread_assumed", WINDINESS[48] / WINDINESS[:60:12].mean() / 2),
    ],
)
def test_a_young_asset_does_not_sink_the_book(technology, first_month, code, share):
    young = Output(hourly(np.where(first_month <= MONTH, WIND / 2, np.nan)), technology=technology)
    book, notes = Book({"a": {"a": 10}, "b": {"b": 10}}, {"a": "p", "b": "p"}), Findings()
    futures = futures_of(book, others={"b": young}, notes=notes)
    old, new = (futures.energy_mwh[name][:, 0] for name in "ab")
    assert new.mean() == pytest.approx(share * old.mean())
    assert new.std() >= 0.1 * new.mean()
    assert notes.notes.filter(subject_id="b")["code"].to_list() == [code]
    assert np.isfinite(settle_futures(book, futures)["spot"]).all()


def test_a_month_that_no_asset_has_seen_is_refused():
    with pytest.raises(NoAnswerError, match="a has no earlier year for 2024-01"):
        futures_of(wind=np.where(MONTH >= 54, WIND, np.nan))


def test_a_river_remembers_its_flow_and_a_retired_plant_stops():
    flow = np.repeat([0.5, 0.3, 0.6, 0.4, 0.55, 0.1, 0.1], 12)[MONTH + 6]
    river = Output(hourly(flow), remembers=True)
    retired = Output(hourly(WIND), in_service={date.min: 1, date(2024, 1, 11): 0})
    futures = futures_of(others={"river": river, "retired": retired})
    assert futures.energy_mwh["river"][:, 0].mean() / 744 == pytest.approx(0.1, abs=0.03)
    output = next(futures.deliveries())[2].output_pu["retired"]
    assert output[:240].all()
    assert not output[240:].any()


def test_a_falling_capture_rate_is_said_with_its_size_and_a_steady_one_is_not():
    swing = np.array([0, 0, 0.2, 0.4, 0.8, 0.8])[MONTH // 12]
    price = LEVEL * (1 + np.where(np.arange(len(HOURS)) % 2, -swing, swing))
    falling, steady = Findings(), Findings()
    futures_of(price=price, notes=falling)
    futures_of(notes=steady)
    # The rates are 0.6, 0.8, 0.9, 1 and 1, which 16:8:4:2:1 blends to 0.729.
    assert "about 18% lower" in falling.notes.filter(code="capture_falling")["message"][0]
    assert "capture_falling" not in steady.notes["code"]
