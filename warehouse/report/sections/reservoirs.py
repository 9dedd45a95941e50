"""Each reservoir's simulated level through the record."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Spec
from warehouse.report.state import Row
from warehouse.report.style import BLUE, RED, axis

_RESERVOIRS = """
    SELECT r.*, conserves_water FROM results.reservoir_operation AS r
    JOIN results.system_plant AS p ON p.scenario = r.scenario AND p.subject_id = r.reservoir_id
    WHERE r.scenario = $scenario ORDER BY reservoir_mwh DESC, reservoir_id"""
_LEVELS = """
    SELECT day, fill, lowest_fill FROM results.reservoir_levels
    WHERE scenario = $scenario AND reservoir_id = $name ORDER BY day"""
_MOST_RESERVOIRS = 12
_MOST_DAYS = 1500
"""A longer record is drawn by the week, which keeps the page small."""


def level_charts(results: Results) -> Iterator[Chart]:
    reservoirs = results.frame(_RESERVOIRS).to_dicts()
    which = f" The {_MOST_RESERVOIRS} largest of {len(reservoirs)} reservoirs are shown."
    for reservoir in reservoirs[:_MOST_RESERVOIRS]:
        levels = results.frame(_LEVELS, name=reservoir["reservoir_id"])
        if len(levels):
            yield _levels(reservoir, levels, which * (len(reservoirs) > _MOST_RESERVOIRS))


def _levels(reservoir: Row, levels: pl.DataFrame, remark: str) -> Chart:
    when, every = "each day", "1d"
    if len(levels) > _MOST_DAYS:
        when, every = "each week's lowest day", "1w"
    levels = levels.group_by_dynamic("day", every=every).agg(pl.min("fill", "lowest_fill"))
    levels = levels.upsample("day", every=every)  # a missing year breaks the line
    days = levels["day"].cast(pl.String).to_list()

    def line(name: str, x: list[str], fills: pl.Series, **style: object) -> Spec:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": x,
            "y": marks.numbers(fills.round(4)),
            "line": {"width": 1.2, **style},
            "hovertemplate": "%{y:.1%} full",
        }

    floor = pl.Series([reservoir["min_fill"]] * 2)
    operation = "Water above its rule curve is used before thermal units."
    if reservoir["conserves_water"]:
        operation = "Water is conserved: every thermal unit is called first."
    name = reservoir["reservoir_id"]
    return Chart(
        f"The level of {'the reservoir' if name == 'hydro' else name} through the record",
        f"Its simulated fill at the end of {when}. The record is run several times, each "
        f"with its own outages, and starts {reservoir['initial_fill']:.0%} full. A run's lowest "
        f"day ends {reservoir['lowest_fill']:.0%} full on average, and the worst run may go lower. "
        f"{operation}{remark}",
        [
            line("Worst run", days, levels["lowest_fill"], color=RED),
            line("Mean of the runs", days, levels["fill"], color=BLUE),
            line("Floor", [days[0], days[-1]], floor, color="black", dash="dash"),
        ],
        {
            "xaxis": axis("Day", type="date"),
            "yaxis": axis(
                f"Fill (% of {reservoir['reservoir_mwh'] / 1e3:,.6g} GWh)",
                tickformat=marks.PERCENT,
                range=[-0.02, 1.02],
            ),
            "hovermode": "x unified",
            "showlegend": True,
        },
        is_wide=True,
    )
