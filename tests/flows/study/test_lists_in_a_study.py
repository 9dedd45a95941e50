import duckdb
import pytest

from flows.messages.wording import suggestion
from flows.study.asset_table import read_asset_table
from flows.study.loading import load_study
from flows.study.thermal_units import read_thermal_units
from tests.support.studies import summary_of
from warehouse.errors import SourceError
from warehouse.sources.reading.lists import ListSource, read_list


@pytest.fixture
def listed(tmp_path):
    """Reads a list, and gives what is in it with the warnings."""

    def run(reader, text, **keys):
        (tmp_path / "x.csv").write_text(text, encoding="utf-8")
        notes = []
        found = reader(ListSource(file="x.csv", **keys), tmp_path, lambda *note: notes.append(note))
        return found, [message for severity, message in notes if severity == "warning"]

    return run


@pytest.mark.parametrize(
    ("column", "key"),
    [
        *(("counts", "count"), ("Unit count", "count"), ("No. of units", "count")),
        *(("mttr", "mttr_hours"), ("Repair time", "mttr_hours")),
    ],
)
def test_a_unit_column_that_is_nearly_a_key(listed, column, key):
    text = f"unit,capacity_mw,forced_outage_rate,country,{column}\nA,100,0.1,FR,3\n"
    _, (warning,) = listed(read_thermal_units, text)
    assert f"`columns: {{{key}: {column!r}}}`" in warning
    units, warnings = listed(read_thermal_units, text, columns={key: column})
    assert (units[key].to_list(), warnings) == ([3], [])


@pytest.mark.parametrize("column", ["Capacity", "capcity_mw", "MW", "Installed capacity (MW)"])
def test_an_asset_column_that_is_nearly_the_capacity(listed, column):
    text = f"asset,technology,capacity_factor,{column}\nridge,wind,cf,80\n"
    _, (warning,) = listed(read_asset_table, text)
    assert f"`columns: {{capacity_mw: {column!r}}}`" in warning
    assets, warnings = listed(read_asset_table, text, columns={"capacity_mw": column})
    assert (assets["ridge"][0].capacity_mw, warnings) == (80, [])


@pytest.mark.parametrize("cell", ["", "n/a", "#REF!"])
def test_an_empty_capacity_is_named(listed, cell):
    text = f"asset,technology,capacity_factor,capacity_mw\na,wind,cf,80\nb,wind,cf,{cell}\n"
    _, (warning,) = listed(read_asset_table, text)
    assert "line 3: 'capacity_mw' has no value" in warning
    assets, warnings = listed(read_asset_table, text, defaults={"capacity_mw": 0})
    assert ([asset.capacity_mw for asset, _ in assets.values()], warnings) == ([80, 0], [])


@pytest.mark.parametrize(
    ("capacity", "megawatts"),
    [("capacity_MW", 50), ("capacity_kw", 0.05), ("Capacity (万kW)", 500), ("Capacity [MWe]", 50)],
)
def test_a_columns_unit_is_converted(listed, capacity, megawatts):
    text = f"{capacity},forced_outage_rate,MTTR (days)\n50,0.1,2\n"
    units, warnings = listed(read_thermal_units, text)
    assert (units.select("capacity_mw", "mttr_hours").row(0), warnings) == ((megawatts, 48), [])


def test_a_unit_that_is_not_known_is_named(listed):
    _, (warning,) = listed(read_thermal_units, "capacity_mw (hp),forced_outage_rate\n50,0.1\n")
    assert "'hp' is not known" in warning


def test_a_vast_count_is_refused(listed):
    text = "capacity_mw,forced_outage_rate,count\n50,0.1,{}\n"
    with pytest.raises(SourceError, match="line 2: count is 1e"):
        listed(read_thermal_units, text.format("1e9"))
    assert listed(read_thermal_units, text.format(9))[0]["count"].to_list() == [9]


