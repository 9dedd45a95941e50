"""The example studies, on real data, through the command."""

import shutil

import pytest

from tests.support.scorecard import check_full_scorecard
from tests.support.sparing import crediting_only
from tests.support.studies import ROOT, edit_study, query, refreshed

LEAN = "seasons: {}, resamples: 0, sensitivities: {penetrations: []}"
HYDRO_CASES = f"""\
analyses:
  capacity_credit: {{{LEAN}, sequential: false}}
scenarios:
  weekly: {{system: {{hydro: {{horizon: week}}}}}}
  no_hydro: {{system: {{hydro: null}}}}
"""


def refresh(folder, data_dir, *options, report=False):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAILRACE_DATA", str(data_dir))
        refreshed(folder, *options, report=report)
    return folder


@pytest.fixture(scope="module")
def france(tmp_path_factory, data_dir):
    """On all its data, with fewer simulated years, on which no figure here rests."""
    folder = tmp_path_factory.mktemp("france")
    shutil.copy(ROOT / "examples" / "france" / "study.yaml", folder)
    edit_study(folder, "per_year: 3}", f"per_year: 3}}, {LEAN}, sequential: {{trials: 22}}")
    return refresh(folder, data_dir, report=True)


@pytest.fixture(scope="module")
def hydro_cases(france, tmp_path_factory, data_dir):
    folder = shutil.copytree(france, tmp_path_factory.mktemp("hydro") / "france")
    text = (folder / "study.yaml").read_text()
    edit_study(folder, text[text.index("analyses:") :], HYDRO_CASES)
    with crediting_only("wind"):
        return refresh(folder, data_dir, "--only", "capacity_credit")


def test_french_demand_is_stored_as_published(france):
    [(rows, mean, peak, when)] = query(
        france,
        """SELECT count(*), round(avg(value)), max(value), arg_max(start_utc, value)::VARCHAR
        FROM inputs.observations WHERE series_id = 'load'""",
    )
    assert (rows, mean, peak, when) == (96_432, 55_085, 101_650, "2012-02-08 18:00:00")


def test_french_frontiers_meet_their_energy_targets(france):
    rows = query(
        france,
        """SELECT penetration::DOUBLE, capacity_mw * mean_capacity_factor FROM results.portfolios
        WHERE kind = 'ramp_frontier'""",
    )
    assert {penetration for penetration, _ in rows} == {0.1, 0.2, 0.3}
    for penetration, mean_mw in rows:
        assert mean_mw == pytest.approx(penetration * 55_085, rel=1e-3)


def test_french_wind_ramp_level(france):
    [(level,)] = query(
        france,
        """SELECT ramp_pu FROM results.extreme_ramps WHERE subject_id = 'wind'
        AND direction = 'down' AND horizon_hours = 1 AND return_period_years = 3""",
    )
    assert level == pytest.approx(0.17674, abs=5e-6)


def test_french_hedge_effect(france):
    [(effect, zones)] = query(
        france,
        """SELECT avg(risk_reduction), count(DISTINCT subject_id) FROM results.hedges
        WHERE strategy = 'standard' AND subject_id LIKE 'wind_C%'""",
    )
    assert (effect, zones) == (pytest.approx(0.47, abs=0.015), 14)


def test_french_scorecard_is_full(france):
    check_full_scorecard(france, lacking=["capture_rate", "cash_flow_at_risk"])  # it has no prices


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ("weekly", (38.54, -5480, 7146)),
        ("base", (14.12, -3907, 6456)),
        ("no_hydro", (385.41, -18_123, 6479)),
    ],
)
def test_french_adequacy_table(hydro_cases, scenario, expected):
    [found] = query(
        hydro_cases,
        f"""SELECT loss_hours_per_year, firm_margin_mw, credit_mw
        FROM results.adequacy JOIN results.capacity_credit USING (scenario, method)
        WHERE subject_id = 'wind' AND measure = 'elcc' AND basis = 'last_in' AND season = 'all'
        AND method = 'exact' AND scenario = '{scenario}'
        AND with_hydro = {scenario != "no_hydro"}""",
    )
    assert found == pytest.approx(expected, rel=0.001)
