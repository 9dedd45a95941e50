"""Four nights of one small study, of which history keeps only the last."""

import html
from datetime import date
from types import SimpleNamespace

import polars as pl
import pytest

from flows.orchestration.artifact import summary_page
from tests.support.outlook_nights import write_days, write_lake_study
from tests.support.studies import edit_study, query, summary_of
from warehouse.queries.questions import all_questions


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    folder = write_lake_study(tmp_path_factory.mktemp("nights"), date(2024, 11, 27))
    first, idle = summary_of(folder), summary_of(folder)
    days = write_days(folder, date(2024, 11, 28))
    ordinary = summary_of(folder)
    calm = pl.when(pl.col("time") == date(2024, 3, 5)).then(0).otherwise("wind")
    days.with_columns(wind=calm).write_csv(folder / "days.csv")
    edit_study(folder, "400000", "100000")
    edit_study(folder, "report: false", "report: true")
    restated = summary_of(folder, report=True)
    return SimpleNamespace(
        folder=folder, days=days, first=first, idle=idle, ordinary=ordinary, restated=restated
    )


def test_the_first_night_and_one_with_nothing_new(nights):
    assert nights.first.changes == [
        "This is the first run, so there is nothing to compare it with."
    ]
    data, outlook, long_run = nights.idle.changes
    assert data.startswith("No data and no setting of the study has changed since run 1")
    assert outlook == "The outlook stands still as of 28 November 2024."
    assert long_run == "Every long-run answer stands still."


def test_an_ordinary_night_gives_the_new_days_energy_and_level(nights):
    data, start, built, inflow, lake, *_, long_run = nights.ordinary.changes
    day = nights.days.row(-1, named=True)
    assert data == "New data for 28 November 2024: 4 values of lake, load, ridge_cf, river."
    assert start == "The outlook moved from 28 November 2024 to 29 November 2024."
    assert f"The new day gave {day['wind'] * 100 * 24:,.0f} MWh" in built
    assert f"The new day gave {day['river'] * 24:,.0f} MWh" in inflow
    assert f"to {day['lake'] / 1e3:.1f} GWh, where" in lake
    assert long_run == "Every long-run answer stands still."
    assert summary_page(nights.ordinary, []).splitlines()[2] == "## What changed since the last run"


def test_a_restated_value_and_a_setting_are_named(nights):
    said = "\n".join(nights.restated.changes)
    lost_mwh = nights.days.filter(time=date(2024, 3, 5))["wind"].item() * 100 * 24
    assert "Restated for 5 March 2024: 1 value of ridge_cf." in said
    assert "budget_mwh.as_built.2024 from 400000 to 100000" in said
    assert "Its figures reflect late or restated values of ridge_cf." in said
    assert f"the P50 of 2024 fell by {lost_mwh:,.0f} MWh" in said
    assert "Recomputed: " in said
    assert "The warning on the limit of chance_below_budget is lifted." in said


def test_a_limit_warns_for_as_long_as_it_is_crossed(nights):
    budget, lake = nights.first.limits_crossed
    assert nights.idle.limits_crossed == [budget, lake]
    assert {f"outlook: {budget}", f"outlook: {lake}"} <= set(nights.idle.warnings)
    [lake] = nights.restated.limits_crossed
    assert "running dry" in lake
    assert nights.restated.limits_unchecked == nights.restated.failures == []


def test_each_night_outlasts_history_and_is_kept_once(nights):
    assert query(nights.folder, "SELECT DISTINCT run_id FROM history.energy_outlook") == [(4,)]
    for view in ("energy_nights", "storage_nights"):
        sql = f"SELECT DISTINCT day(as_of), run_id FROM bi.{view} ORDER BY 1"
        assert query(nights.folder, sql) == [(28, 1), (29, 4)]


def test_the_questions(nights):
    def answer(name, columns, where="true"):
        sql = all_questions()[name].sql.strip().removesuffix(";")
        return query(nights.folder, f"SELECT {columns} FROM ({sql}\n) WHERE {where}")

    built = "subject_id = 'as_built'"
    assert answer("landing", "span", built) == [("month",), ("quarter",), ("year",)]
    moves = answer("outlook_moves", "day(as_of), budget_mwh", f"{built} AND span = 'year'")
    assert moves == [(28, 400000), (29, 100000)]
    assert answer("lakes_ahead", "level_mwh") == [(nights.days["lake"][-1],)]
    months = answer("tight_months", "month(month_start)", "region_id = 'system'")
    assert months == [(11,), (12,), (1,), (2,)]


def test_the_report_has_the_changes_the_limit_and_the_charts(nights):
    page = html.unescape(nights.restated.report.read_text(encoding="utf-8"))
    assert all(sentence in page for sentence in nights.restated.changes)
    assert f'<p class="notice late"><b>{nights.restated.limits_crossed[0]}' in page
    titles = ("Will the reservoir last?", "Where the year will land", "How tight the coming")
    assert all(f"<h3>{title}" in page for title in titles)
