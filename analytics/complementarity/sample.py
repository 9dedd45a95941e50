"""The periods that some sources share, and whether they can support a correlation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytics.complementarity.correlation import is_constant
from analytics.complementarity.means import Means
from analytics.core.arrays import HOURS_PER_YEAR, Booleans, Floats, Integers
from analytics.core.calendar import Period
from analytics.core.findings import Findings, NoAnswerError, Severity

Sources = Mapping[str, dict[str, float]]
"""Each source's weights on the series and assets of `Means`."""

LEAST_PERIODS = 10
TOO_COARSE = "too_coarse"

_LEAST_BLOCKS = 9.5
"""Ten, less the odd gap."""
_BLOCKS_PER_YEAR: dict[Period, int] = {"year": 1, "quarter": 4, "month": 12}


@dataclass(frozen=True)
class Sample:
    ids: list[str]
    values: Floats
    """Sources × the periods that all cover."""
    used: Booleans
    means: Means

    @property
    def periods(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def block(self) -> Period | None:
        """The longest block of which the record has ten. A lone week or month is no block."""
        years = self.means.hours[self.used].sum() / HOURS_PER_YEAR
        for name, per_year in _BLOCKS_PER_YEAR.items():
            if years * per_year >= _LEAST_BLOCKS and name != self.means.timescale:
                return name
            if name == self.means.timescale:
                return name if name == "year" else None
        return None

    @cached_property
    def block_of(self) -> Integers | None:
        return self.means.blocks[self.block][1][self.used] if self.block else None

    def note_short_record(self, subject_id: str, findings: Findings) -> None:
        if self.block == "year":
            return
        lead = "The shared record is under 10 years, too few to resample whole years."
        effect = f"resample {self.block}s and are rough" if self.block else "are missing"
        for message in (lead, f"Intervals by the {self.means.timescale} {effect}."):
            findings.note(subject_id, "few_years", message)


def shared_sample(means: Means, sources: Sources) -> Sample:
    """Raises `NoAnswerError` where the sources have no correlation at this timescale."""
    ids, timescale = list(sources), means.timescale
    if coarse := [name for name in ids if means.too_coarse & sources[name].keys()]:
        raise NoAnswerError(
            TOO_COARSE,
            f"There is no answer by the {timescale}: {', '.join(coarse)} has longer steps.",
        )
    values = np.array([means.of(members) for members in sources.values()])
    used = np.asarray(~np.isnan(values).any(axis=0))
    if used.sum() < LEAST_PERIODS:
        raise _too_short(ids, means, sources, int(used.sum()))
    values = values if used.all() else values.compress(used, axis=1)
    if constant := [name for name, flat in zip(ids, is_constant(values), strict=True) if flat]:
        raise NoAnswerError(
            "constant_series",
            f"{', '.join(constant)} is constant from {timescale} to {timescale}, so it has no "
            "correlation. Check its data, or leave it out.",
        )
    return Sample(ids, values, used, means)


def _too_short(ids: list[str], means: Means, sources: Sources, shared: int) -> NoAnswerError:
    names, timescale = f"{', '.join(ids[:-1])} and {ids[-1]}", means.timescale
    if not shared and all(np.isfinite(means.of(weights)).any() for weights in sources.values()):
        return NoAnswerError(
            "no_overlap",
            f"{names} do not overlap in any whole {timescale}. Load data for the same dates.",
        )
    return NoAnswerError(
        "too_few_periods",
        f"A correlation by the {timescale} needs {LEAST_PERIODS} whole {timescale}s, and {names} "
        f"share {shared}. Load a longer record.",
    )


def note_reason(subject_id: str, reason: NoAnswerError, findings: Findings) -> None:
    """A timescale finer than the data is nothing to warn of."""
    severity: Severity = "info" if reason.code == TOO_COARSE else "warning"
    findings.note(subject_id, reason.code, reason.message, severity)
