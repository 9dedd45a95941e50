"""What the credit surface says: the worth of the next step of solar, with and without storage."""

from collections.abc import Callable, Iterator
from typing import Any

import polars as pl

from analytics.adequacy.methods.model import EXACT
from flows.messages.figures import figure
from flows.steps.contract import Frames
from warehouse.tables.adequacy import system_plant
from warehouse.tables.credit_surface import credit_surface
from warehouse.tables.simulation import regional_adequacy

Row = dict[str, Any]

IN_ELCC = "MW of ELCC"
"""Only the surface's sentences have these words, by which a scenario's summary finds them."""
_CLEARLY_OVER = 1.01


def surface_headlines(tables: Frames) -> Iterator[str]:
    """Wind stands in where the study has no solar site."""
    rows = tables[credit_surface.name]
    for built in rows.filter("is_as_built").to_dicts():
        names = [name for name in ("solar", "wind") if built[f"{name}_marginal_share"] is not None]
        if names:
            yield _next_sites(names[0], built, rows, tables)
        if built["storage_marginal_share"] is not None:
            yield (
                f"With wind and solar as built, the next {_step('storage', built)} of "
                f"{_stores(built)} would add {_worth('storage', built)}"
                f"{_remarks('storage', [built], tables)}."
            )


def _next_sites(name: str, built: Row, rows: pl.DataFrame, tables: Frames) -> str:
    line = rows.filter(wind_mw=built["wind_mw"], solar_mw=built["solar_mw"]).sort("storage_mw")
    totals_mw = line["storage_mw"][0], built["storage_mw"], line["storage_mw"][-1]
    cases = line.filter(pl.col("storage_mw").is_in(totals_mw)).to_dicts()
    *others, last = (f"{_worth(name, row)} {_beside(row, built)}" for row in cases)
    worths = f"{', '.join(others)}, and {last}" if others else last
    where = "" if built[f"{name}_mw"] else ", at sites that are not built,"
    opening = "The" if name == "solar" else "With no solar site to judge, the"
    return (
        f"{opening} next {_step(name, built)} of {name}{where} would add {worths}"
        f"{_remarks(name, cases, tables)}."
    )


def _step(name: str, row: Row) -> str:
    """The grid's next step, or the marginal one where the grid ends at what is built."""
    return f"{figure(row[f'next_{name}_mw'] or row['marginal_mw'])} MW"


def _worth(name: str, row: Row) -> str:
    if row[f"next_{name}_mw"]:
        return _elcc(row, f"next_{name}_credit_mw", figure)
    return _elcc(row, f"{name}_marginal_share", lambda share: figure(share * row["marginal_mw"]))


def _elcc(row: Row, column: str, write: Callable[[float], str]) -> str:
    low, high = row[f"{column}_low"], row[f"{column}_high"]
    if low is None and row["credit_mw_low"] != row["credit_mw_high"]:
        return f"{write(row[column])} {IN_ELCC} (too few trials lose load to give an interval)"
    if low is None or write(low) == write(high):
        return f"{write(row[column])} {IN_ELCC}"
    return f"{write(row[column])} {IN_ELCC} (95% interval {write(low)} to {write(high)})"


def _beside(row: Row, built: Row) -> str:
    if not row["storage_mw"]:
        return "without storage"
    power = f"{figure(row['storage_mw'])} MW"
    if row["is_as_built"]:
        return f"with the {power} of storage that is built"
    return f"with {power} of {'storage' if built['storage_mw'] else _stores(built)}"


def _stores(built: Row) -> str:
    hours = f"{built['storage_hours']:,.3g}"
    if built["storage_mw"]:
        return f"storage like that built ({hours} h on average)"
    region = built["storage_region_id"]
    return f"assumed {hours}-hour batteries{f' in {region}' if region else ''}"


def _remarks(name: str, cases: list[Row], tables: Frames) -> str:
    first, remarks = cases[0], ""
    if not tables[credit_surface.name]["is_leading"].all():
        remarks = "; what storage adds is simulated"
    elif first["method"] == EXACT:
        if first["storage_hours"] or tables[system_plant.name]["energy_mwh"].sum():
            remarks = ", on the paper's fixed schedule, which answers no outage"
    elif tables[system_plant.name]["conserves_water"].any():
        remarks = ", if water is conserved"
    is_over = any(_share(name, row) > _CLEARLY_OVER for row in cases)
    if is_over and len(tables[regional_adequacy.name]) > 1:
        remarks += "; that passes 100% because the added load is spread over all regions"
    return remarks


def _share(name: str, row: Row) -> float:
    if step_mw := row[f"next_{name}_mw"]:
        return float(row[f"next_{name}_credit_mw"] / step_mw)
    return float(row[f"{name}_marginal_share"])
