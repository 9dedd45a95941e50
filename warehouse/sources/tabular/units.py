"""Settles the unit of a column, and converts its values."""

import re
import unicodedata

import polars as pl

from warehouse.errors import SourceError
from warehouse.sources.entries.quantities import STORED_UNITS, find_unit, parse_unit, to_stored
from warehouse.sources.entries.spec import SeriesSpec, Stamps
from warehouse.sources.tabular.columns import BRACKETS
from warehouse.sources.tabular.facts import Context, Facts

# At the end of a name, only these are sure to be units: site_k and zone_w are just names.
_ENDING = re.compile(r"[ _]([kmg]w|[kmgt]wh|kmh|kph|knots|mph|cfs|m3s|pct|percent|%)$", re.I)
_UNIT_WORD = re.compile(
    r"(?:(?<![a-z])(?:[kmgt]w(?:h|p|th|dc)?|[kmg]va|k?cfs|kcms|[kmt]af|mgd|gpm|m?m?btu|hp|bft)"
    r"|(?-i:[kMGT]Wh?)|[кмг]вт\w*|瓦时?)$",
    re.I,
)
_INNER_UNIT = re.compile(
    r"(?<![^\W_])([kmgt]wh?|km/?h|kph|knots|kts|mph|cfs|deg ?f|[kmw]?[jh]/c?m2)(?![^\W_])", re.I
)
_TITLE_UNIT = re.compile(r"(?:\b(?:in|en|units?|einheit)\W+|[(\[])([^\W\d][\w/]+)", re.I)
_MULTIPLE = re.compile(r"[万億亿]|thousand|million|(?:\bx ?1|')000|\b1?000s\b", re.I)
_MOST_PERCENT = 120
_LABEL = re.compile(r"[a-z-]?|[1-9]\d?|\d+ ?m", re.I)
"""In brackets, what tells columns apart: a letter, a small number or a height."""


def settle_unit(context: Context, facts: Facts, spec: SeriesSpec, column: str) -> str:
    """The source's `unit`, else the one that the file states, else the stored one."""
    stated = facts.units.get(column) or unit_in_name(column, spec.quantity)
    if not stated and spec.scale == 1 and _ENDING.fullmatch(f" {column}"):  # a column called kW
        stated = unit_in_name(f" {column}", spec.quantity)
    capacity_kw = facts.capacities_kw.get(column)
    if capacity_kw and spec.quantity == "capacity_factor" and spec.scale == 1:
        stated = f"{stated} per {capacity_kw:.12g} kW"
    known = find_unit(spec.quantity, stated) if stated else None
    # A scale may turn one quantity into another, as 1/300 turns MW into a capacity factor.
    # Beside 万kW, it is the study's own conversion.
    if stated and (known is None or "万" in stated) and spec.scale != 1:
        stated = None
    if spec.unit is not None:
        if stated and known != find_unit(spec.quantity, spec.unit):
            context.contradiction("unit", spec.unit, stated)
        return spec.unit
    if stated and known is None:
        raise SourceError(
            f"{context.label}: the column {column!r} is in {stated}, which is not a unit of "
            f"{spec.quantity}. Correct `quantity` or `column`, or give `unit`, with `scale` for a "
            "multiple."
        )
    unit = stated or STORED_UNITS[spec.quantity]
    if spec.scale == 1 and (unread := _unread_unit(column, spec.quantity, stated)):
        context.warn(
            f"{context.label}: {unread!r} in {column!r} may be a unit, but is not known as one, so "
            f"the column was read in {unit}. Give `unit` to settle it, with `scale` for a multiple."
        )
    return unit


def warn_of_title_unit(context: Context, title: str, spec: SeriesSpec, unit: str) -> None:
    """Warns where the stored unit was assumed under a title such as `Load in kW`."""
    if spec.unit or spec.scale != 1 or unit != STORED_UNITS[spec.quantity]:
        return
    stored = find_unit(spec.quantity, unit)
    for text in _TITLE_UNIT.findall(title):
        if find_unit(spec.quantity, text) not in (None, stored):
            context.warn(
                f"{context.label}: the lines above the header mention {text}, but the values "
                f"were read in {unit}. Give `unit` to settle it."
            )


