"""The keys that say where an asset's output comes from. They are flat, to fit a table's row."""

import re
from collections.abc import Container
from datetime import date
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from analytics.core.settings import Settings
from analytics.power.gaps import GapFill
from analytics.power.hydro import Catchment, Efficiency, Head, SpecificPower, check_conversion
from analytics.power.turbines import known_turbine

Basis = Literal["capacity_factor", "wind_speed", "irradiance", "inflow", "discharge", "generation"]

_QUANTITIES = {
    "capacity_factor": "capacity_factor",
    "wind_speed": "wind_speed",
    "irradiance": "irradiance",
    "inflow": "inflow",
    "discharge": "discharge",
    "generation": "generation",
    "direct_normal_irradiance": "irradiance",
    "diffuse_irradiance": "irradiance",
    "temperature": "temperature",
}
_BASES: tuple[Basis, ...] = get_args(Basis)
_WEATHER_OF = {"wind": ("wind_speed",), "solar": ("irradiance",), "hydro": ("inflow", "discharge")}
_WIND_KEYS = (
    "measured_at_m",
    "hub_height_m",
    "shear_exponent",
    "roughness_length_m",
    "turbine",
    "power_curve",
    "cut_out_m_per_s",
    "farm_smoothing",
    "elevation_m",
)
_SKY_KEYS = (
    "direct_normal_irradiance",
    "diffuse_irradiance",
    "tilt_degrees",
    "azimuth_degrees",
    "tracking",
    "albedo",
)
_SOLAR_KEYS = (*_SKY_KEYS, "irradiance_on", "dc_ac_ratio", "temperature_coefficient")
_GOES_WITH = {
    **dict.fromkeys(_WIND_KEYS, ("wind_speed",)),
    **dict.fromkeys(_SOLAR_KEYS, ("irradiance",)),
    **dict.fromkeys(Catchment.model_fields, ("discharge",)),
    "temperature": ("wind_speed", "irradiance"),
    "losses": ("wind_speed", "irradiance", "inflow", "discharge"),
    "metered_capacity_mw": ("generation", "capacity_factor", "inflow", "discharge"),
}
_RIVALS = (
    ("capacity_factor", "wind_speed"),
    ("capacity_factor", "irradiance"),
    ("capacity_factor", "generation"),
    ("capacity_factor", "inflow"),
    ("capacity_factor", "discharge"),
    ("inflow", "discharge"),
    ("turbine", "power_curve"),
    ("shear_exponent", "roughness_length_m"),
)


def _word(value: object) -> object:
    return re.sub("[ -]", "_", value.lower()) if isinstance(value, str) else value


def _day(value: object) -> object:
    """Pydantic alone would take a bare year for seconds since 1970."""
    if not isinstance(value, str):
        return value
    try:
        return date.fromisoformat(re.sub("[ T]00:00(:00[.0]*)?$", "", value.strip()))
    except ValueError:
        raise ValueError(f"{value} is not a date. Write it as 2001-03-01.") from None


def _pairs(value: object) -> object:
    """A mapping may be a list of pairs or, in a table's cell, text such as `3: 0; 4: 70`."""
    if isinstance(value, str):
        value = [
            [part.strip() for part in pair.split(":")]
            for pair in re.split("[;,]", value.strip("{}; "))
        ]
    if not isinstance(value, list):
        return value
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in value):
        raise ValueError("expected pairs, as in {first: value, second: value}.")
    if len({str(first) for first, _ in value}) < len(value):
        raise ValueError("two of its pairs start with the same key. Keep one.")
    return {str(first): second for first, second in value}


def _capacities(value: object) -> object:
    is_one_number = isinstance(value, int | float) or (isinstance(value, str) and ":" not in value)
    return {date.min: value} if is_one_number else _pairs(value)


def _fill(value: object) -> object:
    return _pairs(value) if isinstance(value, str) and ":" in value else value


def _sorted_curve(curve: dict[float, float]) -> dict[float, float]:
    if len(curve) < 2 or not any(curve.values()):
        raise ValueError("a curve needs two points or more, and some output: {3: 0, 12: 2000}.")
    return dict(sorted(curve.items()))


Day = Annotated[date, BeforeValidator(_day)]
Megawatts = Annotated[float, Field(ge=0)]
Height = Annotated[float, Field(ge=1, le=500)]
Speed = Annotated[float, Field(ge=0, le=75)]
Curve = Annotated[
    dict[Speed, Annotated[float, Field(ge=0)]],
    BeforeValidator(_pairs),
    AfterValidator(_sorted_curve),
]
Capacities = Annotated[dict[Day, Megawatts], BeforeValidator(_capacities)]
Tracking = Annotated[Literal["fixed", "single_axis", "dual_axis"], BeforeValidator(_word)]


