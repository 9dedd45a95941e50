"""Charts that only a scenario has, for the base report."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from warehouse.database.scenarios import BASE
from warehouse.report.parts import Chart, Results

_MOST_SCENARIOS = 3
_OTHERS = """
    SELECT scenario, status FROM audit.freshness
    WHERE kind = 'analysis' AND name = $analysis AND scenario <> $scenario ORDER BY scenario"""


def own_or_borrowed(
    results: Results, analysis: str, charts: Callable[[Results], Iterable[Chart]]
) -> Iterator[Chart]:
    """The scenario's own charts. Where base has none, those of the others, named for them."""
    own = list(charts(results))
    yield from own
    if own or results.scenario != BASE:
        return
    others = [
        (scenario, status, drawn)
        for scenario, status in results.frame(_OTHERS, analysis=analysis).rows()
        if (drawn := list(charts(replace(results, scenario=scenario))))
    ]
    which = f" The first {_MOST_SCENARIOS} of {len(others)} such scenarios are drawn."
    for scenario, status, drawn in others[:_MOST_SCENARIOS]:
        stale = "" if status == "fresh" else " (stale)"
        for chart in drawn:
            yield replace(
                chart,
                title=f"Scenario {scenario}{stale}: {chart.title}",
                caption=f"This is the scenario {scenario}, not the system as it stands. "
                + chart.caption
                + which * (len(others) > _MOST_SCENARIOS),
            )
