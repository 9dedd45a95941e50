"""The tables of portfolios: those that are built or given, then the points of each frontier."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.core.arrays import HOURS_PER_YEAR, Floats
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.series import SeriesById, mean_value
from analytics.portfolios.built import describe
from analytics.portfolios.candidates import WHOLE_YEAR_HOURS, find_candidates
from analytics.portfolios.frontier import ROUNDING, Frontier, Point
from analytics.portfolios.given import given_subjects
from analytics.portfolios.limits import Limits, asset_bounds, find_limits
from analytics.portfolios.risks import Risk, RiskSample
from analytics.portfolios.settings import FRONTIER_KINDS, Objective, PortfolioSettings
from analytics.portfolios.tables import Tables, measurable_risks
from analytics.portfolios.targets import Target, find_targets


def analyse_portfolios(
    assets: pl.DataFrame,
    subjects: pl.DataFrame,
    capacity_factors: SeriesById,
    settings: PortfolioSettings,
    demand_mw: pl.DataFrame | None = None,
) -> Findings:
    """`portfolios`, `portfolio_weights`, `portfolio_risk_shares` and `portfolio_limits`.

    `demand_mw` is a series. The portfolios in `subjects` and in `settings.given` are described
    even where no frontier can be solved.
    """
    findings, tables = Findings(), Tables()
    demand_mw = _scaled(demand_mw, settings.annual_demand_mwh)
    built = subjects.filter(
        pl.col("kind") != "asset", ~pl.col("subject_id").is_in(list(settings.given))
    )
    given = given_subjects(settings.given, assets["asset_id"].to_list())
    for members in pl.concat([built, given]).partition_by("subject_id"):
        describe(members, capacity_factors, settings, demand_mw, tables, findings)
    if settings.penetrations:
        try:
            _solve_frontiers(assets, capacity_factors, settings, demand_mw, tables, findings)
        except NoAnswerError as reason:
            findings.note(ALL, reason.code, reason.message)
    findings.tables |= tables.frames()
    return findings


def _scaled(demand: pl.DataFrame | None, annual_mwh: float | None) -> pl.DataFrame | None:
    """The demand whose ramps go with the targets: the same shape at the annual demand given."""
    if demand is None or annual_mwh is None or demand.is_empty() or mean_value(demand) <= 0:
        return demand
    return demand.with_columns(pl.col("value") * (annual_mwh / HOURS_PER_YEAR / mean_value(demand)))


def _solve_frontiers(
    assets: pl.DataFrame,
    capacity_factors: SeriesById,
    settings: PortfolioSettings,
    demand: pl.DataFrame | None,
    tables: Tables,
    findings: Findings,
) -> None:
    bounds = asset_bounds(assets, settings, findings)
    panel, used = find_candidates(bounds["asset_id"].to_list(), capacity_factors, findings)
    sample = RiskSample(panel, used, settings, demand)
    means = panel.values.mean(axis=1, where=True if used.all() else used)
    built_mw = bounds.filter(pl.col("asset_id").is_in(panel.ids))["capacity_mw"].to_numpy()
    targets = find_targets(settings, demand, float(means @ built_mw), findings)
    limits = find_limits(assets, bounds, panel.ids, settings, findings)
    targets = _within_reach(targets, *limits.reach_mw(means), findings)
    risks = {name: sample.risk(name) for name in measurable_risks(sample, ALL, findings)}
    if "net_load_ramps" in risks and sample.net_load_hours < min(WHOLE_YEAR_HOURS, used.sum()):
        findings.note(
            ALL,
            "short_net_load",
            f"Net load rests on the {sample.net_load_hours:,} hours that demand shares with the "
            "assets. Load demand for a year or more of their record.",
        )
    shared = Findings()
    shared.cover(ALL, panel.edges, used)
    frontiers = _Frontiers(sample, means, limits, risks, shared, tables, findings)
    for objective in settings.objectives:
        for target in targets if objective in risks else ():
            frontiers.add(objective, target)


def _within_reach(
    targets: list[Target], least_mw: float, most_mw: float, findings: Findings
) -> list[Target]:
    reachable = []
    for target in targets:
        if target.output_mw > most_mw * (1 + ROUNDING):
            findings.note(ALL, "unreachable", target.out_of_reach(most_mw))
        elif target.output_mw < least_mw * (1 - ROUNDING):
            findings.note(ALL, "already_exceeded", target.exceeded(least_mw))
        else:
            reachable.append(target)
    return reachable


@dataclass(frozen=True)
class _Frontiers:
    sample: RiskSample
    means: Floats
    limits: Limits
    risks: dict[Objective, Risk]
    shared: Findings
    """Holds the coverage, which is the same for every point."""
    tables: Tables
    findings: Findings

    def add(self, objective: Objective, target: Target) -> None:
        kind = FRONTIER_KINDS[objective]
        frontier = Frontier(
            self.means, self.limits.feasible, self.risks[objective], target.output_mw
        )
        points = frontier.points(self.sample.settings.points)
        if len(points) == 1:
            message = (
                f"{kind}_{target.label}_01 is the only point of its frontier: the mix of least "
                "capacity is also the least risky."
            )
            self.findings.note(ALL, "single_point", message, "info")
        for number, point in enumerate(points, start=1):
            row = {"kind": kind, "penetration": target.penetration, "point": number}
            self._add_point(f"{kind}_{target.label}_{number:02d}", row, point)

    def _add_point(self, subject_id: str, place: Mapping[str, object], point: Point) -> None:
        if point.capacities_mw is None or point.shadow_prices is None:
            message = (
                f"{subject_id} is missing: the solver ended with {point.status}. Look for assets "
                "with next to no output or potential, and leave them out."
            )
            self.findings.note(subject_id, "solve_failed", message)
            return
        self.findings.cover_like(subject_id, self.shared, ALL)
        output_mw = float(self.means @ point.capacities_mw)
        row = {
            **place,
            "subject_id": subject_id,
            "mean_capacity_factor": output_mw / float(np.sum(point.capacities_mw)),
            "annual_energy_mwh": output_mw * HOURS_PER_YEAR,
            "solver_status": point.status,
        }
        parts_mw = {name: risk.parts_mw(point.capacities_mw) for name, risk in self.risks.items()}
        self.tables.add(row, self.limits.ids, point.capacities_mw, parts_mw)
        for *limit, price in self.limits.binding(point.capacities_mw, point.shadow_prices):
            saved = (price, None) if place["point"] == 1 else (None, price)
            self.tables.limits.append((subject_id, *limit, *saved))
