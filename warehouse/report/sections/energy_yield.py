"""Annual energy, and the worst droughts."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section
from warehouse.report.sections.lead import lead_subject
from warehouse.report.style import ORANGE, SKY, axis
from warehouse.wording import subject_label

_MOST_DROUGHTS = 10
_OF_SUBJECT = "WHERE scenario = $scenario AND subject_id = $subject"


def _charts(results: Results) -> Iterator[Chart]:
    if subject := lead_subject(results, "yield_years"):
        years = results.frame(
            f"FROM results.yield_years {_OF_SUBJECT} ORDER BY weather_year", subject=subject
        )
        levels = results.frame(
            f"FROM bi.energy_yield {_OF_SUBJECT} AND is_headline ORDER BY exceedance",
            subject=subject,
        )
        yield _annual_energy(subject, years, levels)
    if subject := lead_subject(results, "drought_summary"):
        droughts = results.frame(
            f"""FROM results.droughts JOIN results.drought_summary USING (scenario, subject_id)
            {_OF_SUBJECT} AND rank <= $most ORDER BY rank""",
            subject=subject,
            most=_MOST_DROUGHTS,
        )
        if len(droughts):
            yield _droughts(subject, droughts)


def _scale(rows: pl.DataFrame, column: str) -> tuple[str, str, float]:
    """The column to draw, its unit and its divisor. What is not built is drawn for each MW."""
    if rows[column].abs().sum():
        return column, *marks.energy_unit(rows[column])
    return f"{column}_per_mw", "MWh per MW", 1


def _annual_energy(subject: str, years: pl.DataFrame, levels: pl.DataFrame) -> Chart:
    column, unit, divisor = _scale(years, "energy_mwh")
    bars = {
        "type": "bar",
        "name": "Weather year",
        "showlegend": False,
        "x": years["weather_year"].to_list(),
        "y": marks.numbers(years[column] / divisor),
        "marker": {"color": SKY},
        "hovertemplate": f"%{{x}}: %{{y:,.1f}} {unit}<extra></extra>",
    }
    lines = [
        marks.level(
            f"P{exceedance * 100:.0f}: {energy / divisor:,.1f} {unit}",
            energy / divisor,
            years["weather_year"],
            dash,
        )
        for (exceedance, energy), dash in zip(
            levels["exceedance", column].drop_nulls().rows(), marks.DASHES, strict=False
        )
    ]
    caption = "Each bar is a year's energy in that year's weather, before curtailment."
    if lines:
        caption += " One year in two gives more than the P50, and nine in ten more than the P90."
    if levels["extra_uncertainty"].sum():
        caption += " The lines include the study's measurement and model uncertainty."
    return Chart(
        f"Annual energy of {subject_label(subject)}",
        caption,
        [bars, *lines],
        {
            "xaxis": marks.years_axis(years["weather_year"]),
            "yaxis": axis(f"Energy ({unit})", tickformat=",~f"),
            "showlegend": True,
        },
    )


def _droughts(subject: str, rows: pl.DataFrame) -> Chart:
    # The net missing energy is often below 0, from good hours at a drought's ends.
    column, unit, divisor = _scale(rows, "peak_deficit_mwh")
    starts = [f"{start:%d %b %Y} (no. {rank})" for rank, start in rows["rank", "start_utc"].rows()]
    lengths = [
        f"{'≥ ' if is_cut else ''}{hours:,.0f} h"
        for hours, is_cut in rows["length_hours", "touches_gap"].rows()
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "Drought",
        "y": starts,
        "x": marks.numbers(rows[column] / divisor),
        "text": lengths,
        "textangle": 0,
        "customdata": marks.numbers(rows["return_period_years"]),
        "marker": {"color": ORANGE},
        "hovertemplate": f"%{{x:,.1f}} {unit} at most, in %{{text}}<br>"
        "About once in %{customdata:.1f} years<extra></extra>",
    }
    return Chart(
        f"The worst droughts of {subject_label(subject)}",
        f"In a drought, mean output over {rows['window_hours'][0]} hours stays below "
        f"{rows['threshold_pu'][0]:.1%} of capacity. A bar is the store that would have held "
        "output at that level, marked with the drought's length. They are ranked by the net energy "
        f"missing over their whole length, in {rows['record_years'][0]:.1f} years of record, "
        "so the longest need not come first.",
        [bars],
        {
            "xaxis": axis(f"Peak deficit ({unit})", tickformat=",~f"),
            "yaxis": axis("Start (UTC)", type="category", autorange="reversed"),
        },
    )


SECTION = Section(["energy_yield"], _charts, place=20)
