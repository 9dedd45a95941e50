"""Whole `tailrace` commands, from start to exit, beside those of release 0.1 on the same study."""

import compileall
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np
import yaml

from benchmarks.harness import Measurement, report, verdict
from benchmarks.papers_study import write_study
from benchmarks.release import ROOMS, ROOT, start_script, unpack_release, write_old_demo

TURNS, MOST_MB, TWO_THREADS = 2, 2000, 1.5

_ANSWERS = (
    """SELECT credit_mw FROM results.capacity_credit WHERE method = 'exact'
    ORDER BY scenario, subject_id, measure, basis, with_hydro, season""",
    """SELECT energy_mwh FROM results.energy_yield
    WHERE subject_id = 'as_built' AND horizon_years = 1 AND exceedance = 0.5 ORDER BY scenario""",
)


def tailrace(code: Path, folder: Path, command: str = "refresh") -> Measurement:
    started = time.perf_counter()
    process = start_script(code, "from flows.cli import main; main()", folder, command)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"`tailrace {command}` failed in {folder}"
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Measurement(time.perf_counter() - started, peak_mb, None)


def quickest(code: Path, folder: Path, *, cold: bool) -> Measurement:
    runs = []
    for _ in range(TURNS):
        if cold:
            forget(folder)
        runs.append(tailrace(code, folder))
    return min(runs, key=lambda run: run.seconds)


def forget(folder: Path) -> None:
    shutil.rmtree(folder / ".tailrace", ignore_errors=True)
    (folder / "warehouse.duckdb").unlink(missing_ok=True)


def compare(title: str, ours: Measurement, theirs: Measurement, speed_up: float) -> None:
    report(title, ours, theirs, "Release 0.1", speed_up, MOST_MB)


def check_agreement(new: Path, old: Path) -> None:
    for sql in _ANSWERS:
        found = []
        for folder in (new, old):
            with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
                found.append(warehouse.sql(sql).fetchall())
        np.testing.assert_allclose(*found, rtol=1e-4, atol=0.05, err_msg=sql)


def one_thread(code: Path, folder: Path, two: Measurement) -> None:
    forget(folder)
    with (folder / "study.yaml").open("a", encoding="utf-8") as study:
        study.write("\nthreads: 1\n")
    one = tailrace(code, folder)
    gain = one.seconds / two.seconds
    print(f"  with one thread: {one.seconds:.1f} s, {one.peak_mb:,.0f} MB")
    print(f"  two are {gain:.2f} × as fast, target {TWO_THREADS}: {verdict(gain >= TWO_THREADS)}")


def each_own_demo(code: Path, release: Path, home: Path) -> None:
    """The first command after an install. It leaves the kernels compiled for the rest."""
    runs = []
    for side in (code, release):
        (folder := home / f"demo of {side.name}").mkdir()
        runs.append(tailrace(side, folder, "demo"))
    compare("`tailrace demo`, each release's own, with the first compilation", *runs, 2)


def empty_study(code: Path, release: Path, home: Path) -> None:
    (folder := home / "empty").mkdir()
    (folder / "study.yaml").write_text("timezone: UTC\n")
    compare("An empty study", *(quickest(side, folder, cold=True) for side in (code, release)), 3)


def old_demo(code: Path, release: Path, home: Path) -> None:
    new, old = (write_old_demo(release, home / name) for name in ("new", "old"))
    ours = quickest(code, new, cold=True)
    night = quickest(code, new, cold=False)
    compare("Release 0.1's demo study, from an empty warehouse", ours, tailrace(release, old), 3)
    check_agreement(new, old)
    one_thread(code, new, ours)
    compare("That study with nothing new", night, quickest(release, old, cold=False), 3)


def change(folder: Path, **analyses: dict) -> None:
    """A setting of None is taken out."""
    study = yaml.safe_load((folder / "study.yaml").read_text())
    for name, settings in analyses.items():
        merged = study["analyses"][name] | settings
        study["analyses"][name] = {key: value for key, value in merged.items() if value is not None}
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))


def papers_sizes(code: Path, release: Path, home: Path) -> None:
    """Release 0.1 does not simulate outages unless it is asked to, so neither side does."""
    new, old = (write_study(home / name) for name in ("new papers", "old papers"))
    change(new, capacity_credit={"sequential": False})
    change(old, ramps={"block": None})  # it knows only monthly blocks
    ours = tailrace(code, new)
    compare("The papers' sizes, on the same analyses", ours, tailrace(release, old), 2)
    check_agreement(new, old)
    one_thread(code, new, ours)


def install_today(folder: Path) -> Path:
    """A copy in which no kernel is compiled yet."""
    for room in ROOMS:
        shutil.copytree(ROOT / room, folder / room, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(folder, quiet=1)
    return folder


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        code, release = install_today(home / "today"), unpack_release(home / "release")
        for part in (each_own_demo, empty_study, old_demo, papers_sizes):
            part(code, release, home)


if __name__ == "__main__":
    main()
