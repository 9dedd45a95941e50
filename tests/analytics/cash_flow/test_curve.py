from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from analytics.cash_flow import CashFlowSettings
from analytics.cash_flow.curve import curve_rows, monthly_curves
from analytics.cash_flow.quotes import curve_series
from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.series import series_between

CALENDAR = Calendar("Europe/Copenhagen")
NEW_YEAR = date(2025, 1, 1)
HOURS_2025 = np.array([744, 672, 743, 720, 744, 720, 744, 744, 720, 745, 720, 744])
SEASONS = np.array([1.3, 1.2, 1.1, 0.9, 0.7, 0.7, 0.8, 0.9, 1.0, 1.0, 1.1, 1.3])


def by_day(first, monthly):
    days = np.arange(first, add_months(first, len(monthly)), dtype="datetime64[D]")
    month = (days.astype("datetime64[M]") - np.datetime64(first, "M")).astype(int)
    edges = np.array([CALENDAR.midnight(day) for day in (*days.tolist(), (days[-1] + 1).item())])
    return series_between(edges, np.asarray(monthly, float)[month])


FLAT = by_day(date(2021, 1, 1), [50] * 60)
SEASONAL = by_day(date(2021, 1, 1), np.tile(50 * SEASONS, 5))


def curve_of(curve, as_of=NEW_YEAR, count=12, prices=FLAT, ids=("spot",), default=None, **series):
    findings = Findings()
    curve = CashFlowSettings(forward_curve=curve).forward_curve
    months = [add_months(as_of, later) for later in range(count)]
    series |= dict.fromkeys(ids, prices)
    arguments = (curve, series, ids, months, as_of, CALENDAR, findings, default)
    curves, rows = monthly_curves(*arguments), curve_rows(*arguments)
    return curves[ids[0]], dict(findings.notes["code", "message"].rows()), rows


@pytest.mark.parametrize("seed", range(5))
def test_every_quote_is_met_by_hours(seed):
    rng = np.random.default_rng(seed)
    truth = rng.uniform(40, 90, 12)
    spans = {"2025": slice(0, 12)}
    spans |= {f"2025-Q{q + 1}": slice(3 * q, 3 * q + 3) for q in range(4) if rng.random() < 0.6}
    spans |= {f"2025-{m + 1:02}": slice(m, m + 1) for m in range(12) if rng.random() < 0.5}
    quotes = {name: np.average(truth[at], weights=HOURS_2025[at]) for name, at in spans.items()}
    curve, _, _ = curve_of(quotes, prices=SEASONAL)
    for name, at in spans.items():
        assert np.average(curve[at], weights=HOURS_2025[at]) == pytest.approx(quotes[name])


def test_open_months_follow_the_seasons_and_name_their_quote():
    curve, notes, rows = curve_of({"2025-01": "92", 2025: "74"}, prices=SEASONAL)
    assert curve[1:] / curve[1] == pytest.approx(SEASONS[1:] / SEASONS[1])
    sources = rows["source", "taken_from"].rows()
    assert sources == [("quote", "2025-01")] + [("filled", "2025")] * 11
    assert not notes


def test_a_quote_that_has_begun_counts_what_was_delivered():
    # Ten days at 50 leave (31 × 60 - 10 × 50) / 21.
    curve, notes, _ = curve_of({"2025-01": 60}, date(2025, 1, 11), 1)
    assert curve == pytest.approx([1360 / 21])
    assert not notes
    curve, _, _ = curve_of({"2025-Q1": 60}, date(2025, 2, 1), 2)
    assert curve == pytest.approx([(2159 * 60 - 744 * 50) / 1415] * 2)


def test_an_unrenewed_quote_does_not_explode_on_its_last_day():
    curve, notes, _ = curve_of({"2025-01": 60}, date(2025, 1, 31), 1)
    assert curve == pytest.approx([60])
    assert "would leave 360.00" in notes["curve_old"]


def test_rounding_is_no_contradiction():
    curve, notes, _ = curve_of(
        {"2025-01": 60, "2025-02": 61, "2025-03": 61, "2025-Q1": 60}, count=3
    )
    assert curve == pytest.approx([60, 61, 61])
    assert not notes


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ({"2025-01": 60, "2025-03": 60}, "hole: no price for 2025-02"),
        ({"2025-01": 60, "2025-02": 60}, "set `months: 2`"),
        ({"2025-01": 60, "2025-02": 60, "2025-03": 60, "2025-Q1": 63}, "2025-Q1 is 63.*60.00"),
        ({"2024-Q3": 60}, "is old: its last quote, 2024-Q3"),
    ],
)
def test_a_bad_curve_is_refused_with_its_cause(curve, words):
    with pytest.raises(NoAnswerError, match=words):
        curve_of(curve, count=3)


@pytest.mark.parametrize(
    ("curve", "code", "words"),
    [
        ({"2024-09": 60, "2025": 60}, "curve_old", "still quotes 2024-09"),
        ({"2025-01": 99, "2025-02": 99, "2025-Q1": 50}, "curve_contradiction", "leaves -43.38"),
        ({"2025-02": 60, "2025-03": 60}, "curve_starts_late", "2025-01"),
        ({"sopt": {"2025": 60}}, "no_forward_curve", "spot has no forward curve"),
    ],
)
def test_a_doubtful_curve_is_warned_of(curve, code, words):
    assert words in curve_of(curve, count=3)[1][code]


def test_recent_prices_stand_in_and_nothing_later_is_seen():
    prices = by_day(date(2021, 1, 1), [50] * 47 + [80] + [500] * 12)
    curve, notes, _ = curve_of(None, prices=prices)
    assert curve == pytest.approx([80] * 12, rel=1e-3)
    assert "80.00" in notes["no_forward_curve"]


def test_under_three_years_of_prices():
    with pytest.raises(NoAnswerError, match=r"35 whole months.*three years"):
        curve_of(None, date(2023, 12, 1))


def test_a_series_is_a_curve():
    forwards = by_day(NEW_YEAR, [90, -5, 70])
    curve, _, _ = curve_of({"spot": "forwards"}, date(2025, 1, 20), 3, forwards=forwards)
    assert curve == pytest.approx([90, -5, 70])
    assert curve_series({"spot": "forwards", "other": {"2025": 1.0}}) == ["forwards"]
    with pytest.raises(NoAnswerError, match="no price for 2025-04"):
        curve_of("forwards", count=4, forwards=forwards)


def test_one_curve_is_not_taken_for_two_zones():
    with pytest.raises(NoAnswerError, match="Give each its own"):
        curve_of({"2025": 60}, ids=("west", "east"))
    curve, notes, _ = curve_of({"2025": 60}, ids=("west", "east"), default="west")
    assert curve == pytest.approx([60] * 12)
    assert notes["no_forward_curve"].startswith("east")


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ({"Jan-25": "60"}, "Jan-25 is not a period"),
        ({"spot": {"2025-13": "60"}}, "2025-13 is not a period"),
        ({"2025-1": "60", "2025-01": "61"}, "same period"),
        ("74", "needs its period"),
    ],
)
def test_a_misspelt_curve(curve, words):
    with pytest.raises(ValidationError, match=words):
        CashFlowSettings(forward_curve=curve)
