"""Notes on what the sequential method assumes, and on where its figures are thin."""

from typing import Any

import polars as pl

from analytics.adequacy.methods.sequential.settings import USUAL_MTTR_HOURS
from analytics.adequacy.metrics.events import TAIL_PROBABILITIES
from analytics.adequacy.settings import CapacityCreditSettings, Standard
from analytics.adequacy.system.record import Record
from analytics.core.findings import ALL, Findings, Severity
from analytics.core.names import listed

_FEW_TRIALS = 30
_FEW_IN_TAIL = 10
_FEW_PASSES = 10
_ERRORS_APART = 3
_TIMES_APART = 2
_FREE_WATER = 0.01
"""Of a reservoir's inflow over the record."""
_COMPARED = {
    "loss_hours_per_year": "the count of loss hours a year",
    "unserved_mwh_per_year": "the unserved energy in MWh a year",
    "firm_margin_mw": "the firm margin in MW",
}
_RAISE = "Raise capacity_credit.sequential.trials."


def note_simulation(
    record: Record, settings: CapacityCreditSettings, is_random: bool, findings: Findings
) -> None:
    """`findings` has the method's tables, and its row of `adequacy`."""
    _note_repair_times(record, settings.sequential.default_mttr_hours, findings)
    _note_operation(record, findings)
    _note_free_water(record, findings)
    risk = findings["sequential_risk"].row(0, named=True)
    for exact in findings["adequacy"].filter(method="exact").iter_rows(named=True):
        _note_parting(record, exact, risk, settings.standard, findings)
    if is_random:
        _note_errors(risk, settings.standard, findings)
    else:
        message = "Nothing can fail and demand is certain, so one pass is run, and it has no error."
        findings.note(ALL, "nothing_to_draw", message, "info")
    findings.note(
        ALL,
        "loss_days_differ",
        "The sequential method counts a day with a loss at any step, the exact method only a loss "
        "at the day's riskiest step. The same hourly risk thus gives more sequential loss days.",
        "warning" if settings.standard.metric == "loss_days_per_year" else "info",
    )


def _note_repair_times(record: Record, default_hours: float | None, findings: Findings) -> None:
    lacking = [
        label
        for label, plant in record.fallible().items()
        if plant.forced_outage_rate and not plant.mttr_hours
    ]
    for fleet in record.fleets:
        can_fail = pl.Series(fleet.outage_rates.max(axis=0)) + pl.col("derated_rate") > 0
        unknown = fleet.units.filter(can_fail, pl.col("mttr_hours").fill_null(0) == 0)
        lacking += map(str, unknown["unit"])
    if lacking:
        findings.note(
            ALL,
            "default_repair_time",
            f"There is no mttr_hours for {listed(list(dict.fromkeys(lacking)))}, so the simulation "
            f"takes {default_hours or USUAL_MTTR_HOURS:g} hours. Give each its mean time to "
            "repair, or set capacity_credit.sequential.default_mttr_hours.",
            "info",
        )


def _note_operation(record: Record, findings: Findings) -> None:
    lakes = {name: held for name, held in record.reservoirs.items() if held.plant.reservoir_mwh}
    if conserved := [name for name, held in lakes.items() if (held.rule_curve == 1).all()]:
        findings.note(
            ALL,
            "water_conserved",
            f"With no rule_curve, the simulation runs {listed(conserved)} to conserve water: every "
            "thermal unit is called first, as in a system operator's security study. If the owner "
            "sells water in normal times, the risk is higher: give the level that they keep.",
            "info",
        )
    if sunk := [
        name for name, held in lakes.items() if (held.rule_curve < held.plant.min_fill).any()
    ]:
        message = f"The rule_curve of {listed(sunk)} falls below min_fill, where the floor holds."
        findings.note(ALL, "rule_curve_below_floor", f"{message} Raise one, or lower the other.")
    if record.stores:
        message = (
            "In the simulation, stores wait full for a shortage. One that trades is worth less."
        )
        findings.note(ALL, "held_in_reserve", message, "info")


