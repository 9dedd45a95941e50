"""Revenue risk, and how much of it each strategy removes."""

from collections.abc import Iterable, Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results, Section, Spec
from warehouse.report.revenue_terms import RevenueTerms
from warehouse.report.sections.factors import factor_charts, loading_charts
from warehouse.report.sections.lead import lead_subject
from warehouse.report.sections.strategies import STRATEGIES, by_strategy
from warehouse.report.style import BLUE, GREEN, ORANGE, SKY, axis, label
from warehouse.wording import currency_sign, subject_label

_MEANS = """
    SELECT subject_id, strategy, technology,
        avg(mean_revenue_per_mw) AS mean_per_mw, avg(revenue_sd_per_mw) AS sd_per_mw
    FROM results.hedges
    LEFT JOIN inputs.assets ON assets.scenario = hedges.scenario AND asset_id = subject_id
    WHERE hedges.scenario = $scenario
    GROUP BY ALL ORDER BY sd_per_mw DESC, subject_id
"""


def _charts(results: Results) -> Iterator[Chart]:
    if not (subject := lead_subject(results, "hedges")):
        return
    of_subject = "WHERE scenario = $scenario AND subject_id = $subject"
    means, terms = results.frame(_MEANS), RevenueTerms.of(results)
    yield _risk_and_yield(means.filter(strategy="unhedged"), subject, terms)
    months = f"FROM results.hedges {of_subject} ORDER BY delivery_month"
    yield terms.flagged(_by_month(results.frame(months, subject=subject), subject, terms))
    assets = means.drop_nulls("technology")
    riskiest_first = assets.filter(strategy="unhedged")["subject_id"].to_list()
    shown, which = marks.both_ends(riskiest_first, "unhedged risk")
    if shown:
        yield terms.flagged(_by_asset(assets, shown, which, terms))
    yield from factor_charts(results, subject, shown, which)
    tests = results.frame(
        f"""FROM results.hedge_backtests {of_subject}
        AND strategy <> 'unhedged' AND risk_reduction IS NOT NULL""",
        subject=subject,
    )
    if len(tests):
        yield RevenueTerms.of(results, "hedge_backtests").flagged(_backtest(tests, subject))
    yield from loading_charts(results)


def _unit(terms: RevenueTerms) -> str:
    return f"{label(currency_sign(terms.unit)) or 'money'} per MW"


def _per_mw(values: Iterable[float | None], terms: RevenueTerms) -> list[str]:
    if terms.unit == "MWh":
        return ["no figure" if one is None else f"{one:,.1f} MWh per MW" for one in values]
    return [f"{amount} per MW" for amount in marks.amounts(values, terms.unit)]


def _risks(months: pl.DataFrame, terms: RevenueTerms) -> Iterator[str]:
    ends = (_per_mw(months[f"revenue_sd_per_mw{end}"], terms) for end in ("", "_low", "_high"))
    for risk, low, high, has_interval in zip(
        *ends, months["revenue_sd_per_mw_low"].is_not_null(), strict=True
    ):
        yield risk + f"<br>95% interval {low.removesuffix(' per MW')} to {high}" * has_interval


def _risk_axis(terms: RevenueTerms) -> Spec:
    return axis(f"Monthly risk ({_unit(terms)})", rangemode="tozero", tickformat=",~f")


def _risk_and_yield(rows: pl.DataFrame, subject: str, terms: RevenueTerms) -> Chart:
    mixes = rows.filter(pl.col("technology").is_null())
    kinds = [
        ("Wind sites", rows.filter(technology="wind"), BLUE, "circle", 8),
        ("Solar sites", rows.filter(technology="solar"), ORANGE, "square", 8),
        ("Hydro plants", rows.filter(technology="hydro"), SKY, "triangle-up", 8),
        (
            label(subject_label(subject, capital=True)),
            mixes.filter(pl.col("subject_id") == subject),
            "black",
            "diamond",
            12,
        ),
        ("Steadiest mix of sites", mixes.filter(subject_id="min_variance"), GREEN, "star", 14),
    ]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": marks.numbers(points["sd_per_mw"]),
            "y": marks.numbers(points["mean_per_mw"]),
            "ids": marks.labels(points["subject_id"]),
            "marker": {"color": colour, "symbol": symbol, "size": size, "opacity": 0.8},
            **marks.tooltips(
                marks.subjects(points["subject_id"]) if points["technology"][0] else [name],
                (f"Mean {mean} a month" for mean in _per_mw(points["mean_per_mw"], terms)),
                (f"Risk {risk}" for risk in _per_mw(points["sd_per_mw"], terms)),
            ),
        }
        for name, points, colour, symbol, size in kinds
        if len(points)
    ]
    return Chart(
        "Revenue risk against yield",
        f"Up and to the left is better. {terms.risk}. Both axes are means "
        "over the delivery months, with no hedge.",
        traces,
        {
            "xaxis": _risk_axis(terms),
            "yaxis": axis(f"Monthly {terms.measure} ({_unit(terms)})", tickformat=",~f"),
            "showlegend": True,
        },
    )


