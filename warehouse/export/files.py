"""An export as a folder, with a Parquet or CSV file a table."""

from collections.abc import Sequence
from pathlib import Path

from warehouse.database.checksums import checksum_of_files
from warehouse.database.connections import Connection, literal, quoted
from warehouse.export.selection import Extract

_MANIFEST = ".tailrace-export"
_OPTIONS = {"parquet": "FORMAT parquet", "csv": "FORMAT csv, HEADER"}

# Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text.
_INERT = r"""CASE
    WHEN regexp_matches({0}, '^[-+=@\t\r]') AND NOT regexp_full_match({0}, '[-+][\d.:]*')
    THEN '''' || {0} ELSE {0}
END AS {0}"""


def write_folder(
    connection: Connection, extracts: Sequence[Extract], folder: Path, kind: str
) -> None:
    folder.mkdir()
    for extract in extracts:
        query = extract.query(_inert_columns(extract) if kind == "csv" else "*")
        path = literal(folder / f"{extract.name}.{kind}")
        connection.execute(f"COPY ({query}) TO {path} ({_OPTIONS[kind]})", extract.parameters)
    (folder / _MANIFEST).write_text("".join(_listing(folder)), encoding="utf-8")


def is_own_folder(folder: Path) -> bool:
    """Whether all that it holds, if anything, is as an export wrote it."""
    if not folder.is_dir() or not all(path.is_file() for path in folder.iterdir()):
        return False
    manifest = folder / _MANIFEST
    if not manifest.exists():
        return not any(folder.iterdir())
    written = manifest.read_text(encoding="utf-8", errors="replace").splitlines(keepends=True)
    return set(_listing(folder)) <= set(written)


def _listing(folder: Path) -> list[str]:
    """As `sha256sum` prints it."""
    paths = sorted(path for path in folder.iterdir() if path.name != _MANIFEST)
    return [f"{checksum_of_files([path])}  {path.name}\n" for path in paths]


def _inert_columns(extract: Extract) -> str:
    return ", ".join(
        _INERT.format(quoted(name)) if kind == "VARCHAR" else quoted(name)
        for name, kind in extract.types.items()
    )
