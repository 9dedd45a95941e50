"""All that a plug-in imports from Tailrace. docs/extending/plugins.md says how to write one."""

import sqlalchemy as sa

from analytics.core.findings import Findings, NoAnswerError
from analytics.core.panel import align, step_edges
from analytics.core.settings import Settings
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from warehouse.report.parts import Chart, Results, Section
from warehouse.tables.columns import subject_key
from warehouse.tables.declare import (
    BOOLEAN,
    DATE,
    FRACTION,
    INTEGER,
    NUMBER,
    TEXT,
    TIME,
    column,
    estimate,
    key,
    result_table,
)
from warehouse.tables.roles import OF_THE_SYSTEM, KeyFigures, Roles, Score, first_by

__all__ = [
    "BOOLEAN", "DATE", "FRACTION", "INTEGER", "NUMBER", "OF_THE_SYSTEM", "TEXT", "TIME", "Chart",
    "Findings", "Frames", "Inputs", "KeyFigures", "Needs", "NoAnswerError", "Results", "Roles",
    "Scenario", "Score", "Section", "Settings", "Step", "UnsupportedError", "align", "column",
    "estimate", "first_by", "key", "result_table", "step_edges", "subject_key", "table_named",
]  # fmt: skip


def table_named(name: str) -> sa.Table:
    """Stands in `Needs.results` for a table of Tailrace's, or of an earlier plug-in's."""
    schema, _, table = name.rpartition(".")
    return sa.Table(table, sa.MetaData(), schema=schema or "results")
