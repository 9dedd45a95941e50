"""The rows of `capacity_credit` for subjects that share a record."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from analytics.adequacy.credit.comparisons import Subject, compare
from analytics.adequacy.credit.plan import planned_credits
from analytics.adequacy.methods.model import EXACT, AdequacyModel, Aspect, Capability
from analytics.adequacy.settings import WHOLE_YEAR
from analytics.adequacy.system.mix import Mix
from analytics.core.arrays import Floats
from analytics.core.findings import Findings
from analytics.core.uncertainty import ENDS

_INCREMENT = 0.01
"""Of peak demand."""
_CLEARLY_NEGATIVE = -0.01
"""Of the subject's capacity."""
_SIMULATED_NOISE = 1e-5
"""Of peak demand: the finest that a simulated margin is found. Less than that has no sign."""

_SCHEMA = pl.Schema(
    {
        "subject_id": pl.String(),
        "measure": pl.String(),
        "basis": pl.String(),
        "with_hydro": pl.Boolean(),
        "season": pl.String(),
        "capacity_mw": pl.Float64(),
        **{f"credit_mw{end}": pl.Float64() for end in ENDS},
        **{f"extra_credit_mw{end}": pl.Float64() for end in ENDS},
        "fleet_with_mw": pl.Float64(),
        "fleet_without_mw": pl.Float64(),
    }
)


class _Key(NamedTuple):
    subject_id: str
    measure: str
    basis: str
    with_hydro: bool
    season: str

    @property
    def aspect(self) -> Aspect:
        return Aspect(self.measure, self.season)


def credit_rows(
    model: AdequacyModel, subjects: Sequence[Subject], is_leading: bool, findings: Findings
) -> pl.DataFrame:
    """Each mix is assessed once, however many credits compare it."""
    increment_mw = marginal_increment_mw(model)
    pairs = {
        _Key(subject.subject_id, aspect.measure, basis, with_hydro, aspect.season): compare(
            model.record, subject, basis, with_hydro, increment_mw
        )
        for subject in subjects
        for basis, with_hydro, aspects in planned_credits(subject, model, is_leading)
        for aspect in aspects
    }
    wanted: dict[Mix, dict[Aspect, None]] = defaultdict(dict)
    for key, pair in pairs.items():
        wanted[pair.with_it][key.aspect] = wanted[pair.without][key.aspect] = None
    found = model.capabilities(wanted)
    sides = {
        key: (found[pair.with_it][key.aspect], found[pair.without][key.aspect])
        for key, pair in pairs.items()
    }

    rows = []
    for key, (with_it, without) in sides.items():
        capacity_mw, credit = pairs[key].capacity_mw, credit_between(model, with_it, without)
        dry = sides.get(key._replace(with_hydro=False)) if key.with_hydro else None
        owed = (
            with_interval(model, difference(credit, difference(*dry)))
            if dry
            else (None, None, None)
        )
        fleets_mw = with_it.whole_units_mw, without.whole_units_mw
        rows.append((*key, capacity_mw, *with_interval(model, credit), *owed, *fleets_mw))
        if fleets_mw[0] == 0:
            _note_no_thermal(key, findings)
        if credit.mw < _CLEARLY_NEGATIVE * capacity_mw:
            _note_negative(key, model.method, is_leading, findings)
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row").with_columns(
        *(
            (pl.col(f"credit_mw{end}") / pl.col("capacity_mw")).alias(f"credit_share{end}")
            for end in ENDS
        ),
        method=pl.lit(model.method),
        is_leading=pl.lit(is_leading),
    )


def marginal_increment_mw(model: AdequacyModel) -> float:
    return model.settings.marginal_mw or _INCREMENT * model.record.peak_demand_mw


def credit_between(model: AdequacyModel, with_it: Capability, without: Capability) -> Capability:
    credit = difference(with_it, without)
    noise_mw = _SIMULATED_NOISE * model.record.peak_demand_mw * (model.method != EXACT)
    return credit._replace(mw=0.0) if -noise_mw < credit.mw < 0 else credit


def difference(first: Capability, second: Capability) -> Capability:
    resampled_mw: Floats | None = None
    if first.resampled_mw is not None and second.resampled_mw is not None:
        resampled_mw = first.resampled_mw - second.resampled_mw
    return Capability(round(first.mw - second.mw, 9) + 0.0, resampled_mw)


def with_interval(model: AdequacyModel, credit: Capability) -> tuple[float | None, ...]:
    return credit.mw, *(model.interval_mw(credit) or (None, None))


def _note_no_thermal(key: _Key, findings: Findings) -> None:
    findings.note(
        key.subject_id,
        "no_thermal_needed",
        "Where fleet_with_mw is 0, the system meets the standard with no thermal unit, so "
        f"displaced_thermal understates {key.subject_id}. Read elcc.",
        "warning" if key.season == WHOLE_YEAR else "info",
    )


def _note_negative(key: _Key, method: str, is_leading: bool, findings: Findings) -> None:
    whole_year = key.season == WHOLE_YEAR
    cause = (
        "The fixed schedules of stores and hydro level the load whatever the risk, which can "
        "spread risk over more hours, as with a few large units, or move it into maintenance or "
        "another season. Use the sequential method, or a standard in unserved_mwh_per_year."
        if method == EXACT
        else "Unless the interval holds zero, it spreads a shortage over more hours, or uses up "
        "stored energy that is missed later. A standard in unserved_mwh_per_year counts depth too."
    )
    findings.note(
        key.subject_id,
        ("negative_credit" if whole_year else "negative_season_credit")
        + "_simulated" * (method != EXACT),
        f"Some {method} credits of {key.subject_id} are below zero, though it could stand idle. "
        + cause,
        "warning" if whole_year and is_leading else "info",
    )
