"""Extreme falls along the frontiers, and the return plots of what is built."""

import math
from collections.abc import Iterator

import polars as pl

from warehouse.report.frontiers import MOST_DRAWN, dots, frontier_line, frontiers
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.style import BLUE, GREY, ORANGE, SKY, axis
from warehouse.report.wording import frontier_name
from warehouse.wording import subject_label

_UNIT = "% of capacity"
_SITE_MARKERS: dict[str, Spec] = {
    "wind": {"color": GREY},
    "solar": {"color": ORANGE, "symbol": "square"},
    "hydro": {"color": SKY, "symbol": "triangle-up"},
}

_FALLS = """
    SELECT subject_id, horizon_hours, return_period_years, 100 * ramp_pu AS y,
        100 * (ramp_pu_high - ramp_pu) AS above, 100 * (ramp_pu - ramp_pu_low) AS below,
        p.kind, p.penetration, p.point, p.capacity_mw, p.annual_energy_mwh,
        a.technology, s.mean_mwh_per_mw
    FROM bi.extreme_ramps AS r
    LEFT JOIN results.portfolios AS p USING (scenario, subject_id)
    LEFT JOIN (
        SELECT scenario, subject_id, avg(energy_mwh_per_mw) AS mean_mwh_per_mw
        FROM results.yield_years GROUP BY ALL
    ) AS s USING (scenario, subject_id)
    LEFT JOIN inputs.assets AS a ON a.scenario = r.scenario AND a.asset_id = r.subject_id
    WHERE r.scenario = $scenario AND direction = 'down' AND is_headline
    ORDER BY subject_id"""

_RETURNS = """
    SELECT * FROM results.{table}
    SEMI JOIN (FROM bi.extreme_ramps WHERE is_headline)
        USING (scenario, subject_id, direction, horizon_hours)
    WHERE scenario = $scenario AND subject_id IN ('as_built', 'wind', 'solar', 'net_load')
    ORDER BY return_period_years"""


def _charts(results: Results) -> Iterator[Chart]:
    falls = results.frame(_FALLS)
    for frontier in frontiers(falls)[:MOST_DRAWN]:
        yield _frontier_chart(frontier, falls.filter(pl.col("mean_mwh_per_mw") > 0))
    curves = results.frame(_RETURNS.format(table="ramp_return_curves"))
    points = results.frame(_RETURNS.format(table="ramp_return_points"))
    # With one technology, its part is the whole.
    parts = ("wind", "solar") if {"wind", "solar"} <= set(curves["subject_id"]) else ()
    for name in ("as_built", "net_load", *parts):
        if (curve := curves.filter(subject_id=name)).height:
            yield _return_plot(curve, points.filter(subject_id=name))


def _frontier_chart(frontier: pl.DataFrame, subjects: pl.DataFrame) -> Chart:
    first = frontier.row(0, named=True)
    alone = subjects.with_columns(
        capacity_mw=first["annual_energy_mwh"] / pl.col("mean_mwh_per_mw")
    )
    traces = [
        dots(sites, f"One {technology} site", _UNIT) | {"marker": marker | {"opacity": 0.7}}
        for technology, marker in _SITE_MARKERS.items()
        if (sites := alone.filter(technology=technology)).height
    ]
    interval = {
        "type": "data",
        "symmetric": False,
        "array": frontier["above"].to_list(),
        "arrayminus": frontier["below"].to_list(),
        "thickness": 1,
        "width": 0,
    }
    fall = f"{first['return_period_years']:g}-year fall in {first['horizon_hours']:g} h"
    return Chart(
        f"Extreme fall: {frontier_name(first)}",
        "The line is the frontier, with 95% intervals. A dot is one site, at the capacity that it "
        "would need to yield the same energy alone, whatever its limit.",
        [*traces, frontier_line(frontier, 0, "Frontier", _UNIT) | {"error_y": interval}],
        {
            "showlegend": True,
            "xaxis": axis("Installed capacity (MW)", tickformat=",~f"),
            "yaxis": axis(f"{fall} ({_UNIT})", rangemode="tozero"),
        },
    )


def _return_plot(curve: pl.DataFrame, points: pl.DataFrame) -> Chart:
    first = curve.row(0, named=True)
    ramp = "rise" if first["direction"] == "up" else "fall"
    band = {"line": {"width": 0}, "hoverinfo": "skip"}
    shaded = {"fill": "tonexty", "fillcolor": "rgba(0, 114, 178, 0.18)"}
    observed = {"mode": "markers", "marker": {"color": "#1F2937", "size": 5}}
    longest = max([*curve["return_period_years"], *points["return_period_years"]])
    return Chart(
        f"Return plot: {subject_label(first['subject_id'], capital=True)}",
        f"The {ramp} that is exceeded once in a return period, on average. The dots are monthly "
        "maxima, and should follow the line; the last few are single events, and scatter most.",
        [
            _levels(curve, "ramp_mw_low", "") | band | {"showlegend": False},
            _levels(curve, "ramp_mw_high", "95% interval") | band | shaded,
            _levels(curve, "ramp_mw", "Fitted") | {"line": {"color": BLUE}},
            _levels(points, "ramp_mw", "Observed") | observed,
        ],
        {
            "xaxis": axis(
                "Return period (years)",
                type="log",
                range=[math.log10(0.08), math.log10(1.1 * longest)],
                tickvals=[0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000],
            ),
            "yaxis": axis(
                f"{ramp.capitalize()} in {first['horizon_hours']:g} h (MW)", tickformat=",~f"
            ),
        },
    )


def _levels(rows: pl.DataFrame, column: str, name: str) -> Spec:
    return {
        "name": name,
        "mode": "lines",
        "x": rows["return_period_years"].to_list(),
        "y": rows[column].to_list(),
        "hovertemplate": "%{y:,.4~r} MW once in %{x:.3~r} years<extra></extra>",
    }


SECTION = Section(("ramps",), _charts, place=40)
