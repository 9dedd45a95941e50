"""A reservoir's level, from the file to the BI views."""

from datetime import date, timedelta

import pytest

from tests.support.studies import query, refreshed, tailrace, write_study

STUDY = """\
name: lakes
timezone: UTC
sources:
  - file: lake.csv
    series:
      lake: {column: gwh, quantity: stored_energy, unit: GWh}
      fullness: {column: percent, quantity: stored_energy, unit: "%"}
      unsaid: {column: other, quantity: stored_energy}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A lake that sits still through January and February, and then falls."""
    folder = write_study(tmp_path_factory.mktemp("lake"), STUDY)
    levels = [400] * 60 + [400 - 2 * day for day in range(31)]
    rows = [
        f"{date(2024, 1, 1) + timedelta(day)},{gwh},{gwh / 5},{gwh / 500}"
        for day, gwh in enumerate(levels)
    ]
    (folder / "lake.csv").write_text("\n".join(["date,gwh,percent,other", *rows]))
    refreshed(folder)
    return folder


def test_a_level_is_neither_divided_by_its_day_nor_added_up(study):
    sql = """SELECT series_id, quantity, unit, mean_value, energy_mwh FROM bi.series_monthly
        WHERE month_start = '2024-01-01' AND series_id <> 'unsaid' ORDER BY 1"""
    assert query(study, sql) == [
        ("fullness", "stored_energy", "0..1", pytest.approx(0.8), None),
        ("lake", "stored_energy", "MWh", pytest.approx(400_000), None),
    ]


def test_a_still_lake_passes_every_check(study):
    assert query(study, "SELECT DISTINCT status FROM audit.checks") == [("passed",)]


def test_shares_without_a_unit_are_questioned(study):
    [(warnings,)] = query(study, "SELECT warnings FROM audit.loads")
    assert "small enough to be shares" in warnings


@pytest.mark.parametrize(
    ("header", "quantity"),
    [
        ("Lake storage (GWh)", "stored_energy"),
        ("Reservoir filling (%)", "stored_energy"),
        ("Lake inflow (GWh)", "inflow"),
        ("Wind (MWh)", "generation"),
        ("Lake level", "CHOOSE"),
        ("Pumped storage (MWh)", "CHOOSE"),
    ],
)
def test_inspect_guesses_a_level(tmp_path, header, quantity):
    rows = [f"2024-01-{day:02},{50 + day % 3}" for day in range(1, 11)]
    (tmp_path / "data.csv").write_text("\n".join([f"date,{header}", *rows]))
    assert f"quantity: {quantity}" in tailrace("inspect", tmp_path / "data.csv")[1]
