"""The wind and solar of the cheapest plan, as a portfolio for the other analyses to judge."""

from collections.abc import Container, Mapping
from itertools import chain, count

import polars as pl

from analytics.core.subjects import CHEAPEST, portfolio
from analytics.expansion.settings import Candidate


def cheapest_portfolio(
    assets: pl.DataFrame,
    candidates: Mapping[str, Candidate],
    expansion: pl.DataFrame,
    taken_names: Container[str] = (),
) -> pl.DataFrame:
    """The rows of `subjects` for the assets as built, with what the table `expansion` adds.

    It has no rows where there is no plan, or where the plan leaves every asset at 0 MW.
    """
    capacities_mw = dict(assets.select("asset_id", "capacity_mw").rows())
    built_mw = dict(expansion.select("candidate_id", "built_mw").rows())
    for candidate_id, candidate in candidates.items():
        if candidate.asset in capacities_mw:
            capacities_mw[candidate.asset] += built_mw.get(candidate_id, 0.0)
    names = chain([CHEAPEST], (f"{CHEAPEST}_{number}" for number in count(2)))
    name = next(name for name in names if name not in taken_names and name not in capacities_mw)
    return portfolio(name, CHEAPEST, capacities_mw if built_mw else {})
