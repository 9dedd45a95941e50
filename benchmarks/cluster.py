"""The coordinator's memory at 135 and at 1,350 assets, with a Dask scheduler and two workers.

The coordinator is the process that runs the refresh, from loading to the report. Add
`--without-folder` to run the larger study without a shared folder too, which needs about 12 GB.
"""

import contextlib
import io
import os
import sys
import tempfile
from pathlib import Path

import duckdb
import polars as pl
import yaml

from benchmarks.harness import Measurement, measure, verdict
from benchmarks.papers_study import site_names
from benchmarks.sites import ASSETS, HOURS, capacity_factors, hourly_edges

MOST_TIMES = 1.25
"""What counts as flat, for ten times the assets."""
SITES_PER_FILE = 45
_TURBINE = {"power_curve": {3: 0, 12: 3000, 25: 3000}, "measured_at_m": 100, "hub_height_m": 100}
_RESULTS = "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'results' ORDER BY 1"


def write_sites(folder: Path, assets: int, hours: int) -> dict:
    """Every third file holds wind speeds, so that `power` has large results to store."""
    sources, plants, names = [], {}, site_names(assets)
    for number, first in enumerate(range(0, assets, SITES_PER_FILE)):
        sites, is_modelled = names[first : first + SITES_PER_FILE], number % 3 == 0
        values = capacity_factors(len(sites), hours, seed=number)
        key = "wind_speed" if is_modelled else "capacity_factor"
        columns = dict(zip(sites, 2 + 12 * values if is_modelled else values, strict=True))
        file = folder / f"sites_{number}.parquet"
        pl.DataFrame({"time": hourly_edges(hours)[:-1], **columns}).write_parquet(file)
        unit, turbine = ({"unit": "m/s"}, _TURBINE) if is_modelled else ({}, {})
        series = {f"{site}_{key}": {"column": site, "quantity": key, **unit} for site in sites}
        sources.append({"file": str(file), "series": series})
        for site in sites:
            plants[site] = {"technology": "wind", "capacity_mw": 20, key: f"{site}_{key}"} | turbine
    return {"timezone": "UTC", "sources": sources, "assets": plants, "analyses": {"ramps": {}}}


def refreshing(folder: Path):
    from flows.cli.refreshing import refresh_under_prefect

    def work() -> None:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            is_fresh = refresh_under_prefect(folder, False, [])
        assert is_fresh, output.getvalue()

    return work


def checksums(folder: Path) -> dict[str, int]:
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as connection:
        return {
            name: connection.sql(f"SELECT sum(hash(t)) FROM results.{name} t").fetchone()[0]
            for (name,) in connection.sql(_RESULTS).fetchall()
        }


def run(title: str, study: dict) -> Measurement:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        whole = measure(refreshing, folder)
        print(f"  {title:<28}{whole.seconds:8.1f} s {whole.peak_mb:8,.0f} MB", flush=True)
        return Measurement(whole.seconds, whole.peak_mb, checksums(folder))


def peak_mb(address: str, assets: int, hours: int, also_without: bool) -> float:
    print(f"{assets:,} assets × {hours / 8766:.0f} years: power, ramps, yield and the scorecard")
    with tempfile.TemporaryDirectory() as name:
        study = write_sites(Path(name), assets, hours) | {"dask_scheduler": address}
        shared = run("with a shared folder", study | {"dask_folder": name})
        if also_without:
            assert run("tasks carry their series", study).answer == shared.answer
    return shared.peak_mb


def main(assets: int = ASSETS, hours: int = HOURS) -> None:
    from flows.cli.local_server import local_server
    from tests.support.dask_cluster import dask_cluster
    from tests.support.prefect import free_port, prefect_environment

    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:
        home = Path(name)
        os.environ.update(prefect_environment(home))
        os.environ["PREFECT_API_URL"] = stack.enter_context(local_server(free_port(), home / "log"))
        address = stack.enter_context(dask_cluster(os.environ, home, workers=2)).address
        smaller = peak_mb(address, assets, hours, also_without=True)
        times = peak_mb(address, 10 * assets, hours, "--without-folder" in sys.argv) / smaller
        with contextlib.redirect_stdout(io.StringIO()):  # the servers print their logs as they end
            stack.close()
    met = verdict(times <= MOST_TIMES)
    print(f"The coordinator's memory grows {times:.2f} ×, target {MOST_TIMES} ×: {met}")


if __name__ == "__main__":
    main()
