"""Columns of results as the pieces of a chart: numbers, intervals, bands and names."""

from collections.abc import Iterable, Sequence

import polars as pl

from warehouse.report.parts import Spec
from warehouse.report.revenue_terms import money_unit
from warehouse.report.style import axis, label
from warehouse.wording import money, subject_label

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
PATTERNS = ("", "/", ".", "\\", "x", "-", "|", "+")
"""Cues beside colour, which also survive printing in grey."""

PERCENT = ".1~%"
MOST_NAMES = 36
"""As many as can be read along a wide chart."""

FEW_NAMES = 8
"""As many as fit a chart of half the page's width."""

_LONGEST_TICK = 20


def numbers(values: Iterable[float | None]) -> list[float | None]:
    """To six digits, which keeps the page small."""
    return [None if value is None else float(f"{value:.6g}") for value in values]


def labels(names: Iterable[object]) -> list[str]:
    return [label(name) for name in names]


def subjects(subject_ids: Iterable[str]) -> list[str]:
    return labels(subject_label(subject_id, capital=True) for subject_id in subject_ids)


def amounts(values: Iterable[float | None], currency: str) -> list[str]:
    """Money for tooltips."""
    return labels("no figure" if value is None else money(value, currency) for value in values)


def money_scale(values: pl.Series, currency: str) -> tuple[str, float]:
    """An axis's unit, such as £ million, and the money in one of it."""
    unit, size = money_unit(max(values.drop_nulls().abs(), default=0), currency)
    return label(unit), size


def shortened(name: str) -> str:
    """A label that leaves room for the chart. It keeps both ends, where names differ."""
    half = _LONGEST_TICK // 2
    return label(name if len(name) <= _LONGEST_TICK else f"{name[:half]}…{name[1 - half :]}")


def names_axis(title: str, names: Sequence[str], **options: object) -> Spec:
    """Users' names in the given order, even those that look like numbers or dates.

    The page turns the chart on its side where they do not fit along it.
    """
    return axis(
        title,
        type="category",
        categoryorder="array",
        categoryarray=labels(names),
        range=[-0.5, len(names) - 0.5],
        tickvals=labels(names),
        ticktext=labels(names),
        **options,
    )


def both_ends(ranked: Sequence[str], by: str) -> tuple[list[str], str]:
    """The assets that fit on a chart, and a sentence that says which, unless all do."""
    if len(ranked) <= MOST_NAMES:
        return list(ranked), ""
    half = MOST_NAMES // 2
    said = f" Of {len(ranked)} assets, the {half} highest and {half} lowest in {by} are shown."
    return [*ranked[:half], *ranked[-half:]], said


def error_bars(rows: pl.DataFrame, column: str) -> Spec:
    return {
        "array": numbers(rows[f"{column}_high"] - rows[column]),
        "arrayminus": numbers(rows[column] - rows[f"{column}_low"]),
        "symmetric": False,
        "thickness": 1.2,
        "width": 3,
    }


def standard_errors(errors: pl.Series) -> Spec:
    return {"array": numbers(errors), "color": "black", "thickness": 1.2, "width": 3}


def with_intervals(rows: pl.DataFrame, column: str, form: str) -> list[str]:
    """Each estimate for a tooltip, as `form` writes it, with its interval where it has one."""
    texts = []
    for value, low, high in rows.select(column, f"{column}_low", f"{column}_high").iter_rows():
        text = "no estimate" if value is None else form.format(value)
        if low is not None and high is not None:
            text += f" (95% interval {form.format(low)} to {form.format(high)})"
        texts.append(text)
    return texts


def tooltips(*lines: Iterable[str]) -> Spec:
    """Each argument gives a line of every point's tooltip."""
    return {
        "hovertext": ["<br>".join(point) for point in zip(*lines, strict=True)],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }


def band(rows: pl.DataFrame, x: str, y: str, colour: str) -> Spec:
    """The 95% interval of a curve, shaded."""
    rows = rows.drop_nulls([f"{y}_low", f"{y}_high"])
    return {
        "type": "scatter",
        "mode": "none",
        "x": numbers([*rows[x], *rows[x].reverse()]),
        "y": numbers([*rows[f"{y}_low"], *rows[f"{y}_high"].reverse()]),
        "fill": "toself",
        "fillcolor": f"{colour}2E",
        "hoverinfo": "skip",
        "showlegend": False,
    }


def energy_unit(energies_mwh: pl.Series) -> tuple[str, float]:
    """The unit in which these energies read best, and the MWh in one of it."""
    largest = max(energies_mwh.drop_nulls().abs(), default=0)
    return ("TWh", 1e6) if largest >= 1e8 else ("GWh", 1e3) if largest >= 1e4 else ("MWh", 1)


def years_axis(years: pl.Series, title: str = "Weather year") -> Spec:
    """Its ticks fall on whole years, however few there are."""
    span = max(years) - min(years)
    step = next((step for step in (1, 2, 5, 10, 20) if span <= 5 * step), 50)
    return axis(title, tickformat="d", dtick=step)


def level(name: str, value: float, years: pl.Series, dash: str = "dash") -> Spec:
    """A line across a chart of years, which the legend names."""
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [min(years) - 0.5, max(years) + 0.5],
        "y": numbers([value, value]),
        "line": {"color": "black", "dash": dash, "width": 1.5},
        "hoverinfo": "skip",
    }
