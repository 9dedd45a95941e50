"""What one analysis has stored for one scenario: its tables, their history and its state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import polars as pl
import sqlalchemy as sa

from warehouse.store.session import Row, Store
from warehouse.tables import audit, notes
from warehouse.tables.declare import history_of, key_names


class FiledRows(NamedTuple):
    """Rows of a table that wait in a Parquet file."""

    file: Path
    height: int


@dataclass(frozen=True)
class StoredResult:
    """Each method that writes does so inside the caller's transaction."""

    store: Store
    scenario: str
    analysis: str
    own_tables: Sequence[sa.Table]

    @property
    def owner(self) -> dict[str, str]:
        return {"scenario": self.scenario, "analysis": self.analysis}

    def state(self) -> Row:
        """Its row of `audit.analyses`, or nothing."""
        return next(iter(self.store.rows(audit.analyses, **self.owner)), {})

    def frames(self) -> dict[str, pl.DataFrame]:
        """Its own tables that are not bulky, by name."""
        small = [table for table in self.own_tables if not table.info["bulky"]]
        return {table.name: self.store.frame(table, **self._owner_in(table)) for table in small}

    def replace(
        self, frames: Mapping[str, pl.DataFrame], run_id: int, kept_assets: Sequence[str] = ()
    ) -> None:
        """Replace all its rows, except those of `kept_assets`. `frames` has its notes too."""
        if foreign := frames.keys() - {table.name for table in self._tables}:
            raise ValueError(f"{self.analysis} does not own {', '.join(sorted(foreign))}")
        for table in self._tables:
            frame = frames.get(table.name, pl.DataFrame())
            filled = {**self._owner_in(table), "run_id": run_id}
            if table.info["shared_by"] is not None:
                frame = self._unseen(table, frame)
            else:
                frame = self._make_room(
                    table, frame, kept_assets if table in self.own_tables else ()
                )
            if frame.height:
                _check(table, frame, set(filled))
                self.store.insert(table, frame, **filled)
        self._drop_unused_content()

    def add_content(self, table_name: str, files: Mapping[int, FiledRows], run_id: int) -> None:
        """Before `replace`, fill a table whose rows are named by their values, a file at a time."""
        [table] = [table for table in self.own_tables if table.name == table_name]
        seen = set(self._distinct(table, key_names(table)[0]))
        for content_id, rows in files.items():
            if content_id not in seen:
                frame = pl.read_parquet(rows.file, glob=False)
                _check(table, frame, {"run_id"})
                self.store.insert(table, frame, run_id=run_id)

    def borrow(self, scenario: str, run_id: int) -> None:
        """Replace all its rows with those that the analysis has in another scenario."""
        for table in self._tables:
            if owner := self._owner_in(table):
                self.store.delete(table, **owner)
                changes = {"scenario": self.scenario, "run_id": run_id}
                self.store.copy(table, table, changes, **owner | {"scenario": scenario})
        self.store.delete(notes.notes, code=notes.STALE, **self.owner)
        self._drop_unused_content()

    def archive(self, run_id: int) -> None:
        """Add what a run has just stored to `history`."""
        for table in self._tables:
            if (history := history_of(table)) is not None:
                self.store.copy(table, history, {"run_id": run_id}, **self._owner_in(table))

    def drop_subjects(self, subject_ids: list[str], run_id: int) -> None:
        rows = [{"subject_id": subject_id} for subject_id in subject_ids]
        self.store.insert(audit.withdrawn_verdicts, rows, run_id=run_id, **self.owner)
        for table in (*self._tables, audit.judged_subjects):
            if "subject_id" in table.columns:
                self.store.delete(table, subject_id=subject_ids, **self._owner_in(table))
        self.store.delete(notes.findings, **self.owner)
        self.store.update(audit.analyses, {"fingerprint": None}, **self.owner)

    def remove(self) -> None:
        """Take out all but its history."""
        self.replace({}, run_id=0)
        for table in (audit.judged_subjects, audit.analyses):
            self.store.delete(table, **self.owner)

    @property
    def _tables(self) -> list[sa.Table]:
        return [*self.own_tables, notes.notes, notes.findings, notes.coverage]

    def _owner_in(self, table: sa.Table) -> dict[str, str]:
        return {name: value for name, value in self.owner.items() if name in table.columns}

    def _make_room(self, table: sa.Table, frame: pl.DataFrame, kept: Sequence[str]) -> pl.DataFrame:
        name = next(
            (column for column in ("asset_id", "subject_id") if column in table.columns), None
        )
        if not (kept and name):
            self.store.delete(table, **self._owner_in(table))
            return frame
        replaced = [stored_id for stored_id in self._distinct(table, name) if stored_id not in kept]
        self.store.delete(table, **self._owner_in(table), **{name: replaced})
        return frame.filter(~pl.col(name).cast(pl.String).is_in(kept)) if frame.height else frame

    def _unseen(self, table: sa.Table, frame: pl.DataFrame) -> pl.DataFrame:
        name = key_names(table)[0]
        if frame.height and (seen := set(self._distinct(table, name)) & set(frame[name].unique())):
            return frame.filter(~pl.col(name).is_in(list(seen)))
        return frame

    def _drop_unused_content(self) -> None:
        for table in self.own_tables:
            if (users := table.info["shared_by"]) is not None:
                name = key_names(table)[0]
                unused = set(self._distinct(table, name)) - set(self._distinct(users, name))
                if unused:
                    self.store.delete(table, **{name: list(unused)})

    def _distinct(self, table: sa.Table, name: str) -> list[object]:
        return [
            row[name] for row in self.store.query(f"SELECT DISTINCT {name} FROM {table.fullname}")
        ]


def _check(table: sa.Table, frame: pl.DataFrame, filled: set[str]) -> None:
    if odd := set(frame.columns) ^ (set(table.columns.keys()) - filled):
        raise ValueError(f"{table.fullname} and its frame differ in {', '.join(sorted(odd))}")
    for column in frame.select(pl.selectors.float()):
        if not column.is_finite().all():
            raise ValueError(f"{table.fullname}.{column.name} would hold NaN or infinity")
    keys = [name for name in key_names(table) if name not in filled]
    # Hashing the key of a bulky table would take more memory than the table.
    if not table.info["bulky"] and (frame.select(keys).n_unique() if keys else 1) != frame.height:
        raise ValueError(f"{table.fullname} would hold two rows with one key")
