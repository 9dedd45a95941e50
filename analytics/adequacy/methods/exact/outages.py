"""The capacity outage probability table of a fleet (Castro et al., equations 1 and 2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from analytics.adequacy.settings import GUARD_MW, GenericUnit
from analytics.core.arrays import Floats, Integers
from analytics.core.findings import NoAnswerError

if TYPE_CHECKING:
    from analytics.adequacy.methods.exact.lookup import Table

_MOST_STATES = 2e6
_NEGLIGIBLE = 1e-40
_WATTS_PER_MW = 1e6


@dataclass(frozen=True)
class OutageTable:
    """`probabilities[i]` is the chance that `(first_state + i) * step_mw` of the fleet is out."""

    capacity_mw: float
    step_mw: float
    first_state: int
    probabilities: Floats
    exact: bool = True
    """False where outages fell between states and were shared out, which keeps their mean."""

    def loss_probability(self, load_mw: Floats) -> Floats:
        """LOLP, from 0 to 1: the chance that less than the load is available.

        Castro et al., equation 2: LOLP(t) = Σ p(X < L(t)), over the states of available capacity
        X, where L is the load. Both are in MW.
        """
        return self._risk(load_mw, is_energy=False)

    def unserved_mw(self, load_mw: Floats) -> Floats:
        """The expected shortfall, whose sum over the hours is EUE."""
        return self._risk(load_mw, is_energy=True)

    def summed_risk(
        self,
        load_mw: Floats,
        rise_mw: Floats | None,
        part: float,
        hours: Floats,
        stretches: Integers,
        *,
        shift_mw: float = 0.0,
        safe_mw: float = 0.0,
        is_energy: bool = False,
    ) -> Floats:
        """LOLH, or EUE, in each stretch, at the load `load_mw + shift_mw + part * rise_mw`.

        Castro et al., equation 3: Σ LOLP(t) × the hours of step t, which in the paper are a half.
        It equals a sum over `loss_probability`, but takes one pass, since searches call it often.
        `stretches` has a start and a stop in each row. Loads up to `safe_mw` are left out.
        """
        from analytics.adequacy.methods.exact.lookup import fill_sums

        sums, least_mw = np.empty(len(stretches)), float(max(safe_mw, GUARD_MW))
        if rise_mw is None:  # any array will do, and one signature is less to compile
            rise_mw, part = load_mw, 0.0
        load = load_mw, rise_mw, float(part), float(shift_mw)
        fill_sums(self._by_state, *load, hours, stretches, least_mw, is_energy, sums)
        return sums

    def _risk(self, load_mw: Floats, is_energy: bool) -> Floats:
        from analytics.adequacy.methods.exact.lookup import fill_risk

        risk, load_mw = np.empty(len(load_mw)), np.ascontiguousarray(load_mw, dtype=float)
        fill_risk(self._by_state, load_mw, GUARD_MW, is_energy, risk)
        return risk

    @cached_property
    def _by_state(self) -> "Table":
        from analytics.adequacy.methods.exact.lookup import Table

        # Sums start from the small end, for precision.
        at_least = np.append(np.cumsum(self.probabilities[::-1])[::-1], 0.0)
        states = self.first_state + np.arange(len(at_least), dtype=float)
        return Table(
            at_least=at_least,
            available_mw=self.capacity_mw - states * self.step_mw,
            beyond_mw=np.append(np.cumsum(at_least[:0:-1] * self.step_mw)[::-1], 0.0),
            top_mw=float(self.capacity_mw) + GUARD_MW,
            step_mw=float(self.step_mw),
            first_state=self.first_state,
        )


def fleet_table(units: pl.DataFrame) -> OutageTable:
    """Convolve independent two- and three-state units, given as `PowerSystem.thermal_units`.

    Castro et al., equation 1: P(X) = Σ p'(X - C(i)) p(i). P and p' are the chances that X MW is
    out after and before a unit is added, and that unit has C(i) MW out with chance p(i).
    """
    units = _completed(units)
    capacity_mw = float((units["capacity_mw"] * units["count"]).sum())
    sizes_mw = np.concatenate([units["capacity_mw"], units["derated_by_mw"]])
    step_mw, exact = _grid(sizes_mw, capacity_mw)
    first_state, probabilities = 0, np.ones(1)
    for outages_mw, chances in _independent_groups(units):
        states, weights = _on_grid(outages_mw / step_mw, chances, exact)
        widened = np.zeros(len(probabilities) + states[-1] - states[0])
        for shift, weight in zip(states - states[0], weights, strict=True):
            widened[shift : shift + len(probabilities)] += weight * probabilities
        # Dropping the far tails keeps the table of a very large fleet short.
        kept = widened > _NEGLIGIBLE
        start, stop = int(kept.argmax()), len(kept) - int(kept[::-1].argmax())
        first_state, probabilities = first_state + int(states[0]) + start, widened[start:stop]
    return OutageTable(capacity_mw, step_mw, first_state, probabilities, exact)


@lru_cache(maxsize=1024)
def generic_table(unit: GenericUnit, count: int) -> OutageTable:
    """The table of `count` identical units."""
    units_out, chances = _binomial(count, unit.forced_outage_rate)
    return OutageTable(count * unit.capacity_mw, unit.capacity_mw, int(units_out[0]), chances)


def _completed(units: pl.DataFrame) -> pl.DataFrame:
    """The units with their optional columns filled, smallest first so that tables grow late."""
    defaults = {"count": 1.0, "derated_by_mw": 0.0, "derated_rate": 0.0}
    units = units.with_columns(
        pl.col(name).cast(pl.Float64).fill_null(value)
        if name in units.columns
        else pl.lit(value).alias(name)
        for name, value in defaults.items()
    )
    impossible = units.filter(
        (pl.col("forced_outage_rate") + pl.col("derated_rate") > 1 + 1e-12)
        | (pl.col("derated_by_mw") > pl.col("capacity_mw"))
    )
    if impossible.height:
        raise NoAnswerError(
            "impossible_unit",
            f"Unit {impossible['unit'][0]} cannot exist: keep forced_outage_rate plus "
            "derated_rate within 1, and derated_by_mw within capacity_mw.",
        )
    alike = ["capacity_mw", "forced_outage_rate", "derated_by_mw", "derated_rate"]
    return units.group_by(alike).agg(pl.col("count").sum()).sort(alike)


def _grid(sizes_mw: Floats, capacity_mw: float) -> tuple[float, bool]:
    """The step of the table, and whether it divides every size."""
    if capacity_mw == 0:
        return 1.0, True
    common_mw = int(np.gcd.reduce(np.rint(sizes_mw * _WATTS_PER_MW).astype(int))) / _WATTS_PER_MW
    if capacity_mw <= common_mw * _MOST_STATES:
        return common_mw, True
    return 10.0 ** math.ceil(math.log10(capacity_mw / _MOST_STATES)), False


def _independent_groups(units: pl.DataFrame) -> Iterator[tuple[Floats, Floats]]:
    """Outages and their chances: of all two-state units of a kind, or of one three-state unit."""
    for capacity_mw, outage_rate, derated_by_mw, derated_rate, count in units.rows():
        if derated_rate and derated_by_mw:
            chances = np.array([1 - outage_rate - derated_rate, derated_rate, outage_rate])
            yield from [(np.array([0, derated_by_mw, capacity_mw]), chances)] * round(count)
        else:
            units_out, chances = _binomial(round(count), outage_rate)
            yield units_out * float(capacity_mw), chances


def _binomial(count: int, outage_rate: float) -> tuple[Floats, Floats]:
    """How many of `count` units may be out, and the chance of each number."""
    from scipy.special import gammaln, xlog1py, xlogy

    out = np.arange(count + 1.0)
    log_ways = gammaln(count + 1) - gammaln(out + 1) - gammaln(count - out + 1)
    chances = np.exp(log_ways + xlogy(out, outage_rate) + xlog1py(count - out, -outage_rate))
    kept = chances > _NEGLIGIBLE
    return out[kept], chances[kept] / chances.sum()


def _on_grid(positions: Floats, chances: Floats, exact: bool) -> tuple[Integers, Floats]:
    """Share each chance between the states on either side, and list those that get any."""
    if exact:
        positions = np.rint(positions)
    below = np.floor(positions).astype(np.int64)
    upper = chances * (positions - below)
    states, index = np.unique(np.concatenate([below, below + 1]), return_inverse=True)
    weights = np.bincount(index, np.concatenate([chances - upper, upper])).astype(float)
    return states[weights > 0], weights[weights > 0]
