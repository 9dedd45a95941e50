"""When load may be lost, and what each resource does against it."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.sections.borrowed import own_or_borrowed
from warehouse.report.sections.credit import credit_charts
from warehouse.report.sections.credit_surface import surface_charts
from warehouse.report.sections.reservoirs import level_charts
from warehouse.report.sections.risky_times import fleet_remark, risky_times_charts
from warehouse.report.sections.shortages import shortage_charts
from warehouse.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, axis

_SUPPLIES = {
    "thermal_mw": ("Asked of thermal", GREY),
    "firm_mw": ("Imports and demand response", PURPLE),
    "run_of_river_mw": ("Run-of-river", SKY),
    "hydro_mw": ("Reservoir hydro", BLUE),
    "discharge_mw": ("Stores", ORANGE),
    "wind_and_solar_mw": ("Wind and solar", GREEN),
}


def _charts(results: Results) -> Iterator[Chart]:
    yield from shortage_charts(results)
    yield from risky_times_charts(results)
    yield from level_charts(results)
    yield from credit_charts(results)
    yield from own_or_borrowed(results, "capacity_credit", surface_charts)
    week = results.frame("""
        SELECT *, greatest(storage_mw, 0) AS discharge_mw, least(storage_mw, 0) AS charge_mw
        FROM results.riskiest_weeks WHERE scenario = $scenario AND week_rank = 1 ORDER BY start_utc
    """)
    if len(week):
        leading = results.frame("FROM results.adequacy WHERE scenario = $scenario AND is_leading")
        yield _dispatch(week, is_simulated="sequential" in leading["method"])


def _dispatch(week: pl.DataFrame, is_simulated: bool) -> Chart:
    times = week["start_utc"].dt.strftime("%Y-%m-%d %H:%M").to_list()

    def curve(column: str, name: str, **style: object) -> Spec:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": times,
            "y": marks.numbers(week[column]),
            "hovertemplate": "%{y:,.0f} MW",
            **style,
        }

    def area(column: str, name: str, colour: str, pattern: str, stack: str) -> Spec:
        fill = {"shape": pattern, "bgcolor": colour, "fgcolor": "white", "solidity": 0.12}
        line = {"width": 0, "color": colour}
        return curve(column, name, stackgroup=stack, line=line, fillcolor=colour, fillpattern=fill)

    traces = [
        area(column, name, colour, pattern, "supply")
        for (column, (name, colour)), pattern in zip(
            _SUPPLIES.items(), marks.PATTERNS, strict=False
        )
        if week[column].abs().sum()
    ]
    if week["charge_mw"].sum():
        traces.append(area("charge_mw", "Stores charging", ORANGE, "|", "charge"))
    traces += [
        curve("demand_mw", "Demand", line={"color": "black", "width": 1.5}),
        curve(
            "lolp",
            "Chance of lost load (below)",
            yaxis="y2",
            line={"color": RED},
            hovertemplate="%{y:.3~%}",
        ),
    ]
    return Chart(
        f"The exact method's riskiest week, from {week['start_utc'][0]:%d %b %Y}",
        "This is not the simulation that gives the verdict above, so its risk differs. "
        * is_simulated
        + "It shows who serves demand on a fixed schedule, in which no store or reservoir answers "
        "an outage. Load is lost when the thermal units that are available cannot give what is "
        "asked of them; the lower panel shows that chance. Supply above demand is stored or "
        "curtailed." + fleet_remark(week),
        traces,
        {
            "xaxis": axis(
                "Time (UTC)",
                type="date",
                anchor="y2",
                tickformat="%a %d %b",
                hoverformat="%a %d %b %H:%M",
            ),
            "yaxis": axis("Power (MW)", domain=[0.28, 1], tickformat=",~f"),
            "yaxis2": axis(
                "Chance", nticks=3, domain=[0, 0.2], tickformat=".2~p", rangemode="tozero"
            ),
            "hovermode": "x unified",
            "hoversubplots": "axis",
            "height": 400,
        },
        is_wide=True,
    )


SECTION = Section(["capacity_credit"], _charts, place=10)
