"""The report is drawn from the store while that is being published."""

import re

import duckdb

from tests.support.studies import query, refreshed, run_refresh, tailrace
from warehouse.database import publishing


def report_of(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return re.sub(r"\d\d:\d\d", "", page)


def test_the_draft_is_the_report_of_the_published_file(light_study, monkeypatch):
    monkeypatch.delattr("flows.engine.reporting.write_report")
    assert "The report is" in refreshed(light_study, report=True)
    draft = report_of(light_study)

    assert tailrace("report", light_study)[0] == 0
    assert report_of(light_study) == draft


def test_a_run_that_is_not_published_leaves_the_last_report(light_study, monkeypatch):
    def full(_):
        raise OSError("No space left on device")

    before = report_of(light_study)
    monkeypatch.setattr(publishing.os, "fsync", full)

    code, output = run_refresh(light_study, report=True)

    assert (code, "was not replaced" in output) == (1, True)
    assert report_of(light_study) == before


def test_a_copy_that_runs_out_of_memory_beside_the_report_is_made_alone(light_study, monkeypatch):
    copy_database = publishing.copy_database

    def cramped(store, path, meanwhile):
        if meanwhile:
            raise duckdb.OutOfMemoryException("could not allocate block")
        copy_database(store, path)

    monkeypatch.setattr(publishing, "copy_database", cramped)
    refreshed(light_study, report=True)

    assert query(light_study, "SELECT max(run_id) FROM audit.runs") == [(2,)]
    assert "Run 2" in report_of(light_study)
