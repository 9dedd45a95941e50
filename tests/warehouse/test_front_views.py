"""What someone sees who opens the published file cold."""

import shutil

import duckdb
import pytest

from tests.support.studies import query, refreshed, tailrace, write_study
from warehouse.database.publishing import publish
from warehouse.store import open_store
from warehouse.tables import all_tables
from warehouse.views.catalogue import all_views

NAMES = sorted(
    view.fullname.removeprefix("main.") for view in all_views() if view.fullname.startswith("main.")
)
# No analysis judges the plant, so the study alone must speak for it.
PLANT = """
timezone: UTC
sources:
  - file: series.csv
    series:
      cf: {quantity: capacity_factor}
      load: {quantity: demand, unit: MW}
      river: {quantity: inflow, unit: MW}
assets:
  east: {technology: wind, capacity_factor: cf, capacity_mw: 1, region: north}
  roof: {technology: solar, capacity_factor: cf, capacity_mw: 2, region: south}
  weir: {technology: hydro, capacity_factor: cf, capacity_mw: 4, region: south}
  idea: {technology: wind, capacity_factor: cf, capacity_mw: 0, potential_mw: 900, region: north}
system:
  regions:
    north:
      demand: load
      stores: {battery: {power_mw: 8, energy_mwh: 20}}
      hydro: {inflow: river, capacity_mw: 16, reservoir_mwh: 1000}
    south:
      reservoirs: {lake: {inflow: river, capacity_mw: 32, reservoir_mwh: 1000}}
  links:
    cable: {from: south, to: north, capacity_mw: 500}
analyses:
  portfolios: {penetrations: [], given: {mine: {east: 700, idea: 800}}}
scenarios:
  no_battery: {system: {regions: {north: {stores: {battery: null}}}}}
  named_only: {system: {regions: {north: {hydro: null}}}}
  two_short_forms:
    system: {regions: {south: {hydro: {inflow: river, capacity_mw: 64, reservoir_mwh: 1000}}}}
  built: {assets: {idea: {capacity_mw: 128}}}
"""


def test_show_tables_lists_the_views_and_start_here_leads_to_each(light_once):
    assert [name for (name,) in query(light_once, "SHOW TABLES")] == NAMES
    places = query(light_once, "SELECT kind, name, answers, query FROM start_here")
    views = {name: answers for kind, name, answers, _ in places if kind == "view"}
    assert {*views, "start_here"} == set(NAMES)
    assert all(answers.endswith("?") and "." not in answers for answers in views.values())
    schemas = {view.fullname.partition(".")[0] for view in all_views()} - {"main"} | {"custom"}
    assert {name for kind, name, *_ in places if kind == "schema"} == schemas
    for kind, name, _, sql in places:
        assert query(light_once, sql) or kind == "view" or name == "custom"


def test_sql_takes_a_view_by_name_unless_a_question_has_that_name(light_once):
    def header(name):
        return tailrace("sql", name, "--study", light_once, "--format", "csv")[1].splitlines()[0]

    assert header("start_here") == "position,kind,name,answers,query"
    assert "at_risk_before" in header("what_to_trade")


def test_no_name_is_that_of_a_schema_or_of_another_table():
    others = [one.fullname for one in [*all_tables(), *all_views()]]
    taken = {part for name in others if not name.startswith("main.") for part in name.split(".")}
    assert not taken.intersection(NAMES)


def test_attached_views_ignore_the_readers_own_tables(light_once):
    with duckdb.connect() as own:
        for name in NAMES:
            own.execute(f"CREATE TABLE {name} (mine INT)")
        own.execute(f"ATTACH '{light_once / 'warehouse.duckdb'}' AS other (READ_ONLY)")
        attached = {name: own.sql(f"FROM other.{name}").fetchall() for name in NAMES}
    assert attached == {name: query(light_once, f"FROM {name}") for name in NAMES}


def test_they_reach_a_store_rebuilt_from_a_file_with_or_without_them(light_study):
    before = query(light_study, "FROM key_findings")
    for is_older in (False, True):
        if is_older:
            (light_study / "warehouse.duckdb").chmod(0o644)
            with duckdb.connect(light_study / "warehouse.duckdb") as file:
                file.execute(";".join(f"DROP VIEW {name}" for name in NAMES))
                file.execute("UPDATE audit.format SET layout_checksum = 'older'")
        shutil.rmtree(light_study / ".tailrace")
        with open_store(light_study) as store:
            publish(store.connection, light_study)
        assert query(light_study, "FROM key_findings") == before != []
        sql = "SELECT view_name FROM duckdb_views() WHERE schema_name = 'main' AND comment <> ''"
        assert sorted(name for (name,) in query(light_study, sql)) == NAMES


def test_additive_subjects_count_each_mw_once_in_each_scenario(tmp_path):
    days = [f"2001-01-{day:02},0.{day},50,9" for day in range(1, 29)]
    (tmp_path / "series.csv").write_text("\n".join(["time,cf,load,river", *days]))
    refreshed(write_study(tmp_path, PLANT))
    sql = "SELECT scenario, sum(capacity_mw) FROM bi.subjects WHERE is_additive GROUP BY ALL"
    assert dict(query(tmp_path, sql)) == {
        "base": 63,
        "no_battery": 63 - 8,
        "named_only": 63 - 16,
        "two_short_forms": 63 + 64,
        "built": 63 + 128,
    }
    sql = "SELECT technology, sum(capacity_mw) FROM installed_capacity GROUP BY ALL"
    assert dict(query(tmp_path, sql)) == {"wind": 1, "solar": 2, "hydro": 52, "storage": 8}


def test_on_the_demo_each_view_answers_with_the_leading_rows(demo_study):
    for name in NAMES:
        assert query(demo_study, f"FROM {name} LIMIT 1"), name
    one_scenario = {"what_to_build": "no_nuclear"} | dict.fromkeys(
        ("credit_by_resource", "energy_ahead", "cash_flow_at_risk", "what_to_trade"), "base"
    )
    for name, scenario in one_scenario.items():
        assert query(demo_study, f"SELECT DISTINCT scenario FROM {name}") == [(scenario,)]
    sql = "SELECT scenario, firm_margin_mw FROM {} ORDER BY 1"
    assert query(demo_study, sql.format("adequacy_verdict")) == query(
        demo_study, sql.format("results.adequacy WHERE method = 'sequential'")
    )
    # 3,400 MW of wind and solar, 900 of hydro and a battery of 300.
    sql = "SELECT sum(capacity_mw) FROM installed_capacity"
    assert query(demo_study, sql) == [(pytest.approx(4600),)]
