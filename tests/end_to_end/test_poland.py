"""The example of Canales et al., through the command."""

import shutil

import pytest

from tests.support.studies import ROOT, edit_study, query, refreshed, run_refresh

TABLE_2 = {
    "pearson": ([-0.8150, 0.7175, -0.4097], 1.2464, 0.77939, [0.517, 0.081, 0.402]),
    "spearman": ([-0.8671, 0.6503, -0.5175], 1.1329, 0.82984, [0.500, 0.094, 0.406]),
}


@pytest.fixture
def poland(tmp_path):
    for name in ("study.yaml", "monthly.csv"):
        shutil.copy(ROOT / "examples" / "poland" / name, tmp_path)
    return tmp_path


def test_poland_gives_table_2(poland):
    output = refreshed(poland)
    assert "(kappa) of 0.78" in " ".join(output.split())
    for method, (correlations, distance, kappa, contributions) in TABLE_2.items():
        rows = f"WHERE timescale = 'month' AND method = '{method}'"
        [found] = query(poland, f"SELECT distance, kappa FROM results.complementarity {rows}")
        assert (round(found[0], 4), round(found[1], 5)) == (distance, kappa)
        pairs = query(
            poland,
            f"""SELECT round(correlation, 4), round(contribution, 3)
            FROM results.complementarity_pairs {rows} ORDER BY first_id DESC, second_id""",
        )
        assert pairs == list(zip(correlations, contributions, strict=True))


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ("[wind_speed, river_flw]", "no series or subject river_flw"),
        ("[wind_speed]", "two or more"),
        ("[wind_speed, wind_speed]", "listed twice"),
    ],
)
def test_a_wrong_group_is_refused(poland, members, words):
    edit_study(poland, "[wind_speed, irradiation, river_flow]", members)
    code, output = run_refresh(poland)
    assert code == 2
    assert words in " ".join(output.split())
