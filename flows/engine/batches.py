"""Computing a step from a snapshot: whole, or in batches whose findings are then joined."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from analytics.core.findings import Findings
from analytics.core.series import SeriesById
from flows.engine.executor import findings_of
from flows.engine.snapshot import FiledSeries, write_file
from flows.steps.contract import Inputs, Step
from warehouse.store.results import FiledRows
from warehouse.tables.declare import key_names


@dataclass
class FiledFindings(Findings):
    """Its modelled capacity factors, which are as large as the records, wait in files."""

    files: dict[str, dict[int, FiledRows]] = field(default_factory=dict)
    """By table, and by the id that names the rows."""


class Part(NamedTuple):
    """What one task computes. Its series are still in the snapshot."""

    run: Callable[[Inputs[Any]], Findings]
    given: Inputs[Any]


def is_divisible(step: Step[Any], given: Inputs[Any], size: int) -> bool:
    return step.batches is not None and len(given.series) + len(given.capacity_factors) > size


def parts_of(step: Step[Any], given: Inputs[Any], size: int) -> list[Part]:
    """A step may read its series to divide them, so this is work for a worker too."""
    assert step.batches
    return [
        Part(
            batch.run,
            replace(
                given,
                settings=batch.settings,
                subjects=batch.subjects,
                series=_only(given.series, batch.series),
                capacity_factors=_only(given.capacity_factors, batch.capacity_factors),
            ),
        )
        for batch in step.batches(given, size)
    ]


def findings_of_part(step: Step[Any], part: Part, folder: Path) -> FiledFindings:
    found = findings_of(replace(step, run=part.run), with_series_read(part.given))
    findings = FiledFindings(found.tables)
    findings.take_notes_and_coverage(found)
    for table in step.tables:
        if table.info["shared_by"] is not None and table.name in findings.tables:
            contents = findings.tables.pop(table.name).group_by(key_names(table)[0])
            findings.files[table.name] = {
                content_id: FiledRows(write_file(rows, folder), rows.height)
                for (content_id,), rows in contents
            }
    return findings


def with_series_read(given: Inputs[Any]) -> Inputs[Any]:
    return replace(given, series=dict(given.series), capacity_factors=dict(given.capacity_factors))


def joined(parts: Sequence[FiledFindings]) -> FiledFindings:
    whole, frames = FiledFindings(), defaultdict(list)
    for part in parts:
        whole.take_notes_and_coverage(part)
        for name, frame in part.tables.items():
            frames[name].append(frame)
        for name, files in part.files.items():
            whole.files.setdefault(name, {}).update(files)
    whole.tables = {name: pl.concat(some, rechunk=False) for name, some in frames.items()}
    return whole


def _only(series: SeriesById, names: Sequence[str]) -> SeriesById:
    if isinstance(series, FiledSeries):
        return series.only(names)
    return {name: series[name] for name in names}
