"""The `portfolio_tests` step: the frontiers refitted on the earlier years, judged on the later."""

from contextlib import suppress

import polars as pl

from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.subjects import HYDRO
from analytics.portfolios.out_of_sample import EQUAL_SHARES, analyse_portfolio_tests
from analytics.portfolios.settings import OutOfSample
from analytics.portfolios.split import Years, split_years
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Inputs, Needs, Step
from flows.steps.portfolios import PortfolioRequest, portfolio_settings, spoken_target
from flows.steps.system_series import demand_of, demand_series, series_behind
from warehouse.tables.portfolio_tests import TABLES, portfolio_tests


def _is_wanted(scenario: Scenario) -> bool:
    settings = portfolio_settings(scenario)
    is_on = settings.out_of_sample is not None and settings.out_of_sample.enabled
    return is_on and bool(scenario.asset_ids and settings.penetrations)


def _needs(scenario: Scenario) -> Needs[PortfolioRequest]:
    settings, demand = portfolio_settings(scenario), demand_of(scenario)
    is_loaded = set(series_behind(demand)) <= set(scenario.series_ids)
    if settings.annual_demand_mwh is not None and not is_loaded:
        demand = {}
    return Needs(
        PortfolioRequest(frontiers=settings, demand=demand),
        series=series_behind(demand),
        capacity_factors=scenario.asset_ids,
        given_portfolios=True,
    )


def _run(inputs: Inputs[PortfolioRequest]) -> Findings:
    settings = inputs.settings.frontiers
    first_test_year = (settings.out_of_sample or OutOfSample()).first_test_year
    # A river's long record must not move the split beyond those of the frontier's assets.
    apart = inputs.assets.filter(technology=HYDRO)["asset_id"].to_list()
    records = {
        name: series
        for name, series in inputs.capacity_factors.items()
        if name not in apart or HYDRO in settings.technologies
    }
    try:
        split = split_years(records, inputs.calendar, first_test_year)
    except NoAnswerError as reason:
        # The test runs unasked, so a short record is worth a warning only if a year was named.
        findings = Findings()
        findings.note(ALL, reason.code, reason.message, "warning" if first_test_year else "info")
        return findings
    return analyse_portfolio_tests(
        inputs.assets,
        inputs.subjects,
        inputs.capacity_factors,
        settings,
        split,
        *_demands(inputs, split[0]),
    )


def _demands(
    inputs: Inputs[PortfolioRequest], earlier: Years
) -> tuple[pl.DataFrame | None, pl.DataFrame | None]:
    """All of the demand, and that of the earlier years, detrended and scaled without the rest."""
    request = inputs.settings
    if not request.demand:
        return None, None
    try:
        demand = demand_series(request.demand, inputs.series, inputs.calendar)
    except NoAnswerError:
        if request.frontiers.annual_demand_mwh is None:
            raise
        return None, None
    seen = {name: earlier.cut(series) for name, series in inputs.series.items()}
    if all(series.height for series in seen.values()):
        with suppress(NoAnswerError):
            return demand, demand_series(request.demand, seen, inputs.calendar)
    return demand, demand.clear()


def _headlines(tables: Frames) -> list[str]:
    """For each target, the last point of the ramp frontier against equal shares."""
    later = tables[portfolio_tests.name].filter(sample="out").drop_nulls("ramp_volatility_pu")
    later = later.with_columns(pl.col("penetration").cast(pl.Float64)).sort("penetration", "point")
    equal = dict(later.filter(kind=EQUAL_SHARES).select("penetration", "ramp_volatility_pu").rows())
    calmest = {row["penetration"]: row for row in later.filter(kind="ramp_frontier").to_dicts()}
    lines = []
    for share, row in calmest.items():
        target = spoken_target(share)
        years = "-".join(map(str, sorted({row["first_year"], row["last_year"]})))
        beside = f" (equal shares: {equal[share]:.2%})" if share in equal else ""
        lines.append(
            f"For {target}, the mix with the least risk in the earlier years has "
            "a ramp volatility of "
            f"{row['ramp_volatility_pu']:.2%} in {years}{beside}, and yields "
            f"{row['share_of_target']:.1%} of its target."
        )
    return lines


STEP = Step(
    name="portfolio_tests",
    title="Out-of-sample test",
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=_headlines,
    wanted=_is_wanted,
)
