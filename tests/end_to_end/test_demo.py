import shutil
from datetime import date

from tests.support.scorecard import check_full_scorecard
from tests.support.studies import edit_study, last_steps, query, tailrace


def test_the_demo_fills_every_result_and_calls_its_data_synthetic(demo_study):
    output = demo_study.with_name("demo.log").read_text(encoding="utf-8")
    assert "synthetic" in output
    assert query(demo_study, "FROM audit.checks WHERE status <> 'passed'") == []
    for table in ("portfolios", "extreme_ramps", "capacity_credit", "hedges"):
        assert query(demo_study, f"FROM results.{table} WHERE subject_id = 'wind'"), table
    assert "at P90" in output
    check_full_scorecard(demo_study)


def test_the_demo_is_less_reliable_without_its_battery(demo_study):
    sql = "SELECT scenario, loss_hours_per_year FROM results.adequacy WHERE method = 'exact'"
    loss_hours = dict(query(demo_study, sql))
    assert loss_hours["no_battery"] > loss_hours["base"]


def test_without_nuclear_the_demo_finds_a_mix_that_stands_beside_the_calmest(demo_study):
    sql = """SELECT scenario, before_unserved_mwh_per_year > 1000, meets_standard, currency
        FROM results.expansion_plan"""
    assert query(demo_study, sql) == [("no_nuclear", True, True, "GBP")]
    sql = """SELECT DISTINCT kind FROM results.portfolio_scorecard
        WHERE scenario = 'no_nuclear' AND is_beaten IS NOT NULL"""
    assert {("cheapest",), ("ramp_frontier",)} <= set(query(demo_study, sql))
    assert query(demo_study, "SELECT DISTINCT scenario FROM results.credit_surface") == [
        ("no_nuclear",)
    ]


def test_the_next_day_is_a_real_night(demo_study, tmp_path):
    folder = shutil.copytree(demo_study, tmp_path / "demo")
    edit_study(folder, "2025-01: 960000", "2025-01: 123000")
    code, output = tailrace("demo", folder, "--until", "2025-01-01")
    assert code == 0, output
    loaded = "SELECT sum(rows_written), sum(rows_revised) FROM audit.loads WHERE run_id = 2"
    assert query(folder, loaded) == [(18 * 24 + 2, 0)]  # 18 hourly series, and two daily
    steps = last_steps(folder)
    assert {steps[name] for name in ("portfolios", "capacity_credit", "hedging")} == {"reused"}
    january = """SELECT as_of, budget_mwh FROM results.energy_outlook WHERE scenario = 'base'
        AND subject_id = 'as_built' AND span = 'month' AND period_start = '2025-01-01'"""
    assert query(folder, january) == [(date(2025, 1, 2), 123000)]
