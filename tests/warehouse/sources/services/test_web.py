import gzip
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from urllib.parse import quote, urlencode

import pytest

from tests.support.feeds import KEY, feed, pulled
from tests.support.service_server import Answer, refuse_unless_loopback, serving
from warehouse.errors import SourceError
from warehouse.sources.entries.secrets import Secrets
from warehouse.sources.services.access import RetryPolicy
from warehouse.sources.services.web import Web

SECRETS = Secrets((KEY,), {"X-Api-Key": KEY}, {"apikey": KEY})


def web(server, *script, **policy):
    server.files["/file"], server.script = Answer("whole"), list(script)
    return Web("The service", f"{server.url}/file", RetryPolicy(**policy), SECRETS)


@pytest.fixture
def other_host():
    with serving() as other:
        other.files["/moved"] = Answer({"features": []})
        yield other


def test_the_guard_of_the_tests_lets_only_loopback_through():
    refuse_unless_loopback("127.0.0.1")
    with pytest.raises(pytest.fail.Exception, match="Set the source's url"):
        refuse_unless_loopback("service.invalid")


def test_a_long_key_is_hidden_where_a_message_cuts_it_short():
    token = "".join(map(str, range(80)))
    assert Secrets((token,)).hide(f"'{token[:60]}' is not a number") == "'***' is not a number"


def test_passing_faults_are_retried_with_back_off(server, sleeps):
    faults = [Answer(status=429), Answer(status=503), Answer(fault="dropped")]
    assert web(server, *faults, Answer("whole", fault="cut")).get().text == "whole"
    assert sleeps == [1, 2, 4, 8]


def test_a_silent_server_times_out(server):
    with pytest.raises(SourceError, match=r"silent for 0\.05 s"):
        web(server, Answer(fault="silent"), timeout_seconds=0.05, retries=0).get()


def test_an_address_that_used_up_its_retries_gets_no_more(server):
    down = web(server, *[Answer(status=500)] * 9, retries=2)
    for requests in (3, 4):
        with pytest.raises(SourceError, match="answered 500"):
            down.get()
        assert len(server.requests) == requests


@pytest.mark.parametrize("status", [400, 401, 404, 422])
def test_a_refusal_is_not_retried_and_gives_its_reason(server, status):
    with pytest.raises(SourceError, match=rf"{status} \(Ask for less\)"):
        web(server, Answer({"messages": ["Ask for less."]}, status)).get()
    assert len(server.requests) == 1


def test_retry_after_is_honoured_in_each_of_its_forms(server, sleeps):
    later = datetime.now(UTC) + timedelta(seconds=100)
    texts = ["7", format_datetime(later, usegmt=True), later.ctime(), "soon"]
    web(server, *(Answer(status=429, headers={"Retry-After": one}) for one in texts)).get()
    assert sleeps == [7, pytest.approx(100, abs=20), pytest.approx(100, abs=20), 8]


def test_a_long_pause_is_left_to_the_next_refresh(server, sleeps):
    with pytest.raises(SourceError, match="pause of 1,336 s"):
        web(server, Answer(status=429, headers={"Retry-After": "1336"})).get()
    assert (sleeps, len(server.requests)) == ([], 1)


def test_open_meteos_minutely_limit_is_waited_out_to_the_next_minute(server, sleeps, monkeypatch):
    class Clock(datetime):
        @classmethod
        def now(cls, zone):
            return datetime(2025, 1, 1, 3, 4, 45, tzinfo=zone)

    monkeypatch.setattr("warehouse.sources.services.open_meteo.datetime", Clock)
    server.script = [Answer({"error": True, "reason": "Minutely API request limit exceeded"}, 429)]
    assert pulled(feed(server, "open_meteo")).height == 48
    assert sleeps == [16]


def test_requests_are_spaced(server, sleeps):
    paced = web(server)
    paced.get()
    paced.seconds_apart = 100
    paced.get()
    assert sleeps == [pytest.approx(100, abs=20)]


@pytest.mark.parametrize(("pack", "packing"), [(bytes, "identity"), (gzip.compress, "gzip")])
def test_the_size_limit_holds_for_the_unpacked_reply(server, pack, packing):
    sized = (
        Answer(pack(b"0" * n), headers={"Content-Encoding": packing}) for n in (10**5, 10**5 + 1)
    )
    limited = web(server, *sized, max_reply_mb=0.1)
    assert len(limited.get().body) == 10**5
    with pytest.raises(SourceError, match=r"more than 0\.1 MB"):
        limited.get()


def test_a_reply_packed_twice_is_refused(server):
    twice = Answer(gzip.compress(gzip.compress(b"0")), headers={"Content-Encoding": "gzip, gzip"})
    with pytest.raises(SourceError, match="packs its reply"):
        web(server, twice).get()


def redirect(location):
    return Answer(status=302, headers={"Location": location})


def test_a_redirect_within_the_host_keeps_the_key(server):
    assert web(server, redirect("/file?page=2")).get().text == "whole"
    request = server.requests[1]
    assert (request.query, request.headers["X-Api-Key"]) == ({"page": "2", "apikey": KEY}, KEY)


@pytest.mark.parametrize("way", ["redirect", "paging"])
def test_another_host_gets_no_key(server, other_host, way):
    link = f"{other_host.url}/moved?{urlencode({'page': 2, 'apikey': KEY, 'echo': f'a {KEY}'})}"
    row = {"time": "2024-01-01", "value": "1", "unit_of_measure": "ft^3/s"}
    if way == "redirect":
        web(server, redirect(link)).get()
    else:
        page = {"features": [{"properties": row}], "links": [{"rel": "next", "href": link}]}
        server.script = [Answer(page)]
        pulled(feed(server, "usgs"))
    (request,) = other_host.requests
    assert request.query == {"page": "2"}
    assert "s3cret" not in str(request.headers)


def test_a_key_in_another_hosts_path_is_not_followed(server, other_host):
    with pytest.raises(SourceError, match="not followed"):
        web(server, redirect(f"{other_host.url}/{quote(KEY)}")).get()
    assert not other_host.requests


def test_redirects_that_go_round_end(server):
    with pytest.raises(SourceError, match="redirects over 5 times"):
        web(server, *[redirect("/file")] * 9).get()


@pytest.mark.parametrize("key", ["s3cret\nmore", "s3cret’"])
def test_a_badly_pasted_key_is_named_as_the_cause_and_not_shown(server, monkeypatch, key):
    monkeypatch.setenv("EIA_API_KEY", key)
    with pytest.raises(SourceError, match="cannot be sent as it is") as raised:
        pulled(feed(server, "eia"))
    assert "s3cret" not in str(raised.value)
