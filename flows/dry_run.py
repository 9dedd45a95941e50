"""What a refresh would do and why, judged from the published file, which it leaves alone."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from flows.engine.analyst_sql import planned_sql
from flows.engine.gathering import Gatherer
from flows.engine.planning import check_only, resolve
from flows.engine.run import Run, now_utc
from flows.engine.runner import Runner
from flows.ingest import Ingest
from flows.messages.wording import some_of
from flows.scenarios.scenario import label
from flows.steps.contract import Needs, Step, UnsupportedError
from flows.steps.plugin import PluginError
from flows.study.loading import load_study
from warehouse.database.connections import connect_for_writing, open_published, published_path
from warehouse.errors import SourceError
from warehouse.queries.published import read_migrated_copy
from warehouse.store import Store
from warehouse.store.layout import apply_layout, has_layout
from warehouse.tables import audit

__all__ = ["Forecast", "PlannedStep", "dry_run", "foresee"]

_RUNS, _MAY_RUN, _FAILS, _SKIPS, _REUSES = (
    "would run",
    "may run",
    "would fail",
    "would skip",
    "would reuse",
)


class PlannedStep(NamedTuple):
    step: str
    verdict: str
    reason: str


def dry_run(
    study_dir: Path | str,
    *,
    force: bool = False,
    only: Sequence[str] = (),
    count_rows: bool = False,
) -> list[PlannedStep]:
    """A step `may run` if that depends on whether an earlier one gives anything new.

    With `count_rows`, changed files are read, and the reason says how many rows would change.
    """
    study = load_study(Path(study_dir))
    check_only(study, only)
    with _as_published(study.folder) as store:
        run = Run(store.next_id(audit.runs), now_utc(), study, store, force, only)
        ingest, changing, planned = Ingest(run), set(), []
        for source in study.file.sources:
            try:
                reason, series_ids = ingest.plan(source, count_rows)
                verdict = _RUNS if reason else _REUSES
                changing |= set(series_ids if reason else ())
            except SourceError as error:
                verdict, reason = _FAILS, str(error)
            planned.append(PlannedStep(ingest.step_name(source), verdict, reason or "unchanged"))
        computed: dict[tuple[str, str], str] = {}
        for scenario, _ in resolve(run, ingest.unread):
            planner = _Planner(Runner(Gatherer(run, scenario)), changing, computed)
            planned += [
                planner.step(step) for step in run.catalogue.steps if step.is_wanted(scenario)
            ]
        for name, fails, why in planned_sql(run):
            planned.append(PlannedStep(name, _FAILS if fails else _RUNS, why))
        return planned


@dataclass
class _Planner:
    runner: Runner
    changing_series: set[str]
    computed: dict[tuple[str, str], str]
    """The first scenario that would compute each analysis and fingerprint."""
    changing_steps: set[str] = field(default_factory=set)

    def step(self, step: Step[Any]) -> PlannedStep:
        name = label(step.name, self.runner.scenario.name)
        try:
            verdict, reason = self._verdict(step, step.needs(self.runner.scenario))
        except UnsupportedError as lack:
            return PlannedStep(name, _SKIPS, str(lack))
        except (SourceError, PluginError) as error:
            return PlannedStep(name, _FAILS, str(error))
        return PlannedStep(name, verdict, reason)

    def _verdict(self, step: Step[Any], needs: Needs[Any]) -> tuple[str, str]:
        decision, gatherer = self.runner.decide(step, needs), self.runner.gatherer
        series = {row["series_id"] for row in gatherer.series_behind(needs)}
        steps = gatherer.earlier_steps(needs)
        awaited = sorted(series & self.changing_series) or sorted(steps & self.changing_steps)
        if self.runner.run.leaves_out(step) and (awaited or decision.reason):
            return _SKIPS, "--only leaves it out"
        if awaited or decision.reason:
            self.changing_steps.add(step.name)
        if decision.action == "compute":
            own = gatherer.scenario.name
            first = self.computed.setdefault((step.name, decision.versions.fingerprint), own)
            if first == own:
                return _RUNS, str(decision.reason)
            return _MAY_RUN, f"unless it can share the result of {first}"
        if awaited:
            return _MAY_RUN, f"if {some_of(awaited)} changes{self._reach(step)}"
        return _REUSES, f"as in {decision.lender}" if decision.lender else "unchanged"

    def _reach(self, step: Step[Any]) -> str:
        state = self.runner.stored(step).state()
        if step.joins or not state.get("last_day_read"):
            return ""
        return f" up to {state['last_day_read']}, or the data reaches {state['day_awaited']}"


@contextmanager
def _as_published(study_dir: Path) -> Iterator[Store]:
    """A copy in this release's layout stands in for an older file, and an empty store for none."""
    path = published_path(study_dir)
    if not path.exists():
        with closing(connect_for_writing(path, in_memory=True)) as connection:
            apply_layout(store := Store(connection))
            yield store
        return
    with closing(open_published(study_dir)) as connection:
        if has_layout(store := Store(connection)):
            yield store
            return
    with read_migrated_copy(path) as connection:
        yield Store(connection)


# Their names in release 0.1.
Forecast = PlannedStep
foresee = dry_run
