"""Stress cases, solved by hand."""

from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from analytics.cash_flow.book import Book
from analytics.cash_flow.contracts import Forward, Ppa
from analytics.cash_flow.delivery import Delivery
from analytics.cash_flow.replay import replayed_deliveries
from analytics.cash_flow.stress import StressCase, mean_outcomes
from analytics.core import Calendar, regular_series
from analytics.core.findings import NoAnswerError

UTC, JANUARY = Calendar("UTC"), date(2025, 1, 1)
TERM = {"start": JANUARY, "end": date(2025, 12, 31)}


def book(**contracts):
    return Book({"farm": {"farm": 10}}, {"farm": "spot"}, contracts)


def one_hour(output, prices):
    edges = np.array(["2025-01-01T00", "2025-01-01T01"], dtype="datetime64[us]")
    paths = np.array(prices, dtype=float)[:, None]
    return Delivery(JANUARY, edges, UTC, {"farm": np.array([output])}, {"spot": paths})


def test_the_keys_combine_and_each_path_counts_once():
    case = StressCase(price_scale=0.5, price_shift_per_mwh=-5, volume_cut=0.2)
    held = book(floor=Ppa(subject="farm", floor=20, **TERM))
    found = mean_outcomes(held, [one_hour(0.5, [30, 110]), one_hour(1.0, [70])], {"x": case})["x"]
    # Prices become 10, 50 and 30, and energy 4, 4 and 8 MWh.
    assert found == pytest.approx(((40 + 200 + 240) / 3, (80 + 200 + 240) / 3))
    assert case.described() == "prices 50% lower, prices 5 per MWh lower, 20% less output"


def replay(held, year, as_of=JANUARY, standing=None):
    hours = np.arange(31 * 24)
    # 1 January 2022 was a Saturday.
    is_peak = ((hours // 24 + 5) % 7 < 5) & (hours % 24 >= 8) & (hours % 24 < 20)
    prices = {"spot": regular_series(np.where(is_peak, 100.0, 0.0), "2022-01-01")}
    output = {"farm": regular_series(np.full(len(hours), 0.5), "2022-01-01")}
    past = replayed_deliveries(held, output, prices, year, [JANUARY], as_of, UTC, standing or {})
    return mean_outcomes(held, past, {"x": StressCase(year=year)})["x"]


def test_a_replayed_peak_meets_the_peak_prices_of_its_year():
    held = book(peak=Forward(profile="peak", mw=1, price=90, **TERM))
    assert replay(held, 2022) == pytest.approx((21 * 12 * 500, 21 * 12 * 490))
    assert replay(held, 2022, as_of=date(2025, 1, 29)) == pytest.approx((12 * 500, 12 * 490))


def test_an_asset_earns_nothing_in_a_replay_once_it_has_retired():
    standing = {"farm": {date.min: 1.0, date(2025, 1, 5): 0.0}}
    assert replay(book(), 2022, standing=standing).unhedged == pytest.approx(2 * 12 * 500)


def test_a_year_outside_the_record_is_named():
    with pytest.raises(NoAnswerError, match=r"farm covers 0% .* January 2019"):
        replay(book(), 2019)


@pytest.mark.parametrize(("keys", "words"), [({}, "changes nothing"), ({"volume_cut": 15}, "0.15")])
def test_a_case_that_makes_no_sense_is_refused(keys, words):
    with pytest.raises(ValidationError, match=words):
        StressCase(**keys)
