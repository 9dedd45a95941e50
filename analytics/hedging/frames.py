"""Models, plans and risks laid out as the rows of the result tables."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.frames import stacked
from analytics.core.solver import OPTIMAL
from analytics.hedging.models import AssetModel
from analytics.hedging.record import MONTHS
from analytics.hedging.strategies import MIN_VARIANCE, MonthPlan, StrategyRisks


def model_frames(models: Mapping[str, AssetModel]) -> dict[str, pl.DataFrame]:
    fits = [
        {
            "asset_id": asset_id,
            "days_used": int(model.used.sum()),
            "days_clipped": model.days_clipped,
            "ar1": float(model.lags[0]),
            "ar2": float(model.lags[1]),
            "alpha": model.fit.alpha,
            "beta": model.fit.beta,
            "log_likelihood": model.fit.log_likelihood,
            "solver_status": "converged" if model.fit.converged else "not_converged",
        }
        for asset_id, model in models.items()
    ]
    months = [
        {
            "asset_id": asset_id,
            "month": np.arange(1, MONTHS + 1),
            "mean_intercept": model.mean_intercepts,
            "variance_intercept": model.fit.variance_intercepts,
        }
        for asset_id, model in models.items()
    ]
    return {"hedge_models": pl.DataFrame(fits), "hedge_model_months": stacked(months)}


def hedges_frame(
    subject_ids: Sequence[str], months: Sequence[date], risks_by_month: Sequence[StrategyRisks]
) -> pl.DataFrame:
    parts = []
    for month, risks in zip(months, risks_by_month, strict=True):
        for strategy, measures in risks.items():
            part: dict[str, object] = {
                "subject_id": subject_ids,
                "strategy": strategy,
                "delivery_month": month,
            }
            for name, estimate in measures.items():
                part |= estimate.columns(name)
            parts.append(part)
    return stacked(parts)


def weights_frame(
    pool: Sequence[str], asset_ids: Sequence[str], months: Sequence[date], mixes: Floats
) -> pl.DataFrame:
    columns = [asset_ids.index(name) for name in pool]
    return stacked(
        [
            {
                "subject_id": MIN_VARIANCE,
                "delivery_month": month,
                "asset_id": pool,
                "share": mix[columns],
                "solver_status": OPTIMAL,
            }
            for month, mix in zip(months, mixes, strict=True)
        ]
    )


def contract_frames(
    subject_ids: Sequence[str], months: Sequence[date], plans: Sequence[MonthPlan]
) -> dict[str, pl.DataFrame]:
    positions, terms = [], {}
    for month, plan in zip(months, plans, strict=True):
        for strategy, hedge in plan.hedges.items():
            for row, contract in enumerate(hedge.contracts.names):
                keys = {"delivery_month": month, "contract": contract}
                held = hedge.positions.row(row).columns("contracts_per_mw")
                positions.append({"subject_id": subject_ids, "strategy": strategy, **keys, **held})
                price = hedge.price.row(row).columns("index_price")
                terms[month, contract] = {**keys, **price, "tick": hedge.contracts.tick}
    return {"hedge_positions": stacked(positions), "hedge_contracts": stacked([*terms.values()])}
