from datetime import date

import duckdb
import numpy as np
import polars as pl
import pytest
import yaml

from flows.demo import write_demo
from flows.demo.country import WIND_SITES, positions_km
from flows.demo.files import extend_demo
from flows.demo.weather import generate_weather
from tests.support.studies import query, tailrace

TIME = pl.col("time").dt
WINTER = TIME.month().is_in([12, 1, 2])
SUMMER = TIME.month().is_in([6, 7, 8])


@pytest.fixture(scope="module")
def folder(demo_study):
    return demo_study


@pytest.fixture(scope="module")
def data(folder):
    """What the product makes of the demo's weather: a frame a kind, with a column a site."""
    factors = """SELECT technology AS kind, asset_id AS name, start_utc AS time, capacity_factor
        FROM inputs.capacity_factors JOIN inputs.assets USING (scenario, asset_id)
        WHERE scenario = 'base'"""
    system = "SELECT series, series, start_utc, value_mw FROM inputs.system_series"
    system += " WHERE scenario = 'base'"
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as connection:
        rows = connection.sql(f"{factors} UNION ALL {system}").pl()
    return {
        kind: part.pivot("name", index="time", values="capacity_factor").sort("time")
        for (kind,), part in rows.group_by("kind")
    }


@pytest.fixture(scope="module")
def weather():
    return generate_weather(seed=1, years=24)


def mean(table, where):
    return table.filter(where).drop("time").to_numpy().mean()


def test_a_seed_fixes_every_byte(tmp_path):
    def contents(name, seed):
        write_demo(tmp_path / name, seed, years=1)
        return {path.name: path.read_bytes() for path in (tmp_path / name).rglob("*.*")}

    first, again, other = contents("a", 1), contents("b", 1), contents("c", 2)
    assert first == again
    assert [name for name in first if first[name] == other[name]] == ["synthetic_units.csv"]


def read_data(folder):
    read = {".csv": pl.read_csv, ".parquet": pl.read_parquet}
    return {path.name: read[path.suffix](path) for path in (folder / "data").iterdir()}


@pytest.mark.parametrize("until", [date(2024, 2, 29), date(2024, 7, 31), date(2024, 12, 31)])
def test_added_days_give_the_data_of_a_later_demo(tmp_path, until):
    write_demo(tmp_path / "grown", years=1, until=until)
    write_demo(tmp_path / "whole", years=1, until=date(2025, 8, 3))
    assert extend_demo(tmp_path / "grown", date(2025, 8, 3), years=1) == []
    for name, whole in read_data(tmp_path / "whole").items():
        assert read_data(tmp_path / "grown")[name].cast(whole.schema).equals(whole), name


def test_added_days_leave_edits_alone(tmp_path):
    write_demo(tmp_path, years=1, until=date(2024, 1, 2))
    river, lake = (tmp_path / "data" / f"synthetic_{name}.csv" for name in ("discharge", "lake"))
    river.write_text("time,discharge\n2024-01-01 00:00,7\n2024-01-02 00:00,8\n")
    lake.write_text("my own")
    assert extend_demo(tmp_path, date(2024, 1, 3), years=1) == [lake.name]
    assert pl.read_csv(river)["discharge"][:-1].to_list() == [7, 8]
    assert lake.read_text() == "my own"


def test_an_earlier_day_needs_another_folder(folder):
    code, output = tailrace("demo", folder, "--until", "2024-11-12")
    assert (code, "already has data up to 2024-12-31" in " ".join(output.split())) == (2, True)


def test_the_lake_rises_with_the_river_and_stays_within_its_banks(folder):
    data = read_data(folder)
    level, flow = data["synthetic_lake.csv"]["stored_gwh"], data["synthetic_discharge.csv"]
    assert 0 < level.min() < 125 < level.max() <= 250
    # 0.75 × 9.81 × 180 × 0.9 / 1000 MW for each m3/s, over a day
    assert (level.diff() <= flow["discharge"] * 1.1919 * 24 / 1000 + 0.01).all()
    assert flow.select(pl.corr("discharge", level)).item() > 0.6


def test_the_study_says_synthetic_and_starts_from_weather(folder):
    study = yaml.safe_load((folder / "study.yaml").read_text(encoding="utf-8"))
    assert "synthetic" in study["name"]
    quantities = {quantity for (quantity,) in query(folder, "SELECT quantity FROM inputs.series")}
    assert quantities == {
        *("wind_speed", "irradiance", "temperature", "discharge"),
        *("demand", "price", "stored_energy"),
    }
    assets = study["assets"].values()
    assert any(asset["capacity_mw"] == 0 for asset in assets)
    assert all(asset["potential_mw"] > asset["capacity_mw"] for asset in assets)


