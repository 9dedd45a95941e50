"""The outlook: where the year will land, whether the lakes last, and the tight months."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.sections.lead import lead_subject
from warehouse.report.sections.storage_fans import storage_fans
from warehouse.report.style import BLUE, RED, SKY, axis, label
from warehouse.wording import chance_in_words, outlook_label, subject_label

_MOST_SUBJECTS = 4
_BUDGETED = """
    SELECT DISTINCT subject_id FROM results.energy_outlook
    WHERE scenario = $scenario AND (budget_mwh IS NOT NULL OR subject_id = 'hydro')
    ORDER BY subject_id <> 'hydro', subject_id"""
_PERIODS = """
    FROM results.energy_outlook
    WHERE scenario = $scenario AND subject_id = $subject AND p50_energy_mwh IS NOT NULL
    ORDER BY period_start"""
_NIGHTS = """
    FROM history.energy_nights
    WHERE scenario = $scenario AND subject_id = $subject AND span = 'year'
        AND period_start = $start AND as_of <= $as_of AND p50_energy_mwh IS NOT NULL
    ORDER BY as_of"""
_MONTHS = """
    FROM results.adequacy_outlook WHERE scenario = $scenario
    ORDER BY region_id <> 'system', region_id, month_start"""


def _charts(results: Results) -> Iterator[Chart]:
    yield from storage_fans(results)
    subjects = [lead_subject(results, "energy_outlook"), *results.frame(_BUDGETED)["subject_id"]]
    for subject in list(dict.fromkeys(filter(None, subjects)))[:_MOST_SUBJECTS]:
        periods = results.frame(_PERIODS, subject=subject)
        name = outlook_label(subject)
        for year in periods.filter(span="year").head(1).to_dicts():
            start, as_of = year["period_start"], year["as_of"]
            nights = results.frame(_NIGHTS, subject=subject, start=start, as_of=as_of)
            # A hindcast's row stands in for what the night of the same date had said.
            nights = nights.filter(pl.col("as_of") < as_of)
            yield _landing(name, pl.concat([nights, pl.DataFrame([year])], how="diagonal_relaxed"))
        if len(months := periods.filter(span="month")):
            yield _months(name, months)
    months = results.frame(_MONTHS)
    if months["loss_hours"].sum():
        yield _tight_months(months)


def _estimates(rows: pl.DataFrame, x: list[str], unit: str, divisor: float) -> Spec:
    """Each P50, with a bar from the P90 to the P10."""
    texts = []
    for when, row in zip(x, rows.to_dicts(), strict=True):
        p50, p90, p10 = (f"{row[f'p{n}_energy_mwh'] / divisor:,.1f}" for n in (50, 90, 10))
        text = f"{when}: P50 {p50} {unit}<br>P90 {p90} to P10 {p10} {unit}"
        if row["actual_mwh"]:
            text += f"<br>So far {row['actual_mwh'] / divisor:,.1f} {unit}"
        if row["chance_below_budget"] is not None:
            chance = chance_in_words(row["chance_below_budget"])
            text += f"<br>Chance of missing the budget {chance}"
        texts.append(text)
    middle = rows["p50_energy_mwh"]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "P50, with P90 to P10",
        "x": x,
        "y": marks.numbers(middle / divisor),
        "error_y": {
            "array": marks.numbers((rows["p10_energy_mwh"] - middle) / divisor),
            "arrayminus": marks.numbers((middle - rows["p90_energy_mwh"]) / divisor),
            "symmetric": False,
            "thickness": 1.2,
            "width": 3 if len(x) <= marks.MOST_NAMES else 0,
        },
        "marker": {"color": BLUE, "size": 7 if len(x) <= marks.MOST_NAMES else 3},
        **marks.tooltips(texts),
    }


def _budgets(rows: pl.DataFrame, x: list[str], unit: str, divisor: float) -> list[Spec]:
    dashes = {
        "type": "scatter",
        "mode": "markers",
        "name": "Budget",
        "x": x,
        "y": marks.numbers(rows["budget_mwh"].cast(pl.Float64) / divisor),
        "marker": {"symbol": "line-ew", "size": 18, "line": {"color": RED, "width": 2.5}},
        "hovertemplate": f"Budget %{{y:,.1f}} {unit}<extra></extra>",
    }
    return [dashes] if rows["budget_mwh"].count() else []


def _landing(name: str, nights: pl.DataFrame) -> Chart:
    unit, divisor = marks.energy_unit(nights["p10_energy_mwh"])
    days, now = nights["as_of"].cast(pl.String).to_list(), nights.row(-1, named=True)
    caption = (
        f"The estimate for the year from {now['period_start']:%B %Y}; each night adds a point. "
        f"It now stands at {now['p50_energy_mwh'] / divisor:,.1f} {unit}. "
        f"So far it has given {(now['actual_mwh'] or 0) / divisor:,.1f} {unit}."
    )
    if now["chance_below_budget"] is not None:
        chance = chance_in_words(now["chance_below_budget"])
        caption += f" The chance of missing its budget is {chance}."
    kind = "category" if len(days) <= marks.FEW_NAMES else "date"
    return Chart(
        f"Where the year will land for {name}",
        caption,
        [_estimates(nights, days, unit, divisor), *_budgets(nights, days, unit, divisor)],
        {
            "xaxis": axis("Date of the estimate", type=kind),
            "yaxis": axis(f"The year's energy ({unit})", tickformat=",~f"),
            "showlegend": True,
        },
    )


def _months(name: str, rows: pl.DataFrame) -> Chart:
    unit, divisor = marks.energy_unit(rows["p10_energy_mwh"])
    months = [f"{start:%b %Y}" for start in rows["period_start"]]
    so_far = {
        "type": "bar",
        "name": "So far",
        "x": months[:1],
        "y": marks.numbers(rows["actual_mwh"].head(1) / divisor),
        "marker": {"color": SKY},
        "hovertemplate": f"So far %{{y:,.1f}} {unit}<extra></extra>",
    }
    return Chart(
        f"The coming months of {name}",
        "Each month's energy: what has passed, and the rest in the weather of each earlier year. "
        "Nine cases in ten exceed the P90, and one in ten the P10.",
        [so_far, _estimates(rows, months, unit, divisor), *_budgets(rows, months, unit, divisor)],
        {
            "xaxis": axis("Month", type="category"),
            "yaxis": axis(f"Energy ({unit})", tickformat=",~f", rangemode="tozero"),
            "showlegend": True,
        },
    )


def _tight_months(rows: pl.DataFrame) -> Chart:
    regions = rows.partition_by("region_id", maintain_order=True)
    if len(regions) == 2:  # the one region is the system
        regions = regions[:1]
    shown = sorted(regions, key=lambda region: -region["loss_hours"].sum())[: marks.FEW_NAMES]
    caption = "Simulated from today, with standard errors. The first month counts from "
    caption += f"{rows['as_of'][0].day} {rows['as_of'][0]:%B}."
    if len(shown) < len(regions):
        caption += f" The {len(shown) - 1} regions with most loss are shown."
    return Chart(
        "How tight the coming months are",
        caption,
        [
            _loss_bars(region, pattern)
            for region, pattern in zip(shown, marks.PATTERNS, strict=False)
        ],
        {
            "xaxis": axis("Month", type="category"),
            "yaxis": axis("Expected loss of load (hours)", rangemode="nonnegative"),
            "showlegend": len(shown) > 1,
        },
        is_wide=True,
    )


def _loss_bars(rows: pl.DataFrame, pattern: str) -> Spec:
    name = label(subject_label(rows["region_id"][0], capital=True))
    return {
        "type": "bar",
        "name": name,
        "x": [f"{start:%b %Y}" for start in rows["month_start"]],
        "y": marks.numbers(rows["loss_hours"]),
        "error_y": marks.standard_errors(rows["loss_hours_se"]),
        "marker": {"pattern": {"shape": pattern}},
        **marks.tooltips(
            (f"{name}, {start:%B %Y}" for start in rows["month_start"]),
            (f"{hours:,.2f} hours of loss" for hours in rows["loss_hours"]),
            (f"{energy:,.1f} MWh unserved" for energy in rows["unserved_mwh"]),
            (f"Chance of any loss {chance:.1%}" for chance in rows["chance_of_loss"]),
        ),
    }


SECTION = Section(["outlook", "outlook_hindcast"], _charts, place=5, most_findings=7)
