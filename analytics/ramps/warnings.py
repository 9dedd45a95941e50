"""Notes on fits that should not be taken at face value."""

import numpy as np
import scipy

from analytics.core.arrays import Floats, Integers
from analytics.core.findings import Findings
from analytics.ramps.blocks import MIN_YEARS, Blocks
from analytics.ramps.levels import SHORTEST_YEARLY_PERIOD, Fit
from analytics.ramps.likelihood import SHAPE_BOUND
from analytics.ramps.settings import Block, Method
from analytics.ramps.tables import Case

POOR_FIT_P_VALUE = 0.01
_BY_CHANCE = 1e-3
_FAR_BEYOND_RECORD = 3


def note_extrapolation(case: Case, months: int, years: Floats, findings: Findings) -> None:
    if years.max() * 12 > _FAR_BEYOND_RECORD * months:
        message = (
            f"The {years.max():g}-year levels of {case.subject_id} are extrapolated from "
            f"{months} months. Quote them with their intervals."
        )
        findings.note(case.subject_id, "extrapolated", message, "info")


def note_seasonal(case: Case, months: int, asked: Block, findings: Findings) -> None:
    cure = (
        "Set block: auto under analyses.ramps to fit yearly maxima."
        if asked == "month" and months >= 12 * MIN_YEARS
        else f"With {MIN_YEARS} whole years loaded, block: auto fits yearly maxima instead."
    )
    findings.note(
        case.subject_id,
        "seasonal",
        f"The largest ramps of {case.subject_id} differ by season, but its months are fitted as "
        f"if alike. Its levels may be biased, and their intervals too narrow. {cure}",
    )


def note_absent_months(subject_id: str, blocks: Blocks, findings: Findings) -> None:
    if blocks.name == "month" and (absent := " or ".join(blocks.absent_months)):
        message = (
            f"The record of {subject_id} has no whole {absent}. If the largest ramps come then, "
            "its levels are too low. Load those months."
        )
        findings.note(subject_id, "missing_month", message)


def note_frequent_levels(case: Case, fit: Fit, years: Floats, findings: Findings) -> None:
    if fit.block == "year" and years.min() < SHORTEST_YEARLY_PERIOD:
        message = (
            f"The levels of {case.subject_id} under {SHORTEST_YEARLY_PERIOD:g} years are read "
            "from its monthly maxima, as they lie below the yearly ones that were fitted."
        )
        findings.note(case.subject_id, "frequent_levels", message, "info")


def note_skipped(subject_id: str, findings: Findings) -> None:
    """For subjects with solar or demand, whose steepest hours may be the skipped ones."""
    message = (
        f"skip_hours_utc also drops the real ramps of solar or demand from {subject_id}. If they "
        "are steepest across those hours, its levels are too low: compare without skipping."
    )
    findings.note(subject_id, "real_ramps_skipped", message, "info")


def note_method(case: Case, fit: Fit, asked: Method, findings: Findings) -> None:
    if fit.method != asked and fit.gev.scale > 0:
        message = f"Maximum likelihood did not converge for {_name(case)}, so L-moments stand in."
        findings.note(case.subject_id, "not_converged", message)
    elif fit.method == "maximum_likelihood" and abs(fit.gev.shape) >= SHAPE_BOUND:
        message = (
            f"The shape of {_name(case)} is held at its bound of {fit.gev.shape:g}. "
            "Compare with method: l_moments."
        )
        findings.note(case.subject_id, "shape_at_bound", message)


def note_limit(case: Case, findings: Findings) -> None:
    findings.note(
        case.subject_id,
        "at_limit",
        f"The ramps of {case.subject_id} reach its whole capacity, as at a storm cut-out. Levels "
        "are capped at 1 per unit, and fits marked at_limit are only a rough guide.",
    )


def note_poor_fit(case: Case, p_value: float | None, findings: Findings) -> None:
    if p_value is not None and p_value < POOR_FIT_P_VALUE:
        message = (
            f"The extreme-value curve fits {_name(case)} poorly (p = {p_value:.1g}): check their "
            "levels against the largest ramps on record."
        )
        findings.note(case.subject_id, "poor_fit", message, "info")


def note_exceedances(
    case: Case, months: int, years: Floats, observed: Integers, findings: Findings
) -> None:
    """Warn of the level that the record most belies by exceeding it."""
    chances = scipy.special.bdtrc(observed - 1, months, 1 / (12 * years))
    worst = np.argmin(chances)
    if chances[worst] < _BY_CHANCE:
        findings.note(
            case.subject_id,
            "often_exceeded",
            f"The {years[worst]:g}-year level of {_name(case)} was reached in {observed[worst]} "
            f"months against {months / 12 / years[worst]:.2g} expected, so it is likely too low. "
            "Check it against the largest ramps on record.",
        )


def _name(case: Case) -> str:
    ramps = "falls" if case.direction == "down" else "rises"
    return f"the {case.horizon_hours:g}-hour {ramps} of {case.subject_id}"
