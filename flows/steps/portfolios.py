"""The `portfolios` step: it describes the built portfolios and proposes the frontiers."""

from functools import partial
from typing import Any

import polars as pl

from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.settings import Settings
from analytics.core.subjects import CHEAPEST
from analytics.portfolios import PortfolioSettings, analyse_portfolios
from analytics.portfolios.settings import FRONTIER_KINDS
from analytics.ramps import RampSettings
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import Demand
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.system_series import demand_of, demand_series, series_behind
from warehouse.tables.portfolios import TABLES
from warehouse.wording import subject_label

_RISK_WORDS = {
    "ramp_frontier": "a ramp volatility of {ramp_volatility_pu:.2%}",
    "output_frontier": "an output volatility of {output_volatility_pu:.2%}",
    "net_load_frontier": "a net-load ramp volatility of {net_load_volatility_mw:,.1f} MW",
    "cvar_frontier": "worst falls that average {fall_cvar_pu:.2%} (CVaR)",
}


class PortfolioRequest(Settings):
    frontiers: PortfolioSettings
    demand: dict[str, Demand]
    """By region. Empty where the frontiers do not depend on the system's demand."""


def portfolio_settings(scenario: Scenario) -> PortfolioSettings:
    """The study's settings, skipping the hours that `ramps` skips unless they name their own."""
    settings = PortfolioSettings(penetrations=())
    if scenario.asks_for("portfolios"):
        settings = scenario.settings("portfolios", PortfolioSettings)
    if settings.skip_hours_utc is not None:
        return settings
    skipped = scenario.settings("ramps", RampSettings).skip_hours_utc
    return settings.model_copy(update={"skip_hours_utc": skipped})


def _needs(scenario: Scenario) -> Needs[PortfolioRequest]:
    if not scenario.asset_ids:
        raise UnsupportedError("Portfolios need assets. Add some under `assets`.")
    settings = portfolio_settings(scenario)
    sets_target = settings.penetrations and settings.annual_demand_mwh is None
    demand = demand_of(scenario) if sets_target or "net_load_ramps" in settings.objectives else {}
    return Needs(
        PortfolioRequest(frontiers=settings, demand=demand),
        series=series_behind(demand),
        capacity_factors=scenario.asset_ids,
        given_portfolios=True,
        cheapest_portfolio=True,
    )


def _run(inputs: Inputs[PortfolioRequest]) -> Findings:
    request, demand = inputs.settings, None
    analyse = partial(analyse_portfolios, inputs.assets, inputs.subjects, inputs.capacity_factors)
    try:
        if request.demand:
            demand = demand_series(request.demand, inputs.series, inputs.calendar)
    except NoAnswerError as reason:
        # What needs no demand is still stored, as other analyses judge it.
        settings = request.frontiers
        if settings.annual_demand_mwh is None:
            settings = settings.model_copy(update={"penetrations": ()})
        findings = analyse(settings, None)
        findings.note(ALL, reason.code, f"No frontier that needs demand is solved. {reason}")
        return findings
    return analyse(request.frontiers, demand)


def _headlines(tables: Frames) -> list[str]:
    rows = tables["portfolios"].drop_nulls("ramp_volatility_pu")
    lines = [
        f"{subject_label(row['subject_id'], capital=True)} is {_size(row)}."
        for kind in ("as_built", "given")
        for row in rows.filter(kind=kind).to_dicts()
    ]
    lines += [_cheapest(row, rows) for row in rows.filter(kind=CHEAPEST).to_dicts()]
    points = rows.filter(pl.col("kind").is_in(list(FRONTIER_KINDS.values())))
    points = points.with_columns(pl.col("penetration").cast(pl.Float64))
    for frontier in points.sort("penetration", "kind", "point").partition_by("penetration", "kind"):
        first, last = frontier.row(0, named=True), frontier.row(-1, named=True)
        line = f"{subject_label(first['subject_id'], capital=True)} needs the least capacity: "
        line += f"{_size(first)}."
        if frontier.height > 1:
            line += f" {subject_label(last['subject_id'], capital=True)} has the least risk: "
            line += f"{_size(last)}."
        lines.append(line)
    return lines


def _cheapest(row: dict[str, Any], rows: pl.DataFrame) -> str:
    lead = (
        f"{subject_label(row['subject_id'], capital=True)} is today's sites with what the plan adds"
    )
    if row["capacity_mw"] in rows.filter(kind="as_built")["capacity_mw"]:
        return f"{lead}. It adds none, so that is the built mix."
    return f"{lead} at assumed costs: {_size(row)}."


def spoken_target(share: float | None) -> str:
    return "today's energy" if share is None else f"{share * 100:g}% of demand"


def _size(row: dict[str, Any]) -> str:
    digits = 0 if row["capacity_mw"] >= 100 else 1
    risk = _RISK_WORDS.get(row["kind"], _RISK_WORDS["ramp_frontier"]).format_map(row)
    return f"{row['capacity_mw']:,.{digits}f} MW with {risk}"


STEP = Step(
    name="portfolios",
    title="Portfolios",
    settings=PortfolioSettings,
    about="The mixes of sites that meet an energy target with the gentlest ramps.",
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=_headlines,
    wanted=lambda scenario: scenario.asks_for("portfolios") or scenario.judges_assets,
)
