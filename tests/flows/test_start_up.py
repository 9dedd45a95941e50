"""A refresh imports a heavy library only when it has work for it."""

import json
import subprocess
import sys

from tests.support.studies import ROOT, last_steps, write_study

HEAVY = {
    "cvxpy", "great_expectations", "httpx", "numba", "pandas", "plotly.graph_objs", "prefect",
    "pvlib", "scipy.linalg", "scipy.optimize", "scipy.sparse", "scipy.special", "scipy.stats",
}  # fmt: skip

BLAS_THREADS = """
import json, sys
from threadpoolctl import threadpool_info
from flows.engine.executor import Executor
from flows.refresh import refresh

def threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

class Watched(Executor):
    def compute(self, *work):
        findings = super().compute(*work)
        during.extend(threads())
        return findings

during, before = [], threads()
refresh(sys.argv[1], only=["ramps"], executor=Watched())
print(json.dumps([before, during, threads()]))
"""


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)


def imported_by_a_refresh(folder):
    program = (
        "import atexit, sys; from flows.cli import main; "
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    modules = set(python("-c", program, "refresh", folder).stderr.split())
    assert "duckdb" in modules
    return modules


def test_an_empty_study_imports_nothing_heavy(tmp_path):
    assert not HEAVY & imported_by_a_refresh(write_study(tmp_path, "timezone: UTC"))


def test_nor_does_a_night_with_nothing_new(light_study):
    assert not HEAVY & imported_by_a_refresh(light_study)
    assert "reused" in last_steps(light_study).values()


def test_a_blas_that_is_loaded_late_has_one_thread_and_gets_its_own_back(light_study, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    before, during, after = json.loads(python("-c", BLAS_THREADS, light_study).stdout)
    assert set(during) == {1} or not before  # macOS has no pool to limit
    assert set(after) == set(before)
