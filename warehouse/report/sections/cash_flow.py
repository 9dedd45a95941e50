"""The book: its cash flow at risk, the orders, the stress cases and what it has paid."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.revenue_terms import money_unit
from warehouse.report.style import BLUE, GREEN, GREY, ORANGE, axis, label

_POSITIONS = {
    "unhedged": ("Without the book", GREY),
    "book": ("With the book", BLUE),
    "recommended": ("With the book and the orders", GREEN),
}
_MONTHS = """
    FROM results.cash_flow_risk WHERE scenario = $scenario AND span = 'month'
    ORDER BY period_start"""
_SPLIT = """
    FROM results.cash_flow_risk_split WHERE scenario = $scenario AND risk_share IS NOT NULL
    ORDER BY list_position(['price', 'volume', 'shape'], source)"""
_ORDERS = "FROM results.trades WHERE scenario = $scenario ORDER BY period_start, product_id"
_SETTLED = """
    SELECT month_start, currency, bool_or(is_month_to_date) AS is_running,
        max(missing_hours) AS missing_hours,
        sum(cash_flow) FILTER (part_id = 'spot') AS spot,
        sum(cash_flow) FILTER (part_id <> 'spot') AS contracts
    FROM results.settlements WHERE scenario = $scenario AND cash_flow IS NOT NULL
    GROUP BY ALL ORDER BY month_start DESC LIMIT 24"""
_STRESS = "FROM results.cash_flow_stress WHERE scenario = $scenario ORDER BY stress_id"


def _charts(results: Results) -> Iterator[Chart]:
    if len(months := results.frame(_MONTHS)):
        yield _coming_months(months)
    if len(split := results.frame(_SPLIT)):
        yield _split(split)
    if len(orders := results.frame(_ORDERS)):
        yield _orders(orders)
    if len(stress := results.frame(_STRESS)):
        yield _stress(stress)
    if len(settled := results.frame(_SETTLED)):
        yield _settled(settled.reverse())


def _money_unit(amounts: pl.Series, currency: str) -> tuple[str, float]:
    return money_unit(max(amounts.drop_nulls().abs(), default=0), label(currency))


def _bars(name: str, colour: str, x: list[str], amounts: pl.Series, unit: str) -> Spec:
    return {
        "type": "bar",
        "name": name,
        "x": x,
        "y": marks.numbers(amounts),
        "marker": {"color": colour},
        "hovertemplate": f"%{{x}}: %{{y:,.2f}} {unit}",
    }


def _positions(rows: pl.DataFrame) -> Iterator[tuple[str, str, pl.DataFrame]]:
    """The name, the colour and the rows of each position that has any."""
    for position, (name, colour) in _POSITIONS.items():
        if len(own := rows.filter(position=position)):
            yield name, colour, own


def _caveat(rows: pl.DataFrame) -> str:
    return f" These figures come {rows['caveat'][0]}." if rows["caveat"][0] else ""


def _coming_months(rows: pl.DataFrame) -> Chart:
    unit, size = _money_unit(rows["p10_cash_flow"], rows["currency"][0])
    traces = []
    for name, colour, own in _positions(rows):
        p90, p50, p10 = (own[f"p{chance}_cash_flow"] / size for chance in (90, 50, 10))
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "offsetgroup": name,
                "x": [f"{start:%b %Y}" for start in own["period_start"]],
                "y": marks.numbers(p50),
                "error_y": {
                    "array": marks.numbers(p10 - p50),
                    "arrayminus": marks.numbers(p50 - p90),
                    "symmetric": False,
                    "width": 3,
                },
                "marker": {"color": colour, "size": 7},
                **marks.tooltips(
                    (f"{name}, {start:%B %Y}" for start in own["period_start"]),
                    (f"P50 {value:,.2f} {unit}" for value in p50),
                    (f"P90 {low:,.2f} to P10 {up:,.2f}" for low, up in zip(p90, p10, strict=True)),
                ),
            }
        )
    return Chart(
        "Cash flow in the coming months",
        "Each month's P50, with a bar from the P90 to the P10. One month in ten falls below its "
        f"bar.{_caveat(rows)}",
        traces,
        {
            "xaxis": axis("Month", type="category"),
            "yaxis": axis(f"Cash flow ({unit})", rangemode="tozero"),
            "scattermode": "group",
            "scattergap": 0.5,
            "showlegend": True,
        },
        is_wide=True,
    )


def _split(rows: pl.DataFrame) -> Chart:
    return Chart(
        "Where the cash flow's risk comes from",
        "Shares of the variance over all the months: the monthly price, the monthly energy, and "
        f"the hours in which it comes. A source that offsets the rest is negative.{_caveat(rows)}",
        [
            _bars(name, colour, own["source"].to_list(), 100 * own["risk_share"], "%")
            for name, colour, own in _positions(rows)
        ],
        {
            "xaxis": axis("Source", type="category"),
            "yaxis": axis("Share of the variance (%)"),
            "showlegend": True,
        },
    )


def _orders(rows: pl.DataFrame) -> Chart:
    sizes, texts = [], []
    for row in rows.to_dicts():
        size, unit = (row["mw"], "MW") if row["mw"] else (row["contracts"], "contracts")
        sizes.append(abs(size) if row["side"] == "sell" else -abs(size))
        price = f"{row['price']:,.2f}{'' if row['is_quoted'] else '*'}"
        texts.append(f"{row['side']} {abs(size):,g} {unit}<br>at {price}")
    caption = "The trades that do most for the worst tenth of futures, on top of the book."
    if not rows["is_quoted"].all():
        caption += " A price marked * comes from the simulation, and nobody has offered it."
    names = [label(name) for name in rows["product_id"]]
    bars = _bars("Orders", GREEN, names, pl.Series(sizes, dtype=pl.Float64), "")
    unit = "MW, or index contracts" if rows["mw"].has_nulls() else "MW"
    return Chart(
        "The orders",
        caption,
        [bars | {"text": texts, "hovertemplate": "%{x}: %{text}<extra></extra>"}],
        {"xaxis": axis("Product", type="category"), "yaxis": axis(f"Sold ({unit})")},
    )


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
            _bars(name, colour, names, own["cash_flow"] / size, unit)
            for name, colour, own in _positions(rows)
        ],
        {
            "xaxis": axis("Case", type="category"),
            "yaxis": axis(f"Cash flow ({unit})"),
            "showlegend": True,
        },
    )


SECTION = Section(["cash_flow", "cash_flow_backtest"], _charts, place=7, most_findings=5)
