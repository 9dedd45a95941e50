"""Passwords and keys, and how they are kept out of messages."""

import html
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus

_SHORTEST_START = 16

PASSWORDS = (
    re.compile(r"(://[^:/]*:)(.+)(?=@)", re.DOTALL),
    re.compile(r"(?i)((?:pass\w*|pwd|secret\w*|token|key|odbc_connect)=)(.+?)(?=&\w+=|$)"),
)
"""Where a URL holds a password: after the user's name, or as a parameter. It is group 2."""


def without_password(text: str) -> str:
    """With *** for a URL's password, also in a URL that cannot be parsed. A ${NAME} stays."""
    for pattern in PASSWORDS:
        text = pattern.sub(
            lambda found: found[0] if re.fullmatch(r"\$\{\w+\}", found[2]) else f"{found[1]}***",
            text,
        )
    return text


@dataclass(frozen=True, repr=False)
class Secrets:
    """What goes only to the address that the study names, and into no message."""

    values: tuple[str, ...] = ()
    headers: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, str] = field(default_factory=dict)

    def hide(self, text: str) -> str:
        """Also the start of a secret, since a message may quote a cell only in part."""
        spellings = self._spellings()
        starts = {
            spelling[:end]
            for spelling in spellings
            for end in range(_SHORTEST_START, len(spelling))
        }
        for spelling in sorted({*spellings, *starts}, key=len, reverse=True):
            text = text.replace(spelling, "***")
        return text

    def show_in(self, content: str | bytes) -> bool:
        data = content.encode(errors="replace") if isinstance(content, str) else content
        return any(spelling.encode(errors="replace") in data for spelling in self._spellings())

    def _spellings(self) -> set[str]:
        """As addresses, JSON, XML and tracebacks write them."""
        found = set[str]()
        for secret in self.values:
            in_json = json.dumps(secret)[1:-1]
            found |= {
                secret,
                quote(secret),
                quote(secret, safe=""),
                quote_plus(secret),
                html.escape(secret),
            }
            found |= {repr(secret)[1:-1], in_json, in_json.replace("/", "\\/")}
        return found
