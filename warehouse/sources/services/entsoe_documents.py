"""The XML in which ENTSO-E answers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from typing import cast
from xml.etree.ElementTree import Element, fromstring
from zoneinfo import ZoneInfo

import polars as pl

from warehouse.sources.services.feed import Interval, Values, lost_page, values
from warehouse.sources.services.transport import Parameters
from warehouse.sources.services.web import Web

_SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
_MINUTES_IN = {"M": 1, "H": 60, "D": 1440}
_EU_CLOCK = ZoneInfo("Europe/Brussels")
_MOST_SLOTS = 600_000
"""A year of minutes. One point can stand for a whole period."""


def time_series(web: Web, parameters: Parameters) -> list[Element]:
    """Those of one reply, without their XML namespace. "No data" comes as HTTP 200."""
    reply = web.get(parameters)
    if reply.is_empty:
        if parameters.get("offset"):
            raise lost_page(web.name)
        return []
    if "<!DOCTYPE" in reply.text:
        raise ValueError("it is a web page, or declares entities")
    root = fromstring(reply.text.lstrip("\ufeff \r\n"))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if not root.tag.endswith("_MarketDocument"):
        raise ValueError("it is not a market document")
    if root.tag.startswith("Acknowledgement") and "No matching data" not in reply.text:
        raise web.complaint(reply)
    return root.findall("TimeSeries")


def produces(series: Element, production_type: str) -> bool:
    """What plants of that type consume comes in the same reply."""
    is_output = series.find("inBiddingZone_Domain.mRID") is not None
    return is_output and series.findtext("MktPSRType/psrType") == production_type


def powers(found: Iterable[Element]) -> Iterator[Values]:
    for series in found:
        unit = _text(series, "quantity_Measure_Unit.name")
        if any(resolution.text == "P7D" for resolution in series.iter("resolution")):
            raise ValueError("it holds weekly stocks, such as a reservoir's filling")
        yield values(_slots(series, "quantity"), {"MAW": "MW"}.get(unit, unit))


def levels(found: Iterable[Element]) -> Iterator[Values]:
    """The energy in the reservoirs: a mean for each week."""
    for series in found:
        yield values(_slots(series, "quantity"), _text(series, "quantity_Measure_Unit.name"))


def prices(found: Sequence[Element]) -> list[Values]:
    """Those of a zone's first auction at its finest step: a part a currency, the earliest first."""
    sequences = [int(series.findtext(_SEQUENCE) or 1) for series in found]
    first = [
        series for series, number in zip(found, sequences, strict=True) if number == min(sequences)
    ]
    rows: dict[str, list[Interval]] = {}
    for series in first:
        unit = f"{_text(series, 'currency_Unit.name')}/{_text(series, 'price_Measure_Unit.name')}"
        rows.setdefault(unit, []).extend(_slots(series, "price.amount"))
    parts = (Values(_finest(values(own, unit).frame), unit) for unit, own in rows.items() if own)
    return sorted(parts, key=first_start)


def first_start(part: Values) -> datetime:
    return cast(datetime, part.frame["start_utc"].min())


def _finest(frame: pl.DataFrame) -> pl.DataFrame:
    """Without each interval that holds the start of a shorter one."""
    length = pl.col("end_utc") - pl.col("start_utc")
    kept = frame.clear()
    for part in (
        frame.with_columns(length=length).sort("length").partition_by("length", include_key=False)
    ):
        starts = kept["start_utc"].sort()
        is_free = starts.search_sorted(part["start_utc"]) == starts.search_sorted(part["end_utc"])
        kept = pl.concat([kept, part.filter(is_free)])
    return kept


def _slots(series: Element, name: str) -> Iterator[tuple[datetime, datetime, float]]:
    """Under curve type A03 a value holds until the next point, or the end of its period."""
    holds = series.findtext("curveType") == "A03"
    for period in series.findall("Period"):
        start, end = (_instant(_text(period, f"timeInterval/{edge}")) for edge in ("start", "end"))
        step = _resolution(_text(period, "resolution"))
        points = {
            int(_text(point, "position")): float(_text(point, name))
            for point in period.findall("Point")
        }
        clock = _clock(start, end, step)
        first, last = (_moved(edge, UTC, clock) for edge in (start, end))
        if not max(points, default=0) <= (slots := (last - first) // step) <= _MOST_SLOTS:
            raise ValueError(f"the points of the period from {start} do not fit it")
        value = None
        for slot in range(slots):
            value = points.get(slot + 1, value if holds else None)
            if value is not None:
                since, until = (_moved(first + n * step, clock, UTC) for n in (slot, slot + 1))
                yield since, until, value


def _clock(start: datetime, end: datetime, step: timedelta) -> tzinfo:
    """Weeks run from local midnight. All of the EU changes its clocks at one instant."""
    local = _moved(end, UTC, _EU_CLOCK) - _moved(start, UTC, _EU_CLOCK)
    return _EU_CLOCK if step > timedelta(days=1) and not local % step else UTC


def _moved(time: datetime, old: tzinfo, new: tzinfo) -> datetime:
    return time if old is new else time.replace(tzinfo=old).astimezone(new).replace(tzinfo=None)


def _text(element: Element, path: str) -> str:
    if (text := element.findtext(path)) is None:
        raise ValueError(f"a {element.tag} lacks {path}")
    return text.strip()


def _instant(text: str) -> datetime:
    return datetime.strptime(
        text.replace(":00Z", "Z") if text.count(":") > 1 else text, "%Y-%m-%dT%H:%MZ"
    )


def _resolution(text: str) -> timedelta:
    found = re.fullmatch(r"PT(\d+)([MH])|P(\d+)(D)", text)
    if found is None:
        raise ValueError(f"its resolution is {text}")
    return timedelta(minutes=int(found[1] or found[3]) * _MINUTES_IN[found[2] or found[4]])
