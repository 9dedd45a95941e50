"""What the loading of any one source does and reports."""

import traceback
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from flows.engine.freshness import FRESH
from flows.engine.run import Run
from flows.ingest.expecting import verdicts
from flows.messages.wording import some_of
from flows.study.names import name_problem
from flows.study.series_checks import SourceChecks
from warehouse.errors import SourceError
from warehouse.quality import Check, Validated, validate
from warehouse.sources.entries.captures import match
from warehouse.sources.entries.secrets import Secrets
from warehouse.sources.reading.series import ReadSeries
from warehouse.sources.services.web import Web
from warehouse.store.session import Row
from warehouse.tables import audit, inputs

_GRAVITY = ["passed", "warning", "failed"]


@dataclass
class Loader(ABC):
    run: Run
    step: str
    owned: list[Row]
    """The source's stored series, each with the facts of its last load."""
    taken: Collection[str]
    """The series that earlier sources have given."""
    unreachable: set[str]
    """The addresses that have failed in this refresh."""

    good: set[str] = field(default_factory=set, init=False)
    """The series that are now up to date."""
    unread: dict[str, str] = field(default_factory=dict, init=False)
    """Each series that has never loaded, as far as its name is known, with its key in the study."""
    loads: list[Row] = field(default_factory=list, init=False)
    """The rows of `audit.loads` that it added, each with its `series_ids` and `reason`."""
    failures: list[str] = field(default_factory=list, init=False)
    note: str = field(default="", init=False)
    """What its step's message says besides, such as how much was fetched."""
    secrets: Secrets = field(default_factory=Secrets, init=False)

    @abstractmethod
    def load(self) -> None:
        """A failure leaves the stored series as they were, and does not raise."""

    @abstractmethod
    def plan(self, count_rows: bool) -> str | None:
        """Why the source would be read, if it would. It changes nothing."""

    def attach(self, web: Web) -> Web:
        web.say, web.unreachable = self.run.progress.detail, self.unreachable
        self.secrets = web.secrets
        return web

    def fail(self, error: Exception) -> None:
        """The trace of an unforeseen error goes to a file, so that must hold no secret either."""
        trace = "".join(traceback.format_exception(error))
        if not isinstance(error, SourceError) and self.secrets.show_in(trace):
            error = RuntimeError(self.secrets.hide(f"{type(error).__name__}: {error}"))
            error.add_note(self.secrets.hide(trace))
        self.failures.append(self.secrets.hide(self.run.explain(error)))

    def claim(self, series_ids: Iterable[str], label: str) -> None:
        """Captures can make names that the study's own checks could not foresee."""
        for series_id in series_ids:
            if problem := name_problem(series_id):
                raise SourceError(f"{label}: {problem}")
            if series_id in self.taken or series_id in self.good:
                raise SourceError(
                    f"{label} gives the series {series_id}, and so does an earlier file. "
                    "Change the series' name in one of the sources."
                )

    def retire(self, series_ids: list[str]) -> None:
        self.run.store.update(inputs.series, FRESH | {"status": "retired"}, series_id=series_ids)
        self.run.warnings.append(
            f"The file is back to its earlier form, without {some_of(series_ids)}. What was loaded "
            "stays in inputs, and no analysis reads it."
        )

    @cached_property
    def checks(self) -> SourceChecks:
        file = self.run.study.file
        return SourceChecks(file, file.named_sources()[self.step.removeprefix("load ")])

    @contextmanager
    def expecting(self, series_ids: Iterable[str]) -> Iterator[None]:
        """A transaction that stands only if the series then meet the study's expectations."""
        rows: list[Row] = []
        loads_before = len(self.loads)
        try:
            with self.run.store.transaction():
                yield
                rows = _rows_of(verdicts(self.run.store, self.checks, series_ids))
                _raise_failures(rows, is_recorded=True)
        except Exception:
            del self.loads[loads_before:]
            raise
        finally:
            self._record_checks(rows)

    def _as_studied(self, series: ReadSeries) -> ReadSeries:
        """What is a fault in a wind farm's meter is natural in a hydro plant's."""
        is_hydro_output = any(
            match(name, series.series_id) is not None
            for asset in self.run.study.assets.values()
            if asset.technology == "hydro" and (name := asset.generation or asset.capacity_factor)
        )
        return replace(
            series,
            is_hydro_output=is_hydro_output,
            thresholds=self.checks.thresholds(series.series_id),
            dropped_flags=tuple(self.checks.source.drop_flagged),
        )

    def validated(self, series: Sequence[ReadSeries], is_dry: bool = False) -> list[Validated]:
        """Record each check, except in a dry run. Raises `SourceError` if any fails."""
        results = validate([self._as_studied(read) for read in series])
        rows = _rows_of((result.series_id, check) for result in results for check in result.checks)
        if not is_dry:
            self._record_checks(rows)
        _raise_failures(rows, is_recorded=not is_dry)
        return results

    def _record_checks(self, rows: list[Row]) -> None:
        """Of a series that comes in several pieces, the gravest verdict stands."""
        if not rows:
            return
        store, run_id = self.run.store, self.run.run_id
        series_ids = list({row["series_id"] for row in rows})
        found = store.rows(audit.checks, run_id=run_id, series_id=series_ids) + rows
        found.sort(key=lambda row: _GRAVITY.index(row["status"]))
        gravest = {(row["series_id"], row["check_name"]): row for row in found}
        with store.transaction():
            store.delete(audit.checks, run_id=run_id, series_id=series_ids)
            store.insert(audit.checks, list(gravest.values()), run_id=run_id)


def _rows_of(checks: Iterable[tuple[str, Check]]) -> list[Row]:
    return [
        {
            "series_id": series_id,
            "check_name": check.name,
            "status": check.status,
            "message": check.message,
        }
        for series_id, check in checks
    ]


def _raise_failures(rows: list[Row], is_recorded: bool) -> None:
    if failed := [row["message"] for row in rows if row["status"] == "failed"]:
        has_more = len(failed) > 3 and is_recorded
        more = [f"audit.checks has {len(failed) - 3} more."] if has_more else []
        raise SourceError("\n".join(failed[:3] + more))


def joined(reasons: Iterable[str | None]) -> str | None:
    return "; ".join(dict.fromkeys(filter(None, reasons))) or None
