"""What a refresh has to say when it ends."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Summary:
    study_name: str
    run_id: int
    published: Path
    headlines: dict[str, list[str]]
    """Sentences by analysis."""
    warnings: list[str]
    failures: list[str]
    """A message for each source or analysis that failed. Empty where all is fresh."""
    report: Path | None = None
    changes: list[str] = field(default_factory=list)
    """What changed since the last run, and why."""
    limits_crossed: list[str] = field(default_factory=list)
    """A message for each of the study's limits that `base` is beyond."""
    limits_unchecked: list[str] = field(default_factory=list)
    """Why a limit could not be checked."""
