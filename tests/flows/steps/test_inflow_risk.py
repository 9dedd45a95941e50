"""Dry-year risk in a study: its keys, its subjects, and real records."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from tests.support.studies import (
    edit_study,
    last_steps,
    query,
    refreshed,
    run_refresh,
    write_study,
)

STUDY = """\
timezone: UTC
sources:
  - file: days.csv
    series:
      "{site}_cf": {column: "{site} cf", quantity: capacity_factor}
      inflow: {column: inflow, quantity: inflow, unit: MW}
      speed: {column: speed, quantity: wind_speed, unit: m/s}
assets:
  east: {technology: wind, capacity_factor: east_cf, capacity_mw: 100}
  west: {technology: wind, capacity_factor: west_cf, capacity_mw: 300}
  roof: {technology: solar, capacity_factor: roof_cf, capacity_mw: 50}
analyses:
  inflow_risk:
    hydro: inflow
    wind: wind
    models:
      quebec: {unit: TWh, hydro: {mu: 5.235, sigma: 0.1099}, wind: {mu: -3.392, sigma: 0.1626},
               rho: 0.3722, nu: 2.37, years: 46}
"""


@pytest.fixture
def study(tmp_path):
    days = np.arange("2001-01-01", "2013-01-01", dtype="datetime64[D]")
    year, random = days.astype("datetime64[Y]").astype(int) - 31, np.random.default_rng(1)
    means = {"east cf": 0.3, "west cf": 0.4, "roof cf": 0.15, "inflow": 900, "speed": 7}
    columns = {
        name: mean * random.uniform(0.8, 1.2, 12)[year] * random.uniform(0.5, 1.5, len(days))
        for name, mean in means.items()
    }
    pl.DataFrame({"time": days, **columns}).write_csv(tmp_path / "days.csv")
    return write_study(tmp_path, STUDY)


def test_a_fit_and_a_given_model_side_by_side_with_sites_at_their_own_capacity(study):
    refreshed(study)
    cases = query(study, "SELECT DISTINCT subject_id, period, season FROM results.inflow_risk")
    seasons = ["all", "dec_feb", "mar_may", "jun_aug", "sep_nov"]
    assert set(cases) == {("wind", "quebec", "all"), *(("wind", "all", one) for one in seasons)}
    days = pl.read_csv(study / "days.csv", try_parse_dates=True)
    energy = (8760 * (100 * pl.col("east cf") + 300 * pl.col("west cf"))).mean()
    expected = days.group_by(pl.col("time").dt.year()).agg(energy).sort("time").rows()
    found = query(
        study, "SELECT weather_year, added_mwh FROM results.inflow_years WHERE season = 'all'"
    )
    assert np.array(sorted(found)) == pytest.approx(np.array(expected))


def test_by_default_wind_and_solar_are_added_to_the_systems_inflow(study):
    hydro = "system: {hydro: {inflow: inflow, capacity_mw: 2000, reservoir_mwh: 1000}}\n"
    analyses = "analyses: {inflow_risk: {resamples: 0, seasons: {}}}"
    write_study(study, STUDY.partition("analyses:")[0] + hydro + analyses)
    refreshed(study)
    ranked = "SELECT subject_id, gain_rank FROM results.inflow_risk_summary ORDER BY best_gain_mwh"
    subjects, ranks = zip(*query(study, ranked), strict=True)
    assert (set(subjects), ranks) == ({"wind", "solar"}, (2, 1))

    edit_study(study, "reservoir_mwh: 1000", "reservoir_mwh: 5000")
    refreshed(study)
    assert last_steps(study)["inflow_risk"] == "reused"

    edit_study(study, "resamples: 0", "resamples: 0, wind: ['*st', roof_cf]")
    refreshed(study)
    assert {name for name, _ in query(study, ranked)} == {"east", "west", "roof_cf"}


def test_a_model_without_years_has_no_band(tmp_path):
    models = STUDY.partition("    models:")[2].replace(", nu: 2.37, years: 46", "")
    refreshed(
        write_study(tmp_path, "timezone: UTC\nanalyses:\n  inflow_risk:\n    models:" + models)
    )
    counts = "SELECT count(gain_mwh), count(gain_mwh_low) FROM results.inflow_risk"
    assert query(tmp_path, counts) == [(101, 0)]
    assert query(tmp_path, "SELECT family FROM results.inflow_copulas") == [("normal",)]


def test_a_refused_record_is_a_stored_reason(study):
    write_study(study, STUDY.partition("    models:")[0])
    pl.read_csv(study / "days.csv").head(3000).write_csv(study / "days.csv")
    refreshed(study)
    notes = "SELECT subject_id, code FROM results.notes WHERE analysis = 'inflow_risk'"
    assert query(study, notes) == [("wind", "too_few_years")]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("hydro: inflow", "hydro: inflw", "no source has a series inflw"),
        ("hydro: inflow", "hydro: speed", "speed is a series of wind_speed"),
        ("wind: wind", "wind: wnd", "no series or subject wnd"),
        ("wind: wind", "wind: north_cf", "no series or subject north_cf"),
        ("wind: wind", "wind: speed", "Make an asset from it"),
        ("wind: wind", "periods: {dry: [2010, 2001]}", "first year and then its last"),
    ],
)
def test_a_wrong_name_or_period_is_refused(study, old, new, words):
    edit_study(study, old, new)
    code, output = run_refresh(study)
    assert code == 2
    assert words in " ".join(output.split())


def test_brazils_south_added_to_its_south_east(tmp_path, data_dir):
    files = data_dir / "brazil-inflow"
    write_study(
        tmp_path,
        f"""\
        timezone: UTC
        sources:
          - file: {files}/hist_{{zone}}.csv
            series:
              "zone_{{zone}}": {{quantity: inflow, unit: MW}}
        analyses:
          inflow_risk: {{hydro: zone_0, wind: zone_1, margins: lognormal, seasons: {{}}}}
        """,
    )
    refreshed(tmp_path)
    hydro, added = (
        np.genfromtxt(files / f"hist_{zone}.csv", delimiter=";", skip_header=1) for zone in (0, 1)
    )
    whole = hydro[np.isfinite(hydro + added).all(axis=1)]
    days = np.tile([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], (len(whole), 1))
    days[:, 1] += whole[:, 0] % 4 == 0
    logs = np.log(8760 * np.average(whole[:, 1:], axis=1, weights=days))
    expected = len(whole), np.exp(stats.norm.ppf(0.02, logs.mean(), logs.std()))
    [found] = query(
        tmp_path, "SELECT years_used, hydro_firm_energy_mwh FROM results.inflow_risk_summary"
    )
    assert found == pytest.approx(expected)
