"""The demo's whole `capacity_credit` step beside that of release 0.1, both on that release's demo.

Release 0.1 runs only the exact method there. The step is timed in a refresh that computes nothing
else, with the kernels already compiled.
"""

import tempfile
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.harness import verdict
from benchmarks.release import ROOT, run_script, unpack_release, write_old_demo

TARGET, TURNS = 3, 2

_FIRST = """
from flows.refresh import refresh
refresh(".", only=["power", "system", "portfolios", "capacity_credit"])
"""
_AGAIN = "from flows.refresh import refresh; refresh('.', force=True, only=['capacity_credit'])"
_SECONDS = "SELECT min(seconds) FROM audit.steps WHERE step = 'capacity_credit' AND run_id > 1"
_CREDITS = """SELECT credit_mw FROM results.capacity_credit WHERE method = 'exact'
    ORDER BY subject_id, measure, basis, with_hydro, season"""


def run(code: Path, release: Path, folder: Path) -> tuple[float, np.ndarray]:
    study = write_old_demo(release, folder) / "study.yaml"
    study.write_text(study.read_text("utf-8").partition("\nscenarios:")[0], "utf-8")
    for script in (_FIRST, *[_AGAIN] * TURNS):
        run_script(code, script, folder)
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
        return warehouse.sql(_SECONDS).fetchall()[0][0], np.array(
            warehouse.sql(_CREDITS).fetchall()
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        release = unpack_release(Path(name, "release"))
        old_seconds, old_mw = run(release, release, Path(name, "old"))
        new_seconds, new_mw = run(ROOT, release, Path(name, "new"))
    ratio = old_seconds / new_seconds
    print(
        f"The demo's capacity_credit: {new_seconds:.1f} s, and {old_seconds:.1f} s in release 0.1"
    )
    print(f"  speed: {ratio:.2f} × its, target {TARGET}: {verdict(ratio >= TARGET)}")
    np.testing.assert_allclose(new_mw, old_mw, atol=0.01)


if __name__ == "__main__":
    main()
