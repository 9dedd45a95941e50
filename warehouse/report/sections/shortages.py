"""Where and why the simulation loses load: regions, links and causes."""

from collections.abc import Iterator

import polars as pl

from warehouse.report import marks
from warehouse.report.parts import Chart, Results
from warehouse.report.sections.borrowed import own_or_borrowed
from warehouse.report.style import BLUE, axis

_REGIONS = """
    SELECT region_id AS name, loss_hours_per_year AS value, loss_hours_per_year_se AS error
    FROM results.regional_adequacy WHERE scenario = $scenario ORDER BY value DESC, name"""
_LINKS = """
    SELECT link_id AS name, 100 * full_share AS value, 100 * full_share_se AS error
    FROM results.link_congestion WHERE scenario = $scenario ORDER BY value DESC, name"""
_CAUSES = """
    SELECT
        if(cause = 'power', 'Power', 'Water or charge') AS name,
        unserved_mwh_per_year AS value, unserved_mwh_per_year_se AS error
    FROM results.loss_causes
    WHERE scenario = $scenario AND EXISTS (
        FROM results.system_plant WHERE scenario = $scenario AND energy_mwh > 0
    )
    ORDER BY name"""


def shortage_charts(results: Results) -> Iterator[Chart]:
    """None where no simulated year loses load."""
    yield from own_or_borrowed(results, "capacity_credit", _regions_and_links)
    if (causes := results.frame(_CAUSES))["value"].sum():
        yield _bars(
            "What the system lacks when it loses load",
            "Load that is lost for want of power would be lost even with energy left in every "
            "reservoir and store. The rest is lost because one of them has run out.",
            causes,
            ("For want of", "Expected unserved energy", "MWh a year"),
        )


def _regions_and_links(results: Results) -> Iterator[Chart]:
    regions = results.frame(_REGIONS)
    if not regions["value"].sum():
        return
    if len(regions) > 1:
        yield _bars(
            "The regions that go short",
            "Help is shared in proportion to need, as far as the links allow. Regions can be short "
            "at once, so their hours do not add up to the system's.",
            regions,
            ("Region", "Expected loss of load", "hours a year"),
        )
    if len(links := results.frame(_LINKS)):
        yield _bars(
            "The links that are full in a shortage",
            "A link counts when it is full or out of service, with power to spare behind it.",
            links,
            ("Link", "Time full", "% of loss hours"),
        )


def _bars(title: str, caption: str, rows: pl.DataFrame, axes: tuple[str, str, str]) -> Chart:
    kind, measure, unit = axes
    shown = rows.head(marks.MOST_NAMES)
    which = f" The {len(shown)} highest of {len(rows)} are shown." * (len(shown) < len(rows))
    bars = {
        "type": "bar",
        "x": marks.labels(shown["name"]),
        "y": marks.numbers(shown["value"]),
        "error_y": marks.standard_errors(shown["error"]),
        "marker": {"color": BLUE},
        "hovertemplate": f"%{{x}}<br>%{{y:,.3~r}} {unit}<extra></extra>",
    }
    return Chart(
        title,
        f"{caption} Simulated; whiskers are one standard error.{which}",
        [bars],
        {
            "xaxis": marks.names_axis(kind, shown["name"].to_list()),
            "yaxis": axis(f"{measure} ({unit})", rangemode="nonnegative"),
            "bargap": 0.5,
        },
        is_wide=len(shown) > marks.FEW_NAMES,
    )
