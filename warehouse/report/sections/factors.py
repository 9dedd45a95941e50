"""The common weather factors behind revenue risk."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Spec
from warehouse.report.places import place_chart
from warehouse.report.revenue_terms import RevenueTerms
from warehouse.report.sections.strategies import by_strategy
from warehouse.report.style import COLOURS, GREY, LAYOUT, axis
from warehouse.wording import subject_label

_MOST_FACTORS = 4

# Later factors are summed, so that the bars stay readable and still add up to 1.
_SHARES = """
    WITH numbered AS (
        SELECT *, try_cast(replace(source, 'factor_', '') AS INTEGER) AS number
        FROM results.hedge_risk_shares WHERE scenario = $scenario AND risk_share IS NOT NULL
    )
    SELECT subject_id, strategy, sum(risk_share) AS risk_share,
        CASE WHEN number IS NULL THEN 'No common factor'
            WHEN number > $most THEN 'Later factors' ELSE 'Factor ' || number END AS part
    FROM numbered GROUP BY ALL ORDER BY part, subject_id
"""
_SHARE_AXIS = axis("Share of daily variance (%)", tickformat=".0%", range=[0, 1])
_STACKED = {
    "yaxis": _SHARE_AXIS,
    "barmode": "stack",
    "showlegend": True,
    "legend": {**LAYOUT["legend"], "traceorder": "normal"},
}


def factor_charts(results: Results, subject: str, assets: list[str], which: str) -> Iterator[Chart]:
    shares = results.frame(_SHARES, most=_MOST_FACTORS)
    if len(rows := shares.filter(pl.col("subject_id").is_in(assets), strategy="unhedged")):
        yield Chart(
            "What drives each site's revenue risk",
            "A factor is a weather pattern that the hedging assets (wind, by default) share, and "
            "that a contract could hedge. The split is of unhedged daily revenue within a year, "
            "seasons included, and not of the monthly risk." + which,
            _stacks(rows.with_columns(name=pl.Series(marks.labels(rows["subject_id"])))),
            {"xaxis": marks.names_axis("Asset", assets), **_STACKED},
            is_wide=len(assets) > marks.FEW_NAMES,
        )
    if len(rows := shares.filter(pl.col("subject_id") == subject)):
        named = pl.concat(
            part.with_columns(name=pl.lit(style.name)) for style, part in by_strategy(rows)
        )
        chart = Chart(
            f"What drives the risk that each strategy leaves in {subject_label(subject)}",
            "Each bar splits the variance of daily revenue that is left, however small that is. "
            "A good hedge leaves little of the common factors. Factor contracts are hypothetical.",
            _stacks(named),
            {
                "xaxis": marks.names_axis(
                    "Strategy", named["name"].unique(maintain_order=True).to_list()
                ),
                **_STACKED,
            },
        )
        yield RevenueTerms.of(results).flagged(chart)


def loading_charts(results: Results) -> Iterator[Chart]:
    for number in range(1, _MOST_FACTORS + 1):
        rows = results.frame(
            """SELECT asset_id, loading, explained_share
            FROM results.hedge_factor_loadings JOIN results.hedge_factors USING (scenario, factor)
            WHERE scenario = $scenario AND factor = $factor AND loading IS NOT NULL""",
            factor=f"factor_{number}",
        )
        if rows.is_empty():
            return
        chart = place_chart(
            results,
            dict(rows["asset_id", "loading"].rows()),
            title=f"Where factor {number} acts",
            caption=f"It explains {rows['explained_share'][0]:.0%} of the daily variance of the "
            "hedging assets' output, as the model scales it; other sites show as None. A larger "
            "mark moves more with it, and marks of opposite signs offset each other.",
            measure="Sensitivity",
            unit="(no unit)",
            number_format=".2f",
        )
        if chart:
            yield chart


def _stacks(rows: pl.DataFrame) -> list[Spec]:
    return [
        {
            "type": "bar",
            "name": (name := part["part"][0]),
            "x": part["name"].to_list(),
            "y": marks.numbers(part["risk_share"]),
            "hovertext": part["name"].to_list(),
            "marker": {
                "color": GREY if name == "No common factor" else COLOURS[place],
                "pattern": {
                    "shape": marks.PATTERNS[place],
                    "fillmode": "overlay",
                    "solidity": 0.12,
                },
            },
            "hovertemplate": "%{hovertext}<br>%{fullData.name}: %{y:.1%} of the variance"
            "<extra></extra>",
        }
        for place, part in enumerate(rows.partition_by("part"))
    ]
