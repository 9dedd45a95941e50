"""What a column likely measures, from its unit, its name and what surrounds it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from warehouse.sources.entries.quantities import STORED_UNITS, find_unit
from warehouse.sources.tabular.columns import BRACKETS, words
from warehouse.sources.tabular.facts import Facts
from warehouse.sources.tabular.units import unit_in_name

# In order: a load factor is no load, and the price of generation is a price.
_NAMES = {
    "capacity_factor": "(capa|capacity|load) ?factors?|cf",
    "price": "prices?|lmp|preis|prix",
    "wind_speed": r"wind ?speeds?|speeds?|(ws|w?spd)\d*m?",
    "irradiance": "irradiance|irradiation|radiation|ghi|dni|dhi",
    "temperature": "temperatures?|temp",
    "discharge": "discharge|streamflow",
    "inflow": "inflows?",
    "demand": "demand|load|consumption|consommation|demanda|verbrauch",
    "generation": "generation|production|output",
    "stored_energy": "stored|storage|levels?|filling|fill|fyllingsgrad|speicherinhalt",
}
_TECHNOLOGY = re.compile(r"\b(wind|solar|pv|nuclear|e[oó]lica)\b")
_NOT_A_RECORD = re.compile(
    r"\b(forecast|direction|flag|quality|id|code"
    r"|installed|capacity(?! factor)|curtail\w*|std|stdev)\b"
)
_UNIT_WORD = re.compile(
    r"(?<![^\W_])(?<!/)(knots|mph|km/?h|m/s|cumecs|cfs|m[3³]/?s|[a-z]{3}/[km]wh|[kmg]wh?|w/m[2²])"
    r"(?![^\W_]|/)",
    re.I,
)


@dataclass(frozen=True)
class Meaning:
    """Each origin says where the fact came from."""

    quantity: str | None = None
    quantity_origin: str = ""
    unit: str | None = None
    unit_origin: str = ""

    @property
    def has_unknown_unit(self) -> bool:
        return self.unit is not None and not any(
            find_unit(name, self.unit) for name in STORED_UNITS
        )


def meaning_of(
    column: str, facts: Facts, surroundings: Mapping[str, str], given: Meaning
) -> Meaning:
    """`surroundings` holds texts such as the file's name, each under the words for where it is."""
    unit, unit_origin = given.unit, given.unit_origin
    if unit is None:
        unit, unit_origin = _unit(column, facts, {} if facts.publisher else surroundings)
    if column in facts.quantities and not given.quantity:
        return Meaning(facts.quantities[column], "the file", unit, unit_origin)
    fitting = [name for name in STORED_UNITS if unit is None or find_unit(name, unit)]
    if not fitting and not given.unit:  # the unit is not known, so the name alone can tell
        surroundings, fitting = {}, [] if given.quantity else list(STORED_UNITS)
    if given.quantity in fitting:
        return Meaning(given.quantity, given.quantity_origin, unit, unit_origin)
    # A publisher has named every column that is a series.
    if not (given.quantity or facts.quantities or _NOT_A_RECORD.search(words(column))):
        if len(fitting) == 1:
            return Meaning(fitting[0], "guessed from the unit", unit, unit_origin)
        is_plant = _TECHNOLOGY.search(words(column)) and not _named(column)
        if is_plant and fitting[:3] == ["inflow", "generation", "demand"]:
            return Meaning("generation", "guessed from the column's name", unit, unit_origin)
        for place, text in {"the column's name": column, **surroundings}.items():
            quantity = _named(text)
            if quantity == "stored_energy" and not (unit and _is_level(column, text)):
                continue  # without a unit, a level may well be in metres
            if quantity in fitting:
                return Meaning(quantity, f"guessed from {place}", unit, unit_origin)
    return Meaning(unit=unit, unit_origin=unit_origin)


def _named(text: str) -> str | None:
    said = words(re.sub(r"[()\[\]]", " ", text))
    return next(
        (name for name, signs in _NAMES.items() if re.search(rf"\b({signs})\b", said)), None
    )


def _is_level(column: str, text: str) -> bool:
    """Plants are named after lakes, and pumped storage in MWh is mostly output."""
    said = words(f"{column} {text}")
    is_flow = re.search(r"\b(pump|batter|charg|outflow|release|spill)", said)
    is_stock = re.search(r"\b(stor|fill|fyll|speicher)", said) or "level" in words(column)
    return bool(is_stock and not is_flow)


def _unit(column: str, facts: Facts, surroundings: Mapping[str, str]) -> tuple[str | None, str]:
    if column in facts.units:
        return facts.units[column], "the file"
    priced = re.findall(r"[ _]([a-z]{3})_(?:per_)?([km]wh)$", column, re.I)
    candidates = [
        *(text for text in BRACKETS.findall(column) if len(text) > 1 or text == "%"),
        *(f"{money}/{energy}" for money, energy in priced if _named(column) == "price"),
        *_UNIT_WORD.findall(column),
    ]
    for text in candidates:
        if fitting := [quantity for quantity in STORED_UNITS if find_unit(quantity, text)]:
            if multiple := re.search(rf"(?<![\w.])(0[.,]0*1|10+) ?{re.escape(text)}", column):
                return multiple[0], "the file"
            # Only a unit that a refresh finds by itself may be left out of the entry.
            is_found = unit_in_name(f" {column}", fitting[0])
            return text, "the file" if is_found else "guessed from the column's name"
    for text in BRACKETS.findall(column):
        if re.search(r"[/°]|[kMG]W", text):
            return text, "the file"
    for place, text in surroundings.items():
        if found := _UNIT_WORD.search(text):
            tenths = re.search(r"0[.,]0*1 ?$", text[: found.start()])
            return (tenths[0] if tenths else "") + found[0], f"guessed from {place}"
    return None, ""
