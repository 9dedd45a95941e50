"""From the settings to the mixes that may be built, or the reason why there is none."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from analytics.adequacy.system.record import Record
from analytics.core.arrays import Booleans, Floats
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.names import listed
from analytics.core.subjects import HYDRO
from analytics.expansion.programme import Goal, Programme
from analytics.expansion.settings import Candidate, ExpansionSettings
from analytics.expansion.space import Space
from analytics.portfolios.limits import group_members

_Row = tuple[str, Floats, float]
"""A limit's name, a weight for each candidate, and the most that the weighted MW may sum to."""

_PEAKS = 10
"""A candidate without a limit is tried up to this many times peak demand."""


def build_space(
    settings: ExpansionSettings, record: Record, assets: pl.DataFrame | None, findings: Findings
) -> tuple[Space, Floats]:
    """The space, and each candidate's own limit in MW, which is infinite where it has none."""
    if assets is None:
        assets = _plain_assets(record)
    candidates = settings.candidates.values()
    headroom_mw = _headroom_mw(assets)
    limits_mw = np.array([_limit_mw(candidate, headroom_mw) for candidate in candidates])
    unit_mw = np.array([c.unit.capacity_mw if c.unit else 0.0 for c in candidates])
    upper_mw = np.array([_stand_in_mw(candidate, record) for candidate in candidates])
    upper_mw = np.where(np.isfinite(limits_mw), limits_mw, upper_mw)
    for place in np.flatnonzero(unit_mw):
        upper_mw[place] = np.floor(upper_mw[place] / unit_mw[place] + 1e-9) * unit_mw[place]
    limits_mw = np.where(np.isfinite(limits_mw), upper_mw, np.inf)
    for name in np.array(list(settings.candidates))[upper_mw == 0]:
        message = f"{name} cannot be built: its max_mw, or its asset's potential, leaves no room."
        findings.note(str(name), "no_room", message, "info")

    shared = [
        *_potential_rows(settings, headroom_mw),
        *_share_row(settings, record, assets),
        *_group_rows(settings, assets),
    ]
    space = Space(
        costs=np.array([candidate.cost_per_mw_year for candidate in candidates], dtype=float),
        lower_mw=np.zeros(len(candidates)),
        upper_mw=upper_mw,
        unit_mw=unit_mw,
        rows=np.reshape([weights for _, weights, _ in shared], (-1, len(candidates))),
        ceilings_mw=np.array([ceiling_mw for *_, ceiling_mw in shared], dtype=float),
    )
    _refuse_conflict(space, [name for name, *_ in shared])
    _refuse_endless(space, np.isinf(limits_mw), list(settings.candidates))
    return space, limits_mw


def with_costless_built(space: Space, *, is_short: bool) -> Space:
    """What earns more than it costs is built in full, and so is what is free if it is needed.

    Where a shared limit could stand in the way, the search decides.
    """
    is_costless = (space.costs < 0) | ((space.costs == 0) & is_short)
    space = space.fixing(is_costless & ~(space.rows > 0).any(axis=0), space.upper_mw)
    # A token cost keeps the search from building, for nothing, what is not needed.
    token = 1e-6 * space.usual_cost
    return replace(space, costs=np.where((space.costs == 0) & space.is_free, token, space.costs))


def _plain_assets(record: Record) -> pl.DataFrame:
    """Without a frame of assets, they have names and capacities alone."""
    built_mw = record.assets.built_mw
    return pl.DataFrame(
        {"asset_id": list(built_mw), "capacity_mw": list(built_mw.values())},
        schema={"asset_id": pl.String, "capacity_mw": pl.Float64},
    ).with_columns(technology=pl.lit(""), region=pl.lit(None, pl.String), potential_mw=None)


def _headroom_mw(assets: pl.DataFrame) -> dict[str, float]:
    """A potential includes what is built."""
    rows = assets.drop_nulls("potential_mw")["asset_id", "potential_mw", "capacity_mw"].rows()
    return {asset_id: max(potential_mw - built_mw, 0) for asset_id, potential_mw, built_mw in rows}


def _limit_mw(candidate: Candidate, headroom_mw: Mapping[str, float]) -> float:
    own_mw = np.inf if candidate.max_mw is None else candidate.max_mw
    return float(min(own_mw, headroom_mw.get(candidate.asset or "", np.inf)))


