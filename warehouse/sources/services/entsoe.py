"""ENTSO-E's load, generation by type, reservoir filling and day-ahead prices of a bidding zone."""

from collections.abc import Iterator
from typing import Annotated
from xml.etree.ElementTree import Element

from pydantic import AfterValidator, Field

from warehouse.sources.entries.secrets import Secrets
from warehouse.sources.services import entsoe_documents as documents
from warehouse.sources.services.entsoe_areas import area_code, price_area
from warehouse.sources.services.feed import (
    DAY,
    MOST_PAGES,
    Days,
    Feed,
    FeedSeries,
    KeyVariable,
    Values,
    too_many_pages,
)
from warehouse.sources.services.spans import pieces
from warehouse.sources.services.transport import ServiceError
from warehouse.sources.services.web import Web

_PRICE_PAGE = 100
_FILLING = "reservoir_filling"
_WEEK = 7 * DAY
_REALISED = {"processType": "A16"}
_PRODUCTION_TYPES = {
    "biomass": "B01",
    "lignite": "B02",
    "gas": "B04",
    "hard_coal": "B05",
    "oil": "B06",
    "geothermal": "B09",
    "pumped_storage": "B10",
    "run_of_river": "B11",
    "reservoir": "B12",
    "nuclear": "B14",
    "solar": "B16",
    "waste": "B17",
    "wind_offshore": "B18",
    "wind_onshore": "B19",
}
Currency = Annotated[str, Field(pattern="^[A-Za-z]{3}$"), AfterValidator(str.upper)]


class Entsoe(Feed):
    title = "ENTSO-E"
    home = "https://web-api.tp.entsoe.eu/api"
    most_days = 365
    seconds_apart = 0.16
    needs_key = True
    usual_variables = {
        "demand": "load",
        "price": "price",
        "generation": "",
        "stored_energy": _FILLING,
    }
    known_variables = {
        "load": "load",
        "demand": "load",
        "price": "price",
        "prices": "price",
        _FILLING: _FILLING,
        **_PRODUCTION_TYPES,
        **{f"B{number:02}": f"B{number:02}" for number in range(1, 26)},
    }

    area: Annotated[str, AfterValidator(area_code)]
    """A country or bidding zone, such as NL, DE-LU or SE4, or any area's EIC code."""
    currency: Currency | None = None
    """The currency in which prices are stored, such as EUR. Default: that of the first ones."""
    exchange_rates: dict[Currency, Annotated[float, Field(gt=0)]] = {}
    """What one unit of each other currency is worth in `currency`, such as {PLN: 0.23}."""
    key_variable: KeyVariable = "ENTSOE_API_KEY"
    """The environment variable that holds the token."""

    @property
    def piece_days(self) -> int:
        """Load and generation allow one month, and some spans of 31 days count as more."""
        if self.variables == ["price"]:
            return self.most_days
        return self.most_days - _WEEK.days if set(self.variables) <= {"price", _FILLING} else 28

    def credentials(self, key: str) -> Secrets:
        return Secrets((key,), headers={"SECURITY_TOKEN": key})

    def meaning(self, series_id: str, timezone: str) -> list[object]:
        is_price = self.series[series_id].quantity == "price"
        own = self if is_price else self.model_copy(update={"currency": None, "exchange_rates": {}})
        return Feed.meaning(own, series_id, timezone)

    def fetch(self, web: Web, days: Days, timezone: str) -> Iterator[tuple[str, Values]]:
        period = _period(days)
        for variable in self.variables:
            if variable == "price":
                parts = self._in_one_currency(web, days)
            elif variable == _FILLING:
                parts = self._filling(web, days)
            elif variable == "load":
                asked = {"documentType": "A65", "outBiddingZone_Domain": self.area}
                parts = documents.powers(documents.time_series(web, asked | _REALISED | period))
            else:
                asked = {"documentType": "A75", "in_Domain": self.area, "psrType": variable}
                found = documents.time_series(web, asked | _REALISED | period)
                parts = documents.powers(
                    time_series
                    for time_series in found
                    if documents.produces(time_series, variable)
                )
            yield from ((variable, part) for part in parts)

    def _check_series(self, name: str, series: FeedSeries) -> None:
        super()._check_series(name, series)
        # MWh fits both, so a level could pass for a week's output.
        if (self.variable_of(series) == _FILLING) != (series.quantity == "stored_energy"):
            raise ValueError(
                f"the variable {_FILLING} and the quantity stored_energy go only with each other. "
                f"Correct {name}."
            )

    def _filling(self, web: Web, days: Days) -> Iterator[Values]:
        """A week is the least that can be asked for, so the one in progress is asked for whole."""
        asked = {"documentType": "A72", "in_Domain": self.area, **_REALISED}
        period = _period(Days(days.first - _WEEK, days.stop))
        for part in documents.levels(documents.time_series(web, asked | period)):
            yield Values(part.frame.filter(part.frame["end_utc"].dt.date() > days.first), part.unit)

    def _in_one_currency(self, web: Web, days: Days) -> Iterator[Values]:
        for part in documents.prices(list(self._prices(web, days))):
            given, per = part.unit.split("/")
            own = self.currency or self._first_currency(web, days) or given
            web.learnt["currency"] = own
            if given != own and given not in self.exchange_rates:
                raise ServiceError(
                    f"{self.title} gives prices in {given} from "
                    f"{documents.first_start(part):%Y-%m-%d}, and the series is in {own}. Set "
                    f"`currency: {own}` and `exchange_rates: {{{given}: RATE}}`, where RATE is one "
                    f"{given} in {own}; or set `currency`, with a `start` and an `end` that keep "
                    "to it, and take out the stored rest with `tailrace withdraw SERIES --older`."
                )
            rate = 1 if given == own else self.exchange_rates[given]
            yield Values(part.frame.with_columns(part.frame["value"] * rate), f"{own}/{per}")

    def _first_currency(self, web: Web, days: Days) -> str | None:
        """That of the earlier prices. The store does not hold it, so the service is asked."""
        if "currency" in web.learnt:
            return web.learnt["currency"]
        first_day = Days(self.start, min(self.start + DAY, days.first))
        for span in (*pieces([first_day], 1), *pieces([Days(self.start, days.first)], 28)):
            for part in documents.prices(list(self._prices(web, span))):
                return part.unit.split("/")[0]
        return None

    def _prices(self, web: Web, days: Days) -> Iterator[Element]:
        asked = {
            "documentType": "A44",
            "in_Domain": price_area(self.area),
            "out_Domain": price_area(self.area),
            "contract_MarketAgreement.type": "A01",
            **_period(days),
        }
        for page in range(MOST_PAGES // 10):
            found = documents.time_series(web, {**asked, "offset": page * _PRICE_PAGE})
            yield from found
            if len(found) < _PRICE_PAGE:
                return
        raise too_many_pages(self.title)


def _period(days: Days) -> dict[str, str]:
    return {"periodStart": f"{days.first:%Y%m%d}0000", "periodEnd": f"{days.stop:%Y%m%d}0000"}
