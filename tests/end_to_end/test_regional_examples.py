"""The examples with several regions, on real data and with fewer simulated years."""

import shutil

import polars as pl
import pytest

from tests.support.sparing import crediting_only
from tests.support.studies import ROOT, drop_scenario, edit_study, query, refreshed

EUROPE = ROOT / "examples" / "europe"
ONE_YEAR = "    where: {climatic_year: 2010}\n"


@pytest.fixture
def copy_of(tmp_path, data_dir, monkeypatch):
    monkeypatch.setenv("TAILRACE_DATA", str(data_dir))
    outputs = shutil.ignore_patterns(".tailrace", "*.duckdb", "*.html")
    return lambda example: shutil.copytree(example, tmp_path / "study", ignore=outputs)


def test_without_the_rankine_units_only_the_north_island_goes_short(copy_of):
    folder = copy_of(ROOT / "examples" / "new-zealand" / "two-islands")
    edit_study(folder, "seasons: {}", "seasons: {}, resamples: 0, sequential: {trials: 400}")
    drop_scenario(folder, "tight")
    with crediting_only():
        refreshed(folder)
    sql = """SELECT scenario, region_id, loss_hours_per_year, loss_hours_per_year_se
        FROM results.regional_adequacy"""
    loss = {(scenario, region): rest for scenario, region, *rest in query(folder, sql)}
    hours, error = loss["no_rankine", "north"]
    # 0.59 ± 0.03 is from an independent simulation of the same rules.
    assert hours == pytest.approx(0.59, abs=3 * (error**2 + 0.03**2) ** 0.5)
    assert error < 0.15
    assert loss["base", "north"][0] < hours / 10
    assert loss["no_rankine", "south"][0] == 0
    sql = "SELECT DISTINCT years_used FROM results.adequacy WHERE is_leading"
    assert query(folder, sql) == [(40,)]
    sql = """SELECT scenario, curve_4_percent_mwh FROM results.storage_position
        WHERE reservoir_id = 'all'"""
    needed_mwh = dict(query(folder, sql))
    assert needed_mwh["base"] < needed_mwh["no_rankine"]


def test_europe_has_every_zone_and_each_inflow_in_its_own_unit(copy_of):
    folder = copy_of(EUROPE)
    edit_study(folder, "sequential: {trials: 12}", "resamples: 0\n    sequential: {trials: 2}")
    edit_study(folder, "{zone}.csv.gz\n    series", "{zone}.csv.gz\n" + ONE_YEAR + "    series")
    edit_study(folder, "italy, scandinavia]}", "italy, scandinavia], climatic_year: 2010}")
    drop_scenario(folder, "coal_exit")
    with crediting_only("wind"):
        refreshed(folder)
    assert query(folder, "SELECT count(*) FROM results.regional_adequacy") == [(7,)]
    assert query(folder, "SELECT method, years_used FROM results.adequacy") == [("sequential", 1)]
    sql = "SELECT series_id, mean_mw * 8766 / 1e6 FROM results.system_parts WHERE series = 'inflow'"
    yearly_twh = dict(query(folder, sql))
    # The files' mean weeks are 325 GWh and 2,362,000 MWh.
    assert yearly_twh["france_inflow"] == pytest.approx(0.325 * 52.2, rel=0.03)
    assert yearly_twh["scandinavia_inflow"] == pytest.approx(2.362 * 52.2, rel=0.03)


def test_europes_assumed_units_add_up_to_the_published_capacity(data_dir):
    files = (data_dir / "europe" / "fleet").glob("generation-capa_2025_*.csv")
    fleet = pl.concat(pl.read_csv(path, separator=";") for path in files)
    thermal = fleet.filter(~pl.col("production_type").str.contains("Solar|Wind|Demand"))
    published = dict(thermal.group_by("zone").agg(pl.sum("power_capacity")).rows())
    units = pl.read_csv(EUROPE / "units.csv")
    assumed = units.group_by("zone").agg((pl.col("count") * pl.col("capacity_mw")).sum())
    assert dict(assumed.rows()) == pytest.approx(published, rel=0.002)