def _by_month(rows: pl.DataFrame, subject: str, terms: RevenueTerms) -> Chart:
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": style.name,
            "x": months["delivery_month"].cast(pl.String).to_list(),
            "y": marks.numbers(months["revenue_sd_per_mw"]),
            "marker": style.marker,
            "line": {"width": 1.5},
            **marks.tooltips(
                (f"{style.name}, {month:%B %Y}" for month in months["delivery_month"]),
                _risks(months, terms),
            ),
        }
        for style, months in by_strategy(rows)
    ]
    return Chart(
        f"Revenue risk of {subject_label(subject)} under each strategy",
        f"{terms.risk}. Contracts are held beside the assets. The steadiest mix of sites is held "
        "instead. It draws on the hedging assets alone (wind, by default), within the study's "
        "limits and floor on yield, so it can be the riskier. The factor contracts are "
        "hypothetical.",
        traces,
        {
            "xaxis": axis("Delivery month", type="date", tickformat="%b %Y"),
            "yaxis": _risk_axis(terms),
        },
    )


def _by_asset(rows: pl.DataFrame, shown: list[str], which: str, terms: RevenueTerms) -> Chart:
    # The diversified risk is that of one mix, whatever the asset.
    rows = rows.filter(pl.col("subject_id").is_in(shown), pl.col("strategy") != "diversified")
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": style.name,
            "x": marks.labels(assets["subject_id"]),
            "y": marks.numbers(assets["sd_per_mw"]),
            "marker": style.marker,
            **marks.tooltips(
                marks.labels(assets["subject_id"]),
                (f"{style.name}: {risk}" for risk in _per_mw(assets["sd_per_mw"], terms)),
            ),
        }
        for style, assets in by_strategy(rows)
    ]
    return Chart(
        "Each site's revenue risk, before and after hedging",
        f"{terms.risk}, as a mean over the delivery months. A contract does little for a site "
        "whose weather is unlike its index. The factor contracts are hypothetical." + which,
        traces,
        {"xaxis": marks.names_axis("Asset", shown), "yaxis": _risk_axis(terms)},
        is_wide=len(shown) > marks.FEW_NAMES,
    )


def _backtest(rows: pl.DataFrame, subject: str) -> Chart:
    rows = pl.concat(part for _, part in by_strategy(rows))
    names = [STRATEGIES[strategy].name for strategy in rows["strategy"]]
    forecast: Spec = {
        "name": "Forecast",
        "y": marks.numbers(rows["forecast_risk_reduction"]),
        "marker": {"color": ORANGE, "symbol": "diamond", "size": 10},
        "hovertemplate": "%{x}<br>Forecast to remove %{y:.1%}<extra></extra>",
    }
    achieved: Spec = {
        "name": "Achieved",
        "y": marks.numbers(rows["risk_reduction"]),
        "error_y": marks.error_bars(rows, "risk_reduction"),
        "marker": {"color": BLUE, "size": 10},
        **marks.tooltips(names, marks.with_intervals(rows, "risk_reduction", "{:.1%}")),
    }
    return Chart(
        f"Would hedging {subject_label(subject)} have worked in the past?",
        f"Each strategy was set from earlier data alone, then tried on the months from "
        f"{min(rows['first_month']):%B %Y} to {max(rows['last_month']):%B %Y}. Below 0, it added "
        "risk. Any whiskers are 95% intervals.",
        [
            {"type": "scatter", "mode": "markers", "x": names, **trace}
            for trace in (forecast, achieved)
        ],
        {
            "xaxis": marks.names_axis("Strategy", names),
            "yaxis": axis(
                "Risk removed (% of unhedged)", tickformat=marks.PERCENT, rangemode="tozero"
            ),
            "scattermode": "group",
            "scattergap": 0.7,
        },
    )


SECTION = Section(["hedging", "hedge_backtest"], _charts, place=50)
