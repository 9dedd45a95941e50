"""The summary, the report, the questions and the scorecard quote the same row."""

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from analytics.scorecard import ScorecardTerms, build_scorecard
from tests.support.studies import edit_study, query, refreshed, tailrace
from warehouse.tables import all_scores


@pytest.mark.parametrize(
    ("settings", "years"),
    [("{}", 10), ("{return_periods_years: [5, 2, 20], horizons_hours: [3, 1]}", 5)],
)
def test_the_headline_ramp_is_the_first_return_period_everywhere(light_study, settings, years):
    edit_study(light_study, "ramps: {horizons_hours: [1]}", f"ramps: {settings}")
    summary = " ".join(refreshed(light_study, report=True).split())
    [(ramp_pu,)] = query(
        light_study,
        f"""SELECT ramp_pu FROM results.extreme_ramps WHERE subject_id = 'as_built'
        AND direction = 'down' AND horizon_hours = 1 AND return_period_years = {years}""",
    )

    assert f"The {years}-year fall of the built mix in 1 h is {ramp_pu:.1%}" in summary
    for sql in (
        "SELECT extreme_ramp_pu FROM results.portfolio_scorecard WHERE true",
        "SELECT ramp_pu FROM bi.extreme_ramps WHERE is_headline",
    ):
        assert query(light_study, f"{sql} AND subject_id = 'as_built'") == [(ramp_pu,)]
    answer = tailrace("sql", "ramps", "--study", light_study, "--format", "csv")[1]
    asked = pl.read_csv(answer.encode()).filter(subject_id="as_built")
    assert asked["ramp_pu"].to_list() == [pytest.approx(ramp_pu)]
    assert f"exceeded once in {years} years" in (light_study / "report.html").read_text("utf-8")


def test_a_notebook_builds_the_scorecard_that_a_refresh_stores(demo_study):
    with duckdb.connect(demo_study / "warehouse.duckdb", read_only=True) as warehouse:

        def rows(name):
            frame = warehouse.sql(f"FROM results.{name} WHERE scenario = 'base'").pl()
            return frame.with_columns(pl.selectors.decimal().cast(pl.Float64))

        results = {name: rows(name) for name in ("notes", *(t.name for t, _ in all_scores()))}
        kinds = results["portfolios"].select("subject_id", "kind")
        subjects = rows("portfolio_weights").join(kinds, on="subject_id")
        stored = rows("portfolio_scorecard").drop("scenario", "run_id").sort("subject_id")

    built = build_scorecard(subjects, results, ScorecardTerms(return_period_years=10))

    assert_frame_equal(built["portfolio_scorecard"].sort("subject_id"), stored)
