"""Holding the outlook against the limits that a study states. Each crossing is a stored warning."""

from collections.abc import Callable
from typing import Any

import polars as pl

from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.outlook.settings import Limits, OutlookSettings
from flows.messages.wording import (
    period_in_words,
    reservoir_in_words,
    some_of,
)
from warehouse.tables.notes import BUDGET_LIMIT, DRY_LIMIT, UNCHECKED_LIMIT
from warehouse.wording import day_in_words, subject_label


def within_limits(compute: Callable[[], Findings], settings: OutlookSettings) -> Findings:
    """The outlook with the notes on its limits, which are due even where it has no answer."""
    try:
        findings = compute()
    except NoAnswerError as error:
        findings = Findings()
        findings.note(ALL, error.code, error.message)
    check_limits(findings, settings.limits, list(settings.budget_mwh))
    return findings


def check_limits(findings: Findings, limits: Limits, budgeted: list[str]) -> None:
    """`budgeted` names the subjects that the study gives a budget."""
    if limits.chance_empty is not None:
        _check_lakes(findings, limits.chance_empty)
    if limits.chance_below_budget is not None:
        _check_budgets(findings, limits.chance_below_budget, budgeted)


def _check_lakes(findings: Findings, limit: float) -> None:
    rows = _known(findings, "storage_position", "chance_empty")
    if not rows:
        _unchecked(
            findings,
            "chance_empty",
            "the outlook has no chance of running dry. It needs a reservoir with a `level`, and "
            "its other notes say what else is missing",
        )
    for row in rows:
        if row["chance_empty"] > limit:
            message = (
                f"Limit crossed: for {reservoir_in_words(row['reservoir_id'])}, the chance of "
                f"running dry by {day_in_words(row['last_day'])} is "
                f"{_above(row['chance_empty'], limit)}."
            )
            findings.note(row["reservoir_id"], DRY_LIMIT, message)
        elif limit * (row["traces"] + 1) < 1:
            message = (
                f"The limit on chance_empty is not crossed, but {row['traces']} earlier years "
                f"cannot show that a chance is as low as {100 * limit:g}%."
            )
            findings.note(ALL, "too_few_years_for_limit", message, "info")


def _check_budgets(findings: Findings, limit: float, budgeted: list[str]) -> None:
    rows = _known(findings, "energy_outlook", "chance_below_budget")
    judged = {row["subject_id"] for row in rows}
    if not budgeted:
        _unchecked(findings, "chance_below_budget", "there is no budget. Give one in `budget_mwh`")
    elif missing := [name for name in budgeted if name not in judged]:
        reason = (
            f"no period of {some_of(missing)} has both a budget and an estimate. Extend "
            "`budget_mwh` to the coming months, or see the outlook's other notes"
        )
        _unchecked(findings, "chance_below_budget", reason)
    for subject_id in sorted(judged):
        over = [
            row
            for row in rows
            if row["subject_id"] == subject_id and row["chance_below_budget"] > limit
        ]
        if over:
            worst, *others = sorted(over, key=lambda row: -row["chance_below_budget"])
            periods = [period_in_words(row["span"], row["period_start"]) for row in others]
            message = (
                f"Limit crossed: for "
                f"{'inflow' if subject_id == 'hydro' else subject_label(subject_id)}, "
                "the chance of missing the budget of "
                f"{period_in_words(worst['span'], worst['period_start'])} is "
                f"{_above(worst['chance_below_budget'], limit)}."
            )
            also = f" It is also crossed for {some_of(periods)}." if others else ""
            findings.note(subject_id, BUDGET_LIMIT, message + also)


def _known(findings: Findings, table: str, column: str) -> list[dict[str, Any]]:
    frame = findings.tables.get(table, pl.DataFrame())
    return frame.drop_nulls(column).to_dicts() if frame.height else []


def _above(chance: float, limit: float) -> str:
    """With as many decimals as it takes to show that it is above."""
    decimals = next((n for n in range(1, 6) if round(100 * chance, n) > 100 * limit + 1e-9), 6)
    return f"{chance:.{decimals}%}, above the limit of {100 * limit:g}%"


def _unchecked(findings: Findings, key: str, reason: str) -> None:
    findings.note(ALL, UNCHECKED_LIMIT, f"The limit on {key} cannot be checked: {reason}.")
