import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.special import expit, logit

from analytics.hedging import sampler
from analytics.hedging.factor_count import FactorCount
from analytics.hedging.factors import Factors
from analytics.hedging.path_factors import PathFactors
from analytics.hedging.simulation import Simulator
from tests.analytics.hedging.test_analysis import PAIR, codes, daily, run, weather

SERIES = {"solar": daily(weather(9, 1095))} | {
    name: daily(weather(seed, 1095) ** seed) for seed, name in enumerate("abc", 1)
}
SETTINGS = {"paths": 100, "factors": 2, "price_per_mwh": 40, "tick": 7}
MONTH = (
    np.arange("2004-01", "2005-01", dtype="datetime64[D]").astype("datetime64[M]").astype(int) % 12
)


@pytest.fixture(scope="module")
def study():
    """The findings, and the logits of the design and the evaluation sample as paths × days."""
    seen, simulate = [], Simulator.logits

    def keeping(simulator, indices):
        seen.append(simulate(simulator, indices))
        return seen[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Simulator, "logits", keeping)
        found = run(SERIES, **SETTINGS)
    return found, *np.split(np.concatenate(seen).astype(float), 2)


def components(logits):
    """Unit-variance scores, loadings and shares of variance, by SVD."""
    left, sizes, right = np.linalg.svd(logits - logits.mean(axis=0), full_matrices=False)
    root = np.sqrt(len(logits))
    return left[:, :2] * root, right[:2].T * sizes[:2] / root, sizes[:2] ** 2 / np.sum(sizes**2)


def matched(logits, reference):
    scores, loadings, _ = components(logits)
    likeness = (reference / np.linalg.norm(reference, axis=0)).T @ loadings
    likeness /= np.linalg.norm(loadings, axis=0)
    order = max([0, 1], [1, 0], key=lambda one: np.abs(likeness[[0, 1], one]).sum())
    return scores[:, order], loadings[:, order] * np.sign(likeness[[0, 1], order])


def by_asset(found, name):
    return found["hedge_factor_loadings"][name].to_numpy().reshape(3, 2)


def daily_indexes(found, logits):
    return expit((logits - by_asset(found, "mean_logit")[:, 0]) @ by_asset(found, "index_weight"))


def test_indexes_are_the_records_unit_components_and_priced_on_the_design_sample(study):
    found, design, _ = study
    record = logit(np.column_stack([SERIES[name]["value"] for name in "abc"]).clip(0.001, 0.999))[
        2:
    ]
    scores, loadings = matched(record, by_asset(found, "historical_loading"))
    assert by_asset(found, "historical_loading") == pytest.approx(loadings)
    assert np.abs(logit(daily_indexes(found, record))) == pytest.approx(np.abs(scores))
    prices = found["hedge_contracts"].filter(contract="factor_2")["index_price"].to_numpy()
    index = daily_indexes(found, design[..., 1:])[..., 1]
    assert prices == pytest.approx([index[:, one == MONTH].mean() for one in range(12)], abs=1e-6)
    assert ("all", "hypothetical_contracts") in codes(found)


def test_explained_variance_and_loadings_match_an_svd_of_each_path(study):
    found, design, _ = study
    shares = np.array([components(path[:, 1:])[2] for path in design])
    factors = found["hedge_factors"]
    assert factors["explained_share"].to_numpy() == pytest.approx(shares.mean(axis=0), abs=1e-6)
    assert factors["cumulative_share_sd"][1] == pytest.approx(shares.sum(1).std(ddof=1), abs=1e-6)
    assert factors["explained_share_low"][0] == pytest.approx(
        np.quantile(shares[:, 0], 0.025), abs=1e-6
    )
    loadings = [matched(path[:, 1:], by_asset(found, "historical_loading"))[1] for path in design]
    assert by_asset(found, "loading") == pytest.approx(np.mean(loadings, axis=0), abs=1e-5)
    assert by_asset(found, "loading_sd") == pytest.approx(np.std(loadings, 0, ddof=1), abs=1e-5)


@pytest.mark.parametrize("subject_id", ["b", "solar", "min_variance"])
@pytest.mark.parametrize("strategy", ["unhedged", "diversified", "standard", "factor"])
def test_risk_shares_match_a_regression_of_daily_revenue(study, subject_id, strategy):
    found, _, evaluation = study
    output = expit(evaluation)
    if subject_id == "min_variance" or strategy == "diversified":
        mixes = found["monthly_weights"]["share"].to_numpy().reshape(12, 3)
        revenue = 40 * 24 * np.sum(output[..., 1:] * mixes[MONTH], axis=2)
    else:
        revenue = 40 * 24 * output[..., list(SERIES).index(subject_id)]
    factor_1, factor_2 = np.moveaxis(daily_indexes(found, evaluation[..., 1:]), 2, 0)
    indexes = {"standard": output[..., 1:].mean(axis=2), "factor_1": factor_1, "factor_2": factor_2}
    held = found["hedge_positions"].filter(subject_id=subject_id, strategy=strategy)
    for row in held.join(found["hedge_contracts"], ["contract", "delivery_month"]).to_dicts():
        days = row["delivery_month"].month - 1 == MONTH
        payoffs = 7 * (indexes[row["contract"]][:, days] - row["index_price"]) / days.sum()
        revenue[:, days] += row["contracts_per_mw"] * payoffs
    shares = []
    for path, earned in zip(evaluation, revenue, strict=True):
        scores, _ = matched(path[:, 1:], by_asset(found, "historical_loading"))
        slopes, unexplained = np.linalg.lstsq(np.column_stack([scores, np.ones(366)]), earned)[:2]
        shares.append(np.r_[slopes[:2] ** 2, unexplained / 366] / earned.var())
    stored = found["hedge_risk_shares"].filter(subject_id=subject_id, strategy=strategy)
    assert stored["source"].to_list() == ["factor_1", "factor_2", "idiosyncratic"]
    assert stored["risk_share"].to_numpy() == pytest.approx(np.mean(shares, axis=0), abs=1e-5)
    assert stored["risk_share_sd"].to_numpy() == pytest.approx(np.std(shares, 0, ddof=1), abs=1e-5)


def test_a_path_whose_factors_swap_and_flip_is_matched_to_the_record():
    vectors = np.array([[1.0, 0], [0, -1]])
    count = FactorCount(2, "setting", None, None, None)
    record = Factors("ab", np.arange(2), count, 4, np.zeros(2), np.array([2.0, 1]), vectors, 3)
    path = np.array([[1, 3], [1, -3], [-1, 3], [-1, -3]], dtype=np.float32)
    (loadings,) = PathFactors.of(path[None], record).loadings()
    assert loadings == pytest.approx(np.array([[1, 0], [0, -3]]))


@pytest.mark.parametrize("chunk_paths", [7, 33])
def test_no_table_depends_on_the_chunk_size(study, monkeypatch, chunk_paths):
    monkeypatch.setattr(sampler, "CHUNK_PATHS", chunk_paths)
    for name, frame in run(SERIES, **SETTINGS).tables.items():
        assert_frame_equal(frame, study[0][name], check_exact=True)


def test_twins_have_one_factor_whatever_is_asked():
    found = run({"a": PAIR["a"], "twin": PAIR["a"]}, factors=2)
    assert ("all", "fewer_factors") in codes(found)
    assert found["hedge_factors"]["explained_share"].to_list() == pytest.approx([1])


def test_without_its_assets_there_are_no_factors_and_a_reason():
    found = run({"solar": PAIR["a"], "bad": daily([])})
    assert ("all", "no_factors") in codes(found)
    assert found["hedges"].filter(pl.col("strategy") == "factor").is_empty()
