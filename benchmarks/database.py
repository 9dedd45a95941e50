"""Fetching, validating and storing 20 million rows of PostgreSQL, beside pandas.read_sql."""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import measure, report

SITES = 100
QUERY = "SELECT stamp, site, mw FROM meters"
STUDY = f"""\
timezone: UTC
sources:
  - database: ${{METERS}}
    query: {QUERY}
    series: {{"{{site}}": {{column: mw, quantity: generation}}}}
analyses: {{}}
"""
# As a meter system writes: all sites' readings of one quarter-hour, then the next.
FILL = """
    INSERT INTO meters
    SELECT TIMESTAMP '2015-01-01' + step * INTERVAL '15 min', 'site_' || site,
        round((50 + 40 * sin(step / 97.0 + site) + 5 * random())::numeric, 3)
    FROM generate_series(%s::int, %s::int - 1) AS step, generate_series(1, %s::int) AS site"""


def add_rows(url: str, first_step: int, stop_step: int) -> None:
    import sqlalchemy as sa

    with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
        connection.exec_driver_sql(
            "CREATE TABLE IF NOT EXISTS meters (stamp timestamp, site text, mw double precision)"
        )
        connection.exec_driver_sql(FILL, (first_step, stop_step, SITES))
        # The first scan of new rows marks them, which neither side should pay for.
        connection.exec_driver_sql("SELECT count(*) FROM meters")


def tailrace(folder: Path, run_id: int):
    import great_expectations  # noqa: F401

    from flows.engine.run import Run, now_utc
    from flows.ingest import Ingest
    from flows.study.loading import load_study
    from warehouse.store import open_store

    def work():
        study = load_study(folder)
        with open_store(folder) as store:
            outcome = Ingest(Run(run_id, now_utc(), study, store)).source(study.file.sources[0])
            assert outcome.status == "computed", outcome.message
            totals = "SELECT count(*), sum(value) FROM inputs.observations"
            return store.connection.execute(totals).fetchone()

    return work


def read_sql(url: str):
    import pandas as pd
    import sqlalchemy as sa

    def work():
        rows = pd.read_sql(QUERY, sa.create_engine(url))
        return len(rows), rows["mw"].sum()

    return work


def main() -> None:
    from tests.support.postgres import running_postgres, server_programs

    if server_programs() is None:
        print("Skipped: it needs PostgreSQL's initdb and pg_ctl.")
        return
    steps = (int(sys.argv[1]) if sys.argv[1:] else 20_000_000) // SITES
    with running_postgres() as url, tempfile.TemporaryDirectory() as name:
        os.environ["METERS"] = url
        (Path(name) / "study.yaml").write_text(STUDY)
        add_rows(url, 0, steps)
        ours, peer = measure(tailrace, Path(name), 1), measure(read_sql, url)
        add_rows(url, steps, steps + 96)
        night = measure(tailrace, Path(name), 2)
    assert ours.answer[0] == peer.answer[0] == night.answer[0] - 96 * SITES
    assert abs(ours.answer[1] / peer.answer[1] - 1) < 1e-9
    report(f"Loading {steps * SITES:,} rows", ours, peer, "pandas.read_sql", 1, 2000)
    print(f"  the next night, with one more day: {night.seconds:.3f} s, {night.peak_mb:,.0f} MB")


if __name__ == "__main__":
    main()
