"""Shortcuts for tests of a few rows: a store without a study, and a refresh without a report."""

from contextlib import nullcontext
from pathlib import Path
from tempfile import mkdtemp
from unittest import mock

from warehouse.database.connections import connect_for_writing
from warehouse.report import report_path
from warehouse.store import Store
from warehouse.store.blank import write_blank_store


def empty_store(folder):
    """A new store with every table and view, in a file somewhere under `folder`."""
    path = Path(mkdtemp(dir=folder)) / "store.duckdb"
    write_blank_store(path)
    return Store(connect_for_writing(path))


def _leave_no_report(run, *_):
    report_path(run.study.folder).unlink(missing_ok=True)  # or a test could read an earlier one


def sparing(report):
    """Within it, a refresh draws its report only if `report`."""
    return nullcontext() if report else mock.patch("flows.refresh.report_on", _leave_no_report)
