"""What each resource is worth as firm capacity."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Spec
from warehouse.report.style import BLUE, ORANGE, axis
from warehouse.wording import subject_label

# Each subject's headline credit, and the marginal one that goes with it.
_CREDITS = """
    SELECT *, subject_kind = 'asset' AS is_asset, tier = 3 AS is_frontier FROM bi.capacity_credit
    SEMI JOIN (FROM bi.capacity_credit WHERE is_headline)
        USING (scenario, subject_id, measure, with_hydro, method, season)
    WHERE scenario = $scenario AND basis IN ('last_in', 'marginal') AND credit_share IS NOT NULL
    ORDER BY credit_share DESC, subject_id
"""
_MEASURES = {
    "elcc": "the extra flat load that the system can carry within its standard (ELCC)",
    "displaced_thermal": "the thermal capacity that the system can do without, within its standard",
}
_METHODS = {
    "exact": "By the exact method; any whiskers are 95% intervals over the weather years.",
    "sequential": "Simulated; whiskers are 95% intervals over the weather years and the outages.",
}
_BASES = {
    "last_in": ("Average (last in)", BLUE, "circle"),
    "marginal": ("Marginal (the next MW)", ORANGE, "diamond"),
}
_MOST_RESOURCES = 10
_CLEARLY_OVER = 1.01
_AXES = {"elcc": "ELCC", "displaced_thermal": "Thermal capacity displaced"}


def credit_charts(results: Results) -> Iterator[Chart]:
    credits = results.frame(_CREDITS)
    if len(resources := credits.filter(~pl.col("is_asset"), ~pl.col("is_frontier"))):
        regions = results.frame("FROM results.regional_adequacy WHERE scenario = $scenario")
        yield _by_resource(resources, has_regions=len(regions) > 1)
    curves = results.frame(
        "FROM results.credit_by_penetration WHERE scenario = $scenario ORDER BY penetration"
    )
    if len(curves):
        yield _by_penetration(curves, credits.filter(subject_id="wind", basis="last_in"))
    if len(assets := credits.filter("is_asset")):
        yield _by_asset(assets)


def _by_resource(rows: pl.DataFrame, has_regions: bool) -> Chart:
    largest_first = rows.sort("basis", -pl.col("credit_mw"), "subject_id")["subject_id"]
    names = largest_first.unique(maintain_order=True).to_list()
    shown = names[:_MOST_RESOURCES]
    which = f" The {len(shown)} largest of {len(names)} are shown." if shown != names else ""
    if (rows["credit_share"] > _CLEARLY_OVER).any() and has_regions:
        which += (
            " The added load is spread over all regions, so a credit can pass 100% where it helps "
            "the one region that binds."
        )
    by_share = rows.sort("basis", maintain_order=True)["subject_id"].unique(maintain_order=True)
    return _credits(
        "What each resource is worth as firm capacity",
        "Credits of the parts need not add up to that of the whole." + which,
        rows,
        marks.names_axis(
            "Resource or portfolio",
            [subject_label(name, capital=True) for name in by_share if name in shown],
        ),
    )


def _by_asset(rows: pl.DataFrame) -> Chart:
    is_only_basis = pl.len().over("subject_id") == 1
    rows = rows.filter(is_only_basis | (pl.col("basis") == "last_in"))
    shown, which = marks.both_ends(rows["subject_id"].to_list(), "credit")
    return _credits(
        "What each site is worth as firm capacity",
        "Sites that are not built have only a marginal credit." + which,
        rows,
        marks.names_axis("Asset", [subject_label(name, capital=True) for name in shown]),
        is_wide=len(shown) > marks.FEW_NAMES,
    )


def _credits(
    title: str, remark: str, rows: pl.DataFrame, names: Spec, is_wide: bool = False
) -> Chart:
    is_shown = [name in names["categoryarray"] for name in marks.subjects(rows["subject_id"])]
    by_basis = rows.filter(is_shown).sort("basis", maintain_order=True).partition_by("basis")
    return Chart(
        title,
        f"A credit is {_MEASURES[rows['measure'][0]]}, with everything else in place. "
        f"{_METHODS[rows['method'][0]]} {remark}",
        [_dots(part) for part in by_basis],
        {
            "xaxis": names,
            "yaxis": _share_axis(f"{_AXES[rows['measure'][0]]} (% of capacity)"),
            "showlegend": True,
            "scattermode": "group" if rows["subject_id"].is_duplicated().any() else "overlay",
            "scattergap": 0.6,
        },
        is_wide,
    )


def _share_axis(title: str) -> Spec:
    return axis(title, tickformat=marks.PERCENT, rangemode="tozero")


def _dots(rows: pl.DataFrame) -> Spec:
    name, colour, symbol = _BASES[rows["basis"][0]]
    sizes = rows.select("credit_mw", "capacity_mw").iter_rows()
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": marks.subjects(rows["subject_id"]),
        "y": marks.numbers(rows["credit_share"]),
        "error_y": marks.error_bars(rows, "credit_share"),
        "marker": {"color": colour, "symbol": symbol, "size": 9},
        **marks.tooltips(
            marks.subjects(rows["subject_id"]),
            marks.with_intervals(rows, "credit_share", "{:.1%}"),
            (f"{credit:,.1f} MW firm from {capacity:,.1f} MW" for credit, capacity in sizes),
        ),
    }


def _by_penetration(rows: pl.DataFrame, wind: pl.DataFrame) -> Chart:
    styles = {
        True: ("With hydro", BLUE, "solid", "circle"),
        False: ("Without hydro", ORANGE, "dash", "square-open"),
    }
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": marks.numbers(curve["penetration"]),
            "y": marks.numbers(curve["credit_share"]),
            "customdata": curve.select("credit_mw", "capacity_mw")
            .with_columns(pl.all().round(1))
            .rows(),
            "line": {"color": colour, "dash": dash},
            "marker": {"symbol": symbol, "size": 8},
            "hovertemplate": "%{x:.0%} of demand: %{y:.1%}<br>"
            "%{customdata[1]:,.0f} MW of wind replace<br>%{customdata[0]:,.0f} MW of generic plant",
        }
        for with_hydro, (name, colour, dash, symbol) in styles.items()
        if len(curve := rows.filter(with_hydro=with_hydro))
    ]
    gap = (
        " The gap between the lines is owed to hydro, and may be negative."
        if len(traces) > 1
        else ""
    )
    quoted = "".join(
        f" of {credit_mw:,.0f} MW ({share:.1%})"
        for credit_mw, share in wind["credit_mw", "credit_share"].rows()
    )
    return Chart(
        "A textbook comparison: the generic thermal plant that more wind would replace",
        f"This is another measure than wind's credit{quoted} above, and need not pass through it. "
        "It puts identical generic units in place of the study's fleet, scales the built wind to "
        "each share of demand, and keeps any hydro on a fixed schedule. Read it for how fast "
        "wind's worth falls as it grows." + gap,
        traces,
        {
            "xaxis": axis("Wind energy (% of demand)", tickformat=marks.PERCENT),
            "yaxis": _share_axis("Generic thermal plant replaced (% of wind capacity)"),
            "showlegend": True,
        },
    )
