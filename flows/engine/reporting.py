"""The report that a refresh leaves beside the published file."""

from contextlib import closing, suppress
from pathlib import Path

from flows.engine.run import Run
from warehouse.database.connections import open_copy
from warehouse.report import report_path, write_report
from warehouse.report.writing import write_page


def report_on(run: Run, published: Path, draft: str | None) -> Path | None:
    """Write the report, and return where. The results are out by now, so a failure only warns."""
    path = report_path(run.study.folder)

    def explain(section: str, error: Exception) -> str:
        run.warnings.append(f"The report lacks charts under {section}. {_cause(run, error)}")
        return "Some charts of this section could not be drawn. The refresh's warnings say why."

    if not run.study.file.report:
        if path.exists():
            run.warnings.append(
                f"{path.name} is from an earlier run, since the study has `report: false`. "
                "Delete it, or renew it with `tailrace report`."
            )
        return None
    try:
        if draft:
            write_page(draft, path)
        else:
            with closing(open_copy(published)) as connection:
                write_report(connection, path, explain=explain)
    except Exception as error:
        with suppress(OSError):
            path.unlink(missing_ok=True)
        left = f" The {path.name} that is there is out of date." if path.exists() else ""
        run.warnings.append(
            f"The report was not written. {_cause(run, error)}{left} `tailrace report` tries again."
        )
        return None
    return path


def _cause(run: Run, error: Exception) -> str:
    if isinstance(error, OSError):
        return f"{error}. Check the folder's permissions and the free disk space."
    try:
        return run.explain(error)
    except Exception:  # a fault of a file ends a step's refresh, but this one is published
        return f"{error}."
