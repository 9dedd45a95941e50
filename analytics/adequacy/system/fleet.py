"""The thermal fleet through the record, as maintenance, derating and temperature change it."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import polars as pl

from analytics.adequacy.system.resources import Derating, Maintenance, OutageCurve, Spell
from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Booleans, Floats, Integers
from analytics.core.findings import NoAnswerError
from analytics.core.names import fits


@dataclass(frozen=True)
class Fleet:
    """A regime is all the steps in which no unit's rating or forced outage rate differs."""

    units: pl.DataFrame
    """A row a single unit: unit, capacity_mw, forced_outage_rate, derated_by_mw, derated_rate,
    and mttr_hours, which alone may be null."""
    ratings: Floats
    """Regimes × units: the share of its capacity at which a unit is rated; 0 in maintenance."""
    outage_rates: Floats
    """Regimes × units."""
    regime_of_step: Integers

    @property
    def rated_mw(self) -> Floats:
        """In each regime."""
        return np.asarray(self.ratings @ self.units["capacity_mw"].to_numpy())

    @property
    def mean_available_mw(self) -> Floats:
        """In each regime."""
        capacity_mw = self.units["capacity_mw"].to_numpy()
        derated_mw = (self.units["derated_by_mw"] * self.units["derated_rate"]).to_numpy()
        units_mw = capacity_mw * (1 - self.outage_rates) - derated_mw
        return np.asarray((self.ratings * units_mw).sum(axis=1))


def build_fleet(
    units: pl.DataFrame,
    timeline: Timeline,
    maintenance: Sequence[Maintenance] = (),
    derating: Sequence[Derating] = (),
    curves: Sequence[tuple[OutageCurve, Floats]] = (),
) -> Fleet:
    """Each outage curve comes with its temperature in every step."""
    singles = _single_units(units)
    names = [str(name) for name in singles["unit"]]
    ratings, regime_of_step = np.ones((1, len(names))), np.zeros(timeline.steps, dtype=np.int64)
    if maintenance or derating:
        dates = pl.Series(timeline.starts_local).dt.strftime("%m-%d").to_numpy().astype(str)
        days, day_of_step = np.unique(dates, return_inverse=True)
        daily = _daily_ratings(names, days.tolist(), maintenance, derating)
        ratings, regime_of_day = np.unique(daily, axis=0, return_inverse=True)
        regime_of_step = regime_of_day.ravel()[day_of_step]
    rates = np.tile(singles["forced_outage_rate"].to_numpy(), (len(ratings), 1))
    fleet = Fleet(singles, ratings, rates, regime_of_step)
    for curve, temperatures in curves:
        fleet = _following(fleet, curve, _named(curve.units, "outage_curves", names), temperatures)
    return fleet


def _following(fleet: Fleet, curve: OutageCurve, named: Booleans, temperatures: Floats) -> Fleet:
    """Each regime is split by the curve's rate, which is read at the nearest whole degree."""
    degrees, rates = zip(*sorted(curve.points.items()), strict=True)
    step_rates = np.interp(np.rint(temperatures), degrees, rates)
    rates_met, rate_of_step = np.unique(step_rates, return_inverse=True)
    pairs, regime_of_step = np.unique(
        fleet.regime_of_step * len(rates_met) + rate_of_step, return_inverse=True
    )
    earlier, rate = np.divmod(pairs, len(rates_met))
    followed = np.minimum(rates_met[rate, None], 1 - fleet.units["derated_rate"].to_numpy())
    outage_rates = np.where(named, followed, fleet.outage_rates[earlier])
    return Fleet(fleet.units, fleet.ratings[earlier], outage_rates, regime_of_step)


def _daily_ratings(
    names: list[str],
    days: list[str],
    maintenance: Sequence[Maintenance],
    derating: Sequence[Derating],
) -> Floats:
    """Days × units. Deratings multiply, and each count takes units that are not yet out."""
    running = np.ones((len(days), len(names)), dtype=bool)
    for plan in sorted(maintenance, key=lambda plan: plan.count is not None):
        out = running & _reach(plan, "maintenance", names, days)
        if plan.count:
            _refuse_too_many(plan, out.sum(axis=1), days)
            out &= out.cumsum(axis=1) <= plan.count
        running &= ~out
    ratings = running.astype(float)
    for spell in derating:
        ratings[_reach(spell, "derating", names, days)] *= spell.rating
    return ratings


def _reach(spell: Spell, key: str, names: list[str], days: list[str]) -> Booleans:
    """Days × units: where the spell holds."""
    return np.outer([spell.covers(day) for day in days], _named(spell.units, key, names))


def _named(patterns: Sequence[str], key: str, names: list[str]) -> Booleans:
    named = np.zeros(len(names), dtype=bool)
    for wanted in patterns:
        fitting = [fits(name, wanted) for name in names]
        if not any(fitting):
            known = list(dict.fromkeys(names))
            near = get_close_matches(wanted, known, cutoff=0.75)
            hint = (
                f"the nearest are {', '.join(near)}" if near else f"it has {', '.join(known[:12])}"
            )
            raise NoAnswerError(
                "unknown_unit",
                f"system.{key} names {wanted}, which fits no thermal unit. Use a name from the "
                f"list's unit column; {hint}.",
            )
        named |= fitting
    return named


def _refuse_too_many(plan: Maintenance, running: Integers, days: list[str]) -> None:
    for day, left in zip(days, running, strict=True):
        if plan.count and left < plan.count and plan.covers(day):
            raise NoAnswerError(
                "too_much_maintenance",
                f"system.maintenance takes out {plan.count} of {', '.join(plan.units)} on {day}, "
                f"when only {left} are in service. Lower the count, or move the days.",
            )


def _single_units(units: pl.DataFrame) -> pl.DataFrame:
    defaults = {"count": 1.0, "derated_by_mw": 0.0, "derated_rate": 0.0, "mttr_hours": None}
    filled = units.cast({"capacity_mw": pl.Float64, "forced_outage_rate": pl.Float64})
    if "unit" not in units.columns:
        filled = filled.with_row_index("unit")
    filled = filled.with_columns(
        pl.coalesce(name if name in units.columns else None, pl.lit(value))
        .cast(pl.Float64)
        .alias(name)
        for name, value in defaults.items()
    )
    rows = np.repeat(np.arange(filled.height), filled["count"].cast(pl.Int64).to_numpy())
    return filled[rows].drop("count")
