"""The credit surface of a study: its sentences, question, view and charts."""

import duckdb
import numpy as np
import pytest

from tests.support.studies import query, refreshed, write_hours, write_study
from tests.warehouse.test_questions import records
from warehouse.report.parts import Results
from warehouse.report.sections.credit_surface import surface_charts

STUDY = """\
timezone: UTC
sources:
  - file: year.csv
    series:
      load: {column: load, quantity: demand, unit: MW}
      sun: {column: sun, quantity: capacity_factor}
assets:
  roof: {technology: solar, capacity_factor: sun, capacity_mw: 0}
system: {demand: load, thermal_units: units.csv}
analyses:
  capacity_credit:
    standard: {unserved_mwh_per_year: 0.01}
    seasons: {}
    marginal_mw: 10
scenarios:
  grid: {analyses: {capacity_credit: {surface: {solar_mw: 200, storage_mw: 100, storage_hours: 2}}}}
  built:
    system: {stores: {battery: {power_mw: 100, energy_mwh: 200}}}
    analyses: {capacity_credit: {surface: {solar_mw: 0, storage_mw: 0}}}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Eight hours a day at the peak, of which the sun shines in six."""
    folder, hour = tmp_path_factory.mktemp("surface"), np.arange(8760) % 24
    write_study(folder, STUDY)
    load, sun = np.where((hour >= 10) & (hour < 18), 1000, 400), (hour >= 10) & (hour < 16)
    write_hours(folder / "year.csv", "2021-01-01", load=load, sun=sun.astype(float))
    (folder / "units.csv").write_text("unit,capacity_mw,forced_outage_rate\ngas,1000,0\n")
    return folder, " ".join(refreshed(folder).split())


def sentences(folder, scenario):
    sql = f"SELECT sentence FROM results.findings WHERE scenario = '{scenario}'"
    return " ".join(sentence for (sentence,) in query(folder, sql))


def test_the_summary_gives_the_whole_step_and_what_is_assumed(study):
    assert (
        "The next 200 MW of solar, at sites that are not built, would add 0 MW of ELCC without "
        "storage, and 75 MW of ELCC with 100 MW of assumed 2-hour batteries; what storage adds "
        "is simulated."
    ) in study[1]
    assert "would add" not in sentences(study[0], "base")


def test_a_grid_that_ends_as_built_speaks_only_of_the_marginal_step(study):
    assert (
        "The next 10 MW of solar, at sites that are not built, would add 0 MW of ELCC without "
        "storage, and 7.5 MW of ELCC with the 100 MW of storage that is built."
    ) in sentences(study[0], "built")


def test_the_question_and_the_view(study):
    rows = [row for row in records(study[0], "next_solar") if row["scenario"] == "grid"]
    worths_mw = [row["next_solar_credit_mw"] for row in rows]
    assert worths_mw == pytest.approx([0, 75, None, None], abs=0.1)
    sql = "SELECT scenario, storage_mw FROM bi.credit_surface WHERE is_headline ORDER BY 1"
    assert query(study[0], sql) == [("built", 100), ("grid", 0)]


def test_the_charts(study):
    with duckdb.connect(study[0] / "warehouse.duckdb", read_only=True) as connection:
        assert list(surface_charts(Results(connection, "base"))) == []
        solar, _, total = surface_charts(Results(connection, "grid"))
    lines = {trace["name"]: trace["y"] for trace in total.traces}
    assert lines["100 MW of storage"] == pytest.approx([25, 100], abs=0.1)
    assert solar.traces[1]["y"] == pytest.approx([0.75, 0], abs=0.01)
