"""Budgets of energy, by month, quarter or year."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated

from pydantic import BeforeValidator, Field

from analytics.core.calendar import add_months

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_PARTS = {"year": "quarter", "quarter": "month"}
_PERIOD = re.compile(r"(\d{4})(?:-(0?[1-9]|1[0-2])|-?Q([1-4]))?", re.IGNORECASE)


def period_name(span: str, start: date) -> str:
    """As a study writes it: 2024-11, 2024-Q4 or 2024."""
    ending = {"month": f"-{start.month:02}", "quarter": f"-Q{(start.month + 2) // 3}", "year": ""}
    return f"{start.year}{ending[span]}"


def budget_of(budget_mwh: Mapping[str, float], span: str, start: date) -> float | None:
    """The period's own budget, or else the sum of its parts' where all of them have one."""
    own = budget_mwh.get(period_name(span, start))
    if own is not None or span == "month":
        return own
    part = _PARTS[span]
    starts = [add_months(start, months) for months in range(0, MONTHS_IN[span], MONTHS_IN[part])]
    parts = [budget_of(budget_mwh, part, first_day) for first_day in starts]
    return None if None in parts else sum(filter(None, parts))


def _standard_name(period: object) -> str:
    if not (found := _PERIOD.fullmatch(str(period).strip())):
        raise ValueError(f"{period} is not a period: write 2024-11, 2024-Q4 or 2024")
    year, month, quarter = found.groups()
    return year + (f"-{month:0>2}" if month else f"-Q{quarter}" if quarter else "")


def _by_period(value: object) -> object:
    if not isinstance(value, Mapping):
        raise ValueError("a budget needs its period, as in {2024-11: 60000, 2024: 700000}")
    budget = {_standard_name(period): mwh for period, mwh in value.items()}
    if len(budget) < len(value):
        raise ValueError("one period is written in two ways: keep one")
    return budget


Budget = Annotated[dict[str, Annotated[float, Field(ge=0)]], BeforeValidator(_by_period)]
