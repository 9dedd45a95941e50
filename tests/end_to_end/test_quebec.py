"""The example of Denault et al., through the command."""

import shutil

import pytest

from tests.support.studies import ROOT, query, refreshed

FIRM_TWH = {
    "all_data": [149.799, 151.069, 150.911, 150.008, 147.211, 133.470],
    "high_inflows": [169.236, 172.563, 175.407, 177.649, 179.885, 171.385],
    "low_inflows": [151.412, 153.101, 154.653, 156.031, 158.346, 161.731],
}


@pytest.fixture(scope="module")
def quebec(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quebec")
    shutil.copy(ROOT / "examples" / "quebec" / "study.yaml", folder)
    output = refreshed(folder)
    assert "which includes zero" in " ".join(output.split())
    return folder


@pytest.mark.parametrize("period", FIRM_TWH)
def test_the_curves(quebec, period):
    rows = query(
        quebec,
        f"""SELECT firm_energy_mwh / 1e6 FROM results.inflow_risk
        WHERE subject_id = 'wind' AND period = '{period}' AND season = 'all' AND probability = 0.02
        AND added_share IN (0, 0.1, 0.2, 0.3, 0.5, 1) ORDER BY added_share""",
    )
    assert [one for (one,) in rows] == pytest.approx(FIRM_TWH[period], abs=1e-3)


def test_every_share_is_an_exact_key(quebec):
    shares = query(quebec, "SELECT DISTINCT added_share * 100 FROM results.inflow_risk ORDER BY 1")
    assert shares == [(points,) for points in range(101)]


def test_the_best_shares_and_gains(quebec):
    whole, high, low = query(
        quebec,
        """SELECT best_share, best_gain_mwh / 1e6, gain_per_point_mwh / 1e6,
        gain_per_point_to_20_mwh / 1e6, break_even_share, best_gain_mwh_low > 0
        FROM results.inflow_risk_summary ORDER BY period""",
    )
    assert whole[:3] + whole[4:5] == pytest.approx((0.134, 1.362, 0.127, 0.318), abs=1e-3)
    assert high[:2] + high[3:5] == pytest.approx((0.534, 10.698, 0.309, None), abs=1e-3)
    assert low[:2] + low[3:5] == pytest.approx((0.978, 10.329, 0.162, None), abs=1e-3)
    assert (whole[-1], high[-1]) == (False, True)
    [(note,)] = query(quebec, "SELECT message FROM results.notes WHERE code = 'gain_not_shown'")
    assert "all_data" in note


def test_the_summary_leads_with_a_share_in_the_papers_range(quebec):
    # The paper's parameters give 177.649 TWh at 30% and 169.236 at none, with the best at 53.4%.
    whole, high, _ = query(
        quebec,
        """SELECT leading_share, leading_gain_mwh / 1e6, best_is_beyond_range
        FROM results.inflow_risk_summary ORDER BY period""",
    )
    assert whole == pytest.approx((0.13, 1.362, False), abs=2e-3)
    assert high == pytest.approx((0.3, 8.413, True), abs=2e-3)
    said = query(quebec, "SELECT sentence FROM results.findings ORDER BY position")
    [high_words] = [words for (words,) in said if "adds 8.41 TWh" in words]
    assert "in place of 30% of it" in high_words
    assert "annual energy only. The optimum, 53%, lies beyond" in high_words
    # exp(5.235 + 0.1099² / 2) = 188.87 TWh, and 13% of it over 8,760 h is 2,803 MW.
    [whole_words] = [words for (words,) in said if "all_data" in words]
    assert "13% of it (a mean output of 2,803 MW)" in whole_words
    assert "beyond" not in whole_words
