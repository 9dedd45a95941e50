"""Synthetic hourly weather for a windy, maritime country.

One slow index of high pressure ties it together: a blocking high is calm, clear and dry, and in
winter cold, so the wind drops just when demand peaks.

Nothing depends on the length of the record, so a day's weather is the same whenever it is made.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.special import expit, logit

from analytics.core.arrays import HOUR, Floats, Times
from analytics.core.seeds import random_stream
from flows.demo.country import SOLAR_SITES, WIND_SITES, Site, positions_km
from flows.demo.noise import drifting_field, smooth_noise

USUAL_LAST_DAY = date(2024, 12, 31)
"""A record's `years` are counted back from here, wherever it ends."""
MEAN_FLOW_M3_PER_S = 300.0
_MEAN_SPEED, _MEAN_RUNOFF = 1.835, 0.98
"""The long-run means of the two processes, before they are scaled."""
_HOURS_BETWEEN_FRONTS = 110


@dataclass(frozen=True)
class Weather:
    times: Times
    """The start of each hour."""
    wind_speed_m_per_s: Floats
    """At 100 m; a row a wind site."""
    irradiance_w_per_m2: Floats
    """Global horizontal; a row a solar site."""
    temperature_c: Floats
    daily_flow_m3_per_s: Floats


def first_day(years: int) -> date:
    return date(USUAL_LAST_DAY.year + 1 - years, 1, 1)


def generate_weather(seed: int, years: int, until: date = USUAL_LAST_DAY) -> Weather:
    """Whole days of UTC, up to and including `until`."""
    first, stop = (np.datetime64(day, "h") for day in (first_day(years), until + timedelta(1)))
    times: Times = np.arange(first, stop).astype("datetime64[us]")
    # Days into the year, at the middle of each hour.
    day = ((times - times.astype("datetime64[Y]")) / HOUR + 0.5) / 24
    pressure = smooth_noise(random_stream(seed, "demo", "pressure"), day.shape, 60)
    return Weather(
        times,
        _wind_speed(random_stream(seed, "demo", "wind"), day, pressure),
        _irradiance(random_stream(seed, "demo", "cloud"), day, pressure),
        _temperature(random_stream(seed, "demo", "temperature"), day, pressure),
        _river_flow(random_stream(seed, "demo", "river"), day[12::24], pressure[12::24]),
    )


def _season(day: Floats, peak_day: float) -> Floats:
    return np.cos(2 * np.pi * (day - peak_day) / 365.25)


def _time_of_day(day: Floats, peak_hour: float) -> Floats:
    return np.cos(2 * np.pi * (day - peak_hour / 24))


def _blocking(pressure: Floats) -> Floats:
    """Near 1 under a blocking high, which is about a sixth of the time, and else near 0."""
    blocking: Floats = expit(4 * (pressure - 1))
    return blocking


def _wind_speed(random: Generator, day: Floats, pressure: Floats) -> Floats:
    positions, hours = positions_km(WIND_SITES), len(day)
    winter = _season(day, 15)
    west, south, fronts, months, gusts = random.spawn(5)
    westerly = 0.9 + drifting_field(west, positions, hours, 13, 550)
    southerly = drifting_field(south, positions, hours, 13, 550)
    speed = 0.45 + np.sqrt(westerly**2 + southerly**2) + _fronts(fronts, positions, hours)
    windy_months = smooth_noise(months, day.shape, 1500)
    speed *= (1 + 0.17 * winter + 0.04 * windy_months) * (1 - 0.5 * _blocking(pressure))
    speed *= 1 + 0.03 * (1 - winter) * _time_of_day(day, 15)
    speed *= 1 + 0.04 * smooth_noise(gusts, speed.shape, 1)
    means = np.array([site.resource for site in WIND_SITES])
    return np.asarray(speed * means[:, None] / _MEAN_SPEED)


