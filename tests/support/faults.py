"""Refreshes in processes of their own, which a test may kill, stop or starve of disk."""

import multiprocessing
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import duckdb
import numpy as np
import pytest

from tests.support.studies import run_refresh, write_hours, write_study

PATIENCE_SECONDS = 300

# Forks of a process that has made the imports start at once.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload([__name__, "flows.cli.refreshing", "great_expectations"])

TINY_STUDY = """\
name: tiny
timezone: UTC
sources:
  - file: wind.csv
    series:
      east_cf: {column: east, quantity: capacity_factor}
assets:
  east: {technology: wind, capacity_factor: east_cf, capacity_mw: 100}
analyses:
  ramps: {horizons_hours: [1]}
"""

_CLIENT = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
print(flush=True)
for sql in sys.stdin:
    print(connection.execute(sql).fetchall(), flush=True)
connection.close()
"""


def write_night(folder, night):
    """A rolling export of 40 days: each night drops one day, adds one and restates an hour."""
    write_study(folder, TINY_STUDY)
    values = np.random.default_rng(3).uniform(size=60 * 24).round(4)[night * 24 :][: 40 * 24]
    values[500] = 0.5
    write_hours(folder / "wind.csv", f"2020-01-{night + 1:02}", east=values)
    return folder


def copy_study(folder, to):
    return Path(shutil.copytree(folder, to))


class Refresh:
    """`tailrace refresh` in a child process, which first calls `prepare(*arguments)`."""

    def __init__(self, folder, prepare=None, *arguments, options=(), report=True):
        self._answers, theirs = _PROCESSES.Pipe(duplex=False)
        self.process = _PROCESSES.Process(
            target=_refresh, args=(theirs, folder, options, report, prepare, arguments), daemon=True
        )
        self.process.start()
        theirs.close()

    def wait(self):
        """The exit code and the output."""
        assert self._answers.poll(PATIENCE_SECONDS), "the refresh hangs"
        try:
            code, output, self.cpu_seconds = self._answers.recv()
        except EOFError:
            code, output = None, ""
        self.process.join()
        assert code is not None or self.process.exitcode == -signal.SIGKILL, "the refresh crashed"
        return (self.process.exitcode if code is None else code), output


def _refresh(answers, folder, options, report, prepare, arguments):
    if prepare:
        prepare(*arguments)
    ending = run_refresh(folder, *options, report=report, fresh_copy=True)
    answers.send((*ending, time.process_time()))


def refreshed_apart(folder, *options, code=0):
    ending, output = Refresh(folder, options=options, report=False).wait()
    assert ending == code, output
    return output


def signal_when(condition, number):
    def watch():
        while not condition():
            time.sleep(0.01)
        os.kill(os.getpid(), number)

    threading.Thread(target=watch, daemon=True).start()


def kill_after(cpu_seconds):
    """CPU time finds much the same point of a refresh however busy the machine is."""
    signal_when(lambda: time.process_time() >= cpu_seconds, signal.SIGKILL)


def kill_at_rename(name):
    """Die just as a finished file is about to get its name."""

    def hear(event, arguments):
        if event == "os.rename" and Path(arguments[0]).name == name:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(hear)


def pause_at(name, pipe):
    """On first opening a file of this name, tell the test, and wait for its word."""
    paused = []

    def hear(event, arguments):
        if event == "open" and str(arguments[0]).endswith(name) and not paused:
            paused.append(True)
            pipe.send("paused")
            pipe.recv()

    sys.addaudithook(hear)


@contextmanager
def paused_refresh(folder, name):
    """A refresh that is held, for the length of the block, where it opens a file."""
    ours, theirs = _PROCESSES.Pipe()
    refresh = Refresh(folder, pause_at, name, theirs)
    theirs.close()
    assert ours.poll(PATIENCE_SECONDS), "the refresh hangs"
    ours.recv()
    try:
        yield refresh
    finally:
        ours.send("go on")


def limit_files(size_bytes):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, size_bytes))


@contextmanager
def mounted(*arguments):
    """Mount on the last argument, or skip the test where that is not permitted."""
    if not shutil.which("mount"):
        pytest.skip("there is no mount command")
    done = subprocess.run(["mount", *arguments], capture_output=True, text=True)
    if done.returncode:
        pytest.skip(f"mounting is not permitted here: {done.stderr.strip()}")
    try:
        yield
    finally:
        subprocess.run(["umount", arguments[-1]], check=True)


class Client(subprocess.Popen):
    """Another program that holds a DuckDB file open until the block ends."""

    def __init__(self, path, read_only):
        if not read_only:
            path.chmod(0o644)
        command = [sys.executable, "-c", _CLIENT, path, str(read_only)]
        super().__init__(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self.stdout.readline() == "\n"

    def ask(self, sql):
        print(sql, file=self.stdin, flush=True)
        return self.stdout.readline().strip()

    def leave(self):
        self.stdin.close()
        assert self.wait() == 0


def contents(path):
    """All rows of inputs, results and history, and the pins, apart from the ids of runs and loads.

    Reading the rest of `audit` as well shows that the file is whole.
    """
    path = path / "warehouse.duckdb" if path.is_dir() else path
    columns = "COLUMNS(c -> c NOT LIKE '%run_id' AND c NOT LIKE '%load_id')"
    with duckdb.connect(path, read_only=True) as connection:
        sizes = "SELECT schema_name || '.' || table_name, estimated_size FROM duckdb_tables()"
        rows = f"SELECT {columns} FROM {{}} ORDER BY ALL"
        tables = {
            name: connection.execute(rows.format(name)).fetchall() if size else []
            for name, size in connection.execute(sizes).fetchall()
        }
    return {
        name: rows
        for name, rows in tables.items()
        if not name.startswith("audit.") or name == "audit.pins"
    }
