"""Subjects: the assets, and the portfolios made of them.

`assets` is a frame with a row an asset: `asset_id`, `technology` (wind, solar or hydro),
`capacity_mw`, `potential_mw` (null where no limit is given) and `region` (may be null).

`subjects` is a frame with a row for each member of each subject, as in `SUBJECTS_SCHEMA`. An
asset is a subject of kind "asset" whose one member has a share of 1, even at 0 MW.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from analytics.core.arrays import Floats

AS_BUILT, HYDRO, NET_LOAD = "as_built", "hydro", "net_load"
"""Reserved: no asset or series has these names, nor those of the technologies."""
CHEAPEST = "cheapest"
"""The kind of the portfolio that `expansion` chooses, and its name unless that is taken."""
TECHNOLOGIES = ("wind", "solar")
"""Those that make a part of `as_built`. Hydro assets make none, as `hydro` is the system's."""

SUBJECTS_SCHEMA = pl.Schema(
    {
        "subject_id": pl.String(),
        "kind": pl.String(),
        "asset_id": pl.String(),
        "capacity_mw": pl.Float64(),
        "share": pl.Float64(),
    }
)


def portfolio(subject_id: str, kind: str, capacities_mw: Mapping[str, float]) -> pl.DataFrame:
    """The rows of one portfolio. Assets at 0 MW are not members."""
    total_mw = sum(capacities_mw.values())
    rows = [
        (subject_id, kind, asset_id, capacity_mw, capacity_mw / total_mw)
        for asset_id, capacity_mw in capacities_mw.items()
        if capacity_mw > 0
    ]
    return pl.DataFrame(rows, schema=SUBJECTS_SCHEMA, orient="row")


def built_subjects(assets: pl.DataFrame) -> pl.DataFrame:
    """Each asset alone, then `as_built` and its `wind` and `solar` parts where they have MW."""

    def built(subject_id: str, kind: str, members: pl.DataFrame) -> pl.DataFrame:
        return portfolio(subject_id, kind, dict(members.select("asset_id", "capacity_mw").rows()))

    alone = [
        (asset_id, "asset", asset_id, capacity_mw, 1.0)
        for asset_id, capacity_mw in assets.select("asset_id", "capacity_mw").rows()
    ]
    return pl.concat(
        [
            pl.DataFrame(alone, schema=SUBJECTS_SCHEMA, orient="row"),
            built(AS_BUILT, "as_built", assets),
            *(built(name, "technology", assets.filter(technology=name)) for name in TECHNOLOGIES),
        ]
    )


def built_hydro_assets(assets: pl.DataFrame) -> list[str]:
    """The largest first."""
    built = assets.filter(pl.col("technology") == HYDRO, pl.col("capacity_mw") > 0)
    return built.sort(-pl.col("capacity_mw"), "asset_id")["asset_id"].to_list()


def subject_totals(subjects: pl.DataFrame) -> pl.DataFrame:
    """`subject_id`, `kind` and `capacity_mw`, a row a subject, in order of first appearance."""
    return subjects.group_by("subject_id", "kind", maintain_order=True).agg(
        pl.col("capacity_mw").sum()
    )


def share_matrix(subjects: pl.DataFrame, asset_ids: Sequence[str]) -> Floats:
    """Shares as subjects × assets, in the order of `subject_totals` and of `asset_ids`."""
    subject_ids = subjects["subject_id"].unique(maintain_order=True).to_list()
    rows = subjects["subject_id"].cast(pl.Enum(subject_ids)).to_physical().to_numpy()
    columns = subjects["asset_id"].cast(pl.Enum(asset_ids)).to_physical().to_numpy()
    shares = np.zeros((len(subject_ids), len(asset_ids)))
    shares[rows, columns] = subjects["share"].to_numpy()
    return shares


def combine(weights: Floats, values: Floats) -> Floats:
    """`weights @ values`, with NaN wherever a member (an asset of non-zero weight) has none."""
    missing = np.isnan(values)
    if not missing.any():
        return weights @ values
    combined = weights @ np.where(missing, 0.0, values)
    steps = np.flatnonzero(missing.any(axis=0))
    lacking = (weights != 0).astype(np.float32) @ missing[:, steps].astype(np.float32) > 0
    combined[..., steps] = np.where(lacking, np.nan, combined[..., steps])
    return combined
