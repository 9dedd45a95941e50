"""What people read of a simulated system: sentences, questions, diffs and charts."""

import json
from datetime import datetime

import duckdb
import numpy as np
import polars as pl
import pytest

from flows.messages.figures import with_error
from tests.support.studies import query, refreshed, tailrace
from warehouse.report.parts import Results
from warehouse.report.sections import adequacy

SOURCES = """
timezone: UTC
sources:
  - file: series.csv
    series:
      load: {column: load, quantity: demand, unit: MW}
      river: {column: river, quantity: inflow, unit: MW}
analyses:
  capacity_credit:
    {seasons: {}, resamples: 0, sequential: {trials: 40}, standard: {loss_hours_per_year: 300}}
"""
# The north has 100 MW of load at its daily peak and two 60 MW units. With both out, the link's
# 50 MW and the battery's 10 leave it short, whatever the south's lake holds.
ISLANDS = """
system:
  regions:
    north:
      demand: load
      thermal_units: units.csv
      stores: {battery: {power_mw: 10, energy_mwh: 20}}
    south:
      reservoirs: {lake: {inflow: river, capacity_mw: 200, reservoir_mwh: 100000}}
  links:
    cable: {from: south, to: north, capacity_mw: 50}
scenarios:
  one_less: {system: {retire: {gas: 1}}}
"""
ONE_REGION = """
system:
  demand: load
  thermal_units: units.csv
  stores: {battery: {power_mw: 45, energy_mwh: 9000}}
scenarios:
  no_battery: {system: {stores: {battery: null}}}
"""


def simulated(folder, system):
    times = pl.datetime_range(datetime(2001, 1, 1), datetime(2002, 12, 31, 23), "1h", eager=True)
    load = 80 + 20 * np.sin(np.arange(len(times)) * np.pi / 12)
    pl.DataFrame({"time": times, "load": load, "river": load / 2}).write_csv(folder / "series.csv")
    units = "unit,count,capacity_mw,forced_outage_rate,mttr_hours\ngas,2,60,0.1,24\n"
    (folder / "units.csv").write_text(units)
    (folder / "study.yaml").write_text(SOURCES + system)
    output = refreshed(folder, report=True)
    (folder / "said.txt").write_text(" ".join(output.split()), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def islands(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("islands"), ISLANDS)


@pytest.fixture(scope="module")
def one_region(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("one_region"), ONE_REGION)


def said(study):
    return (study / "said.txt").read_text(encoding="utf-8")


def records(*command):
    code, output = tailrace(*command, "--format", "json")
    assert code == 0, output
    return json.JSONDecoder().raw_decode(output)[0]


def asked(study, question, scenario="base"):
    return [
        row for row in records("sql", question, "--study", study) if row["scenario"] == scenario
    ]


def leading(study, column):
    return dict(query(study, f"SELECT scenario, {column} FROM results.adequacy WHERE is_leading"))


def causes_mwh(study):
    sql = "SELECT cause, unserved_mwh_per_year FROM results.loss_causes WHERE scenario = 'base'"
    found = dict(query(study, sql))
    return found["power"], found["energy"]


def charts_of(study, scenario="base"):
    with duckdb.connect(study / "warehouse.duckdb", read_only=True) as connection:
        return list(adequacy.SECTION.charts(Results(connection, scenario)))


def chart(charts, words):
    [found] = [chart for chart in charts if words in chart.title]
    return found


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.5912, 0.031, "0.59 ± 0.03"),
        (0.0741, 0.0152, "0.074 ± 0.015"),
        (1061.3, 25.2, "1,060 ± 30"),
        (545.45, 19.0, "545 ± 19"),
        (-0.01, 3.0, "0 ± 3"),
        (95.0, 0.0, "95"),
    ],
)
def test_a_figure_ends_where_its_error_begins(value, error, text):
    assert with_error(value, error) == text


def test_the_summary_of_two_regions(islands):
    power, energy = causes_mwh(islands)
    for words in (
        "meets its standard of 300 loss hours a year if water is conserved, with",
        "(standard error) in 40 simulated years",
        "; none in south.",
        "The link cable is full or out in 100% of the loss hours, and adds",
        f"{power / (power + energy):.0%} is for want of power",
        f"{energy / (power + energy):.0%} for want of water or charge",
        "With water conserved, the reservoir lake is",
        "The store battery has an ELCC of",
        "one_less: The system misses its standard of 300 loss hours a year even if water is",
    ):
        assert words in said(islands)
    assert "fixed schedule" not in said(islands)


