"""The compiled loops that read a capacity outage probability table at each step's load."""

from functools import partial
from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats, Integers
from analytics.core.kernels import kernel, lean_kernel


class Table(NamedTuple):
    """An `OutageTable` by state. The last state stands for a load that no outage leaves unmet."""

    at_least: Floats
    """The chance of that outage or a larger one."""
    available_mw: Floats
    beyond_mw: Floats
    """The expected outage in excess of that one."""
    top_mw: float
    """The highest load that the whole fleet meets."""
    step_mw: float
    first_state: int


# Without `fastmath=False` it would take on that of `fill_sums`, and might round to another state.
@partial(kernel, error_model="numpy", fastmath=False)
def _risk(table: Table, load_mw: float, safe_mw: float, is_energy: bool) -> float:
    """The expected shortfall in MW, or else LOLP. A load up to `safe_mw` has none."""
    no_state = float(len(table.at_least) - 1)
    place = (table.top_mw - load_mw) / table.step_mw + (1 - table.first_state)
    state = np.uint32(min(max(place, 0.0), no_state) if load_mw > safe_mw else no_state)
    if is_energy:
        shortfall_mw = load_mw - table.available_mw[state]
        return float(shortfall_mw * table.at_least[state] + table.beyond_mw[state])
    return float(table.at_least[state])


@lean_kernel
def fill_risk(table: Table, load_mw: Floats, safe_mw: float, is_energy: bool, risk: Floats) -> None:
    for step in range(len(load_mw)):
        risk[step] = _risk(table, load_mw[step], safe_mw, is_energy)


@partial(kernel, fastmath={"reassoc"})  # may add in any order, and so several steps at a time
def fill_sums(
    table: Table,
    load_mw: Floats,
    rise_mw: Floats,
    part: float,
    shift_mw: float,
    hours: Floats,
    stretches: Integers,
    safe_mw: float,
    is_energy: bool,
    sums: Floats,
) -> None:
    """Σ risk × hours in each stretch, at the load `load_mw + shift_mw + part * rise_mw`."""
    for stretch in range(len(sums)):
        total = 0.0
        for step in range(np.uint64(stretches[stretch, 0]), np.uint64(stretches[stretch, 1])):
            raised_mw = load_mw[step] + shift_mw + part * rise_mw[step]
            total += _risk(table, raised_mw, safe_mw, is_energy) * hours[step]
        sums[stretch] = total
