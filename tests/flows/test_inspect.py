"""`tailrace inspect`, and its entry pasted into a study."""

import pytest

from flows.study.document import read_document
from flows.study.model import StudyFile
from flows.study.names import name_problem
from tests.support.studies import run_refresh, tailrace
from warehouse.quality import validate
from warehouse.sources.disk.files import find_files
from warehouse.sources.reading.series import read_files

HOURS = [f"2024-01-01 {hour:02}:00" for hour in range(3)]


@pytest.fixture
def paste(tmp_path):
    """Inspects a file, pastes the entry into a study, and gives the output and the series."""

    def run(file, *options):
        code, output = tailrace("inspect", file, *options)
        assert code == 0, output
        study = tmp_path / "study.yaml"
        entry = output[output.index("\nsources:") :]
        study.write_text(f"name: pasted\ntimezone: Europe/Paris{entry}", encoding="utf-8")
        (source,) = StudyFile.model_validate(read_document(study).data).sources
        (group,) = find_files(source, tmp_path)
        series = read_files(source, group, "Europe/Paris").series
        assert not any(name_problem(one.series_id) for one in series)
        return output, {one.series_id: one for one in series}

    return run


@pytest.fixture
def table(tmp_path):
    def write(header, *rows, name="x.csv"):
        (tmp_path / name).write_text("\n".join([header, *rows, ""]), encoding="utf-8")
        return tmp_path / name

    return write


def line(output, start):
    return " ".join(next(one for one in output.splitlines() if one.startswith(start)).split())


def test_it_says_where_each_fact_came_from(paste, table):
    file = table("Hour Ending,Load (kW)", *(f"{hour},{1500}" for hour in HOURS))
    output, series = paste(file, "--timezone", "UTC+2")
    assert line(output, "Clock") == "Clock +02:00 an option"
    assert line(output, "Stamps") == "Stamps end the file"
    assert line(output, "2023-12-31") == "2023-12-31 21:00 2023-12-31 22:00 1.5"
    assert "quantity guessed from the column's name" in output
    assert str(series["load"].frame["start_utc"][0]) == "2023-12-31 21:00:00"


def test_numbered_hours_ending_are_shown_as_ends(paste, table):
    output, series = paste(table("Date,Hour Ending,Load", *(f"2024-01-01,{n},5" for n in (1, 2))))
    assert line(output, "Stamps") == "Stamps end the file"
    assert str(series["load"].frame["start_utc"][0]) == "2024-01-01 00:00:00"


def test_a_silent_file_loads_on_the_clock_that_was_shown(paste, table):
    output, series = paste(table("time,demand", *(f"{hour},5" for hour in HOURS)))
    assert line(output, "Clock") == "Clock UTC a default"
    assert "unit assumed" in output
    assert str(series["demand"].frame["start_utc"][0]) == "2024-01-01 00:00:00"


def test_an_unknown_quantity_must_be_chosen(tmp_path, table):
    code, output = tailrace("inspect", table("time,a", *(f"{hour},5" for hour in HOURS)))
    assert code == 0
    study = tmp_path / "study.yaml"
    study.write_text("name: x\ntimezone: UTC" + output[output.index("\nsources:") :])
    code, output = run_refresh(tmp_path)
    assert code == 2
    assert "quantity" in output


def test_users_text_stays_text(paste, table):
    header = 'time,"NO: #1, ""[red]""",007,wind'
    file = table(header, *(f"{hour},1,2,3" for hour in HOURS), name="it's {a} #1.csv")
    _, series = paste(file, "--quantity", "generation", "--unit", "GW")
    assert sorted(one.frame["value"][0] for one in series.values()) == [1000, 2000, 3000]


def test_like_columns_become_one_capture(paste, table):
    header = "time," + ",".join(f"Speed {site} (km/h)" for site in "ABCDE") + ",Humidity (%)"
    output, series = paste(table(header, *(f"{hour},36,36,36,36,18,50" for hour in HOURS)))
    assert 'column: "Speed {name} (km/h)"' in output
    assert list(series) == [f"wind_speed_{site}" for site in "ABCDE"]
    assert series["wind_speed_E"].frame["value"][0] == pytest.approx(5)


