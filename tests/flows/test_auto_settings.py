"""A setting that the data decides is named as a cause when it moves."""

import json

import numpy as np

from flows.diff.auto_settings import AUTO_SETTINGS, auto_moves
from tests.support.studies import edit_study, query, refreshed, tailrace, write_hours, write_study
from warehouse.queries.published import read_published

STUDY = """\
timezone: UTC
sources:
  - file: site.csv
    series: {cf: {quantity: capacity_factor}}
assets:
  site: {technology: wind, capacity_factor: cf, capacity_mw: 100}
analyses:
  ramps: {horizons_hours: [1], resamples: 100, block: auto}
"""


def auto_rows(folder):
    rows = json.loads(tailrace("diff", folder, "--format", "json")[1])
    return [(row["analysis"], row["old"], row["new"]) for row in rows if row["section"] == "auto"]


def test_a_tenth_year_turns_monthly_blocks_into_yearly_ones_and_diff_says_so(tmp_path):
    values = np.random.default_rng(1).beta(2, 4, 3653 * 24).round(3)
    write_study(tmp_path, STUDY)
    write_hours(tmp_path / "site.csv", "2010-01-01", cf=values[: 3287 * 24])
    refreshed(tmp_path)
    write_hours(tmp_path / "site.csv", "2010-01-01", cf=values)
    move = "block for as_built, site, wind from month to year"
    assert f"Auto settings moved: in ramps, {move}." in refreshed(tmp_path)
    assert f"the auto setting of {move}" in tailrace("diff", tmp_path)[1]
    assert auto_rows(tmp_path) == [("ramps", "month", "year")]

    edit_study(tmp_path, "block: auto", "block: month")
    assert "Auto settings" not in refreshed(tmp_path)
    assert auto_rows(tmp_path) == []


def test_each_auto_setting_is_read_from_a_table_of_its_analysis(light_once):
    owners = dict(query(light_once, "SELECT table_name, analysis FROM audit.table_owners"))
    with read_published(light_once) as connection:
        for setting in AUTO_SETTINGS:
            assert owners[setting.table] == setting.analysis
            assert auto_moves(connection, setting.analysis, ((1, "base"),) * 2, set()) == []