def _fronts(random: Generator, positions_km: Floats, hours: int) -> Floats:
    """Surges that rise within hours and die away, each crossing from the west on its own track."""
    count = 2 * hours // _HOURS_BETWEEN_FRONTS + 50  # enough to outlast the record
    gaps, headings, paces, tracks, strengths = random.spawn(5)
    passes_centre = gaps.exponential(_HOURS_BETWEEN_FRONTS, count).cumsum()
    heading = headings.normal(0, 0.6, count)
    along_km = positions_km @ np.array([np.cos(heading), np.sin(heading)])
    across_km = positions_km @ np.array([-np.sin(heading), np.cos(heading)])
    arrivals = (passes_centre + along_km / paces.uniform(35, 75, count)).astype(int)
    off_track = (across_km - tracks.normal(0, 250, count)) / 350
    strength = 1.9 * strengths.beta(2, 2.5, count) * np.exp(-(off_track**2))
    kicks = np.zeros((len(positions_km), hours))
    is_inside = (arrivals >= 0) & (arrivals < hours)
    np.add.at(kicks, (np.nonzero(is_inside)[0], arrivals[is_inside]), strength[is_inside])
    rise, decay = 0.6, 0.85
    surges: Floats = lfilter([0.35], np.poly([rise, rise, decay]), kicks)
    return surges


def _irradiance(random: Generator, day: Floats, pressure: Floats) -> Floats:
    cloud = drifting_field(random, positions_km(SOLAR_SITES), len(day), 8, 350)
    cloud += 0.35 * smooth_noise(random.spawn(1)[0], cloud.shape, 0.8)
    usual = logit([[site.resource] for site in SOLAR_SITES])
    clearness = expit(usual + 0.4 * pressure + 0.25 * _season(day, 180) - 1.3 * cloud)
    clear_sky = np.array([_clear_sky(site, day) for site in SOLAR_SITES])
    return np.asarray(clear_sky * (0.1 + 0.9 * clearness))


def _clear_sky(site: Site, day: Floats) -> Floats:
    """Haurwitz's clear-sky irradiance, from the sun's declination and hour angle."""
    declination = np.radians(23.44) * _season(day, 171.5)
    angle = 2 * np.pi * (day - 80) / 365
    sun_ahead_minutes = 9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)
    hour_angle = 2 * np.pi * (day - 0.5 + site.longitude / 360 + sun_ahead_minutes / 1440)
    latitude = np.radians(site.latitude)
    height = np.sin(latitude) * np.sin(declination)
    height += np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.asarray(1098 * height.clip(0) * np.exp(-0.059 / height.clip(1e-3)))


def _temperature(random: Generator, day: Floats, pressure: Floats) -> Floats:
    summer = _season(day, 205)
    usual = 10.3 + 6 * summer + (2.8 + 1.2 * summer) * _time_of_day(day, 15)
    under_a_high = (3.5 * summer - 0.5) * _blocking(pressure)
    return usual + under_a_high + 1.8 * smooth_noise(random, day.shape, 30)


def _river_flow(random: Generator, day: Floats, pressure: Floats) -> Floats:
    """Rain and spring melt through a quick and a slow store, with wet and dry years."""
    wet_years = np.exp(0.2 * smooth_noise(random, day.shape, 130))
    showers = random.spawn(1)[0].gamma(0.6, 1 / 0.6, len(day))
    rain = showers * (1 - 0.9 * _blocking(pressure))
    melt = 0.7 * np.exp(-(((day - 105) / 25) ** 2))
    runoff = wet_years * (rain * (1 + 0.6 * _season(day, 355)) + melt)
    flow = 0.55 * _drain(runoff, 4) + 0.45 * _drain(runoff, 35)
    return np.asarray(flow * MEAN_FLOW_M3_PER_S / _MEAN_RUNOFF)


def _drain(runoff: Floats, days: float) -> Floats:
    keep = np.exp(-1 / days)
    outflow: Floats = lfilter([1 - keep], [1, -keep], runoff, zi=[keep * _MEAN_RUNOFF])[0]
    return outflow
