"""What output earned at the record's market prices."""

from collections.abc import Iterator

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section
from warehouse.report.style import axis, label
from warehouse.wording import subject_label

_YEARS = """
    SELECT subject_id, year(month_start) AS year,
        (sum(revenue) / sum(energy_mwh)) / (sum(price_hours) / sum(hours)) AS rate
    FROM bi.market_revenue
    WHERE scenario = $scenario AND subject_id IN ('as_built', 'wind', 'solar')
    GROUP BY ALL HAVING count(*) = 12 AND sum(energy_mwh) > 0 AND sum(price_hours) > 0
    ORDER BY subject_id, year"""


def _charts(results: Results) -> Iterator[Chart]:
    years = results.frame(_YEARS)
    if years.is_empty():
        return
    lines = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": label(subject_label(rows["subject_id"][0], capital=True)),
            "x": rows["year"].to_list(),
            "y": marks.numbers(rows["rate"]),
            "hovertemplate": "%{fullData.name}<br>%{x}: %{y:.2f} times the mean price"
            "<extra></extra>",
        }
        for rows in years.partition_by("subject_id", maintain_order=True)
    ]
    yield Chart(
        "Capture rates, year by year",
        "The price that output earned in each whole year, over that year's mean price.",
        lines,
        {
            "xaxis": marks.years_axis(years["year"], "Year"),
            "yaxis": axis("Capture rate (times the mean price)"),
            "showlegend": True,
        },
    )


SECTION = Section(["merchant"], _charts, place=8, most_findings=1)
