"""Each factor's share in the variance of daily revenue within a path (Thomaidis et al., 5.9).

No subject's daily revenue is ever formed. It is linear in the assets and, month by month, in the
contracts, so its variance and slopes follow from their moments, which all subjects share.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analytics.core.arrays import Floats, Integers
from analytics.hedging.factors import Factors
from analytics.hedging.path_factors import PathFactors, RunningMoments, centre
from analytics.hedging.simulation import Singles
from analytics.hedging.strategies import UNHEDGED, MonthPlan

_LEAST_VARIANCE = 1e-20


class DailyRevenue:
    """Twelve plans as daily revenue, in units of what a MW earns in a day at full output.

    A month's payoff is the sum of its days' payoffs, each on that day's index.
    """

    def __init__(self, plans: Sequence[MonthPlan], day_counts: Integers) -> None:
        self.strategies = [UNHEDGED, *plans[0].hedges]
        # Months are padded to one length, so that a single product serves all twelve.
        day = np.arange(day_counts.max())
        real = day < day_counts[:, None]
        self._days = (np.cumsum(day_counts) - day_counts)[:, None] + day * real
        self._real = _singles(real[:, None])

        # A subject whose mix changes by month becomes a column of its own, which it alone holds.
        shares = np.array([plan.shares for plan in plans])
        changes = np.ptp(shares, axis=0).any(axis=1)
        self._daily_mixes = _singles(np.repeat(shares[:, changes], day_counts, axis=0))
        self._shares = _singles(np.vstack([shares[0].T * ~changes, np.eye(len(changes))[changes]]))

        # The contracts of all strategies stand side by side, as months × contracts × subjects.
        self._weights = _singles(
            np.vstack([hedge.contracts.weights for hedge in plans[0].hedges.values()]).T
        )
        prices = [
            np.hstack([hedge.price.value for hedge in plan.hedges.values()]) for plan in plans
        ]
        self._prices = _singles(prices)[..., None]
        self._positions = _singles([_positions_in_output(plan) for plan in plans])
        counts = [len(hedge.contracts.names) for hedge in plans[0].hedges.values()]
        self._holds = _singles(np.repeat(np.eye(len(self.strategies))[:, 1:], counts, axis=1))
        self._together = self._holds.T @ self._holds

    def risk_shares(self, capacity_factors: Singles, scores: Singles) -> Floats:
        """Paths × strategies × (factors, then the rest) × subjects, from paths × days × columns."""
        _, day_count, count = scores.shape
        mixes = np.einsum("dsc,pdc->pds", self._daily_mixes, capacity_factors)
        daily = centre(np.concatenate([capacity_factors, mixes, scores], axis=2))
        with_revenue = self._by_subject((daily.mT @ daily)[..., :-count])
        squares = np.einsum("pcs,cs->ps", with_revenue[:, :-count], self._shares)

        # From here, the axes start with paths × months × contracts.
        indexes = (capacity_factors @ self._weights).take(self._days, axis=1).mT
        payoffs = np.ascontiguousarray((indexes - self._prices) * self._real)
        with_daily = payoffs @ daily.take(self._days, axis=1)
        added = (payoffs @ payoffs.mT * self._together) @ self._positions
        added += self._by_subject(2 * with_daily[..., :-count])
        by_contract = np.einsum("mcs,pmcs->pcs", self._positions, added)
        squares = squares[:, None] + self._holds @ by_contract

        # What each contract adds to the sum of revenue and to its products with the scores.
        sums = np.concatenate([with_daily[..., -count:], payoffs.sum(axis=3)[..., None]], axis=3)
        by_contract = sums.transpose(0, 2, 3, 1) @ self._positions.swapaxes(0, 1)
        by_strategy = (self._holds @ by_contract.swapaxes(1, 2)).swapaxes(1, 2)
        slopes = (with_revenue[:, None, -count:] + by_strategy[:, :, :-1]) / day_count
        variances = squares / day_count - (by_strategy[:, :, -1] / day_count) ** 2

        shares = slopes.astype(float) ** 2
        explained = shares.sum(axis=2, keepdims=True)
        rest = np.maximum(variances[:, :, None] - explained, _LEAST_VARIANCE)
        return np.asarray(np.concatenate([shares, rest], axis=2) / (explained + rest))

    def _by_subject(self, by_column: Singles) -> Singles:
        """`by_column @ shares`, in one product for each path."""
        rows = by_column.reshape(len(by_column), -1, by_column.shape[-1])
        return (rows @ self._shares).reshape(*by_column.shape[:-1], -1)


class RiskSplit:
    """The risk shares of every subject and strategy, over the paths seen so far."""

    def __init__(self, factors: Factors, plans: Sequence[MonthPlan], day_counts: Integers) -> None:
        self.factors = factors
        self.revenue = DailyRevenue(plans, day_counts)
        self.diversified = plans[0].diversified
        self.shares = RunningMoments()

    def observe(self, logits: Singles, capacity_factors: Singles) -> Singles:
        """Take in a chunk of paths, and return its daily factor indexes."""
        indexes = self.factors.path_indexes(logits)
        columns = np.concatenate([capacity_factors, indexes], axis=2)
        scores = PathFactors.of(logits, self.factors).scores()
        self.shares.add(self.revenue.risk_shares(columns, scores))
        return indexes


def _positions_in_output(plan: MonthPlan) -> Floats:
    """Contracts × subjects: the capacity factor that an index higher by 1 is worth."""
    held = [hedge.positions.value * hedge.contracts.tick for hedge in plan.hedges.values()]
    return np.vstack(held) / plan.full_revenue_per_mw


def _singles(values: ArrayLike) -> Singles:
    return np.ascontiguousarray(values, dtype=np.float32)
