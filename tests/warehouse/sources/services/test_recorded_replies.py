"""The expected values are the ground truths published with the replies, or are read off them."""

import json
from datetime import datetime

import polars as pl
import pytest

from tests.support.feeds import feed, pulled, reading
from tests.support.service_server import Answer
from warehouse.errors import SourceError

CUBIC_FOOT_M3 = 0.3048**3


@pytest.fixture
def play(server, inputs_dir):
    def play(name, change=lambda text: text):
        server.script.append(Answer(change((inputs_dir / name).read_text(encoding="utf-8"))))

    return play


@pytest.mark.parametrize(
    ("name", "quantity", "variable", "start", "slots", "mean"),
    [
        ("load_NL", "demand", None, "2024-09-01T22", 96, 13479.9868),
        ("load_DK1_curveA01", "demand", None, "2023-12-28T15", 47, 2726.1915),
        ("prices_NL", "price", None, "2024-09-01T22", 24, 115.2608),
        ("prices_AT", "price", None, "2024-07-27T22", 24, 46.3129),
        ("generation_SE4", "generation", "solar", "2025-10-20T11", 71, 26.1009),
    ],
)
def test_entsoe(server, play, name, quantity, variable, start, slots, mean):
    play(f"api/entsoe/{name}.xml")
    frame = pulled(feed(server, "entsoe", quantity, variable))
    assert (frame["start_utc"][0], frame.height) == (datetime.fromisoformat(start), slots)
    assert frame["value"].mean() == pytest.approx(mean, abs=5e-5)


def test_entsoe_prices_that_change_from_60_to_15_minutes(server, play):
    play("api/entsoe/prices_ES_60min_to_15min.xml")
    day = pl.col("start_utc").dt.offset_by("2h").dt.date()
    days = pulled(feed(server, "entsoe", "price")).group_by(day, maintain_order=True)
    assert days.len()["len"].to_list() == [24, 24, 96, 96]
    means = days.agg(pl.mean("value"))["value"].to_list()
    assert means == pytest.approx([59.0621, 82.8017, 87.0750, 86.1851], abs=5e-5)


def test_entsoe_generation_is_not_what_the_plants_consume(server, play):
    def swapped(text):
        return text.replace("inBidding", "wasBidding").replace("outBidding", "inBidding")

    source = feed(server, "entsoe", "generation", "B16")
    play("api/entsoe/generation_NL.xml")
    play("api/entsoe/generation_NL.xml", swapped)
    produced, consumed = pulled(source)["value"], pulled(source)["value"]
    assert (len(produced), len(consumed)) == (96, 96)
    assert consumed.mean() == pytest.approx(0.5098, abs=5e-5)
    assert produced.mean() > 10 * consumed.mean()


def test_entsoe_reservoir_filling(server, play):
    play("api/entsoe/reservoir_BG.xml")
    frame = pulled(feed(server, "entsoe", "stored_energy", start="2023-07-01", end="2023-07-20"))
    assert frame.rows() == [(datetime(2023, 7, 9, 21), datetime(2023, 7, 16, 21), 1909687.74)]


def test_entsoe_weeks_follow_the_clock_change(server, play):
    def spring(text):
        return text.replace("2023-07-09T21", "2023-03-12T22").replace("07-16T21", "04-02T21")

    play("api/entsoe/reservoir_BG.xml", spring)
    frame = pulled(feed(server, "entsoe", "stored_energy", start="2023-03-01", end="2023-04-20"))
    assert [f"{end:%m-%d %H}" for end in frame["end_utc"]] == ["03-19 22", "03-26 21", "04-02 21"]


def test_entsoe_filling_is_no_output(server):
    with pytest.raises(ValueError, match="go only with each other"):
        feed(server, "entsoe", "generation", "reservoir_filling")


def test_entsoe_no_data(server, play):
    play("api/entsoe/no_data_acknowledgement_http200.xml")
    assert reading(feed(server, "entsoe")).series == []


@pytest.mark.parametrize(
    ("service", "name"),
    [
        ("entsoe", "entsoe/reservoir_BG.xml"),
        ("eia", "eia/interchange_v2.1.4.json"),
        ("usgs", "usgs/legacy_dv.json"),
        ("usgs", "usgs/legacy_iv.json"),
        ("nasa_power", "nasa_power/daily_point_UTC.csv"),
        ("nasa_power", "nasa_power/daily_point_wind_elevation.csv"),
        ("open_meteo", "open_meteo/flood_two_locations.json"),
    ],
)
def test_a_reply_to_another_question_is_refused(server, play, service, name):
    play(f"api/{name}")
    with pytest.raises(SourceError, match="documented form"):
        reading(feed(server, service))


def test_usgs_instants_are_not_daily_means(server, play):
    play("api/usgs/ogc_continuous_2features.json")
    assert reading(feed(server, "usgs")).series == []


@pytest.mark.parametrize(
    ("quantity", "start", "thirteenth"),
    [
        ("wind_speed", "2024-10-27T00", 5.16),
        ("temperature", "2024-10-27T00", 10.9),
        ("irradiance", "2024-10-26T23", 375),
    ],
)
def test_open_meteo_archive(server, play, quantity, start, thirteenth):
    play("api/open_meteo/archive_hourly_2024-10-27.json")
    frame = pulled(feed(server, "open_meteo", quantity))
    assert (frame["start_utc"][0], frame.height) == (datetime.fromisoformat(start), 24)
    assert frame["value"][12] == thirteenth


def test_open_meteo_flood_takes_its_own_place_and_no_forecast(server, play):
    play("api/open_meteo/flood_two_locations.json")
    source = feed(server, "open_meteo", "discharge", latitude=31.17, longitude=72.07)
    assert pulled(source, now=datetime(2026, 10, 10, 6))["value"].to_list() == [858.01, 823.14]


def test_nasa_power_in_solar_time(server, play):
    play("files/nasa_power/POWER_Point_Hourly_2025_014d00N_078d00E_LST_first2days.csv")
    frame = pulled(feed(server, "nasa_power", variable="ws10m"))
    assert frame.row(0) == (datetime(2024, 12, 31, 19), datetime(2024, 12, 31, 20), 2.02)


def test_usgs_days_follow_the_gauges_clock(server, play):
    play("api/usgs/ogc_daily_2features.json")
    frame = pulled(feed(server, "usgs", timezone="America/Chicago"))
    assert frame["start_utc"].to_list() == [datetime(2025, 12, 26, 6), datetime(2026, 3, 19, 5)]
    assert frame["value"].to_list() == pytest.approx([20.2 * CUBIC_FOOT_M3, 27.1 * CUBIC_FOOT_M3])


def test_an_eia_period_is_the_end_of_its_hour(server, play):
    def with_a_true_total(text):
        return json.dumps({"response": json.loads(text)["response"] | {"total": 2}})

    play("api/eia/demand_HAND_EDITED.json", with_a_true_total)
    frame = pulled(feed(server, "eia"))
    assert frame.row(1) == (datetime(2023, 5, 1, 10), datetime(2023, 5, 1, 11), 6215)


def test_an_eia_total_that_counts_too_many_rows_is_borne(server, play):
    play("api/eia/demand_HAND_EDITED.json")
    server.script.append(Answer({"response": {"total": 3, "data": []}}))
    assert pulled(feed(server, "eia"))["value"].to_list() == [4792, 6215]
