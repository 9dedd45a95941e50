"""Each hedging figure says what it is: its unit, and whether its contract can be bought."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError

from analytics.core.findings import Findings
from analytics.hedging import HedgingSettings
from analytics.hedging.design import Design
from analytics.hedging.own_index import note_own_index
from analytics.hedging.strategies import Contracts, Hedge, MonthPlan
from analytics.hedging.terms import complete_plans
from flows.steps import hedging, merchant
from flows.steps.hedging_labels import HedgingRequest, add_labels
from flows.study.model import StudyFile
from tests.flows.steps.test_hedging import ASSETS, scenario
from tests.support.headlines import headlines_of
from tests.support.hedging import weather
from tests.support.studies import query, summary_of, tailrace, write_study

MONTHS = [date(2019, month, 1) for month in (1, 2, 3)]


def sentences(*codes, past_month_per_mw=None, past_months=120, **keys):
    hedges = {
        "strategy": ["unhedged", "unhedged", "standard", "standard"],
        "delivery_month": MONTHS[:2] * 2,
        "mean_revenue_per_mw": [200.0, 300, 200, 300],
        "revenue_sd_per_mw": [40.0, 60, 10, 20],
        "risk_reduction": [0.0, 0, 0.75, 2 / 3],
    }
    risk = {
        "strategy": ["unhedged", "unhedged", "standard_lots"],
        "span": ["year", "quarter", "quarter"],
        "delivery_start": MONTHS[0],
        "capacity_mw": 40.0,
        "p50_revenue": [7_204_321.0, 30_049, 30_000],
        "p90_revenue": [6_500_000.0, 24_000, 28_512],
        "revenue_at_risk": [704_321.0, 6_049, 1_488],
    }
    lots = {"strategy": "standard_lots", "delivery_month": MONTHS, "lots": [-1039, 0, 2]}
    lots["index_price"] = [0.4123, 0.35, 0.3]
    tables = {"hedges": hedges, "revenue_risk": risk, "hedge_lots": lots}
    if past_month_per_mw:
        past = {"measure": ["mean_revenue_per_mw"], "historical": past_month_per_mw}
        tables["hedge_history_checks"] = past | {"months_used": past_months}
    found = Findings(
        {name: pl.DataFrame({"subject_id": "as_built"} | rows) for name, rows in tables.items()}
    )
    add_labels(found, hedging.STEP.tables, HedgingRequest(**keys))
    for code in codes:
        found.note("all", code, "A doubt.")
    return headlines_of(hedging.STEP, found.tables, notes=found.notes)


def test_with_no_price_and_no_index_it_says_mwh_and_hypothetical_and_gives_no_advice():
    assert sentences() == [
        "In the year from January 2019, the built mix (40 MW) has a P50 output of 7.20 million MWh "
        "and a P90 of 6.50 million MWh, so its output at risk is 704,000 MWh.",
        "In the quarter from January 2019, the built mix (40 MW) has a P50 output of 30,000 MWh "
        "and a P90 of 24,000 MWh, so its output at risk is 6,050 MWh. These forecasts follow the "
        "latest three years of data at most, so they can differ from the long-run yield.",
        "In the year from January 2019, the built mix produces 250 MWh per MW a month with a "
        "standard deviation of 50.00 MWh, or 15.00 MWh with a hypothetical contract on an index of "
        "the study's own assets.",
    ]


def test_with_a_price_and_a_named_index_it_says_the_currency_and_the_lots():
    year, _, advice, monthly = sentences(revenue_unit="EUR", price_per_mwh=60, index_series="de")
    assert "at a fixed price of €60.00/MWh, €250 per MW a month" in monthly
    assert monthly.endswith("or €15.00 with the standard contract.")
    assert year.endswith("its revenue at risk at a fixed price is €704,000.")
    assert advice.endswith(
        "sell 1,039 lots for January 2019 at an index of 0.412; trade nothing for February 2019; "
        "buy 2 lots for March 2019 at an index of 0.3. Its P90 is then €28,500."
    )
    assert "take the tick as MWh" in sentences(index_series="de")[2]


@pytest.mark.parametrize(
    ("past_month_per_mw", "past_months", "said"),
    [  # 40 MW for 12 months, against a P50 of 7,204,321
        (16_000, 120, "It is 6% below 7.68 million MWh, the mean of the 10 earlier years"),
        (14_000, 72, "It is 7% above 6.72 million MWh, the mean of the 6 earlier years"),
        (15_000, 120, None),
        (16_000, 26, None),
    ],
)
def test_a_p50_that_parts_from_the_long_run_says_so(past_month_per_mw, past_months, said):
    year = sentences(past_month_per_mw=past_month_per_mw, past_months=past_months)[0]
    assert said in year if said else year.endswith("its output at risk is 704,000 MWh.")


def test_a_short_record_and_a_moved_level_are_said_beside_their_figures():
    year, quarter, monthly = sentences("few_years", "recent_level_differs")
    assert "704,000 MWh. That P90 may be too high" in year
    assert quarter.endswith("from the long-run yield.")
    assert "own assets. That is at the whole record's level" in monthly


@pytest.mark.parametrize(
    ("keys", "stated", "loaded", "unit"),
    [
        ({}, "EUR", {"spot": "GBP"}, "MWh"),
        ({"price_per_mwh": 1}, None, {}, "currency"),
        ({"price_per_mwh": 60}, None, {"spot": "GBP"}, "GBP"),
        ({"price_per_mwh": 60}, "EUR", {"spot": "GBP"}, "EUR"),
        ({"price_per_mwh": 60}, None, {"spot": "GBP", "other": "NOK"}, "currency"),
        ({"price_per_mwh": 60, "price_series": "spot"}, None, {"spot": "GBP", "b": "NOK"}, "GBP"),
    ],
)
def test_the_unit_of_revenue(keys, stated, loaded, unit):
    study = replace(
        scenario(ASSETS),
        analyses={"hedging": HedgingSettings(**keys)},
        stated_currency=stated,
        price_currencies=loaded,
    )
    assert hedging.STEP.needs(study).settings.revenue_unit == unit


def test_the_fixed_price_p90_points_to_the_cash_flow_where_there_is_one():
    assert sentences("see_cash_flow")[0].endswith("for that, see the cash flow.")


def test_market_revenue_keeps_the_currency_of_its_prices():
    study = replace(
        scenario(ASSETS),
        analyses={"hedging": HedgingSettings(price_series="spot")},
        stated_currency="EUR",
        price_currencies={"spot": "GBP"},
    )
    assert merchant.STEP.needs(study).settings.revenue_unit == "GBP"


def test_a_currency_is_three_letters():
    assert StudyFile(timezone="UTC", currency="nzd").currency == "NZD"
    with pytest.raises(ValidationError, match="such as EUR"):
        StudyFile(timezone="UTC", currency="$")


def test_a_subject_that_is_much_of_its_index_is_warned_of():
    index = {"standard": Contracts(["standard"], np.array([[0.1, 0.3, 0.6]]), 100.0)}
    shares = np.array([[1, 0, 0], [0, 1, 0], [0.9, 0.1, 0]])
    design = Design(np.empty(0), ["small", "large", "as_built"], shares, None, index)
    own, named = Findings(), Findings()
    note_own_index(design, HedgingSettings(), own)
    note_own_index(design, HedgingSettings(index_series="de"), named)
    [message] = own.notes["message"]
    assert ("as_built (40%)" in message, "large (30%)" in message) == (True, True)
    assert "small" not in message
    assert named.notes.is_empty()


def test_one_price_for_the_strip_follows_the_seasons_and_buys_in_no_month():
    # Mean indexes of 0.45, 0.3 and 0.15 average 0.3, so a strip at 0.294 is 2% under each.
    means, findings = np.array([0.45, 0.3, 0.15]), Findings()
    samples = (means[:, None] * np.linspace(0.7, 1.3, 200))[..., None]
    bare, contracts = (
        MonthPlan(720.0, np.ones((1, 1)), None),
        Contracts(["s"], np.ones((1, 1)), 100),
    )
    plans = [
        replace(bare, hedges={"standard": Hedge.design(sample, bare.revenue(sample), contracts)})
        for sample in samples
    ]
    settings = HedgingSettings(index_price=0.294)
    plans = complete_plans(plans, samples, ["site"], MONTHS, settings, findings)
    prices = [plan.hedges["standard"].price.value[0] for plan in plans]
    assert prices == pytest.approx([0.441, 0.294, 0.147])
    positions = [plan.hedges["min_shortfall"].positions.value.item() for plan in plans]
    assert positions == pytest.approx([-7.2] * 3, rel=1e-3)
    assert findings.notes.is_empty()


STUDY = """
timezone: UTC
sources:
  - file: days.csv
    series:
      farm_cf: {column: farm, quantity: capacity_factor}
      hill_cf: {column: hill, quantity: capacity_factor}
      spot: {column: "spot (NOK/MWh)", quantity: price}
