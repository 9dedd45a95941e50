"""Numbers and names as the report writes them."""

import math

from warehouse.report.state import Row

MISSING = "–"

_FRONTIERS = {
    "ramp_frontier": "Ramp frontier",
    "output_frontier": "Output frontier",
    "net_load_frontier": "Net-load frontier",
    "cvar_frontier": "CVaR frontier",
}


def decimals_for(value: float, digits: int = 3) -> int:
    """How many decimals show that many significant digits."""
    return min(6, max(0, digits - 1 - math.floor(math.log10(abs(value))))) if value else 0


def target_name(penetration: float | None) -> str:
    return "today's energy" if penetration is None else f"{100 * penetration:g}% of demand"


def frontier_name(point: Row) -> str:
    return f"{_FRONTIERS[point['kind']]}, {target_name(point['penetration'])}"
