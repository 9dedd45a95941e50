"""What a section of the report is made of, and what it reads."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from warehouse.database.connections import Connection
from warehouse.database.parameters import execute

Spec = dict[str, Any]
"""A trace or a layout of plotly.js, as plain values."""


@dataclass(frozen=True)
class Results:
    """One scenario of a published warehouse."""

    connection: Connection
    scenario: str

    def frame(self, sql: str, **parameters: object) -> pl.DataFrame:
        """The rows of a query, with decimals as floats. `$scenario` is filled in."""
        if "$scenario" in sql:
            parameters["scenario"] = self.scenario
        frame = execute(self.connection, sql, parameters).pl()
        return frame.with_columns(pl.selectors.decimal().cast(pl.Float64))


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    """How to read it, in a sentence or two."""
    traces: Sequence[Spec]
    layout: Spec = field(default_factory=dict)
    is_wide: bool = False


@dataclass(frozen=True)
class Section:
    """An analysis that is in no section gets one without charts, after the others."""

    analyses: Sequence[str]
    """The analyses whose findings, notes and freshness it shows. The first gives its title."""
    charts: Callable[[Results], Iterable[Chart]] = lambda _: ()
    """Yields nothing where the results that a chart needs are missing."""
    place: int = 100
    """Orders the sections of the page."""
    most_findings: int = 3
    """How many of its sentences stand among the findings at the top."""
