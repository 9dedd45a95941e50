"""Loading a study's sources in turn, and keeping count of which series are accounted for."""

from collections import Counter
from dataclasses import dataclass, field, replace

from flows.engine.freshness import FRESH, note_lateness
from flows.engine.run import Outcome, Run
from flows.ingest.amendments import Amendment
from flows.ingest.databases import DatabaseLoader
from flows.ingest.files import FileLoader
from flows.ingest.loader import Loader, joined
from flows.ingest.pulls import Puller
from flows.messages.wording import some_of
from warehouse.sources.databases.source import DatabaseSource
from warehouse.sources.entries.spec import FileSource
from warehouse.sources.services import Feed, Source
from warehouse.store.loading import stored_series
from warehouse.store.session import Row
from warehouse.tables import inputs


@dataclass
class Ingest:
    run: Run
    fresh: set[str] = field(default_factory=set)
    stale: set[str] = field(default_factory=set)
    unread: dict[str, str] = field(default_factory=dict)
    """Each series that has never loaded, as far as its name is known, with its key in the study."""
    amendment: Amendment | None = None
    """What the user has asked to change by hand. It follows the load of the series' source."""
    step_of: dict[str, str] = field(default_factory=dict)
    """The step that loaded each series, or failed to."""
    _unreachable: set[str] = field(default_factory=set)

    def source(self, source: Source) -> Outcome:
        """What fails to load stays as it was, marked stale."""
        loader = self._loader(source)
        loader.load()
        self.fresh |= loader.good
        self.unread |= loader.unread
        own = [*loader.good, *loader.unread, *(row["series_id"] for row in loader.owned)]
        self.step_of |= dict.fromkeys(own, self.step_name(source))
        if self.amendment:
            self.amendment.apply(self.run, source, [row["series_id"] for row in loader.owned])
        late = note_lateness(self.run, sorted(loader.good), source.max_age)
        if loader.failures:
            message = "\n".join(loader.failures)
            self._mark_stale(source, loader, message)
            return Outcome("failed", message)
        outcome = _outcome(loader.loads)
        if loader.note:
            outcome = replace(outcome, message=f"{outcome.message}; {loader.note}")
        return replace(outcome, status="failed", message=late) if late else outcome

    def plan(self, source: Source, count_rows: bool) -> tuple[str | None, list[str]]:
        """Why a source would be read, if it would, and its stored series. It changes nothing."""
        loader = self._loader(source)
        try:
            return loader.plan(count_rows), [row["series_id"] for row in loader.owned]
        finally:
            self.unread |= loader.unread

    def retire_the_rest(self) -> None:
        """Series that left the study keep their observations."""
        rows = self.run.store.rows(inputs.series, status=["fresh", "stale"])
        if left := sorted({row["series_id"] for row in rows} - self.fresh - self.stale):
            self.run.store.update(inputs.series, FRESH | {"status": "retired"}, series_id=left)
            self.run.warnings.append(
                f"The study no longer gives {some_of(left)}. What was loaded stays in inputs, "
                "and no analysis reads it."
            )

    def step_name(self, source: Source) -> str:
        sources = self.run.study.file.named_sources().items()
        return next(f"load {name}" for name, named in sources if named is source)

    def _loader(self, source: Source) -> Loader:
        shared = (
            self.run,
            self.step_name(source),
            self._owned(source),
            self.fresh,
            self._unreachable,
        )
        if isinstance(source, DatabaseSource):
            return DatabaseLoader(*shared, source.as_file(), source)
        return Puller(*shared, source) if isinstance(source, Feed) else FileLoader(*shared, source)

    def _owned(self, source: Source) -> list[Row]:
        return [row for row in stored_series(self.run.store) if self._owns(source, row)]

    def _owns(self, source: Source, series: Row) -> bool:
        if series["series_id"] in source.series:
            return True
        if isinstance(source, Feed) or series["template"] not in source.series:
            return False
        sources = self.run.study.file.sources
        files = [
            _origin(other)
            for other in sources
            if not isinstance(other, Feed) and series["template"] in other.series
        ]
        is_its_own = series["source"] == _origin(source) or series["source"] not in files
        return is_its_own and series["status"] != "retired"

    def _mark_stale(self, source: Source, loader: Loader, message: str) -> None:
        """Also a series that has loaded only in part."""
        since = {row["series_id"]: row["stale_since_utc"] for row in loader.owned}
        behind = {row["series_id"] for row in self._owned(source)} - self.fresh
        with self.run.store.transaction():
            for series_id in behind:
                noticed = since.get(series_id) or self.run.started_utc
                state = {"status": "stale", "message": message, "stale_since_utc": noticed}
                self.run.store.update(inputs.series, state, series_id=series_id)
        self.stale |= behind


def _origin(source: FileSource | DatabaseSource) -> str:
    """As `audit.loads.source` has it."""
    return source.file if isinstance(source, FileSource) else source.origin


def _outcome(loads: list[Row]) -> Outcome:
    if not loads:
        return Outcome("reused", "unchanged")
    written, revised = (
        sum(load[name] for load in loads) for name in ("rows_written", "rows_revised")
    )
    series = {series_id for load in loads for series_id in load["series_ids"]}
    message = f"{len(series):,} series, {written:,} rows written"
    message += f", {revised:,} revised" if revised else ""
    return Outcome(
        "computed", message + _rows_read(loads), joined(load["reason"] for load in loads)
    )


def _rows_read(loads: list[Row]) -> str:
    if not (read := sum(load.get("rows_read", 0) for load in loads)):
        return ""
    left_out = sum((Counter(load["left_out"]) for load in loads), Counter[str]())
    reasons = ", ".join(f"{reason}: {count:,}" for reason, count in left_out.most_common())
    outcome = f"{left_out.total():,} left out ({reasons})" if left_out else "none left out"
    return f"; {read:,} rows read, {outcome}"
