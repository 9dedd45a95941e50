"""A server on loopback that stands in for the public services.

It checks each request against the service's documented parameters. Then it plays the next of
`script`, or makes up a reply from `value`. The `server` fixture fails a test on any complaint.
"""

import json
import math
import re
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
_DATE, _NUMBER = r"\d{4}-\d\d-\d\d", r"-?\d+(\.\d+)?"
_PLACE = {"latitude": _NUMBER, "longitude": _NUMBER}
_METEO = _PLACE | {"start_date": _DATE, "end_date": _DATE}
_METEO_EXTRAS = {"apikey": ".+", "cell_selection": "land|sea|nearest", "timezone": "GMT"}
_EIC = "[0-9A-Z-]{16}"


@dataclass
class Request:
    path: str
    query: dict[str, str]
    headers: Message


@dataclass
class Answer:
    body: object = b""
    """Bytes, text, or what becomes JSON."""
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    fault: str | None = None
    """silent: no reply at all; dropped: the connection closes; cut: half of the body."""


class _TooLongError(Exception):
    """Holds the service's answer to a span that it will not serve."""


TIMED_OUT = Answer(
    '{"latitude":53.9,"hourly":Unexpected error while streaming data: timeoutReached'
)
"""Open-Meteo's time-out, which comes as HTTP 200."""


def refuse_unless_loopback(host):
    """pytest's failure is no `Exception`, so a refresh cannot swallow it."""
    if host not in ("127.0.0.1", "::1", "localhost"):
        pytest.fail(f"A test asked {host}. Set the source's url to that of the server fixture.")


def plausible(variable, stamp):
    """A value that depends on the stamp alone, and passes validation."""
    hours = (stamp - datetime(2000, 1, 1)) / HOUR
    wave = math.sin(hours / 17) + math.sin(hours / 5.3) / 2
    if re.search("radiation|SW_DWN", variable):
        return round(max(math.sin((stamp.hour - 6) * math.pi / 12), 0) * (600 + 100 * wave), 1)
    return round((8 + 4 * wave) * (1 if re.match("wind|WS|temp|T2M", variable) else 100), 2)


class ServiceServer:
    def __init__(self, url):
        self.url = url
        self.requests, self.complaints = [], []
        self.script = []
        """The next replies: each an `Answer`, a function of the request, or None for the usual."""
        self.files = {}
        """Replies by path, for what is no service."""
        self.value = plausible
        """Of a variable at the service's own stamp. None is missing."""
        self.page_rows = math.inf
        self.most_days = math.inf
        """A limit on the span of a request, below the service's own."""
        self.currency = lambda day: "EUR"
        self.gauge_series = {"a1": 1}
        """USGS's series of a gauge, by id, each as a multiple of `value`."""
        self.closing = threading.Event()

    def answer(self, request):
        self.requests.append(request)
        try:
            usual = self.files.get(request.path) or _SERVICES[request.path](self, request)
        except _TooLongError as error:
            return error.args[0]
        except (AssertionError, KeyError, ValueError) as error:
            self.complaints.append(f"{request.path} {request.query}: {error!r}")
            return Answer({"error": True, "reason": repr(error)}, 400)
        answer = (self.script.pop(0) if self.script else None) or usual
        return answer(request) if callable(answer) else answer


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as http:
        http.service = service = ServiceServer(f"http://127.0.0.1:{http.server_port}")
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield service
        finally:
            service.closing.set()
            http.shutdown()
    assert not service.complaints


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts, service = urlsplit(self.path), self.server.service
        answer = service.answer(Request(parts.path, dict(parse_qsl(parts.query)), self.headers))
        if answer.fault == "silent":
            service.closing.wait(30)
        if answer.fault in ("silent", "dropped"):
            return
        body = answer.body if isinstance(answer.body, bytes | str) else json.dumps(answer.body)
        body = body.encode() if isinstance(body, str) else body
        with suppress(ConnectionError):
            self.send_response(answer.status)
            for name, text in {"Content-Length": str(len(body)), **answer.headers}.items():
                self.send_header(name, text)
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if answer.fault == "cut" else body)

    def log_message(self, *_):
        pass


def _check(query, required, optional=None):
    assert required.keys() <= query.keys(), f"it lacks {required.keys() - query.keys()}"
    for name, text in query.items():
        assert re.fullmatch((required | (optional or {}))[name], text), f"{name} is {text}"


