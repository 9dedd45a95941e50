"""The book: what it paid, and what it does in the stress cases."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.style import BLUE, GREY, ORANGE, axis, label
from warehouse.tables.columns import MONEY

_POSITIONS = {"unhedged": ("Without the book", GREY), "book": ("With the book", BLUE)}
_SETTLED = """
    SELECT month_start, currency, bool_or(is_month_to_date) AS is_running,
        max(missing_hours) AS missing_hours,
        sum(cash_flow) FILTER (part_id = 'spot') AS spot,
        sum(cash_flow) FILTER (part_id <> 'spot') AS contracts
    FROM results.settlements WHERE scenario = $scenario AND cash_flow IS NOT NULL
    GROUP BY ALL ORDER BY month_start DESC LIMIT 24"""
_STRESS = "FROM results.cash_flow_stress WHERE scenario = $scenario ORDER BY stress_id"


def _charts(results: Results) -> Iterator[Chart]:
    if len(stress := results.frame(_STRESS)):
        yield _stress(stress)
    if len(settled := results.frame(_SETTLED)):
        yield _settled(settled.reverse())


def _money_unit(amounts: pl.Series, currency: str) -> tuple[str, float]:
    """The unit in which these amounts read best, and the money in one of it."""
    largest = max(amounts.drop_nulls().abs(), default=0)
    sizes = [("billion", 1e9), ("million", 1e6), ("thousand", 1e3)]
    word, size = next((pair for pair in sizes if largest >= 2 * pair[1]), ("", 1.0))
    return f"{word} {'' if currency == MONEY and word else label(currency)}".strip(), size


def _bars(name: str, colour: str, x: list[str], amounts: pl.Series, unit: str) -> Spec:
    return {
        "type": "bar",
        "name": name,
        "x": x,
        "y": marks.numbers(amounts),
        "marker": {"color": colour},
        "hovertemplate": f"%{{x}}: %{{y:,.2f}} {unit}",
    }


def _settled(rows: pl.DataFrame) -> Chart:
    unit, size = _money_unit(pl.concat([rows["spot"], rows["contracts"]]), rows["currency"][0])
    months = [f"{start:%b %Y}" for start in rows["month_start"]]
    caption = "A month's revenue is its spot sales plus what the contracts paid or cost."
    if rows["is_running"][-1]:
        caption += " The last month is still running."
    if gaps := (rows["missing_hours"] > 0).sum():
        caption += f" Hours are missing from {gaps} of these months."
    parts = [("Spot sales", GREY, "spot"), ("Contracts", ORANGE, "contracts")]
    return Chart(
        "What has been settled",
        caption,
        [
            _bars(name, colour, months, rows[part] / size, unit)
            for name, colour, part in parts
            if rows[part].count()
        ],
        {
            "xaxis": axis("Month", type="category"),
            "yaxis": axis(f"Cash flow ({unit})"),
            "barmode": "relative",
            "showlegend": True,
        },
    )


def _stress(rows: pl.DataFrame) -> Chart:
    unit, size = _money_unit(rows["cash_flow"], rows["currency"][0])
    cases = rows.filter(position="book")
    names, first = [label(name) for name in cases["stress_id"]], cases.row(0, named=True)
    legend = "; ".join(map(": ".join, cases.select("stress_id", "description").rows()))
    return Chart(
        "The stress cases",
        f"Cash flow from {first['as_of']} to {first['last_day']}. {legend}.",
        [
            _bars(name, colour, names, rows.filter(position=position)["cash_flow"] / size, unit)
            for position, (name, colour) in _POSITIONS.items()
        ],
        {
            "xaxis": axis("Case", type="category"),
            "yaxis": axis(f"Cash flow ({unit})"),
            "showlegend": True,
        },
    )


SECTION = Section(["cash_flow"], _charts, place=7, most_findings=4)
