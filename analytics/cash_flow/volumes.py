"""Each coming month's energy, drawn from the distribution that the outlook gives it.

A weather is a random blend of the traces' anomalies, the same blend for all assets and months, so
that they move together as they did. Its rank is then read off the outlook's Student's t.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import scipy

from analytics.core.arrays import Floats, Integers, Times
from analytics.core.calendar import Calendar
from analytics.core.series import span
from analytics.outlook.outputs import TRACE_COVERAGE, Output, monthly_energy
from analytics.outlook.spread import FEWEST_TRACES, quantile
from analytics.outlook.stand_ins import stand_ins
from analytics.outlook.traces import earlier_years

ASSUMED_SPREAD = 0.2
"""Of the logarithm of a month's energy, where one or two years cannot measure it."""


@dataclass(frozen=True)
class Volume:
    """One asset's coming months, for each MW."""

    output: Output
    totals_mwh: Floats
    """Months × traces, the latest first. NaN where a year lacks the month."""
    most_mwh: Floats
    stand_in: str | None = None
    """Whose its missing years are."""

    @property
    def years(self) -> Integers:
        return np.asarray(np.isfinite(self.totals_mwh).sum(axis=1))

    @property
    def mean_mwh(self) -> Floats:
        return np.asarray(np.nansum(self.totals_mwh, axis=1) / np.maximum(self.years, 1)).clip(0)


def trace_volumes(
    outputs: Mapping[str, Output], edges: Times, as_of: date, calendar: Calendar
) -> dict[str, Volume]:
    """`edges` are those of the months, from `as_of` on. A young asset borrows a peer's years."""
    today = calendar.midnight(as_of)
    bounds = span(output.record for output in outputs.values()) or (today, today)
    first_year = calendar.local_date(bounds[0]).year - (len(edges) + 10) // 12
    traces = earlier_years(as_of, date(first_year, 1, 1))[::-1]

    def volume_of(output: Output, stand_in: str | None = None) -> Volume:
        if output.record.is_empty():
            nothing = np.full((len(edges) - 1, len(traces)), np.nan)
            return Volume(output, nothing, np.zeros(len(nothing)))
        energy = monthly_energy(output, edges, traces, as_of, calendar)
        is_covered = energy.trace_hours >= TRACE_COVERAGE * energy.unknown_hours
        return Volume(output, np.where(is_covered, energy.traces, np.nan).T, energy.most, stand_in)

    volumes = {name: volume_of(output) for name, output in outputs.items()}
    peers = {name: outputs[name] for name in outputs if volumes[name].years.min() >= FEWEST_TRACES}
    for name in (name for name in outputs if name not in peers):
        for stand_in in stand_ins(outputs[name], peers, bounds, calendar):
            # Its own years, cycled, would pass for many and hide the spread.
            if stand_in.is_shape:
                continue
            if (volume := volume_of(stand_in.output, stand_in.source)).years.min() >= FEWEST_TRACES:
                volumes[name] = volume
                break
    return volumes


def draw_blends(weathers: int, traces: int, stream: np.random.Generator) -> Floats:
    """Weathers × (1 + traces) standard normals, with the second half the opposite of the first.

    The columns are made uncorrelated as far as there are rows for it, so that few weathers have
    the traces' covariance. A column does not depend on those after it.
    """
    half = weathers // 2
    normals = stream.standard_normal((1 + traces, half)).T
    for first in range(0, 1 + traces, half):
        basis, triangle = np.linalg.qr(normals[:, first : first + half])
        normals[:, first : first + half] = basis * np.sign(np.diag(triangle)) * np.sqrt(half)
    return np.concatenate([normals, -normals])


def draw_energy(volume: Volume, blends: Floats) -> Floats:
    """Weathers × months, in MWh for each MW. The mean is that of the traces."""
    mean_mwh = volume.mean_mwh
    anomalies = np.nan_to_num(volume.totals_mwh - mean_mwh[:, None])
    scores = blends[:, 1:] @ anomalies.T / np.maximum(np.linalg.norm(anomalies, axis=1), 1e-12)
    measured = quantile(volume.totals_mwh, scipy.special.ndtr(scores))
    assumed = mean_mwh * np.exp(ASSUMED_SPREAD * blends[:, :1])
    drawn = np.where(volume.years >= FEWEST_TRACES, measured, assumed)
    drawn = np.minimum(drawn, np.maximum(volume.most_mwh, mean_mwh))
    return np.asarray(drawn * mean_mwh / np.maximum(drawn.mean(axis=0), 1e-12))