class Plant(Settings):
    technology: Annotated[Literal["wind", "solar", "hydro"], BeforeValidator(_word)]
    """wind, solar, or hydro for a metered or run-of-river plant."""
    capacity_mw: Megawatts = 0
    """The capacity that is built; 0 for a candidate site."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Degrees north."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Degrees east."""

    capacity_factor: str | None = None
    """The series of its output per MW."""
    wind_speed: str | None = None
    """The series of wind speed from which its output is modelled."""
    irradiance: str | None = None
    """The series of global irradiance from which its output is modelled."""
    inflow: str | None = None
    """The series of the power in a hydro plant's river. Its output is that, up to its capacity."""
    discharge: str | None = None
    """The same in m3/s, with head_m or mw_per_m3s."""
    generation: str | None = None
    """The series of its meter. Beside wind_speed or irradiance, the model is calibrated to it."""
    metered_capacity_mw: Capacities | None = None
    """The MW behind the meter, or the MW from each date on. Default: capacity_mw.

    A capacity_factor is taken as a share of the largest of them, and a river is capped at that.
    """
    extend_from: str | None = None
    """A longer asset, or a series of weather or capacity factors, that predicts what it lacks."""

    valid_from: Day | None = None
    """The first day that counts."""
    valid_to: Day | None = None
    """The last day that counts."""
    keep_leading_zeros: bool = False
    """Whether a long run of zeros at the start is real."""
    fill_gaps: Annotated[GapFill, BeforeValidator(_fill)] | None = None
    """How the gaps in its series are filled. Default: they stay gaps."""
    temperature: str | None = None
    """The series of air temperature, for the air's density or the panels' heat."""
    losses: Annotated[float, Field(ge=0, lt=1)] | None = None
    """The share of modelled output that is lost. Default: 0.14 for solar, and else 0."""

    measured_at_m: Height | None = None
    """The height of wind_speed. Default: the hub's, with a warning."""
    hub_height_m: Height | None = None
    """The height of the hub."""
    shear_exponent: Annotated[float, Field(ge=0, le=1)] = 1 / 7
    """The exponent of the power law."""
    roughness_length_m: Annotated[float, Field(gt=0, le=5)] | None = None
    """The ground's roughness, which selects the log law."""
    turbine: Annotated[str, AfterValidator(known_turbine)] | None = None
    """A turbine of windpowerlib's library, such as V80/2000."""
    power_curve: Curve | None = None
    """Output, in any unit, by wind speed in m/s."""
    cut_out_m_per_s: Annotated[float, Field(ge=10, le=75)] | None = None
    """The speed above which it stops. Default: the curve's end, or 25 if that is under 20."""
    farm_smoothing: bool = False
    """Whether the curve is smoothed for the spread of speeds across a farm."""
    elevation_m: Annotated[float, Field(ge=-500, le=6000)] | None = None
    """The ground's height above the sea, for the air's density."""

    irradiance_on: Annotated[Literal["horizontal", "panels"], BeforeValidator(_word)] = "horizontal"
    """The plane on which irradiance is given."""
    direct_normal_irradiance: str | None = None
    """The series of the beam, on a plane that faces the sun."""
    diffuse_irradiance: str | None = None
    """The series of diffuse irradiance on the horizontal."""
    tilt_degrees: Annotated[float, Field(ge=0, le=90)] | None = None
    """The slope of the panels, or of a tracker's axis. Default: the latitude up to 40; axis 0."""
    azimuth_degrees: Annotated[float, Field(ge=0, le=360)] | None = None
    """Where that slope faces, clockwise from north. Default: the equator."""
    tracking: Tracking = "fixed"
    """fixed, single_axis or dual_axis."""
    albedo: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The share of light that the ground reflects."""
    dc_ac_ratio: Annotated[float, Field(ge=0.5, le=3)] = 1.0
    """MW of panels for each MW of inverters, which capacity_mw counts."""
    temperature_coefficient: Annotated[float, Field(ge=-0.01, le=0)] = -0.0037
    """The change of output, as a share, for each °C of the cells."""

    head_m: Head | None = None
    """The fall through a hydro plant."""
    efficiency: Efficiency | None = None
    """The share of the falling water's power that becomes electricity. Default: 0.9."""
    mw_per_m3s: SpecificPower | None = None
    """Its output for each m3/s, in place of a head and an efficiency."""
    max_m3s: Annotated[float, Field(gt=0)] | None = None
    """The most that its turbines take. Default: what gives its capacity."""

    @property
    def follows_river(self) -> bool:
        """Whether its output is modelled from inflow or discharge."""
        return self.inflow is not None or self.discharge is not None

    @property
    def catchment(self) -> Catchment:
        return Catchment(**{key: getattr(self, key) for key in Catchment.model_fields})

    @property
    def basis(self) -> Basis:
        """The key of the series that its output follows."""
        return next(key for key in _BASES if getattr(self, key) is not None)

    def named_series(self) -> dict[str, tuple[str, str]]:
        """The series that it names and the quantity that each must have, by key."""
        return {
            key: (series_id, quantity)
            for key, quantity in _QUANTITIES.items()
            if (series_id := getattr(self, key)) is not None
        }

    def series_read(self, asset_ids: Container[str]) -> list[str]:
        """Those that it names, and the one that extends it unless that is among `asset_ids`."""
        names = [series_id for series_id, _ in self.named_series().values()]
        if self.extend_from is not None and self.extend_from not in asset_ids:
            names.append(self.extend_from)
        return names

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        _check_kind(self, given)
        if self.wind_speed is not None:
            _check_wind(self, given)
        if self.irradiance is not None:
            _check_solar(self, given)
        capacities_mw = (self.metered_capacity_mw or {date.min: self.capacity_mw}).values()
        if self.generation is not None and not any(capacities_mw):
            raise ValueError(
                "generation needs the capacity behind the meter. Give capacity_mw, or "
                "metered_capacity_mw."
            )
        if self.follows_river:
            _check_river(self, any(capacities_mw))
        if self.metered_capacity_mw and not any(capacities_mw):
            raise ValueError("metered_capacity_mw is 0 on every date. Give it some MW.")
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            raise ValueError("valid_to is before valid_from. Swap them.")
        return self


