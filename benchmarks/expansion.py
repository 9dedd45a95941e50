"""The cheapest mix of 30 candidates, beside SciPy's `differential_evolution`.

Both call the exact method through `Trials`, on an hourly year with 32 units, and are timed by CPU.
Ours does the whole analysis, with the firm-only plan and the cost curve. The peer seeks only the
mix. It has SciPy's defaults and the standard as a constraint. It stops at its own test of
convergence, once it is within 1% of our cost, or when its time is up, whichever comes first.
"""

import time

import numpy as np
import polars as pl

from benchmarks.assetra_system import UNITS, demand_and_wind
from benchmarks.harness import measure, verdict
from benchmarks.sites import capacity_factors

WIND_SITES, SOLAR_SITES, MAX_MW = 24, 5, 400
STANDARD_MWH, PEER_SECONDS, SPEED_UP = 300, 240, 10


def study():
    from analytics.adequacy import CapacityCreditSettings, PowerSystem
    from analytics.core.series import regular_series
    from analytics.core.subjects import built_subjects
    from analytics.expansion import ExpansionSettings

    demand_mw, _ = demand_and_wind()
    hours, random = np.arange(len(demand_mw)), np.random.default_rng(1)
    weather = capacity_factors(WIND_SITES + SOLAR_SITES, len(hours))
    factors = {f"wind_{site}": weather[site] for site in range(WIND_SITES)}
    for site, clouds in enumerate(weather[WIND_SITES:]):
        sun = np.sin(2 * np.pi * (hours - 5 - site / 2) / 24).clip(0)
        factors[f"solar_{site}"] = sun * (1 - clouds)
    assets = pl.DataFrame({"asset_id": list(factors)}).with_columns(
        technology=pl.col("asset_id").str.split("_").list.first(), capacity_mw=0.0
    )
    system = PowerSystem(
        demand=regular_series(3600 * demand_mw / demand_mw.max(), "2001-01-01"),
        thermal_units=UNITS,
        subjects=built_subjects(assets),
        capacity_factors={name: regular_series(row, "2001-01-01") for name, row in factors.items()},
    )
    candidates = {
        name: {"asset": name, "cost_per_mw_year": random.uniform(12e3, 24e3), "max_mw": MAX_MW}
        for name in factors
    }
    firm = {"capacity_mw": 1, "forced_outage_rate": 0}
    candidates["firm"] = {"unit": firm, "cost_per_mw_year": 80e3, "max_mw": 1500}
    credit = CapacityCreditSettings(standard={"unserved_mwh_per_year": STANDARD_MWH})
    return system, ExpansionSettings(candidates=candidates), credit


def tailrace():
    import cvxpy  # noqa: F401

    from analytics.core.calendar import Calendar
    from analytics.expansion import analyse_expansion

    given = study()

    def work():
        started = time.process_time()
        findings = analyse_expansion(*given, Calendar())
        plan = findings["expansion_plan"].row(0, named=True)
        assert plan["meets_standard"]
        return plan["cost_per_year"], plan["evaluations"], time.process_time() - started

    return work


def evolution(our_cost):
    from scipy.optimize import NonlinearConstraint, differential_evolution

    from analytics.core.calendar import Calendar
    from analytics.core.findings import Findings
    from analytics.expansion.trials import Trials

    system, settings, credit = study()
    candidates = settings.candidates.values()
    costs = np.array([candidate.cost_per_mw_year for candidate in candidates])

    def work():
        started = time.process_time()
        trials = Trials(system, settings.candidates, credit, Calendar(), 0, Findings())

        def unserved_mwh(mix_mw):
            return trials.indices(mix_mw)["unserved_mwh_per_year"].value

        def should_stop(intermediate_result):
            is_late = time.process_time() - started > PEER_SECONDS
            return is_late or intermediate_result.fun <= 1.01 * our_cost

        found = differential_evolution(
            lambda mix_mw: costs @ mix_mw,
            [(0, candidate.max_mw) for candidate in candidates],
            constraints=NonlinearConstraint(unserved_mwh, -np.inf, STANDARD_MWH),
            integrality=[candidate.kind == "unit" for candidate in candidates],
            callback=should_stop,
            polish=False,
            rng=1,
        )
        assert unserved_mwh(found.x) <= STANDARD_MWH
        return found.fun, trials.evaluations, time.process_time() - started

    return work


def main() -> None:
    ours = measure(tailrace)
    peer = measure(evolution, ours.answer[0])
    print(f"The cheapest mix of {WIND_SITES + SOLAR_SITES + 1} candidates")
    for name, side in (("Tailrace", ours), ("differential_evolution", peer)):
        cost, evaluations, seconds = side.answer
        print(
            f"  {name:<24}{seconds:8.1f} s of CPU {side.peak_mb:6,.0f} MB "
            f"{evaluations:9,} evaluations, cost {cost / 1e6:.3f} million"
        )
    ratio = peer.answer[2] / ours.answer[2]
    print(f"  speed: {ratio:,.1f} × the peer's, target {SPEED_UP}: {verdict(ratio >= SPEED_UP)}")
    print(f"  cost no higher than the peer's: {verdict(ours.answer[0] <= peer.answer[0])}")
    assert ours.answer[0] <= peer.answer[0]


if __name__ == "__main__":
    main()
