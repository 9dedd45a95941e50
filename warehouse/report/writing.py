"""Putting the report on disk, whole or not at all."""

import os
from pathlib import Path

from warehouse.database.connections import Connection
from warehouse.report.page import Explain, render_report


def report_path(study_dir: Path) -> Path:
    return study_dir / "report.html"


def write_report(
    connection: Connection, path: Path, scenario: str = "base", explain: Explain | None = None
) -> None:
    write_page(render_report(connection, scenario, explain), path)


def write_page(page: str, path: Path) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(page.encode())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
