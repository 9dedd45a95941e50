"""Adequacy of the system as built, and the credit of its resources, by each method."""

from collections.abc import Callable
from functools import partial

import polars as pl

from analytics.adequacy import diagnostics
from analytics.adequacy.credit.required import add_required_capacity
from analytics.adequacy.credit.sensitivities import add_sensitivities
from analytics.adequacy.credit.subjects import all_credits
from analytics.adequacy.credit.surface import add_surface
from analytics.adequacy.methods.choice import choose_methods
from analytics.adequacy.methods.exact.detail import add_detail
from analytics.adequacy.methods.exact.diagnostics import note_assumptions
from analytics.adequacy.methods.exact.model import ExactModel
from analytics.adequacy.methods.model import EXACT, SEQUENTIAL, AdequacyModel
from analytics.adequacy.methods.sequential.diagnostics import note_few_at_standard, note_simulation
from analytics.adequacy.metrics.estimates import columns_of
from analytics.adequacy.settings import CapacityCreditSettings
from analytics.adequacy.system.power_system import PowerSystem
from analytics.adequacy.system.record import Record, build_record
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings, NoAnswerError


def analyse_capacity_credit(
    system: PowerSystem,
    settings: CapacityCreditSettings,
    calendar: Calendar,
    seed: int = 0,
    *,
    in_depth: bool = True,
    threads: int = 1,
    assets: pl.DataFrame | None = None,
) -> Findings:
    """The tables `adequacy` and `capacity_credit`, and each method's own.

    Quote the rows that have `is_leading`. `in_depth` adds the exact method's required capacity,
    sensitivities and times of risk. `threads` share the credits, and change no number. One
    region without a unit list has no `adequacy` and no `elcc`. Raises `NoAnswerError` where the
    inputs share no whole weather year. `assets`, with `asset_id` and `technology`, lets
    `credit_surface` use sites that are not built.
    """
    findings = Findings()
    read = partial(checked_record, settings, calendar)
    record = read(system, findings)
    methods = choose_methods(record, settings.sequential, findings)

    def add(model: AdequacyModel, build: Callable[[Record], AdequacyModel]) -> None:
        is_leading = model.method == methods[0]
        _add_adequacy(model, is_leading, findings)
        credits = all_credits(
            model, is_leading, system, lambda *given: build(read(*given)), findings
        )
        _append(findings, "capacity_credit", credits)
        if is_leading and settings.surface.enabled:
            add_surface(model, system.subjects, assets, seed, threads, findings)

    if EXACT in methods:
        build_exact = partial(ExactModel, settings=settings, seed=seed, threads=threads)
        exact = build_exact(record)
        note_assumptions(exact, findings)
        findings.tables |= exact.tables()
        add(exact, build_exact)
        if in_depth:
            add_required_capacity(exact, system.subjects, findings)
            add_sensitivities(exact, system, findings)
            add_detail(exact, findings)
    if SEQUENTIAL in methods:
        from analytics.adequacy.methods.sequential.model import SequentialModel  # imports numba

        build = partial(SequentialModel, settings=settings, seed=seed, threads=threads)
        simulated = build(record)
        findings.tables |= simulated.tables()
        add(simulated, build)
        note_simulation(record, settings, simulated.draws.is_random, findings)
        if simulated.draws.is_random:
            trials = findings["sequential_risk"]["trials"].item()
            note_few_at_standard(simulated.trials_with_loss_at_standard(), trials, findings)
    return findings


def checked_record(
    settings: CapacityCreditSettings, calendar: Calendar, system: PowerSystem, findings: Findings
) -> Record:
    """The system's record, with notes on what may make its figures mislead."""
    record = build_record(system, calendar, findings)
    if record.demand_mw.mean() <= 0:
        raise NoAnswerError("no_demand", "Mean demand is not above zero. Check its sign and unit.")
    diagnostics.refuse_idle_standard(settings.standard, record)
    diagnostics.note_record(record, findings)
    diagnostics.note_resources(system, record, findings)
    diagnostics.note_demand_trend(record, findings)
    diagnostics.note_idle_units(record, findings)
    return record


def _add_adequacy(model: AdequacyModel, is_leading: bool, findings: Findings) -> None:
    record, standard = model.record, model.settings.standard
    if (assessment := model.assess(record.built)) is None:
        return
    indices, margin_mw, risk = assessment
    years = record.timeline.years
    worst_year = worst_share = None
    if risk.any():
        worst_year, worst_share = int(years[risk.argmax()]), float(risk.max() / risk.sum())
    row: dict[str, object] = {"method": model.method, "is_leading": is_leading}
    for name, estimate in (*indices.items(), ("firm_margin_mw", margin_mw)):
        row |= columns_of(name, estimate)
    row |= {
        "standard_metric": standard.metric,
        "standard_value": standard.value,
        "meets_standard": standard.is_met_by(indices[standard.metric].value),
        "years_used": len(years),
        "worst_year": worst_year,
        "worst_year_share": worst_share,
    }
    frame = pl.DataFrame([row], schema_overrides={"worst_year": pl.Int64})
    _append(findings, "adequacy", frame.with_columns(pl.col(pl.Null).cast(pl.Float64)))
    if not is_leading:
        return
    diagnostics.note_far_margin(margin_mw.value, record, findings)
    if worst_year is None or worst_share is None:
        diagnostics.note_no_risk(findings)
    else:
        diagnostics.note_worst_year(worst_year, worst_share, len(years), findings)


def _append(findings: Findings, table: str, rows: pl.DataFrame) -> None:
    findings.tables[table] = pl.concat([findings.tables.get(table, rows.clear()), rows])
