"""How well sources make up for each other, at each timescale."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.style import COLOURS, axis
from warehouse.wording import subject_label

_TIMESCALES = ["hour", "day", "week", "month", "year"]
_METHODS = {"pearson": "Pearson (values)", "spearman": "Spearman (ranks)"}
_SCALES = {"kappa": "Kappa (0 to 1)", "correlation": "Correlation (-1 to 1)"}
_MOST_GROUPS = 3
_MOST_PAIRS = 6
_LONGEST_CORNER = 8


def _charts(results: Results) -> Iterator[Chart]:
    order = "list_position($timescales, timescale)"
    groups = results.frame(
        f"""FROM results.complementarity WHERE scenario = $scenario AND kappa IS NOT NULL
        ORDER BY group_id <> 'default', group_id, {order}, method""",
        timescales=_TIMESCALES,
    ).partition_by("group_id")
    pairs = results.frame(
        f"""FROM results.complementarity_pairs WHERE scenario = $scenario AND method = 'pearson'
        ORDER BY {order}, first_id, second_id""",
        timescales=_TIMESCALES,
    )
    which = ""
    if len(groups) > _MOST_GROUPS:
        which = f" The first {_MOST_GROUPS} of {len(groups)} groups are drawn."
    for rows in groups[:_MOST_GROUPS]:
        group, sources = rows["group_id"][0], rows["sources"][0]
        of = "" if group == "default" else f": {group}"
        own = pairs.filter(pl.col("group_id") == group)
        members = pl.concat([own["first_id"], own["second_id"]]).unique(maintain_order=True)
        listed = ", ".join(map(subject_label, members))
        named = f" The sources are {listed}." if 0 < len(members) <= _MOST_PAIRS else ""
        yield _kappa(rows, of, named + which)
        if len(own):
            yield _correlations(own, of)
        shares = own.drop_nulls("contribution")
        if sources == 3 and shares.n_unique(["first_id", "second_id"]) == 3:
            yield _ternary(shares, of)


def _members(pair: pl.DataFrame) -> list[str]:
    return [subject_label(pair[column][0]) for column in ("first_id", "second_id")]


def _pair_name(pair: pl.DataFrame) -> str:
    return " and ".join(marks.labels(_members(pair)))


def _dots(rows: pl.DataFrame, column: str, name: str, place: int) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": rows["timescale"].to_list(),
        "y": marks.numbers(rows[column]),
        "error_y": marks.error_bars(rows, column),
        "marker": {"color": COLOURS[place], "symbol": marks.SYMBOLS[place], "size": 9},
        **marks.tooltips(
            (f"{name}, by {timescale}" for timescale in rows["timescale"]),
            (f"{_SCALES[column]}: {text}" for text in marks.with_intervals(rows, column, "{:.2f}")),
        ),
    }


def _by_timescale(rows: pl.DataFrame, yaxis: Spec) -> Spec:
    timescales = rows["timescale"].unique(maintain_order=True).to_list()
    return {
        "xaxis": marks.names_axis("Timescale of the means", timescales),
        "yaxis": yaxis,
        "scattermode": "group",
        "scattergap": 0.5,
        "showlegend": True,
    }


def _kappa(rows: pl.DataFrame, of: str, which: str) -> Chart:
    sources = rows["sources"][0]
    return Chart(
        f"Complementarity by timescale{of}",
        f"Kappa is 0 where the {sources} sources move as one, and 1 where they make up "
        f"for each other as well as that many can. Unrelated sources score {1 - 1 / sources:.2f}. "
        "Any whiskers are 95% intervals." + which,
        [
            _dots(rows.filter(method=method), "kappa", name, place)
            for place, (method, name) in enumerate(_METHODS.items())
        ],
        _by_timescale(rows, axis("Kappa (0 to 1)", range=[-0.03, 1.03])),
    )


def _correlations(rows: pl.DataFrame, of: str) -> Chart:
    pairs, which = rows.partition_by("first_id", "second_id"), ""
    if len(pairs) > _MOST_PAIRS:
        which = f" Of {len(pairs)} pairs, the {_MOST_PAIRS} with the lowest mean are shown."
        pairs.sort(key=lambda pair: pair.select(pl.mean("correlation").fill_null(1)).item())
    return Chart(
        f"Which sources make up for each other{of}",
        "Below 0, one source tends to be high when the other is low. Above 0, they rise and fall "
        "together. Any whiskers are 95% intervals." + which,
        [
            _dots(pair, "correlation", _pair_name(pair), place)
            for place, pair in enumerate(pairs[:_MOST_PAIRS])
        ],
        _by_timescale(rows, axis("Pearson correlation (-1 to 1)", range=[-1.05, 1.05])),
    )


def _ternary(rows: pl.DataFrame, of: str) -> Chart:
    pairs = dict(zip("abc", rows.partition_by("first_id", "second_id"), strict=True))
    members = list(dict.fromkeys(name for pair in pairs.values() for name in _members(pair)))
    short, key = dict(zip(members, marks.labels(members), strict=True)), ""
    if max(map(len, members)) > _LONGEST_CORNER:
        short = dict(zip(members, "ABC", strict=True))
        key = " " + "; ".join(f"{letter} is {name}" for name, letter in short.items()) + "."
    names = {at: [short[name] for name in _members(pair)] for at, pair in pairs.items()}
    tooltip = "<br>".join(f"{' and '.join(two)}: %{{{at}:.0%}}" for at, two in names.items())
    traces = [
        {
            "type": "scatterternary",
            "mode": "markers",
            "name": timescale,
            **{
                corner: marks.numbers(pair.filter(timescale=timescale)["contribution"])
                for corner, pair in pairs.items()
            },
            "marker": {"color": COLOURS[place], "symbol": marks.SYMBOLS[place], "size": 10},
            "cliponaxis": False,
            "hovertemplate": tooltip,
        }
        for place, timescale in enumerate(_TIMESCALES)
        if timescale in rows["timescale"]
    ]
    corners = {
        f"{corner}axis": {
            "title": {
                "text": " and<br>".join(two),
                "font": {"size": 11},
            },
            "tickformat": ".0%",
            "tickvals": [0.25, 0.5, 0.75],
            "tickfont": {"size": 10},
            "gridcolor": "#E5E7EB",
        }
        for corner, two in names.items()
    }
    return Chart(
        f"Each pair's share of the complementarity{of}",
        "A point for each timescale, by Pearson's correlation. The nearer it lies to a corner, the "
        "more of kappa that pair gives; at the centre, the three pairs give a third each." + key,
        traces,
        {
            "ternary": {"sum": 1, **corners},
            "margin": {"l": 70, "r": 70, "t": 60, "b": 75},
            "height": 400,
            "showlegend": True,
        },
    )


SECTION = Section(["complementarity"], _charts, place=60)
