"""Draws that belong to the calendar date, so that a later start meets the same outages."""

from itertools import pairwise

import numpy as np

from analytics.adequacy.methods.sequential.draws import Batch, Draws
from analytics.adequacy.methods.sequential.outages import subtract_outages
from analytics.adequacy.methods.sequential.settings import SequentialSettings
from analytics.adequacy.system.power_system import SEVEN_STEP_NORMAL
from analytics.adequacy.system.record import Record
from analytics.core.arrays import HOUR, Floats
from analytics.core.seeds import random_stream

_PASSES_IN_A_STREAM, _STREAMS_IN_A_YEAR = 10**6, 10**4


class DatedDraws(Draws):
    """Each calendar year's outages are drawn from its first instant, wherever the record starts.

    Records with different `stream` numbers get independent draws.
    """

    def __init__(
        self, record: Record, settings: SequentialSettings, seed: int, stream: int, passes: int
    ) -> None:
        super().__init__(record, settings, seed)
        self._stream = stream
        self.passes = passes if self.is_random else 1
        self.firsts = range(0, self.passes, self.firsts.step)

    def batch(self, first: int) -> Batch:
        timeline, passes = self._record.timeline, min(self.firsts.step, self.passes - first)
        available = np.repeat(self._rated[None], passes, axis=0)
        years = timeline.starts_utc.astype("datetime64[Y]")
        edges = [0, *np.flatnonzero(years[1:] != years[:-1]) + 1, timeline.steps]
        for start, stop in pairwise(edges):
            past = int((timeline.starts_utc[start] - years[start]) / HOUR / timeline.step_hours)
            regimes = np.pad(self._regime_of_step[:, start:stop], ((0, 0), (past, 0)), mode="edge")
            lost = np.zeros((passes, len(self._rated), regimes.shape[1]))
            stream = years[start].item().year * _STREAMS_IN_A_YEAR + self._stream
            subtract_outages(self._units, regimes, stream * _PASSES_IN_A_STREAM + first, lost)
            available[:, :, start:stop] += lost[:, :, past:]
        return self._batch_of(available, self._deviations(first, passes))

    def at_mean_availability(self) -> Batch:
        """One pass in which all plant gives its mean availability, and demand is as recorded."""
        available = self._rated.copy()
        for row, fleet in zip(available, self._fleets, strict=True):
            if fleet:
                row += (fleet.mean_available_mw - fleet.rated_mw)[fleet.regime_of_step]
        return self._batch_of(available[None], np.zeros((1, len(self._record.timeline.years))))

    def _deviations(self, first: int, passes: int) -> Floats:
        years = self._record.timeline.years
        deviations = np.zeros((passes, len(years)))
        levels, chances = zip(*SEVEN_STEP_NORMAL.items(), strict=True)
        for place, year in enumerate(years if self._is_uncertain else ()):
            random = random_stream(self._seed, "outlook", f"demand of {year}, {self._stream}")
            deviations[:, place] = random.choice(levels, first + passes, p=chances)[first:]
        return deviations
