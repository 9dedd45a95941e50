"""Irradiance to capacity factor, with pvlib's models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import polars as pl
from pvlib import iam, inverter, irradiance, pvsystem, solarposition, temperature, tracking

from analytics.core.arrays import HOUR, Booleans, Floats, Integers
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.series import interval_hours
from analytics.power.settings import Plant

_LIGHT_COLUMNS = ("value", "diffuse_irradiance", "direct_normal_irradiance")
_LOSSES = 0.14
_INVERTER_EFFICIENCY = 0.96
_AIR_C = 20.0
_STEEPEST_DEFAULT_TILT_DEGREES = 40.0
_TRACKER_LIMIT_DEGREES, _GROUND_COVER = 60, 0.35
_LOWEST_SUN_HEIGHT = 0.065
"""The least cosine of the zenith by which light is divided, as in pvlib's Erbs model."""
_POLEWARD_DEGREES, _TROPICS_DEGREES, _NEARLY_FLAT_DEGREES = 80, 10, 5
_LONGEST_STEP_HOURS = 6
_NIGHT_SHARE, _NOON_SHIFT_HOURS, _SHIFT_NEEDS_HOURS = 0.005, 0.67, 30 * 24


@dataclass(frozen=True)
class Sun:
    """The sun in the middle of each part of a series. No part is longer than an hour."""

    row: Integers
    """The row of the series that each part belongs to."""
    zenith_degrees: Floats
    azimuth_degrees: Floats
    solar_hour: Floats
    day_of_year: Integers
    is_night: Booleans
    """Whether the sun is down for the whole part."""

    @property
    def extraterrestrial_w_per_m2(self) -> Floats:
        by_day = irradiance.get_extra_radiation(np.arange(1, 367))
        return np.asarray(by_day[self.day_of_year - 1])


def place_sun(series: pl.DataFrame, latitude: float, longitude: float) -> Sun:
    hours = interval_hours(series)
    counts = np.ceil(hours).astype(np.int64)
    row = np.repeat(np.arange(len(hours)), counts)
    part_hours = (hours / counts)[row]
    position = np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    offsets = (position + 0.5) * part_hours * HOUR.astype("timedelta64[us]")
    times = pd.DatetimeIndex(series["start_utc"].to_numpy()[row] + offsets, tz="UTC")
    # Many times quicker than pvlib's default algorithm, and within 0.02° of it.
    sun = solarposition.ephemeris(times, latitude, longitude)
    zenith = sun["apparent_zenith"].to_numpy()
    return Sun(
        row,
        zenith,
        sun["azimuth"].to_numpy(),
        sun["solar_time"].to_numpy(),
        times.day_of_year.to_numpy(),
        is_night=zenith > 91 + 7.5 * part_hours * np.cos(np.radians(latitude)),
    )


def solar_model(plant: Plant, weather: pl.DataFrame) -> Callable[[float], Floats]:
    """The capacity factor in each row, as a function of a factor on the panels' output.

    Irradiance is in W/m² and temperatures are in °C. The cell temperature follows Faiman (2008).
    pvlib's functions give each model's equations.
    """
    if (longest := interval_hours(weather).max()) > _LONGEST_STEP_HOURS:
        raise NoAnswerError(
            "coarse_irradiance",
            f"{plant.irradiance} has means over {longest:g} h, which do not say where the sun "
            f"was or how bright. Use steps of {_LONGEST_STEP_HOURS} h or less.",
        )
    # Half of all rows are dark, and need no sun.
    light = weather.select(pl.selectors.by_name(_LIGHT_COLUMNS, require_all=False))
    is_lit = np.asarray((light.to_numpy() > 0).any(axis=1))
    if not is_lit.any():
        return lambda _: np.zeros(len(is_lit))
    weather = weather.filter(is_lit)
    if plant.irradiance_on == "panels":
        row = np.arange(weather.height)
        incident = absorbed = np.maximum(weather["value"].to_numpy(), 0)
    else:
        sun = place_sun(weather, plant.latitude or 0, plant.longitude or 0)
        row, (incident, absorbed) = sun.row, _on_panels(plant, weather, sun)
    air_c = _AIR_C if plant.temperature is None else weather["temperature"].to_numpy()[row]
    cell_c = temperature.faiman(incident, air_c)
    direct = pvsystem.pvwatts_dc(absorbed, cell_c, plant.dc_ac_ratio, plant.temperature_coefficient)
    direct *= 1 - (_LOSSES if plant.losses is None else plant.losses)
    counts = np.bincount(row)

    def capacity_factors(factor: float) -> Floats:
        output = inverter.pvwatts(direct * factor, 1 / _INVERTER_EFFICIENCY, _INVERTER_EFFICIENCY)
        factors = np.zeros(len(is_lit))
        factors[is_lit] = np.minimum(np.bincount(row, output) / counts, 1)
        return factors

    return capacity_factors


