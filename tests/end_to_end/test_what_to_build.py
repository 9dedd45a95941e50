"""The cheapest plan through a study, on a system that is solved by hand.

Demand is 1,000 MW in every other hour, against 800 MW that never fail. The standard lets 1 MW go
short in those 4,380 hours, so 199 MW must be found. In them ridge gives half of its capacity, vale
a tenth, and lull nothing.
"""

import numpy as np
import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from tests.support.studies import query, refreshed, tailrace, write_hours, write_study

SYSTEM = """\
timezone: UTC
currency: EUR
report: false
sources:
  - file: hours.csv
    series:
      load: {column: load, quantity: demand, unit: MW}
      ridge_cf: {column: ridge, quantity: capacity_factor}
      vale_cf: {column: vale, quantity: capacity_factor}
      lull_cf: {column: lull, quantity: capacity_factor}
assets:
  ridge: {technology: wind, capacity_factor: ridge_cf, capacity_mw: 0, potential_mw: 100}
  vale: {technology: wind, capacity_factor: vale_cf}
  lull: {technology: wind, capacity_factor: lull_cf}
system: {demand: load, thermal_units: units.csv}
"""
PLAN = """\
analyses:
  capacity_credit: {standard: {unserved_mwh_per_year: 4380}, sequential: false}
  expansion:
    candidates:
      more_ridge: {asset: ridge, cost_per_mw_year: 20000}
      more_vale: {asset: vale, cost_per_mw_year: 10000}
      peaker: {unit: {capacity_mw: 1, forced_outage_rate: 0}, cost_per_mw_year: 80000}
scenarios:
  cheap_vale:
    analyses: {expansion: {candidates: {more_vale: {cost_per_mw_year: 6000}}}}
  met:
    analyses: {capacity_credit: {standard: {unserved_mwh_per_year: 900000}}}
  out_of_reach:
    analyses: {expansion: {candidates: {peaker: {max_mw: 50}, more_vale: null}}}
  useless:
    analyses:
      expansion:
        candidates: {peaker: null, more_ridge: null, more_vale: {asset: lull}}
  free:
    analyses: {expansion: {candidates: {more_ridge: {cost_per_mw_year: -5}}}}
  endless:
    analyses: {expansion: {candidates: {more_vale: {cost_per_mw_year: -5}}}}
  valued:
    analyses: {expansion: {value_of_lost_load: 10}}
"""
REGIONS = """\
timezone: UTC
sources:
  - {file: load.csv, series: {load: {quantity: demand, unit: MW}}}
  - {file: wind.csv, series: {cf: {quantity: capacity_factor}}}
assets: {ridge: {technology: wind, capacity_factor: cf, region: north}}
system:
  regions: {north: {demand: load}, south: {demand: load}}
  links: {cable: {from: north, to: south, capacity_mw: 10}}
analyses:
  expansion:
    candidates:
      new: {%s, cost_per_mw_year: 1}
"""


def write_system(folder, text):
    write_study(folder, SYSTEM + text)
    peaks = {"load": [1000, 700], "ridge": [0.5, 0.3], "vale": [0.1, 0.3], "lull": [0, 0.3]}
    hours = {name: np.tile(np.array(pair, float), 4380) for name, pair in peaks.items()}
    write_hours(folder / "hours.csv", "2021-01-01", **hours)
    (folder / "units.csv").write_text("unit,capacity_mw,forced_outage_rate\ngas,800,0\n")
    return folder


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = write_system(tmp_path_factory.mktemp("build"), PLAN)
    refreshed(folder, "--only", "expansion")
    return folder


def built(study, scenario):
    sql = f"SELECT candidate_id, built_mw FROM bi.expansion WHERE scenario = '{scenario}'"
    return {name: mw for name, mw in query(study, sql) if mw}


def said(study, scenario):
    sql = f"""SELECT sentence FROM results.findings
        WHERE analysis = 'expansion' AND scenario = '{scenario}' ORDER BY position"""
    return " ".join(sentence for (sentence,) in query(study, sql))


def test_the_plan_and_its_reasons(study):
    assert built(study, "base") == pytest.approx({"more_ridge": 100, "peaker": 149}, rel=0.01)
    for words in (
        "100 MW of more_ridge (its limit)",
        "€13.9 million a year at the net costs that the study assumes",
        "would take 199 MW and €15.9 million a year",
        "saves €2.00 million a year",
        "more_vale is nearest to entering",
        "fall by about €2,000 (20%)",
        "A tighter standard of",
    ):
        assert words in said(study, "base")


