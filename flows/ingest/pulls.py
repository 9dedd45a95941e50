"""Pulling a service's series. Each piece is a load, so a pull resumes where it stopped."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

from flows.engine.freshness import FRESH
from flows.ingest.ledger import Ledger
from flows.ingest.loader import Loader
from flows.messages.wording import some_of
from warehouse.database.checksums import checksum_of
from warehouse.errors import SourceError
from warehouse.sources.reading.series import Reading, ReadSeries
from warehouse.sources.services import Feed
from warehouse.sources.services.feed import Days
from warehouse.sources.services.reading import read_days
from warehouse.sources.services.spans import merged
from warehouse.sources.services.transport import ServiceError
from warehouse.sources.services.web import Web
from warehouse.store.changes import Incoming
from warehouse.store.loading import store_load
from warehouse.store.readings import service_read_as
from warehouse.store.session import Row
from warehouse.tables import inputs

_REASON = "a service is pulled each time"


@dataclass
class Puller(Loader):
    feed: Feed
    _held: list[Callable[[], None]] = field(default_factory=list, init=False)
    """The writing of each piece that waits for the expectations' verdict on the whole."""

    def load(self) -> None:
        try:
            self.claim(self.feed.series, self.feed.title)
            web, planned = self.attach(self.feed.connect()), self._ledger.due()
            for number, days in enumerate(planned, start=1):
                self.run.progress.detail(f"{self.feed.title}, {days} ({number} of {len(planned)})")
                self._try_piece(web, days)
        except Exception as error:
            self.fail(error)
        self._write_held()
        if not self.failures:
            self._conclude()
        self._note_unread()

    def plan(self, count_rows: bool) -> str:
        self._note_unread()
        self.feed.connect()
        spans = ", ".join(map(str, merged(self._ledger.due())))
        uncounted = "; its rows are not counted" if count_rows else ""
        return f"{self.feed.title} is asked for {spans or 'nothing'}{uncounted}"

    def _try_piece(self, web: Web, days: Days) -> None:
        """One piece that fails validation does not hold up the later ones."""
        try:
            self._piece(web, days)
        except ServiceError:
            raise
        except SourceError as error:
            cure = "To leave such values out, give the series `valid_range: [least, most]`."
            self.fail(SourceError(f"{error} {cure}"))

    def _piece(self, web: Web, days: Days) -> None:
        run, empty_before = self.run, web.empty_replies
        reading = read_days(self.feed, web, days, run.study.file.timezone, run.started_utc)
        incoming = self._incoming(reading.series)
        write = partial(self._write, days, reading, incoming, web.empty_replies > empty_before)
        if self.checks.can_stop_the_load():
            self._held.append(write)
        else:
            with run.store.transaction():
                write()

    def _write(
        self, days: Days, reading: Reading, incoming: list[Incoming], had_empty_replies: bool
    ) -> None:
        run, given = self.run, [pulled.series_id for pulled in incoming]
        if incoming:
            load = self._describe_load(days, incoming)
            counts = store_load(run.store, load, incoming, reading, run.started_utc)
            self.loads.append(counts | {"series_ids": given, "reason": _REASON})
        self._settle(days, given, had_empty_replies)

    def _write_held(self) -> None:
        """Then the study's expectations judge the whole series, which a piece cannot stand for."""
        if self.failures and not self._held and not self.loads:
            return
        try:
            with self.expecting(self.feed.series):
                for write in self._held:
                    write()
        except Exception as error:
            self.fail(error)

    def _incoming(self, series: list[ReadSeries]) -> list[Incoming]:
        return [
            Incoming(
                pulled.series_id,
                checked.frame,
                pulled.covers,
                self._describe(pulled.series_id),
                service_read_as(
                    pulled.quantity,
                    self.feed.series[pulled.series_id].scale,
                    self._ledger.meanings[pulled.series_id],
                ),
            )
            for pulled, checked in zip(series, self.validated(series), strict=True)
        ]

    def _settle(self, days: Days, given: list[str], had_empty_replies: bool) -> None:
        """Days before a series begins are settled. A later blank or an empty reply is retried."""
        blank = {
            name: row["end_utc"].date()
            for name, row in self._ledger.stored().items()
            if name not in given and row["start_utc"].date() < days.first
        }
        for name in given if had_empty_replies else self.feed.series.keys() - blank:
            self._ledger.note_pulled(name, days)
        if holes := [name for name, end in blank.items() if days.stop < end]:
            title = self.feed.title
            self.run.warnings.append(f"{title} gave nothing for {some_of(holes)} from {days}.")

    def _conclude(self) -> None:
        stored = self._ledger.stored()
        self.good |= stored.keys()
        if stale := [name for name, row in stored.items() if row["status"] != "fresh"]:
            self.run.store.update(inputs.series, FRESH, series_id=stale)
        if empty := [name for name in self.feed.series if name not in stored]:
            self._ledger.forget(empty)
            self.failures.append(
                f"{self.feed.title} has no data for {some_of(empty)} from {self.feed.start} on. "
                "Check the source's place, variable and dates."
            )

    def _note_unread(self) -> None:
        rows = self.run.store.rows(inputs.series, series_id=list(self.feed.series))
        self.unread = {
            name: name for name in self.feed.series.keys() - {row["series_id"] for row in rows}
        }

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self.run, self.feed, self.owned)

    def _describe(self, name: str) -> Row:
        quantity = self.feed.series[name].quantity
        return {
            "quantity": quantity,
            "template": name,
            "step": self.step,
            "reading_checksum": self._ledger.meanings[name],
        }

    def _describe_load(self, days: Days, incoming: list[Incoming]) -> Row:
        values = [pulled.frame.drop("flag").write_csv() for pulled in incoming]
        return {
            "run_id": self.run.run_id,
            "source": self.feed.title,
            "files": f"{self.feed.title}, {days}",
            "checksum": checksum_of(*values),
            "reading_settings": self.feed.model_dump_json(exclude_defaults=True),
        }
