"""One refresh in progress, and the record that each of its steps leaves."""

import platform
import traceback
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any, Literal

from flows.engine.catalogue import Catalogue, catalogue_of
from flows.errors import StudyError
from flows.messages.progress import Progress
from flows.steps.contract import Step
from flows.study.loading import Study
from warehouse.database.checksums import checksum_of, checksum_of_files
from warehouse.database.connections import is_file_fault, private_folder, tailrace_version
from warehouse.database.sql_files import SQL_FOLDER
from warehouse.errors import SourceError
from warehouse.store import Store

Status = Literal["computed", "reused", "skipped", "failed"]

_LIBRARIES = (
    "clarabel",
    "cvxpy",
    "daqp",
    "duckdb",
    "fastexcel",
    "great-expectations",
    "highspy",
    "numpy",
    "pandas",
    "polars",
    "pvlib",
    "pyarrow",
    "pydantic",
    "scipy",
    "tzdata",
    "windpowerlib",
)


@dataclass(frozen=True)
class Outcome:
    status: Status
    message: str = ""
    reason: str | None = None
    """What had changed, where the step's last result no longer held."""


@dataclass(frozen=True)
class Run:
    run_id: int
    started_utc: datetime
    study: Study
    store: Store
    force: bool = False
    """Whether to read and compute again what has not changed."""
    only: Collection[str] = ()
    """The analyses and sources to do again. Where there are any, other analyses do not run."""
    progress: Progress = field(default_factory=Progress)
    warnings: list[str] = field(default_factory=list)
    """About this run alone. What lasts is stored beside the data or the result."""

    @cached_property
    def catalogue(self) -> Catalogue:
        return catalogue_of(self.study, self.store)

    def forcing(self, *names: str) -> str | None:
        """Why a step with these names must run even if nothing has changed."""
        if any(name in self.only for name in names):
            return "--only names it"
        return "--force is given" if self.force else None

    def leaves_out(self, step: Step[Any]) -> bool:
        return bool(self.only) and not (step.name in self.only or step.prepares or step.joins)

    def explain(self, error: Exception) -> str:
        """A step's failure in one message. The trace of an unforeseen one goes to a file."""
        if isinstance(error, SourceError | StudyError):
            return str(error)
        raise_if_fatal(error)
        log = private_folder(self.study.folder) / "errors.log"
        with log.open("a", encoding="utf-8") as file:
            file.write(f"Run {self.run_id}\n{''.join(traceback.format_exception(error))}\n")
        return (
            f"Unforeseen {type(error).__name__}: {error}. Please report it, with the trace in "
            f"{log.relative_to(self.study.folder).as_posix()}."
        )


def raise_if_fatal(error: Exception) -> None:
    """These end the refresh, where any other failure ends only its step."""
    if error.__cause__ and not isinstance(error.__cause__, Exception):
        raise error.__cause__  # DuckDB makes an error of Ctrl-C during a query
    if is_file_fault(error):
        raise error  # the store itself is at fault, so no later step can succeed


def now_utc() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


@cache
def package_versions() -> dict[str, str]:
    """Of all that the numbers rest on."""
    libraries = {library: metadata.version(library) for library in _LIBRARIES}
    return {"python": platform.python_version(), "tailrace": tailrace_version(), **libraries}


@cache
def code_checksum() -> str:
    """Changes with the project's code and with the libraries that its numbers rest on."""
    root = Path(__file__).parents[2]
    rooms = [root / room for room in ("analytics", "flows", "warehouse")]
    paths = [path for room in rooms for path in room.rglob("*.py")] + list(
        SQL_FOLDER.rglob("*.sql")
    )
    return checksum_of(checksum_of_files(sorted(paths)), package_versions())
