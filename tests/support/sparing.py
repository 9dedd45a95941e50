"""Two costs that a refresh of a few rows is spared: laying out a store, and drawing a report."""

from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from unittest import mock

from warehouse.database.connections import connect_for_writing, published_path, store_path
from warehouse.report import report_path
from warehouse.store import Store, open_store


@cache
def _empty_store_file():
    with TemporaryDirectory() as folder:
        with open_store(Path(folder)):
            pass
        return store_path(Path(folder)).read_bytes()


def empty_store(folder):
    """A new store with every table and view, in a file somewhere under `folder`."""
    path = Path(mkdtemp(dir=folder)) / "store.duckdb"
    path.write_bytes(_empty_store_file())
    return Store(connect_for_writing(path))


def _leave_no_report(run, *_):
    report_path(run.study.folder).unlink(missing_ok=True)  # or a test could read an earlier one


@contextmanager
def sparing(folder, report):
    """A new study starts from a copy of an empty store. A report is drawn only if `report`."""
    store = store_path(folder)
    if not (store.parent.exists() or published_path(folder).exists()):
        store.parent.mkdir()
        store.write_bytes(_empty_store_file())
    if report:
        yield
    else:
        with mock.patch("flows.refresh.report_on", _leave_no_report):
            yield
