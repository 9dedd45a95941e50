"""The order in which a study's models and checks run, and which of them cannot."""

from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from warehouse.custom.files import SqlError, SqlFile
from warehouse.custom.parsing import Query, parse
from warehouse.database.connections import Connection

Plan = dict[SqlFile, Query | SqlError]


def plan(connection: Connection, models: list[SqlFile], checks: list[SqlFile]) -> Plan:
    """Each model after those that it reads, and then the checks."""
    by_name = {file.name: file for file in models}
    parsed: Plan = {}
    for file in (*models, *checks):
        try:
            parsed[file] = parse(connection, file, by_name)
        except SqlError as error:
            parsed[file] = error
    while True:
        queries = {name: parsed[file] for name, file in by_name.items()}
        graph = {
            name: query.models if isinstance(query, Query) else {}
            for name, query in queries.items()
        }
        try:
            order = [by_name[name] for name in TopologicalSorter(graph).static_order()]
        except CycleError as cycle:
            readers = cycle.args[1][::-1]  # each reads the next, and the last is the first again
            for name, read in pairwise(readers):
                parsed[by_name[name]] = by_name[name].error(
                    graph[name][read],
                    f"models cannot read each other in a cycle: {' reads '.join(readers)}.",
                )
        else:
            return {file: parsed[file] for file in (*order, *checks)}


def ready(planned: Query | SqlError, failed_models: Collection[str]) -> Query:
    """The query, unless it is at fault or reads a model that is."""
    if isinstance(planned, SqlError):
        raise planned
    for name, line in planned.models.items():
        if name in failed_models:
            raise planned.file.error(
                line, f"it reads custom.{name}, which failed. Mend that first."
            )
    return planned
