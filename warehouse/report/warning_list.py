"""Every warning that holds, one by one."""

from itertools import groupby
from typing import NamedTuple

from warehouse.database.scenarios import BASE
from warehouse.database.sql_files import sql_files
from warehouse.queries.analyst_sql import sql_failures
from warehouse.report.parts import Results
from warehouse.report.state import SHARED_CAUSES, Catalogue, about
from warehouse.tables.notes import CAUSE

_LATE = """
    SELECT kind, scenario, name, status, message FROM audit.freshness
    WHERE is_stale AND (kind <> 'analysis' OR list_contains($shown, scenario))
    ORDER BY kind = 'analysis', status, message, scenario <> 'base', scenario, name"""
_MIXTURES = """
    SELECT m.message FROM audit.mixtures AS m JOIN inputs.series AS s USING (series_id)
    WHERE s.status <> 'retired' ORDER BY series_id, m.start_utc"""
_CAUSES = f"""
    SELECT cause, list(scenario ORDER BY scenario), list_distinct(flatten(list(analyses)))
    FROM ({SHARED_CAUSES}) WHERE list_contains($shown, scenario) GROUP BY cause ORDER BY cause"""
_NOTES = f"""
    SELECT analysis, code, list_sort(list(DISTINCT subject_id)) AS subjects, message,
        list_sort(list(DISTINCT scenario)) AS scenarios
    FROM (SELECT *, split_part(message, '{CAUSE}', 2) AS cause FROM results.notes)
    ANTI JOIN ({SHARED_CAUSES}) USING (scenario, cause)
    WHERE severity <> 'info' AND code <> 'stale' AND list_contains($shown, scenario)
    GROUP BY ALL
    ORDER BY NOT list_contains(scenarios, 'base'), analysis, code, subjects, scenarios"""
_OF_INPUTS = {"reading": "Reading the data", "validation": "Data check", "checks": "Your check"}


class Told(NamedTuple):
    kind: object
    origin: str
    message: str


def warnings_of(results: Results, scenarios: list[str]) -> list[list[Told]]:
    """Those of a kind together. One that scenarios or subjects share is told once."""
    told = [*_late(results, scenarios), *_of_inputs(results), *_of_results(results, scenarios)]
    return [list(alike) for _, alike in groupby(told, key=lambda one: one.kind)]


def _late(results: Results, shown: list[str]) -> list[Told]:
    title, told = Catalogue(results).title, []
    for kind, scenario, name, status, message in results.frame(_LATE, shown=shown).rows():
        origin = title(name) + _where([scenario], results) if kind == "analysis" else name
        told.append(Told((status, message), origin, f"{status.capitalize()}. {message or ''}"))
    failures = sql_failures(results.connection)
    return told + [Told(step, f"Your {step}", f"Failed. {why}") for step, why in failures.items()]


def _of_inputs(results: Results) -> list[Told]:
    told = [Told("mixture", "History", message) for (message,) in results.frame(_MIXTURES).rows()]
    kinds = results.connection.execute(sql_files("store")["current_warnings"]).fetchall()
    for origin, first, _, kept_in, messages in kinds:
        if kept_in != "results.notes":
            told += [Told(first, _OF_INPUTS[origin], message) for message in messages]
    return told


def _of_results(results: Results, shown: list[str]) -> list[Told]:
    title, told = Catalogue(results).title, []
    for cause, scenarios, analyses in results.frame(_CAUSES, shown=shown).rows():
        titles = "; ".join(sorted(map(title, analyses)))
        message = f"Results are missing or unreliable ({titles}), because {cause}"
        told.append(Told(cause, "Assets" + _where(scenarios, results), message))
    for analysis, code, subjects, message, scenarios in results.frame(_NOTES, shown=shown).rows():
        origin = title(analysis) + _where(scenarios, results)
        told.append(Told((analysis, code), origin, about(subjects, message)))
    return told


def _where(scenarios: list[str], results: Results) -> str:
    if results.scenario in scenarios or BASE in scenarios:
        return ""
    return f", in scenario{'s' * (len(scenarios) > 1)} {', '.join(scenarios)}"
