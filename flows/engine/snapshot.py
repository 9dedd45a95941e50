"""A refresh's series as Parquet files, in a folder that a cluster's workers share with it.

A series is written when a step first needs it, and then serves every step and scenario. A step's
inputs only say where their series are, so this machine neither holds nor sends them.
"""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self
from uuid import uuid4

import numpy as np
import polars as pl

from analytics.core.series import SeriesById
from analytics.core.whole_months import before
from flows.engine.factors import read_capacity_factors, recorded_part
from flows.errors import StudyError
from warehouse.store.reading import read_series
from warehouse.store.session import Row, Store

_SERIES_AT_ONCE = 16
_STAMPS = ["start_utc", "end_utc"]


@dataclass(frozen=True)
class Place:
    """Where a series is, and which part of it a step reads."""

    file: Path
    column: str
    record: Row | None = None
    """The row of `inputs.asset_records`, where the series is an asset's capacity factors."""
    end: np.datetime64 | None = None


class FiledSeries(Mapping[str, pl.DataFrame]):
    """Series that are read from their files when they are asked for."""

    def __init__(self, places: Mapping[str, Place]) -> None:
        self._places = places
        self._stamps: dict[Path, pl.DataFrame] = {}

    def __getitem__(self, name: str) -> pl.DataFrame:
        place = self._places[name]
        if place.file not in self._stamps:
            self._stamps[place.file] = _read_file(place.file, _STAMPS)
        values = _read_file(place.file, [place.column]).to_series()
        series = self._stamps[place.file].with_columns(value=values)
        return before(recorded_part(series, place.record) if place.record else series, place.end)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def only(self, names: Iterable[str]) -> Self:
        return type(self)({name: self._places[name] for name in names})


@dataclass
class Snapshot:
    folder: Path
    _series: dict[str, Place] = field(default_factory=dict)
    _models: dict[int | None, Place] = field(default_factory=dict)
    """By `model_id`, which names the values. An asset without a record is under None."""

    def series(
        self, store: Store, series_ids: Sequence[str], ends: Mapping[str, np.datetime64]
    ) -> FiledSeries:
        self._add_series(store, series_ids)
        places = {name: replace(self._series[name], end=ends.get(name)) for name in series_ids}
        return FiledSeries(places)

    def capacity_factors(
        self,
        store: Store,
        records: Mapping[str, Row | None],
        ends: Mapping[str, np.datetime64],
    ) -> FiledSeries:
        """`records` has each asset's row of `inputs.asset_records`, or None."""
        stored = {name: row for name, row in records.items() if row and row["series_id"]}
        self._add_series(store, [row["series_id"] for row in stored.values()])
        places = {
            name: replace(self._series[row["series_id"]], record=row)
            for name, row in stored.items()
        }
        model_ids = {
            name: row["model_id"] if row else None
            for name, row in records.items()
            if name not in stored
        }
        new = {model: name for name, model in model_ids.items() if model not in self._models}
        written = self._write(
            list(new.values()),
            lambda names: read_capacity_factors(store, {name: records[name] for name in names}),
        )
        self._models |= {model: written[name] for model, name in new.items()}
        places |= {name: self._models[model] for name, model in model_ids.items()}
        return FiledSeries({name: replace(places[name], end=ends.get(name)) for name in records})

    def _add_series(self, store: Store, series_ids: Sequence[str]) -> None:
        new = [name for name in dict.fromkeys(series_ids) if name not in self._series]
        self._series |= self._write(new, lambda names: read_series(store, names))

    def _write(self, names: list[str], read: Callable[[list[str]], SeriesById]) -> dict[str, Place]:
        """A file holds one set of stamps, and a column for each series that has them."""
        places: dict[str, Place] = {}
        for first in range(0, len(names), _SERIES_AT_ONCE):
            for stamps, members in by_stamps(read(names[first : first + _SERIES_AT_ONCE])):
                columns = {str(number): values for number, values in enumerate(members.values())}
                file = write_file(stamps.with_columns(**columns), self.folder)
                places |= {name: Place(file, str(number)) for number, name in enumerate(members)}
        return places


@contextmanager
def snapshot_in(folder: Path) -> Iterator[Snapshot]:
    """`folder` is one study's own, and the caller holds that study's lock.

    What a killed refresh left there is removed. It could not be misread in any case, since each
    refresh names its files at random and reads no others.
    """
    shutil.rmtree(folder, ignore_errors=True)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise StudyError(
            f"dask_folder: this machine cannot write in {folder.parent} ({error.strerror}). Make "
            "or mount that folder, or take dask_folder out of the study."
        ) from None
    try:
        yield Snapshot(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def write_file(frame: pl.DataFrame, folder: Path) -> Path:
    file = folder / f"{uuid4().hex}.parquet"
    try:
        frame.write_parquet(file, compression="lz4", statistics=False)
    except (OSError, pl.exceptions.ComputeError) as error:
        raise StudyError(
            f"dask_folder: a file could not be written in {folder} ({error}). Check its "
            "permissions and its free space, and refresh again."
        ) from None
    return file


def _read_file(file: Path, columns: list[str]) -> pl.DataFrame:
    try:
        return pl.read_parquet(file, columns=columns, glob=False).rechunk()
    except OSError as error:
        raise StudyError(
            f"dask_folder: a file of this refresh could not be read in {file.parent} ({error}). "
            "See that the folder stays mounted, and that nothing empties it, and refresh again."
        ) from None


def by_stamps(series: SeriesById) -> list[tuple[pl.DataFrame, dict[str, pl.Series]]]:
    """Neighbours with equal stamps share one copy of them, which saves two thirds."""
    groups: list[tuple[pl.DataFrame, dict[str, pl.Series]]] = []
    for name, frame in series.items():
        stamps = frame.drop("value")
        if not (groups and stamps.equals(groups[-1][0])):
            groups.append((stamps, {}))
        groups[-1][1][name] = frame["value"]
    return groups
