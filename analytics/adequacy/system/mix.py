"""How much there is of each resource: the system as built, or a variant that a credit compares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.panel import aligned_rows
from analytics.core.series import SeriesById

_FEW = 4
"""A mix is worked out from the built one if it changes under one in this many of its sites."""


class Mix(NamedTuple):
    """Each tuple is in the order of the record's assets, reservoirs, stores or links."""

    assets_mw: tuple[float, ...]
    hydro: float
    """A multiple of all the hydro that is built: water, turbines and reservoirs alike."""
    reservoirs: tuple[float, ...]
    """A further multiple of each reservoir."""
    stores: tuple[float, ...]
    """A multiple of each store."""
    links_mw: tuple[float, ...]
    """Each link's larger limit. The other keeps its proportion."""


@dataclass(frozen=True)
class Assets:
    """The wind and solar sites, built or not, on the steps of a record."""

    built_mw: Mapping[str, float]
    regions: Integers
    factors: Floats
    """Assets × columns, with 0 for a gap. Steps in a row share a column where no asset changes,
    as hourly data does on half-hours."""
    column_of_step: Integers
    gaps: Mapping[str, Booleans]
    """The steps that an asset lacks, where it lacks any."""
    _built_output_mw: dict[int, Floats] = field(default_factory=dict, init=False, repr=False)

    def output_mw(self, assets_mw: Sequence[float], region: int = 0) -> Floats:
        weights = np.where(self.regions == region, assets_mw, 0.0)
        built = np.where(self.regions == region, list(self.built_mw.values()), 0.0)
        changed = np.flatnonzero(weights != built)
        if not weights.any():
            return np.zeros(len(self.column_of_step))
        if len(changed) * _FEW < np.count_nonzero(weights):
            # Most credits change a site or two, and reading all the others again is slow.
            if region not in self._built_output_mw:
                self._built_output_mw[region] = built @ self.factors
            change_mw = (weights - built)[changed] @ self.factors[changed]
            return np.asarray(self._built_output_mw[region] + change_mw)[self.column_of_step]
        return np.asarray(weights @ self.factors)[self.column_of_step]


def align_assets(
    built_mw: Mapping[str, float], regions: Sequence[int], series: SeriesById, timeline: Timeline
) -> Assets:
    starts, step = timeline.starts_utc, np.timedelta64(round(timeline.step_hours * 3.6e9), "us")
    edges = np.arange(starts[0], starts[-1] + 2 * step, step)
    series = {asset_id: series[asset_id] for asset_id in built_mw}
    is_new = np.arange(len(edges) - 1) == 0
    for row in aligned_rows(series, edges):
        is_new[1:] |= row[1:] != row[:-1]
    column_of_step = (is_new.cumsum() - 1)[(starts - starts[0]) // step]
    is_used = np.bincount(column_of_step, minlength=int(is_new.sum())) > 0
    column_of_step = (is_used.cumsum() - 1)[column_of_step]

    factors, gaps = np.empty((len(series), int(is_used.sum()))), {}
    for asset_id, kept, row in zip(series, factors, aligned_rows(series, edges), strict=True):
        kept[:] = row[is_new][is_used]
        if (lacking := np.isnan(kept)).any():
            kept[lacking], gaps[asset_id] = 0.0, lacking[column_of_step]
    return Assets(built_mw, np.array(regions, dtype=np.int64), factors, column_of_step, gaps)
