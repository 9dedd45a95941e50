"""The outlook's energy: what it reads, and its sentences."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from analytics.core.findings import ALL, Findings
from analytics.core.names import listed
from analytics.core.series import SeriesById
from analytics.core.subjects import AS_BUILT, HYDRO
from analytics.outlook import OutlookSettings, analyse_energy_outlook
from analytics.outlook.hindcast import OVERCONFIDENT
from analytics.outlook.outputs import Output, asset_output
from analytics.outlook.stand_ins import STOOD_IN
from analytics.outlook.traces import known_before
from flows.messages.figures import figure
from flows.messages.wording import months_in_words, period_end
from flows.scenarios.closures import last_day
from flows.scenarios.hydro import Hydro
from flows.steps.contract import Frames, Inputs
from flows.steps.outlook_today import Today
from flows.steps.record_doubts import note_moving_ceiling, with_moving_ceiling
from flows.steps.system_series import hydro_series
from warehouse.tables.outlook import energy_outlook
from warehouse.wording import chance_in_words, outlook_label

_RUN_OF_RIVER = "run_of_river_alone"
_CLOSES = "output_ends"
_CAVEATS = (_RUN_OF_RIVER, _CLOSES, STOOD_IN, OVERCONFIDENT)
_MOST_BUDGET_LINES = 3
_ESTIMATE_WORTH_SAYING = 0.01


def add_energy_outlook(
    known: Inputs[Any],
    as_of: date,
    today: Today,
    hydro: dict[str, Hydro],
    settings: OutlookSettings,
    findings: Findings,
) -> None:
    """Energy is a record's own, so what `system.repeat` names is a shape only as a last resort."""
    calendar = known.calendar
    series = known_before(known.series, as_of, calendar)
    outputs = {
        name: asset_output(today.plants[name], factors, series, calendar, settings.persistence)
        for name, factors in known_before(known.capacity_factors, as_of, calendar).items()
    }
    for name in outputs.keys() & set(today.repeated):
        outputs[name] = replace(outputs[name], shape=known.capacity_factors[name])
    if inflow := _inflow(hydro, series):
        outputs[HYDRO] = replace(inflow, remembers=settings.persistence)
        _note_run_of_river(hydro, findings)
    analyse_energy_outlook(known.subjects, outputs, as_of, settings, calendar, findings)
    note_moving_ceiling(known, findings)
    _note_closures(today, findings)
    if today.as_of and today.plants:
        message = (
            "With a given as_of, proposed portfolios have no outlook: they are chosen on the whole "
            "record. List a mix under portfolios.given to include it."
        )
        findings.note(ALL, "no_proposed_portfolios", message, "info")


def outlook_water(hydro: dict[str, Hydro], series: SeriesById) -> pl.DataFrame | None:
    """The subject `hydro`: the inflow or, in a study that has none, the run-of-river output."""
    waters = hydro_series(hydro, series)
    return waters.get("inflow", waters.get("run_of_river"))


def _note_closures(today: Today, findings: Findings) -> None:
    """`valid_to` may have been meant only to cut bad data, so the sentence says what it does."""
    if (rows := findings.tables.get(energy_outlook.name)) is None:
        return
    last_year = max(rows["period_start"]).year
    built = []
    for name, plant in today.plants.items():
        if (day := last_day(plant)) and day.year <= last_year:
            message = f"{name} gives nothing after its last day, {day}."
            findings.note(name, _CLOSES, message, "info")
            built += [name] if plant.capacity_mw else []
    if built:
        keys = "valid_to or metered_capacity_mw"
        message = f"Nothing is counted from {listed(built)} after its last day, by its {keys}."
        findings.note(AS_BUILT, _CLOSES, message, "info")


