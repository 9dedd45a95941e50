"""Which subjects are evaluated, and which assets make up the index and `min_variance`."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.hedging.diversification import min_variance_shares
from analytics.hedging.settings import HedgingSettings
from analytics.hedging.simulation import Singles
from analytics.hedging.strategies import MIN_VARIANCE


def wanted_pool(assets: pl.DataFrame, settings: HedgingSettings) -> list[str]:
    """The assets meant for `min_variance` and the index. Refuses names that have no effect."""
    known: list[str] = assets["asset_id"].to_list()
    wind = assets.filter(technology="wind")["asset_id"].to_list()
    pool = list(dict.fromkeys(settings.assets or wind or known))
    for key, names in settings.named_assets().items():
        for name in names:
            if name not in known:
                raise NoAnswerError(
                    "unknown_asset",
                    f"hedging.{key} names {name}, which is no asset. Choose from {listed(known)}.",
                )
            if key in ("floor", "ceiling") and name not in pool:
                raise NoAnswerError(
                    "unknown_asset",
                    f"hedging.{key} names {name}, which is not among the assets of {MIN_VARIANCE}. "
                    f"List it under hedging.assets, or take it out of hedging.{key}.",
                )
    return pool


def simulated_pool(
    wanted: Sequence[str], asset_ids: Sequence[str], findings: Findings
) -> list[str]:
    """The wanted assets that are simulated."""
    pool = [name for name in wanted if name in asset_ids]
    if pool and len(pool) < len(wanted):
        findings.note(
            MIN_VARIANCE,
            "assets_left_out",
            f"{MIN_VARIANCE} and the equal-weighted index leave out what cannot be simulated: "
            f"{listed([name for name in wanted if name not in pool])}.",
        )
    return pool


def simulated_subjects(
    subjects: pl.DataFrame, asset_ids: Sequence[str], findings: Findings
) -> pl.DataFrame:
    """The subjects whose members are all simulated, with a reason for the other portfolios."""
    subjects = subjects.filter(pl.col("share") > 0)
    lacking = subjects.filter(~pl.col("asset_id").is_in(list(asset_ids)))
    by_subject = lacking.group_by("subject_id", "kind", maintain_order=True).agg("asset_id")
    for subject_id, kind, members in by_subject.rows():
        if kind != "asset":
            findings.note(
                subject_id,
                "member_not_simulated",
                f"{subject_id} has no hedges, as it holds what cannot be simulated: "
                f"{listed(members)}. The notes on those assets give the cure.",
                # A frontier has many points, and the member's own warning says it once.
                "info" if kind.endswith("frontier") else "warning",
            )
    return subjects.filter(~pl.col("subject_id").is_in(by_subject["subject_id"].to_list()))


def index_weights(
    pool: Sequence[str], asset_ids: Sequence[str], settings: HedgingSettings, findings: Findings
) -> Floats | None:
    """The weight of each simulated asset in the index; None, with a reason, if there is none."""
    given = settings.index_weights or dict.fromkeys(pool, 1.0)
    cure = "Name others in hedging.index_weights."
    if settings.index_series is not None:
        given, cure = {settings.index_series: 1.0}, "The note on that series gives the cure."
    lacking = [name for name, weight in given.items() if weight > 0 and name not in asset_ids]
    if lacking or not given:
        findings.note(
            ALL,
            "no_index",
            f"There is no standard contract, as its index holds what cannot be simulated: "
            f"{listed(lacking) or 'all its assets'}. {cure}",
        )
        return None
    weights = np.array([given.get(name, 0.0) for name in asset_ids])
    return np.asarray(weights / weights.sum())


def monthly_mixes(
    design: Singles,
    pool: Sequence[str],
    asset_ids: Sequence[str],
    settings: HedgingSettings,
    findings: Findings,
) -> Floats | None:
    """The shares of `min_variance` as months × assets; None, with a reason, if a month has none."""
    columns = [asset_ids.index(name) for name in pool]
    mixes = np.zeros((len(design), len(asset_ids)))
    try:
        floors, ceilings = _bounds(pool, settings)
        samples = (month[:, columns].astype(float) for month in design)
        mixes[:, columns] = min_variance_shares(samples, floors, ceilings, settings.min_yield)
    except NoAnswerError as reason:
        findings.note(MIN_VARIANCE, reason.code, f"There is no {MIN_VARIANCE}. {reason.message}")
        return None
    return mixes


def _bounds(pool: Sequence[str], settings: HedgingSettings) -> tuple[Floats, Floats]:
    if not pool:
        raise NoAnswerError(
            "no_assets", "None of its assets can be simulated. Name others in hedging.assets."
        )
    for name in settings.named_assets()["floor"]:
        if name not in pool and settings.bounds(name)[0] > 0:
            raise NoAnswerError(
                "infeasible", f"{name} has a floor but cannot be simulated. Remove its floor."
            )
    floors, ceilings = np.array([settings.bounds(name) for name in pool]).T
    return floors, ceilings