def test_defaults_stand_in_for_a_column(listed):
    text = "unit,capacity_mw\nA,50\n"
    with pytest.raises(SourceError, match=r"`defaults: \{forced_outage_rate"):
        listed(read_thermal_units, text)
    with pytest.raises(SourceError, match="Write a plain number"):
        listed(read_thermal_units, text, defaults={"forced_outage_rate": "5%"})
    units, _ = listed(read_thermal_units, text, defaults={"forced_outage_rate": 0.05})
    assert units["forced_outage_rate"].to_list() == [0.05]


def test_the_real_lists_are_read_as_they_are(data_dir):
    fleet = ListSource(
        file="europe/fleet/generation-capa_2025_benelux.csv",
        where={"production_type": "Biofuel"},
        columns={"unit": "production_type", "capacity_mw": "power_capacity"},
        defaults={"forced_outage_rate": 0.05},
    )
    assert read_thermal_units(fleet, data_dir)["capacity_mw"].to_list() == [2088.16]
    islands = ListSource(file="new-zealand/two-islands/assumed-units.csv")
    assert read_thermal_units(islands, data_dir).row(0)[:4] == ("rankine", 250, 0.08, 3)
    europe = data_dir / "europe"
    for path in [*europe.glob("fleet/*.csv"), europe / "hydro/PECD-hydro-capacities.csv"]:
        header, *lines = (line.split(";") for line in path.read_text().splitlines())
        rows = read_list(ListSource(file=str(path)), data_dir, {header[-1]: float}, [])
        assert rows[header[-1]].to_list() == [
            None if line[-1] == "na" else float(line[-1]) for line in lines
        ]


def test_a_study_in_a_code_page_says_so(tmp_path):
    (tmp_path / "study.yaml").write_bytes("name: Blénod\ntimezone: UTC\n".encode("cp1252"))
    study = load_study(tmp_path)
    assert study.name == "Blénod"
    assert "read as cp1252" in study.notes[0][1]


def test_a_lists_warnings_are_shown_and_stored_until_it_is_mended(tmp_path):
    study = "timezone: UTC\nreport: false\nanalyses: {}\nsystem: {thermal_units: units.csv}\n"
    (tmp_path / "study.yaml").write_text(study)
    units = tmp_path / "units.csv"
    units.write_text("capacity_mw,forced_outage_rate,counts,owner\n50,0.1,3,X\n")
    (warning,) = summary_of(tmp_path).warnings
    assert "'counts' was not used" in warning
    with duckdb.connect(tmp_path / "warehouse.duckdb", read_only=True) as connection:
        notes = dict(connection.execute("SELECT severity, message FROM results.notes").fetchall())
    assert notes["warning"] in warning
    assert "'counts', 'owner'" in notes["info"]
    units.write_text(units.read_text().replace("counts", "count"))
    assert summary_of(tmp_path).warnings == []


@pytest.mark.parametrize(
    ("name", "hint"),
    [("contracts", "Choose from"), ("treads", "mean threads?"), ("tilt", "mean tilt_degrees?")],
)
def test_only_a_near_spelling_is_suggested(name, hint):
    assert hint in suggestion(name, ["threads", "tilt_degrees"])


@pytest.mark.parametrize(
    ("rows", "advice", "keys"),
    [
        ("a,size\nA,50", "`columns: ", {"columns": {"capacity_mw": "size"}}),
        (
            "Capacity (kW),Capacity (GW)\n50000,1",
            "`columns: ",
            {"columns": {"capacity_mw": "Capacity (kW)"}},
        ),
        ("capacity_mw,size\n5%,50", "`columns`", {"columns": {"capacity_mw": "size"}}),
        ("a,capacity_mw\nA,50\nB,n/a", "`where`", {"where": {"a": "A"}}),
    ],
)
def test_following_a_refusals_advice_gives_the_units(listed, rows, advice, keys):
    rate = {"forced_outage_rate": 0.1}
    with pytest.raises(SourceError, match=advice):
        listed(read_thermal_units, rows + "\n", defaults=rate)
    units, _ = listed(read_thermal_units, rows + "\n", defaults=rate, **keys)
    assert units["capacity_mw"].to_list() == [50]
