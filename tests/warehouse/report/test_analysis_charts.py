"""The charts of adequacy, dry years, complementarity, yield and hedging, against their tables."""

import json
from dataclasses import asdict

import numpy as np
import polars as pl
import pytest

from tests.support.sparing import empty_store
from warehouse.database.connections import literal
from warehouse.report import marks
from warehouse.report.parts import Results
from warehouse.report.sections import adequacy, complementarity, dry_years, energy_yield, hedging
from warehouse.wording import subject_label

SECTIONS = [one.SECTION for one in (adequacy, complementarity, dry_years, energy_yield, hedging)]
CREDIT = {"measure": "elcc", "method": "sequential", "season": "all", "with_hydro": True}


def close(expected):
    return pytest.approx(expected if isinstance(expected, dict) else list(expected), rel=1e-5)


class Drawn:
    """The charts of the base scenario, from a copy of the results that a test may change."""

    def __init__(self, folder, scratch, *changes):
        self.connection = connection = empty_store(scratch).connection
        connection.execute(f"ATTACH {literal(folder / 'warehouse.duckdb')} AS study (READ_ONLY)")
        self.tables = ["inputs.assets"] + [
            f"results.{name}"
            for (name,) in connection.execute(
                "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'results' "
                "AND database_name = 'study' "
                "AND NOT regexp_matches(table_name, '^ramp|^merchant|by_step|backtest_months')"
            ).fetchall()
        ]
        for table in self.tables:
            connection.execute(f"INSERT INTO {table} BY NAME FROM study.{table}")
        connection.execute("DETACH study")
        self.change(*changes)

    def change(self, *statements):
        for statement in statements:
            self.connection.execute(statement)
        results = Results(self.connection, "base")
        self.charts = [chart for section in SECTIONS for chart in section.charts(results)]

    def chart(self, words):
        (chart,) = [one for one in self.charts if words in one.title]
        return chart

    def trace(self, words, name):
        (trace,) = [one for one in self.chart(words).traces if one.get("name") == name]
        return trace

    def points(self, words, name):
        trace = self.trace(words, name)
        assert len(set(trace["x"])) == len(trace["x"])
        return dict(zip(trace["x"], trace["y"], strict=True))

    def rows(self, table, **key):
        rows = self.connection.execute(f"FROM results.{table}").pl()
        rows = rows.cast({pl.selectors.decimal(): pl.Float64}).filter(scenario="base", **key)
        assert len(rows)
        return rows

    def as_json(self):
        return json.dumps([asdict(chart) for chart in self.charts], allow_nan=False)


@pytest.fixture(scope="module")
def demo(demo_study, tmp_path_factory):
    return Drawn(demo_study, tmp_path_factory.mktemp("drawn"))


@pytest.mark.parametrize(
    ("name", "basis"), [("Average (last in)", "last_in"), ("Marginal (the next MW)", "marginal")]
)
def test_credits_and_their_whiskers(demo, name, basis):
    stored = demo.rows("capacity_credit", basis=basis, **CREDIT)
    stored = stored.filter(~pl.col("subject_id").str.contains("frontier"))
    drawn = {}
    for words in ("each resource is worth", "each site is worth"):
        trace = demo.trace(words, name)
        y, bars = np.array(trace["y"]), trace["error_y"]
        ends = np.column_stack([y, y - bars["arrayminus"], y + bars["array"]])
        drawn |= dict(zip(trace["x"], ends, strict=True))
    assert set(drawn) == {subject_label(one, capital=True) for one in stored["subject_id"]}
    columns = ["subject_id", "credit_share", "credit_share_low", "credit_share_high"]
    for subject, *expected in stored[columns].rows():
        assert drawn[subject_label(subject, capital=True)] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("name", "with_hydro"), [("With hydro", True), ("Without hydro", False)])
def test_credit_against_penetration(demo, name, with_hydro):
    rows = demo.rows("credit_by_penetration", with_hydro=with_hydro)
    assert demo.points("textbook comparison", name) == close(
        dict(rows["penetration", "credit_share"].rows())
    )


def test_risk_by_month_hour_and_year(demo):
    cells = demo.rows("sequential_by_month_hour").sort("month", "hour")
    assert np.ravel(demo.chart("months and hours").traces[0]["z"]) == close(cells["lolp"])
    years = dict(demo.rows("sequential_by_year")["weather_year", "loss_hours_per_year"].rows())
    assert demo.points("weather years", "Weather year") == close(years)
    _, standard, mean = demo.chart("weather years").traces
    assert standard["y"] == [3, 3]
    assert mean["y"][:1] == close(demo.rows("adequacy", method="sequential")["loss_hours_per_year"])