assets:
  farm: {technology: wind, capacity_factor: farm_cf, capacity_mw: 10}
  hill: {technology: wind, capacity_factor: hill_cf, capacity_mw: 30}
analyses:
  hedging: {paths: 100, backtest: false}
scenarios:
  priced: {analyses: {hedging: {price_per_mwh: 500}}}
"""


def test_a_study_takes_its_currency_from_the_file_and_says_that_prices_are_ignored(tmp_path):
    days = pl.date_range(date(2001, 1, 1), date(2003, 12, 31), eager=True)
    columns = {"time": days, "farm": weather(1, 1095), "spot (NOK/MWh)": 900 * weather(2, 1095)}
    pl.DataFrame(columns | {"hill": weather(3, 1095)}).write_csv(tmp_path / "days.csv")
    summary_of(write_study(tmp_path, STUDY), report=True)
    assert query(
        tmp_path,
        """SELECT scenario, unit, caveat FROM results.headlines WHERE table_name = 'hedges'
        AND subject_id = 'as_built' AND measure = 'revenue_sd_per_mw'
        AND qualifier LIKE 'standard%' ORDER BY scenario""",
    ) == [
        ("base", "MWh/MW", "hypothetical, in MWh"),
        ("priced", "NOK/MW", "hypothetical, at a fixed price"),
    ]
    warned = "SELECT code FROM results.notes WHERE scenario = 'base' AND severity = 'warning'"
    assert {("prices_ignored",), ("much_of_own_index",)} <= set(query(tmp_path, warned))
    assert "The study's price" not in (tmp_path / "report.html").read_text()
    _, moved = tailrace("diff", tmp_path, "--scenario", "priced", "--format", "csv")
    rows = pl.read_csv(moved.encode()).filter(analysis="scorecard", subject_id="as_built")
    [hedged] = rows.filter(name="hedged_revenue_sd_per_mw").to_dicts()
    assert hedged["caveat"] == "hypothetical, in MWh → hypothetical, at a fixed price"
    assert (hedged["unit"], hedged["change"]) == ("MWh/MW → NOK/MW", None)
    assert "Hedged risk (hypothetical)<small>MWh/MW" in (tmp_path / "report.html").read_text()
