"""The frontiers, what their mixes hold, and where the calmest one puts its capacity."""

from collections.abc import Iterator

import polars as pl

from warehouse.report.frontiers import MOST_DRAWN, frontier_line, frontiers, own_dots
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.places import place_chart
from warehouse.report.style import COLOURS, GREY, LAYOUT, axis, label
from warehouse.report.wording import frontier_name, target_name
from warehouse.wording import subject_label

_RISKS = {
    "ramp_frontier": ("ramp_volatility_pu", "Ramp volatility", "% of capacity", 100),
    "output_frontier": ("output_volatility_pu", "Output volatility", "% of capacity", 100),
    "net_load_frontier": ("net_load_volatility_mw", "Net-load ramp volatility", "MW", 1),
    "cvar_frontier": ("fall_cvar_pu", "Mean of the worst one-hour falls", "% of capacity", 100),
}
_SITE_COLOURS = [colour for colour in COLOURS if colour != GREY]
_REST = {"wind": "#8C96A5", "solar": "#D3D8DF", "hydro": "#5B6573"}


def _charts(results: Results) -> Iterator[Chart]:
    portfolios = results.frame("SELECT * FROM results.portfolios WHERE scenario = $scenario")
    weights = results.frame(
        """SELECT w.subject_id, asset_id, w.capacity_mw, w.share, a.technology
        FROM results.portfolio_weights AS w LEFT JOIN inputs.assets AS a USING (scenario, asset_id)
        WHERE scenario = $scenario"""
    )
    every = frontiers(portfolios)
    for kind in _RISKS:
        if lines := [line for line in every if line["kind"][0] == kind]:
            yield _frontier_chart(kind, lines, portfolios)
    drawn = every[:MOST_DRAWN]
    held = weights.filter(
        pl.col("subject_id").is_in([n for line in drawn for n in line["subject_id"]])
    )
    leaders = _leaders(held)
    for frontier in drawn:
        yield _mix_chart(frontier, held, leaders)
    places = {"as_built": "Where the built mix is"}
    if every:
        calmest = every[0].row(-1, named=True)
        places[calmest["subject_id"]] = f"Where {subject_label(calmest['subject_id'])} would be"
    for subject_id, title in places.items():
        sizes = dict(weights.filter(subject_id=subject_id)["asset_id", "capacity_mw"].rows())
        caption = "Each dot is a site, with its area in proportion to its capacity."
        if chart := place_chart(
            results, sizes, title=title, caption=caption, measure="Capacity", unit="MW"
        ):
            yield chart


def _frontier_chart(kind: str, lines: list[pl.DataFrame], portfolios: pl.DataFrame) -> Chart:
    column, risk, unit, scale = _RISKS[kind]
    is_crowded = len(frontiers(portfolios)) > MOST_DRAWN
    y = (pl.col(column) * scale).alias("y")
    traces = [
        frontier_line(line.with_columns(y), index, target_name(line["penetration"][0]), unit)
        for index, line in enumerate(lines)
    ]
    return Chart(
        f"{risk} against capacity",
        "Every mix on a line yields the same energy. Further right, more capacity is spread over "
        "poorer sites to make it calmer. The study's own portfolios have their own energy."
        + f" The first {MOST_DRAWN} frontiers have charts of their own."
        * is_crowded,
        [*traces, *own_dots(portfolios.with_columns(y), unit)],
        {
            "xaxis": axis("Installed capacity (MW)", tickformat=",~f"),
            "yaxis": axis(f"{risk} ({unit})", rangemode="tozero"),
            "showlegend": True,
        },
    )


def _leaders(weights: pl.DataFrame) -> list[str]:
    """The sites that get a colour, which is then theirs on every frontier."""
    totals = weights.group_by("asset_id").agg(pl.col("share").sum())
    ranked = totals.sort("share", "asset_id", descending=[True, False])
    return ranked["asset_id"].head(len(_SITE_COLOURS)).to_list()


def _mix_chart(frontier: pl.DataFrame, weights: pl.DataFrame, leaders: list[str]) -> Chart:
    held = weights.join(frontier["subject_id", "point"], on="subject_id")
    rest = held.filter(~pl.col("asset_id").is_in(leaders))
    parts = [
        (label(name), colour, held.filter(asset_id=name))
        for name, colour in zip(leaders, _SITE_COLOURS, strict=False)
    ]
    for technology, colour in _REST.items():
        sites = rest.filter(technology=technology)
        parts.append((f"Other {technology} ({sites['asset_id'].n_unique()})", colour, sites))
    if (gone := rest.filter(pl.col("technology").is_null())).height:
        parts.append(("No longer in the study", "#374151", gone))
    return Chart(
        f"The mixes: {frontier_name(frontier.row(0, named=True))}",
        "The sites of each mix, from least capacity on the left to least risk on the right.",
        [_bars(*part) for part in parts if part[2].height],
        {
            "barmode": "stack",
            "showlegend": True,
            "legend": {**LAYOUT["legend"], "font": {"size": 11}},
            "xaxis": axis("Mix number", dtick=1 + frontier.height // 13),
            "yaxis": axis("Installed capacity (MW)", tickformat=",~f"),
        },
    )


def _bars(name: str, colour: str, sites: pl.DataFrame) -> Spec:
    sums = sites.group_by("point").agg(pl.col("capacity_mw", "share").sum()).sort("point")
    return {
        "type": "bar",
        "name": name,
        "x": sums["point"].to_list(),
        "y": sums["capacity_mw"].to_list(),
        "customdata": sums["share"].to_list(),
        "marker": {"color": colour, "line": {"color": "white", "width": 0.5}},
        "hovertemplate": "%{fullData.name}<br>%{y:,.1f} MW, %{customdata:.1%} of mix %{x}"
        "<extra></extra>",
    }


SECTION = Section(("portfolios", "portfolio_tests"), _charts, place=30)