def test_a_long_table_gives_a_series_a_key(paste, table):
    rows = [f"{hour},{zone},{value}" for hour in HOURS for zone, value in [("NO", 1), ("SE", 2)]]
    file = table("time,Bidding zone,load_mw", *rows)
    _, series = paste(file)
    assert {name: one.frame["value"].sum() for name, one in series.items()} == {
        "demand_NO": 3,
        "demand_SE": 6,
    }
    (only,) = paste(file, "--where", "Bidding zone=SE")[1].values()
    assert only.frame["value"].sum() == 6


def test_validation_is_among_the_problems(paste, table):
    output, _ = paste(table("time,cf", *(f"{hour},55" for hour in HOURS)))
    assert "A refresh would fail" in output


def test_exit_codes(tmp_path, table):
    assert tailrace("inspect", tmp_path / "absent.csv")[0] == 2
    file = table("time,load", f"{HOURS[0]},1", f"{HOURS[1]},oops", f"{HOURS[2]},1")
    for option, value in [("--timezone", "Mars"), ("--at", "52"), ("--quantity", "joy")]:
        code, output = tailrace("inspect", file, option, value)
        assert (code, option in output) == (2, True)
    code, output = tailrace("inspect", file)
    assert code == 3
    assert "line 3" in output


GRID = ["entsoe", "smard", "eia930", "ercot", "pjm", "nz_emi", "aemo", "ons", "opsd"]
WEATHER = [
    *("renewables_ninja", "open_meteo", "nasa_power", "era5", "nsrdb", "wind_toolkit", "pvgis"),
    *("cams", "environment_canada", "usgs", "grdc", "water_survey_canada"),
]
REFUSED = ("PUBLIC_FORECAST", ".json", "peaks_rdb", "_empty")
NEEDS = {"era5_grid": ["--at", "52.6,13.1"], "hourly_": ["--timezone", "UTC-8"]}


@pytest.mark.parametrize("publisher", GRID + WEATHER)
def test_every_publishers_sample_loads_as_pasted(paste, inputs_dir, publisher):
    files = sorted((inputs_dir / "files" / publisher).iterdir())
    assert files
    for file in files:
        if any(mark in file.name for mark in REFUSED):
            assert tailrace("inspect", file)[0] == 3
            continue
        options = next((more for start, more in NEEDS.items() if file.name.startswith(start)), [])
        _, series = paste(file, *options)
        assert all(name == name.strip() for name in series)
        checks = [check for one in validate(list(series.values())) for check in one.checks]
        assert checks
        assert not [check.message for check in checks if check.status == "failed"]


@pytest.mark.parametrize(
    ("pattern", "options", "quantity", "unit", "count"),
    [
        ("france/wind/*FR_C1_*", [], "capacity_factor", "0..1", 1),
        ("france/solar/*FR_C1_*", [], "capacity_factor", "0..1", 1),
        ("france/hydro/*Inflow*", [], "inflow", "MW", 1),
        ("france/hydro/*RunOfRiver*", ["--quantity", "inflow"], "inflow", "MW", 1),
        ("france/demand/*", [], "demand", "MW", 1),
        ("ieee-rts79/demand.csv", [], "demand", "mw", 1),
        ("irish-wind/*.csv", [], "wind_speed", "knots", 12),
        ("brazil-inflow/hist_0.csv", [], "inflow", "MW", 1),
        ("new-zealand/*.csv", [], "discharge", "cumecs", 27),
        ("rts-gmlc/*Load.csv", [], "demand", "MW", 3),
        ("rts-gmlc/*_wind.csv", ["--quantity", "generation"], "generation", "MW", 4),
        ("rts-gmlc/*_pv.csv", ["--quantity", "generation"], "generation", "MW", 25),
        ("rts-gmlc/*_rtpv.csv", ["--quantity", "generation"], "generation", "MW", 31),
        ("rts-gmlc/*_hydro.csv", ["--quantity", "generation"], "generation", "MW", 20),
    ],
)
def test_every_real_table_loads_as_pasted(paste, data_dir, pattern, options, quantity, unit, count):
    (file,) = data_dir.glob(pattern)
    _, series = paste(file, *options)
    assert len(series) == count
    assert {(one.quantity, one.unit) for one in series.values()} == {(quantity, unit)}


