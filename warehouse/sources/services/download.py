"""A file at a web address. It is fetched only if it has changed, and read like any other."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, AliasChoices, Field

from warehouse.database.checksums import checksum_of
from warehouse.errors import SourceError
from warehouse.sources.disk.files import FileGroup, expand_variables
from warehouse.sources.entries.captures import capture_names
from warehouse.sources.entries.secrets import Secrets
from warehouse.sources.entries.spec import FileSource
from warehouse.sources.services.access import Address, RetryPolicy, secret_values
from warehouse.sources.services.transport import Reply
from warehouse.sources.services.web import Web

_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


def is_address(text: object) -> bool:
    return isinstance(text, str) and text.lower().startswith(("http://", "https://"))


def _names_one_file(url: str) -> str:
    if capture_names(url):
        raise ValueError("an address cannot be searched for captures: name one file")
    return url


class Download(FileSource, RetryPolicy):
    service: Literal["http"] = "http"
    """The service's name."""
    file: Annotated[Address, AfterValidator(_names_one_file)] = Field(
        validation_alias=AliasChoices("url", "file")
    )
    """The file's address, as `url` or `file`. ${NAME} is an environment variable, kept secret."""
    headers: dict[str, str] = {}
    """Headers of the request, such as Authorization: Bearer ${TOKEN}."""
    max_reply_mb: Annotated[float, Field(gt=0, le=2000)] = 500
    """The largest reply that is read."""

    def connect(self) -> Web:
        try:
            address = expand_variables(self.file)
            headers = {name: expand_variables(text).strip() for name, text in self.headers.items()}
        except ValueError as error:
            raise SourceError(f"{self.file}: {error}") from None
        secrets = Secrets(secret_values(self.file, *self.headers.values()), headers)
        return Web(self.file, address, self, secrets)

    @contextmanager
    def fetched(self, web: Web, folder: Path, afresh: bool) -> Iterator[FileGroup]:
        """The file, as a copy in `folder`. One that echoes a secret is not left there."""
        path = folder / checksum_of(self.file)[:16]
        marks_path, conditions = path.with_suffix(".json"), {}
        request = checksum_of(web.address, web.secrets.headers)
        if path.is_file() and not afresh:
            with suppress(OSError, ValueError, KeyError):
                conditions = json.loads(marks_path.read_bytes())[request]
        reply = web.get(headers=conditions)
        try:
            if reply.status != 304 or not conditions:
                folder.mkdir(exist_ok=True)
                marks_path.unlink(missing_ok=True)
                path.write_bytes(reply.body)
                marks = web.secrets.hide(json.dumps({request: _conditions(reply)}))
                marks_path.write_text(marks, encoding="utf-8")
            yield FileGroup((path,), {}, self.file, (self.file,))
        finally:
            if web.secrets.show_in(reply.body):
                path.unlink(missing_ok=True)


def _conditions(reply: Reply) -> dict[str, str]:
    """The headers that ask whether the file has changed since this reply."""
    return {ask: reply.headers[name] for name, ask in _CONDITIONS.items() if name in reply.headers}
