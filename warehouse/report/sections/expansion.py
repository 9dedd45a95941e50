"""What to build: the cheapest mix, why it is the cheapest, and what the standard costs."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.sections.borrowed import own_or_borrowed
from warehouse.report.state import Row
from warehouse.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, axis
from warehouse.wording import money

_CANDIDATES = """
    FROM results.expansion WHERE scenario = $scenario
    ORDER BY built_mw DESC, cost_per_firm_mw_year NULLS LAST, candidate_id"""
_CURVE = """
    FROM results.expansion_curve WHERE scenario = $scenario AND cost_per_year IS NOT NULL
    ORDER BY standard_value"""
_KINDS = {
    "asset": ("More of an asset", GREEN),
    "store": ("Store", PURPLE),
    "unit": ("Thermal units", ORANGE),
    "link": ("Link", BLUE),
}
_STANDARDS = {
    "loss_hours_per_year": "loss hours a year",
    "loss_days_per_year": "loss days a year",
    "unserved_mwh_per_year": "MWh unserved a year",
}
_ASSUMED = "Every cost is the study's assumption."
_DEAREST_SHOWN = 10
"""Times the lowest cost per firm MW. A longer bar would flatten the others."""


def _charts(results: Results) -> Iterator[Chart]:
    return own_or_borrowed(results, "expansion", _plan_charts)


def _plan_charts(results: Results) -> Iterator[Chart]:
    candidates = results.frame(_CANDIDATES)
    for plan in results.frame("FROM results.expansion_plan WHERE scenario = $scenario").to_dicts():
        if len(built := candidates.filter(pl.col("built_mw") > 0)):
            yield _mix(built, plan)
        if candidates["cost_per_firm_mw_year"].count():
            yield _firm_costs(candidates, plan["currency"])
        curve = results.frame(_CURVE)
        if len(curve) > 1 and curve["cost_per_year"].abs().sum():
            yield _curve(curve, plan)


def _mix(built: pl.DataFrame, plan: Row) -> Chart:
    shown, currency = built.head(marks.MOST_NAMES), plan["currency"]
    title = "The cheapest mix"
    if plan["objective"] == "value_of_lost_load":
        title += ", counting lost load"
    elif not plan["meets_standard"]:
        title = "The nearest mix, which misses the standard"
    traces = [
        _bars(rows, rows["built_mw"], *_KINDS[kind], marks.PATTERNS[index])
        | marks.tooltips(
            marks.labels(rows["candidate_id"]),
            (f"{size_mw:,.1f} MW" for size_mw in rows["built_mw"]),
            marks.labels(f"{money(cost, currency)} a year" for cost in rows["cost_per_year"]),
        )
        for index, kind in enumerate(_KINDS)
        if len(rows := shown.filter(kind=kind))
    ]
    return Chart(
        f"{title}, at assumed costs",
        f"What it adds to the system, for {money(plan['cost_per_year'], currency)} a year. "
        + f"The {len(shown)} largest of {len(built)} are shown. " * (len(shown) < len(built))
        + _ASSUMED,
        traces,
        _layout(shown, axis("Capacity to add (MW)", tickformat=",~f")),
        len(shown) > marks.FEW_NAMES,
    )


def _firm_costs(candidates: pl.DataFrame, currency: str) -> Chart:
    cost, is_built = pl.col("cost_per_firm_mw_year"), pl.col("built_mw") > 0
    ranked = candidates.drop_nulls("cost_per_firm_mw_year").sort(cost, "candidate_id")
    ceiling = _DEAREST_SHOWN * cost.filter(cost > 0).min().fill_null(0)
    shown = ranked.filter(is_built | (cost <= ceiling)).head(marks.MOST_NAMES)
    unit, size = marks.money_scale(shown["cost_per_firm_mw_year"], currency)
    parts = [("In the mix", BLUE, "", is_built), ("Not built", GREY, "/", ~is_built)]
    traces = [
        _bars(rows, rows["cost_per_firm_mw_year"] / size, name, colour, pattern)
        | marks.tooltips(marks.labels(rows["candidate_id"]), map(_reason, rows.to_dicts()))
        for name, colour, pattern, is_part in parts
        if len(rows := shown.filter(is_part))
    ]
    hidden = len(candidates) - len(shown)
    return Chart(
        "Each candidate's cost per firm MW, at assumed costs",
        "Its cost over the firm capacity that its next MW is worth, once the mix is built. "
        "A candidate at its limit can be cheaper than the rest. "
        + "Firm MW are spread over the regions by demand, so a MW in a short one counts for more. "
        * bool((candidates["firm_share"] > 1.01).any())
        + f"Left out as far dearer, or of no help: {hidden} of {len(candidates)}. " * bool(hidden)
        + _ASSUMED,
        traces,
        _layout(shown, axis(f"Cost per firm MW ({unit} a year)", tickformat=",~f")),
        len(shown) > marks.FEW_NAMES,
    )


def _reason(row: Row) -> str:
    currency, cut = row["currency"], row["cost_cut_to_enter_per_mw_year"]
    lines = [
        f"{money(row['cost_per_firm_mw_year'], currency)} per firm MW a year",
        f"Its next MW is {row['firm_share']:.1%} firm",
    ]
    if cut:
        lines.append(f"It enters if {money(cut, currency)} per MW a year cheaper")
    if row["is_at_limit"]:
        lines.append("At its limit")
    return "<br>".join(marks.labels(lines))


def _bars(rows: pl.DataFrame, heights: pl.Series, name: str, colour: str, pattern: str) -> Spec:
    return {
        "type": "bar",
        "name": name,
        "x": marks.labels(rows["candidate_id"]),
        "y": marks.numbers(heights),
        "marker": {"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay"}},
    }


def _layout(rows: pl.DataFrame, y_axis: Spec) -> Spec:
    names = marks.names_axis("Candidate", rows["candidate_id"].to_list())
    return {"xaxis": names, "yaxis": y_axis, "barmode": "overlay", "showlegend": True}


def _curve(curve: pl.DataFrame, plan: Row) -> Chart:
    currency, index = plan["currency"], _STANDARDS[curve["standard_metric"][0]]
    unit, size = marks.money_scale(curve["cost_per_year"], currency)

    def points(rows: pl.DataFrame) -> Spec:
        return {
            "type": "scatter",
            "x": marks.numbers(rows["standard_value"]),
            "y": marks.numbers(rows["cost_per_year"] / size),
            **marks.tooltips(
                (f"{value:,g} {index}" for value in rows["standard_value"]),
                marks.labels(f"{money(cost, currency)} a year" for cost in rows["cost_per_year"]),
            ),
        }

    traces = [
        points(curve) | {"mode": "lines+markers", "name": "Least cost", "line": {"color": BLUE}}
    ]
    if len(own := curve.filter(pl.col("standard_value") == plan["standard_value"])):
        marker = {"symbol": "diamond", "size": 12, "color": ORANGE}
        traces.append(points(own) | {"mode": "markers", "name": "Your standard", "marker": marker})
    return Chart(
        "Cost against the standard, at assumed costs",
        f"Each point has a mix of its own. A standard out of reach has no point. {_ASSUMED}",
        traces,
        {
            "xaxis": axis(f"Standard ({index}); tighter to the left", rangemode="tozero"),
            "yaxis": axis(f"Cost ({unit} a year)", rangemode="tozero"),
            "showlegend": True,
        },
    )


SECTION = Section(["expansion"], _charts, place=12)
