import numpy as np
import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from tests.support.studies import query, refreshed, write_hours, write_study

STUDY = """\
timezone: UTC
currency: EUR
sources:
  - file: hours.csv
    series:
      cf: {column: cf, quantity: capacity_factor}
      west: {column: west, quantity: price, unit: EUR/MWh}
      east: {column: east, quantity: price, unit: EUR/MWh}
assets:
  a: {technology: wind, capacity_factor: cf, capacity_mw: 10}
  b: {technology: wind, capacity_factor: cf, capacity_mw: 30, price: east}
analyses:
  cash_flow:
    price: west
    contracts: {file: deals.csv, columns: {contract: Deal, side: B/S}, where: {Status: live}}
"""
DEALS = """\
Deal,Status,Kind,B/S,Subject,Share,MW,Price,Start,End,Currency
all,live,PPA,Sell,as_built,0.5,,60,01.01.2024,31.12.2024,EUR
cal,live,Forward,Buy,,,2,50,02.01.2024,31.12.2024,EUR
old,void,Forward,Sell,,,9,50,01.01.2024,31.12.2024,EUR
"""
SERIES = {"cf": "capacity_factor", "west": "price", "east": "price"}


def written(folder, deals):
    (write_study(folder, STUDY) / "deals.csv").write_text(deals)
    return folder


def test_a_table_settles_across_zones_and_a_change_in_it_recomputes(tmp_path):
    swing = np.tile([-1, 1], 36)
    columns = {"cf": np.tile([0.4, 0.4, 0.6, 0.6], 18), "west": 20 + swing, "east": 40 + swing}
    write_hours(written(tmp_path, DEALS) / "hours.csv", "2024-01-01", **columns)
    assert "In January 2024, up to 3 January, revenue was €65,500" in refreshed(tmp_path)
    sql = "SELECT part_id, cash_flow FROM results.settlements"
    expected = {"spot": 36 * (200 + 1200), "all": 18 * (400 + 600), "cal": -48 * 2 * 30}
    assert dict(query(tmp_path, sql)) == pytest.approx(expected)
    used = "SELECT subject_id, hours_used FROM results.coverage WHERE analysis = 'cash_flow'"
    assert dict(query(tmp_path, used)) == dict.fromkeys(["a", "b", "west", "east"], 72)
    refreshed(written(tmp_path, DEALS.replace("Buy", "Sell")))
    assert dict(query(tmp_path, sql))["cal"] == pytest.approx(48 * 2 * 30)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("x,live,ppa,sell,b,0.6,,60,31.12.2024,31.12.2025,", "2024-12-31, PPAs take 110% of b"),
        ("x,live,ppa,sell,c,0.1,,60,01.01.2024,31.12.2024,", "no asset or given portfolio c"),
        ("x,live,ppa,sell,a,0.1,,60,31.12.2024,01.01.2024,", "before it starts"),
        ("x,live,ppa,sell,a,0.1,,60,01.01.2024,31.12.2024,DKK", "two currencies"),
        ("spot,live,ppa,sell,a,0.1,,60,01.01.2024,31.12.2024,", "Rename it"),
        ("x,live,forward,,,,1,60,01.01.2024,31.12.2024,", "no side"),
        ("x,live,forward,sell,,,-1,60,01.01.2024,31.12.2024,", "without its sign"),
        ("x,live,ppa,sell,a,,,60,01.01.2024,31.12.2024,", "no share"),
        ("x,live,option,sell,,,1,60,01.01.2024,31.12.2024,", "no kind of contract"),
    ],
)
def test_a_bad_contract_is_refused_with_its_line(tmp_path, row, message):
    try:
        study = load_study(written(tmp_path, f"{DEALS}{row}\n"))
        scenario = study.scenario({name: name for name in SERIES})
        [problem] = study.problems_after_loading(SERIES, scenario)
    except StudyError as error:
        problem = str(error)
    assert "deals.csv line 5" in problem
    assert message in problem