def note_solar_warnings(
    asset_id: str, plant: Plant, weather: pl.DataFrame, findings: Findings
) -> None:
    """Light at night, or a day that is not centred on noon, betrays a wrong clock or place."""
    if plant.latitude is None or plant.longitude is None:
        return
    # Every fifth day shows as much as all, and a clock may change anywhere in the record.
    days = weather["start_utc"].dt.epoch("d")
    sample = weather.filter((days - days[0]) % 5 == 0) if weather.height > 9000 else weather
    sun = place_sun(sample, plant.latitude, plant.longitude)
    energy = np.maximum(sample["value"].to_numpy(), 0) * interval_hours(sample)
    if not energy.any():
        return
    counts = np.bincount(sun.row)
    night_share = energy[np.bincount(sun.row, sun.is_night) == counts].sum() / energy.sum()
    from_noon = np.exp(1j * np.pi * (sun.solar_hour - 12) / 12)
    shift_hours = np.angle((energy / counts)[sun.row] @ from_noon) * 12 / np.pi
    shows_noon = (
        plant.irradiance_on == "horizontal" and interval_hours(weather).sum() >= _SHIFT_NEEDS_HOURS
    )
    if night_share > _NIGHT_SHARE or (shows_noon and abs(shift_hours) > _NOON_SHIFT_HOURS):
        findings.note(
            asset_id,
            "sun_out_of_step",
            f"{night_share:.1%} of {plant.irradiance} falls at night at {asset_id}, and its days "
            f"centre {abs(shift_hours):.1f} h {'after' if shift_hours > 0 else 'before'} solar "
            "noon. Check the source's timezone and stamps, and the asset's latitude and "
            "longitude (west is negative).",
        )


def note_pole_facing(asset_id: str, plant: Plant, findings: Findings) -> None:
    """Some tools count the azimuth from the south, or from the equator."""
    latitude, azimuth, tilt = plant.latitude or 0, plant.azimuth_degrees, plant.tilt_degrees
    if tilt is None:
        tilt = abs(latitude) if plant.tracking == "fixed" else 0
    if azimuth is None or abs(latitude) < _TROPICS_DEGREES or tilt < _NEARLY_FLAT_DEGREES:
        return
    pole, equator = (0, 180) if latitude > 0 else (180, 0)
    if abs((azimuth - pole + 180) % 360 - 180) < _POLEWARD_DEGREES:
        findings.note(
            asset_id,
            "faces_pole",
            f"The panels of {asset_id} face the pole, away from the sun: azimuth_degrees is "
            f"{azimuth:g} at latitude {latitude:g}. It counts clockwise from north, whereas 0 is "
            f"south in PVGIS. To face the equator, write {equator} or leave it out.",
        )


def _on_panels(plant: Plant, weather: pl.DataFrame, sun: Sun) -> tuple[Floats, Floats]:
    """The irradiance on the panels, and what is left of it after the glass reflects the beam."""
    total, beam, diffuse = _sky(weather, sun)
    tilt, azimuth = _orientation(plant, sun)
    angles = (tilt, azimuth, sun.zenith_degrees, sun.azimuth_degrees)
    plane = irradiance.get_total_irradiance(
        *angles,
        dni=beam,
        ghi=total,
        dhi=diffuse,
        dni_extra=sun.extraterrestrial_w_per_m2,
        albedo=plant.albedo,
        model="haydavies",
    )
    passed = iam.physical(irradiance.aoi(*angles))
    return plane["poa_global"], plane["poa_direct"] * passed + plane["poa_diffuse"]


def _sky(weather: pl.DataFrame, sun: Sun) -> tuple[Floats, Floats, Floats]:
    """Global horizontal, direct normal and diffuse horizontal irradiance in each part."""
    height = np.maximum(np.cos(np.radians(sun.zenith_degrees)), 0)

    def spread(name: str, shape: Floats) -> Floats:
        """A long step's mean, shared among its parts in proportion to `shape`."""
        shape = (shape + 1e-6) * ~sun.is_night
        mean = (np.bincount(sun.row, shape) / np.bincount(sun.row))[sun.row]
        values = np.maximum(weather[name].to_numpy(), 0)[sun.row]
        return np.asarray(values * shape / np.where(mean > 0, mean, 1))

    total = spread("value", height)
    diffuse = spread("diffuse_irradiance", height) if "diffuse_irradiance" in weather else None
    if "direct_normal_irradiance" in weather:
        beam = spread("direct_normal_irradiance", np.sqrt(height)) * (height > 0)
    elif diffuse is not None:
        # Cutting the beam off under a low sun would put all of sunrise into the next step.
        beam = (height > 0) * (total - diffuse) / np.maximum(height, _LOWEST_SUN_HEIGHT)
        diffuse = None
    else:
        beam = irradiance.erbs(total, sun.zenith_degrees, sun.day_of_year)["dni"]
    beam = np.clip(beam, 0, sun.extraterrestrial_w_per_m2)
    return total, beam, np.maximum(total - beam * height, 0) if diffuse is None else diffuse


def _orientation(plant: Plant, sun: Sun) -> tuple[Floats | float, Floats | float]:
    """The panels' tilt and azimuth in degrees. A tracker lies flat while the sun is down."""
    latitude = plant.latitude or 0
    azimuth, tilt = plant.azimuth_degrees, plant.tilt_degrees
    if azimuth is None:
        azimuth = 180 if latitude >= 0 else 0
    if plant.tracking == "dual_axis":
        return np.where(sun.zenith_degrees < 90, sun.zenith_degrees, 0), sun.azimuth_degrees
    if plant.tracking == "single_axis":
        turned = tracking.singleaxis(
            sun.zenith_degrees,
            sun.azimuth_degrees,
            axis_tilt=tilt or 0,
            axis_azimuth=azimuth,
            max_angle=_TRACKER_LIMIT_DEGREES,
            gcr=_GROUND_COVER,
        )
        return np.nan_to_num(turned["surface_tilt"]), np.nan_to_num(turned["surface_azimuth"])
    return min(abs(latitude), _STEEPEST_DEFAULT_TILT_DEGREES) if tilt is None else tilt, azimuth
