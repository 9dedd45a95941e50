"""What a frontier may build: floors, potentials and limits on groups of assets."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import fitting_names
from analytics.core.subjects import HYDRO
from analytics.portfolios.feasible_set import FeasibleSet
from analytics.portfolios.settings import GroupLimit, PortfolioSettings
from analytics.portfolios.shadow_prices import ShadowPrices


@dataclass(frozen=True)
class Limits:
    ids: list[str]
    feasible: FeasibleSet
    """In MW."""
    groups: list[tuple[str, str, Floats]]
    """For each of the feasible set's rows: the group, the kind of limit, and 1 for each member."""

    def reach_mw(self, means: Floats) -> tuple[float, float]:
        """The least and the most mean output that the limits allow."""
        _, least = self.feasible.cheapest(means)
        status, most = self.feasible.cheapest(-means)
        if least is None or (most is None and "unbounded" not in status):
            names = ", ".join(dict.fromkeys(name for name, _, _ in self.groups))
            raise NoAnswerError(
                "conflicting_limits",
                f"No frontier is solved: no mix meets the limits on {names} together with the "
                "potentials and any capacity that is kept. Ease one of them.",
            )
        return least.cost, -most.cost if most else np.inf

    def binding(
        self, capacities_mw: Floats, prices: ShadowPrices
    ) -> Iterator[tuple[str, str, float, float]]:
        """The kind, the asset or group, the MW held and the shadow price of each binding limit."""
        floors = np.where(self.feasible.lower > 0, prices.lower, np.nan)
        for kind, values in (("built", floors), ("potential", prices.upper)):
            for asset in np.flatnonzero(~np.isnan(values)):
                yield kind, self.ids[asset], float(capacities_mw[asset]), float(values[asset])
        for (name, kind, members), value in zip(self.groups, prices.rows, strict=True):
            if not np.isnan(value):
                yield kind, name, float(members @ capacities_mw), float(value)


def asset_bounds(
    assets: pl.DataFrame, settings: PortfolioSettings, findings: Findings
) -> pl.DataFrame:
    """The assets that may hold capacity, with `floor_mw` and `ceiling_mw`, sorted by id."""
    allowed = pl.col("technology").is_in(settings.technologies)
    floor = pl.col("capacity_mw") if settings.keep_built else pl.lit(0.0)
    potential = pl.col("potential_mw").cast(pl.Float64).fill_null(np.inf)
    for asset_id in assets.filter(allowed, potential < floor)["asset_id"]:
        findings.note(
            asset_id,
            "built_above_potential",
            f"{asset_id} is kept as built, which is above its potential_mw. Raise that, as it "
            "includes what is built.",
        )
    for asset_id in assets.filter(~allowed, floor == 0, technology=HYDRO)["asset_id"]:
        message = (
            f"{asset_id} is left out of the frontiers, as a larger plant gets no more water. To "
            "scale it all the same, add hydro to `technologies`."
        )
        findings.note(asset_id, "left_out", message, "info")
    ceiling = pl.max_horizontal(floor, pl.when(allowed).then(potential).otherwise(0.0))
    bounded = assets.with_columns(floor_mw=floor, ceiling_mw=ceiling)
    # Sorted, so that ties break the same way whatever the order of the study file.
    return bounded.filter(pl.col("ceiling_mw") > 0).sort("asset_id")


def find_limits(
    assets: pl.DataFrame,
    bounds: pl.DataFrame,
    ids: list[str],
    settings: PortfolioSettings,
    findings: Findings,
) -> Limits:
    """The limits on `ids`, which are those of `bounds` whose data is fit for a frontier."""
    usable = pl.col("asset_id").is_in(ids)
    for asset_id, floor_mw in bounds.filter(~usable)["asset_id", "floor_mw"].rows():
        if floor_mw:
            message = f"Its built {floor_mw:,g} MW count towards no target and no limit."
            findings.note(asset_id, "left_out", message)
    lower, upper = bounds.filter(usable)["floor_mw", "ceiling_mw"].to_numpy().astype(float).T
    if unlimited := int(np.isinf(upper).sum()):
        findings.note(
            ALL,
            "no_potential",
            f"No potential_mw is given for {unlimited} of {len(ids)} assets, so the frontiers "
            "may build any amount there.",
            "info",
        )
    groups, rows, ceilings = [], [], []
    for name, limit in settings.limits.items():
        members = np.isin(ids, group_members(name, limit, assets)).astype(float)
        for kind, value in limit.bounds().items():
            sign, is_share = 1 if kind.startswith("max") else -1, kind.endswith("share")
            groups.append((name, kind, members))
            rows.append(sign * (members - value * is_share))
            ceilings.append(0.0 if is_share else sign * value)
    matrix = np.reshape(rows, (-1, len(ids)))
    feasible = FeasibleSet(lower, upper, matrix, np.array(ceilings), matrix[:0], np.zeros(0))
    return Limits(ids, feasible, groups)


def group_members(
    name: str,
    limit: GroupLimit,
    assets: pl.DataFrame,
    outcome: str = "No frontier is solved",
    analysis: str = "portfolios",
) -> list[str]:
    """The assets that a limit covers. `outcome` and `analysis` word the refusal of an empty one."""
    asset_ids = assets["asset_id"].to_list()
    fitting = {entry: fitting_names(entry, asset_ids) for entry in limit.assets}
    named = set().union(*fitting.values()) if fitting else set(asset_ids)
    members = [
        asset_id
        for asset_id, technology, region in assets["asset_id", "technology", "region"].rows()
        if asset_id in named
        and limit.technology in (None, technology)
        and limit.region in (None, region)
    ]
    unknown = [entry for entry, fits in fitting.items() if not fits]
    if unknown or not members:
        regions = ", ".join(sorted(set(assets["region"].drop_nulls()))) or "none"
        cause = (
            f"no asset fits {unknown[0]}" if unknown else f"it has no asset (regions: {regions})"
        )
        raise NoAnswerError(
            "empty_group",
            f"{outcome}, because the limit {name} cannot be applied: {cause}. Correct it under "
            f"analyses.{analysis}.limits.",
        )
    return members
