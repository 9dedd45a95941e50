"""The scorecard as a table that fits a page."""

from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from warehouse.report.parts import Results
from warehouse.report.revenue_terms import RevenueTerms, money_unit
from warehouse.report.state import Row
from warehouse.report.wording import MISSING, decimals_for, frontier_name
from warehouse.store.added_tables import added_tables, tables_of
from warehouse.store.session import Store
from warehouse.tables import all_scores
from warehouse.tables.roles import Score
from warehouse.wording import MONEY, currency_sign, subject_label

_PORTFOLIOS = """
    SELECT s.*, p.penetration, p.point, b.beaten_by,
        max(p.point) OVER (PARTITION BY s.kind, p.penetration) AS points
    FROM results.portfolio_scorecard AS s
    LEFT JOIN results.portfolios AS p USING (scenario, subject_id)
    LEFT JOIN results.beaten_portfolios AS b USING (scenario, subject_id)
    WHERE scenario = $scenario
    ORDER BY s.kind <> 'as_built', s.kind <> 'given', s.kind <> 'cheapest', s.kind,
        penetration, point, subject_id"""

_SITES = """
    SELECT w.subject_id, asset_id, a.technology, w.capacity_mw
    FROM results.portfolio_weights AS w LEFT JOIN inputs.assets AS a USING (scenario, asset_id)
    WHERE scenario = $scenario AND w.capacity_mw > 0
    ORDER BY w.capacity_mw DESC, asset_id"""

_RETURN_PERIODS = """
    SELECT DISTINCT return_period_years FROM bi.extreme_ramps
    WHERE scenario = $scenario AND is_headline"""

_CASH_FLOW = """
    SELECT any_value(currency), max(caveat), max(cash_flow_at_risk)
    FROM results.subject_cash_flow WHERE scenario = $scenario"""


class Measure(NamedTuple):
    column: str
    title: str
    unit: str
    scale: float = 1


def _at_risk(score: Score, results: Results) -> Measure:
    """Its currency is that of the prices, whatever the hedging's unit is."""
    currency, caveat, largest = results.frame(_CASH_FLOW).row(0)
    unit, size = money_unit(largest or 0, currency or MONEY)
    return Measure(score.name, score.title + (f", {caveat}" if caveat else ""), unit, 1 / size)


def _shown_in(score: Score, terms: RevenueTerms) -> str:
    if sign := currency_sign(terms.unit):
        return score.shown_in.replace(MONEY, sign)
    return score.shown_in.replace(f"{MONEY}/", "per ").replace(MONEY, "")


def _measures(terms: RevenueTerms, results: Results) -> list[Measure]:
    measures = [Measure("capacity_mw", "Capacity", "MW")]
    for _, score in all_scores(tables_of(added_tables(Store(results.connection)))):
        if score.name == "cash_flow_at_risk":
            measures.append(_at_risk(score, results))
            continue
        title, unit = score.title, _shown_in(score, terms)
        if score.name == "hedged_revenue_sd_per_mw" and terms.is_hypothetical:
            title += " (hypothetical)"
        measures.append(Measure(score.name, title, unit, score.scale))
    return measures


class Site(NamedTuple):
    name: str
    technology: str
    capacity_mw: str


class Line(NamedTuple):
    group: str
    name: str
    subject_id: str
    cells: list[str]
    beaten_by: str | None
    sites: list[Site]


@dataclass(frozen=True)
class Scorecard:
    measures: list[Measure]
    lines: list[Line]
    left_out: int
    """The frontier points that are not shown."""
    return_period_years: float | None
    """Of the extreme fall."""
    terms: RevenueTerms


def scorecard_of(results: Results) -> Scorecard:
    """The study's own portfolios, the ends and the middle of each frontier, and any other
    point that a sentence or a row names.
    """
    every = results.frame(_PORTFOLIOS)
    point, points = pl.col("point"), pl.col("points")
    fall = pl.col("extreme_ramp_pu").round(7)
    shown = every.filter(
        point.is_null()
        | (point == 1)
        | (point == points)
        | (point == (points + 1) // 2)
        | pl.col("subject_id").is_in(pl.col("beaten_by").drop_nulls().implode())
        | (fall == fall.min())
    )
    terms = RevenueTerms.of(results)
    measures = [measure for measure in _measures(terms, results) if shown[measure.column].count()]
    columns = [_cells(shown[measure.column] * measure.scale) for measure in measures]
    sites = results.frame(_SITES)
    lines = [
        Line(
            _group(row),
            subject_label(row["subject_id"], capital=True),
            row["subject_id"],
            [cells[index] for cells in columns],
            row["beaten_by"] and subject_label(row["beaten_by"]),
            _sites(sites.filter(subject_id=row["subject_id"])),
        )
        for index, row in enumerate(shown.to_dicts())
    ]
    periods = results.frame(_RETURN_PERIODS)["return_period_years"]
    period = periods.item() if len(periods) == 1 else None
    return Scorecard(measures, lines, every.height - shown.height, period, terms)


def _cells(values: pl.Series) -> list[str]:
    """With the same decimals all the way down, and two digits for the smallest."""
    sizes = [abs(value) for value in values if value] or [0]
    decimals = decimals_for(max(sizes))
    decimals = min(max(decimals, decimals_for(min(sizes), 2)), decimals + 2)
    return [MISSING if value is None else f"{value:,.{decimals}f}" for value in values]


def _sites(members: pl.DataFrame) -> list[Site]:
    decimals = max(1, decimals_for(max(members["capacity_mw"], default=0)))
    return [
        Site(name, technology or "", f"{capacity_mw:,.{decimals}f}")
        for _, name, technology, capacity_mw in members.rows()
    ]


def _group(row: Row) -> str:
    if row["kind"] == "cheapest":
        return "Expansion, at assumed costs"
    if row["point"] is None:
        return "Built and named portfolios"
    return f"{frontier_name(row)}: from least capacity to least risk"