def _stamps(first, stop, step):
    assert first < stop, "the span is empty"
    return [first + number * step for number in range((stop - first) // step)]


def _today():
    return datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0, tzinfo=None)


def _archive(server, request):
    own = {"hourly": r"[\w,]+", "models": "era5", "wind_speed_unit": "ms", "timezone": "GMT"}
    _check(request.query, _METEO | own, _METEO_EXTRAS)
    return _open_meteo(server, request.query, "hourly", 1940)


def _flood(server, request):
    own = {"daily": "river_discharge", "models": "consolidated_v4"}
    _check(request.query, _METEO | own, _METEO_EXTRAS)
    return _open_meteo(server, request.query, "daily", 1984)


def _open_meteo(server, query, block, first_year):
    first, last = (datetime.fromisoformat(query[one]) for one in ("start_date", "end_date"))
    names, is_hourly = query[block].split(","), block == "hourly"
    assert first_year <= first.year, "too early"
    assert last <= _today(), "in the future"
    assert len(names) / 10 * (last + DAY - first).days / 14 <= 5000, "too heavy"
    if (last + DAY - first).days > server.most_days:
        reason = "Your API call requests too much data."
        raise _TooLongError(Answer({"error": True, "reason": reason}, 400))
    stamps = _stamps(first, last + DAY, HOUR if is_hourly else DAY)
    units = {"wind": "m/s", "temperature": "°C", "river": "m³/s"}
    return lambda _: Answer(
        {
            **{name: float(query[name]) for name in _PLACE},
            "utc_offset_seconds": 0,
            "timezone": "GMT",
            f"{block}_units": {name: units.get(name.split("_")[0], "W/m²") for name in names},
            block: {
                "time": [one.isoformat()[: 16 if is_hourly else 10] for one in stamps],
                **{name: [server.value(name, one) for one in stamps] for name in names},
            },
        }
    )


def _nasa_power(server, request):
    query = request.query
    own = {"parameters": r"\w+(,\w+){0,14}", "community": "re|sb|ag", "format": "csv"}
    _check(query, _PLACE | own | {"start": r"2\d{7}", "end": r"2\d{7}", "time-standard": "UTC"})
    first, last = (datetime.strptime(query[one], "%Y%m%d") for one in ("start", "end"))
    if (last + DAY - first).days > server.most_days:
        raise _TooLongError(Answer({"messages": ["Please shorten the time extent."]}, 422))
    names, units = query["parameters"].split(","), {"W": "m/s", "T": "C", "A": "Wh/m^2"}
    lines = [
        "-BEGIN HEADER-",
        f"Dates (month/day/year): {first:%m/%d/%Y} through {last:%m/%d/%Y} in UTC",
        "The value for missing source data: -999",
        *(f"{name}   Made up ({units[name[0]]})" for name in names),
        "-END HEADER-",
        ",".join(["YEAR,MO,DY,HR", *names]),
    ]
    for stamp in _stamps(first, last + DAY, HOUR):
        numbers = (server.value(name, stamp) for name in names)
        cells = [*stamp.timetuple()[:4], *(-999 if one is None else one for one in numbers)]
        lines.append(",".join(map(str, cells)))
    return Answer("\n".join(lines) + "\n")


def _usgs(server, request):
    query = request.query
    own = {"monitoring_location_id": r"USGS-\d{8,15}", "parameter_code": r"\d{5}"}
    own |= {"statistic_id": "00003"}
    paging = {
        "limit": r"\d+",
        "offset": r"\d+",
        "skipGeometry": "true|false",
        "time_series_id": r"\w+",
    }
    _check(query, own | {"time": f"{_DATE}/{_DATE}"}, paging)
    assert int(query.get("limit", 10)) <= 50_000, "too many rows"
    first, last = map(datetime.fromisoformat, query["time"].split("/"))
    rows = [
        {name: query[name] for name in own}
        | {"time": str(day.date()), "value": str(value * times), "unit_of_measure": "ft^3/s"}
        | {"time_series_id": series}
        for series, times in server.gauge_series.items()
        if query.get("time_series_id", series) == series
        for day in reversed(_stamps(first, last + DAY, DAY))
        if (value := server.value("discharge", day)) is not None
    ]
    offset = int(query.get("offset", 0))
    stop = offset + min(int(query.get("limit", 10)), server.page_rows)
    link = f"{server.url}{request.path}?{urlencode(query | {'offset': stop})}"
    links = [{"rel": "next", "href": link}] if stop < len(rows) else []
    return Answer({"features": [{"properties": one} for one in rows[offset:stop]], "links": links})


def _eia(server, request):
    query, hour = request.query, _DATE + r"T\d\d"
    own = {"frequency": "hourly", "data[]": "value", "start": hour, "end": hour}
    own |= {"facets[respondent][]": r"[A-Z\d]+", "facets[type][]": "D|NG"}
    own |= {"sort[0][column]": "period", "sort[0][direction]": "asc"}
    _check(query, own, {"offset": r"\d+", "length": r"\d+", "api_key": ".+"})
    key = query.get("api_key") or request.headers["X-Api-Key"]
    assert key, "no key"
    assert int(query.get("length", 5000)) <= 5000, "too many rows"
    first, last = (datetime.fromisoformat(query[one]) for one in ("start", "end"))
    stamps, offset = _stamps(first, last + HOUR, HOUR), int(query.get("offset", 0))
    rows = [
        {
            "period": stamp.isoformat()[:13],
            "respondent": query["facets[respondent][]"],
            "type": query["facets[type][]"],
            "value": None if (value := server.value("demand", stamp)) is None else str(value),
            "value-units": "megawatthours",
        }
        for stamp in stamps[offset : offset + min(int(query.get("length", 5000)), server.page_rows)]
    ]
    response = {"total": str(len(stamps)), "data": rows}
    return Answer({"response": response, "request": {"params": {"api_key": key}}})


def _entsoe(server, request):
    query = request.query
    own = {
        "A65": {"processType": "A16", "outBiddingZone_Domain": _EIC},
        "A72": {"processType": "A16", "in_Domain": _EIC},
        "A75": {"processType": "A16", "in_Domain": _EIC},
        "A44": {
            "in_Domain": _EIC,
            "out_Domain": query.get("in_Domain"),
            "contract_MarketAgreement.type": "A01",
        },
    }[kind := query["documentType"]]
    own |= {"documentType": kind, "periodStart": r"\d{12}", "periodEnd": r"\d{12}"}
    _check(query, own, {"psrType": r"B\d\d", "offset": r"0|\d+00", "securityToken": ".+"})
    assert query.get("securityToken") or request.headers["SECURITY_TOKEN"], "no token"
    first, stop = (
        datetime.strptime(query[one], "%Y%m%d%H%M") for one in ("periodStart", "periodEnd")
    )
    assert stop - first <= (365 if kind in ("A44", "A72") else 28) * DAY, (
        "over a year, or February's month"
    )
    if (stop - first).days > server.most_days:
        text = "Provided time interval is larger than maximum allowed period 'P7D'"
        raise _TooLongError(acknowledgement(text, 400))
    days = _stamps(first, stop, DAY)
    days = days[int(query.get("offset", 0)) :][:100] if kind == "A44" else days
    series = []
    for day in days:
        numbers = {n + 1: server.value(kind, day + n * HOUR) for n in range(24)}
        if points := {n: one for n, one in numbers.items() if one is not None}:
            made = time_series(day, 24, points, kind=query.get("psrType", kind))
            series.append(made.replace(">EUR<", f">{server.currency(day)}<"))
    return market_document(*series) if series else acknowledgement("No matching data found")


def time_series(start, slots, points, minutes=60, curve="A01", kind="A65", more=""):
    """One of ENTSO-E's. `kind` is A65 for load, A44 for prices, or a production type."""
    name = "price.amount" if kind == "A44" else "quantity"
    if kind == "A44":
        more += _tag("currency_Unit.name", "EUR") + _tag("price_Measure_Unit.name", "MWH")
    else:
        more += _tag("quantity_Measure_Unit.name", "MAW")
    if kind.startswith("B"):
        more += _tag("inBiddingZone_Domain.mRID", "") + _tag("MktPSRType", _tag("psrType", kind))
    end = start + timedelta(minutes=slots * minutes)
    span = _tag("start", f"{start:%Y-%m-%dT%H:%MZ}") + _tag("end", f"{end:%Y-%m-%dT%H:%MZ}")
    period = _tag("timeInterval", span) + _tag("resolution", f"PT{minutes}M")
    period += "".join(_tag("Point", _tag("position", n) + _tag(name, v)) for n, v in points.items())
    return _tag("TimeSeries", more + _tag("curveType", curve) + _tag("Period", period))


def market_document(*series):
    return Answer(f'<GL_MarketDocument xmlns="urn:made-up">{"".join(series)}</GL_MarketDocument>')


def acknowledgement(text, status=200):
    reason = _tag("Reason", _tag("code", 999) + _tag("text", text))
    return Answer(_tag("Acknowledgement_MarketDocument", reason), status)


def _tag(name, content):
    return f"<{name}>{content}</{name}>"


_SERVICES = {
    "/v1/archive": _archive,
    "/v1/flood": _flood,
    "/api/temporal/hourly/point": _nasa_power,
    "/ogcapi/v1/collections/daily/items": _usgs,
    "/v2/electricity/rto/region-data/data/": _eia,
    "/api": _entsoe,
}
