"""Levels with 1,000-draw intervals for 285 subjects × 16 years, beside a loop over lmoments3.

Both sides fit monthly maxima and refit the same draws, so their intervals must agree. The peer's
time is in proportion to its subjects, so it is timed on every 15th and scaled; `--all` runs it on
all, for some minutes. Its table of standard errors by shape is made before the clock starts.
"""

import sys
from dataclasses import replace
from itertools import product

import numpy as np

from benchmarks.harness import measure, report
from benchmarks.sites import ASSETS, capacity_factors, hourly_edges

PORTFOLIOS, DRAWS, YEARS, SEED = 150, 1000, (3.0, 10.0), 1


def portfolio_shares() -> np.ndarray:
    """Each holds about a third of the assets."""
    random = np.random.default_rng(2)
    weights = np.maximum(random.random((PORTFOLIOS, ASSETS)) - 2 / 3, 0)
    return weights / weights.sum(axis=1, keepdims=True)


def monthly_falls() -> np.ndarray:
    """Subjects × months."""
    falls = -np.diff(capacity_factors())
    months = hourly_edges()[1:-1].astype("datetime64[M]")
    firsts = np.unique(months, return_index=True)[1]
    subjects = (falls, portfolio_shares() @ falls)
    return np.vstack([np.maximum.reduceat(ramps, firsts, axis=1) for ramps in subjects])


def tailrace(maxima: np.ndarray):
    from threadpoolctl import threadpool_limits

    from analytics.ramps.bootstrap import Bootstrap
    from analytics.ramps.levels import fit_maxima

    threadpool_limits(1)  # as in a refresh

    def work():
        bootstrap = Bootstrap(SEED, DRAWS)
        return np.array([fit_maxima(blocks).levels(YEARS, bootstrap) for blocks in maxima])

    return work


def lmoments3_loop(maxima: np.ndarray):
    from lmoments3.distr import gev
    from scipy.stats import genextreme

    from analytics.ramps.bootstrap import Bootstrap

    uniform = np.exp(-np.exp(-Bootstrap(SEED, DRAWS).sorted_gumbel(maxima.shape[1])))
    chances = 1 - 1 / (12 * np.array(YEARS))

    def refitted(**fit):
        """The shapes and scales of the refits, and their levels."""
        refits = [list(gev.lmom_fit(sample).values()) for sample in genextreme.ppf(uniform, **fit)]
        c, location, scale = np.array(refits).T[..., None]
        return -c[:, 0], scale, genextreme.ppf(chances, c, location, scale)

    nodes = np.arange(-8, 9) / 10
    deviations = np.array([refitted(c=-shape)[2].std(axis=0) for shape in nodes])

    def errors(shape, scale):
        return scale * np.transpose([np.interp(shape, nodes, row) for row in deviations.T])

    def levels(record):
        fit = gev.lmom_fit(record)
        level, (shapes, scales, simulated) = genextreme.ppf(chances, **fit), refitted(**fit)
        ratios = np.quantile((simulated - level) / errors(shapes, scales), [0.975, 0.025], axis=0)
        ends = level - ratios * errors(-fit["c"], fit["scale"])
        return np.clip(np.column_stack([level, *ends]), 0, 1)

    return lambda: np.array([levels(blocks) for blocks in maxima])


def whole_analysis(method: str, block: str):
    import polars as pl
    from threadpoolctl import threadpool_limits

    from analytics.core.calendar import Calendar
    from analytics.core.series import series_between
    from analytics.core.subjects import built_subjects, portfolio
    from analytics.ramps import RampSettings, analyse_ramps

    threadpool_limits(1)
    edges = hourly_edges()
    sites = {f"site_{n:03}": series_between(edges, row) for n, row in enumerate(capacity_factors())}
    assets = pl.DataFrame({"asset_id": list(sites), "technology": "wind", "capacity_mw": 100.0})
    mixes = [
        portfolio(f"mix_{number}", "given", dict(zip(sites, 1000 * shares, strict=True)))
        for number, shares in enumerate(portfolio_shares())
    ]
    subjects = pl.concat([built_subjects(assets).filter(kind="asset"), *mixes])

    def work():
        settings = RampSettings(method=method, block=block, return_periods_years=YEARS)
        findings = analyse_ramps(assets, subjects, sites, settings, Calendar("UTC"), SEED)
        falls = findings["extreme_ramps"].filter(direction="down", horizon_hours=1)
        levels = falls.select("ramp_pu", "ramp_pu_low", "ramp_pu_high").to_numpy()
        return levels, sum(table.height for table in findings.tables.values())

    return work


def main() -> None:
    maxima, every = monthly_falls(), 1 if "--all" in sys.argv else 15
    ours, peer = measure(tailrace, maxima, repeats=5), measure(lmoments3_loop, maxima[::every])
    # lmoments3 approximates the shape to about six digits.
    np.testing.assert_allclose(ours.answer[::every], peer.answer, rtol=1e-5)
    timed = len(peer.answer)
    peer = replace(peer, seconds=peer.seconds * len(maxima) / timed)
    title = f"Levels with {DRAWS:,}-draw intervals for {len(maxima)} subjects"
    report(title, ours, peer, f"lmoments3, scaled from {timed}", 200, 1500)

    print("The whole analysis from hourly series: falls and rises over 1 and 3 hours")
    for method, block in product(("l_moments", "maximum_likelihood"), ("year", "month")):
        whole = measure(whole_analysis, method, block)
        levels, rows = whole.answer
        if (method, block) == ("l_moments", "month"):
            np.testing.assert_allclose(levels, ours.answer.reshape(-1, 3), rtol=1e-9)
        name = f"{method}, by {block}"
        print(f"  {name:<28}{whole.seconds:10.3f} s {whole.peak_mb:8,.0f} MB {rows:10,} rows")


if __name__ == "__main__":
    main()
