"""What the hedging step says of the year, of its common factors and of revenue at risk."""

from typing import Any

import polars as pl

from analytics.core.subjects import AS_BUILT
from analytics.hedging.record import MONTHS
from analytics.hedging.revenue import STANDARD_LOTS
from analytics.hedging.strategies import MEAN, STANDARD, UNHEDGED
from flows.steps.contract import Frames
from flows.steps.hedging_labels import MWH, standard_contract
from flows.steps.record_doubts import with_moving_ceiling
from warehouse.wording import money, price_per_mwh, subject_label

SEE_CASH_FLOW, COUNTS_CLOSED = "see_cash_flow", "counts_closed_assets"

_TELLING_GAP = 0.01
_LONGER_THAN_RECENT_MONTHS = 48


def leading_subject(rows: pl.DataFrame) -> str:
    """The one to speak of: the built mix, or else the first by name."""
    return AS_BUILT if AS_BUILT in rows["subject_id"] else str(rows["subject_id"].min())


def hedging_headlines(tables: Frames) -> list[str]:
    """The forecast leads, and the paper's figures follow."""
    lines = revenue_headlines(tables) + monthly_headlines(tables) + factor_headlines(tables)
    if lines and _is_noted(COUNTS_CLOSED, tables):
        lines[0] = f"{tables['notes'].filter(code=COUNTS_CLOSED)['message'].item()} {lines[0]}"
    return with_moving_ceiling(lines, tables)


def _is_noted(code: str, tables: Frames) -> bool:
    return "notes" in tables and code in tables["notes"]["code"]


def monthly_headlines(tables: Frames) -> list[str]:
    hedges, mixes = tables.get("hedges"), tables.get("monthly_weights")
    if hedges is None or hedges.is_empty():
        return []

    def mean(measure: str, strategy: str, subject_ids: list[str]) -> float | None:
        rows = hedges.filter(pl.col("subject_id").is_in(subject_ids), strategy=strategy)
        value: float | None = rows.select(pl.col(measure).mean()).item()
        return value

    lines = []
    subject_id = leading_subject(hedges)
    revenue, unhedged, hedged = (
        mean(measure, strategy, [subject_id])
        for measure, strategy in [
            ("mean_revenue_per_mw", "unhedged"),
            ("revenue_sd_per_mw", "unhedged"),
            ("revenue_sd_per_mw", "standard"),
        ]
    )
    start = hedges.select(pl.col("delivery_month").min()).item()
    unit, price = hedges.select("revenue_unit", "price_per_mwh").row(0)
    is_hypothetical = hedges.filter(strategy=STANDARD)["is_hypothetical"].any()
    earns = "produces"
    if unit != MWH:
        earns = f"earns, at a fixed price of {price_per_mwh(price, unit)},"
    if revenue is not None and unhedged is not None:
        line = (
            f"In the year from {start:%B %Y}, {subject_label(subject_id)} {earns} "
            f"{money(revenue, unit)} per MW a month with a standard deviation of "
            f"{money(unhedged, unit)}"
        )
        if hedged is not None:
            line += f", or {money(hedged, unit)} with {standard_contract(is_hypothetical)}"
        if _is_noted("recent_level_differs", tables):
            line += ". That is at the whole record's level, which some assets have lately left"
        lines.append(f"{line}.")
    pool = [] if mixes is None else mixes["asset_id"].unique().to_list()
    contract, mix = (
        mean("risk_reduction", strategy, pool) for strategy in ("standard", "diversified")
    )
    if len(pool) > 1 and contract is not None and mix is not None:
        cuts = (
            "that hypothetical contract would cut"
            if is_hypothetical
            else "the standard contract cuts"
        )
        lines.append(
            f"On average over {len(pool)} assets, "
            f"{cuts} monthly risk by {contract:.0%} and the steadiest mix of sites by {mix:.0%}."
        )
    return lines


def factor_headlines(tables: Frames) -> list[str]:
    factors, hedges = tables.get("hedge_factors"), tables.get("hedges")
    loadings = tables.get("hedge_factor_loadings")
    if factors is None or hedges is None or loadings is None:
        return []
    pool = loadings["asset_id"].unique().to_list()
    hedged = hedges.filter(pl.col("subject_id").is_in(pool), strategy="factor")
    reduction = hedged.select(pl.col("risk_reduction").mean()).item()
    if len(pool) < 2 or reduction is None:
        return []
    count = factors.height
    explain = "1 common factor explains" if count == 1 else f"{count} common factors explain"
    return [
        f"{explain} {factors['explained_share'].sum():.0%} of the daily variance of {len(pool)} "
        f"assets. Hypothetical factor contracts would cut their monthly risk by {reduction:.0%}."
    ]


