"""The system's demand and hydro as every adapter reads them.

An adapter puts `demand_of` and `hydro_of` in its settings and `series_behind` them in its needs.
It then gets the series in MW from `demand_series` and `hydro_series`, which add up the regions
and the reservoirs.
"""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import polars as pl

from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.series import SeriesById, add_series
from analytics.power.demand import adjust_demand
from analytics.power.gaps import GapFill, fill_gaps
from analytics.power.hydro import energy_inflow
from flows.scenarios.hydro import Hydro, River, series_of
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import Demand
from warehouse.sources.entries.captures import capture_names, match

_Part = TypeVar("_Part", str, str | River)


def demand_of(scenario: Scenario) -> dict[str, Demand]:
    """The demand of each region that has one, with its captures filled."""
    return {
        region_id: demand.model_copy(
            update={"series": expand_captures(demand.series, scenario.series_ids)}
        )
        for region_id, region in scenario.system.all_regions().items()
        if (demand := region.demand)
    }


def hydro_of(scenario: Scenario) -> dict[str, Hydro]:
    """The hydro of all regions by subject, with its captures filled.

    It has no `level`, so that a new one recomputes nothing but the outlook.
    """
    return {
        hydro_id: hydro.model_copy(
            update={
                key: expand_captures(parts, scenario.series_ids)
                for key, parts in hydro.waters().items()
            }
            | {"level": None}
        )
        for region_id in scenario.system.all_regions()
        for hydro_id, hydro in scenario.system.hydro_in(region_id).items()
    }


def series_behind(
    demand: Mapping[str, Demand] | None = None, hydro: Mapping[str, Hydro] | None = None
) -> list[str]:
    """The loaded series that they are made from."""
    names = {name for regional in (demand or {}).values() for name in regional.series}
    for plant in (hydro or {}).values():
        names |= {series_of(part) for parts in plant.waters().values() for part in parts}
    return sorted(names)


def demand_series(
    demand: Mapping[str, Demand], series: SeriesById, calendar: Calendar
) -> pl.DataFrame:
    """The regions' demand in MW. Raises `NoAnswerError` if one is too short to detrend or scale."""
    return add_series([regional_demand(regional, series, calendar) for regional in demand.values()])


def regional_demand(demand: Demand, series: SeriesById, calendar: Calendar) -> pl.DataFrame:
    total = sum_in_mw(demand.series, demand.fill_gaps, series)
    return adjusted_demand(total, demand, calendar, Findings())


def hydro_series(hydro: Mapping[str, Hydro], series: SeriesById) -> dict[str, pl.DataFrame]:
    """`inflow` (before any `efficiency`) and `run_of_river` in MW, where the study has them."""
    waters: dict[str, list[pl.DataFrame]] = {}
    for plant in hydro.values():
        for key, parts in plant.waters().items():
            waters.setdefault(key, []).append(sum_in_mw(parts, plant.fill_gaps, series))
    return {key: add_series(frames) for key, frames in waters.items()}


def sum_in_mw(
    parts: Sequence[str | River], fill: GapFill | None, series: SeriesById
) -> pl.DataFrame:
    return add_series(parts_in_mw(parts, fill, series))


def expand_captures(parts: list[_Part], series_ids: Sequence[str]) -> list[_Part]:
    """A series counts once: as named in full, or else under the first capture that it fits."""
    chosen = {series_of(part): part for part in parts if not capture_names(series_of(part))}
    for part in parts:
        name = series_of(part)
        # A capture that fits nothing stays, so that it is reported as never loaded.
        for one in sorted(one for one in series_ids if match(name, one) is not None) or [name]:
            named = one if isinstance(part, str) else part.model_copy(update={"discharge": one})
            chosen.setdefault(one, named)
    return list(chosen.values())


def parts_in_mw(
    parts: Sequence[str | River], fill: GapFill | None, series: SeriesById
) -> list[pl.DataFrame]:
    filled = [fill_gaps(series[series_of(part)], fill) for part in parts]
    return [
        energy_inflow(one, part) if isinstance(part, River) else one
        for part, one in zip(parts, filled, strict=True)
    ]


def adjusted_demand(
    total: pl.DataFrame, demand: Demand, calendar: Calendar, findings: Findings
) -> pl.DataFrame:
    return adjust_demand(
        total, calendar, findings, detrend=demand.detrend, scale_to=demand.scale_to
    )
