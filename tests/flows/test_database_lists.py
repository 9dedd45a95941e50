"""Units, assets and contracts from a database, and the passwords that reach it."""

import csv
import sqlite3
from contextlib import closing
from urllib.parse import quote

import duckdb
import pytest

from flows.errors import StudyError
from flows.study.loading import load_study
from flows.study.thermal_units import read_system_units
from tests.support.postgres import PASSWORD, free_port
from tests.support.studies import (
    edit_study,
    last_steps,
    query,
    refreshed,
    tailrace,
    write_small_study,
    write_study,
)
from warehouse.errors import SourceError

TABLES = {
    "units": (
        "unit text, pmax decimal(7, 2), forced_outage_rate real, count int, zone text",
        "('coal', 100.25, 0.06, 12, 'n'), ('007', 50, 0.1, NULL, 's')",
    ),
    "assets": (
        "asset text, technology text, capacity_factor text, capacity_mw int, valid_from date",
        "('east', 'wind', 'east_cf', 100, '2020-02-03'), ('west', 'wind', 'west_cf', 200, NULL)",
    ),
    "book": (
        'contract text, kind text, start date, "end" timestamp, mw decimal(5, 1), price float',
        "('q1', 'forward', '2021-01-01', '2021-03-31 00:00:00', 12.5, 61.3)",
    ),
}
STUDY = """\
timezone: UTC
sources:
  - file: sites.csv
    series:
      "{site}_cf": {column: "{site}", quantity: capacity_factor}
  - file: demand.csv
    series:
      load: {quantity: demand, unit: MW}
assets: {ASSETS}
system:
  demand: load
  thermal_units: {UNITS, columns: {capacity_mw: pmax}, defaults: {count: 1}}
analyses:
"""
BOOK = "  cash_flow: {contracts: {BOOK}}\n"


def fill(connection):
    with closing(connection):
        for name, (columns, rows) in TABLES.items():
            connection.execute(f"DROP TABLE IF EXISTS {name}")
            connection.execute(f"CREATE TABLE {name} ({columns})")
            connection.execute(f"INSERT INTO {name} VALUES {rows}")
        connection.commit()


@pytest.fixture(params=["sqlite", "duckdb", "postgresql"])
def url(request, tmp_path):
    if request.param == "postgresql":
        address = request.getfixturevalue("postgres_url")
        fill(pytest.importorskip("psycopg").connect(address.replace("+psycopg", "")))
        return address
    fill({"sqlite": sqlite3, "duckdb": duckdb}[request.param].connect(str(tmp_path / "plant.db")))
    return f"{request.param}:///plant.db"


def from_database(folder, url, more=BOOK):
    text = STUDY + more
    for name in TABLES:
        text = text.replace(name.upper(), f'database: "{url}", table: {name}')
    return write_study(folder, text)


def from_files(folder):
    text = STUDY + BOOK
    for name, (columns, rows) in TABLES.items():
        with closing(sqlite3.connect(":memory:")) as memory:
            lines = memory.execute(f"VALUES {rows}").fetchall()
        header = [column.split()[0].strip('"') for column in columns.split(", ") if " " in column]
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header, *lines])
        text = text.replace(name.upper(), f"file: {name}.csv")
    return write_study(folder, text)


def lists_of(folder):
    study = load_study(folder)
    contracts = {name: contract for name, (contract, _) in study.table_contracts.items()}
    return study.assets, contracts, read_system_units(study.file.system, folder).rows()


def test_a_database_gives_the_lists_that_files_give(url, tmp_path):
    assets, contracts, units = found = lists_of(from_database(tmp_path, url))
    assert [row[:4] for row in units] == [("coal", 100.25, 0.06, 12), ("007", 50, 0.1, 1)]
    assert (str(assets["east"].valid_from), contracts["q1"].mw) == ("2020-02-03", 12.5)
    assert found == lists_of(from_files(tmp_path))


def test_a_wrong_row_is_named(url, tmp_path):
    from_database(tmp_path, url)
    edit_study(tmp_path, "table: units", "query: 'SELECT pmax, 6 AS forced_outage_rate FROM units'")
    with pytest.raises(SourceError, match="query row 1: forced_outage_rate is 6"):
        lists_of(tmp_path)


@pytest.mark.parametrize("url", ["sqlite"], indirect=True)
def test_a_scenario_reads_its_units_from_elsewhere(url, tmp_path):
    from_files(tmp_path)
    scenarios = """scenarios:
  few: {system: {thermal_units: {query: SELECT * FROM units LIMIT 1}}}
  filed: {system: {thermal_units: {file: units.csv, where: {zone: s}}}}
"""
    variants = load_study(from_database(tmp_path, url, BOOK + scenarios)).variants
    units = [read_system_units(study.file.system, tmp_path)["unit"].item() for study in variants]
    assert units == ["coal", "007"]


