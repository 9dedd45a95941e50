"""The example studies, on real data, through the command."""

import shutil

import pytest

from tests.support.scorecard import check_full_scorecard
from tests.support.studies import ROOT, edit_study, query, tailrace, tailrace_process


def example(name, folder):
    shutil.copy(ROOT / "examples" / name / "study.yaml", folder)
    return folder


def refresh(folder, data_dir):
    code, output = tailrace_process("refresh", folder, TAILRACE_DATA=str(data_dir))
    assert code == 0, output


@pytest.fixture(scope="module")
def france(tmp_path_factory, data_dir):
    folder = example("france", tmp_path_factory.mktemp("france"))
    refresh(folder, data_dir)
    return folder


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
    ("old", "new", "expected"),
    [
        ("horizon: year", "horizon: week", (38.54, -5480, 7146)),
        ("horizon: year", "horizon: year", (14.12, -3907, 6456)),
        ("  hydro:\n", None, (385.41, -18_123, 6479)),
    ],
    ids=["weekly", "yearly", "none"],
)
def test_french_adequacy_table(france, tmp_path, data_dir, monkeypatch, old, new, expected):
    folder = shutil.copytree(france, tmp_path / "france")
    text = (folder / "study.yaml").read_text()
    lean = "{seasons: {}, resamples: 0, sensitivities: {penetrations: []}}"
    edit_study(folder, text[text.index("analyses:") :], f"analyses: {{capacity_credit: {lean}}}")
    edit_study(folder, old if new else text[text.index(old) : text.index("analyses:")], new or "")
    monkeypatch.setenv("TAILRACE_DATA", str(data_dir))
    assert tailrace("refresh", folder, "--only", "capacity_credit")[0] == 0
    [found] = query(
        folder,
        f"""SELECT loss_hours_per_year, firm_margin_mw, credit_mw
        FROM results.adequacy JOIN results.capacity_credit USING (scenario, method)
        WHERE subject_id = 'wind' AND measure = 'elcc' AND basis = 'last_in' AND season = 'all'
        AND method = 'exact' AND with_hydro = {new is not None}""",
    )
    assert found == pytest.approx(expected, rel=0.001)
