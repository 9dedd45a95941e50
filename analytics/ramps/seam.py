"""Finding a reanalysis seam: an hour of the day that holds far too many of wind's maxima."""

from collections.abc import Iterable, Sequence

import numpy as np
import scipy

from analytics.core.findings import Findings
from analytics.ramps.maxima import Maxima
from analytics.ramps.outputs import Grid
from analytics.ramps.settings import MINUTES_PER_DAY

# Sea breezes and the evening calm favour some hours too, but mildly and over several of them.
_TIMES_ITS_SHARE = 4
_BY_CHANCE = 1e-5


def note_seam(
    subject_id: str,
    one_step_maxima: Iterable[Maxima],
    grid: Grid,
    skip_hours_utc: Sequence[int],
    findings: Findings,
    is_mixed: bool,
) -> None:
    """Warn where an hour holds four times its share of the largest falls, or of the rises.

    The maxima are those of the subject's wind alone, since solar and demand have real steep hours.
    """
    one_day = grid.hours_utc[: MINUTES_PER_DAY // grid.step_minutes]
    hours_in_use = len(np.setdiff1d(one_day, skip_hours_utc))
    if hours_in_use <= _TIMES_ITS_SHARE:
        return
    shares = np.zeros(24)
    for maxima in one_step_maxima:
        hours = grid.hours_utc[maxima.steps[maxima.sizes_pu > 0]]
        if len(hours):
            counts = np.bincount(hours, minlength=24)
            unlikely = scipy.special.bdtrc(counts - 1, len(hours), 1 / hours_in_use) < _BY_CHANCE
            shares = np.maximum(shares, unlikely * counts / len(hours))
    hour = int(shares.argmax())
    if shares[hour] < _TIMES_ITS_SHARE / hours_in_use:
        return
    wind = f"the wind in {subject_id}" if is_mixed else subject_id
    crowding = (
        f"{shares[hour]:.0%} of the largest monthly falls or rises of {wind} are steps into "
        f"{hour:02d}:00 UTC"
    )
    if any((hour - skipped) % 24 in (1, 23) for skipped in skip_hours_utc):
        # A warning here would talk the user into skipping one real hour after another.
        message = f"{crowding}, next to an hour in skip_hours_utc. The seam may reach into it."
        findings.note(subject_id, "beside_seam", message, "info")
        return
    # Assimilation windows are twelve hours long, and the stronger seam can hide the other.
    skip = sorted({*skip_hours_utc, hour, (hour + 12) % 24})
    effect = "may inflate" if is_mixed else "inflates"
    findings.note(
        subject_id,
        "reanalysis_seam",
        f"{crowding}. In data from a reanalysis that is likely a seam, which {effect} the levels: "
        f"set skip_hours_utc: {skip} under analyses.ramps. In metered data such ramps are real, "
        "so leave them in.",
    )
