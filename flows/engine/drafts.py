"""What the end of a refresh can work out from the store while that is being published."""

from contextlib import suppress
from dataclasses import dataclass

from flows.engine.summary import against_base
from flows.study.loading import Study
from warehouse.database.connections import Connection
from warehouse.report import render_report
from warehouse.store import Store


@dataclass
class Drafts:
    """A draft that fails stays None. It is then made after publishing, where its fault is told."""

    study: Study
    report: str | None = None
    scenarios: dict[str, str] | None = None
    """How each scenario's headline numbers differ from those of base."""

    def prepare(self, connection: Connection) -> None:
        with suppress(Exception):
            self.report = render_report(connection) if self.study.file.report else None
        with suppress(Exception):
            names = [variant.scenario_name for variant in self.study.variants]
            self.scenarios = against_base(Store(connection), names)
