"""Notes on years that are not the independent draws from one climate that a P90 assumes."""

import numpy as np
import scipy

from analytics.core.annual import lag_one_correlation
from analytics.core.arrays import Floats, Integers
from analytics.core.findings import Findings

_SIGNIFICANT = 0.05
_LEAST_DRIFT = 0.01
"""Of the mean, from the first year to the last."""
_PERSISTENT = 0.3


def note_drift(name: str, years: Integers, energies: Floats, findings: Findings) -> None:
    """A trend, or else years that persist. A trend would pass for persistence too."""
    if np.ptp(energies) <= 1e-9 * energies.max():
        return
    time, anomaly = years - years.mean(), energies / energies.mean() - 1
    slope, freedom = time @ anomaly / (time @ time), len(years) - 2
    error = np.sqrt(np.square(anomaly - slope * time).sum() / freedom / (time @ time))
    is_clear = not error or 2 * scipy.special.stdtr(freedom, -abs(slope) / error) < _SIGNIFICANT
    if is_clear and abs(slope) * np.ptp(years) >= _LEAST_DRIFT:
        moves, side = ("falls", "high") if slope < 0 else ("rises", "low")
        message = (
            f"The energy of {name} {moves} by {10 * abs(slope):.1%} a decade from {years[0]} to "
            f"{years[-1]}. Its P50 and P90 describe the whole record, so they are too {side} for "
            "the years ahead if that lasts. Compare them with the last few years."
        )
        findings.note(name, "trend", message, "warning" if slope < 0 else "info")
    elif (correlation := lag_one_correlation(energies, years)) >= _PERSISTENT:
        message = (
            f"Good and poor years of {name} come in runs (lag-1 correlation {correlation:.2f}). "
            "Its intervals are widened for that, but those of the ten-year levels remain rough."
        )
        findings.note(name, "persistent_years", message, "info")
