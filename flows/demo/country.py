"""The invented country: its sites, its hydro plant and its thermal fleet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytics.core.arrays import Floats

TIMEZONE = "Europe/London"
CENTRE_LATITUDE, CENTRE_LONGITUDE = 53.0, -2.5
KM_PER_DEGREE = 111.2


class Site(NamedTuple):
    name: str
    region: str
    latitude: float
    longitude: float
    resource: float
    """The mean speed at 100 m in m/s, or for solar the mean share of clear-sky light."""
    capacity_mw: int
    potential_mw: int


# What is built crowds the windy north-west, so spreading it out has something to gain.
WIND_SITES = (
    Site("gale_point", "north", 55.9, -5.4, 8.8, 700, 1500),
    Site("raven_moor", "north", 55.6, -4.5, 8.1, 550, 1200),
    Site("long_fell", "north", 55.0, -3.6, 7.7, 400, 1200),
    Site("north_bank", "north", 56.2, -1.4, 9.0, 0, 1800),
    Site("seal_head", "west", 53.6, -5.2, 8.3, 350, 1000),
    Site("slate_ridge", "west", 52.4, -3.8, 7.2, 200, 900),
    Site("mill_down", "centre", 52.9, -1.7, 6.0, 100, 1200),
    Site("heather_top", "centre", 54.1, -2.1, 7.0, 150, 800),
    Site("herring_sands", "east", 53.8, 1.2, 8.6, 0, 2000),
    Site("reed_fen", "east", 52.3, 0.9, 6.5, 150, 1000),
    Site("tin_cliff", "south", 50.3, -5.1, 7.8, 0, 900),
    Site("chalk_hill", "south", 50.9, -0.3, 6.3, 0, 900),
)
SOLAR_SITES = (
    Site("sun_vale", "south", 50.7, -3.4, 0.66, 500, 2500),
    Site("barley_flats", "east", 52.0, 0.3, 0.62, 300, 2500),
    Site("old_airfield", "centre", 53.9, -1.3, 0.56, 0, 1500),
)


BUDGET_GWH = (960, 890, 950, 780, 750, 660, 580, 640, 680, 800, 870, 970)
"""For what is built, from January to December: a little under its mean output."""


class HydroPlant(NamedTuple):
    head_m: int
    efficiency: float
    capacity_mw: int
    reservoir_mwh: int
    run_of_river_share: float


HYDRO_PLANT = HydroPlant(180, 0.9, 900, 250_000, 0.25)


class Units(NamedTuple):
    unit: str
    capacity_mw: int
    forced_outage_rate: float
    number: int
    mttr_hours: int


THERMAL_FLEET = (
    Units("nuclear", 900, 0.07, 2, 150),
    Units("combined_cycle", 450, 0.06, 10, 50),
    Units("biomass", 250, 0.08, 3, 60),
    Units("gas_turbine", 100, 0.09, 12, 24),
)


def positions_km(sites: Sequence[Site]) -> Floats:
    """A row a site: its distance east and north of the centre."""
    degrees = np.array([(site.longitude, site.latitude) for site in sites])
    km_per_degree = KM_PER_DEGREE * np.array([np.cos(np.radians(CENTRE_LATITUDE)), 1.0])
    positions: Floats = (degrees - (CENTRE_LONGITUDE, CENTRE_LATITUDE)) * km_per_degree
    return positions
