"""The one place where an analysis meets the store: what it needs, and what it found."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from analytics.core.findings import ALL, Findings
from flows.engine.batches import FiledFindings
from flows.engine.causes import traced_notes
from flows.engine.dropping import note_dropped
from flows.engine.freshness import inherited_freshness, set_state
from flows.engine.gathering import Gatherer
from flows.engine.input_versions import Input, InputVersions
from flows.engine.reach import Reach
from flows.engine.run import Outcome, raise_if_fatal
from flows.errors import StudyError
from flows.messages.wording import some_of
from flows.steps.contract import Inputs, Needs, Step, UnsupportedError
from warehouse.database.checksums import checksum_of
from warehouse.errors import SourceError
from warehouse.store.results import StoredResult
from warehouse.store.session import Row
from warehouse.tables import audit, notes
from warehouse.tables.plugins import plugin_charts
from warehouse.wording import with_subject_labels


@dataclass(frozen=True)
class Decision:
    """What is to be done about a step, and why."""

    action: Literal["compute", "reuse", "borrow", "put_off"]
    versions: InputVersions
    reach: Reach
    reason: str | None = None
    lender: str = ""
    """The scenario that already has the result."""


@dataclass(frozen=True)
class Job:
    """A step that is being computed."""

    step: Step[Any]
    needs: Needs[Any]
    decision: Decision


@dataclass
class Runner:
    """Runs the analyses of one scenario."""

    gatherer: Gatherer
    obstacle: str | None = None
    """Why none of them can run, if none can."""

    def __post_init__(self) -> None:
        self.run, self.scenario = self.gatherer.run, self.gatherer.scenario
        self.store = self.run.store

    def begin(self, step: Step[Any]) -> Outcome | tuple[Job, Inputs[Any]]:
        """The step's outcome, or what it must be computed from."""
        try:
            return self.fail(step, self.obstacle) if self.obstacle else self._begin(step)
        except Exception as error:
            return self.fail(step, self._explain(step, error))

    def finish(self, job: Job, result: Callable[[], Findings]) -> Outcome:
        """Store what was computed. If that failed, the last result stands, marked stale."""
        step, needs, decision = job.step, job.needs, job.decision
        try:
            findings = result()
            behind = [row["series_id"] for row in self.gatherer.series_behind(needs)]
            note_dropped(self.run, behind, decision.reach, findings)
            causes = self.gatherer.causes(needs, decision.reach)
            subjects = self.gatherer.subjects(needs)
            said = traced_notes(findings, causes, subjects, needs.capacity_factors)
            outcome = Outcome("computed", _summary(findings, said), decision.reason)
            with self.store.transaction():
                self._write(step, findings, said)
                outcome = self._settle(step, needs, outcome, self._account(step, needs, decision))
                self._write_charts(step)
                return outcome
        except Exception as error:
            return self.fail(step, self._explain(step, error))

    def fingerprint(self, step: Step[Any]) -> str | None:
        """Of the result that the step would now give, if it would give one."""
        try:
            needs = step.needs(self.scenario)
            return self._versions(step, needs, self.gatherer.reach(step, needs)).fingerprint
        except Exception as error:
            raise_if_fatal(error)
            return None  # `begin` will say why

    def fail(self, step: Step[Any], message: str) -> Outcome:
        self._leave_behind(step, message, without_result="failed")
        return Outcome("failed", message)

    def stored(self, step: Step[Any]) -> StoredResult:
        return StoredResult(self.store, self.scenario.name, step.name, step.tables)

    def decide(self, step: Step[Any], needs: Needs[Any]) -> Decision:
        """Reads no data and changes nothing."""
        reach, stored = self.gatherer.reach(step, needs), self.stored(step)
        versions = self._versions(step, needs, reach)
        last, forcing = stored.state(), self.run.forcing(step.name)
        is_left_out = self.run.leaves_out(step)
        if last.get("fingerprint") == versions.fingerprint:
            if is_left_out or not forcing:
                return Decision("reuse", versions, reach)
            reason = forcing
        elif last.get("run_id") is None:
            reason = "it has no result yet"
        else:
            earlier = self.store.rows(audit.step_inputs, run_id=last["run_id"], **stored.owner)
            reason = versions.changes_since(earlier)
        if is_left_out:
            return Decision("put_off", versions, reach, reason)
        for row in self.store.rows(
            audit.analyses, analysis=step.name, fingerprint=versions.fingerprint
        ):
            if not forcing or row["run_id"] == self.run.run_id:
                return Decision("borrow", versions, reach, reason, row["scenario"])
        return Decision("compute", versions, reach, reason)

    def _versions(self, step: Step[Any], needs: Needs[Any], reach: Reach) -> InputVersions:
        versions = self.gatherer.input_versions(needs, reach)
        if plugin := self.run.catalogue.plugins.get(step.name):
            return InputVersions([*versions.inputs, Input("plugin", step.name, plugin.checksum)])
        return versions

    def _explain(self, step: Step[Any], error: Exception) -> str:
        plugin = self.run.catalogue.plugins.get(step.name)
        if plugin is None or isinstance(error, SourceError | StudyError):
            return self.run.explain(error)
        raise_if_fatal(error)
        return f"{plugin.place}: {type(error).__name__}: {error}"

    def _write_charts(self, step: Step[Any]) -> None:
        """A plug-in's are part of its result, so that a report runs none of its code."""
        if plugin := self.run.catalogue.plugins.get(step.name):
            charts = enumerate(plugin.after_writing(self.store.connection, self.scenario.name), 1)
            rows = [{"position": position, "chart": chart} for position, chart in charts]
            owner = self.stored(step).owner
            self.store.insert(plugin_charts, rows, run_id=self.run.run_id, **owner)

    def _begin(self, step: Step[Any]) -> Outcome | tuple[Job, Inputs[Any]]:
        try:
            needs = step.needs(self.scenario)
        except UnsupportedError as lack:
            return self._skip(step, str(lack))
        if absent := self.gatherer.never_loaded(needs):
            return self.fail(step, f"It needs series that have never loaded: {some_of(absent)}.")
        decision, stored = self.decide(step, needs), self.stored(step)
        if decision.action == "put_off":
            message = f"--only left it out, though {decision.reason}."
            self._leave_behind(step, message, without_result="skipped")
            return Outcome("skipped", message, decision.reason)
        if decision.action == "reuse":
            with self.store.transaction():
                outcome = Outcome("reused", f"as in run {stored.state()['run_id']}")
                return self._settle(step, needs, outcome)
        if decision.action == "borrow":
            with self.store.transaction():
                stored.borrow(decision.lender, self.run.run_id)
                outcome = Outcome("reused", f"as in {decision.lender}", decision.reason)
                return self._settle(step, needs, outcome, self._account(step, needs, decision))
        return Job(step, needs, decision), self.gatherer.inputs(needs, decision.reach)

    def _write(self, step: Step[Any], findings: Findings, said: pl.DataFrame) -> None:
        messages = [with_subject_labels(message) for message in said["message"]]
        said = said.with_columns(message=pl.Series(messages, dtype=pl.String))
        frames = findings.tables | {"notes": said, "coverage": findings.coverage}
        refused = said.filter(severity="error")["subject_id"].to_list()
        stored = self.stored(step)
        if isinstance(findings, FiledFindings):
            for name, files in findings.files.items():
                stored.add_content(name, files, self.run.run_id)
        stored.replace(frames, self.run.run_id, refused)
        tables = stored.frames() if findings.tables else {}
        if any(frame.height for frame in tables.values()):
            sentences = enumerate(step.headlines(tables | {"notes": said}), start=1)
            rows = [{"position": position, "sentence": text} for position, text in sentences]
            self.store.insert(notes.findings, rows, run_id=self.run.run_id, **stored.owner)

    def _account(self, step: Step[Any], needs: Needs[Any], decision: Decision) -> Row:
        """Record what a new result rests on, and keep it in history."""
        stored, run_id, versions = self.stored(step), self.run.run_id, decision.versions
        stored.archive(run_id)
        rows = [entry._asdict() for entry in versions.inputs]
        self.store.insert(audit.step_inputs, rows, run_id=run_id, **stored.owner)
        weights = _weights_checksums(self.gatherer.subjects(needs)).items()
        rows = [
            {"subject_id": subject_id, "weights_checksum": checksum}
            for subject_id, checksum in weights
        ]
        self.store.replace(audit.judged_subjects, rows, **stored.owner)
        return {
            "run_id": run_id,
            "fingerprint": versions.fingerprint,
            "settings": needs.settings.model_dump_json(),
            **self._days_read(step, needs, decision.reach),
        }

    def _days_read(self, step: Step[Any], needs: Needs[Any], reach: Reach) -> Row:
        last, awaited = reach.days(self.scenario.calendar, np.datetime64(self.run.started_utc))
        if step.joins:
            joined = list(self.gatherer.steps_behind(needs))
            states = self.store.rows(audit.analyses, scenario=self.scenario.name, analysis=joined)
            days = [(row["last_day_read"], row["day_awaited"]) for row in states]
            last, awaited = max((pair for pair in days if pair[0]), default=(None, None))
        return {"last_day_read": last, "day_awaited": awaited}

    def _settle(
        self, step: Step[Any], needs: Needs[Any], outcome: Outcome, result: Row | None = None
    ) -> Outcome:
        """Record the state of a result that holds, apart from any asset that it refused."""
        freshness = inherited_freshness(self.gatherer, needs)
        refusals = self.store.rows(notes.notes, severity="error", **self.stored(step).owner)
        if refusals:
            message = "\n".join(row["message"] for row in refusals[:5])
            freshness |= {"status": "stale", "message": message}
            outcome = replace(outcome, status="failed", message=message)
        set_state(self.stored(step), self.run, freshness | (result or {}))
        return outcome

    def _skip(self, step: Step[Any], lack: str) -> Outcome:
        findings, stored = Findings(), self.stored(step)
        was_listed = step.name in (self.scenario.analyses or {})
        findings.note(ALL, "unsupported", lack, "warning" if was_listed else "info")
        notes_only = replace(step, tables=())
        with self.store.transaction():
            self.stored(step if stored.state().get("run_id") else notes_only).remove()
            self._write(notes_only, findings, findings.notes)
            set_state(stored, self.run, {"status": "skipped", "message": lack})
        return Outcome("skipped", lack)

    def _leave_behind(self, step: Step[Any], message: str, without_result: str) -> None:
        """Its last result stands, but no old verdict on a subject whose weights have changed."""
        self.gatherer.left_behind.add(step.name)
        stored, current = self.stored(step), _weights_checksums(self.gatherer.subjects())
        changed = [
            row["subject_id"]
            for row in self.store.rows(audit.judged_subjects, **stored.owner)
            if current.get(row["subject_id"]) != row["weights_checksum"]
        ]
        status = without_result if stored.state().get("run_id") is None else "stale"
        with self.store.transaction():
            if changed:
                stored.drop_subjects(changed, self.run.run_id)
            set_state(stored, self.run, {"status": status, "message": message})


def _weights_checksums(subjects: pl.DataFrame) -> dict[str, str]:
    weights = subjects.select("asset_id", "capacity_mw", "subject_id").rows_by_key("subject_id")
    return {subject_id: checksum_of(sorted(members)) for subject_id, members in weights.items()}


def _summary(findings: Findings, said: pl.DataFrame) -> str:
    rows = sum(frame.height for frame in findings.tables.values())
    if isinstance(findings, FiledFindings):
        rows += sum(filed.height for files in findings.files.values() for filed in files.values())
    if rows == 0 and said.height:
        return f"no answer: {said['message'][0]}"
    return f"{rows:,} rows"
