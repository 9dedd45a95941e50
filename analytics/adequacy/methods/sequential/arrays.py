"""A mix of resources as the plain arrays that the kernels take. Energy is in MW-steps."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytics.adequacy.methods.sequential.network import Grid
from analytics.adequacy.system.mix import Mix
from analytics.adequacy.system.record import Record
from analytics.core.arrays import Booleans, Floats, Integers

NONE = -1
"""The row of plant that never fails, and the water of a store."""


class Loads(NamedTuple):
    net_mw: Floats
    """Regions × steps: demand less wind, solar and run-of-river."""
    spread_mw: Floats
    """Regions × steps: the standard deviation of demand."""
    peak_net_mw: Floats
    """Regions × days; likewise `peak_spread_mw`."""
    peak_spread_mw: Floats
    is_uncertain: bool
    """Whether any spread is above zero."""
    added_mw: Floats
    day_edges: Integers
    year_of_day: Integers
    opens_run: Booleans
    """The days on which storages start afresh: the first, and each after a missing year."""


class Waters(NamedTuple):
    """A row for each reservoir."""

    inflow_mw: Floats
    daily_inflow: Floats
    rule_curve: Floats
    has_rule_curve: bool
    alone_above: float
    """The level above which a lone plain lake goes before every store; infinite without one."""


@dataclass
class Storage:
    """A reservoir or a store. The kernels get it as a record with these fields."""

    region: int
    row: int
    """Its row of availability."""
    power_mw: float
    size: float
    charge_mw: float
    efficiency: float
    start: float = np.nan
    """NaN until a warm-up has settled it."""
    floor: float = 0.0
    water: int = NONE
    """A reservoir's row in `Waters`."""
    scale: float = 0.0
    """What its inflow is multiplied by."""
    must_run_share: float = 0.0
    per_mw: float = 0.0
    # The rest is the kernel's to change.
    level: float = 0.0
    rule_level: float = 0.0
    """Today's level of its rule curve, or else its size."""
    in_service: float = 0.0
    room_mw: float = 0.0
    released_mw: float = 0.0
    lasts: float = 0.0
    has_pumped: bool = False


Storages = NDArray[np.void]
"""The reservoirs and then the stores. One array compiles far quicker than one for each field."""
_STORAGE = np.dtype(list(Storage.__annotations__.items()), align=True)


class Scratch(NamedTuple):
    """The state of a step."""

    balance_mw: Floats
    """What each region has to spare; negative where it is short."""
    own_mw: Floats
    """The same without help from other regions."""
    extra_mw: Floats
    """What each region's storages could add if they had energy left."""
    order: Integers
    """The storages, the longest-lasting first."""


class System(NamedTuple):
    loads: Loads
    waters: Waters
    storages: Storages
    grid: Grid | None
    scratch: Scratch


class Log(NamedTuple):
    """Room for the fields of `Shortfalls`."""

    in_detail: bool
    of_pass: Integers
    step: Integers
    unserved_mw: Floats
    regional_mw: Floats
    want_of_power_mw: Floats
    is_link_full: Booleans
    levels: Floats


