"""The keys that every source on the web has, and the secrets that go with its requests."""

import os
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field

from warehouse.sources.disk.files import variable_names
from warehouse.sources.entries.spec import Spec

_SHORTEST_SECRET = 6
"""A shorter value, such as a year, would be hidden wherever a message happens to hold it."""


def _is_web_address(url: str) -> str:
    if url.startswith("${"):
        return url
    parts = urlsplit(url)
    if parts.scheme.lower() not in ("http", "https") or not parts.netloc:
        raise ValueError("this is not a web address: start it with https:// or http://")
    if parts.password and "${" not in parts.password:
        raise ValueError("the study is stored with its results: write the password as ${NAME}")
    return url


Address = Annotated[str, AfterValidator(_is_web_address)]


class RetryPolicy(Spec):
    timeout_seconds: Annotated[float, Field(gt=0, le=3600)] = 60
    """How long the server may stay silent. A whole reply may take ten times that."""
    retries: Annotated[int, Field(ge=0, le=10)] = 4
    """How often a request is repeated after a time-out, a 429 or a 5xx: after 1, 2, 4 … s."""
    max_wait_seconds: Annotated[float, Field(ge=0, le=86_400)] = 120
    """The longest pause that is granted to a server. A longer one is left to the next refresh."""
    max_reply_mb: Annotated[float, Field(gt=0, le=2000)] = 100
    """The largest reply that is read, unpacked."""


def secret_values(*texts: str) -> tuple[str, ...]:
    """What the ${NAME}s in the texts stand for."""
    found = (os.environ.get(name, "").strip() for name in variable_names(" ".join(texts)))
    return tuple(secret for secret in found if len(secret) >= _SHORTEST_SECRET)


def folded(name: str) -> str:
    """Without its letter case and separators, which people write as they please."""
    return "".join(filter(str.isalnum, name)).lower()