def revenue_headlines(tables: Frames) -> list[str]:
    """How bad the year and its first quarter can be, and what lots of a named index do about it."""
    risk = tables.get("revenue_risk")
    if risk is None or risk.is_empty():
        return []
    year, quarter = (_first(risk, span) for span in ("year", "quarter"))
    lines = [_at_risk(rows[UNHEDGED]) for rows in (year, quarter) if UNHEDGED in rows]
    gap = _gap_to_the_record(year[UNHEDGED], tables) if UNHEDGED in year else ""
    if gap:
        lines[0] += gap
    if UNHEDGED in year and _is_noted("few_years", tables):
        lines[0] += " That P90 may be too high, as a few years cannot show how much years differ."
    if lines and _is_noted(SEE_CASH_FLOW, tables):
        lines[0] += " It leaves out price risk: for that, see the cash flow."
    if lines and not gap:
        lines[-1] += (
            " These forecasts follow the latest three years of data at most, so they can differ "
            "from the long-run yield."
        )
    if STANDARD_LOTS in quarter and not quarter[STANDARD_LOTS]["is_hypothetical"]:
        lines.append(_advice(quarter[STANDARD_LOTS], tables["hedge_lots"]))
    return lines


def _first(risk: pl.DataFrame, span: str) -> dict[str, dict[str, Any]]:
    """The built mix's row of each strategy, in the first of such spans."""
    rows = risk.filter(subject_id=AS_BUILT, span=span)
    first = rows.filter(pl.col("delivery_start") == pl.col("delivery_start").min())
    return {row["strategy"]: row for row in first.iter_rows(named=True)}


def _at_risk(row: dict[str, Any]) -> str:
    unit = row["revenue_unit"]
    p50, p90, at_risk = (
        money(row[name], unit) for name in ("p50_revenue", "p90_revenue", "revenue_at_risk")
    )
    kind, basis = ("output", "") if unit == MWH else ("revenue", " at a fixed price")
    return (
        f"In the {row['span']} from {row['delivery_start']:%B %Y}, {subject_label(AS_BUILT)} "
        f"({row['capacity_mw']:,.0f} MW) has a P50 {kind} of {p50} and a P90 of {p90}, so its "
        f"{kind} at risk{basis} is {at_risk}."
    )


def _gap_to_the_record(year: dict[str, Any], tables: Frames) -> str:
    """The summary gives the long-run yield too, so two different P50s need their reason."""
    checks = tables["hedge_history_checks"].filter(subject_id=AS_BUILT, measure=MEAN)
    checks = checks.filter(
        pl.col("historical") > 0, pl.col("months_used") >= _LONGER_THAN_RECENT_MONTHS
    )
    if checks.is_empty():
        return ""
    monthly_per_mw, months = checks.select("historical", "months_used").row(0)
    mean_year = monthly_per_mw * MONTHS * year["capacity_mw"]
    gap = year["p50_revenue"] / mean_year - 1
    if abs(gap) < _TELLING_GAP:
        return ""
    return (
        f" That P50 follows the last three years of data before then. It is {abs(gap):.0%} "
        f"{'below' if gap < 0 else 'above'} {money(mean_year, year['revenue_unit'])}, the mean of "
        f"the {months / MONTHS:.0f} earlier years that have data for the whole mix."
    )


def _advice(quarter: dict[str, Any], lots: pl.DataFrame) -> str:
    held = lots.filter(
        pl.col("delivery_month") >= quarter["delivery_start"],
        subject_id=AS_BUILT,
        strategy=STANDARD_LOTS,
    )
    orders = "; ".join(map(_order, held.sort("delivery_month").head(3).to_dicts()))
    unit = quarter["revenue_unit"]
    # A tick in money against revenue in MWh would be out by the whole price.
    basis = "; with no price_per_mwh, these lots take the tick as MWh" if unit == MWH else ""
    return (
        f"To hedge that quarter with the standard contract, a future on the index: {orders}. "
        f"Its P90 is then {money(quarter['p90_revenue'], unit)}{basis}."
    )


def _order(row: dict[str, Any]) -> str:
    lots, month = abs(row["lots"]), f"{row['delivery_month']:%B %Y}"
    if not lots:
        return f"trade nothing for {month}"
    side = "sell" if row["lots"] < 0 else "buy"
    price = "" if row["index_price"] is None else f" at an index of {row['index_price']:.3g}"
    return f"{side} {lots:,} lot{'s' * (lots != 1)} for {month}{price}"