@pytest.mark.parametrize("url", ["sqlite"], indirect=True)
def test_two_regions_that_share_rows_are_warned_of(url, tmp_path):
    units = f'database: "{url}", table: units, columns: {{capacity_mw: pmax}}'
    text = STUDY.partition("assets")[0] + "system:\n  regions:\n"
    for region, zones in {"a": "n", "b": "[n, s]"}.items():
        own = f"{units}, where: {{zone: {zones}}}"
        text += f"    {region}: {{demand: load, thermal_units: {{{own}}}}}\n"
    [(_, warning)] = load_study(write_study(tmp_path, text)).notes
    assert "(coal), so they count twice" in warning.replace("'", "")


@pytest.mark.parametrize("url", ["sqlite", "duckdb"], indirect=True)
def test_a_database_given_as_a_file_is_told_its_key(url, tmp_path):
    cure = f"`database: {url}`"
    said = tailrace("inspect", tmp_path / "plant.db")[1]
    assert "`database:" in said
    assert "option" not in said
    with pytest.raises(StudyError, match=cure):
        load_study(write_study(tmp_path, "timezone: UTC\nassets: plant.db"))
    series = "sources: [{file: plant.db, series: {load: {quantity: demand}}}]"
    write_study(tmp_path, f"timezone: UTC\n{series}")
    assert cure in " ".join(tailrace("refresh", tmp_path)[1].split())


@pytest.mark.parametrize(
    "text",
    [
        "assets: URL",
        "assets: {file: '${DB}'}",
        "assets: {database: 'URL'}",
        "assets: {databse: 'URL', table: t}",
        "assets: {database URL, table: t}",
        "assets: {database: 'URL', table: [t}",
        "sources: ['URL']",
        "sources: [{file: 'URL', series: {load: {quantity: demand}}}]",
        "sources: [{url: 'URL', series: {load: {quantity: demand}}}]",
        "system: {thermal_units: {database: ['URL'], table: t}}",
        "seed: URL",
    ],
)
def test_a_mistaken_study_does_not_echo_a_password(text, tmp_path, monkeypatch):
    address = f"postgresql://me:Kw9zq@127.0.0.1:{free_port()}/db"
    monkeypatch.setenv("DB", address)
    with pytest.raises(StudyError) as caught:
        load_study(write_study(tmp_path, "timezone: UTC\n" + text.replace("URL", address)))
    assert "Kw9zq" not in str(caught.value)


@pytest.mark.parametrize("url", ["postgresql"], indirect=True)
def test_nights_lose_nothing_to_an_outage_and_store_no_password(url, tmp_path):
    folder = from_database(write_small_study(tmp_path), url, "  capacity_credit: {}\n")
    outputs = [tailrace("refresh", folder, "--dry-run")[1], refreshed(folder, report=True)]
    credits = "SELECT * FROM results.capacity_credit ORDER BY ALL"
    before = query(folder, credits)
    down = f"{url.rpartition(':')[0]}:{free_port()}/postgres"

    edit_study(folder, f'{url}", table: units', f'{down}", table: units')
    outputs.append(refreshed(folder, code=3, report=True))
    assert last_steps(folder)["capacity_credit"] == "failed"
    assert "cannot connect" in " ".join(outputs[-1].split())
    assert query(folder, credits) == before != []
    assert "thermal_units.coal" not in outputs[-1]  # no unit is said to have gone

    published = (folder / "warehouse.duckdb").read_bytes()
    edit_study(folder, url, down)
    code, refusal = tailrace("refresh", folder)
    assert code == 2
    assert "Nothing has changed" in " ".join(refusal.split())
    assert (folder / "warehouse.duckdb").read_bytes() == published
    assert tailrace("sql", "--study", folder, "SELECT 1")[0] == 0
    assert "capacity_credit" in tailrace("status", folder)[1]

    # DuckDB compresses text, so its tables are searched as well as its bytes.
    tables = query(folder, "SELECT schema_name, table_name FROM duckdb_tables()")
    each = [f"SELECT t::text FROM {s}.{name} AS t" for s, name in tables]
    cells = query(folder, " UNION ALL ".join(each))
    written = [path for path in folder.rglob("*") if path.is_file() and path.name != "study.yaml"]
    stored = b"".join(path.read_bytes() for path in written).decode("latin-1")
    everything = str([*outputs, refusal, cells]) + stored
    assert "analyst:***@" in str(cells)
    for spelling in (PASSWORD, quote(PASSWORD, safe=""), PASSWORD[-5:]):
        assert everything.count(spelling) == 0
