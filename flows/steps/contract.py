"""What an adapter promises the runner.

An adapter says what it `Needs` from a study, receives that as `Inputs`, and returns frames. It
never opens the store, and sees nothing that it did not ask for, so the fingerprint of its needs
decides whether a stored result still holds.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

import polars as pl
import sqlalchemy as sa

from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.series import SeriesById
from analytics.core.settings import Settings
from flows.scenarios.scenario import Scenario

SettingsT = TypeVar("SettingsT", bound=Settings)

Frames = Mapping[str, pl.DataFrame]


class UnsupportedError(Exception):
    """The study lacks something that the step needs. The message says what to add."""


@dataclass(frozen=True)
class Needs(Generic[SettingsT]):
    settings: SettingsT
    """Everything from the study file that the step reads."""
    series: Sequence[str] = ()
    capacity_factors: Sequence[str] = ()
    """The assets whose capacity factors it reads."""
    given_portfolios: bool = False
    """Whether its subjects include the user's own portfolios."""
    proposed_portfolios: bool = False
    """Whether they include those, and all that the `portfolios` and `expansion` steps propose."""
    thermal_units: bool = False
    spares_units: bool = False
    """Whether it still has something to say where the unit list cannot be read."""
    spare_series: Sequence[str] = ()
    """Those of `series` that it can do without, should they never have loaded."""
    results: Sequence[sa.Table] = ()
    """Tables of earlier steps."""
    notes_of: Sequence[str] = ()
    """The earlier steps whose notes it reads, as the result `notes`."""
    whole_years: bool = False
    """Whether it uses whole weather years alone, so that a new month need not disturb it."""
    cheapest_portfolio: bool = False
    """Whether its subjects include the one that `expansion` proposes, even without frontiers."""

    @property
    def reads_assets(self) -> bool:
        """Any other step gets no assets and no subjects, and so outlasts a change in them."""
        return bool(self.capacity_factors or self.given_portfolios or self.proposed_portfolios)


@dataclass(frozen=True)
class Inputs(Generic[SettingsT]):
    settings: SettingsT
    calendar: Calendar
    seed: int
    assets: pl.DataFrame
    subjects: pl.DataFrame
    series: SeriesById = field(default_factory=dict)
    """In stored units. A series that has never loaded is empty."""
    capacity_factors: SeriesById = field(default_factory=dict)
    thermal_units: pl.DataFrame | None = None
    """As listed, before any retire. With `regions`, those of all, and the column `region`."""
    results: Frames = field(default_factory=dict)
    units_fault: str | None = None
    """Why the unit list cannot be read, for a step that can spare it."""
    threads: int = 1
    """How many it may use. The answer must not depend on it, as it is in no fingerprint."""


@dataclass(frozen=True)
class Batch(Generic[SettingsT]):
    """A share of a step's work. It gets the step's inputs, with these in their place."""

    run: Callable[[Inputs[SettingsT]], Findings]
    settings: SettingsT
    subjects: pl.DataFrame
    series: Sequence[str] = ()
    capacity_factors: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Step(Generic[SettingsT]):
    name: str
    """Its key under `analyses`, and its name in `audit.steps` and `results.notes`."""
    title: str
    settings: type[Settings] | None = None
    """What that key takes. None for a step that the study does not ask for by name."""
    about: str = ""
    """The key's line in the reference and in editors."""
    sections: Sequence[str] = ()
    """The other parts of a study that are its own settings, by which `diff` explains a change."""
    tables: Sequence[sa.Table]
    """The tables that it alone writes. One that `run` leaves out is emptied."""
    needs: Callable[[Scenario], Needs[SettingsT]]
    """Raises `UnsupportedError` where the study cannot support the step."""
    run: Callable[[Inputs[SettingsT]], Findings]
    """May raise `NoAnswerError`, which is stored as the reason for empty tables."""
    headlines: Callable[[Frames], list[str]]
    """A few plain sentences from its tables that are not bulky, for `results.findings`.

    The leading rows of each table that has roles are marked `is_headline`. A refresh adds the
    step's `notes`.
    """
    reads_to: Literal["month", "today"] = "month"
    """How far it reads a record that is longer than a year: to the end of the last whole month,
    so that an ordinary night leaves its result standing, or all of it."""
    unscored: Callable[[Scenario], str | None] = lambda _: None
    """Why the study's settings leave its columns of the scorecard empty, if they do."""
    prepares: bool = False
    """Whether it makes inputs for the analyses. It then runs unasked wherever it has work."""
    wanted: Callable[[Scenario], bool] | None = None
    """Whether a study wants it, where that is not simply whether it asks for it by name."""
    joins: bool = False
    """Whether it only joins stored results. It then follows them, even under --only."""
    batches: Callable[[Inputs[SettingsT], int], list[Batch[SettingsT]]] | None = None
    """Its work in shares of about that many assets, for a cluster's workers to take side by side.
    Together they must find exactly what `run` does, whatever their size.

    A plug-in does not go to a cluster, and always runs whole.
    """

    def is_wanted(self, scenario: Scenario) -> bool:
        """A step that is not wanted does not run, and what it has stored is removed."""
        if self.wanted:
            return self.wanted(scenario)
        if not self.prepares:
            return scenario.asks_for(self.name)
        try:
            self.needs(scenario)
        except UnsupportedError:
            return False
        return True