def _check_kind(plant: Plant, given: set[str]) -> None:
    own = " or ".join(_WEATHER_OF[plant.technology])
    for technology, keys in _WEATHER_OF.items():
        if technology != plant.technology and (foreign := sorted(given.intersection(keys))):
            raise ValueError(
                f"a {plant.technology} asset takes {own}, not {foreign[0]}. Correct that or "
                "technology."
            )
    if given.isdisjoint(_BASES):
        raise ValueError(f"it names no series. Add capacity_factor, {own} or generation.")
    for first, second in _RIVALS:
        if {first, second} <= given:
            raise ValueError(f"{first} and {second} do the same job. Keep one.")
    for key, partners in _GOES_WITH.items():
        if key in given and given.isdisjoint(partners):
            raise ValueError(f"{key} has no effect without {' or '.join(partners)}. Take it out.")


def _check_wind(plant: Plant, given: set[str]) -> None:
    if given.isdisjoint(["turbine", "power_curve"]):
        raise ValueError("wind_speed needs a turbine, such as V80/2000, or a power_curve. Add one.")
    if plant.measured_at_m and not plant.hub_height_m:
        raise ValueError("measured_at_m needs hub_height_m, the height to scale to. Add it.")
    for key in given & {"shear_exponent", "roughness_length_m"}:
        if not plant.measured_at_m:
            raise ValueError(f"{key} needs measured_at_m and hub_height_m. Add them.")
    lowest_m = min(plant.measured_at_m or 0, plant.hub_height_m or 0)
    if plant.roughness_length_m and plant.roughness_length_m >= lowest_m:
        raise ValueError("roughness_length_m must be below both heights. Grass has about 0.03.")


def _check_river(plant: Plant, has_capacity: bool) -> None:
    if plant.generation is not None:
        raise ValueError(
            f"generation and {plant.basis} do the same job. To lengthen a meter's record with its "
            "river, keep generation and name the river in extend_from."
        )
    if not has_capacity:
        raise ValueError(
            f"{plant.basis} needs the capacity at which output is capped. Give capacity_mw or, "
            "for a plant that is not built, metered_capacity_mw."
        )
    if plant.discharge is not None:
        check_conversion(plant.head_m, plant.efficiency, plant.mw_per_m3s)


def _check_solar(plant: Plant, given: set[str]) -> None:
    if plant.irradiance_on == "panels":
        if idle := sorted(given.intersection(_SKY_KEYS)):
            raise ValueError(f"{idle[0]} has no effect with irradiance_on: panels. Take it out.")
    elif plant.latitude is None or plant.longitude is None:
        raise ValueError("irradiance needs latitude and longitude to place the sun. Add them.")
    idle = sorted(given & {"tilt_degrees", "azimuth_degrees"})
    if plant.tracking == "dual_axis" and idle:
        raise ValueError(f"{idle[0]} has no effect with tracking: dual_axis. Take it out.")
