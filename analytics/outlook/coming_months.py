"""How tight are the coming months? Loss hours and unserved energy, by month and region."""

import numpy as np
import polars as pl

from analytics.adequacy.system.power_system import WHOLE_SYSTEM
from analytics.adequacy.system.record import Record
from analytics.core.arrays import Floats
from analytics.core.findings import ALL, Findings

_IMPLAUSIBLE_SHARE = 0.25
"""Of the time. No real system loses load as often."""


def monthly_adequacy(
    record: Record, loss_hours: Floats, unserved_mwh: Floats, findings: Findings
) -> pl.DataFrame:
    """Both are traces × passes × months × the system and then each of several regions."""
    timeline, traces = record.timeline, len(loss_hours)
    months = timeline.starts_local[timeline.month_starts].astype("datetime64[M]").tolist()
    names = [region.name for region in record.regions] if len(record.regions) > 1 else []
    frames = []
    for place, name in enumerate([WHOLE_SYSTEM, *names]):
        columns = {"chance_of_loss": (loss_hours[..., place] > 0).mean(axis=(0, 1))}
        for measure, cases in {"loss_hours": loss_hours, "unserved_mwh": unserved_mwh}.items():
            by_trace = cases[..., place].mean(axis=1)
            columns[measure] = by_trace.mean(axis=0)
            columns[f"{measure}_se"] = by_trace.std(axis=0, ddof=1) / np.sqrt(traces)
        frame = pl.DataFrame({"month_start": months, **columns})
        frames.append(frame.with_columns(region_id=pl.lit(name), traces=traces))
    if len(record.regions) == 1 and (only := record.regions[0].name) != WHOLE_SYSTEM:
        frames.append(frames[0].with_columns(region_id=pl.lit(only)))
    share = frames[0]["loss_hours"].to_numpy().sum() / (timeline.steps * timeline.step_hours)
    if share > _IMPLAUSIBLE_SHARE:
        findings.note(
            ALL,
            "often_short",
            f"The system loses load {share:.0%} of the time in the outlook. Check that `system` "
            "lists all the plant and imports that serve its demand.",
        )
    return pl.concat(frames)
