"""The book: its cash flow at risk, the orders, the stress cases and what it has paid."""

from collections.abc import Iterable, Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.state import Row
from warehouse.report.style import BLUE, GREEN, GREY, ORANGE, axis
from warehouse.wording import day_in_words, money, price_per_mwh

_POSITIONS = {
    "unhedged": ("Without the book", GREY),
    "book": ("With the book", BLUE),
    "recommended": ("With the book and the orders", GREEN),
}
_MONTHS = """
    FROM results.cash_flow_risk WHERE scenario = $scenario AND span = 'month'
    ORDER BY period_start"""
_WHOLE = "FROM results.cash_flow_risk WHERE scenario = $scenario AND span = 'horizon'"
_SPLIT = """
    FROM results.cash_flow_risk_split WHERE scenario = $scenario AND risk_share IS NOT NULL
    ORDER BY list_position(['price', 'volume', 'shape'], source)"""
_ORDERS = """
    FROM results.trades WHERE scenario = $scenario
    ORDER BY period_start, period_end, product_id"""
_SETTLED = """
    SELECT month_start, currency, bool_or(is_month_to_date) AS is_running,
        max(missing_hours) AS missing_hours,
        sum(cash_flow) FILTER (part_id = 'spot') AS spot,
        sum(cash_flow) FILTER (part_id <> 'spot') AS contracts
    FROM results.settlements WHERE scenario = $scenario AND cash_flow IS NOT NULL
    GROUP BY ALL ORDER BY month_start DESC LIMIT 24"""
_STRESS = "FROM results.cash_flow_stress WHERE scenario = $scenario ORDER BY stress_id"


def _charts(results: Results) -> Iterator[Chart]:
    if len(whole := results.frame(_WHOLE)):
        yield _whole(whole)
    if len(orders := results.frame(_ORDERS)):
        yield _orders(orders)
    if len(months := results.frame(_MONTHS)):
        yield _coming_months(months)
    if len(split := results.frame(_SPLIT)):
        yield _split(split)
    if len(stress := results.frame(_STRESS)):
        yield _stress(stress)
    if len(settled := results.frame(_SETTLED)):
        yield _settled(settled.reverse())


def _bars(name: str, colour: str, x: list[str], heights: pl.Series, texts: Iterable[str]) -> Spec:
    return {
        "type": "bar",
        "name": name,
        "x": x,
        "y": marks.numbers(heights),
        "marker": {"color": colour},
        **marks.tooltips(x, (f"{name}: {text}" for text in texts)),
    }


def _positions(rows: pl.DataFrame) -> Iterator[tuple[str, str, pl.DataFrame]]:
    """The name, the colour and the rows of each position that has any."""
    for position, (name, colour) in _POSITIONS.items():
        if len(own := rows.filter(position=position)):
            yield name, colour, own


def _caveat(rows: pl.DataFrame) -> str:
    return f" These figures come {rows['caveat'][0]}." if rows["caveat"][0] else ""


def _ranges(name: str, colour: str, rows: pl.DataFrame, x: list[str], size: float) -> Spec:
    """Each expected cash flow, with a bar from the P90 to the P10."""
    mean, p90, p10 = (rows[f"{level}_cash_flow"] for level in ("mean", "p90", "p10"))
    currency = rows["currency"][0]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": x,
        "y": marks.numbers(mean / size),
        "error_y": {
            "array": marks.numbers((p10 - mean) / size),
            "arrayminus": marks.numbers((mean - p90) / size),
            "symmetric": False,
            "width": 3,
        },
        "marker": {"color": colour, "size": 7},
        **marks.tooltips(
            (name if place == name else f"{name}, {place}" for place in x),
            (f"Expected {text}" for text in marks.amounts(mean, currency)),
            (f"P90 {text}" for text in marks.amounts(p90, currency)),
            (f"P10 {text}" for text in marks.amounts(p10, currency)),
            (f"At risk {text}" for text in marks.amounts(rows["cash_flow_at_risk"], currency)),
        ),
    }


def _whole(rows: pl.DataFrame) -> Chart:
    first = rows.row(0, named=True)
    unit, size = marks.money_scale(rows["p10_cash_flow"], first["currency"])
    positions = list(_positions(rows))
    at_risk = "; ".join(
        f"{money(own['cash_flow_at_risk'][0], first['currency'])} {name.lower()}"
        for name, _, own in positions
    )
    return Chart(
        f"Cash flow at risk, {first['period_start']:%B %Y} to {first['period_end']:%B %Y}",
        "The dot is the expected cash flow, and the bar runs from the P90 to the P10. What is at "
        f"risk is the gap from the dot to the P90: {at_risk}.{_caveat(rows)}",
        [_ranges(name, colour, own, [name], size) for name, colour, own in positions],
        {
            "xaxis": marks.names_axis("", [name for name, _, _ in positions]),
            "yaxis": axis(f"Cash flow ({unit})"),
            "showlegend": False,
        },
    )


