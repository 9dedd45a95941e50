import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from flows.study.thermal_units import read_thermal_units
from tests.support.studies import SMALL_STUDY, write_study
from warehouse.errors import SourceError
from warehouse.sources.reading.lists import ListSource


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("timezone: UTC", "timezon: UTC", 2, "Did you mean timezone?"),
        ("timezone: UTC", "timezone: Europe/Pariss", 2, "Europe/Paris"),
        ("timezone: UTC\n", "", 1, "timezone is missing"),
        ("capacity_mw: 200", "capacity: 200", 12, "Did you mean capacity_mw?"),
        ("capacity_mw: 200", "capacity_mw: 200 MW", 12, "expected a number"),
        ("capacity_mw: 200", "capacity_mw: -5", 12, "greater than or equal to 0"),
        ("capacity_mw: 200", "capacity_mw: .nan", 12, "number"),
        ("horizons_hours", "horizon_hours", 18, "Did you mean horizons_hours?"),
        ("hedging:", "hedge:", 20, "Did you mean hedging?"),
        ("demand: load", "demand: laod", 14, "Did you mean load?"),
        ("capacity_factor: west_cf", "capacity_factor: load", 12, "load is a series of demand"),
        ("  west:", "  east:", 12, "already given on line 11"),
        ("  west:", "  wind:", 12, "reserved"),
        ("  west:", "  load:", 12, "also a series"),
        ("  west:", '  "w_{site}":', 12, "nothing fills the capture"),
        ("unit: MW", "unit: knots", 9, "knots"),
        ("file: demand.csv", "file: ${NOT_SET_ANYWHERE}/x.csv", 7, "NOT_SET_ANYWHERE"),
        ("  demand: load", "\tdemand: load", 14, "not valid YAML"),
        ("name: small", "name: " + "[" * 5000, 1, "nest"),
        ("paths: 200", "assets: [eastt]", 20, "Did you mean east?"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_mistake_names_its_line_and_its_cure(tmp_path, old, new, line, words):
    with pytest.raises(StudyError) as raised:
        load_study(write_study(tmp_path, SMALL_STUDY.replace(old, new)))
    assert f"study.yaml line {line}" in str(raised.value)
    assert words in str(raised.value)


def test_aliases_that_multiply_are_refused(tmp_path):
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(StudyError, match="aliases"):
        load_study(write_study(tmp_path, "\n".join(["a0: &a0 [x]", *lines])))


ASSETS = """\
timezone: UTC
sources:
  - {file: a.csv, series: {"{site}_cf": {column: "{site}", quantity: capacity_factor}}}
  - {file: b.csv, series: {"pv_{site}_cf": {column: "{site}", quantity: capacity_factor}}}
assets:
"""


def assets_of(folder, entries, series=()):
    return load_study(write_study(folder, ASSETS + entries)).scenario(dict(series)).assets


def test_names_that_look_like_other_things_stay_text(tmp_path):
    entries = """
      NO: &wind {technology: wind, capacity_factor: NO_cf, capacity_mw: 1_000}
      ON: {<<: *wind, capacity_mw: 1e3}
      007: *wind"""
    assets = assets_of(tmp_path, entries).select("asset_id", "capacity_mw")
    assert assets.rows() == [("NO", 1000), ("ON", 1000), ("007", 1000)]


def test_a_capture_makes_an_asset_of_each_series_of_its_source(tmp_path):
    entries = """
      "{name}": {technology: wind, capacity_factor: "{name}_cf", capacity_mw: 1}
      b: {technology: wind, capacity_factor: b_cf, capacity_mw: 9}"""
    series = {"a_cf": "{site}_cf", "b_cf": "{site}_cf", "pv_c_cf": "pv_{site}_cf"}
    assets = assets_of(tmp_path, entries, series).select("asset_id", "capacity_mw")
    assert assets.rows() == [("a", 1), ("b", 9)]


def test_assets_may_come_from_a_table(tmp_path):
    header = "asset,technology,capacity_factor,capacity_mw\n"
    (tmp_path / "assets.csv").write_text(header + "007,Wind,a_cf,5\n")
    assert assets_of(tmp_path, "  assets.csv").row(0)[:3] == ("007", "wind", 5)
    (tmp_path / "assets.csv").write_text(header + "a,wind,a_cf,5\nb,coal,b_cf,5\n")
    with pytest.raises(StudyError, match=r"assets.csv line 3, technology: .*'solar' or 'hydro'"):
        assets_of(tmp_path, "  assets.csv")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("gas,100,6,,,", "line 2: forced_outage_rate is 6. .* 0.06 for 6%"),
        ("gas,-1,0.1,,,", "capacity_mw is -1"),
        ("gas,100,0.1,1.5,,", "whole number"),
        ("gas,100,0.6,,50,0.6", "more than all the time"),
        ("gas,100,0.1,,150,0.1", "derated_by_mw is 150"),
        ("gas,100,0.1,,50,", "derated_rate is missing"),
        ("", "no unit|no rows"),
    ],
)
def test_an_impossible_unit_is_refused(tmp_path, row, words):
    header = "unit,capacity_mw,forced_outage_rate,count,derated_by_mw,derated_rate\n"
    (tmp_path / "units.csv").write_text(header + row + "\n")
    with pytest.raises(SourceError, match=words):
        read_thermal_units(ListSource(file="units.csv"), tmp_path)
