"""Two ways to bring a case to the standard: add flat load, or size a fleet of generic units."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from analytics.adequacy.methods.exact.case import Case
from analytics.adequacy.methods.exact.fleet_outages import Supply
from analytics.adequacy.settings import GenericUnit, Standard
from analytics.core.arrays import Floats
from analytics.core.roots import root_between

STRIDE = 0.05
"""The first bracket of a search that has no guess, as a share of what is searched."""
_MARGIN_DIGITS = 7
"""Margins are found to this significant digit of the peak demand."""


class ExactMargin(NamedTuple):
    firm_mw: float
    yearly_risk: Floats
    """The standard's index in each year, with that load added."""


class GenericFleet(NamedTuple):
    whole_units_mw: float
    interpolated_mw: float


def firm_margin(case: Case, table: Supply, standard: Standard) -> ExactMargin:
    """The most flat load that can be added within the standard; negative if it is missed."""
    return most_added_load(
        lambda added_mw: case.thermal_load(added_mw).yearly_risk(table, standard.metric),
        standard,
        start_mw=0.0,
        stride_mw=STRIDE * case.peak_demand_mw,
        decimals=margin_decimals(case.peak_demand_mw),
    )


def margin_decimals(peak_demand_mw: float) -> int:
    return _MARGIN_DIGITS - 1 - math.floor(math.log10(peak_demand_mw))


def most_added_load(
    risk_with: Callable[[float], Floats],
    standard: Standard,
    start_mw: float,
    stride_mw: float,
    decimals: int,
) -> ExactMargin:
    """`firm_margin`, given the risk in each year with any load added."""
    risks_when_met: dict[float, Floats] = {}

    @cache
    def excess(added_mw: float) -> float:
        """Near linear in the load, and never zero: risk rises in steps, and we want the edge."""
        yearly_risk = risk_with(added_mw)
        risk = float(yearly_risk.mean())
        log_ratio = math.log(max(risk / standard.value, 1e-12))
        if not standard.is_met_by(risk):
            return log_ratio
        risks_when_met[added_mw] = yearly_risk
        return min(log_ratio, -1e-12)

    met = excess(start_mw) < 0
    near_mw, far_mw = start_mw, start_mw + (stride_mw if met else -stride_mw)
    while (excess(far_mw) < 0) == met:
        near_mw, far_mw = far_mw, 2 * far_mw - start_mw
    margin_mw = root_between(excess, near_mw, far_mw, 0.1 * 10.0**-decimals)
    margin_mw = round(margin_mw, decimals) + 0.0  # adding zero clears the sign of -0.0
    return ExactMargin(margin_mw, risks_when_met[max(risks_when_met)])


def fewest_units(
    risk_with: Callable[[int], float], peak_mw: float, unit: GenericUnit, standard: Standard
) -> GenericFleet:
    """The fewest units that meet the standard, and the fraction of them that ln(risk) implies."""
    risk = cache(risk_with)
    enough = max(math.ceil(peak_mw / unit.capacity_mw), 1)
    while not standard.is_met_by(risk(enough)):
        enough *= 2
    count = bisect_left(range(enough), True, key=lambda count: standard.is_met_by(risk(count)))
    if count == 0:
        return GenericFleet(0.0, 0.0)
    above, below = risk(count - 1), risk(count)
    if below > 0:
        last_unit = math.log(above / standard.value) / math.log(above / below)
    else:  # units that never fail
        last_unit = 1 - standard.value / above
    return GenericFleet(count * unit.capacity_mw, (count - 1 + last_unit) * unit.capacity_mw)
