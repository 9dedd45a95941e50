"""Kernels that move power between regions within one step, and share out a shortage.

Power moves along augmenting paths of the residual network, so a later source may undo an earlier
one's route. What is left unserved is then the least that the links allow: a maximum flow.

`balance_mw` is what each region has to spare, and is negative where it is short. A system of one
region has None for its grid, and numba then leaves out all that follows a test for it.
"""

from typing import NamedTuple

from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.kernels import inlined_kernel, inner_kernel

NOISE_MW = 1e-9
_UNSEEN, _START = -1, -2


class Grid(NamedTuple):
    """The regions and links as they stand. Arc 2k is link k forward, and arc 2k + 1 in reverse."""

    rated_mw: Floats
    """What each arc can carry with all of its link in service."""
    row: Integers
    """Each arc's row of availability; negative if it never fails."""
    room_mw: Floats
    """What each arc can still carry."""
    limit_mw: Floats
    """What each arc can carry in this step."""
    tail: Integers
    """The region that each arc leaves."""
    arcs_in: Integers
    """The arcs, sorted by the region that they enter."""
    first_in: Integers
    """Where each region's arcs start in `arcs_in`, and then their number."""
    via: Integers
    """For a search: the arc by which each region sends power on."""
    queue: Integers
    may_help: Booleans
    """False for a region that is known to be cut off from every shortage."""
    # The rest is room to explain a shortage.
    trial_mw: Floats
    saved_room_mw: Floats
    is_open: Booleans
    is_short_side: Booleans


@inlined_kernel
def open_links(grid: Grid, available: Floats, step: int) -> None:
    for arc in range(len(grid.room_mw)):
        in_service = available[grid.row[arc], step] if grid.row[arc] >= 0 else 1.0
        grid.limit_mw[arc] = grid.room_mw[arc] = grid.rated_mw[arc] * in_service


@inlined_kernel
def _send(balance_mw: Floats, grid: Grid, source: int, sink: int, most_mw: float) -> float:
    """Send what the path that a search has found can carry."""
    sent_mw, region = min(most_mw, balance_mw[source]), source
    while region != sink:
        sent_mw = min(sent_mw, grid.room_mw[grid.via[region]])
        region = grid.tail[grid.via[region] ^ 1]
    region = source
    while region != sink:
        grid.room_mw[grid.via[region]] -= sent_mw
        grid.room_mw[grid.via[region] ^ 1] += sent_mw
        region = grid.tail[grid.via[region] ^ 1]
    balance_mw[source] -= sent_mw
    return sent_mw


@inlined_kernel
def bring(balance_mw: Floats, grid: Grid | None, sink: int, wanted_mw: float) -> float:
    """Take up to so much spare power for a region, its own first, and say how much came."""
    own_mw = min(wanted_mw, max(balance_mw[sink], 0.0))
    balance_mw[sink] -= own_mw
    if grid is None:
        return float(own_mw)
    left_mw = wanted_mw - own_mw
    may_have_more = len(grid.room_mw) > 0
    while may_have_more and left_mw > NOISE_MW:
        may_have_more = False
        for region in range(len(grid.via)):
            grid.via[region] = _UNSEEN
        grid.via[sink], grid.queue[0] = _START, sink
        done, found = 0, 1
        while done < found and left_mw > NOISE_MW:
            here = grid.queue[done]
            done += 1
            for place in range(grid.first_in[here], grid.first_in[here + 1]):
                arc = grid.arcs_in[place]
                there = grid.tail[arc]
                if grid.via[there] == _UNSEEN and grid.room_mw[arc] > NOISE_MW:
                    grid.via[there], grid.queue[found] = arc, there
                    found += 1
                    if balance_mw[there] > NOISE_MW:
                        left_mw -= _send(balance_mw, grid, there, sink, left_mw)
                        # A path has filled up, and there may be another.
                        may_have_more |= balance_mw[there] > NOISE_MW
    return wanted_mw - left_mw


@inlined_kernel
def was_reached(grid: Grid, region: int) -> bool:
    """After `bring` has fallen short: whether more power in that region would have got through."""
    return len(grid.room_mw) == 0 or grid.via[region] != _UNSEEN


@inlined_kernel
def exchange(balance_mw: Floats, grid: Grid | None) -> float:
    """Let regions with power to spare help those that are short. Returns what all still lack."""
    if grid is None:
        return float(max(-balance_mw[0], 0.0))
    short_mw = 0.0
    for region in range(len(balance_mw)):
        if balance_mw[region] < 0:
            if len(grid.room_mw):
                brought_mw = bring(balance_mw, grid, region, -balance_mw[region])
                balance_mw[region] += brought_mw
            short_mw -= balance_mw[region]
    return short_mw


@inner_kernel
def mark_short_side(balance_mw: Floats, grid: Grid, is_short_side: Booleans) -> None:
    """After an exchange: the regions in which one more MW would lessen the shortage."""
    found = 0
    for region in range(len(is_short_side)):
        is_short_side[region] = balance_mw[region] < -NOISE_MW
        if is_short_side[region]:
            grid.queue[found] = region
            found += 1
    done = 0
    while done < found:
        here = grid.queue[done]
        done += 1
        for place in range(grid.first_in[here], grid.first_in[here + 1]):
            arc = grid.arcs_in[place]
            if not is_short_side[grid.tail[arc]] and grid.room_mw[arc] > NOISE_MW:
                is_short_side[grid.tail[arc]], grid.queue[found] = True, grid.tail[arc]
                found += 1


@inner_kernel
def shortage_with(grid: Grid, own_mw: Floats, excused_mw: Floats) -> float:
    """The least that is unserved, from each region's own balance and the load it is excused.

    It leaves the balances in `trial_mw`, and its own flows on the grid.
    """
    for arc in range(len(grid.room_mw)):
        grid.room_mw[arc] = grid.limit_mw[arc]
    for region in range(len(own_mw)):
        grid.trial_mw[region] = own_mw[region] + excused_mw[region]
    return exchange(grid.trial_mw, grid)


@inner_kernel
def share_shortage(grid: Grid, own_mw: Floats, unserved_mw: Floats) -> None:
    """Fill `unserved_mw` with the split that has the least sum of unserved² / own deficit.

    `own_mw` is each region's balance without help. All regions in deficit lose the same share of
    it, which is raised until the links can bring the rest. The group that forced the last rise
    keeps that share, and the others start again from none.
    """
    regions, is_open, is_short_side = len(own_mw), grid.is_open, grid.is_short_side
    for region in range(regions):
        unserved_mw[region], is_open[region] = 0.0, own_mw[region] < -NOISE_MW
    for _ in range(regions):
        share = 0.0
        for _ in range(regions + 1):
            short_mw = shortage_with(grid, own_mw, unserved_mw)
            if short_mw <= 10 * regions * NOISE_MW:
                break
            mark_short_side(grid.trial_mw, grid, is_short_side)
            deficit_mw = 0.0
            for region in range(regions):
                if is_open[region] and is_short_side[region]:
                    deficit_mw -= own_mw[region]
            if deficit_mw == 0:
                break
            share = min(share + short_mw / deficit_mw, 1.0)
            for region in range(regions):
                if is_open[region]:
                    unserved_mw[region] = -share * own_mw[region]
        if share == 0:
            return
        for region in range(regions):
            if is_short_side[region]:
                is_open[region] = False
            elif is_open[region]:
                unserved_mw[region] = 0.0
