"""The quantities that a series can hold, their units, and the way into the stored unit."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal

import polars as pl

Quantity = Literal[
    "capacity_factor",
    "wind_speed",
    "irradiance",
    "temperature",
    "discharge",
    "inflow",
    "generation",
    "demand",
    "price",
    "fill",
    "stored_energy",
]

STORED_UNITS: dict[str, str] = {
    "capacity_factor": "0..1",
    "wind_speed": "m/s",
    "irradiance": "W/m2",
    "temperature": "°C",
    "discharge": "m3/s",
    "inflow": "MW",
    "generation": "MW",
    "demand": "MW",
    "price": "currency/MWh",
    "fill": "0..1",
    "stored_energy": "MWh",
}


@dataclass(frozen=True)
class Unit:
    """stored = value × factor + offset, divided by the hours in `per` where that is set."""

    factor: float
    offset: float = 0.0
    per: Literal["interval", "month", "year"] | None = None


def _spellings(units: dict[str, Unit]) -> dict[str, Unit]:
    return {name: unit for names, unit in units.items() for name in names.split()}


def _amounts(factors: dict[str, float]) -> dict[str, Unit]:
    """Each amount per interval, and as a rate. A factor gives the stored unit times an hour."""
    units = {}
    for name, factor in factors.items():
        units[name] = Unit(factor, per="interval")
        for span, hours in {"h": 1, "hr": 1, "hour": 1, "d": 24, "day": 24, "week": 168}.items():
            units[f"{name}/{span}"] = Unit(factor / hours)
        units[f"{name}/month"] = Unit(factor, per="month")
        for span in ("year", "yr", "a"):
            units[f"{name}/{span}"] = Unit(factor, per="year")
    return units


_CUBIC_FOOT_M3 = 0.028316846592
_ENERGY_MWH = {"wh": 1e-6, "kwh": 1e-3, "万kwh": 10, "mwh": 1, "gwh": 1e3, "twh": 1e6}
_ENERGY_MWH |= {"mj": 1 / 3600, "gj": 1 / 3.6, "tj": 1e3 / 3.6}
_POWER = _spellings(
    {
        "w": Unit(1e-6),
        "kw": Unit(1e-3),
        "万kw": Unit(10),
        "mw mwe mwac mwmed mwmédio mwmedio mwavg amw": Unit(1),
        "gw": Unit(1e3),
        "tw": Unit(1e6),
    }
) | _amounts(_ENERGY_MWH)
_SHARES = _spellings(
    {"0..1 0-1 1 pu p.u. fraction share": Unit(1), "% percent pct 0..100": Unit(0.01)}
)
_UNITS: dict[str, dict[str, Unit]] = {
    "capacity_factor": _SHARES,
    "fill": _SHARES,
    "wind_speed": _spellings(
        {
            "m/s mps": Unit(1),
            "km/h kmh kph": Unit(1 / 3.6),
            "knots knot kn kt kts": Unit(1852 / 3600),
            "mph mp/h mi/h": Unit(0.44704),
            "ft/s": Unit(0.3048),
        }
    ),
    "irradiance": _spellings({"w/m2": Unit(1), "kw/m2": Unit(1e3)})
    | _amounts(
        {"wh/m2": 1, "kwh/m2": 1e3, "j/m2": 1 / 3600}
        | {"kj/m2": 1 / 3.6, "mj/m2": 1e3 / 3.6, "j/cm2": 10 / 3.6}
    ),
    "temperature": _spellings(
        {
            "°c c degc celsius": Unit(1),
            "k kelvin": Unit(1, -273.15),
            "°f f degf fahrenheit": Unit(5 / 9, -160 / 9),
        }
    ),
    "discharge": _spellings(
        {"m3/s m3s cumecs cms": Unit(1), "ft3/s cfs": Unit(_CUBIC_FOOT_M3), "l/s": Unit(1e-3)}
    )
    | _amounts({"m3": 1 / 3600, "ml": 1e3 / 3600, "hm3": 1e6 / 3600}),
    "inflow": _POWER,
    "generation": _POWER,
    "demand": _POWER,
    # A level, so it is never divided by the interval. Brazil counts in months of one MW.
    "stored_energy": {name: Unit(factor) for name, factor in _ENERGY_MWH.items()}
    | _spellings({"mwmês mwmes mw-month mwmonth": Unit(730.5)})
    | _SHARES,
}
_POWER_EXAMPLES = "kW, MW or GW; kWh, MWh or GWh per interval; or a rate such as GWh/week"
_EXAMPLES = {
    "capacity_factor": '0..1, "%", or power per capacity such as "kW per 2000 kW"',
    "wind_speed": "m/s, km/h, knots, mph or ft/s",
    "irradiance": "W/m2 or kW/m2; Wh/m2, kWh/m2, J/m2 or MJ/m2 per interval; or kWh/m2/day",
    "temperature": "°C, K or °F",
    "discharge": "m3/s, ft3/s, l/s or ML/day; or m3 or hm3 per interval",
    "inflow": _POWER_EXAMPLES,
    "generation": _POWER_EXAMPLES,
    "demand": _POWER_EXAMPLES,
    "price": "a currency per MWh or kWh, such as EUR/MWh, $/kWh or ct/kWh",
    "fill": '0..1 or "%"',
    "stored_energy": 'MWh, GWh or TWh; or a share of the reservoir, as 0..1 or "%"',
}
_PRICE = re.compile(
    r"(?P<money>[a-z]{3}|[a-z]{0,2}[$€£¥]|currency|euros?|øre|cents?|ct|c|p|¢|)/(?P<per>[kmg]wh)"
)
_OF_CAPACITY = re.compile(r"(?P<power>[kmg]?w)/(?P<size>\d+(?:\.\d+)?)(?P<capacity>[kmg]?w)")
_HUNDREDTHS = {"c", "ct", "cts", "cent", "cents", "p", "¢", "ore", "øre"}


def find_unit(quantity: str, text: str) -> Unit | None:
    """The unit that `text` spells, or None if it is no unit of this quantity."""
    key = _plain(text)
    if quantity == "capacity_factor" and (share := _OF_CAPACITY.fullmatch(key)):
        capacity_mw = float(share["size"]) * _POWER[share["capacity"]].factor
        return Unit(_POWER[share["power"]].factor / capacity_mw) if capacity_mw else None
    if quantity != "price":
        return _UNITS[quantity].get(key)
    found = _PRICE.fullmatch(key)
    if found is None:
        return None
    money = 0.01 if found["money"] in _HUNDREDTHS else 1
    return Unit(money * {"kwh": 1e3, "mwh": 1, "gwh": 1e-3}[found["per"]])


def parse_unit(quantity: str, text: str) -> Unit:
    """As `find_unit`, but a ValueError lists the units that would do."""
    unit = find_unit(quantity, text)
    if unit is None:
        raise ValueError(f"{text!r} is not a unit of {quantity}: use {_EXAMPLES[quantity]}")
    return unit


def is_share_of_reservoir(quantity: str, text: str) -> bool:
    """Whether a level that is read in `text`, or in several such, is a share and not an energy."""
    return quantity == "stored_energy" and _plain(text.split(", ")[0]) in _SHARES


def stored_unit(quantity: str, text: str) -> str:
    """The unit in which a series that is read in `text` is stored."""
    return "0..1" if is_share_of_reservoir(quantity, text) else STORED_UNITS[quantity]


def to_stored(values: pl.Series, unit: Unit, hours: pl.Series, scale: float = 1.0) -> pl.Series:
    """`values` × `scale`, read in `unit`, in the stored unit. `hours` is each interval's length."""
    unit = replace(unit, factor=unit.factor * scale)
    if unit.factor != 1:
        values = values * unit.factor
    if unit.offset:
        values = values + unit.offset
    if unit.per is None:
        return values
    if unit.per == "interval":
        return values / hours
    # A month's or a year's own length where the row is one, and the mean length otherwise.
    mean_hours = 730.5 if unit.per == "month" else 8766.0
    is_whole = (hours / mean_hours).is_between(0.9, 1.1)
    return values / pl.select(pl.when(is_whole).then(hours).otherwise(mean_hours)).to_series()


def _plain(text: str) -> str:
    """One spelling of `W m**-2`, `W/m²` and `w per m^2`."""
    key = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("−", "-")
    key = re.sub(r"\*\*|\^", "", key).replace("w-hr", "wh")
    key = re.sub(r"\b(?:(k)ilo|(m)ega|(g)iga|(t)era)watts?[ -]?(?:(h)ours?)?", r"\1\2\3\4w\5", key)
    key = re.sub(r"[ .]([a-z]+)-([123])\b", lambda f: f"/{f[1]}{f[2].strip('1')}", key)
    return re.sub(r"\bper\b", "/", key).replace(" ", "")


def currency_of(unit: str) -> str | None:
    """The currency that a unit of price names beyond doubt: EUR for €/MWh, but none for ct/kWh."""
    money, _, per = unit.upper().replace(" ", "").partition("/")
    money = {"€": "EUR", "EURO": "EUR", "£": "GBP"}.get(money, money)
    is_code = re.fullmatch("[A-Z]{3}", money) and money.lower() not in _HUNDREDTHS
    return money if per.endswith("WH") and is_code else None