def test_the_week_adds_up_to_demand(demo):
    week = demo.rows("riskiest_weeks", week_rank=1).sort("start_utc")
    stacked = [one["y"] for one in demo.chart("riskiest week").traces if "stackgroup" in one]
    assert np.sum(stacked, axis=0) == close(week["demand_mw"] + week["surplus_mw"])
    assert demo.trace("riskiest week", "Demand")["y"] == close(week["demand_mw"])
    assert demo.trace("riskiest week", "Reservoir hydro")["y"] == close(week["hydro_mw"])
    assert demo.trace("riskiest week", "Chance of lost load (below)")["y"] == close(week["lolp"])


def mwh_in(axis):
    (unit,) = [unit for unit in ("MWh", "GWh", "TWh") if unit in axis["title"]["text"]]
    return {"MWh": 1, "GWh": 1e3, "TWh": 1e6}[unit]


@pytest.mark.parametrize("subject", ["wind", "solar"])
def test_firm_energy(demo, subject):
    chart = demo.chart(f"Firm energy with {subject}")
    band, line, best = chart.traces
    mwh = mwh_in(chart.layout["yaxis"])
    rows = demo.rows("inflow_risk", subject_id=subject, season="all").sort("added_share")
    assert line["x"] == close(rows["added_share"])
    assert line["y"] == close(rows["firm_energy_mwh"] / mwh)
    assert band["x"] == line["x"] + line["x"][::-1]
    assert band["y"][: len(rows)] == close(rows["firm_energy_mwh_low"] / mwh)
    assert band["y"][len(rows) :] == close(rows["firm_energy_mwh_high"].reverse() / mwh)
    summary = demo.rows("inflow_risk_summary", subject_id=subject, season="all")
    assert best["x"] == close(summary["leading_share"])
    assert best["x"][0] <= 0.3
    assert "annual energy only" in chart.title


def test_complementarity(demo):
    for method, name in [("pearson", "Pearson (values)"), ("spearman", "Spearman (ranks)")]:
        kappas = dict(demo.rows("complementarity", method=method)["timescale", "kappa"].rows())
        assert demo.points("by timescale", name) == close(kappas)
    ternary = demo.chart("Each pair's share")
    for corner in "abc":
        name = ternary.layout["ternary"][f"{corner}axis"]["title"]["text"].replace("<br>", " ")
        first, second = name.split(" and ")
        pair = demo.rows(
            "complementarity_pairs", method="pearson", first_id=first, second_id=second
        )
        shares = {trace["name"]: trace[corner][0] for trace in ternary.traces}
        assert shares == close(dict(pair["timescale", "contribution"].rows()))
        correlations = dict(pair["timescale", "correlation"].rows())
        assert demo.points("Which sources", name) == close(correlations)


def test_yield_and_droughts(demo):
    chart = demo.chart("Annual energy of the built mix")
    mwh = mwh_in(chart.layout["yaxis"])
    bars, *lines = chart.traces
    years = demo.rows("yield_years", subject_id="as_built").sort("weather_year")
    assert bars["y"] == close(years["energy_mwh"] / mwh)
    for line, name, chance in zip(lines, ["P50", "P90"], [0.5, 0.9], strict=True):
        level = demo.rows("energy_yield", subject_id="as_built", horizon_years=1, exceedance=chance)
        assert line["name"].startswith(name)
        assert line["y"][:1] == close(level["energy_mwh"] / mwh)
    chart = demo.chart("worst droughts")
    worst = demo.rows("droughts", subject_id="as_built").sort("rank").head(10)
    assert chart.traces[0]["x"] == close(worst["peak_deficit_mwh"] / mwh_in(chart.layout["xaxis"]))


@pytest.mark.parametrize(
    ("name", "strategy"),
    [("Unhedged", "unhedged"), ("Index contract", "standard"), ("Factor contracts", "factor")],
)
def test_risk_by_strategy(demo, name, strategy):
    rows = demo.rows("hedges", strategy=strategy).sort("delivery_month")
    built = rows.filter(subject_id="as_built")["revenue_sd_per_mw"]
    assert demo.trace("under each strategy", name)["y"] == close(built)
    sites = demo.points("before and after", name)
    means = {site: rows.filter(subject_id=site)["revenue_sd_per_mw"].mean() for site in sites}
    assert len(sites) == 15
    assert sites == close(means)


def test_charts_say_what_their_figures_are(demo, demo_study, tmp_path):
    hedged = ["under each strategy", "before and after", "strategy leaves", "in the past"]
    assert all("hypothetical" in demo.chart(words).title for words in hedged)
    assert demo.chart(hedged[0]).layout["yaxis"]["title"]["text"] == "Monthly risk (£ per MW)"
    change = "UPDATE results.{} SET revenue_unit = 'MWh', is_hypothetical = strategy = 'factor'"
    named = Drawn(demo_study, tmp_path, *map(change.format, ["hedges", "hedge_backtests"]))
    assert not any("hypothetical" in chart.title for chart in named.charts)
    assert named.chart(hedged[0]).layout["yaxis"]["title"]["text"] == "Monthly risk (MWh per MW)"