def _coming_months(rows: pl.DataFrame) -> Chart:
    unit, size = marks.money_scale(rows["p10_cash_flow"], rows["currency"][0])
    traces = [
        _ranges(name, colour, own, [f"{start:%b %Y}" for start in own["period_start"]], size)
        | {"offsetgroup": name}
        for name, colour, own in _positions(rows)
    ]
    return Chart(
        "Cash flow in the coming months",
        "Each month's expected cash flow, with a bar from the P90 to the P10. One month in ten "
        "falls below its bar. The months' risks do not add up to that of the whole period."
        + _caveat(rows),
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
            _bars(
                name,
                colour,
                own["source"].to_list(),
                100 * own["risk_share"],
                (f"{share:.0%} of the variance" for share in own["risk_share"]),
            )
            for name, colour, own in _positions(rows)
        ],
        {
            "xaxis": axis("Source", type="category"),
            "yaxis": axis("Share of the variance (%)"),
            "showlegend": True,
        },
    )


def _orders(rows: pl.DataFrame) -> Chart:
    names_market = rows.drop_nulls("mw")["underlying"].n_unique() > 1
    lines = [_order(row, names_market) for row in rows.to_dicts()]
    ticks = [", ".join(order) for order in lines]
    texts = ["<br>".join(marks.labels(order)) for order in lines]
    orders = rows.with_columns(
        tick=pl.Series(marks.labels(ticks)),
        text=pl.Series(texts),
        size=pl.coalesce("mw", "contracts").abs(),
    )
    caption = "The trades that do most for the worst tenth of futures, on top of the book. They "
    caption += "were chosen as a set, and their periods may overlap."
    if not rows["is_quoted"].all():
        caption += " A price marked * comes from the simulation, and nobody has offered it."
    traces = [
        {
            "type": "bar",
            "name": side.capitalize(),
            "x": own["tick"].to_list(),
            "y": marks.numbers(own["size"]),
            "marker": {"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay"}},
            **marks.tooltips(own["text"]),
        }
        for side, colour, pattern in [("sell", GREEN, ""), ("buy", ORANGE, "/")]
        if len(own := orders.filter(side=side))
    ]
    unit = "MW, or index contracts" if rows["mw"].has_nulls() else "MW"
    return Chart(
        "The orders",
        caption + _caveat(rows),
        traces,
        {
            "xaxis": marks.names_axis("Order", ticks) | {"ticktext": texts},
            "yaxis": axis(f"Size ({unit})"),
            "barmode": "overlay",
            "showlegend": True,
        },
    )


def _order(order: Row, names_market: bool) -> list[str]:
    """Its months, its side and size, its product and its price."""
    first, last = order["period_start"], order["period_end"]
    months = f"{last:%b %Y}"
    if first.replace(day=1) != last.replace(day=1):
        months = f"{first:%b}{f' {first.year}' * (first.year != last.year)} to {months}"
    if order["mw"] is None:
        size, price = f"{order['contracts']:,g} contracts", f"an index of {order['price']:.4g}"
        product = f"on {order['underlying']}"
    else:
        size, price = f"{order['mw']:,g} MW", price_per_mwh(order["price"], order["currency"])
        product = f"of {order['underlying'] + ' ' if names_market else ''}{order['profile']}"
    star = "" if order["is_quoted"] else "*"
    return [months, f"{order['side']} {size}", product, f"at {price}{star}"]


def _settled(rows: pl.DataFrame) -> Chart:
    currency = rows["currency"][0]
    unit, size = marks.money_scale(pl.concat([rows["spot"], rows["contracts"]]), currency)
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
            _bars(name, colour, months, rows[part] / size, marks.amounts(rows[part], currency))
            for name, colour, part in parts
            if rows[part].count()
        ],
        {
            "xaxis": axis("Month", type="category"),
            "yaxis": axis(f"Cash flow ({unit})"),
            "barmode": "relative",
            "showlegend": True,
        },
        is_wide=len(months) > marks.FEW_NAMES,
    )


def _stress(rows: pl.DataFrame) -> Chart:
    first = rows.row(0, named=True)
    unit, size = marks.money_scale(rows["cash_flow"], first["currency"])
    cases = rows.select("stress_id", "description").unique(maintain_order=True)
    legend = "; ".join(f"{name} is {description}" for name, description in cases.rows())
    start, end = day_in_words(first["as_of"]), day_in_words(first["last_day"])
    return Chart(
        "The stress cases",
        f"The cash flow still to come, from {start} to {end}, without what is settled. The case "
        f"{legend}.",
        [
            _bars(
                name,
                colour,
                marks.labels(own["stress_id"]),
                own["cash_flow"] / size,
                marks.amounts(own["cash_flow"], first["currency"]),
            )
            for name, colour, own in _positions(rows)
        ],
        {
            "xaxis": marks.names_axis("Case", cases["stress_id"].to_list()),
            "yaxis": axis(f"Still to come ({unit})"),
            "showlegend": True,
        },
    )


SECTION = Section(["cash_flow", "cash_flow_backtest"], _charts, place=7, most_findings=5)
