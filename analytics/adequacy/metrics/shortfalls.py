"""What some passes of the simulation leave behind."""

from typing import NamedTuple

import numpy as np

from analytics.adequacy.settings import Metric
from analytics.adequacy.system.timeline import Timeline
from analytics.core.arrays import Booleans, Floats, Integers


class Losses(NamedTuple):
    """Steps in which load may be lost, by pass and then by time."""

    of_pass: Integers
    step: Integers
    unserved_mw: Floats

    def amounts(self, metric: Metric, timeline: Timeline) -> Floats:
        """What each row adds to an index."""
        if metric == "unserved_mwh_per_year":
            return self.unserved_mw * timeline.step_hours
        if metric == "loss_hours_per_year":
            return np.where(self.unserved_mw > 0, timeline.step_hours, 0.0)
        rows = np.flatnonzero(self.unserved_mw)
        day = self.of_pass[rows] * timeline.steps + timeline.day_of_step[self.step[rows]]
        opens_day = np.zeros(len(self.unserved_mw))
        opens_day[rows] = np.diff(day, prepend=-1) > 0
        return opens_day


class Shortfalls(NamedTuple):
    """A row for each step in which the system loses load, by pass and then by time."""

    passes: int
    of_pass: Integers
    step: Integers
    unserved_mw: Floats
    regional_mw: Floats
    """Rows × regions. This and the next two are filled only where detail is asked for."""
    want_of_power_mw: Floats
    """What would be unserved even if every reservoir and store had energy left."""
    is_link_full: Booleans
    """Rows × links."""
    levels_mwh: Floats
    """Passes × days × reservoirs and stores: what each holds at the end of the day."""

    def by_cell(self, cell: Integers, cells: int, amounts: Floats | Booleans) -> Floats:
        """Passes × cells: the sum of each row's amount in its cell, such as its month."""
        sums = np.bincount(self.of_pass * cells + cell, amounts, self.passes * cells)
        return sums.astype(float).reshape(self.passes, cells)

    def amounts(self, metric: Metric, unserved_mw: Floats, timeline: Timeline) -> Floats:
        """What each row adds to an index, given the load that the system or a region loses."""
        return Losses(self.of_pass, self.step, unserved_mw).amounts(metric, timeline)
