"""The kappa of each portfolio's wind, its solar and the inflow, or else its hydro assets."""

import polars as pl

from analytics.complementarity.means import Means
from analytics.complementarity.sample import shared_sample
from analytics.complementarity.settings import Method
from analytics.complementarity.tables import Tables, kappa_interval
from analytics.core.findings import ALL, NoAnswerError
from analytics.core.subjects import HYDRO, TECHNOLOGIES

_LEAST_SHARE = 1e-6
"""Kappa ignores weights, so a solver's crumb of a technology must not count as having it."""


def assess_portfolios(
    assets: pl.DataFrame, subjects: pl.DataFrame, means: Means, method: Method, tables: Tables
) -> None:
    members = subjects.filter(~pl.col("kind").is_in(["asset", "technology"])).join(
        assets.select("asset_id", "technology"), on="asset_id", maintain_order="left"
    )
    for (subject_id,), own in members.group_by("subject_id", maintain_order=True):
        try:
            sample = shared_sample(means, _three_sources(own, means))
        except NoAnswerError as reason:
            message = f"{subject_id} has no figure for complementarity. {reason}"
            tables.findings.note(str(subject_id), "no_kappa", message, "info")
            continue
        sample.note_short_record(ALL, tables.findings)
        tables.findings.cover(str(subject_id), means.panel.edges, sample.used)
        kappa = kappa_interval(tables.correlate(sample, method), len(sample.ids))
        row = subject_id, means.timescale, method, sample.periods
        tables.add("portfolio_complementarity", *row, *kappa)


def _three_sources(members: pl.DataFrame, means: Means) -> dict[str, dict[str, float]]:
    sources: dict[str, dict[str, float]] = {name: {} for name in (*TECHNOLOGIES, HYDRO)}
    for technology, asset_id, share in members.select("technology", "asset_id", "share").rows():
        sources[technology][asset_id] = share
    if HYDRO in means.panel.ids:
        sources[HYDRO] = {HYDRO: 1.0}
    lacking = [
        "hydro inflow (system.hydro.inflow)" if name == HYDRO else name
        for name, shares in sources.items()
        if sum(shares.values()) < _LEAST_SHARE
    ]
    if lacking:
        raise NoAnswerError(
            "no_kappa",
            f"It has no {' and no '.join(lacking)}, and only mixes of as many sources compare.",
        )
    return sources
