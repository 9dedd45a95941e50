"""What a refresh has to say when it ends."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Answer:
    """A finding, with what decides whether the end of a refresh shows it."""

    analysis: str
    topic: str
    text: str
    is_decision: bool = False
    is_stale: bool = False
    is_asked: bool = True


@dataclass(frozen=True)
class Summary:
    study_name: str
    run_id: int
    published: Path
    headlines: dict[str, list[str]]
    """Sentences by analysis."""
    warnings: list[str]
    failures: list[str]
    """A message for each source, analysis, model or check that failed. Empty where all is fresh."""
    report: Path | None = None
    changes: list[str] = field(default_factory=list)
    """What changed since the last run, and why."""
    limits_crossed: list[str] = field(default_factory=list)
    """A message for each of the study's limits that `base` is beyond."""
    limits_unchecked: list[str] = field(default_factory=list)
    """Why a limit could not be checked."""
    answers: list[Answer] = field(default_factory=list)
    """The findings again: the decisions, each scenario's verdict, and then the rest."""
    ranked_warnings: list[str] = field(default_factory=list)
    """Every warning by itself, the gravest first, but for those about limits."""
    urgent_warnings: int = 0
    """How many of them, from the first, this refresh alone tells of."""
    stale: list[str] = field(default_factory=list)
    """The analyses whose results are out of date."""

    @property
    def failures_by_title(self) -> dict[str, list[str]]:
        """No older data stands in for a model or a check, so they are told apart."""
        own = [text for text in self.failures if text.startswith(("model ", "check "))]
        return {
            "Failed (the last good data stands)": [t for t in self.failures if t not in own],
            "Failed models and checks (the rest is published)": own,
        }
