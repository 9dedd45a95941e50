"""Each asset's AR(2)-GARCH(1,1) model (Thomaidis et al., equation 6), and who is left out."""

from calendar import month_name
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.calendar import month_of_year
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.core.subjects import HYDRO
from analytics.hedging.garch import GarchFit, fit_garch
from analytics.hedging.record import MONTHS, DailyRecord

CLIP = 0.001
MIN_DAYS = 700
"""Two years, less a few holes."""

_MIN_DAYS_A_MONTH = 20
_LEAST_LOGIT_SD = 1e-4
_MANY_CLIPPED_SHARE = 0.05


@dataclass(frozen=True)
class AssetModel:
    fit: GarchFit
    """Its coefficients are the 12 monthly intercepts, then the two lags."""
    used: Booleans
    """The days of the record that are in the likelihood."""
    last_logits: tuple[float, float]
    """The logits of the last day used, and of the day before."""
    days_clipped: int

    @property
    def mean_intercepts(self) -> Floats:
        return self.fit.coefficients[:MONTHS]

    @property
    def lags(self) -> Floats:
        return self.fit.coefficients[MONTHS:]

    @property
    def last_day(self) -> int:
        return int(np.flatnonzero(self.used)[-1])

    def residuals(self, days: Booleans) -> Floats:
        """The standardised residuals of some of the days used."""
        return (self.fit.shocks / np.sqrt(self.fit.variances))[days[self.used]]


def clipped_logit(capacity_factors: Floats) -> Floats:
    """ln(r / (1 - r)) of capacity factors r, from 0 to 1.

    The transform of Thomaidis et al., section 5.2. Clipping keeps it finite at 0 and 1.
    """
    clipped = np.clip(capacity_factors, CLIP, 1 - CLIP)
    return np.asarray(np.log(clipped / (1 - clipped)))


def fit_asset(asset_id: str, capacity_factors: Floats, months: Integers) -> AssetModel:
    """Fit daily capacity factors (NaN is a gap), skipping the days whose lags are missing.

    Thomaidis et al., equations 6a (the mean) and 6b (the variance). Both describe the logit of the
    capacity factor, so no parameter has a unit. Twelve monthly intercepts stand for the paper's
    constant and dummies.
    """
    logits = clipped_logit(capacity_factors)
    used = np.zeros(len(logits), dtype=bool)
    used[2:] = ~np.isnan(logits[2:] + logits[1:-1] + logits[:-2])
    days = np.flatnonzero(used)
    _require_enough(asset_id, logits[days], months[days])
    regressors = np.array([logits[days - 1], logits[days - 2]])
    return AssetModel(
        fit=fit_garch(logits[days], regressors, months[days]),
        used=used,
        last_logits=(logits[days[-1]], logits[days[-1] - 1]),
        days_clipped=int(np.sum((capacity_factors < CLIP) | (capacity_factors > 1 - CLIP))),
    )


def without_capped_hydro(
    record: DailyRecord, assets: pl.DataFrame, findings: Findings
) -> DailyRecord:
    """Spells at full output or at none have no logit, and the model misses such a plant's mean."""
    kept = list(record.panel.ids)
    for asset_id in assets.filter(technology=HYDRO)["asset_id"]:
        values = record.panel.row(asset_id)
        if not len(values := values[~np.isnan(values)]):
            continue
        share = np.mean((values < CLIP) | (values > values.max() - CLIP))
        if share > _MANY_CLIPPED_SHARE:
            kept.remove(asset_id)
            findings.note(
                asset_id,
                "capped_hydro",
                f"{asset_id} is not simulated: it runs flat out or stands still on {share:.0%} of "
                "days, which the model of daily output cannot describe. Its yield and its outlook "
                "give its risk. For the hedges of the other assets, name a given portfolio.",
            )
    if len(kept) == len(record.panel.ids):
        return record
    return DailyRecord(record.panel.select(kept), record.days)


def fit_assets(record: DailyRecord, findings: Findings) -> dict[str, AssetModel]:
    """A model for each asset that can have one, on its own record, and a reason for the others."""
    months = month_of_year(record.days)
    models, much_clipped = {}, []
    for asset_id, values in zip(record.panel.ids, record.panel.values, strict=True):
        try:
            models[asset_id] = model = fit_asset(asset_id, values, months)
        except NoAnswerError as reason:
            findings.note(asset_id, reason.code, reason.message)
            continue
        if model.days_clipped > _MANY_CLIPPED_SHARE * np.sum(~np.isnan(values)):
            much_clipped.append(asset_id)
    if much_clipped:
        findings.note(
            ALL,
            "many_days_clipped",
            f"Output is at 0 or 1 on more than {_MANY_CLIPPED_SHARE:.0%} of days at "
            f"{listed(much_clipped)}, which the model describes poorly. Compare the risk with "
            "that of past months, and leave out days of outage or before commissioning.",
        )
    return models


def simulable(
    models: Mapping[str, AssetModel], findings: Findings
) -> tuple[dict[str, AssetModel], Booleans]:
    """The sound models that share enough days to be simulated together, and those days."""
    sound = {name: model for name, model in models.items() if _is_sound(name, model, findings)}
    if not sound:
        reasons = " ".join(findings.notes["message"].head(3))
        raise NoAnswerError("no_model", f"No asset can be simulated. {reasons}")
    # Those that overlap most with the rest come first, so that the odd one out is dropped.
    assets_by_day = np.sum([model.used for model in sound.values()], axis=0)
    shared = assets_by_day > 0
    for asset_id in sorted(sound, key=lambda name: -assets_by_day[sound[name].used].sum()):
        together = shared & sound[asset_id].used
        if together.sum() >= MIN_DAYS:
            shared = together
            continue
        del sound[asset_id]
        findings.note(
            asset_id,
            "no_overlap",
            f"{asset_id} shares {together.sum()} usable days with the other assets, and "
            f"{MIN_DAYS} are needed to simulate them together. Extend its record or fill its gaps.",
        )
    return sound, shared


def _require_enough(asset_id: str, logits: Floats, months: Integers) -> None:
    if len(logits) < MIN_DAYS:
        raise NoAnswerError(
            "too_short",
            f"{asset_id} has {len(logits)} usable days before delivery, and its model needs "
            f"{MIN_DAYS}. Load at least two years of capacity factors, by the day or finer, or "
            "give it `extend_from`, with a longer asset or weather series.",
        )
    counts = np.bincount(months, minlength=MONTHS)
    if counts.min() < _MIN_DAYS_A_MONTH:
        raise NoAnswerError(
            "month_missing",
            f"{asset_id} has {counts.min()} usable days in {month_name[int(counts.argmin()) + 1]}, "
            f"and its model needs {_MIN_DAYS_A_MONTH} in every month. Load data for that month.",
        )
    if np.std(logits - (np.bincount(months, logits) / counts)[months]) < _LEAST_LOGIT_SD:
        raise NoAnswerError(
            "constant",
            f"The daily capacity factor of {asset_id} does not vary with the weather, so it has "
            "no risk to model. Check its series and its unit.",
        )


def _is_sound(asset_id: str, model: AssetModel, findings: Findings) -> bool:
    first, second = model.lags
    if not model.fit.converged:
        code, fault = "not_converged", "did not converge"
    elif abs(first) + second >= 1 or second <= -1:
        code, fault = "not_stationary", "drifts without limit"
    else:
        return True
    findings.note(
        asset_id,
        code,
        f"The model of {asset_id} {fault}, so it is not simulated. Look for trends and long "
        "frozen or zero spells in its series, and leave them out.",
    )
    return False
