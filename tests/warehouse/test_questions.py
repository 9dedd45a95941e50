"""Each question on the demo, against the tables that it comes from."""

import json
import subprocess
import sys
from functools import cache

import duckdb
import pytest

from tests.support.studies import ROOT, query, tailrace
from warehouse.queries.questions import all_questions

SCENARIOS = ("base", "no_battery")
MAIN = {"as_built", "wind", "solar", "coast_and_sun"}


def records(study, sql):
    code, output = tailrace("sql", sql, "--study", study, "--format", "json")
    assert code == 0, output
    return json.JSONDecoder().raw_decode(output)[0]


@cache
def _demo_records(demo_study, sql):
    return records(demo_study, sql)


def where(rows, **equal):
    return [row for row in rows if all(row[name] == value for name, value in equal.items())]


def one(rows, **equal):
    [row] = where(rows, **equal)
    return row


def edit(study, sql):
    (study / "warehouse.duckdb").chmod(0o644)
    with duckdb.connect(study / "warehouse.duckdb") as connection:
        connection.execute(sql)


@pytest.fixture(params=SCENARIOS)
def read(request, demo_study):
    """The rows in one scenario of a question, or of a table of results."""

    def rows(name, /, **equal):
        sql = f"FROM {name}" if "." in name else name
        found = where(_demo_records(demo_study, sql), scenario=request.param, **equal)
        assert found
        return [dict(row) for row in found]

    return rows


def test_standard(read):
    (answer, schedule), [stored] = read("standard"), read("results.adequacy", method="sequential")
    assert (answer["is_leading"], schedule["method"]) == (True, "exact")
    assert answer["meets_standard"] == (stored["loss_hours_per_year"] <= 3)
    assert answer["missing_firm_mw"] == max(0, -stored["firm_margin_mw"])


def test_cash_flow_at_risk(read):
    unhedged, book, *_ = read("cash_flow_at_risk")
    assert (unhedged["position"], book["position"], book["span"]) == ("unhedged", "book", "horizon")
    assert book["cash_flow_at_risk"] < unhedged["cash_flow_at_risk"]


def test_what_to_trade(read):
    orders, [held] = read("what_to_trade"), read("results.trade_comparison", position="book")
    assert len(orders) == len(read("results.trades"))
    assert {row["at_risk_before"] for row in orders} == {held["cash_flow_at_risk"]}


def test_settlements(read):
    parts = read("settlements", month_start="2024-12-01")
    assert [row["part_id"] for row in parts] == ["spot", "block", "offtake", "safety_net"]
    assert parts[0]["month_total"] == pytest.approx(sum(row["cash_flow"] for row in parts))


def test_capture_rates(read):
    [year] = read("capture_rates", subject_id="as_built", year=2024)
    sold = [r for r in read("results.settlements", part_id="spot") if r["month_start"] >= "2024"]
    price = sum(row["cash_flow"] for row in sold) / sum(row["energy_mwh"] for row in sold)
    assert year["capture_price_per_mwh"] == pytest.approx(price)


def test_missing_capacity_is_a_negative_margin(small_study):
    edit(small_study, "UPDATE results.adequacy SET firm_margin_mw = -120")
    assert one(records(small_study, "standard"))["missing_firm_mw"] == 120


def test_credit(read):
    answer = read("credit")
    stored = read("results.capacity_credit", measure="elcc", with_hydro=True, method="sequential")
    assert MAIN | {"hydro", "gale_point"} <= {row["subject_id"] for row in answer}
    for row in answer:
        shares = {
            r["basis"]: r["credit_share"] for r in where(stored, subject_id=row["subject_id"])
        }
        assert row["average_share"] == shares.get("last_in")
        assert row["marginal_share"] == shares.get("marginal")
    candidates = {row["asset_id"] for row in read("inputs.assets", capacity_mw=0)}
    assert candidates == {row["subject_id"] for row in where(answer, average_share=None)}


def test_credit_without_a_unit_list_is_the_displaced_thermal(small_study):
    assert {row["measure"] for row in records(small_study, "credit")} == {"elcc"}
    edit(small_study, "DELETE FROM results.capacity_credit WHERE measure = 'elcc'")
    assert one(records(small_study, "credit"), subject_id="wind")["measure"] == "displaced_thermal"


