"""The risk of the system with trial amounts of each candidate, by the leading adequacy method."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from analytics.adequacy.methods.choice import choose_methods
from analytics.adequacy.methods.model import EXACT
from analytics.adequacy.metrics.estimates import Estimate
from analytics.adequacy.settings import CapacityCreditSettings, Metric
from analytics.adequacy.system.power_system import PowerSystem
from analytics.core.arrays import Floats
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.seeds import random_stream
from analytics.expansion.settings import Candidate
from analytics.expansion.trials_exact import ExactRisk
from analytics.expansion.trials_record import place_candidates


class Cut(NamedTuple):
    """The risk at one mix, and how unserved energy falls as more is added to it."""

    indices: Mapping[Metric, Estimate]
    slopes: Floats
    """MWh a year of EUE for the next MW of each candidate. It is 0 for one that does harm, as a
    store does that wastes scarce water in its round trip."""
    firm_slope: float
    """The same for capacity that never fails."""


class _Risk(Protocol):
    @property
    def is_random(self) -> bool: ...

    def indices(self, added_mw: Floats, firm_mw: float) -> Mapping[Metric, Estimate]: ...

    def with_slopes(self, added_mw: Floats) -> tuple[Mapping[Metric, Estimate], Floats]:
        """The slope of each candidate, and last that of firm capacity."""


class Trials:
    """Every mix meets the same outages, which are those of `capacity_credit` with that seed.

    `added_mw` is in the order of the candidates. A fraction of a unit is a smaller last unit. A
    link grows by the same MW in both directions, and what is added fails with it. `firm_mw` is
    shared among the regions by their mean demand, as the firm margin is.
    """

    def __init__(
        self,
        system: PowerSystem,
        candidates: Mapping[str, Candidate],
        credit_settings: CapacityCreditSettings,
        calendar: Calendar,
        seed: int,
        findings: Findings,
        threads: int = 1,
    ) -> None:
        self._placed = place_candidates(system, candidates, credit_settings, calendar, findings)
        self._settings, self._seed, self._threads = credit_settings, seed, threads
        self.record = self._placed.record
        """Its assets include the candidates', and its stores 1 MW of each store candidate."""
        notes = Findings()
        self.method = choose_methods(self.record, credit_settings.sequential, notes)[0]
        for subject_id, code, severity, message in notes.notes.rows():
            if code == "fixed_schedule_leads":
                findings.note(subject_id, code, message, severity)
        self.evaluations = 0
        """How many mixes it has assessed. A cut counts as one."""
        self._risk = self._new_risk()

    @property
    def is_random(self) -> bool:
        """False where nothing is drawn, as in the exact method, so that `fresh` changes nothing."""
        return self._risk.is_random

    def indices(self, added_mw: Floats, firm_mw: float = 0.0) -> Mapping[Metric, Estimate]:
        self.evaluations += 1
        return self._risk.indices(_amounts(added_mw), float(firm_mw))

    def cut(self, added_mw: Floats) -> Cut:
        self.evaluations += 1
        indices, slopes = self._risk.with_slopes(_amounts(added_mw))
        slopes = np.minimum(slopes, 0)
        return Cut(indices, slopes[:-1], float(slopes[-1]))

    def exact_indices(self, added_mw: Floats) -> Mapping[Metric, Estimate] | None:
        """Only where the trials are simulated for the sake of stores that this mix leaves out."""
        stores = self._placed.stores
        if self.method == EXACT or len(self.record.stores) > len(stores):
            return None
        bare = replace(self.record, stores={})
        leading = choose_methods(bare, self._settings.sequential, Findings())[0]
        if leading != EXACT or added_mw[list(stores)].any():
            return None
        return ExactRisk(self._placed).indices(_amounts(added_mw), 0.0)

    def fresh(self) -> "Trials":
        """The same system and weather, with outages and levels of demand drawn anew."""
        other = copy(self)
        other.evaluations = 0
        if self.is_random:
            other._seed = int(random_stream(self._seed, "expansion", "fresh").integers(2**62))
            other._risk = other._new_risk()
        return other

    def _new_risk(self) -> _Risk:
        if self.method == EXACT:
            return ExactRisk(self._placed)
        from analytics.expansion.trials_sequential import SequentialRisk  # imports numba

        return SequentialRisk(self._placed, self._settings.sequential, self._seed, self._threads)


def _amounts(added_mw: Floats) -> Floats:
    """A solver's zero may lie a hair below it."""
    return np.asarray(np.maximum(added_mw, 0), dtype=float)