def test_the_fixed_schedule_is_not_the_verdict(one_region):
    verdict, schedule = asked(one_region, "standard")
    assert (verdict["method"], verdict["reading"], verdict["meets_standard"]) == (
        "sequential",
        "the verdict",
        True,
    )
    assert not schedule["meets_standard"]
    assert "not the verdict" in schedule["reading"]
    assert "For comparison only: the paper's fixed schedule" in said(one_region)
    assert "water is conserved" not in said(one_region)


def test_leading_figures_are_compared_across_methods(one_region):
    hours = leading(one_region, "loss_hours_per_year")
    expected = [("sequential → exact", *map(pytest.approx, (hours["base"], hours["no_battery"])))]
    moved = records("diff", one_region, "--scenario", "no_battery")
    assert expected == [
        (row["qualifier"], row["old"], row["new"])
        for row in moved
        if row["name"] == "loss_hours_per_year"
    ]
    assert expected == [
        (row["qualifier"], row["base_value"], row["value"])
        for row in asked(one_region, "scenarios", "no_battery")
        if row["measure"] == "loss_hours_per_year"
    ]
    assert "sequential → exact" in (one_region / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("scenario", "method"), [("base", "sequential"), ("no_battery", "exact")])
def test_the_times_of_risk_follow_the_leading_method(one_region, scenario, method):
    hours = leading(one_region, "loss_hours_per_year")[scenario]
    years = [row for row in asked(one_region, "risky_times", scenario) if row["grain"] == "year"]
    assert {row["method"] for row in years} == {method}
    assert sum(row["loss_hours_per_year"] for row in years) / 2 == pytest.approx(hours)
    bars = chart(charts_of(one_region, scenario), "weather years").traces[0]
    assert np.mean(bars["y"]) == pytest.approx(hours, rel=1e-5)


def test_the_questions_on_regions_links_lakes_and_retirement(islands):
    hours, margins = leading(islands, "loss_hours_per_year"), leading(islands, "firm_margin_mw")
    assert [
        (row["region_id"], row["loss_hours_per_year"]) for row in asked(islands, "regions")
    ] == [
        ("north", pytest.approx(hours["base"])),
        ("south", 0),
    ]
    [link] = asked(islands, "links")
    assert link["full_share"] == pytest.approx(1)
    assert link["next_mw_credit"] == pytest.approx(1, abs=0.1)  # the lake has water to spare
    [lake] = asked(islands, "lakes")
    assert (lake["region_id"], lake["conserves_water"], lake["dry_year_share"]) == (
        "south",
        True,
        0,
    )
    assert lake["worst_fill"] < lake["lowest_fill"] < 1
    [retired] = asked(islands, "retire", "one_less")
    assert not retired["meets_standard"]
    assert retired["base_firm_margin_mw"] == pytest.approx(margins["base"])
    assert retired["missing_firm_mw"] == pytest.approx(-margins["one_less"])


def test_plant_is_described_for_bi_tools(islands):
    sql = """SELECT subject_id, subject_kind, technology, region, capacity_mw FROM bi.subjects
        WHERE scenario = 'base' ORDER BY subject_id"""
    assert query(islands, sql) == [
        ("battery", "resource", None, "north", 10),
        ("cable", "link", None, None, 50),
        ("hydro", "hydro", "hydro", None, 200),
        ("lake", "reservoir", "hydro", "south", 200),
    ]


def test_the_charts_of_two_regions(islands):
    charts, hours = charts_of(islands), leading(islands, "loss_hours_per_year")["base"]
    assert chart(charts, "regions").traces[0]["y"] == pytest.approx([hours, 0], rel=1e-5)
    assert chart(charts, "links").traces[0]["y"] == [100]
    assert chart(charts, "lacks").traces[0]["y"] == pytest.approx(causes_mwh(islands), rel=1e-5)
    sql = "SELECT fill FROM results.reservoir_levels WHERE scenario = 'base' ORDER BY day"
    fills = [fill for (fill,) in query(islands, sql)]
    assert chart(charts, "level of lake").traces[1]["y"] == pytest.approx(fills, abs=1e-4)
    assert not [chart for chart in charts if "exact" in chart.title + chart.caption]