def _stand_in_mw(candidate: Candidate, record: Record) -> float:
    if unit := candidate.unit:
        return (2 * record.peak_demand_mw + 10 * unit.capacity_mw) / (1 - unit.forced_outage_rate)
    return _PEAKS * record.peak_demand_mw


def _by_candidate(settings: ExpansionSettings, by_asset: Mapping[str, float]) -> Floats:
    assets = [candidate.asset or "" for candidate in settings.candidates.values()]
    return np.array([by_asset.get(asset_id, 0.0) for asset_id in assets])


def _potential_rows(
    settings: ExpansionSettings, headroom_mw: Mapping[str, float]
) -> Iterator[_Row]:
    """Candidates of one asset share its potential."""
    for asset_id, most_mw in headroom_mw.items():
        if (weights := _by_candidate(settings, {asset_id: 1.0})).sum() > 1:
            yield f"the potential of {asset_id}", weights, most_mw


def _share_row(settings: ExpansionSettings, record: Record, assets: pl.DataFrame) -> Iterator[_Row]:
    """Energy counts as it is available, whether or not it can be used."""
    if not settings.min_wind_solar_share:
        return
    sites, hydro = record.assets, set(assets.filter(technology=HYDRO)["asset_id"])
    means = sites.factors @ np.bincount(sites.column_of_step) / len(sites.column_of_step)
    factors = {
        asset_id: float(mean)
        for asset_id, mean in zip(sites.built_mw, means, strict=True)
        if asset_id not in hydro
    }
    built_mw = sum(sites.built_mw[asset_id] * mean for asset_id, mean in factors.items())
    needed_mw = settings.min_wind_solar_share * float(record.demand_mw.mean())
    yield "min_wind_solar_share", -_by_candidate(settings, factors), built_mw - needed_mw


def _group_rows(settings: ExpansionSettings, assets: pl.DataFrame) -> Iterator[_Row]:
    """A share is of the capacity of wind and solar, built and new, and of the group's own hydro."""
    for name, limit in settings.limits.items():
        members = group_members(name, limit, assets, "No plan is made", "expansion")
        whole = {*members, *assets.filter(pl.col("technology") != HYDRO)["asset_id"]}
        for kind, value in limit.bounds().items():
            sign, is_share = 1 if kind.startswith("max") else -1, kind.endswith("share")
            weights = {asset: sign * ((asset in members) - value * is_share) for asset in whole}
            built = assets["asset_id", "capacity_mw"].rows()
            built_mw = sum(weights.get(asset_id, 0) * mw for asset_id, mw in built)
            ceiling_mw = (0.0 if is_share else sign * value) - built_mw
            yield f"{name}.{kind}", _by_candidate(settings, weights), ceiling_mw


def _refuse_conflict(space: Space, names: list[str]) -> None:
    """Name a set of limits of which none could be left out and the rest still conflict."""

    def conflict(kept: list[int]) -> bool:
        part = replace(space, rows=space.rows[kept], ceilings_mw=space.ceilings_mw[kept])
        return bool(kept) and Programme(part, Goal(0.0)).cheapest() is None

    if not conflict(kept := list(range(len(names)))):
        return
    for row in range(len(names)):
        if conflict(others := [other for other in kept if other != row]):
            kept = others
    raise NoAnswerError(
        "conflicting_limits",
        f"No plan is made: no mix meets {' together with '.join(names[row] for row in kept)}, "
        "given what is built and the most that may be built of each candidate. Ease a limit, or "
        "add a candidate.",
    )


def _refuse_endless(space: Space, is_unlimited: Booleans, names: list[str]) -> None:
    if not (suspects := is_unlimited & (space.costs <= 0)).any():
        return
    eager = replace(space, costs=np.where(space.costs == 0, -1e-3, space.costs))
    bound = Programme(eager, Goal(0.0)).cheapest()
    if bound and (endless := suspects & (bound.mix_mw >= space.upper_mw)).any():
        raise NoAnswerError(
            "costless_without_limit",
            f"No plan is made: the cost of {listed(np.array(names)[endless])} is zero or below "
            "and nothing limits it, so more would always be as good or better. Give a max_mw, or "
            "a cost above zero.",
        )
