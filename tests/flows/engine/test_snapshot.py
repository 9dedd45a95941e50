"""Steps that read their series from a snapshot, as a cluster's workers do, but in this process."""

import pickle
import shutil
from contextlib import contextmanager

import numpy as np
import polars as pl
import pytest

from flows.engine.batches import Part, findings_of_part, is_divisible, joined, parts_of
from flows.engine.executor import Executor
from flows.engine.snapshot import FiledSeries, Place, snapshot_in, write_file
from flows.errors import StudyError
from flows.refresh import refresh
from tests.support.studies import query, stored_numbers, write_hours, write_study

STUDY = """\
    timezone: UTC
    sources:
      - file: sites.csv
        series:
          cf: {quantity: capacity_factor}
          speed: {quantity: wind_speed, unit: m/s}
      - {file: late.csv, series: {late: {quantity: capacity_factor}}}
    assets:
      cut: {technology: wind, capacity_factor: cf, capacity_mw: 10, valid_from: 2020-03-01}
      modelled: &modelled
        technology: wind
        wind_speed: speed
        power_curve: {3: 0, 30: 1000}
        capacity_mw: 20
      twin: *modelled
      unloaded: {technology: wind, capacity_factor: late}
    analyses:
      ramps: {horizons_hours: [1], resamples: 200}
    scenarios:
      lossy: {assets: {twin: {losses: 0.1}}}
"""
ALSO_EQUAL = (
    "FROM inputs.capacity_factors ORDER BY ALL",
    "SELECT count(*) FROM inputs.modelled_capacity_factors",
    "SELECT scenario, step, status, message FROM audit.steps WHERE step NOT LIKE 'load %' "
    "ORDER BY ALL",
)


class SnapshotExecutor(Executor):
    def __init__(self, folder):
        self.folder, self.sizes, self.columns = folder, [], 0

    @contextmanager
    def at_work(self, study):
        with super().at_work(study) as slots, snapshot_in(self.folder) as self.snapshot:
            yield slots
            frames = [pl.read_parquet(file, glob=False) for file in self.folder.iterdir()]
            self.columns = sum(name.isdigit() for frame in frames for name in frame.columns)

    def compute(self, name, step, given):
        parts = (
            parts_of(step, given, 1) if is_divisible(step, given, 1) else [Part(step.run, given)]
        )
        self.sizes += [len(pickle.dumps(part.given)) for part in parts if step.batches]
        return joined([findings_of_part(step, part, self.folder) for part in parts])


def test_a_refresh_from_a_snapshot_stores_what_a_plain_one_does(tmp_path):
    plain, hours = write_study(tmp_path / "plain", STUDY), 800 * 24  # it ends within a month
    random = np.random.default_rng(3)
    factors, speeds = random.uniform(-0.005, 0.9, hours), 8 * random.weibull(2, hours)
    write_hours(plain / "sites.csv", cf=factors.round(4), speed=speeds.round(2))
    shared = shutil.copytree(plain, tmp_path / "shared")
    executor = SnapshotExecutor(tmp_path / "snapshot [1]")

    assert len(refresh(plain).failures) == len(refresh(shared, executor=executor).failures) > 0
    assert stored_numbers(shared) == stored_numbers(plain)
    assert len(query(shared, "SELECT DISTINCT scenario, subject_id FROM results.ramp_fits")) == 10
    for sql in ALSO_EQUAL:
        assert query(shared, sql) == query(plain, sql)
    assert max(executor.sizes) < 8 * hours / 4, "a task carries a record"
    # Three series, two models, and the nothing of the asset without a record: each once.
    assert executor.columns == 6
    assert not executor.folder.exists()


def test_what_a_killed_refresh_left_is_removed_and_a_failed_one_leaves_nothing(tmp_path):
    (folder := tmp_path / "own").mkdir()
    (left := folder / "left.parquet").write_text("half a file")
    (other := tmp_path / "of another study").mkdir()

    def fail():
        with snapshot_in(folder):
            assert not left.exists()
            write_file(pl.DataFrame({"value": [1.0]}), folder)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert list(tmp_path.iterdir()) == [other]


def test_a_folder_that_is_not_there_is_named(tmp_path):
    folder = tmp_path / "unmounted" / "own"
    with pytest.raises(StudyError, match=r"cannot write in .*unmounted"), snapshot_in(folder):
        pass
    with pytest.raises(StudyError, match=r"could not be written in .*unmounted"):
        write_file(pl.DataFrame({"value": [1.0]}), folder)
    with pytest.raises(StudyError, match=r"could not be read in .*unmounted"):
        FiledSeries({"east": Place(folder / "gone.parquet", "0")})["east"]