def test_owed_to_hydro(read):
    stored = read("results.capacity_credit", subject_id="wind", basis="last_in")
    answer = read("owed_to_hydro")
    kinds = [("elcc", "sequential"), ("elcc", "exact"), ("displaced_thermal", "exact")]
    for row, (measure, method) in zip(answer, kinds, strict=True):
        alike = where(stored, measure=measure, method=method)
        wet, dry = (one(alike, with_hydro=has)["credit_mw"] for has in (True, False))
        assert row["credit_without_hydro_mw"] == pytest.approx(dry)
        assert row["share_of_credit"] == pytest.approx(1 - dry / wet)


def test_risky_times(read):
    value = "loss_hours_per_year"
    for grain, table, key in (
        ("hour", "sequential_by_month_hour", ("month", "hour")),
        ("year", "sequential_by_year", ("weather_year",)),
    ):
        stored = [row for row in read(f"results.{table}") if row[value]]
        stored.sort(key=lambda row: (-row[value], *map(row.get, key)))
        total = sum(row[value] for row in stored)
        answer = read("risky_times", grain=grain)
        assert [[*map(row.get, key), row["share_of_loss_hours"]] for row in answer] == [
            pytest.approx([*map(row.get, key), row[value] / total]) for row in stored[:10]
        ]


def test_ramps(read):
    stored = read("results.extreme_ramps", direction="down", horizon_hours=1)
    falls = {row["subject_id"]: row["ramp_pu"] for row in where(stored, return_period_years=10)}
    expected = set(MAIN)
    for share in (0.2, 0.4):
        points = [row["subject_id"] for row in read("results.portfolios", penetration=share)]
        expected.add(min(points, key=falls.get))
    expected.add(min((row["asset_id"] for row in read("inputs.assets")), key=falls.get))
    assert {row["subject_id"]: row["cut_from_as_built"] for row in read("ramps")} == pytest.approx(
        {name: 1 - falls[name] / falls["as_built"] for name in expected}
    )


def test_site_limits(read):
    answer, stored = read("site_limits"), read("results.portfolio_limits")
    assert sum(row["points_bound"] for row in answer) == len(stored)
    for limit in stored:
        [point] = read("results.portfolios", subject_id=limit["subject_id"])
        row = one(answer, penetration=point["penetration"], limit_id=limit["limit_id"])
        assert row["first_point"] <= point["point"] <= row["last_point"]
        assert point["point"] > 1 or row["capacity_saved_mw"] == limit["capacity_saved_mw"]


def test_complementarity(read):
    answer = read("complementarity", method="pearson")
    stored = read("results.complementarity_pairs", method="pearson")
    stored.sort(key=lambda row: row["correlation"])
    assert answer == [{name: row[name] for name in answer[0]} for row in stored]


def test_firm_energy(read):
    answer = read("firm_energy", subject_id="wind")
    stored = read("results.inflow_risk", subject_id="wind")
    stored.sort(key=lambda row: row["added_share"])
    [summary] = read("results.inflow_risk_summary", subject_id="wind")
    leading = one(answer, is_leading=True)
    assert leading["added_share"] == summary["leading_share"]
    assert leading["gain_mwh"] == summary["leading_gain_mwh"]
    assert leading["added_capacity_mw"] == pytest.approx(summary["leading_capacity_mw"])
    for row in answer:
        del row["is_leading"]
        assert ("beyond" in row.pop("caveat")) == (row["added_share"] > 0.3)
    assert answer == [{name: row[name] for name in answer[0]} for row in stored]


def test_droughts(read):
    answer, stored = read("droughts"), read("results.droughts")
    assert {row["subject_id"] for row in answer} == MAIN
    for name in MAIN:
        missing = sorted(row["missing_energy_mwh"] for row in where(stored, subject_id=name))
        found = [row["missing_energy_mwh"] for row in where(answer, subject_id=name)]
        assert found == missing[::-1][:5]
    assert all(row["peak_deficit_mwh"] > 0 for row in answer)


