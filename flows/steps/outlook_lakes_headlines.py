"""What the outlook says of the lakes and of the coming months."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from analytics.adequacy.system.power_system import WHOLE_SYSTEM
from analytics.core.findings import ALL
from analytics.core.subjects import HYDRO
from analytics.outlook.levels import OLD_DAYS
from flows.messages.figures import figure, percent
from flows.steps.contract import Frames
from warehouse.tables.outlook_lakes import adequacy_outlook, storage_position
from warehouse.wording import day_in_words

Row = dict[str, Any]

NO_OUTLOOK = "There is no outlook of"
_MOST_NAMED = 3
_BIASES = {
    "demand_has_drifted": "demand has drifted from those years' and is not detrended",
    "level_almost_empty": "a reservoir starts almost empty, so its level may be in the wrong unit",
    "coarse_step": "demand's long step hides its peaks",
    "often_short": "the study may list only part of the plant",
}


def lakes_headlines(tables: Frames) -> list[str]:
    notes = tables.get("notes", pl.DataFrame()).to_dicts()
    lines = [note["message"] for note in notes if note["message"].startswith(NO_OUTLOOK)]
    if positions := tables.get(storage_position.name, pl.DataFrame()).to_dicts():
        lines += _lakes(positions, any(note["code"] == "water_is_conserved" for note in notes))
    months = tables.get(adequacy_outlook.name, pl.DataFrame())
    if months.height:
        biases = [_BIASES[note["code"]] for note in notes if note["code"] in _BIASES]
        lines.append(_months(months) + "".join(f" Beware that {bias}." for bias in biases))
    return lines


def _lakes(positions: list[Row], is_conserved: bool) -> Iterator[str]:
    whole = next((row for row in positions if row["reservoir_id"] == ALL), positions[0])
    name = whole["reservoir_id"]
    holder = {ALL: "The reservoirs together hold", HYDRO: "The reservoir holds"}
    yield (
        f"{holder.get(name, f'{name} holds')} {_energy(whole['level_mwh'])} "
        f"({whole['fill']:.0%} full{_age(whole)}){_among_curves(whole)}."
    )
    event = "all of them running dry" if name == ALL else "running dry"
    assumed = " This assumes that all thermal plant runs before stored water is used."
    yield _chance(whole, event) + _low_point(whole) + assumed * is_conserved
    riskier = [row for row in positions if row["chance_empty"] > whole["chance_empty"]]
    riskier.sort(key=lambda row: -row["chance_empty"])
    for row in riskier[:_MOST_NAMED]:
        yield _chance(row, f"{row['reservoir_id']} ({row['fill']:.0%} full) running dry by itself")


def _low_point(row: Row) -> str:
    low_mwh = row["lowest_p90_storage_mwh"]
    if low_mwh <= row["floor_mwh"]:
        return ""
    return (
        f" The P90 storage is lowest on {day_in_words(row['lowest_p90_day'])}, at "
        f"{_energy(low_mwh)} ({low_mwh / row['reservoir_mwh']:.0%} full)."
    )


def _age(row: Row) -> str:
    if row["level_date"] is None or (row["as_of"] - row["level_date"]).days <= OLD_DAYS:
        return ""
    return f", by an old reading of {day_in_words(row['level_date'])}"


def _among_curves(row: Row) -> str:
    curves = {share: row[f"curve_{share}_percent_mwh"] for share in (1, 4, 10)}
    drawn = [
        f"{share}% at {_energy(mwh) if mwh <= row['reservoir_mwh'] else 'more than full'}"
        for share, mwh in curves.items()
        if mwh is not None
    ]
    if not drawn:
        return f"; {row['traces']} earlier years are too few for a risk curve"
    missing = " or ".join(f"{share}%" for share, mwh in curves.items() if mwh is None)
    lack = f"; {row['traces']} years are too few for {missing}" if missing else ""
    if all(mwh <= row["floor_mwh"] + 1 for mwh in curves.values() if mwh is not None):
        return (
            f", {row['standing']}, which lies at the floor: with plant at its mean availability, "
            f"at least nine years in ten need no stored water{lack}"
        )
    return f", {row['standing']} ({', '.join(drawn)}{lack})"


def _chance(row: Row, event: str) -> str:
    until, traces = day_in_words(row["last_day"]), row["traces"]
    if not row["chance_empty"]:
        return (
            f"None of the {traces} earlier years leads to {event} by {until}, but they are too "
            f"few to show a risk below about 1 in {traces + 1}."
        )
    return (
        f"The chance of {event} by {until} is {percent(row['chance_empty'])} over {traces} "
        f"earlier years, and the earliest day is {day_in_words(row['first_empty_day'])}."
    )


def _months(rows: pl.DataFrame) -> str:
    system = rows.filter(region_id=WHOLE_SYSTEM).sort("month_start")
    worst = system.sort("loss_hours", descending=True, maintain_order=True).row(0, named=True)
    until = f"to the end of {system['month_start'][-1]:%B %Y}"
    years = f"the weather of {worst['traces']} earlier years"
    if not worst["loss_hours"]:
        return f"No load is lost {until} in any simulated case, on {years}."
    hours, energy_mwh = system.select(pl.sum("loss_hours", "unserved_mwh")).row(0)
    regions = rows.filter(pl.col("region_id") != WHOLE_SYSTEM, month_start=worst["month_start"])
    where = ""
    if regions.height > 1:
        where = f", most of all in {regions.sort('unserved_mwh')['region_id'][-1]}"
    return (
        f"Expect {figure(hours)} loss hours and {_energy(energy_mwh)} unserved {until}, on "
        f"{years}. The tightest month is {worst['month_start']:%B %Y}, with "
        f"{figure(worst['loss_hours'])} hours (standard error {figure(worst['loss_hours_se'])}) "
        f"and a chance of {percent(worst['chance_of_loss'])} of any loss{where}."
    )


def _energy(mwh: float) -> str:
    return f"{figure(mwh / 1000)} GWh" if mwh >= 10_000 else f"{figure(mwh)} MWh"
