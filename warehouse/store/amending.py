"""Changing a stored series by hand. Whatever goes is kept in `inputs.revisions`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import polars as pl

from warehouse.quality import validate
from warehouse.sources.entries.checks import Thresholds
from warehouse.sources.entries.quantities import find_unit, to_stored
from warehouse.sources.reading.series import ReadSeries
from warehouse.store.changes import Change, difference
from warehouse.store.loading import extents_of, stored_series, write_changes
from warehouse.store.mixtures import note_mixture, relabel
from warehouse.store.past import Past, Span, pasts_of
from warehouse.store.reading import scan_observations
from warehouse.store.readings import ReadAs, converted, is_moved
from warehouse.store.session import Store
from warehouse.store.undoing import within
from warehouse.tables import audit, inputs


@dataclass
class StoredSeries:
    """Good for one change. Each method that writes does so inside the caller's transaction."""

    store: Store
    series_id: str
    thresholds: Thresholds = field(default_factory=Thresholds)

    @cached_property
    def rows(self) -> pl.DataFrame:
        [(_, rows)] = scan_observations(self.store, [self.series_id], datetime.min, datetime.max)
        return rows

    def withdrawal(self, span: Span, only_older: bool = False) -> Change:
        rows = self.rows.filter(_starts_in(span))
        if only_older:
            older = [
                load_id
                for load_id, read_as in self._past.read_as.items()
                if read_as != self._present
            ]
            rows = rows.filter(pl.col("load_id").is_in(older))
        return difference(rows, rows.clear(), "user")

    def restoration(self, span: Span, run_id: int | None, marks: Sequence[float]) -> Change:
        """Bring back what one run revised or, without one, what was withdrawn."""
        revisions = self._past.revisions.filter(_starts_in(span))
        if run_id is None:
            back = self._withdrawn(revisions, marks).select(self.rows.columns)
            return difference(self.rows.clear(), back, "replaced")
        back = revisions.filter(run_id=run_id).select(self.rows.columns)
        in_the_way = within(self.rows, _spans(back))
        # A conversion has moved rows, and their copies must not stay behind.
        conversions = self.store.rows(audit.loads, run_id=run_id, source="tailrace convert")
        copies = pl.col("load_id").is_in([row["load_id"] for row in conversions]) & _starts_in(span)
        return difference(self.rows.filter(in_the_way | copies), back, "replaced")

    def conversion(self, span: Span) -> Change:
        """Put older rows into the present unit and clock. Rows read that way keep their place."""
        olds, news = [], []
        for old in set(self._past.read_as.values()):
            is_old = pl.col("load_id").is_in(self._past.loads_read_as(old)) & _starts_in(span)
            rows = self.rows.filter(is_old)
            after = converted(rows, old, self._present) if rows.height else None
            if after is not None and is_moved(rows, after).any():
                olds.append(rows)
                news += [after, self._at_the_seam(is_old, old, rows)]
        if not olds:
            return Change(self.rows.clear())
        stored = pl.concat(olds).sort("start_utc")
        others = self.rows.join(stored, on="start_utc", how="anti", maintain_order="left")
        new = pl.concat(news).drop_nulls(["start_utc", "end_utc"]).unique("start_utc", keep="first")
        new = new.filter(~within(new, _spans(others))).sort("start_utc")
        change = difference(stored, self._flagged(new), "converted")
        return Change(change.incoming, change.outgoing, adopted=stored)

    def write(self, change: Change, run_id: int, command: str) -> None:
        store, past = self.store, self._past
        load = {"run_id": run_id, "source": command, "files": command}
        load_id = write_changes(store, load, {self.series_id: change})["load_id"]
        extent = extents_of(store, [self.series_id])[self.series_id]
        store.update(inputs.series, extent | {"changed_load_id": load_id}, series_id=self.series_id)
        if past.read_as:
            relabel(store, self.series_id, {load_id: self._present})
            note_mixture(store, self.series_id, past.read_as, self._present)

    def confirm(self) -> None:
        """Let every stored row count as read with the present settings."""
        if self._past.read_as:
            load_ids = self.rows["load_id"].unique().to_list()
            relabel(self.store, self.series_id, dict.fromkeys(load_ids, self._present))
            self.store.delete(audit.mixtures, series_id=self.series_id)

    @cached_property
    def _past(self) -> Past:
        own = [row for row in stored_series(self.store) if row["series_id"] == self.series_id]
        return pasts_of(self.store, own)[self.series_id]

    @property
    def _present(self) -> ReadAs:
        return self._past.read_as[self._past.last["load_id"]]

    def _withdrawn(self, revisions: pl.DataFrame, marks: Sequence[float]) -> pl.DataFrame:
        """The user's own withdrawals or, without any, what the present file does not cover."""
        gone = revisions.unique("start_utc", keep="last", maintain_order=True)
        gone = gone.filter(pl.col("new_value").is_null() & ~within(gone, _spans(self.rows)))
        if (own := gone.filter(reason="user")).height:
            return own
        is_lost = pl.col("reason").is_in(["blank", "unrecorded"])
        gone = gone.filter(is_lost & ~within(gone, self._past.spans))
        # Release 0.1 may have withdrawn one time twice, at different steps.
        gone = gone.filter(
            (pl.col("start_utc") >= pl.col("end_utc").cum_max().shift()).fill_null(True)
        )
        present = self._past.read_as.get(self._past.last["load_id"])
        if present and (unit := find_unit(present.quantity, present.unit)):
            for mark in marks:
                hours = (gone["end_utc"] - gone["start_utc"]).dt.total_seconds() / 3600
                stored = to_stored(hours * 0 + mark, unit, hours, present.scale)
                gone = gone.filter(gone["value"] != stored)
        return gone

    def _at_the_seam(self, is_old: pl.Expr, old: ReadAs, stored: pl.DataFrame) -> pl.DataFrame:
        """Older rows whose place the file took when its clock was corrected, converted."""
        taken = self._past.revisions.filter(is_old, pl.col("reason") == "replaced")
        taken = taken.unique("start_utc", keep="last").join(stored, on="start_utc", how="anti")
        after = converted(taken.select(stored.columns), old, self._present)
        if after is None:
            return stored.clear()
        load_ids = self._past.loads_read_as(self._present)
        covered = self.store.frame(audit.load_spans, series_id=self.series_id, load_id=load_ids)
        return after.filter(~within(after, _spans(covered.sort("start_utc"))))

    def _flagged(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A value that was odd in the wrong unit may be plain in the right one."""
        frame = rows.select("start_utc", "end_utc", "value")
        if frame.is_empty():
            return rows.drop("load_id")
        quantity, unit = self._present.quantity, self._present.unit
        series = ReadSeries(
            self.series_id,
            quantity,
            unit,
            frame,
            [],
            lambda _: ["the store"],
            thresholds=self.thresholds,
        )
        return validate([series])[0].frame


def _starts_in(span: Span) -> pl.Expr:
    return pl.col("start_utc").is_between(*span, closed="left")


def _spans(rows: pl.DataFrame) -> list[Span]:
    """The unbroken stretches of rows that are in order."""
    stretch = (pl.col("start_utc") > pl.col("end_utc").cum_max().shift()).fill_null(False).cum_sum()
    spans = rows.group_by(stretch.alias("stretch"), maintain_order=True)
    return spans.agg(pl.col("start_utc").min(), pl.col("end_utc").max()).drop("stretch").rows()
