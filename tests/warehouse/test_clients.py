"""The published file in other releases of DuckDB."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

CLIENTS = [folder for folder in os.environ.get("TAILRACE_CLIENTS", "").split(os.pathsep) if folder]

# Every cell is read, and each relation is opened directly and under another catalog's name.
SURVEY = """
import json, sys, duckdb

def survey(connection, catalog):
    names = connection.execute(
        "SELECT table_schema, table_name, table_type FROM information_schema.tables "
        "WHERE table_catalog = ?", [catalog]
    ).fetchall()
    counts = "SELECT count(*), count(COLUMNS(*)), max(hash(COLUMNS(*))) IS NULL FROM {}.{}.{}"
    return {
        f"{kind} {schema}.{name}": connection.execute(
            counts.format(catalog, schema, json.dumps(name, ensure_ascii=False))
        ).fetchall()
        for schema, name, kind in names
    }

with duckdb.connect(sys.argv[1], read_only=True) as direct:
    found = survey(direct, "warehouse")
with duckdb.connect() as own:
    own.execute(f"ATTACH '{sys.argv[1]}' AS other (READ_ONLY)")
    assert survey(own, "other") == found
print(json.dumps([duckdb.__file__, found]))
"""


def survey(study, client=""):
    done = subprocess.run(
        [sys.executable, "-c", SURVEY, study / "warehouse.duckdb"],
        env=os.environ | {"PYTHONPATH": client},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    module, found = json.loads(done.stdout)
    assert module.startswith(client), f"{client} holds no DuckDB"
    return found


@pytest.mark.skipif(
    not CLIENTS, reason="TAILRACE_CLIENTS names no folders with other DuckDB releases; see .ci/run"
)
def test_other_releases_read_every_table_and_view(refreshed_once):
    ours = survey(refreshed_once)
    assert ours["VIEW inputs.capacity_factors"][0][0] == 2 * 1096 * 24
    for client in CLIENTS:
        assert survey(refreshed_once, str(Path(client).resolve())) == ours, client
