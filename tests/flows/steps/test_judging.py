import numpy as np
import pytest

from analytics.core.calendar import Calendar
from analytics.core.series import regular_series
from analytics.core.subjects import built_subjects
from analytics.portfolios import PortfolioSettings
from flows.errors import StudyError
from flows.scenarios.assets import assets_frame
from flows.scenarios.system import Demand
from flows.steps import portfolio_tests
from flows.steps.contract import Inputs
from flows.study.loading import load_study
from tests.support.sites import asset_table
from tests.support.studies import (
    SMALL_STUDY,
    edit_study,
    query,
    refreshed,
    run_refresh,
    write_study,
)

SOURCES = SMALL_STUDY.split("assets:")[0]


def test_a_given_copy_of_what_is_built_is_judged_as_that_is(small_study):
    settings = "points: 3, given: {twin: {'*': 100, west: 200}, small: {east: 10}}}"
    edit_study(small_study, "points: 3}", settings)
    code, output = run_refresh(small_study)
    assert (code, "equal shares" in output) == (0, True), output
    for table, figure in [
        ("portfolios", "ramp_volatility_pu"),
        ("portfolio_tests", "annual_energy_mwh"),
        ("extreme_ramps", "ramp_mw"),
        ("capacity_credit", "credit_mw"),
        ("hedges", "revenue_sd_per_mw"),
    ]:
        sql = f"SELECT subject_id, list({figure} ORDER BY {figure}) FROM results.{table} GROUP BY 1"
        figures = dict(query(small_study, sql))
        assert figures["twin"] == pytest.approx(figures["as_built"]), table
        assert figures["small"] != pytest.approx(figures["as_built"]), table

    edit_study(small_study, settings, "points: 3, out_of_sample: false}")
    refreshed(small_study)
    assert query(small_study, "FROM results.portfolio_tests") == []
    assert query(small_study, "FROM results.capacity_credit WHERE subject_id = 'twin'") == []


@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ("east: {west: 1}", "also an asset"),
        ("load: {west: 1}", "load is also"),
        ("wind: {west: 1}", "reserved"),
        ("refit_1: {west: 1}", "out-of-sample"),
        ("plan: {wets: 1}", "no asset wets"),
        ("plan: {'solar*': 1}", "no asset fits"),
        ("plan: {west: 0}", "no capacity"),
        ("plan: {'w*': 5, west: 0}", "every asset at 0 MW"),
    ],
)
def test_mistakes_in_a_given_portfolio_are_named(small_study, given, problem):
    edit_study(small_study, "points: 3}", f"given: {{{given}}}}}")
    with pytest.raises(StudyError, match=problem):
        load_study(small_study)


def one_site(folder, keys, as_table):
    keys = {"technology": "wind", "capacity_factor": "east_cf"} | keys
    rows = [["asset", *keys], ["east", *map(str, keys.values())]]
    (folder / "assets.csv").write_text("\n".join(map(",".join, rows)))
    assets = "assets.csv" if as_table else {"east": keys}
    return load_study(write_study(folder, f"{SOURCES}assets: {assets}\n"))


@pytest.mark.parametrize("as_table", [False, True])
def test_a_potential_is_area_times_usable_share_times_density(tmp_path, as_table):
    by_area = {"area_km2": 400, "usable_share": 0.25, "power_density_mw_per_km2": 5}
    assert assets_frame(one_site(tmp_path, by_area, as_table).assets)["potential_mw"][0] == 500
    for keys, problem in [
        (by_area | {"potential_mw": 9}, "Keep one"),
        ({"area_km2": 400}, "needs power_density_mw_per_km2"),
        (by_area | {"usable_share": 25}, "usable_share"),
    ]:
        with pytest.raises(StudyError, match=problem):
            one_site(tmp_path, keys, as_table)


def run_step(years, later_growth=1.0):
    random, hours = np.random.default_rng(2), years * 8766
    sites = {one: regular_series(random.uniform(0, 0.7, hours), "2013-01-01") for one in "ab"}
    load = np.linspace(900, 1100, hours)
    load[6 * 8766 :] *= later_growth
    request = portfolio_tests.PortfolioRequest(
        frontiers=PortfolioSettings(penetrations=[0.1]),
        demand={"system": Demand(series=["load"], detrend=True)},
    )
    assets, series = asset_table(sites), {"load": regular_series(load, "2013-01-01")}
    inputs = Inputs(request, Calendar(), 1, assets, built_subjects(assets), series, sites)
    return portfolio_tests.STEP.run(inputs)


def test_the_trend_of_demand_is_fitted_without_the_later_years():
    steady, booming = (run_step(9, growth)["portfolio_test_weights"] for growth in (1.0, 1.3))
    assert steady.height
    assert steady.equals(booming)


def test_one_year_gets_a_reason_in_place_of_a_test():
    findings = run_step(1)
    assert (findings.tables, findings.notes["code"].to_list()) == ({}, ["too_short"])
