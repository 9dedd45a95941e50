"""The synthetic New Zealand example, against Castro et al. It needs no outside data."""

import shutil
import subprocess
import sys

import pytest

from tests.support.studies import ROOT, query, refreshed


def example(folder, *options):
    for name in ("study.yaml", "generate.py"):
        shutil.copy(ROOT / "examples" / "new-zealand" / name, folder)
    subprocess.run([sys.executable, folder / "generate.py", *options], check=True)
    refreshed(folder)
    return folder


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return example(tmp_path_factory.mktemp("new-zealand"))


def required_mw(study):
    return dict(query(study, "SELECT system, whole_units_mw FROM results.required_capacity"))


def credit_shares(study, table, where, order):
    sql = f"SELECT credit_share FROM results.{table} WHERE {where} ORDER BY {order}"
    return [share for (share,) in query(study, sql)]


def test_the_year_has_the_totals_of_table_1(study):
    sql = "SELECT series_id, count(*), max(value), sum(value) / 2e6 FROM inputs.observations"
    totals = {name: rest for name, *rest in query(study, f"{sql} GROUP BY 1")}
    assert totals["load"] == pytest.approx([17_520, 8400, 51])
    assert totals["inflow"][2] == pytest.approx(31)
    [(capacity_mw,)] = query(
        study,
        "SELECT capacity_mw FROM results.credit_by_penetration WHERE penetration = 0.2 LIMIT 1",
    )
    assert capacity_mw == pytest.approx(2900, rel=0.005)


def test_required_capacity_is_in_the_range_of_synthetic_years(study):
    required = required_mw(study)
    assert 10_000 <= required["thermal"] <= 10_200  # the paper: 10,300
    assert 4500 <= required["hydro_thermal"] <= 4700  # 4,400
    assert 3200 <= required["wind_hydro_thermal"] <= 3800  # 3,500


def test_even_inflow_closes_the_gap_to_the_papers_hydro_thermal_system(tmp_path):
    assert required_mw(example(tmp_path, "--winter-dip", "0"))["hydro_thermal"] == 4400


def test_credit_starts_at_the_capacity_factor_and_about_halves_without_hydro(study):
    shares = credit_shares(study, "credit_by_penetration", "NOT with_hydro", "penetration")
    assert shares == sorted(shares, reverse=True)
    assert shares[0] == pytest.approx(0.4, abs=0.05)
    assert shares[-1] / shares[0] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("table", "where", "order", "count"),
    [
        ("credit_by_penetration", "true", "with_hydro", 2),
        ("credit_by_capacity_factor", "with_hydro", "mean_capacity_factor", 3),
        ("credit_by_hydro_share", "with_hydro", "hydro_share", 4),
        ("credit_by_siting", "with_hydro", "siting = 'diverse'", 2),
    ],
)
def test_credit_rises_with_what_the_paper_says_raises_it(study, table, where, order, count):
    shares = credit_shares(study, table, f"penetration = 0.3 AND {where}", order)
    assert (len(shares), shares) == (count, sorted(set(shares)))