def test_the_question_and_the_comparison_of_scenarios(study):
    code, output = tailrace("sql", "what_to_build", "--study", study, "--format", "csv")
    assert (code, output.splitlines()[1].split(",")[:3]) == (0, ["base", "peaker", "unit"])
    sql = """SELECT value, unit, caveat FROM results.headlines
        WHERE table_name = 'expansion_plan' AND is_main AND scenario = 'cheap_vale'"""
    # 100 MW of ridge, and 1,490 MW of vale in place of the peakers.
    assert query(study, sql) == [(pytest.approx(10.94e6, rel=0.01), "EUR/yr", "at assumed costs")]
    assert "more_vale.cost_per_mw_year" in tailrace("diff", study, "--scenario", "cheap_vale")[1]


@pytest.mark.parametrize(
    ("scenario", "plan", "words"),
    [
        ("met", {}, "already meets the standard of 900,000 MWh unserved a year, with 876,000"),
        ("out_of_reach", {"more_ridge": 100, "peaker": 50}, "No mix of the candidates"),
        ("useless", {}, "No candidate lowers the risk"),
        ("free", {"more_ridge": 100, "peaker": 149}, "€11.9 million"),
        # A firm MW spares 43,800 a year: more than ridge costs, and less than the peaker.
        ("valued", {"more_ridge": 100}, "657,000 MWh a year unserved"),
    ],
)
def test_other_answers(study, scenario, plan, words):
    assert built(study, scenario) == pytest.approx(plan, rel=0.01)
    assert words in said(study, scenario)


def test_what_pays_without_limit_gets_a_reason(study):
    sql = "SELECT message FROM results.notes WHERE analysis = 'expansion' AND scenario = 'endless'"
    [(reason,)] = query(study, sql)
    assert "more_vale" in reason
    assert "max_mw" in reason
    assert not built(study, "endless")


def test_a_night_with_nothing_new_reuses_it(study):
    refreshed(study, "--only", "power")  # it would skip a step that had anything to compute
    sql = "SELECT DISTINCT status FROM audit.steps WHERE step = 'expansion' AND run_id = 2"
    assert query(study, sql) == [("reused",)]


def test_a_scenario_alone_asks_for_it_and_its_plan_is_simulated(tmp_path):
    scenario = """\
scenarios:
  build:
    analyses:
      capacity_credit: {sequential: {trials: 20}}
      expansion:
        candidates:
          battery: {store: {hours: 4}, cost_per_mw_year: 900000}
          peaker: {unit: {capacity_mw: 200, forced_outage_rate: 0.01}, cost_per_mw_year: 80000}
"""
    folder = write_system(tmp_path, scenario)
    summary = " ".join(refreshed(folder, "--only", "expansion").split())
    sql = "SELECT scenario FROM audit.steps WHERE step = 'expansion'"
    assert query(folder, sql) == [("build",)]
    # One unit leaves 4,380 × 0.01 loss hours, and two leave 4,380 × 0.01².
    assert "To meet the standard of 3 loss hours a year, build 400 MW of peaker." in summary
    for words in ("not proved to be the least", "confirms that the standard is met"):
        assert words in said(folder, "build")


@pytest.mark.parametrize(
    ("candidate", "problem"),
    [
        ("max_mw: 5", "give one of asset, store, unit and link"),
        ("asset: ridge, link: cable", "it gives asset and link"),
        ("asset: rigde", "there is no asset rigde. Did you mean ridge?"),
        ("link: cabel", "there is no link cabel. Did you mean cable?"),
        ("link: cable, region: north", "remove region"),
        ("store: {hours: 4}", "new has no region. Add region, with one of north, south."),
        ("store: {hours: 4}, region: nort", "Did you mean north?"),
        ("asset: ridge, region: south", "its asset ridge is in north"),
    ],
)
def test_a_mistaken_candidate_is_told_with_its_line(tmp_path, candidate, problem):
    with pytest.raises(StudyError, match=r"line 12, analyses\.expansion\.candidates\.new") as error:
        load_study(write_study(tmp_path, REGIONS % candidate))
    assert problem in str(error.value)


def test_an_unknown_region_for_the_surface_is_told_with_its_line(tmp_path):
    text = REGIONS % "asset: ridge" + "  capacity_credit: {surface: {storage_region: nort}}\n"
    with pytest.raises(StudyError, match=r"line 13, .*storage_region.*Did you mean north\?"):
        load_study(write_study(tmp_path, text))


def test_the_summary_gives_the_verdict_before_the_plan(tmp_path):
    folder = write_system(tmp_path, PLAN.split("scenarios:")[0])
    summary = " ".join(
        refreshed(folder, "--only", "capacity_credit", "--only", "expansion").split()
    )
    sql = """SELECT sentence FROM results.findings
        WHERE analysis = 'capacity_credit' AND position = 1"""
    [(verdict,)] = query(folder, sql)
    assert summary.index(verdict) < summary.index("To meet the standard")
