"""Frontiers and the study's own portfolios, as the sections on portfolios and ramps draw them."""

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Spec
from warehouse.report.style import COLOURS

MOST_DRAWN = 4
"""How many frontiers get a chart of their own."""

_SYMBOLS = ("circle", "square", "triangle-up", "triangle-down", "cross")
_OWN_SYMBOLS = ("diamond", "star", "x", "diamond-open", "square-open", "circle-open")


def frontiers(portfolios: pl.DataFrame) -> list[pl.DataFrame]:
    """The points of each, by rising target, with the ramp frontiers first."""
    points = portfolios.drop_nulls("point")
    ordered = points.sort(pl.col("kind") != "ramp_frontier", "kind", "penetration", "point")
    return ordered.partition_by("kind", "penetration")


def frontier_line(points: pl.DataFrame, index: int, name: str, unit: str) -> Spec:
    """The column `y` against capacity. Lines differ in symbol too, for print without colour."""
    return dots(points, name, unit) | {
        "mode": "lines+markers",
        "line": {"color": COLOURS[index % len(COLOURS)]},
        "marker": {"symbol": _SYMBOLS[index % len(_SYMBOLS)], "size": 6},
    }


def own_dots(portfolios: pl.DataFrame, unit: str) -> list[Spec]:
    """What is built, named or cheapest. The legend names each, unless there are too many."""
    own = portfolios.filter(pl.col("kind").is_in(["as_built", "given", "cheapest"])).drop_nulls("y")
    own = own.sort(pl.col("kind") != "as_built", "subject_id")
    parts = list(zip(marks.subjects(own["subject_id"]), own.iter_slices(1), strict=True))
    if len(parts) > len(_OWN_SYMBOLS):
        named = len(_OWN_SYMBOLS) - 1
        parts[named:] = [("Other portfolios", own[named:])]
    return [
        dots(rows, name, unit) | {"marker": {"symbol": symbol, "size": 11, "color": "#1F2937"}}
        for (name, rows), symbol in zip(parts, _OWN_SYMBOLS, strict=False)
    ]


def dots(subjects: pl.DataFrame, name: str, unit: str) -> Spec:
    return {
        "name": name,
        "mode": "markers",
        "x": subjects["capacity_mw"].to_list(),
        "y": subjects["y"].to_list(),
        "hovertext": marks.subjects(subjects["subject_id"]),
        "hovertemplate": f"%{{hovertext}}<br>%{{x:,.0f}} MW<br>%{{y:,.2f}} {unit}<extra></extra>",
    }
