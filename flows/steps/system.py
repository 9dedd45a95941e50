"""The `system` step: it stores the demand and hydro that the study derives from its series."""

from collections.abc import Mapping, Sequence

import polars as pl

from analytics.adequacy.system.power_system import WHOLE_SYSTEM
from analytics.core.calendar import Calendar
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.series import SERIES_SCHEMA, mean_value
from analytics.core.settings import Settings
from analytics.power.gaps import GapFill, add_filled, note_fills
from flows.scenarios.hydro import Hydro, River, series_of
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import Demand
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.system_series import (
    adjusted_demand,
    demand_of,
    hydro_of,
    parts_in_mw,
    series_behind,
)
from warehouse.tables.system import (
    TABLES,
    demand_adjustment,
    regional_demand_adjustment,
    system_parts,
    system_series,
)

_SHORT_SUM_SHARE = 0.9
_HOURS = (pl.col("end_utc") - pl.col("start_utc")).dt.total_seconds() / 3600


class SystemRequest(Settings):
    demand: dict[str, Demand]
    """By region. Empty where it is used as it was loaded; likewise for hydro."""
    hydro: dict[str, Hydro]


_Sums = dict[str, tuple[Sequence[str | River], GapFill | None]]
"""The parts of each region's demand or each plant's water, and how their gaps are filled."""


def _is_derived(sums: _Sums) -> bool:
    return len(sums) > 1 or any(
        fill is not None or len(parts) > 1 or isinstance(parts[0], River)
        for parts, fill in sums.values()
    )


def _demand_sums(demand: Mapping[str, Demand]) -> _Sums:
    return {name: (regional.series, regional.fill_gaps) for name, regional in demand.items()}


def _derived_waters(hydro: Mapping[str, Hydro]) -> dict[str, _Sums]:
    waters: dict[str, _Sums] = {}
    for hydro_id, plant in hydro.items():
        for key, parts in plant.waters().items():
            waters.setdefault(key, {})[hydro_id] = parts, plant.fill_gaps
    return {key: sums for key, sums in waters.items() if _is_derived(sums)}


def _needs(scenario: Scenario) -> Needs[SystemRequest]:
    demand, hydro = demand_of(scenario), hydro_of(scenario)
    is_adjusted = any(regional.detrend or regional.scale_to for regional in demand.values())
    if not (is_adjusted or _is_derived(_demand_sums(demand))):
        demand = {}
    if not _derived_waters(hydro):
        hydro = {}
    if not (demand or hydro):
        raise UnsupportedError("The study uses its demand and hydro series as they are loaded.")
    return Needs(SystemRequest(demand=demand, hydro=hydro), series=series_behind(demand, hydro))


def _run(inputs: Inputs[SystemRequest]) -> Findings:
    demand, findings = inputs.settings.demand, Findings()
    derived = {"demand": _demand_sums(demand)} if demand else {}
    totals, described = {}, []
    for name, sums in (derived | _derived_waters(inputs.settings.hydro)).items():
        subtotals, all_parts, all_frames = {}, list[str | River](), []
        for owner, (parts, fill) in sums.items():
            frames = parts_in_mw(parts, fill, inputs.series)
            subtotals[owner] = add_filled(frames)
            all_parts += parts
            all_frames += frames
        totals[name] = add_filled(list(subtotals.values()))
        described.append(_describe(name, all_parts, all_frames))
        _note_short_sum(name, totals[name], described[-1], findings)
        for part, frame in zip(all_parts, all_frames, strict=True):
            note_fills(series_of(part), series_of(part), frame, findings)
        if name == "demand":
            totals[name] = add_filled(
                [
                    _adjusted(region_id, subtotal, demand[region_id], inputs.calendar, findings)
                    for region_id, subtotal in subtotals.items()
                ]
            )
    findings.tables[system_parts.name] = pl.concat(described)
    findings.tables[system_series.name] = pl.concat(_stored(*total) for total in totals.items())
    return findings


