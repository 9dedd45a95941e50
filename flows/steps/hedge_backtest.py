"""The `hedge_backtest` step: the hedges redesigned for each past year, and judged on it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import polars as pl

from analytics.hedging.backtest import backtest_hedges
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Needs, Step
from flows.steps.hedging import hedging_needs, hedging_settings, simulate
from flows.steps.hedging_headlines import leading_subject
from flows.steps.hedging_labels import HedgingRequest, standard_contract
from warehouse.tables.hedge_backtest import TABLES, hedge_backtests
from warehouse.wording import subject_label


def _is_wanted(scenario: Scenario) -> bool:
    is_on = hedging_settings(scenario).backtest.enabled
    return is_on and scenario.asks_for("hedging") and bool(scenario.asset_ids)


def _needs(scenario: Scenario) -> Needs[HedgingRequest]:
    # Frontier portfolios were chosen on the whole record, so they would know the tested years.
    return replace(hedging_needs(scenario), proposed_portfolios=False, given_portfolios=True)


def _headlines(tables: Frames) -> list[str]:
    summary = tables[hedge_backtests.name]
    if summary.is_empty():
        return []
    subject_id = leading_subject(summary)
    own = summary.filter(pl.col("subject_id") == subject_id)
    rows = {row["strategy"]: row for row in own.to_dicts()}
    unhedged, standard = rows["unhedged"], rows.get("standard")
    lines = [
        f"In {unhedged['months_used']} past months, each forecast from earlier data, "
        f"{subject_label(subject_id)} fell below its P90 in {unhedged['breaches']}, against "
        f"{unhedged['expected_breaches']:.1f} expected."
    ]
    if standard and standard["risk_reduction"] is not None:
        low, high = standard["risk_reduction_low"], standard["risk_reduction_high"]
        interval = "" if low is None else f" (a reduction of {low:.0%} to {high:.0%})"
        contract = standard_contract(standard["is_hypothetical"]).capitalize()
        lines.append(
            f"{contract} would have {_effect(standard, interval)}, and a one-for-one "
            f"hedge in it would have {_effect(rows['one_for_one'])}."
        )
    return lines


def _effect(row: Mapping[str, float], interval: str = "") -> str:
    reduction = row["risk_reduction"]
    return f"{'cut' if reduction >= 0 else 'raised'} its risk by {abs(reduction):.0%}{interval}"


STEP = Step(
    name="hedge_backtest",
    title="Hedge back-test",
    tables=TABLES,
    needs=_needs,
    run=partial(simulate, backtest_hedges, TABLES),
    headlines=_headlines,
    wanted=_is_wanted,
)
