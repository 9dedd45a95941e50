"""One attempt at a request: limits of size and time, and keys that stay with their host."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import TYPE_CHECKING, Any

from warehouse.errors import SourceError
from warehouse.sources.entries.secrets import Secrets
from warehouse.sources.services.access import RetryPolicy

if TYPE_CHECKING:
    from ssl import SSLContext

    from httpx import URL, Client, Response

Parameters = Mapping[str, Any]

_MOST_REDIRECTS = 5


class ServiceError(SourceError):
    """The service cannot be asked any more in this refresh."""


class TooLongError(ServiceError):
    """The service may answer if it is asked for fewer days."""


class PassingError(Exception):
    """A fault that may be gone at the next attempt."""

    def __init__(self, fault: str, pause_seconds: float | None = None) -> None:
        super().__init__(fault)
        self.pause_seconds = pause_seconds


@dataclass(frozen=True, repr=False)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes

    @property
    def is_empty(self) -> bool:
        return not self.body.strip()

    @property
    def text(self) -> str:
        return self.body.decode(errors="replace")

    def json(self) -> Any:
        return json.loads(self.body)


@dataclass(frozen=True, repr=False)
class Transport:
    name: str
    """What messages call the service."""
    address: str
    policy: RetryPolicy
    secrets: Secrets

    def send(self, parameters: Parameters, link: str, headers: Mapping[str, str]) -> Reply:
        """The reply at the end of any redirects, whatever its status."""
        import httpx

        try:
            home = httpx.URL(self.address)
            url = home.join(link) if link else _with_parameters(home, parameters)
            with _unlogged(), _client(self.policy.timeout_seconds) as client:
                return self._follow(client, url, home, headers)
        except (
            httpx.InvalidURL,
            httpx.UnsupportedProtocol,
            httpx.LocalProtocolError,
            UnicodeError,
        ):
            raise ServiceError(
                f"{self.name}: an address, a key or a header cannot be sent as it is. Check the "
                "source's url and its environment variables."
            ) from None
        except httpx.TimeoutException:
            raise PassingError(f"was silent for {self.policy.timeout_seconds:g} s") from None
        except httpx.RequestError as error:
            raise PassingError(f"gave no whole reply ({self.secrets.hide(str(error))})") from None

    def _follow(
        self, client: "Client", url: "URL", home: "URL", headers: Mapping[str, str]
    ) -> Reply:
        for _ in range(_MOST_REDIRECTS + 1):
            if _is_same_host(url, home):
                signed = _with_parameters(url, self.secrets.parameters)
                reply = self._read(client, signed, {**headers, **self.secrets.headers})
            else:
                reply = self._read(client, self._without_secrets(url), headers)
            if reply.status not in (301, 302, 303, 307, 308) or "location" not in reply.headers:
                return reply
            url = url.join(reply.headers["location"])
        raise ServiceError(f"{self.name} redirects over {_MOST_REDIRECTS} times. Check its url.")

    def _without_secrets(self, url: "URL") -> "URL":
        for name, value in url.params.multi_items():
            if name in self.secrets.parameters or self.secrets.show_in(value):
                url = url.copy_remove_param(name)
        if self.secrets.show_in(str(url)):
            raise ServiceError(
                f"{self.name} points to another host with a secret in the address, which was not "
                "followed. Set the source's url to the new address, if you trust it."
            )
        return url

    def _read(self, client: "Client", url: "URL", headers: Mapping[str, str]) -> Reply:
        longest_seconds, started = 10 * self.policy.timeout_seconds, monotonic()
        body = bytearray()
        with client.stream("GET", url, headers=headers) as response:
            self._refuse_other_packings(response)
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) > self.policy.max_reply_mb * 1e6:
                    raise ServiceError(
                        f"{self.name} sends more than {self.policy.max_reply_mb:g} MB, which was "
                        "refused. Raise the source's max_reply_mb if that is to be expected."
                    )
                if monotonic() > started + longest_seconds:
                    raise PassingError(f"took over {longest_seconds:g} s to send its reply")
        return Reply(response.status_code, response.headers, bytes(body))

    def _refuse_other_packings(self, response: "Response") -> None:
        """Only a single gzip unpacks each chunk to a bounded size."""
        packing = response.headers.get("content-encoding", "").lower()
        if "," in packing or packing in ("br", "zstd"):
            raise ServiceError(
                f"{self.name} packs its reply in a way that was not asked for. Have the server "
                "send it plain, or with gzip."
            )


def _with_parameters(url: "URL", parameters: Parameters) -> "URL":
    """Merging nothing would still respell a signed query."""
    return url.copy_merge_params(parameters) if parameters else url


def _is_same_host(url: "URL", home: "URL") -> bool:
    """A step up from http to https stays with the host. One down does not."""
    return (url.host, url.port) == (home.host, home.port) and url.scheme in (home.scheme, "https")


def _client(timeout_seconds: float) -> "Client":
    import httpx

    headers = {"User-Agent": "tailrace", "Accept-Encoding": "gzip"}
    return httpx.Client(timeout=timeout_seconds, headers=headers, verify=_certificates())


@cache
def _certificates() -> "SSLContext":
    """Loading them costs more than most requests."""
    import httpx

    return httpx.create_ssl_context()


@contextmanager
def _unlogged() -> Iterator[None]:
    """The HTTP libraries log addresses and headers, which may hold a key."""
    loggers = [logging.getLogger(name) for name in ("httpx", "httpcore")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
