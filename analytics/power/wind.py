"""Wind speed to capacity factor."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import polars as pl

from analytics.core.arrays import Floats
from analytics.core.findings import Findings
from analytics.core.series import interval_hours
from analytics.power.settings import Plant
from analytics.power.turbines import turbine_curves

_STANDARD_DENSITY_KG_PER_M3 = 1.225
_LAPSE_K_PER_M = 0.0065
_USUAL_CUT_OUT_M_PER_S = 25.0
_LOWEST_CUT_OUT_M_PER_S = 20.0
"""A curve that ends below this was cut short, and does not show a cut-out."""
_LONGEST_SOUND_STEP_HOURS = 6
_FARM_SPREAD = 0.1
"""The deviation of speeds in a farm over their mean: a usual turbulence intensity."""
_FARTHEST_SCORE = 30
"""Beyond it a normal density is nothing, and slow to compute."""


def height_factor(plant: Plant) -> float:
    """Speed at the hub over speed as measured, by the log law or the power law.

    These are ln(z_hub / z0) / ln(z / z0) and (z_hub / z)^α. The heights z and the roughness length
    z0 are in m, and the shear exponent α has no unit.
    """
    if plant.measured_at_m is None or plant.hub_height_m is None:
        return 1.0
    if roughness_m := plant.roughness_length_m:
        hub, measured = np.log(np.array([plant.hub_height_m, plant.measured_at_m]) / roughness_m)
        return float(hub / measured)
    return float((plant.hub_height_m / plant.measured_at_m) ** plant.shear_exponent)


def air_density_kg_per_m3(temperature_c: Floats, elevation_m: float, hub_height_m: float) -> Floats:
    """Dry air at the hub, from the temperature at the ground and the standard pressure.

    The ideal gas law, ρ = p / (R T), with R = 287.05 J/(kg K) and T in K. The pressure p, in Pa, is
    that of the International Standard Atmosphere (ISO 2533) at the hub's altitude.
    """
    pressure_pa = 101_325 * (1 - _LAPSE_K_PER_M * (elevation_m + hub_height_m) / 288.15) ** 5.25588
    return np.asarray(
        pressure_pa / (287.05 * (temperature_c + 273.15 - _LAPSE_K_PER_M * hub_height_m))
    )


def power_curve(plant: Plant) -> tuple[Floats, Floats, float]:
    """Speeds, the output per unit at each, and the speed above which there is none."""
    points = plant.power_curve or turbine_curves()[str(plant.turbine)]
    speeds, output = np.array(list(points.items())).T
    if plant.power_curve:
        output = output / output.max()
    shown = speeds[-1] if speeds[-1] >= _LOWEST_CUT_OUT_M_PER_S else _USUAL_CUT_OUT_M_PER_S
    cut_out = plant.cut_out_m_per_s or float(shown)
    if plant.farm_smoothing:
        return *_smoothed(tuple(speeds), tuple(output), cut_out), np.inf
    return speeds, output, cut_out


def wind_model(plant: Plant, weather: pl.DataFrame) -> Callable[[float], Floats]:
    """The capacity factor in each row, as a function of a factor on the wind speed.

    Speeds v, in m/s, enter the power curve as v (ρ / 1.225)^(1/3), with the air's density ρ in
    kg/m³. That is the normalisation of IEC 61400-12-1.
    """
    at_hub = weather["value"].to_numpy() * height_factor(plant)
    equivalent = at_hub * np.cbrt(_density(plant, weather) / _STANDARD_DENSITY_KG_PER_M3)
    speeds, output, cut_out = power_curve(plant)

    def capacity_factors(factor: float) -> Floats:
        gross = np.interp(equivalent * factor, speeds, output, left=0)
        running = at_hub * factor <= cut_out
        return np.asarray(np.minimum(gross, 1) * running * (1 - (plant.losses or 0)))

    return capacity_factors


def note_wind_warnings(
    asset_id: str, plant: Plant, weather: pl.DataFrame, findings: Findings
) -> None:
    if (longest := interval_hours(weather).max()) > _LONGEST_SOUND_STEP_HOURS:
        findings.note(
            asset_id,
            "coarse_wind_speed",
            f"{asset_id} puts mean speeds over {longest:g} h through a power curve. Daily and "
            "longer means hide lulls and storms, and understate the energy at most sites. Use "
            "hourly speeds.",
        )
    if plant.measured_at_m is None:
        findings.note(
            asset_id,
            "height_assumed",
            f"{asset_id} takes {plant.wind_speed} for the speed at its hub. Give measured_at_m "
            "and hub_height_m: a speed at 10 m yields far too little.",
        )


def _density(plant: Plant, weather: pl.DataFrame) -> Floats:
    elevation_m = plant.elevation_m or 0
    if plant.temperature is not None:
        temperature_c = weather["temperature"].to_numpy()
    elif plant.elevation_m is not None:
        temperature_c = np.array(15 - _LAPSE_K_PER_M * elevation_m)
    else:
        return np.array(_STANDARD_DENSITY_KG_PER_M3)
    return air_density_kg_per_m3(temperature_c, elevation_m, plant.hub_height_m or 0)


@lru_cache(maxsize=64)
def _smoothed(
    speeds: tuple[float, ...], output: tuple[float, ...], cut_out: float
) -> tuple[Floats, Floats]:
    """The mean output where speeds spread normally across the turbines of one farm.

    It is cached, since many farms have the same turbine.
    """
    means, local = np.arange(0, 100, 0.1), np.arange(-4.975, 200, 0.05)
    single = np.minimum(np.interp(local, speeds, output, left=0), 1) * (local <= cut_out)
    deviations = _FARM_SPREAD * np.maximum(means[:, None], 1)
    squares = ((local - means[:, None]) / deviations) ** 2
    weights = np.exp(-0.5 * squares, out=np.zeros_like(squares), where=squares < _FARTHEST_SCORE**2)
    return means, weights @ single / weights.sum(axis=1)
