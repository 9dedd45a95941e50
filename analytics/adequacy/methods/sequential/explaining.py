"""Kernels that log who goes short, how much for want of power, and which links are full."""

from analytics.adequacy.methods.sequential import network
from analytics.adequacy.methods.sequential.arrays import Log, Scratch, Storages
from analytics.adequacy.methods.sequential.network import Grid
from analytics.adequacy.settings import GUARD_MW
from analytics.core.arrays import Booleans, Floats
from analytics.core.kernels import inner_kernel


@inner_kernel
def explain(scratch: Scratch, grid: Grid | None, storages: Storages, log: Log, row: int) -> None:
    """Fill in the detail of a row whose `unserved_mw` is logged."""
    own_mw, extra_mw, shares_mw = scratch.own_mw, scratch.extra_mw, log.regional_mw[row]
    for region in range(len(extra_mw)):
        extra_mw[region] = 0.0
    for index in range(len(storages)):
        storage = storages[index]
        unused_mw = min(storage.room_mw, max(storage.level - storage.floor, 0.0))
        own_mw[storage.region] += storage.released_mw + unused_mw
        extra_mw[storage.region] += storage.room_mw - unused_mw
    if grid is None:
        power_mw, shares_mw[0] = -own_mw[0] - extra_mw[0], log.unserved_mw[row]
    else:
        power_mw = _explain_regions(scratch, grid, shares_mw, log.is_link_full[row])
    power_mw = min(power_mw, log.unserved_mw[row])
    log.want_of_power_mw[row] = power_mw if power_mw > GUARD_MW else 0.0


@inner_kernel
def _explain_regions(
    scratch: Scratch, grid: Grid, shares_mw: Floats, is_link_full: Booleans
) -> float:
    """Returns what would be unserved with `extra_mw`, and leaves the flows as they were."""
    network.mark_short_side(scratch.balance_mw, grid, grid.is_short_side)
    for link in range(len(is_link_full)):
        start, end = grid.tail[2 * link], grid.tail[2 * link + 1]
        is_link_full[link] = grid.is_short_side[start] != grid.is_short_side[end]
    for arc in range(len(grid.room_mw)):
        grid.saved_room_mw[arc] = grid.room_mw[arc]
    power_mw = network.shortage_with(grid, scratch.own_mw, scratch.extra_mw)
    network.share_shortage(grid, scratch.own_mw, shares_mw)
    for region in range(len(shares_mw)):
        shares_mw[region] *= shares_mw[region] > GUARD_MW / len(shares_mw)
    for arc in range(len(grid.room_mw)):
        grid.room_mw[arc] = grid.saved_room_mw[arc]
    return power_mw
