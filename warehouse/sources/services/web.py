"""The one HTTP layer: pacing, retries, and what a refusal is called."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep
from typing import cast

from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from warehouse.sources.entries.secrets import Secrets
from warehouse.sources.services.access import RetryPolicy
from warehouse.sources.services.transport import (
    Parameters,
    PassingError,
    Reply,
    ServiceError,
    TooLongError,
    Transport,
)

_EXCERPT_CHARACTERS = 300
_REASON = re.compile(
    r'"(?:reason|messages?|description|error)"\s*:\s*\[?\s*"(.+?)(?<!\\)"|<text>(.+?)<', re.S
)
_TOO_LONG = re.compile(
    r"too (long|large|big|much data|many days)|(larger|longer) than|shorte[nr]"
    r"|exceed\w* .{0,30}(limit|maximum)",
    re.I,
)
_BROKEN_OFF = b"Unexpected error while streaming data"
"""How Open-Meteo ends a reply that timed out after it had sent HTTP 200."""


@dataclass(repr=False)
class Web:
    """Requests on behalf of one source."""

    name: str
    """What messages call the service."""
    address: str
    policy: RetryPolicy
    secrets: Secrets = field(default_factory=Secrets)
    cure_for_refusal: str = "Check the address and your access to it."
    seconds_apart: float = 0.0
    pause_for: Callable[[Reply], float | None] = lambda _: None
    """How long to wait after a 429 that has no Retry-After, where the service's text tells."""
    say: Callable[[str], None] = lambda _: None
    unreachable: set[str] = field(default_factory=set)
    """The addresses that have used up their retries in this refresh, and get no more."""
    empty_replies: int = 0
    """How many replies had no body, which is no service's way to say that it has no data."""
    learnt: dict[str, str] = field(default_factory=dict)
    """What one piece of a pull has found out for the others."""
    _last_request: float = 0.0

    def get(
        self, parameters: Parameters | None = None, link: str = "", headers: Mapping[str, str] = {}
    ) -> Reply:
        """The reply of the address, or of a `link` that it gave. Raises `ServiceError`."""
        retries = 0 if self.address in self.unreachable else self.policy.retries
        retrying = Retrying(
            retry=retry_if_exception_type(PassingError),
            stop=stop_after_attempt(retries + 1),
            wait=self._pause_seconds,
            before_sleep=lambda state: self.say(
                f"{self.name} {_fault(state)}; trying again in {state.upcoming_sleep:.0f} s"
            ),
            sleep=sleep,
            reraise=True,
        )
        try:
            return retrying(self._attempt, parameters or {}, link, headers)
        except PassingError as fault:
            raise self._give_up(str(fault)) from None

    def _attempt(self, parameters: Parameters, link: str, headers: Mapping[str, str]) -> Reply:
        if (early_seconds := self._last_request + self.seconds_apart - monotonic()) > 0:
            sleep(early_seconds)
        self._last_request = monotonic()
        transport = Transport(self.name, self.address, self.policy, self.secrets)
        reply = transport.send(parameters, link, headers)
        if reply.status == 429 or reply.status >= 500:
            raise PassingError(self._describe(reply), self._asked_pause(reply))
        if _BROKEN_OFF in reply.body[-1000:]:
            raise PassingError(f"broke off its reply ({_BROKEN_OFF.decode()})")
        self.unreachable.discard(self.address)
        if reply.status not in (200, 204, 304):
            raise self.complaint(reply)
        self.empty_replies += reply.is_empty
        return reply

    def _pause_seconds(self, state: RetryCallState) -> float:
        """What the server asks for, or else 1, 2, 4 … seconds."""
        asked, longest = _fault(state).pause_seconds, self.policy.max_wait_seconds
        if asked is None:
            return min(2.0 ** (state.attempt_number - 1), longest)
        if asked > longest:
            raise self._give_up(f"{_fault(state)}, and asks for a pause of {asked:,.0f} s")
        return asked

    def _give_up(self, fault: str) -> ServiceError:
        self.unreachable.add(self.address)
        return ServiceError(f"{self.name} {fault}. The next refresh goes on from here.")

    def _excerpt(self, reply: Reply) -> str:
        """What a reply gives as its reason, or else its start."""
        text = self.secrets.hide(reply.text)[:100_000]
        found = _REASON.search(text)
        words = ((found[1] or found[2]) if found else re.sub(r"<[^>]*>", " ", text)).split()
        printable = "".join(filter(str.isprintable, " ".join(words)))
        return printable[:_EXCERPT_CHARACTERS].rstrip(". ")

    def complaint(self, reply: Reply) -> ServiceError:
        """A refusal, which may also come as HTTP 200."""
        reason = self._excerpt(reply)
        said = f"says: {reason}" if reply.status == 200 else self._describe(reply)
        cure = self.cure_for_refusal if reply.status in (401, 403) else "Check the source's keys."
        kind = TooLongError if reply.status == 413 or _TOO_LONG.search(reason) else ServiceError
        return kind(f"{self.name} {said}. {cure}")

    def _describe(self, reply: Reply) -> str:
        reason = self._excerpt(reply)
        return f"answered {reply.status}" + (f" ({reason})" if reason else "")

    def _asked_pause(self, reply: Reply) -> float | None:
        seconds = _retry_after(reply.headers.get("retry-after", "").strip())
        return self.pause_for(reply) if seconds is None and reply.status == 429 else seconds


def _fault(state: RetryCallState) -> PassingError:
    return cast(PassingError, state.outcome and state.outcome.exception())


def _retry_after(text: str) -> float | None:
    """The header holds seconds, or a time in GMT."""
    if re.fullmatch(r"\d+(\.\d*)?", text):
        return float(text)
    try:
        time = parsedate_to_datetime(text)
    except ValueError:
        return None
    return max((time.replace(tzinfo=time.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0.0)