def test_revenue_at_risk(read):
    answer = read("revenue_at_risk", subject_id="as_built")
    stored = read("results.revenue_risk", subject_id="as_built", span="month")
    years = read("results.revenue_risk", subject_id="as_built", span="year")
    shares = read("results.hedge_risk_shares", subject_id="as_built", strategy="unhedged")
    assert len(answer) == 12
    for row in answer:
        for column, strategy in (("unhedged_at_risk", "unhedged"), ("hedged_at_risk", "standard")):
            month = one(stored, strategy=strategy, delivery_start=row["delivery_start"])
            assert row[column] == pytest.approx(month["p50_revenue"] - month["p90_revenue"])
            assert row[f"year_{column}"] == one(years, strategy=strategy)["revenue_at_risk"]
        assert (row["unit"], row["hedge_is_hypothetical"]) == ("GBP at a fixed price", True)
        assert row["driver"] == max(shares, key=lambda share: share["risk_share"])["source"]


def test_lots(read):
    answer = read("lots", subject_id="as_built")
    stored = read("results.hedge_lots", subject_id="as_built", strategy="standard_lots")
    [past] = read("results.hedge_backtests", subject_id="as_built", strategy="standard")
    assert [(r["delivery_month"], r["lots"], r["past_reduction"]) for r in answer] == sorted(
        (row["delivery_month"], row["lots"], past["risk_reduction"]) for row in stored
    )


def test_provenance(read):
    assert len(read("provenance", status="fresh")) == len(read("audit.analyses"))
    [row] = read("provenance", name="merchant")
    assert "data/synthetic_price.parquet" in row["files"]
    assert row["run_id"] == read("results.merchant_risk")[0]["run_id"]


def test_scenarios(demo_study):
    answer = where(records(demo_study, "scenarios"), scenario="no_battery")
    sql = "SELECT scenario, firm_margin_mw FROM results.adequacy WHERE is_leading"
    margins = dict(query(demo_study, sql))
    change = one(answer, measure="firm_margin_mw")["change"]
    assert change == pytest.approx(margins["no_battery"] - margins["base"])
    gone = one(answer, subject_id="battery", measure="credit_mw")
    assert (gone["base_value"] > 0, gone["value"]) == (True, None)
    assert {row["analysis"] for row in answer} == {"capacity_credit", "outlook"}


def test_without_hydro(refreshed_once):
    stored = """SELECT credit_mw FROM results.capacity_credit WHERE subject_id = 'wind'
        AND (measure, basis, season) = ('elcc', 'last_in', 'all')"""
    wind = one(records(refreshed_once, "credit"), subject_id="wind")
    assert [(wind["credit_mw"],)] == query(refreshed_once, stored)
    assert records(refreshed_once, "owed_to_hydro") == []


def test_with_analyses_missing_an_empty_answer_says_why(light_once):
    answered = ("ramps", "droughts", "provenance", "rows_left_out")
    for name in all_questions():
        code, output = tailrace("sql", name, "--study", light_once)
        assert code == 0, output
        assert ("No rows" in output) == (name not in answered), name


def test_a_stale_answer_says_so(light_study):
    stale = "UPDATE audit.analyses SET status = 'stale', message = 'It broke.'"
    edit(light_study, f"{stale} WHERE analysis = 'ramps'")
    remark = "ramps in base: stale. It broke."
    assert remark in tailrace("sql", "ramps", "--study", light_study)[1]
    assert remark not in tailrace("sql", "droughts", "--study", light_study)[1]
    assert records(light_study, "provenance")[0]["message"] == "It broke."
    assert query(light_study, "SELECT DISTINCT is_stale FROM bi.extreme_ramps") == [(True,)]


def test_questions_are_listed_shown_suggested_and_documented(light_once):
    listing, page = tailrace("sql")[1], (ROOT / "docs" / "warehouse.md").read_text(encoding="utf-8")
    for name, question in all_questions().items():
        assert question.words.endswith("?")
        assert question.words in listing
        assert f"| `{name}` | {question.words} |" in page
    assert tailrace("sql", "Site-Limits", "--show") == (0, all_questions()["site_limits"].sql)
    code, output = tailrace("sql", "drought", "--study", light_once)
    assert (code, "Did you mean droughts?" in output) == (2, True)
    assert tailrace("sql", "../views/freshness", "--study", light_once)[0] == 2


def test_a_question_loads_no_heavy_library(light_once):
    program = (
        "import sys, pathlib; from flows.cli.query import Format, print_query;"
        "print_query('ramps', pathlib.Path(sys.argv[1]), Format.CSV); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program, light_once], text=True).split()
    assert not {"pandas", "polars", "pydantic", "scipy", "sqlalchemy"} & set(loaded)
