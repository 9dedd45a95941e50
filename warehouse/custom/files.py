"""Finding a study's SQL files, naming them and reading their text."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from warehouse.errors import WarehouseError
from warehouse.sources.formats.encodings import as_utf8, code_page_note

Kind = Literal["model", "check"]

_NOT_THE_USERS = (".", "~", "#")
"""How hidden files, and editors' locks and backups, begin."""


class SqlError(WarehouseError):
    """A model or a check cannot be used. The message begins with its file and line."""


@dataclass(frozen=True)
class SqlFile:
    kind: Kind
    name: str
    path: Path
    namesakes: tuple[str, ...] = ()
    """The other files that give the same name."""

    @property
    def label(self) -> str:
        return _printable(f"{self.path.parent.name}/{self.path.name}")

    @property
    def step(self) -> str:
        return f"{self.kind} {self.name}"

    def error(self, line: int, message: str) -> SqlError:
        return SqlError(f"{self.label} line {line}: {message}")

    def read(self) -> tuple[str, str | None]:
        """The text, and a note if its encoding had to be guessed."""
        if self.namesakes:
            raise SqlError(
                f"{self.label} and {', '.join(self.namesakes)} give the same name, {self.name}. "
                "Rename or remove one."
            )
        try:
            data, code_page = as_utf8(self.path.read_bytes(), self.label)
        except OSError as error:
            raise SqlError(f"{self.label} cannot be read: {error.strerror}.") from error
        note = code_page_note(self.label, data, code_page) if code_page else None
        # DuckDB takes a NUL for the end of the text, and would run only what comes before it.
        text = re.sub(r"\r\n?", "\n", data.decode()).rstrip("\0\x1a")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise self.error(line, "this is not text. Save the file again as UTF-8.")
        return text, note


def name_of(stem: str) -> str:
    """`Monthly Output` and `monthly-output` are both monthly_output."""
    return re.sub(r"\W+", "_", unicodedata.normalize("NFC", stem).strip().lower())


def find_sql(study_dir: Path, kind: Kind) -> list[SqlFile]:
    """One for each name, in the order of names."""
    paths: dict[str, list[Path]] = {}
    for path in _entries(study_dir, kind):
        if path.suffix.lower() == ".sql" and not path.is_dir():
            paths.setdefault(name_of(path.stem), []).append(path)
    return [
        SqlFile(kind, name, first, tuple(_printable(path.name) for path in others))
        for name, (first, *others) in sorted(paths.items())
    ]


def passed_over(study_dir: Path, kind: Kind) -> list[str]:
    """Warnings about SQL that its author may believe is run."""
    return [
        _printable(f"{kind}s/{path.name} is not run. Only {kind}s/NAME.sql is, without subfolders.")
        for path in _entries(study_dir, kind)
        if path.name.lower().endswith(".sql.txt") or (path.is_dir() and any(path.glob("*.sql")))
    ]


def _entries(study_dir: Path, kind: Kind) -> list[Path]:
    folders = [path for path in study_dir.iterdir() if path.name.lower() == f"{kind}s"]
    return sorted(
        path
        for folder in folders
        if folder.is_dir()
        for path in folder.iterdir()
        if not path.name.startswith(_NOT_THE_USERS)
    )


def _printable(name: str) -> str:
    """A file's name need not be valid Unicode, but what is stored must be."""
    return name.encode(errors="replace").decode()
