"""A study that loads night after night into a store, and is never published."""

from dataclasses import dataclass, field
from pathlib import Path

import yaml

from flows.engine.dispatch import Dispatcher
from flows.engine.executor import Executor
from flows.engine.journal import start_run
from flows.engine.planning import analyses
from flows.ingest import Ingest
from flows.messages.progress import Progress
from flows.study.loading import load_study
from tests.support.sparing import empty_store
from warehouse.queries.status import current_warnings


@dataclass
class Nights:
    folder: Path
    source: dict
    system: dict = field(default_factory=dict)
    """Where there is one, each night also derives its results."""

    def __post_init__(self):
        self.store = empty_store(self.folder)

    def write(self, rows, header="time,value"):
        lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
        (self.folder / self.source["file"]).write_text("\n".join([header, *lines, ""]))

    def night(self, amendment=None):
        """Load the source, and return its outcome."""
        study = {"timezone": "UTC", "sources": [self.source], "analyses": {}}
        study["system"] = self.system
        (self.folder / "study.yaml").write_text(yaml.safe_dump(study))
        amendment = amendment and amendment.checked(self.store)
        run = start_run(self.store, load_study(self.folder), False, (), Progress())
        ingest = Ingest(run, amendment=amendment)
        if amendment:
            amendment.retire(run)
        outcome = ingest.source(run.study.file.sources[0])
        ingest.retire_the_rest()
        if self.system:
            tasks = analyses(run, ingest.unread, bool(ingest.stale))
            Dispatcher(Executor(), 1, lambda _: None, lambda *_: None).run(tasks)
        return outcome

    def query(self, sql):
        return self.store.connection.execute(sql).fetchall()

    @property
    def values(self):
        return self.query("SELECT start_utc, round(value, 6) FROM inputs.observations ORDER BY 1")

    @property
    def warnings(self):
        return "\n".join(current_warnings(self.store.connection))

    @property
    def states(self):
        return dict(self.query("SELECT series_id, status FROM inputs.series"))