def _note_run_of_river(hydro: dict[str, Hydro], findings: Findings) -> None:
    if not any(plant.inflow for plant in hydro.values()):
        message = "The inflow here is the run_of_river output, as the study has no other."
        findings.note(HYDRO, _RUN_OF_RIVER, message, "info")
    elif any(plant.run_of_river for plant in hydro.values()):
        message = (
            "The outlook of hydro is the inflow, without run_of_river. For that to have one, move "
            "it to an asset with `technology: hydro`."
        )
        findings.note(HYDRO, "run_of_river_left_out", message, "info")


def _inflow(hydro: dict[str, Hydro], series: SeriesById) -> Output | None:
    if (inflow := outlook_water(hydro, series)) is None:
        return None
    observed = None
    if any(plant.fill_gaps for plant in hydro.values()):
        bare = {name: plant.model_copy(update={"fill_gaps": None}) for name, plant in hydro.items()}
        observed = outlook_water(bare, series)
    return Output(inflow, observed, most=np.inf)


def energy_headlines(tables: Frames) -> list[str]:
    """This month and year for the built mix and the inflow, then the budgets most at risk."""
    table = tables[energy_outlook.name]
    if table.is_empty():
        return []
    current = table.filter(pl.col("period_start") <= pl.col("as_of"))
    subjects = current["subject_id"].to_list()
    leading = [name for name in (AS_BUILT, HYDRO) if name in subjects] or subjects[:1]
    is_said = (
        pl.col("subject_id").is_in(leading)
        & (pl.col("period_start") <= pl.col("as_of"))
        & ((pl.col("span") != "quarter") | pl.col("budget_mwh").is_not_null())
    )
    # The spans happen to sort by their length.
    said = table.filter(is_said).sort("subject_id", "span")
    at_risk = table.filter(~is_said, pl.col("budget_mwh").is_not_null()).sort(
        pl.col("period_start") > pl.col("as_of"), -pl.col("chance_below_budget"), "subject_id"
    )
    rows = pl.concat([said, at_risk.head(_MOST_BUDGET_LINES)]).to_dicts()
    notes = (
        tables.get("notes", Findings().notes).filter(pl.col("code").is_in(_CAVEATS)).sort("code")
    )
    lines = [
        " ".join([_sentence(row), *notes.filter(subject_id=row["subject_id"])["message"]])
        for row in rows
    ]
    return with_moving_ceiling(lines, tables)


def _period(span: str, start: date) -> str:
    quarter = months_in_words(start, period_end("quarter", start) - timedelta(days=1))
    return {"month": f"{start:%B %Y}", "quarter": quarter, "year": str(start.year)}[span]


def _sentence(row: dict[str, Any]) -> str:
    scale, unit = (1e3, "GWh") if row["p50_energy_mwh"] >= 1e6 else (1, "MWh")
    p10, p50, p90 = (figure(row[f"p{level}_energy_mwh"] / scale) for level in (10, 50, 90))
    name = outlook_label(row["subject_id"])
    line = (
        f"In {_period(row['span'], row['period_start'])}, {name} is heading for {p50} {unit} "
        f"(P90 {p90}, P10 {p10}, from {row['years_used']} earlier years)"
    )
    if row["period_start"] < row["as_of"]:
        last_day = row["as_of"] - timedelta(days=1)
        line += f", with {figure(row['actual_mwh'] / scale)} up to {last_day.day} {last_day:%B}"
        if row["estimated_mwh"] > _ESTIMATE_WORTH_SAYING * abs(row["actual_mwh"]):
            line += f", of which {figure(row['estimated_mwh'] / scale)} is an estimate for gaps"
    if row["budget_mwh"] is None:
        return f"{line}."
    budget = f"budget of {figure(row['budget_mwh'] / scale)} {unit}"
    if row["actual_mwh"] - row["estimated_mwh"] >= row["budget_mwh"]:
        return f"{line}. The {budget} is already met."
    chance, margin = row["chance_below_budget"], row["p50_energy_mwh"] - row["budget_mwh"]
    return (
        f"{line}. That is {figure(abs(margin) / scale)} {'under' if margin < 0 else 'over'} the "
        f"{budget}, and the chance of missing it is {chance_in_words(chance)}."
    )
