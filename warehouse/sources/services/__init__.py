"""Public services as sources: a file for each, over one HTTP layer."""

from typing import Annotated

from pydantic import BeforeValidator, Discriminator, Tag

from warehouse.sources.databases.source import DatabaseSource
from warehouse.sources.entries.spec import FileSource
from warehouse.sources.services.access import folded
from warehouse.sources.services.download import Download, is_address
from warehouse.sources.services.eia import Eia
from warehouse.sources.services.entsoe import Entsoe
from warehouse.sources.services.feed import Feed
from warehouse.sources.services.nasa_power import NasaPower
from warehouse.sources.services.open_meteo import OpenMeteo, OpenMeteoFlood
from warehouse.sources.services.usgs import Usgs

SERVICES = {
    "open_meteo": OpenMeteo,
    "open_meteo_flood": OpenMeteoFlood,
    "nasa_power": NasaPower,
    "usgs": Usgs,
    "eia": Eia,
    "entsoe": Entsoe,
    "http": Download,
}
_BY_SPELLING = {folded(name): name for name in SERVICES} | {"https": "http"}


def _asks_for_discharge(series: object) -> bool:
    specs = series.values() if isinstance(series, dict) else ()
    return any(isinstance(spec, dict) and spec.get("quantity") == "discharge" for spec in specs)


def _with_usual_name(entry: object) -> object:
    """Open-Meteo and ENTSO-E may be written as their owners write them."""
    if isinstance(entry, dict) and (name := _BY_SPELLING.get(folded(str(entry.get("service"))))):
        return entry | {"service": name}
    return entry


def _kind(entry: object) -> str:
    given = entry if isinstance(entry, dict) else vars(entry) if hasattr(entry, "series") else {}
    if given.get("service") == "open_meteo" and _asks_for_discharge(given.get("series")):
        return "<open_meteo_flood>"
    if "service" in given:
        return f"<{given['service']}>"
    if given.keys() & {"database", "table", "query"} and "file" not in given:
        return "<database>"
    return "<http>" if is_address(given.get("file")) or "url" in given else "<file>"


Source = Annotated[
    Annotated[FileSource, Tag("<file>")]
    | Annotated[DatabaseSource, Tag("<database>")]
    | Annotated[OpenMeteo, Tag("<open_meteo>")]
    | Annotated[OpenMeteoFlood, Tag("<open_meteo_flood>")]
    | Annotated[NasaPower, Tag("<nasa_power>")]
    | Annotated[Usgs, Tag("<usgs>")]
    | Annotated[Eia, Tag("<eia>")]
    | Annotated[Entsoe, Tag("<entsoe>")]
    | Annotated[Download, Tag("<http>")],
    Discriminator(
        _kind,
        custom_error_type="unknown_service",
        custom_error_message=f"service must be one of {', '.join(SERVICES)}",
    ),
    BeforeValidator(_with_usual_name),
]
"""An entry of `sources`."""

__all__ = ["SERVICES", "Download", "Feed", "Source"]
