"""What all commands share: their exit codes, and how a study is named."""

from pathlib import Path

EXIT_OTHER, EXIT_MISTAKE, EXIT_STALE = 1, 2, 3


def folder_of(path: Path) -> Path:
    """People name study.yaml or warehouse.duckdb as readily as their folder."""
    return path.parent if path.name in ("study.yaml", "warehouse.duckdb") else path
