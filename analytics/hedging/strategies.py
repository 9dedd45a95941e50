"""One delivery month: strategies designed on one sample and evaluated on another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from analytics.core.arrays import Floats
from analytics.core.subjects import combine
from analytics.hedging.risk import Estimate, Moments, min_variance_positions

MIN_VARIANCE = "min_variance"
UNHEDGED, DIVERSIFIED, STANDARD = "unhedged", "diversified", "standard"
FACTOR = "factor"
MIN_SHORTFALL = "min_shortfall"
MEAN, SD, REDUCTION = "mean_revenue_per_mw", "revenue_sd_per_mw", "risk_reduction"


@dataclass(frozen=True)
class Contracts:
    """Futures that each pay tick × (the month's mean index - a price)."""

    names: Sequence[str]
    weights: Floats
    """Contracts × columns of a sample. The assets come first, then any index that is no mix."""
    tick: float

    def indexes(self, sample: Floats) -> Floats:
        """Paths × contracts."""
        return combine(self.weights, sample.T).T


@dataclass(frozen=True)
class Hedge:
    """Contracts at their prices, and each subject's position in each."""

    contracts: Contracts
    price: Estimate
    positions: Estimate
    """Contracts × subjects, per MW."""

    @classmethod
    def design(cls, sample: Floats, revenue: Floats, contracts: Contracts) -> "Hedge":
        """The least variance, from a sample and its revenue per MW (paths × subjects)."""
        indexes = contracts.indexes(sample)
        positions = min_variance_positions(contracts.tick * indexes, revenue)
        return cls(contracts, Moments.of(indexes).mean_estimate(), positions)

    def payoffs(self, sample: Floats) -> Floats:
        """What one of each contract pays, as paths × contracts."""
        return self.contracts.tick * (self.contracts.indexes(sample) - self.price.value)

    def proceeds(self, sample: Floats) -> Floats:
        """What the positions pay per MW, as paths × subjects."""
        # Laid out in memory as revenue is, a subject at a time, so that the two add quickly.
        return (self.positions.value.T @ self.payoffs(sample).T).T


@dataclass(frozen=True)
class MonthPlan:
    """Everything that is decided before the month."""

    full_revenue_per_mw: float
    """What a MW earns at a capacity factor of 1."""
    shares: Floats
    """Subjects × columns of a sample."""
    diversified: int | None
    """The row of `min_variance` among the subjects."""
    hedges: Mapping[str, Hedge] = field(default_factory=dict)
    """By strategy."""

    def revenue(self, capacity_factors: Floats) -> Floats:
        """Unhedged revenue per MW as paths × subjects; NaN where a member has no value.

        Thomaidis et al., equations 1 and 2: R = F h Σ x r, with F the fixed price per MWh, h the
        month's hours, x each asset's share of the MW and r its mean capacity factor.
        """
        return combine(self.full_revenue_per_mw * self.shares, capacity_factors.T).T

    def revenue_by_strategy(self, capacity_factors: Floats) -> dict[str, Floats]:
        """As `revenue`; `diversified` is one column, as it is the same for all subjects."""
        revenue = {UNHEDGED: self.revenue(capacity_factors)}
        if self.diversified is not None:
            revenue[DIVERSIFIED] = revenue[UNHEDGED][:, [self.diversified]]
        for strategy, hedge in self.hedges.items():
            revenue[strategy] = revenue[UNHEDGED] + hedge.proceeds(capacity_factors)
        return revenue


StrategyRisks = dict[str, dict[str, Estimate]]
"""Estimates for each subject, by strategy and measure."""


def evaluate_strategies(plan: MonthPlan, capacity_factors: Floats) -> StrategyRisks:
    """The risk of each strategy on a sample of paths × assets."""
    revenues = plan.revenue_by_strategy(capacity_factors)
    by_strategy = {strategy: Moments.of(revenue) for strategy, revenue in revenues.items()}

    def for_each_subject(estimate: Estimate) -> Estimate:
        return Estimate(*(np.broadcast_to(part, len(plan.shares)) for part in estimate))

    return {
        strategy: {
            MEAN: for_each_subject(moments.mean_estimate()),
            SD: for_each_subject(moments.sd_estimate()),
            REDUCTION: moments.reduction_from(by_strategy[UNHEDGED]),
        }
        for strategy, moments in by_strategy.items()
    }