class Arrays:
    """Makes them for any mix of a record, and holds what all mixes share."""

    def __init__(self, record: Record, rows: dict[str, int]) -> None:
        self._record, self._rows, timeline = record, rows, record.timeline
        waters = record.reservoirs.values()
        days = len(timeline.day_starts)
        self._inflow_mw = np.array([held.usable_inflow_mw for held in waters]).reshape(
            -1, timeline.steps
        )
        self._daily_inflow = np.add.reduceat(self._inflow_mw, timeline.day_starts, axis=1)
        self._rule_curve = np.array([held.rule_curve for held in waters]).reshape(-1, days)

    def system(self, mix: Mix) -> System:
        record, storages = self._record, self._storages(mix)
        balance_mw, own_mw, extra_mw = np.zeros((3, len(record.regions)))
        scratch = Scratch(balance_mw, own_mw, extra_mw, np.arange(len(storages)))
        grid = self._grid(mix) if len(record.regions) > 1 else None
        return System(self._loads(mix), self._waters(storages), storages, grid, scratch)

    def _loads(self, mix: Mix) -> Loads:
        record, timeline = self._record, self._record.timeline
        net_mw = np.empty((len(record.regions), timeline.steps))
        for place, region in enumerate(record.regions):
            net_mw[place] = region.demand_mw - record.assets.output_mw(mix.assets_mw, place)
            if region.run_of_river_mw is not None:
                net_mw[place] -= mix.hydro * region.run_of_river_mw
        opens_run = np.zeros(len(timeline.day_starts), dtype=bool)
        opens_run[timeline.day_of_step[timeline.year_starts[timeline.opens_run]]] = True
        spread_mw, peak_spread_mw = self._spreads_mw
        return Loads(
            net_mw=net_mw,
            spread_mw=spread_mw,
            peak_net_mw=np.maximum.reduceat(net_mw, timeline.day_starts, axis=1),
            peak_spread_mw=peak_spread_mw,
            is_uncertain=bool(peak_spread_mw.any()),
            added_mw=np.zeros(len(record.regions)),
            day_edges=np.append(timeline.day_starts, timeline.steps),
            year_of_day=timeline.year_of_step[timeline.day_starts],
            opens_run=opens_run,
        )

    def _storages(self, mix: Mix) -> Storages:
        listed = [*self._reservoirs(mix), *self._stores(mix)]
        storages = np.array([astuple(storage) for storage in listed], dtype=_STORAGE)
        storages["per_mw"] = 1 / np.maximum(storages["power_mw"], 1e-12)
        return storages

    def _waters(self, storages: Storages) -> Waters:
        has_rule_curve, alone_above = bool((self._rule_curve < 1).any()), np.inf
        if len(self._record.regions) == np.count_nonzero(storages["water"] >= 0) == 1:
            lake, stores = storages[0], storages[1:]
            if lake["row"] == NONE and not lake["charge_mw"] and not has_rule_curve:
                longest = np.max(stores["size"] / stores["power_mw"], initial=0)
                alone_above = float(lake["floor"] + longest * lake["power_mw"])
        return Waters(
            self._inflow_mw, self._daily_inflow, self._rule_curve, has_rule_curve, alone_above
        )

    def _grid(self, mix: Mix) -> Grid:
        names = [region.name for region in self._record.regions]
        limits_mw, rows, ends = [], [], []
        for (name, link), rated_mw in zip(self._record.links.items(), mix.links_mw, strict=True):
            larger_mw = max(link.limits_mw)
            limits_mw += [rated_mw * (mw / larger_mw if larger_mw else 1) for mw in link.limits_mw]
            rows += [self._rows.get(f"link {name}", NONE)] * 2
            ends += [names.index(link.from_region), names.index(link.to_region)]
        tail = np.array(ends, dtype=np.int64)
        head = tail[np.arange(len(tail)) ^ 1]
        return Grid(
            rated_mw=np.array(limits_mw, dtype=float),
            row=np.array(rows, dtype=np.int64),
            room_mw=np.zeros(len(tail)),
            limit_mw=np.zeros(len(tail)),
            tail=tail,
            arcs_in=head.argsort(kind="stable"),
            first_in=np.searchsorted(np.sort(head), np.arange(len(names) + 1)),
            via=np.zeros(len(names), dtype=np.int64),
            queue=np.zeros(len(names), dtype=np.int64),
            may_help=np.ones(len(names), dtype=bool),
            trial_mw=np.zeros(len(names)),
            saved_room_mw=np.zeros(len(tail)),
            is_open=np.zeros(len(names), dtype=bool),
            is_short_side=np.zeros(len(names), dtype=bool),
        )

    def log(self, storages: int, passes: int, in_detail: bool) -> Log:
        """It has a row for every step, but memory is taken only as rows are filled."""
        record = self._record
        rows = passes * record.timeline.steps
        detailed = rows * in_detail
        return Log(
            in_detail=in_detail,
            of_pass=np.empty(rows, dtype=np.int64),
            step=np.empty(rows, dtype=np.int64),
            unserved_mw=np.empty(rows),
            regional_mw=np.empty((detailed, len(record.regions))),
            want_of_power_mw=np.empty(detailed),
            is_link_full=np.empty((detailed, len(record.links)), dtype=bool),
            levels=np.empty((passes, len(record.timeline.day_starts), storages)),
        )

    @cached_property
    def _spreads_mw(self) -> tuple[Floats, Floats]:
        regions, day_starts = self._record.regions, self._record.timeline.day_starts
        spread_mw = np.array([region.load_uncertainty * region.demand_mw for region in regions])
        return spread_mw, np.maximum.reduceat(np.abs(spread_mw), day_starts, axis=1)

    def _reservoirs(self, mix: Mix) -> Iterator[Storage]:
        for water, (name, held) in enumerate(self._record.reservoirs.items()):
            plant, scale = held.plant, mix.hydro * mix.reservoirs[water]
            size = scale * plant.reservoir_mwh / self._record.timeline.step_hours
            if scale:
                yield Storage(
                    region=held.region,
                    row=self._rows.get(f"reservoir {name}", NONE),
                    power_mw=scale * plant.capacity_mw,
                    size=size,
                    charge_mw=scale * plant.pump_mw,
                    efficiency=plant.pump_efficiency,
                    start=np.nan if plant.initial_fill == "auto" else plant.initial_fill * size,
                    floor=plant.min_fill * size,
                    water=water,
                    scale=scale,
                    must_run_share=plant.run_of_river_share,
                )

    def _stores(self, mix: Mix) -> Iterator[Storage]:
        for (name, held), scale in zip(self._record.stores.items(), mix.stores, strict=True):
            if scale:
                yield Storage(
                    region=held.region,
                    row=self._rows.get(f"store {name}", NONE),
                    power_mw=scale * held.store.power_mw,
                    size=scale * held.store.energy_mwh / self._record.timeline.step_hours,
                    charge_mw=scale * held.store.power_mw,
                    efficiency=held.store.efficiency,
                )
