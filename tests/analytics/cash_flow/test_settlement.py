from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.cash_flow.book import Book
from analytics.cash_flow.contracts import Forward, IndexFuture, Ppa
from analytics.cash_flow.delivered import delivered_output
from analytics.cash_flow.delivery import Delivery
from analytics.cash_flow.past import settle_past
from analytics.cash_flow.settlement import settle
from analytics.core import Calendar, Findings, regular_series
from analytics.core.series import values_at
from analytics.power.settings import Plant

DANISH = Calendar("Europe/Copenhagen")
ALWAYS = {"start": date(2024, 1, 1), "end": date.max}
SUBJECTS = {"a": {"a": 10}, "b": {"b": 30}, "as_built": {"a": 10, "b": 30}}
MARCH = "2024-02-29T23:00"


def past(contracts, output, prices, as_of=date(2024, 4, 1)):
    book, findings = Book({"a": {"a": 10}}, {"a": "p"}, contracts), Findings()
    table = settle_past(book, {"a": output}, {"p": prices}, as_of, DANISH, findings)
    return {row["part_id"]: row for row in table.to_dicts()}, findings


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.floats(-50, 200))
def test_a_full_ppa_leaves_its_price_and_a_floor_with_a_cap_is_the_swap(seed, strike):
    random = np.random.default_rng(seed)
    edges = np.datetime64(MARCH, "us") + np.arange(25) * np.timedelta64(1, "h")
    output = {name: random.random(24) for name in "ab"}
    prices = {zone: random.normal(40, 60, (3, 24)) for zone in "pq"}
    held = {key: Ppa(**{key: strike}, **ALWAYS) for key in ("price", "floor", "cap")}
    book = Book(SUBJECTS, {"a": "p", "b": "q"}, held)
    cash = settle(book, Delivery(date(2024, 3, 1), edges, DANISH, output, prices))
    energy_mwh = 10 * output["a"].sum() + 30 * output["b"].sum()
    assert cash["spot"] + cash["price"] == pytest.approx(strike * energy_mwh, abs=1e-6)
    assert cash["floor"] + cash["cap"] == pytest.approx(cash["price"], abs=1e-6)


def test_a_month_with_a_clock_change_and_negative_quarter_hours():
    held = {
        "base": Forward(mw=2, price=50, **ALWAYS),
        "late": Forward(mw=-1, price=50, start=date(2024, 3, 31), end=date(2024, 3, 31)),
        "peak": Forward(mw=1, price=50, profile="peak", **ALWAYS),
        "ppa": Ppa(subject="a", price=50, negative_prices="suspended", **ALWAYS),
        "index": IndexFuture(index="a", contracts=-3, price=0.4, **ALWAYS),
    }
    prices = regular_series(np.tile([-20, 40, 40, 20], 743), MARCH, 15)
    rows, _ = past(held, regular_series(np.full(743, 0.5), MARCH), prices)
    assert {name: row["cash_flow"] for name, row in rows.items()} == pytest.approx(
        {
            "spot": 743 * 5 * 20,
            "base": 743 * 2 * 30,
            "late": -23 * 30,
            "peak": 21 * 12 * 30,
            "ppa": 743 * 1.25 * (10 + 10 + 30),
            "index": -3 * 100 * 0.1,
        }
    )


def test_gaps_are_flagged_and_one_in_a_meter_spares_a_forward():
    output, prices = np.full(48, 0.5), np.full(48, 20.0)
    output[:5], prices[10:12] = np.nan, np.nan
    held = {"base": Forward(mw=1, price=50, **ALWAYS), "ppa": Ppa(subject="a", price=50, **ALWAYS)}
    series = (regular_series(values, MARCH) for values in (output, prices))
    rows, findings = past(held, *series, as_of=date(2024, 3, 3))
    assert {name: (row["cash_flow"], row["missing_hours"]) for name, row in rows.items()} == {
        "spot": (41 * 5 * 20, 7),
        "base": (46 * 30, 2),
        "ppa": (41 * 5 * 30, 7),
    }
    assert rows["spot"]["is_month_to_date"]
    assert findings.notes.filter(code="settlement_gaps").height == 3


def test_a_plant_that_grew_delivered_what_its_meter_says():
    sizes_mw = {date(2024, 3, 2): 10, date(2024, 3, 3): 20}
    plant = Plant(technology="wind", generation="m", capacity_mw=20, metered_capacity_mw=sizes_mw)
    meter = regular_series([5, 10], "2024-03-02", 1440)
    factors = regular_series([0.5, 0.5], "2024-03-02", 1440)
    output = delivered_output(plant, factors, {"m": meter}, date(2024, 3, 5), Calendar())
    days = np.arange("2024-03-01", "2024-03-05", dtype="datetime64[D]")
    np.testing.assert_array_equal(20 * values_at(output, days), [0, 5, 10, np.nan])
