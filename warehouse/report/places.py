"""Values placed by the assets' coordinates, on plain axes: map tiles would need a network."""

import math
from collections.abc import Mapping

import polars as pl

from warehouse.report.marks import shortened
from warehouse.report.parts import Chart, Results, Spec
from warehouse.report.style import BLUE, GREY, ORANGE, axis, label

_LARGEST_DOT_PX, _SMALLEST_DOT_PX = 34, 5
_MOST_NAMED = 16


def place_chart(
    results: Results,
    values: Mapping[str, float],
    *,
    title: str,
    caption: str,
    measure: str,
    unit: str,
    number_format: str = ",.0f",
) -> Chart | None:
    """A dot an asset, with its area by the size of its value and its colour by the sign.

    `measure` names the value. None unless two assets have coordinates.
    """
    sites = _sites(results)
    if sites.height < 2 or not any(values.get(name) for name in sites["asset_id"]):
        return None
    sites = sites.with_columns(
        value=pl.Series([float(values.get(asset_id, 0)) for asset_id in sites[:, 0]])
    )
    value, largest = pl.col("value"), max(map(abs, sites["value"]))
    sites = sites.sort(value.abs(), "asset_id", descending=True).with_columns(
        size=(_LARGEST_DOT_PX * (value.abs() / largest).sqrt()).clip(_SMALLEST_DOT_PX),
        is_west=pl.col("longitude") <= pl.col("longitude").median(),
    )
    sites = sites.with_columns(is_named=pl.Series(_room_for_names(sites)))
    scale = f"{measure}, up to {largest:{number_format}} {unit}"
    groups = [
        (sites.filter(value > 0), scale, {"color": BLUE}),
        (sites.filter(value < 0), "Negative", {"color": ORANGE, "symbol": "diamond"}),
        (sites.filter(value == 0), "None", {"color": GREY, "symbol": "circle-open"}),
    ]
    hover = f"%{{hovertext}}<br>{measure}: %{{customdata:{number_format}}} {unit}<extra></extra>"
    traces = [_dots(*group, hover) for group in groups if group[0].height]
    if unplaced := len({name for name, value in values.items() if value} - set(sites["asset_id"])):
        caption += f" Left out for want of coordinates: {unplaced} of the assets."
    return Chart(title, caption, traces, _layout(sites))


def _sites(results: Results) -> pl.DataFrame:
    sites = results.frame(
        """SELECT asset_id, latitude, longitude FROM inputs.assets
        WHERE scenario = $scenario AND latitude IS NOT NULL AND longitude IS NOT NULL"""
    )
    # Sites on both sides of the date line belong together.
    east = sites["longitude"] % 360
    is_closer = sites.height and _span(east) < _span(sites["longitude"]) - 1
    return sites.with_columns(east) if is_closer else sites


def _span(degrees: pl.Series) -> float:
    return float(max(degrees) - min(degrees))


def _room_for_names(sites: pl.DataFrame) -> list[bool]:
    """A name runs outwards from its dot. Earlier sites have the first claim to a line."""
    line = max(_span(sites["latitude"]) / 24, _span(sites["longitude"]) / 40)
    taken: list[tuple[bool, float]] = []
    named = []
    for is_west, north in sites["is_west", "latitude"].rows():
        is_free = all(side != is_west or abs(north - other) > line for side, other in taken)
        named.append(is_free and len(taken) < _MOST_NAMED)
        if named[-1]:
            taken.append((is_west, north))
    return named


def _dots(sites: pl.DataFrame, name: str, marker: Spec, hover: str) -> Spec:
    names = [label(asset_id) for asset_id in sites["asset_id"]]
    return {
        "name": name,
        "mode": "markers+text",
        "x": sites["longitude"].to_list(),
        "y": sites["latitude"].to_list(),
        "text": [
            shortened(name) * is_named for name, is_named in sites["asset_id", "is_named"].rows()
        ],
        "textposition": [
            "middle left" if is_west else "middle right" for is_west in sites["is_west"]
        ],
        "textfont": {"size": 10},
        "cliponaxis": False,
        "hovertext": names,
        "customdata": sites["value"].to_list(),
        "hovertemplate": hover,
        "marker": {"size": sites["size"].round(1).to_list(), "opacity": 0.75, **marker},
    }


def _layout(sites: pl.DataFrame) -> Spec:
    """A kilometre is as long to the north as to the east."""
    stretch = 1 / max(math.cos(math.radians(sum(sites["latitude"]) / sites.height)), 0.1)
    return {
        "xaxis": axis("Longitude (degrees east)", zeroline=False),
        "yaxis": axis(
            "Latitude (degrees north)", zeroline=False, scaleanchor="x", scaleratio=stretch
        ),
        "showlegend": True,
        "height": 420,
    }
