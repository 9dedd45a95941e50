"""The record's common factors, and the contracts on them (Thomaidis et al., section 5.10.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.findings import ALL, Findings
from analytics.core.panel import Panel
from analytics.core.seeds import random_stream
from analytics.hedging import factor_count
from analytics.hedging.factor_count import FactorCount, count_factors
from analytics.hedging.models import clipped_logit
from analytics.hedging.simulation import Singles, inverse_logit
from analytics.hedging.strategies import FACTOR, Contracts


@dataclass(frozen=True)
class Factors:
    """The principal components of the logits of some assets, greatest first."""

    asset_ids: Sequence[str]
    columns: Integers
    """Where those assets are among the simulated ones."""
    count: FactorCount
    days: int
    mean_logits: Floats
    variances: Floats
    vectors: Floats
    """Assets × factors, of unit length."""
    total_variance: float

    @property
    def names(self) -> list[str]:
        return [f"{FACTOR}_{number + 1}" for number in range(self.count.used)]

    @property
    def index_weights(self) -> Floats:
        """Assets × factors: what turns centred logits into factors of unit variance."""
        return np.asarray(self.vectors / np.sqrt(self.variances))

    def path_indexes(self, logits: Singles) -> Singles:
        """Paths × days × factors, from logits as paths × days × simulated assets."""
        weights = np.zeros((logits.shape[-1], self.count.used), dtype=np.float32)
        weights[self.columns] = self.index_weights
        factors = logits @ weights
        factors -= (self.mean_logits @ self.index_weights).astype(np.float32)
        return inverse_logit(factors)

    def daily_indexes(self, capacity_factors: Floats) -> Floats:
        """Factors × days, from simulated assets × days; NaN where a member has no value."""
        centred = clipped_logit(capacity_factors[self.columns]).T - self.mean_logits
        return np.asarray(inverse_logit(centred @ self.index_weights).T)

    def contracts(self, width: int, tick: float) -> Contracts:
        """On a sample of `width` columns, whose last ones are these factors' indexes."""
        return Contracts(self.names, np.eye(width)[-self.count.used :], tick)


def fit_factors(
    panel: Panel,
    pool: Sequence[str],
    shared: Booleans,
    fixed: int | None,
    seed: int,
    findings: Findings,
) -> Factors | None:
    """The factors of the `pool` on the `shared` days; None, with a reason, if it has none."""
    columns = np.array([panel.ids.index(name) for name in pool], dtype=np.int64)
    logits = clipped_logit(panel.values[columns][:, shared])
    if not pool or np.ptp(logits, axis=1).max() == 0:
        findings.note(
            ALL,
            "no_factors",
            "There are no factors, as none of their assets can be simulated and varies on the "
            "days that all assets share. Name others in hedging.assets.",
        )
        return None
    days = logits.shape[1]
    covariance = np.atleast_2d(np.cov(logits, bias=True))
    count = count_factors(covariance, days, fixed, random_stream(seed, "hedging", "factors"))
    _note_count(count, fixed, findings)
    variances, vectors = leading_components(covariance, count.used)
    # A sign is arbitrary: let the asset that a factor moves most rise with it.
    strongest = np.abs(vectors).round(9).argmax(axis=0)
    vectors = vectors * np.sign(vectors[strongest, np.arange(count.used)])
    total = float(np.trace(covariance))
    return Factors(pool, columns, count, days, logits.mean(axis=1), variances, vectors, total)


def leading_components(
    covariance: Floats, count: int, tolerance: float = 0
) -> tuple[Floats, Floats]:
    """The greatest eigenvalues, falling and within `tolerance`, and their vectors as columns."""
    from scipy.linalg.lapack import dsyevx

    # LAPACK is called directly, and for the wanted vectors alone, as this runs on every path.
    size = len(covariance)
    values, vectors, found, _, failed = dsyevx(
        covariance, range="I", il=size - count + 1, iu=size, lower=1, abstol=tolerance
    )
    if failed or found != count:
        values, vectors = np.linalg.eigh(covariance)
        values, vectors = values[-count:], vectors[:, -count:]
    return values[:count][::-1], vectors[:, ::-1]


def _note_count(count: FactorCount, fixed: int | None, findings: Findings) -> None:
    findings.note(
        ALL,
        "hypothetical_contracts",
        "No exchange lists the factor contracts. They show what futures on the "
        "common weather patterns could remove.",
        "info",
    )
    if fixed is not None and count.used < fixed:
        findings.note(
            ALL,
            "fewer_factors",
            f"hedging.factors is {fixed}, but the assets vary in only {count.used} independent "
            f"ways, so {count.used} is used. Lower it, or add assets.",
        )
    elif count.method == factor_count.VARIANCE_RULE:
        cause = (
            f"needs {factor_count.MIN_ASSETS} distinct assets"
            if count.most_tried is None
            else "finds no stable number"
        )
        findings.note(
            ALL,
            "factors_by_rule",
            f"The criterion for the number of factors {cause}, so it is {count.used}: the fewest, "
            f"up to 10, that explain {factor_count.RULE_SHARE:.0%} of the variance. "
            "Set hedging.factors to choose another.",
            "info",
        )
    elif count.method == factor_count.ABC and count.alessi_barigozzi_capasso == 0:
        message = "The assets have no common factor, so the one that is used means little."
        findings.note(ALL, "no_common_factor", message)
