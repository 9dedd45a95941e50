"""Files caught while they are written. No cut value is stored quietly."""

import gzip
import os

import numpy as np
import polars as pl
import pytest

from tests.support.studies import query, refreshed, write_hours, write_study
from warehouse.sources.reading.series import read_files

OBSERVED = "SELECT series_id, start_utc, value FROM inputs.observations ORDER BY ALL"
LAST_VALUE = "SELECT arg_max(value, start_utc) FROM inputs.observations"
CUTS = {
    "number.csv": (-3, "stops without a line end"),
    "line.csv": (-12, "cut short"),
    "empty.csv": (0, "empty"),
    "packed.gzip": (-9, "damaged or incomplete gzip"),
    "columns.parquet": (-9, "Parquet"),
    "book.xlsx": (-30, "damaged or incomplete zip"),
}


def study_of(folder, *files):
    sources = [
        f"  - {{file: '{name}', series: {{{name.partition('.')[0].strip('*')}: "
        "{quantity: demand, unit: MW}}}\n"
        for name in files
    ]
    return write_study(
        folder, "name: cut\ntimezone: UTC\nanalyses: {}\nsources:\n" + "".join(sources)
    )


def write_demand(path, hours, start="2020-01-01"):
    """The last value is 1234.25. Others are short, so its length does not betray a cut."""
    write_hours(path, start, mw=[*(900.0 + np.arange(hours - 1)), 1234.25])
    if path.suffix == ".gzip":
        path.write_bytes(gzip.compress(path.read_bytes()))
    elif path.suffix == ".parquet":
        pl.read_csv(path.read_bytes()).write_parquet(path)
    elif path.suffix == ".xlsx":
        pl.read_csv(path.read_bytes()).write_excel(path)


def cut(path, end):
    path.write_bytes(path.read_bytes()[:end])


def test_cut_files_are_refused_and_load_once_they_are_whole(tmp_path):
    study = study_of(tmp_path, *CUTS)
    for name in CUTS:
        write_demand(study / name, 48)
    refreshed(study)
    before = query(study, OBSERVED)

    for name, (end, _) in CUTS.items():
        write_demand(study / name, 72)
        cut(study / name, end)
    refreshed(study, code=3)
    assert query(study, OBSERVED) == before
    messages = dict(query(study, "SELECT series_id, message FROM inputs.series"))
    for name, (_, cause) in CUTS.items():
        assert cause in messages[name.partition(".")[0]]

    for name in CUTS:
        write_demand(study / name, 72)
    refreshed(study)
    assert len(query(study, OBSERVED)) == 72 * len(CUTS)


def test_a_new_file_is_judged_by_its_fellows_and_can_be_vouched_for(tmp_path):
    study = study_of(tmp_path, "day*.csv")
    write_demand(study / "day1.csv", 24)
    refreshed(study)
    write_demand(study / "day2.csv", 24, "2020-01-02")
    cut(study / "day2.csv", -2)
    assert 'refresh once with --only "day"' in refreshed(study, code=3)
    assert "day2.csv stops without a line end" in refreshed(study, "--only", "day")
    assert query(study, LAST_VALUE) == [(1234.2,)]


def test_a_feed_that_never_ends_its_last_line_is_doubted_at_first_only(tmp_path):
    study = study_of(tmp_path, "load.csv")
    for hours, is_doubted in ((48, True), (72, False)):
        write_demand(study / "load.csv", hours)
        cut(study / "load.csv", -1)
        assert ("its last value may be cut short" in refreshed(study)) == is_doubted


@pytest.mark.parametrize("grows", [True, False], ids=["grows", "is rewritten"])
def test_a_file_that_changes_while_it_is_read_is_not_loaded(tmp_path, monkeypatch, grows):
    path = study_of(tmp_path, "load.csv") / "load.csv"
    write_demand(path, 48)
    os.utime(path, (0, 0))

    def read_beside_a_writer(*arguments):
        reading = read_files(*arguments)
        write_demand(path, 72 if grows else 48)
        return reading

    monkeypatch.setattr("flows.ingest.files.read_files", read_beside_a_writer)
    assert "load.csv changed while it was read" in refreshed(tmp_path, code=3)
    assert query(tmp_path, OBSERVED) == []
