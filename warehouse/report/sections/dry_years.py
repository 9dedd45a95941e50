"""The energy of a dry year, as wind or solar takes the place of hydro."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.style import COLOURS, GREY, axis, label
from warehouse.wording import subject_label

_MOST_SUBJECTS = 4
_MOST_PERIODS = 4
_LARGEST_LEADING_SHARE = 0.3
_BEYOND_RANGE = {
    "type": "rect",
    "x0": _LARGEST_LEADING_SHARE,
    "x1": 1,
    "yref": "paper",
    "y0": 0,
    "y1": 1,
    "fillcolor": GREY,
    "opacity": 0.15,
    "line": {"width": 0},
    "layer": "below",
}

_CURVES = """
    SELECT curve.*, leading_share, best_is_beyond_range
    FROM bi.inflow_risk AS curve
    JOIN results.inflow_risk_summary USING (scenario, subject_id, period, season, probability)
    WHERE scenario = $scenario AND is_headline
    ORDER BY period <> 'all', period, leading_gain_mwh DESC, gain_rank, subject_id, added_share
"""


def _charts(results: Results) -> Iterator[Chart]:
    subjects = results.frame(_CURVES).partition_by("subject_id")
    which = ""
    if len(subjects) > _MOST_SUBJECTS:
        which = f" Of {len(subjects)} sources, the {_MOST_SUBJECTS} that gain most are drawn."
    for rows in subjects[:_MOST_SUBJECTS]:
        yield _firm_energy(rows, which)


def _firm_energy(rows: pl.DataFrame, which: str) -> Chart:
    subject, probability = rows["subject_id"][0], rows["probability"][0]
    unit, mwh = marks.energy_unit(rows["firm_energy_mwh"])
    periods = rows.with_columns(pl.selectors.contains("_mwh") / mwh).partition_by("period")
    if len(periods) > _MOST_PERIODS:
        which += f" The first {_MOST_PERIODS} of {len(periods)} periods are drawn."
    if rows["best_is_beyond_range"].any():
        which = " The optimum lies in the grey, and is no advice." + which
    return Chart(
        f"Firm energy with {subject_label(subject)} in place of hydro (annual energy only)",
        f"A year falls short of the firm energy with a chance of {probability * 100:g}% (1 in "
        f"{1 / probability:.3g}). Every mix "
        "on a curve has the same mean energy, and a higher point has a steadier yearly total; it "
        "may still lose load in more hours. The star marks the best share up to 30%, where the "
        "method's range ends, and any coloured band is the 95% interval." + which,
        [
            trace
            for place, curve in enumerate(periods[:_MOST_PERIODS])
            for trace in _curve(curve, place, unit)
        ],
        {
            "xaxis": axis(
                f"Share of {label(subject_label(subject))} (% of mean energy)",
                tickformat=marks.PERCENT,
            ),
            "yaxis": axis(f"Firm energy ({unit} a year)", tickformat=",~f"),
            "showlegend": True,
            "shapes": [_BEYOND_RANGE],
        },
    )


def _curve(rows: pl.DataFrame, place: int, unit: str) -> list[Spec]:
    period, colour = rows["period"][0], COLOURS[place]
    line = {
        "type": "scatter",
        "mode": "lines",
        "name": "Whole record" if period == "all" else label(period),
        "x": marks.numbers(rows["added_share"]),
        "y": marks.numbers(rows["firm_energy_mwh"]),
        "line": {"color": colour, "dash": marks.DASHES[place]},
        **marks.tooltips(
            (f"At a share of {share:.0%}" for share in rows["added_share"]),
            marks.with_intervals(rows, "firm_energy_mwh", "{:,.1f} " + unit),
        ),
    }
    leading = rows.filter((pl.col("added_share") - pl.col("leading_share")).abs() < 1e-9)
    size = "".join(f" ({mw:,.0f} MW)" for mw in leading["added_capacity_mw"].drop_nulls())
    best = {
        "type": "scatter",
        "mode": "markers",
        "name": "Best share up to 30%",
        "showlegend": False,
        "x": marks.numbers(leading["added_share"]),
        "y": marks.numbers(leading["firm_energy_mwh"]),
        "marker": {"color": colour, "symbol": "star", "size": 13},
        "hovertemplate": f"At %{{x:.0%}}{size}: %{{y:,.1f}} {unit}<extra></extra>",
    }
    return [marks.band(rows, "added_share", "firm_energy_mwh", colour), line, best]


SECTION = Section(["inflow_risk"], _charts, place=70)