def test_a_file_without_a_header_gets_its_keys(paste, table):
    file = table(*(f"01234567 2001 03 0{day} {day}00.0 A" for day in (1, 2, 3)))
    output, series = paste(file, "--quantity", "discharge", "--unit", "l/s")
    assert "header: false" in output
    (flow,) = series.values()
    assert flow.frame["value"].to_list() == pytest.approx([0.1, 0.2, 0.3])
    assert str(flow.frame["start_utc"][0]) == "2001-03-01 00:00:00"


@pytest.mark.parametrize("names", ["Date,Hours", ",Hours", "Tag,Von bis"])
def test_ranges_of_hours_are_times_and_not_keys(paste, table, names):
    rows = [f"2{day}-02-2021,0{hour} - 0{hour + 1},{hour}" for day in "01" for hour in range(3)]
    _, series = paste(table("Prices in EUR/kWh", f"{names},DK1", *rows))
    assert series["dk1"].quantity == "price"
    assert series["dk1"].frame["value"].to_list() == [0, 1000, 2000] * 2


def test_it_passes_over_columns_that_it_cannot_place(paste, table):
    head = [
        "TOA5,site,CR1000",
        "Timestamp,RECORD,Spd80,Dir78,Spd60",
        "TS,RN,m/s,Deg,m/s",
        ",,Avg,WVc,Avg",
    ]
    rows = [f"{hour},{n},6,200,{'iced' if n == 1 else 5}" for n, hour in enumerate(HOURS)]
    output, series = paste(table(*head, *rows))
    assert list(series) == ["spd80"]
    assert "The entry leaves out 'Spd60'" in output


def test_repeated_names_each_give_a_series(paste, table):
    _, series = paste(table("time,load_kw,load_kw", *(f"{hour},1000,2000" for hour in HOURS)))
    assert [one.frame["value"][0] for one in series.values()] == [1, 2]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("time,Load (furlongs/day)", [f"{hour},5" for hour in HOURS]),
        ("week,climatic_year,inflow", [f"{week},1990,168" for week in (1, 2, 3)]),
    ],
)
def test_a_unit_that_cannot_be_known_must_be_chosen(paste, table, header, rows):
    code, output = tailrace("inspect", file := table(header, *rows))
    assert (code, "unit: CHOOSE" in output) == (0, True)
    if "week" in header:
        (inflow,) = paste(file, "--unit", "GWh")[1].values()
        assert inflow.frame["value"].to_list() == [1000] * 3


def test_names_that_look_like_patterns_are_plain_names(paste, table):
    rows = [f"{hour},{zone},{value}" for hour in HOURS for zone, value in [("NO", 1), ("SE", 2)]]
    _, series = paste(table("*,zone,load {x}", *rows))
    assert [one.frame["value"].sum() for one in series.values()] == [3, 6]


@pytest.mark.parametrize("name", ["load_kw_avg", "kW load"])
def test_a_unit_inside_a_name_is_written_into_the_entry(paste, table, name):
    _, series = paste(table(f"time,{name}", *(f"{hour},1500" for hour in HOURS)))
    assert [one.frame["value"][0] for one in series.values()] == [1.5]


@pytest.mark.parametrize(
    "header", ["time,load (10 MW)", "time,speed [0.1 m/s]", "Wind in 0.1 m/s\ntime,speed"]
)
def test_a_multiple_of_a_unit_is_left_to_choose(table, header):
    _, output = tailrace("inspect", table(header, *(f"{hour},15" for hour in HOURS)))
    assert "unit: CHOOSE" in output


def test_a_range_of_hours_states_no_clock(paste, table):
    rows = (f"2024-01-01,0{hour}:00-0{hour + 1}:00,5" for hour in range(3))
    output, _ = paste(table("date,hour,load_mw", *rows))
    assert line(output, "Clock") == "Clock UTC a default"


def test_a_column_of_units_is_not_overruled(paste, table):
    file = table("time,value,unit", *(f"{hour},1500,kW" for hour in HOURS))
    _, series = paste(file, "--quantity", "demand")
    assert [one.frame["value"][0] for one in series.values()] == [1.5]
