"""Cuts through the credit surface: a resource's marginal credit as more of it is built."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Spec
from warehouse.report.style import BLUE, GREEN, ORANGE, PURPLE, RED, SKY, axis

_RESOURCES = ("solar", "wind", "storage")
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY)


def surface_charts(results: Results) -> Iterator[Chart]:
    rows = results.frame(
        "FROM results.credit_surface WHERE scenario = $scenario "
        "ORDER BY wind_mw, solar_mw, storage_mw"
    )
    grown = [name for name in _RESOURCES if rows[f"{name}_mw"].n_unique() > 1]
    for built in rows.filter("is_as_built").to_dicts():
        for along in grown:
            yield _marginal(*_cut(rows, along, grown, built), built)
        if grown:
            yield _total(*_cut(rows, grown[0], grown, built), built)


def _cut(
    rows: pl.DataFrame, along: str, grown: list[str], built: dict[str, Any]
) -> tuple[pl.DataFrame, str, str, str]:
    """One other resource has a line for each of its totals, and the last stays as built."""
    others = [name for name in ("storage", "solar", "wind") if name != along]
    beside, fixed = sorted(others, key=lambda name: name not in grown)
    return rows.filter(pl.col(f"{fixed}_mw") == built[f"{fixed}_mw"]), along, beside, fixed


def _marginal(
    cut: pl.DataFrame, along: str, beside: str, fixed: str, built: dict[str, Any]
) -> Chart:
    return Chart(
        f"What the next MW of {along} is worth, as more is built",
        f"The ELCC that {round(built['marginal_mw'], 1):,g} MW more {along} adds, per MW, "
        f"with {fixed} as built. It is a rate, and does not hold for a large step. "
        f"{_basis(cut, built)}",
        _lines(cut, along, beside, f"{along}_marginal_share", "{:.1%}"),
        _layout(along, axis("Marginal ELCC (% of capacity)", tickformat=marks.PERCENT)),
    )


def _total(cut: pl.DataFrame, along: str, beside: str, fixed: str, built: dict[str, Any]) -> Chart:
    return Chart(
        "What wind, solar and storage are worth together",
        f"The ELCC of all three, with {fixed} as built. {_basis(cut, built)}",
        _lines(cut, along, beside, "credit_mw", "{:,.0f} MW"),
        _layout(along, axis("ELCC of all three (MW)", tickformat=",")),
    )


def _layout(along: str, y_axis: Spec) -> Spec:
    return {
        "xaxis": axis(f"All {along} (MW)", tickformat=","),
        "yaxis": {**y_axis, "rangemode": "tozero"},
        "showlegend": True,
    }


def _basis(cut: pl.DataFrame, built: dict[str, Any]) -> str:
    method = "By the exact method" if built["method"] == "exact" else "Simulated"
    if not cut["is_leading"].all():
        method += ", with what storage adds simulated"
    sentences = [f"{method}; any whiskers are 95% intervals."]
    for name in "wind", "solar":
        if cut[f"{name}_mw"].sum() and not built[f"{name}_mw"]:
            sentences.append(f"The {name} is at sites that are not built.")
    if cut["storage_mw"].sum() and not built["storage_mw"]:
        region = f" in {built['storage_region_id']}" if built["storage_region_id"] else ""
        sentences.append(f"Storage is an assumed {built['storage_hours']:g}-hour battery{region}.")
    if built["storage_region_id"] and (cut["storage_marginal_share"] > 1.01).any():
        sentences.append("A MW in the one region that binds can be worth more than 100%.")
    return " ".join(sentences)


def _lines(cut: pl.DataFrame, along: str, beside: str, column: str, form: str) -> list[Spec]:
    lines = cut.sort(f"{beside}_mw", f"{along}_mw").partition_by(f"{beside}_mw")
    traces: list[Spec] = []
    for line, colour, dash in zip(lines, cycle(_COLOURS), cycle(marks.DASHES), strict=False):
        total_mw = line[f"{beside}_mw"][0]
        name = f"{total_mw:,.6g} MW of {beside}" if total_mw else f"No {beside}"
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": name,
                "x": marks.numbers(line[f"{along}_mw"]),
                "y": marks.numbers(line[column]),
                "error_y": marks.error_bars(line, column),
                "line": {"color": colour, "dash": dash},
                **marks.tooltips(
                    (f"{mw:,.6g} MW of {along}; {name}" for mw in line[f"{along}_mw"]),
                    marks.with_intervals(line, column, form),
                ),
            }
        )
    built = cut.filter("is_as_built")
    ring = {
        "type": "scatter",
        "mode": "markers",
        "name": "What is built",
        "x": marks.numbers(built[f"{along}_mw"]),
        "y": marks.numbers(built[column]),
        "marker": {"color": "black", "symbol": "circle-open", "size": 15, "line": {"width": 2}},
        "hoverinfo": "skip",
    }
    return [*traces, ring]