def test_risk_against_yield(demo):
    for name, count in [("Wind sites", 12), ("Solar sites", 3), ("Steadiest mix of sites", 1)]:
        trace = demo.trace("against yield", name)
        assert len(trace["x"]) == count
        for subject, *point in zip(trace["ids"], trace["x"], trace["y"], strict=True):
            rows = demo.rows("hedges", subject_id=subject, strategy="unhedged")
            assert point == close(rows["revenue_sd_per_mw", "mean_revenue_per_mw"].mean().row(0))


def test_factors_and_the_backtest(demo):
    for name, source in [("Factor 2", "factor_2"), ("No common factor", "idiosyncratic")]:
        shares = demo.rows("hedge_risk_shares", source=source)
        unhedged = dict(shares.filter(strategy="unhedged")["subject_id", "risk_share"].rows())
        sites = demo.points("drives each site", name)
        assert sites == close({site: unhedged[site] for site in sites})
        hedged = shares.filter(subject_id="as_built", strategy="standard")["risk_share"]
        assert [demo.points("strategy leaves", name)["Index contract"]] == close(hedged)
    placed = {
        site: loading
        for trace in demo.chart("factor 2 acts").traces
        for site, loading in zip(trace["hovertext"], trace["customdata"], strict=True)
        if loading
    }
    loadings = demo.rows("hedge_factor_loadings", factor="factor_2")["asset_id", "loading"]
    assert placed == close(dict(loadings.rows()))
    test = demo.rows("hedge_backtests", subject_id="as_built", strategy="standard")
    for name, column in [("Achieved", "risk_reduction"), ("Forecast", "forecast_risk_reduction")]:
        assert [demo.points("in the past", name)["Index contract"]] == close(test[column])


def test_other_seasons_methods_and_scenarios_move_no_chart(demo, demo_study, tmp_path):
    def twins(table, replaced):
        return f"INSERT INTO results.{table} SELECT * REPLACE ({replaced}) FROM results.{table}"

    other = Drawn(
        demo_study,
        tmp_path,
        *(f"DELETE FROM {table} WHERE scenario <> 'base'" for table in demo.tables),
        twins("capacity_credit", "'wet' AS season"),
        "UPDATE results.capacity_credit SET credit_share = 0 WHERE method = 'exact'",
        "UPDATE results.adequacy_by_year SET loss_hours = 0",
        "UPDATE results.adequacy_by_month_hour SET lolp = 0",
        *(
            twins(table, replaced)
            for table in ("inflow_risk", "inflow_risk_summary")
            for replaced in ("'wet' AS season", "0.05 AS probability")
        ),
    )
    assert other.as_json() == demo.as_json()


def test_the_dry_year_that_is_drawn_is_the_rarest_as_in_the_summary(demo_study, tmp_path):
    rarer = "INSERT INTO results.{0} SELECT * REPLACE (0.01 AS probability) FROM results.{0}"
    drawn = Drawn(demo_study, tmp_path, *map(rarer.format, ("inflow_risk", "inflow_risk_summary")))
    assert "with a chance of 1%" in drawn.chart("with wind in place of hydro").caption


def test_users_names_stay_text(demo, demo_study, tmp_path):
    hostile = "<b>%{x}"
    renamed = [
        f"UPDATE {table} SET {column} = '{hostile}' || {column} WHERE {column} <> 'min_variance'"
        for table in demo.tables
        for column in demo.connection.table(table).columns
        if column == "period"
        or column.removesuffix("_id")
        in ("subject", "asset", "first", "second", "group", "reservoir")
    ]
    charts = Drawn(demo_study, tmp_path, *renamed).charts
    assert len(charts) == len(demo.charts)
    text = json.dumps([[chart.traces, chart.layout] for chart in charts])
    assert "&lt;b&gt;" in text
    assert "<b>" not in text
    assert "&gt;%{" not in text
    for chart in charts:
        if any("&lt;" in str(x) for trace in chart.traces for x in trace.get("x", [])):
            assert chart.layout["xaxis"]["type"] == "category"


def test_a_small_study_without_hydro_and_then_without_results(refreshed_once, tmp_path):
    small, exact = Drawn(refreshed_once, tmp_path), {"with_hydro": False, "method": "exact"}
    credits = small.rows("capacity_credit", basis="last_in", **CREDIT | exact)
    credits = dict(credits["subject_id", "credit_share"].rows())
    drawn = small.points("each site is worth", "Average (last in)")
    assert drawn == close({site: credits[site] for site in ("east", "west")})
    assert [trace["name"] for trace in small.chart("textbook comparison").traces] == [
        "Without hydro"
    ]
    assert not any(chart.title.startswith("Where factor") for chart in small.charts)
    small.change(*(f"DELETE FROM {table}" for table in small.tables[1:]))
    assert small.charts == []


def test_many_assets_are_cut_to_both_ends():
    shown, said = marks.both_ends([str(number) for number in range(135)], "credit")
    assert shown == [str(number) for number in (*range(18), *range(117, 135))]
    assert said == " Of 135 assets, the 18 highest and 18 lowest in credit are shown."
