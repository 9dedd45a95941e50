"""The months, hours and weather years in which load may be lost, by the leading method."""

import calendar
from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results
from warehouse.report.state import Row
from warehouse.report.style import BLUE, RED, axis

_INDICES = {
    "loss_hours_per_year": ("loss_hours", "Expected loss of load", "hours"),
    "loss_days_per_year": ("loss_days", "Expected loss of load", "days"),
    "unserved_mwh_per_year": ("unserved_mwh", "Expected unserved energy", "MWh"),
}


def risky_times_charts(results: Results) -> Iterator[Chart]:
    leading = results.frame("FROM results.adequacy WHERE scenario = $scenario AND is_leading")
    is_simulated = "sequential" in leading["method"]
    tables = f"results.{'sequential' if is_simulated else 'adequacy'}"
    cells = results.frame(f"FROM {tables}_by_month_hour WHERE scenario = $scenario")
    if not len(cells):
        return
    source = _simulation(results) if is_simulated else "By the exact method." + fleet_remark(cells)
    if cells["lolp"].sum():
        yield _by_month_and_hour(cells, source)
    for verdict in leading.to_dicts():
        metric = verdict["standard_metric"]
        risk, error = (metric, f"{metric}_se") if is_simulated else (_INDICES[metric][0], "NULL")
        years = results.frame(f"""
            SELECT weather_year, {risk} AS risk, {error} AS risk_se FROM {tables}_by_year
            WHERE scenario = $scenario ORDER BY weather_year
        """)
        if len(years) > 1:
            yield _by_year(years, verdict, source)


def _simulation(results: Results) -> str:
    risk = results.frame("FROM results.sequential_risk WHERE scenario = $scenario").row(
        0, named=True
    )
    return (
        f"From {risk['trials']:,} simulated years, of which {risk['trials_with_loss']:,} lost load."
    )


def fleet_remark(rows: pl.DataFrame) -> str:
    generic = " With no unit list, the fleet is the generic one that just meets the standard."
    return generic if rows["fleet"][0] == "generic" else ""


def _by_month_and_hour(cells: pl.DataFrame, source: str) -> Chart:
    lolp = {(month, hour): value for month, hour, value in cells["month", "hour", "lolp"].rows()}
    months, hours = range(1, 13), sorted(set(cells["hour"]))
    heatmap = {
        "type": "heatmap",
        "x": hours,
        "y": [calendar.month_abbr[month] for month in months],
        "z": [marks.numbers(lolp.get((month, hour)) for hour in hours) for month in months],
        "zmin": 0,
        "zmax": max(lolp.values()) or 1,
        "colorscale": [[0, "#F8FAFC"], [0.2, "#FDD9A0"], [0.6, RED], [1, "#4A1500"]],
        "colorbar": {"title": {"text": "LOLP"}, "tickformat": ".2~p", "thickness": 12},
        "hoverongaps": False,
        "hovertemplate": "%{y}, from %{x}:00<br>Chance of lost load %{z:.4~%}<extra></extra>",
    }
    return Chart(
        "The months and hours that carry the risk",
        "The loss-of-load probability (LOLP) is the chance that supply falls short of demand, "
        "here as a mean over the weather years. Darker is riskier. " + source,
        [heatmap],
        {
            "xaxis": axis(
                "Hour of the day (the study's time zone)", dtick=3, showgrid=False, zeroline=False
            ),
            "yaxis": axis("Month", autorange="reversed", dtick=1, showgrid=False),
        },
    )


def _by_year(years: pl.DataFrame, verdict: Row, source: str) -> Chart:
    standard, total = verdict["standard_value"], sum(years["risk"])
    _, measure, unit = _INDICES[verdict["standard_metric"]]
    bars = {
        "type": "bar",
        "name": "Weather year",
        "showlegend": False,
        "x": years["weather_year"].to_list(),
        "y": marks.numbers(years["risk"]),
        "marker": {"color": BLUE},
        **marks.tooltips(
            (f"{year}: {risk:,.2f} {unit}" for year, risk in years["weather_year", "risk"].rows()),
            (f"{risk / (total or 1):.1%} of all the risk" for risk in years["risk"]),
        ),
    }
    if verdict["method"] == "sequential":
        bars["error_y"] = marks.standard_errors(years["risk_se"])
        source += " Whiskers are one standard error."
    mean = total / len(years)
    limit = marks.level(f"Standard: {standard:,g} {unit}", standard, years["weather_year"])
    reached = marks.level(
        f"Mean: {float(f'{mean:.3g}'):,g} {unit}", mean, years["weather_year"], "dot"
    )
    return Chart(
        "The weather years that carry the risk",
        "Each bar is the risk of the system as built in that year's weather. The standard limits "
        f"the mean of the bars, so single years may exceed it. {source}",
        [bars, limit, reached],
        {
            "xaxis": marks.years_axis(years["weather_year"]),
            "yaxis": axis(f"{measure} ({unit} a year)", rangemode="tozero"),
            "showlegend": True,
        },
    )
