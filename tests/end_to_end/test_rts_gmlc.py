"""The RTS-GMLC example, through the command, against sums made here from the published files."""

import shutil

import numpy as np
import polars as pl
import pytest

from tests.support.studies import ROOT, query, refreshed


@pytest.fixture(scope="module")
def study(tmp_path_factory, data_dir):
    folder = tmp_path_factory.mktemp("rts-gmlc")
    shutil.copy(ROOT / "examples" / "rts-gmlc" / "study.yaml", folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAILRACE_DATA", str(data_dir))
        output = refreshed(folder, report=True)
    assert "1,000 simulated years" in " ".join(output.split())
    return folder


def plain_loss_hours(folder, added_mw):
    """Without the battery, by a convolution on a 1 MW grid."""

    def total_mw(name):
        frame = pl.read_csv(folder / f"DAY_AHEAD_{name}.csv", infer_schema_length=None)
        return frame.to_numpy()[:, 4:].sum(axis=1)

    demand_mw = total_mw("regional_Load")
    load_mw = demand_mw * 9400 / demand_mw.max() + added_mw
    load_mw -= sum(total_mw(name) for name in ("wind", "pv", "rtpv", "hydro"))
    units = pl.read_csv(folder / "gen.csv", infer_schema_length=None)
    thermal = units.filter(pl.col("Fuel").is_in(["Coal", "NG", "Nuclear", "Oil"]))
    chances = np.ones(1)
    for size_mw, rate in thermal.select("PMax MW", "FOR").rows():
        chances = np.convolve(chances, [rate, *[0] * (int(size_mw) - 1), 1 - rate])
    below = np.append(0, chances.cumsum())
    return below[np.clip(np.ceil(load_mw), 0, len(chances)).astype(int)].sum()


def test_simulated_risk_lies_between_no_battery_and_an_endless_one(study, data_dir):
    [(hours, error)] = query(
        study, "SELECT loss_hours_per_year, loss_hours_per_year_se FROM results.sequential_risk"
    )
    least, most = (plain_loss_hours(data_dir / "rts-gmlc", added) for added in (-50, 0))
    assert least - 3 * error < hours < most + 3 * error
    assert error < 0.1 * hours


def test_both_methods_credit_every_resource_alike(study):
    rows = query(
        study,
        """SELECT subject_id, exact.credit_mw, simulated.credit_mw,
            simulated.credit_mw_high - simulated.credit_mw_low, exact.capacity_mw
        FROM results.capacity_credit exact JOIN results.capacity_credit simulated
        USING (subject_id, measure, basis, with_hydro, season)
        WHERE exact.method = 'exact' AND simulated.method = 'sequential'""",
    )
    main = {"as_built", "wind", "solar", "hydro", "battery"}
    assert {row[0] for row in rows} == main | {"wind_farms", "solar_farms", "rooftops"}
    for subject_id, exact_mw, simulated_mw, width_mw, capacity_mw in rows:
        assert 0 < width_mw < 60
        # The methods run the 50 MW battery differently, which a fifth of it allows for. Its
        # marginal credit is that of a further 94 MW.
        battery_mw = capacity_mw if subject_id == "battery" else 50
        assert simulated_mw == pytest.approx(exact_mw, abs=width_mw + battery_mw / 5)