def _adjusted(
    region_id: str, total: pl.DataFrame, demand: Demand, calendar: Calendar, findings: Findings
) -> pl.DataFrame:
    """A region's demand, detrended and scaled. Empty where it cannot be, with the reason."""
    own = findings if region_id == WHOLE_SYSTEM else Findings()
    try:
        total = adjusted_demand(total, demand, calendar, own)
    except NoAnswerError as reason:
        total = total.clear()
        own.note(ALL, reason.code, reason.message)
    if own is not findings:
        for subject_id, code, severity, message in own.notes.rows():
            findings.note(subject_id, code, f"In {region_id}: {message}", severity)
        for adjustment in own.tables.values():
            rows = adjustment.select(pl.lit(region_id).alias("region_id"), pl.all())
            earlier = findings.tables.get(regional_demand_adjustment.name, rows.clear())
            findings.tables[regional_demand_adjustment.name] = pl.concat([earlier, rows])
    return total


def _describe(name: str, parts: Sequence[str | River], frames: list[pl.DataFrame]) -> pl.DataFrame:
    rows = [
        (
            name,
            series_of(part),
            part.yield_mw_per_m3s if isinstance(part, River) else None,
            mean_value(frame) if frame.height else None,
            *frame.select(hours=_HOURS.sum(), filled=(_HOURS * pl.col("filled")).sum()).row(0),
        )
        for part, frame in zip(parts, frames, strict=True)
    ]
    numbers = dict.fromkeys(["mw_per_m3s", "mean_mw", "hours", "filled_hours"], pl.Float64)
    schema = {"series": pl.String, "series_id": pl.String, **numbers}
    # A series that several regions or reservoirs use counts for each of them.
    factor, mean = pl.col("mw_per_m3s"), pl.col("mean_mw")
    return (
        pl.DataFrame(rows, schema=schema, orient="row")
        .group_by("series", "series_id", maintain_order=True)
        .agg(
            *(pl.when(column.count() > 0).then(column.sum()) for column in (factor, mean)),
            pl.col("hours", "filled_hours").max(),
        )
    )


def _note_short_sum(
    name: str, total: pl.DataFrame, parts: pl.DataFrame, findings: Findings
) -> None:
    hours, by_length = total.select(_HOURS.sum()).item(), parts.sort("hours")
    if hours < _SHORT_SUM_SHARE * (longest := by_length["hours"][-1]):
        findings.note(
            ALL,
            "short_sum",
            f"The {name} has a value only where all its {parts.height} series have one, which is "
            f"{hours / longest:.0%} of the longest record. The shortest is "
            f"{by_length['series_id'][0]}: extend it, leave it out, or set fill_gaps.",
        )


def _stored(name: str, total: pl.DataFrame) -> pl.DataFrame:
    flag = pl.when("filled").then(pl.lit("filled")).alias("flag")
    rows = total.with_columns(flag, series=pl.lit(name))
    return rows.select("series", *SERIES_SCHEMA, "flag").rename({"value": "value_mw"})


def _headlines(tables: Frames) -> list[str]:
    lines = []
    names = demand_adjustment.name, regional_demand_adjustment.name
    for row in (row for name in names for row in tables.get(name, pl.DataFrame()).to_dicts()):
        where = f" in {row['region_id']}" if "region_id" in row else ""
        if row["level_year"] is not None:
            lines.append(
                f"Demand's trend of {row['trend_per_year']:+.2%} a year is removed{where}, to the "
                f"level of {row['level_year']}."
            )
        if row["scale_factor"] != 1:
            usual = f"; a mean year peaks at {row['peak_mw']:,.0f} MW" if row["peak_mw"] else ""
            lines.append(
                f"Demand{where} is scaled by {row['scale_factor']:.4g}, and reaches "
                f"{row['record_peak_mw']:,.0f} MW{usual}."
            )
    return lines


STEP = Step(
    name="system",
    title="Demand and hydro",
    sections=["system"],
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=_headlines,
    prepares=True,
)
