"""Will the lakes last? The spread of storage, the risk curves, and today's place among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from analytics.adequacy.system.record import Record
from analytics.core.arrays import Booleans, Floats
from analytics.core.findings import ALL, Findings
from analytics.outlook.levels import Level
from analytics.outlook.risk_curves import (
    PROBABILITIES,
    required_mwh,
    risk_curves,
    traces_needed,
)

_CURVES_SCHEMA = pl.Schema(
    {
        "reservoir_id": pl.String(),
        "month_start": pl.Date(),
        "probability": pl.Float64(),
        "storage_mwh": pl.Float64(),
        "traces": pl.Int64(),
    }
)
_CURVE_COLUMNS = {chance: f"curve_{100 * chance:.0f}_percent_mwh" for chance in PROBABILITIES}
_OFTEN_NULL = pl.Schema(
    {
        "level_date": pl.Date(),
        "first_empty_day": pl.Date(),
        **dict.fromkeys([*_CURVE_COLUMNS.values(), "below_curve"], pl.Float64()),
        "standing": pl.String(),
        "dry_traces": pl.Int64(),
    }
)


@dataclass(frozen=True)
class Lake:
    """One reservoir, or the sum of several."""

    name: str
    level: Level
    size_mwh: float
    floor_mwh: float
    storage_mwh: Floats
    """Traces × passes × days; likewise `has_run_dry`."""
    has_run_dry: Booleans


def storage_tables(
    record: Record,
    levels: Mapping[str, Level],
    storage_mwh: Floats,
    has_run_dry: Booleans,
    drawdown_mwh: Floats,
    findings: Findings,
) -> dict[str, pl.DataFrame]:
    """The cases are traces × passes × days × lakes, and the drawdown is traces × steps."""
    timeline, lakes = record.timeline, []
    days = timeline.starts_local[timeline.day_starts].astype("datetime64[D]").tolist()
    for place, (name, level) in enumerate(levels.items()):
        plant = record.reservoirs[name].plant
        sizes_mwh = plant.reservoir_mwh, plant.min_fill * plant.reservoir_mwh
        lakes.append(
            Lake(name, level, *sizes_mwh, storage_mwh[..., place], has_run_dry[..., place])
        )
    if len(lakes) > 1:
        lakes.append(_sum_of(lakes))
    whole = lakes[-1]
    usable_mwh = whole.size_mwh - whole.floor_mwh
    needs = [required_mwh(trace, usable_mwh)[timeline.day_starts] for trace in drawdown_mwh]
    required = whole.floor_mwh + np.array(needs)
    curves = risk_curves(required)
    _note_missing_curves(whole.name, len(required), findings)

    spreads = [_spread(lake, days) for lake in lakes]
    positions = [_position(lake, spread) for lake, spread in zip(lakes, spreads, strict=True)]
    positions[-1] |= _standing(whole.level.mwh, required, curves)
    curve_rows = [
        (whole.name, day, probability, curve[place], len(required))
        for probability, curve in curves.items()
        for place, day in enumerate(days)
        if day.day == 1
    ]
    rows = [dict.fromkeys(_OFTEN_NULL) | position for position in positions]
    return {
        "storage_outlook": pl.concat(spreads),
        "storage_position": pl.DataFrame(rows, schema_overrides=_OFTEN_NULL),
        "risk_curves": pl.DataFrame(curve_rows, schema=_CURVES_SCHEMA, orient="row"),
    }


def _sum_of(lakes: Sequence[Lake]) -> Lake:
    """It has run dry once each of them has."""
    days = [lake.level.day for lake in lakes if lake.level.day]
    return Lake(
        ALL,
        Level(sum(lake.level.mwh for lake in lakes), min(days, default=None)),
        sum(lake.size_mwh for lake in lakes),
        sum(lake.floor_mwh for lake in lakes),
        np.sum([lake.storage_mwh for lake in lakes], axis=0),
        np.all([lake.has_run_dry for lake in lakes], axis=0),
    )


def _spread(lake: Lake, days: Sequence[date]) -> pl.DataFrame:
    traces = len(lake.storage_mwh)
    # Weibull's position among the traces, which more outage draws make no more certain.
    tail = max((0.1 * (traces + 1) - 0.5) / traces, 0)
    cases_mwh = lake.storage_mwh.reshape(-1, len(days))
    high, middle, low = np.quantile(cases_mwh, [1 - tail, 0.5, tail], axis=0, method="hazen")
    return pl.DataFrame(
        {
            "reservoir_id": [lake.name] * len(days),
            "day": days,
            "p10_storage_mwh": high,
            "p50_storage_mwh": middle,
            "p90_storage_mwh": low,
            "chance_empty": lake.has_run_dry.mean(axis=(0, 1)),
        }
    )


def _position(lake: Lake, spread: pl.DataFrame) -> dict[str, object]:
    chances = lake.has_run_dry[:, :, -1].mean(axis=1)
    lowest = int(spread["p90_storage_mwh"].to_numpy().argmin())
    return {
        "reservoir_id": lake.name,
        "last_day": spread["day"][-1],
        "level_mwh": float(lake.level.mwh),
        "level_date": lake.level.day,
        "reservoir_mwh": float(lake.size_mwh),
        "floor_mwh": float(lake.floor_mwh),
        "fill": lake.level.mwh / lake.size_mwh,
        "chance_empty": spread["chance_empty"][-1],
        "chance_empty_se": float(chances.std(ddof=1) / np.sqrt(len(chances))),
        "first_empty_day": spread.filter(pl.col("chance_empty") > 0)["day"].min(),
        "lowest_p90_storage_mwh": spread["p90_storage_mwh"][lowest],
        "lowest_p90_day": spread["day"][lowest],
        "traces": len(chances),
    }


def _standing(
    level_mwh: float, required: Floats, curves: Mapping[float, Floats]
) -> dict[str, object]:
    today = {probability: float(curve[0]) for probability, curve in curves.items()}
    below = max((chance for chance, mwh in today.items() if level_mwh < mwh), default=None)
    above = min((chance for chance, mwh in today.items() if level_mwh >= mwh), default=None)
    sides = {"below": below, "above": above}
    words = [f"{side} the {chance:.0%} risk curve" for side, chance in sides.items() if chance]
    return {
        **{_CURVE_COLUMNS[probability]: mwh for probability, mwh in today.items()},
        "below_curve": below,
        "standing": " and ".join(words) or "too few years for a risk curve",
        "dry_traces": int((required[:, 0] > level_mwh).sum()),
    }


def _note_missing_curves(name: str, traces: int, findings: Findings) -> None:
    needed = {chance: traces_needed(chance) for chance in PROBABILITIES}
    missing = [f"{chance:.0%} (it takes {n})" for chance, n in needed.items() if n > traces]
    if missing:
        has_none = len(missing) == len(needed)
        narrow = " The spread of storage is too narrow as well." if has_none else ""
        findings.note(
            name,
            "too_few_years_for_curve",
            f"{traces} earlier years are too few for the risk curve of {' or '.join(missing)}."
            f"{narrow} Add years, or name the shorter series under system.repeat.",
            "warning" if has_none else "info",
        )
