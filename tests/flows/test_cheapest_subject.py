"""The wind and solar of the cheapest plan, as a subject of the other analyses."""

import shutil
from dataclasses import replace

import polars as pl
import pytest

from analytics.expansion.settings import Candidate
from analytics.expansion.subject import cheapest_portfolio
from flows.dry_run import dry_run
from flows.steps.catalogue import STEPS
from tests.support.studies import (
    SMALL_STUDY,
    edit_study,
    last_steps,
    query,
    refreshed,
    write_small_study,
    write_study,
)

EXPANSION = """\
  expansion:
    candidates:
      more_east: {asset: east, cost_per_mw_year: -1000, max_mw: 50}
      peaker: {unit: {capacity_mw: 1, forced_outage_rate: 0}, cost_per_mw_year: 80000}
"""
ANALYSES = """\
currency: EUR
analyses:
  ramps: {horizons_hours: [1], resamples: 100}
  capacity_credit: {standard: {unserved_mwh_per_year: 5}, seasons: {}, resamples: 0}
  hedging: {paths: 200}
"""
VERDICTS = [
    *("portfolios", "portfolio_weights", "extreme_ramps", "yield_years", "hedges"),
    *("capacity_credit", "portfolio_scorecard"),
]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = write_small_study(tmp_path_factory.mktemp("cheapest"))
    write_study(folder, SMALL_STUDY.split("analyses:")[0] + ANALYSES + EXPANSION)
    refreshed(folder, report=True)
    return folder


@pytest.fixture
def study(planned, tmp_path):
    return shutil.copytree(planned, tmp_path / "study")


def judged_in(folder, name="cheapest"):
    sql = "FROM results.{} WHERE subject_id = '{}'"
    return [table for table in VERDICTS if query(folder, sql.format(table, name))]


def weights(folder, name="cheapest"):
    sql = f"SELECT asset_id, capacity_mw FROM results.portfolio_weights WHERE subject_id = '{name}'"
    return dict(query(folder, sql))


def test_it_is_what_is_built_with_what_is_added_and_every_method_judges_it(planned):
    # Wind that earns more than it costs is built to its limit.
    assert weights(planned) == pytest.approx({"east": 150, "west": 200})
    assert judged_in(planned) == VERDICTS
    sql = "SELECT subject_kind, tier FROM bi.subjects WHERE subject_id = 'cheapest'"
    assert query(planned, sql) == [("cheapest", 1)]


def test_the_report_draws_the_plan_in_its_currency_and_names_the_mix(planned):
    page = (planned / "report.html").read_text(encoding="utf-8")
    for text in ("The cheapest mix, at assumed", "Cost per firm MW (", "Cost against the standard"):
        assert text in page
    assert "The cheapest mix" in page


def test_a_new_cost_that_leaves_the_wind_alone_redoes_only_the_plan(study):
    edit_study(study, "cost_per_mw_year: 80000", "cost_per_mw_year: 90000")
    verdicts = {step.step: step.verdict for step in dry_run(study)}
    assert (verdicts["expansion"], verdicts["ramps"]) == ("would run", "may run")
    refreshed(study)
    computed = [step for step, status in last_steps(study).items() if status == "computed"]
    assert computed == ["expansion"]


def test_no_old_verdict_stays_with_a_new_mix_under_only(study):
    edit_study(study, "max_mw: 50", "max_mw: 60")
    refreshed(study, "--only", "expansion")
    assert judged_in(study) == ["portfolio_scorecard"]
    sql = """SELECT capacity_mw, extreme_ramp_pu, ramp_volatility_pu
        FROM results.portfolio_scorecard WHERE subject_id = 'cheapest'"""
    assert query(study, sql) == [(pytest.approx(360), None, None)]


def test_it_leaves_with_the_analysis_even_under_only(study):
    edit_study(study, EXPANSION, "")
    refreshed(study, "--only", "ramps")
    assert judged_in(study) == []


def test_a_failed_plan_withdraws_it_and_leaves_the_rest_fresh(study):
    [place] = [place for place, step in enumerate(STEPS) if step.name == "expansion"]
    edit_study(study, "capacity_mw: 100,", "capacity_mw: 110,")
    step = STEPS[place]
    STEPS[place] = replace(step, run=lambda _: 1 / 0)
    try:
        refreshed(study, code=3)
    finally:
        STEPS[place] = step
    assert judged_in(study) == []
    assert query(study, "SELECT analysis FROM audit.analyses WHERE status = 'stale'") == [
        ("expansion",)
    ]


def test_a_portfolio_of_the_study_keeps_the_name(study):
    edit_study(study, "  hedging: {paths: 200}", "  portfolios: {given: {cheapest: {west: 70}}}")
    refreshed(study, "--only", "portfolios")
    assert weights(study) == {"west": 70}
    assert weights(study, "cheapest_2") == pytest.approx({"east": 150, "west": 200})


def test_a_plan_without_wind_or_solar_has_no_portfolio_and_says_so(study):
    edit_study(study, "max_mw: 50", "max_mw: 0")
    for built in ("capacity_mw: 100,", "capacity_mw: 200,"):
        edit_study(study, built, "capacity_mw: 0,")
    refreshed(study, "--only", "expansion")
    assert judged_in(study) == []
    assert query(study, "FROM results.notes WHERE code = 'no_cheapest_portfolio'")


@pytest.mark.parametrize(
    ("built_mw", "added_mw", "members"),
    [(10.0, [5.0, 2.0], [17.0]), (10.0, [0.0, 0.0], [10.0]), (0.0, [0.0, 0.0], []), (10.0, [], [])],
)
def test_candidates_of_one_asset_add_up_and_nothing_makes_no_portfolio(built_mw, added_mw, members):
    assets = pl.DataFrame({"asset_id": ["cheapest"], "capacity_mw": [built_mw]})
    candidates = dict.fromkeys("ab", Candidate(asset="cheapest", cost_per_mw_year=1))
    plan = pl.DataFrame({"candidate_id": list("ab")[: len(added_mw)], "built_mw": added_mw})
    rows = cheapest_portfolio(assets, candidates, plan)
    assert rows.select("subject_id", "capacity_mw").rows() == [("cheapest_2", mw) for mw in members]
