"""A night that adds one day to 135 assets × 16 years, beside a cold refresh of the same study.

Each side is the whole `tailrace refresh` process: start-up, every analysis, the outlook,
publishing and the report. The day comes once in files that hold the whole record, which must be
read again, and once in a rolling 30-day export.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import duckdb
import polars as pl
import yaml

from benchmarks.harness import verdict
from benchmarks.papers_study import site_table, system_table, write_study, write_table
from benchmarks.sites import ASSETS, HOURS, hourly_edges

TARGET_SHARE, EXPORT_DAYS = 0.2, 30
_FIRST_HOURS = HOURS - 19 * 24
"""Up to 12 December."""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float


def write_nightly_study(folder: Path, assets: int) -> None:
    path = write_study(folder, assets, hours=24) / "study.yaml"
    study = yaml.safe_load(path.read_text())
    study["system"]["hydro"]["level"] = 300_000
    study["analyses"]["outlook"] = {"budget_mwh": {"as_built": {"2016-12": 700_000}}}
    path.write_text(yaml.safe_dump(study, sort_keys=False))


def deliver(folder: Path, tables: dict[str, pl.DataFrame], night: int, is_rolling: bool) -> None:
    hours, edges = _FIRST_HOURS + 24 * night, hourly_edges()
    start = edges[hours - 24 * EXPORT_DAYS if is_rolling else 0]
    for name, table in tables.items():
        rows = table.filter(pl.col("time").is_between(start, edges[hours], closed="left"))
        write_table(rows, folder / name)


def refresh(folder: Path) -> Cost:
    command = [sys.executable, "-m", "flows.cli", "refresh", str(folder)]
    started, before = time.perf_counter(), os.times()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return Cost(time.perf_counter() - started, cpu)


def computed_steps(folder: Path) -> dict[str, float]:
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as connection:
        rows = connection.sql(
            "SELECT step, seconds FROM audit.steps WHERE status <> 'reused' "
            "AND run_id = (SELECT max(run_id) FROM audit.runs) ORDER BY position"
        )
        return dict(rows.fetchall())


def compare(folder: Path, assets: int = ASSETS) -> None:
    write_nightly_study(folder, assets)
    tables = {"sites.csv": site_table(assets), "system.csv": system_table()}
    deliver(folder, tables, 0, is_rolling=False)
    cold = refresh(folder)
    print(f"A cold refresh: {cold.seconds:.1f} s, and {cold.cpu_seconds:.1f} s of CPU", flush=True)
    for night, title in enumerate(["the whole files", "a rolling export"], start=1):
        deliver(folder, tables, night, is_rolling=night == 2)
        cost, steps = refresh(folder), computed_steps(folder)
        assert {step for step in steps if not step.startswith("load")} == {"power", "outlook"}
        print(f"One more day in {title}")
        for name, own, whole in zip(("clock", "CPU"), cost, cold, strict=True):
            met = verdict(own <= TARGET_SHARE * whole)
            print(f"  {name}: {own:.1f} s, {own / whole:.2f} of it, target {TARGET_SHARE}: {met}")
        print("  " + ", ".join(f"{step} {seconds:.1f} s" for step, seconds in steps.items()))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        compare(Path(name))


if __name__ == "__main__":
    main()