def test_the_data_passes_validation_and_conversion_without_a_warning(folder):
    assert query(folder, "SELECT DISTINCT status FROM audit.checks") == [("passed",)]
    steps = "analysis IN ('power', 'system', 'capacity_credit') AND scenario = 'base'"
    assert query(folder, f"FROM results.notes WHERE severity <> 'info' AND {steps}") == []


def test_the_growth_of_demand_is_found_again(folder):
    sql = "SELECT trend_per_year_low, trend_per_year_high FROM results.demand_adjustment"
    ((low, high),) = query(folder, f"{sql} WHERE scenario = 'base'")
    assert 0.006 < low < 0.007 < high < 0.008


def test_wind_sites_differ_and_winter_is_windier(data):
    means = data["wind"].drop("time").to_numpy().mean(axis=0)
    assert 0.2 < means.min() < 0.3 < 0.45 < means.max() < 0.55
    assert 1.3 < mean(data["wind"], WINTER) / mean(data["wind"], SUMMER) < 2


def test_wind_correlation_decays_with_distance(data):
    positions, pairs = positions_km(WIND_SITES), np.triu_indices(len(WIND_SITES), 1)
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)[pairs]
    correlations = np.corrcoef(data["wind"].select(site.name for site in WIND_SITES).to_numpy().T)[
        pairs
    ]
    assert correlations[distances < 120].min() > 0.7
    assert 0.1 < correlations[distances > 550].max() < 0.5


def test_weather_reaches_the_east_hours_after_the_west(data):
    west, east = (data["wind"][name].to_numpy() for name in ("seal_head", "herring_sands"))
    best = max(range(-24, 25), key=lambda lag: np.corrcoef(np.roll(west, lag), east)[0, 1])
    assert 5 <= best <= 14  # 420 km, at the speed of a front


def test_storms_halve_a_farm_for_some_hours_a_year_and_the_worst_stop_it(data, weather):
    speeds = weather.wind_speed_m_per_s[0]
    output = data["wind"]["gale_point"].to_numpy()
    assert 2 < ((speeds > 20) & (output < 0.92 / 2)).sum() / 24 < 60
    # At 30 m/s, the cut-out of 25 is 1.67 deviations down: one turbine in twenty still runs.
    assert output[speeds > 30].max() < 0.1
    assert speeds.max() < 50


def test_the_coldest_winter_hours_are_calm(data, weather):
    cold = pl.Series(weather.temperature_c < np.quantile(weather.temperature_c, 0.01))
    assert mean(data["wind"], cold) < 0.65 * mean(data["wind"], WINTER)


def test_solar_follows_the_sun(data):
    solar = data["solar"].select("time", "barley_flats")
    lit = solar.filter(pl.col("barley_flats") > 0)
    # At 52 N on the meridian, the sun is up 03:40-20:20 in June and 08:05-15:50 in December.
    for month, hours in [(6, range(4, 20)), (12, range(8, 16))]:
        assert set(lit.filter(TIME.month() == month)["time"].dt.hour()) == set(hours)
    assert 0.09 < solar["barley_flats"].mean() < 0.14
    noons = solar.filter(TIME.month() == 6, TIME.hour() == 12)["barley_flats"]
    assert noons.quantile(0.1) < 0.6 * noons.quantile(0.9)


def test_inflow_has_seasons_and_dry_years(data):
    inflow = data["inflow"]
    years = inflow.group_by(TIME.year()).mean()["inflow"]
    assert 0.5 < years.min() / years.mean() < 0.8
    assert mean(inflow, WINTER) > 2 * mean(inflow, SUMMER)


def test_demand_follows_temperature_weekday_and_hour(data, weather):
    demand = data["demand"]
    days = demand.with_columns(air=weather.temperature_c).group_by(TIME.date()).mean()
    assert days.select(pl.corr("demand", "air")).item() < -0.7
    assert mean(demand, TIME.weekday() == 7) < 0.9 * mean(demand, TIME.weekday() == 3)
    assert mean(demand, TIME.hour() == 17) > 1.4 * mean(demand, TIME.hour() == 3)


def test_load_is_lost_a_few_hours_a_year_and_in_many_years(folder):
    sql = "SELECT loss_hours_per_year, worst_year_share FROM results.adequacy"
    exact, simulated = query(folder, f"{sql} WHERE scenario = 'base' ORDER BY method")
    assert 1 < exact[0] < 8
    assert 0 < simulated[0] < exact[0]
    assert max(exact[1], simulated[1]) < 0.2