def looks_like_unit(text: str) -> bool:
    """Whether a cell is written as units are, though it may be none that is known."""
    return bool(_UNIT_WORD.fullmatch(text.rpartition(" ")[2]) or _MULTIPLE.search(text))


def _unread_unit(column: str, quantity: str, stated: str | None) -> str | None:
    """What the column's name holds that may be another unit than the one taken."""
    name = unicodedata.normalize("NFKC", column).replace("_", " ").strip()
    if stated:
        multiple = _MULTIPLE.search(name)
        return multiple[0] if multiple and multiple[0] not in stated else None
    stored = find_unit(quantity, STORED_UNITS[quantity])
    words = re.split(r"(?: per |[ /,])+", name)
    endings = ["/".join(words[-count:]) for count in (3, 2, 1) if count <= len(words)]
    # Alone at the end, one letter or digit is a name, as in zone_w, but for temp_f.
    endings = [text for text in endings if len(text) > 1 or quantity == "temperature"]
    brackets: list[str] = BRACKETS.findall(name)
    for text in (*brackets, *endings):
        if (unit := find_unit(quantity, text)) and text != "1":
            return None if unit == stored else text
    if found := _UNIT_WORD.search(name) or _MULTIPLE.search(name):
        return None if quantity == "price" and found[0].lower() == "mwh" else found[0]
    for text in _INNER_UNIT.findall(name):
        if (unit := find_unit(quantity, text)) and unit != stored:
            return str(text)
    return next((text for text in brackets if not _LABEL.fullmatch(text)), None)


def convert(
    context: Context,
    values: pl.Series,
    spec: SeriesSpec,
    unit_text: str,
    intervals: pl.DataFrame,
    stamps: Stamps,
) -> pl.Series:
    """The values, one for each of the intervals, in the stored unit."""
    unit = parse_unit(spec.quantity, unit_text)
    if unit.per == "interval" and stamps == "instant":
        raise SourceError(
            f"{context.label}: {unit_text} is an amount per interval, which an instant does not "
            "have. Set `stamps` to start or end."
        )
    is_assumed_energy = spec.quantity == "stored_energy" and unit_text == "MWh" and not spec.unit
    if is_assumed_energy and spec.scale == 1 and (values <= _MOST_PERCENT).all():
        context.warn(
            f"{context.label}: the levels were read in MWh, but are small enough to be shares of "
            'the reservoir. Give `unit` to settle it: "%", share, MWh or GWh.'
        )
    hours = pl.Series(dtype=pl.Float64)
    if unit.per:
        hours = (intervals["end_utc"] - intervals["start_utc"]).dt.total_microseconds() / 3.6e9
    return to_stored(values, unit, hours, spec.scale)


def unit_in_name(column: str, quantity: str) -> str | None:
    brackets = BRACKETS.findall(column.replace("\uff08", "(").replace("\uff09", ")"))
    texts: list[str] = [*brackets, *_ENDING.findall(column)]
    if quantity == "price" and (
        found := re.search(r"[ _]([a-z]+)_(?:per_)?([km]wh)$", column, re.I)
    ):
        texts.append(f"{found[1]}/{found[2]}")
    for text in texts:
        # Ridge (W) and Plant (1) are names more often than units.
        is_label = len(text) == 1 and text != "%" and quantity != "temperature"
        if find_unit(quantity, text) and not is_label:
            return text
    for text in texts:
        if "/" in text or _ENDING.search(f" {text}"):
            is_price_ending = quantity == "price" and text.lower().endswith("wh")
            if not is_price_ending and any(find_unit(other, text) for other in STORED_UNITS):
                return text
    return None
