"""The plan as the frames `expansion`, `expansion_plan` and `expansion_curve`."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from analytics.adequacy.metrics.estimates import Estimate, columns_of
from analytics.adequacy.settings import METRICS, Metric, Standard
from analytics.adequacy.system.record import Record
from analytics.core.arrays import Floats
from analytics.expansion.plan import Plan
from analytics.expansion.planes import Point
from analytics.expansion.reasons import firm_shares
from analytics.expansion.settings import Candidate, ExpansionSettings

_LEAST_FIRM_SHARE = 1e-6


def candidates_table(
    settings: ExpansionSettings, record: Record, point: Point, limits_mw: Floats, cuts: Floats
) -> pl.DataFrame:
    candidates = settings.candidates.values()
    built, cost, share = pl.col("built_mw"), pl.col("cost_per_mw_year"), pl.col("firm_share")
    return pl.DataFrame(
        {
            "candidate_id": list(settings.candidates),
            "kind": [candidate.kind for candidate in candidates],
            "region_id": pl.Series([_region_of(c, record) for c in candidates], dtype=pl.String),
            "built_mw": point.mix_mw,
            "units": pl.Series(
                [
                    round(mw / candidate.unit.capacity_mw) if candidate.unit else None
                    for candidate, mw in zip(candidates, point.mix_mw, strict=True)
                ],
                dtype=pl.Int64,
            ),
            "cost_per_mw_year": _costs(settings),
            "firm_share": firm_shares(point),
            "cost_cut_to_enter_per_mw_year": np.where(
                (point.mix_mw > 0) | (limits_mw == 0), np.nan, cuts
            ),
            "is_at_limit": point.mix_mw >= limits_mw,
        },
        nan_to_null=True,
    ).with_columns(
        cost_per_year=built * cost + 0.0,
        cost_per_firm_mw_year=pl.when(share > _LEAST_FIRM_SHARE).then(cost / share),
    )


def plan_table(
    settings: ExpansionSettings,
    standard: Standard,
    plan: Plan,
    before: Point,
    firm: Point | None,
    method: str,
    evaluations: int,
) -> pl.DataFrame:
    costs, value_per_mwh = _costs(settings), settings.value_of_lost_load

    def total(point: Point) -> float:
        return float(costs @ point.mix_mw) + (value_per_mwh or 0) * point.unserved_mwh

    row = {
        "status": plan.status,
        "objective": "value_of_lost_load" if value_per_mwh else "standard",
        "method": method,
        "standard_metric": standard.metric,
        "standard_value": standard.value,
        "value_of_lost_load": value_per_mwh,
        "cost_per_year": float(costs @ plan.point.mix_mw),
        "lower_bound_per_year": plan.lower_bound and min(plan.lower_bound, total(plan.point)),
        "lost_load_cost_per_year": value_per_mwh and value_per_mwh * plan.point.unserved_mwh,
        **_indices("before_", before.indices),
        **_indices("", plan.point.indices),
        **_indices("fresh_", plan.fresh or {}),
        "meets_standard": plan.point.meets(standard) and not plan.is_refuted(standard),
        "firm_only_mw": float(firm.mix_mw.sum()) if firm else None,
        "firm_only_cost_per_year": float(costs @ firm.mix_mw) if firm else None,
        "saving_per_year": total(firm) - total(plan.point) if firm else None,
        "evaluations": evaluations,
    }
    return pl.DataFrame([row]).with_columns(pl.col(pl.Null).cast(pl.Float64))


def curve_table(
    settings: ExpansionSettings, standard: Standard, curve: Mapping[float, Point | None]
) -> pl.DataFrame:
    costs = _costs(settings)
    rows = [
        (value, standard.metric, float(costs @ point.mix_mw) if point else None)
        for value, point in curve.items()
    ]
    schema = {"standard_value": float, "standard_metric": str, "cost_per_year": float}
    frame = pl.DataFrame(rows, schema=schema, orient="row").sort("standard_value")
    # A mix that meets a tighter standard meets the looser ones too.
    return frame.with_columns(pl.col("cost_per_year").cum_min())


def _costs(settings: ExpansionSettings) -> Floats:
    return np.array([c.cost_per_mw_year for c in settings.candidates.values()], dtype=float)


def _indices(prefix: str, indices: Mapping[Metric, Estimate]) -> dict[str, float | None]:
    columns: dict[str, float | None] = {}
    for metric in METRICS:
        columns |= columns_of(prefix + metric, indices.get(metric))
    return columns


def _region_of(candidate: Candidate, record: Record) -> str | None:
    if candidate.link is not None:
        return None
    if candidate.asset is not None:
        place = list(record.assets.built_mw).index(candidate.asset)
        return record.regions[int(record.assets.regions[place])].name
    return candidate.region if len(record.regions) > 1 else record.regions[0].name
