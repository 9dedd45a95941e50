"""A database's URL as a study writes it, and the passwords in it."""

import re
from contextlib import suppress
from urllib.parse import quote, unquote, unquote_plus

import sqlalchemy as sa

from warehouse.sources.disk.files import expand_variables, variable_names
from warehouse.sources.entries.secrets import PASSWORDS, Secrets

# No message here quotes the URL: in one that is miswritten, a password may be anywhere.
_NO_URL = (
    "this is not a database's URL. Write one such as postgresql://user:${PASSWORD}@host/name, "
    "sqlite:///meters.db or duckdb:///meters.duckdb"
)
_STRAY_AT = re.compile(r"://[^:/]*:([^@]*@|\d+/[^@]*\?).*@")


def checked_url(written: str) -> str:
    """Refuses what can be no URL, whatever its variables hold."""
    if not written.startswith("${"):
        filled = written
        for name in variable_names(written):
            filled = filled.replace(f"${{{name}}}", "0")
        _parsed(filled)
    return written


def expanded_url(written: str) -> sa.URL:
    """With its variables filled in. One that stands for the password may hold @ / & and so on."""

    def encoded(found: re.Match[str]) -> str:
        if not re.fullmatch(r"\$\{\w+\}", found[2]):
            return found[0]
        return found[1] + quote(expand_variables(found[2]), safe="%")

    for pattern in PASSWORDS:
        written = pattern.sub(encoded, written)
    return _parsed(expand_variables(written).strip())


def url_secrets(written: str) -> Secrets:
    texts = [written]
    with suppress(ValueError):
        texts.append(expand_variables(written).strip())
    found = [hit[2] for text in texts for pattern in PASSWORDS for hit in pattern.finditer(text)]
    passwords = [password for password in found if not variable_names(password)]
    spellings = {read(password) for password in passwords for read in (str, unquote, unquote_plus)}
    # An ODBC connection string is a parameter that holds a password of its own.
    inner = {hit for text in spellings for hit in re.findall(r"(?i)\bpwd=\{?([^;}]+)", text)}
    return Secrets(tuple(sorted(spellings | inner)))


def _parsed(text: str) -> sa.URL:
    if _STRAY_AT.search(text):
        raise ValueError("the URL has an @ in its password or after its host. Write that as %40")
    try:
        return sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise ValueError(_NO_URL) from None
