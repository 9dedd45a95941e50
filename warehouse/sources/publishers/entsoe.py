"""ENTSO-E's Transparency Platform: the old and new exports, and the monthly bulk files."""

import re

from warehouse.errors import SourceError
from warehouse.sources.entries.spec import FileSource
from warehouse.sources.formats.sheet import Sheet
from warehouse.sources.publishers._grid import (
    by_column,
    column,
    header_row,
    keyed,
    time_is_given,
    with_power,
)
from warehouse.sources.publishers._headers import wanted_rows
from warehouse.sources.tabular.cells import Table
from warehouse.sources.tabular.columns import listed

# Even where an export says plain CET, its clock changes in summer.
_ZONES = {"UTC": "UTC", "CE": "Europe/Brussels", "EE": "Europe/Athens", "WE": "Europe/Lisbon"}
_ZONE = re.compile(r"\((UTC(?=\))|[CEW]E(?=S?T[/)]))", re.I)
_TIME = r"mtu(\([a-z/]+\))?|time\([a-z/]+\)"
_OWN_WORDS = r"mtu|totalload|(bzn|cta)\||actualaggregated"
_RANGE = r"^([0-9]{2})[./]([0-9]{2})[./]([0-9]{4}) ([0-9]{2}:[0-9]{2})(?::00)?(?: \(\w+\))? - .*$"
_MISSING = ("n/e", "N/A", "-")
_QUANTITIES = {
    r"actualtotalload.*": "demand",
    r".*-actualaggregated.*|generation\(mw\)": "generation",
    r"(?!intraday).*price[(\[][a-z]+/mwh[)\]].*": "price",
}
_BULK_QUANTITIES = {
    r"totalload(value|\[mw\])": "demand",
    r"actualgenerationoutput.*": "generation",
    r"storedenergy(\[mwh\])?": "stored_energy",
    r"price(\[currency/mwh\])?": "price",
}


def recognise(sheet: Sheet) -> Table | None:
    if row := header_row(sheet, r",datetime(\(utc\))?,", ",resolutioncode,", ",areacode,"):
        return _in_one_currency(sheet, _bulk(sheet.table(header_row=row)))
    if not (row := header_row(sheet, f",({_TIME}),", _OWN_WORDS)):
        return None
    # Areas such as BZN|FR put a bar on every row, which could pass for the separator.
    separator = max(",;\t", key=sheet.lines[row - 1].count)
    table = sheet.table(header_row=row, separator=separator, missing=_MISSING)
    time = column(table, _TIME)
    first = table.first_row.get(time or "", "")
    if time is None or not re.match(_RANGE, first):
        return None
    zone = _ZONE.search(f"{time} {first}")
    table = table.with_facts(
        publisher="ENTSO-E",
        time=(time,),
        timezone=_ZONES[zone[1].upper()] if zone else None,
        stamps="start",
        quantities=by_column(table.names, _QUANTITIES),
    )
    if not time_is_given(sheet):
        # Around a clock change the ends are on either clock, so only the starts are read.
        table = table.with_column(
            time,
            lambda cells: cells.text(time).str.replace(_RANGE, "${3}-${2}-${1} ${4}"),
            text=[time],
            first=re.sub(_RANGE, r"\3-\2-\1 \4", first),
        )
    return _in_one_currency(sheet, keyed(table, "productiontype"))


def currency_warning(label: str, currency: str, unit: str | None) -> str | None:
    """Stored prices carry no currency, so any but the euro must be confirmed by `unit`."""
    said = re.match(r"[A-Z]{3}\b", (unit or "").upper().replace("£", "GBP").replace("€", "EUR"))
    if currency == (expected := said[0] if said else "EUR"):
        return None
    return (
        f"{label} has prices in {currency}, not {expected}, and they were not converted. If all "
        f"of the series is in {currency}, give it `unit: {currency}/MWh`; if not, give each "
        "currency a series of its own."
    )


def _in_one_currency(sheet: Sheet, table: Table) -> Table:
    """Some zones have changed their currency, as Poland did in 2017 and 2019."""
    source = sheet.source if isinstance(sheet.source, FileSource) else None
    found = sorted(set(re.findall(r"[(\[]([A-Z]{3})/MWh", " ".join(table.names))))
    if (name := column(table, "currency")) and table.first_row:
        if source and "{currency}" in " ".join(source.series).lower():
            return table
        area = table.facts.key or name
        cells = wanted_rows(sheet, table, name, area)
        found = sorted(set(cells.text(name).drop_nulls().unique()) - set(_MISSING)) or found
        if len(found) > 1 and (area == name or cells.text(area).n_unique() == 1):
            raise SourceError(
                f"{sheet.label} has prices in {listed(found)}, which cannot be one series. "
                f"Choose one with `where: {{{name}: {found[0]}}}`."
            )
        if source and (chosen := source.where.get(name)):
            found = sorted(code.upper() for code in chosen)
    specs = source.series.values() if source else []
    units = [spec.unit for spec in specs if spec.quantity == "price" and spec.scale == 1]
    warnings = [
        currency_warning(source.file, code, unit) for code in found for unit in units if source
    ]
    return table.with_facts(warnings=tuple(filter(None, warnings)))


def _bulk(table: Table) -> Table:
    table = with_power(table, _BULK_QUANTITIES, "currency").with_facts(
        publisher="ENTSO-E",
        time=(column(table, r"datetime(\(utc\))?"),),
        timezone="UTC",
        stamps="start",
    )
    return keyed(table, "productiontype", "areaname", "areadisplayname", "areacode")
