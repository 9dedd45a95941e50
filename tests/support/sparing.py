"""Shortcuts that spare a test the work whose result it never reads."""

import shutil
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import mkdtemp
from unittest import mock

from analytics.adequacy.credit.rows import credit_rows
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


def _copy_bytes(store, path, meanwhile):
    """The same tables and views as the product's copy, in a thirtieth of the time."""
    store.execute("CHECKPOINT")
    sql = "SELECT path FROM duckdb_databases() WHERE database_name = current_database()"
    shutil.copyfile(store.execute(sql).fetchone()[0], path)
    if meanwhile:
        meanwhile(store)


@contextmanager
def sparing(report, fresh_copy):
    """Within it, a refresh draws its report only if `report`.

    It publishes the store's bytes, unless either option asks for the product's own copy.
    """
    with ExitStack() as patches:
        if not report:
            patches.enter_context(mock.patch("flows.engine.drafts.render_report", return_value=""))
            patches.enter_context(mock.patch("flows.refresh.report_on", _leave_no_report))
        if not (report or fresh_copy):
            copy = "warehouse.database.publishing.copy_database"
            patches.enter_context(mock.patch(copy, _copy_bytes))
        yield


def crediting_only(*subject_ids):
    """Within it, no other subject gets a capacity credit, each of which takes many simulations."""

    def rows(model, subjects, *rest):
        return credit_rows(model, [one for one in subjects if one.subject_id in subject_ids], *rest)

    return mock.patch("analytics.adequacy.credit.subjects.credit_rows", rows)
