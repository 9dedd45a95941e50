"""Each reservoir's coming storage as a fan, over its risk curves."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Spec
from warehouse.report.state import Row
from warehouse.report.style import BLUE, GREY, ORANGE, PURPLE, RED, axis
from warehouse.wording import day_in_words

_MOST_RESERVOIRS = 6
_POSITIONS = """
    FROM results.storage_position WHERE scenario = $scenario
    ORDER BY reservoir_id <> 'all', chance_empty DESC, reservoir_mwh DESC, reservoir_id"""
_OF_RESERVOIR = "WHERE scenario = $scenario AND reservoir_id = $name"
_NAMES = {"hydro": "the reservoir", "all": "the reservoirs together"}
_CURVES = {1: (PURPLE, "dot"), 4: (ORANGE, "dashdot"), 10: (RED, "dash")}


def storage_fans(results: Results) -> Iterator[Chart]:
    positions = results.frame(_POSITIONS).to_dicts()
    which = " Only the reservoirs most likely to run dry are drawn."
    for position in positions[:_MOST_RESERVOIRS]:
        days, curves = (
            results.frame(
                f"FROM results.{table} {_OF_RESERVOIR} ORDER BY {order}",
                name=position["reservoir_id"],
            )
            for table, order in (("storage_outlook", "day"), ("risk_curves", "month_start"))
        )
        if len(days):
            is_main = position is positions[0]
            remark = which * (is_main and len(positions) > _MOST_RESERVOIRS)
            yield _fan(position, days, curves, remark, is_main)


def _fan(
    position: Row, days: pl.DataFrame, curves: pl.DataFrame, remark: str, is_wide: bool
) -> Chart:
    unit, divisor = marks.energy_unit(pl.Series([position["reservoir_mwh"]]))

    def line(name: str, x: Sequence[date], mwh: Sequence[float], **style: object) -> Spec:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": [str(day) for day in x],
            "y": marks.numbers(value / divisor for value in mwh),
            "line": {"width": 1.5, **style},
            "hovertemplate": f"%{{y:,.1f}} {unit}",
        }

    x = days["day"].to_list()
    high, middle, low = (days[f"p{n}_storage_mwh"].to_list() for n in (10, 50, 90))
    eve = position["as_of"] - timedelta(days=1)  # the fan's values are those at each day's end
    chances = {
        "customdata": marks.numbers(days["chance_empty"]),
        "hovertemplate": f"%{{y:,.1f}} {unit}<br>Dry by now in %{{customdata:.1%}} of cases",
    }
    traces = [
        line("P10", x, high, color=BLUE, width=0.5) | {"showlegend": False},
        line("P90 (shaded to P10)", x, low, color=BLUE, width=0.5)
        | {"fill": "tonexty", "fillcolor": f"{BLUE}2E"},
        line("P50", x, middle, color=BLUE, width=2.5) | chances,
    ]
    for percent, (colour, dash) in _CURVES.items():
        if points := _curve(position, curves, percent):
            starts, mwh = zip(*points, strict=True)
            traces.append(line(f"{percent}% risk curve", starts, mwh, color=colour, dash=dash))
    traces += [
        line(name, [eve, x[-1]], [position[column]] * 2, color=GREY, width=1, dash=dash)
        | {"hoverinfo": "skip", "hovertemplate": None}
        for name, column, dash in (
            ("Full", "reservoir_mwh", "solid"),
            ("Dry", "floor_mwh", "longdash"),
        )
    ]
    today = {"mode": "markers", "marker": {"color": "black", "size": 10, "symbol": "diamond"}}
    traces.append(line("Today's level", [eve], [position["level_mwh"]]) | today)
    name = position["reservoir_id"]
    return Chart(
        f"Will {_NAMES.get(name, name)} last?",
        _caption(position, curves, unit, divisor) + remark,
        traces,
        {
            "xaxis": axis("Day", type="date"),
            "yaxis": axis(f"Stored energy ({unit})", tickformat=",~f", rangemode="tozero"),
            "hovermode": "x unified",
            "showlegend": True,
        },
        is_wide=is_wide,
    )


def _curve(position: Row, curves: pl.DataFrame, percent: int) -> list[tuple[date, float]]:
    """From today, and then on the first of each month."""
    later = curves.filter(
        (pl.col("probability") * 100).round() == percent, pl.col("month_start") > position["as_of"]
    )
    points = [
        (position["as_of"], position[f"curve_{percent}_percent_mwh"]),
        *later.select("month_start", "storage_mwh").rows(),
    ]
    return [(day, mwh) for day, mwh in points if mwh is not None]


def _caption(position: Row, curves: pl.DataFrame, unit: str, divisor: float) -> str:
    read = f" on {day_in_words(position['level_date'])}" if position["level_date"] else ""
    text = (
        f"From {position['level_mwh'] / divisor:,.1f} {unit}{read} ({position['fill']:.0%} full), "
        f"through the weather of {position['traces']} earlier years. "
    )
    end = day_in_words(position["last_day"])
    if position["chance_empty"]:
        text += f"The chance of running dry by {end} is {position['chance_empty']:.1%}."
    else:
        text += f"None of them runs dry by {end}, though a rarer year could."
    if len(curves) and (curves["storage_mwh"] <= position["floor_mwh"]).all():
        text += " The risk curves lie on the floor, as those shares of years need no stored water."
    elif len(curves):
        text += (
            " A risk curve is the storage from which that share of the years run dry by then, so "
            "it falls towards the end."
        )
    return text