def _note_free_water(record: Record, findings: Findings) -> None:
    timeline = record.timeline
    for row in findings.tables.get("reservoir_operation", pl.DataFrame()).iter_rows(named=True):
        name, fall = row["reservoir_id"], row["initial_fill"] - row["final_fill"]
        drawn_mwh = fall * row["reservoir_mwh"] * timeline.opens_run.sum()
        inflow_mwh = record.reservoirs[name].usable_inflow_mw.sum() * timeline.step_hours
        if not row["is_auto"] and drawn_mwh > _FREE_WATER * max(inflow_mwh, row["reservoir_mwh"]):
            findings.note(
                ALL,
                "free_water",
                f"{name} starts {row['initial_fill']:.0%} full and ends {row['final_fill']:.0%} "
                f"full, so the simulation spends {drawn_mwh / len(timeline.years):,.0f} MWh a year "
                "that no inflow brings, and understates the long-run risk. Set initial_fill: auto.",
            )


def _note_parting(
    record: Record,
    exact: dict[str, Any],
    risk: dict[str, Any],
    standard: Standard,
    findings: Findings,
) -> None:
    """Say why, wherever the two methods' figures lie further apart than the draws explain."""
    apart = [
        f"{words} is {risk[name]:,.2f} against {exact[name]:,.2f}"
        for name, words in _COMPARED.items()
        if abs(risk[name] - exact[name]) > max(_ERRORS_APART * risk[f"{name}_se"], 0.01)
        if risk[f"{name}_se"] or record.stores_energy
    ]
    if not apart:
        return
    cause = f"Nothing here answers outages, so the cause is chance in the draws. {_RAISE}"
    if record.stores_energy:
        cause = (
            "The exact method follows a schedule that is fixed before outages are known, and may "
            "shed load while stored energy stands idle. Quote the sequential figures."
        )
    fewer, more = sorted([risk["loss_hours_per_year"], exact["loss_hours_per_year"]])
    is_far = (
        more > _TIMES_APART * fewer
        or standard.is_met_by(risk[standard.metric]) != exact["meets_standard"]
    )
    severity: Severity = "warning" if is_far else "info"
    fact = f"The sequential method parts from the exact one: {'; '.join(apart)}."
    findings.note(ALL, "methods_differ", f"{fact} {cause}", severity)


def _note_errors(risk: dict[str, Any], standard: Standard, findings: Findings) -> None:
    trials, with_loss = risk["trials"], risk["trials_with_loss"]
    if with_loss < _FEW_TRIALS:
        findings.note(
            ALL,
            "few_loss_events",
            f"Load is lost in {with_loss} of {trials:,} simulated years, too few for a fair idea "
            f"of the indices, events and tail; a zero does not mean no risk. {_RAISE}",
        )
    elif thin := [p for p in TAIL_PROBABILITIES if trials * (1 - p) < _FEW_IN_TAIL - 1e-6]:
        findings.note(
            ALL,
            "thin_tail",
            f"Fewer than {_FEW_IN_TAIL} of {trials:,} simulated years are worse than the "
            f"1-in-{1 / (1 - thin[0]):,.0f} year, so the unserved energy of that year and of rarer "
            f"ones is rough. {_RAISE}",
        )
    if risk["passes"] < _FEW_PASSES:
        message = f"The standard errors rest on only {risk['passes']} passes through the record."
        findings.note(ALL, "few_passes", f"{message} {_RAISE}")
    if abs(risk[standard.metric] - standard.value) < 2 * risk[f"{standard.metric}_se"]:
        findings.note(
            ALL,
            "too_close_to_call",
            "The simulated risk is within two standard errors of the standard, so other draws "
            f"could turn the verdict. {_RAISE}",
        )


def note_few_at_standard(trials_with_loss: int, trials: int, findings: Findings) -> None:
    if trials_with_loss < _FEW_TRIALS:
        findings.note(
            ALL,
            "few_events_at_standard",
            f"At the standard only {trials_with_loss} of {trials:,} simulated years lose load, so "
            f"the sequential margin and credits are rougher than their errors say. {_RAISE}",
        )
