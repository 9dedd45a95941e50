"""What the layouts of grid operators and market publishers share."""

import re
from collections.abc import Iterable, Mapping

import polars as pl

from warehouse.sources.entries.spec import FileSource
from warehouse.sources.formats.sheet import Sheet
from warehouse.sources.publishers._headers import TOP
from warehouse.sources.tabular.cells import Table

_YEAR_LAST = r"^([0-9]{1,2})[./]([0-9]{1,2})[./]([0-9]{4})"


def header_row(sheet: Sheet, *patterns: str) -> int | None:
    """The first line that holds every pattern, once it is `squeezed` and set between commas."""
    for number, line in enumerate(sheet.lines[:TOP], start=1):
        header = f",{squeezed(line)},"
        if all(re.search(pattern, header) for pattern in patterns):
            return number
    return None


def squeezed(text: str) -> str:
    """Lower case, with commas for separators and no quotes, spaces or underscores."""
    return re.sub(r"[;\t]", ",", re.sub('["_ \ufeff]', "", text.lower()))


def column(table: Table, *patterns: str) -> str | None:
    """The column whose squeezed name fits the earliest of the patterns."""
    fitting = (
        name
        for pattern in patterns
        for name in table.names
        if re.fullmatch(pattern, squeezed(name))
    )
    return next(fitting, None)


def by_column(names: Iterable[str], meanings: Mapping[str, str]) -> dict[str, str]:
    """For each name, the meaning of the first pattern that its squeezed form fits."""
    found: dict[str, str] = {}
    for name in names:
        for pattern, meaning in meanings.items():
            if re.fullmatch(pattern, squeezed(name)):
                found.setdefault(name, meaning)
    return found


def time_is_given(sheet: Sheet) -> bool:
    """Whether the study says where or how the time is written, and so needs it as it stands."""
    source = sheet.source
    return isinstance(source, FileSource) and bool(source.time or source.time_format)


def with_date_order(sheet: Sheet, table: Table, name: str, *, day_first: bool) -> Table:
    """The column's dates year first, so that a file of a day or two leaves no doubt."""
    first = re.match(_YEAR_LAST, table.first_row.get(name, ""))
    if first is None or time_is_given(sheet):
        return table
    day, month = (1, 2) if day_first else (2, 1)
    return table.with_column(
        name,
        lambda cells: _year_first(cells.text(name), day, month),
        text=[name],
        first=f"{first[3]}-{first[month]}-{first[day]}{first.string[first.end() :]}",
    )


def _year_first(text: pl.Series, day: int, month: int) -> pl.Series:
    """In the publisher's order, unless a spreadsheet abroad has plainly swapped day and month."""
    dates = text.str.extract(_YEAR_LAST, 0).drop_nulls().unique()
    own, swapped = (
        dates.str.replace(_YEAR_LAST, f"${{3}}-${{{first}}}-${{{second}}}").str.to_date(
            "%Y-%m-%d", strict=False
        )
        for first, second in ((month, day), (day, month))
    )
    if dates.str.contains("/").all() and not swapped.has_nulls():
        parts_days = len(text) > 2 * len(dates)
        if own.has_nulls() or (parts_days and _day_on_day(swapped) and not _day_on_day(own)):
            day, month = month, day
    return text.str.replace(_YEAR_LAST, f"${{3}}-${{{month}}}-${{{day}}}")


def _day_on_day(dates: pl.Series) -> bool:
    return (dates.sort().diff().dt.total_days() <= 1).all()


def keyed(table: Table, *patterns: str) -> Table:
    """A long table by the first of these columns that it has."""
    key = column(table, *patterns)
    return table.with_facts(key=key, layout="long") if key else table


def with_power(table: Table, quantities: Mapping[str, str], currency: str) -> Table:
    """Quantities by pattern, for a publisher that writes MW and prices per MWh but says neither."""
    found = by_column(table.names, quantities)
    others = {"price": f"{currency}/MWh", "stored_energy": "MWh"}
    units = {name: others.get(kind, "MW") for name, kind in found.items()}
    return table.with_facts(quantities=found, units=units)
