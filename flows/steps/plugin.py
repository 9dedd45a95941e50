"""An analysis that a study brings with it, as the engine knows it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flows.errors import StudyError
from flows.steps.contract import Step


class PluginError(StudyError):
    """A plug-in's own fault, with its file and line. It fails that plug-in's step alone."""


@dataclass(frozen=True)
class Plugin:
    entry: str
    """The file or module, as the study lists it."""
    step: Step[Any] | None = None
    """None where it cannot be loaded."""
    fault: str = ""
    """Why it cannot."""
    checksum: str = ""
    """Of its code, helpers included."""
    place: str = ""
    """The file and line of its `STEP`."""
    after_writing: Callable[[Any, str], list[str]] = lambda connection, scenario: []
    """Checks the rows that were just stored for a scenario, and returns its charts as text."""
    validate: Callable[[object], None] = lambda given: None
    """Raises `ValidationError` for a mistake in its settings, and `PluginError` for its own."""
