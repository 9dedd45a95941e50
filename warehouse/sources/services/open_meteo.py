"""Open-Meteo: ERA5's weather by the hour, and GloFAS's river discharge by the day."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from typing import Any, Literal

import polars as pl

from warehouse.sources.entries.secrets import Secrets
from warehouse.sources.publishers.open_meteo import OF_THE_HOUR_BEFORE
from warehouse.sources.services.feed import (
    DAY,
    HOUR,
    Days,
    Feed,
    FeedSeries,
    KeyVariable,
    Latitude,
    Longitude,
    RevisionDays,
    Values,
)
from warehouse.sources.services.transport import Parameters, Reply
from warehouse.sources.services.web import Web


class _Place(Feed):
    latitude: Latitude
    """Degrees north."""
    longitude: Longitude
    """Degrees east."""
    cell_selection: Literal["land", "sea", "nearest"] | None = None
    """Which cell of the grid stands for the place. Set sea or nearest for a site offshore."""
    key_variable: KeyVariable = "OPEN_METEO_API_KEY"
    """The environment variable that holds a paying user's key."""

    def credentials(self, key: str) -> Secrets:
        return Secrets((key,), parameters={"apikey": key})

    def variable_of(self, series: FeedSeries) -> str:
        return super().variable_of(series).lower()

    def home_for(self, has_key: bool) -> str:
        return self.home.replace("://", "://customer-") if has_key else self.home

    def pause_for(self, reply: Reply) -> float | None:
        """The allowances begin anew with the clock's minute, hour and UTC day."""
        found = re.search(r"\b(Minutely|Hourly|Daily)\b", reply.text)
        if found is None:
            return None
        seconds = {"Minutely": 60, "Hourly": 3600, "Daily": 86_400}[found[1]]
        return seconds - datetime.now(UTC).timestamp() % seconds + 1

    def _pull(
        self, web: Web, days: Days, block: str, own: Parameters
    ) -> Iterator[tuple[str, Values]]:
        parameters = {
            "latitude": self.latitude,
            "longitude": self.longitude,
            "start_date": str(days.first),
            "end_date": str(days.last),
            block: ",".join(self.variables),
            "timezone": "GMT",
            **({"cell_selection": self.cell_selection} if self.cell_selection else {}),
        }
        reply = web.get({**parameters, **own})
        body = {} if reply.is_empty else reply.json()
        body = self._nearest(body) if isinstance(body, list) else body
        if body.get("error"):
            raise web.complaint(reply)
        if not body or not body[block]["time"]:
            return
        # A named zone is decoration: the stated offset holds all year.
        stamps = pl.Series([datetime.fromisoformat(stamp) for stamp in body[block]["time"]])
        stamps -= timedelta(seconds=body["utc_offset_seconds"])
        step = HOUR if block == "hourly" else DAY
        for name in self.variables:
            starts = stamps - step if OF_THE_HOUR_BEFORE.search(name) else stamps
            numbers = pl.Series(body[block][name], dtype=pl.Float64, strict=False).fill_nan(None)
            frame = pl.DataFrame({"start_utc": starts, "end_utc": starts + step, "value": numbers})
            yield name, Values(frame, body[f"{block}_units"][name])

    def _nearest(self, places: list[dict[str, Any]]) -> dict[str, Any]:
        return min(
            places,
            key=lambda candidate: (
                abs(candidate["latitude"] - self.latitude)
                + abs(candidate["longitude"] - self.longitude)
            ),
            default={},
        )


class OpenMeteo(_Place):
    title = "Open-Meteo"
    home = "https://archive-api.open-meteo.com/v1/archive"
    earliest = date(1940, 1, 1)
    most_days = 1827
    lag_days = 5
    usual_variables = {
        "wind_speed": "wind_speed_100m",
        "irradiance": "shortwave_radiation",
        "temperature": "temperature_2m",
    }

    revision_days: RevisionDays = 100
    """How many of the latest days are pulled again. ERA5 is preliminary for about three months."""

    def fetch(self, web: Web, days: Days, timezone: str) -> Iterator[tuple[str, Values]]:
        return self._pull(web, days, "hourly", {"models": "era5", "wind_speed_unit": "ms"})


class OpenMeteoFlood(_Place):
    title = "Open-Meteo's flood service"
    home = "https://flood-api.open-meteo.com/v1/flood"
    earliest = date(1984, 1, 1)
    most_days = 3653
    lag_days = 1
    usual_variables = {"discharge": "river_discharge"}

    def fetch(self, web: Web, days: Days, timezone: str) -> Iterator[tuple[str, Values]]:
        # The default model runs on into forecasts.
        return self._pull(web, days, "daily", {"models": "consolidated_v4"})
