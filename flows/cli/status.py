"""`tailrace status`, from the published file, so that it works during a refresh."""

from pathlib import Path

from rich.table import Table
from rich.text import Text

from flows.messages.progress import STATUS_STYLES
from flows.messages.terminal import console, print_section
from warehouse.database.checksums import checksum_of_files
from warehouse.database.sql_files import sql_files
from warehouse.queries.published import in_this_format, read_published
from warehouse.queries.status import current_warnings

_LAST_RUN = """SELECT study_name, run_id, finished_utc, status, study_checksum FROM audit.runs
    ORDER BY run_id DESC LIMIT 1"""


def print_status(study_dir: Path) -> None:
    with read_published(study_dir) as opened, in_this_format(opened) as connection:
        [(name, run_id, finished, status, checksum)] = connection.execute(_LAST_RUN).fetchall()
        steps = connection.execute(sql_files("store")["step_states"]).fetchall()
        warnings = current_warnings(connection)
    study = study_dir / "study.yaml"
    if study.is_file() and checksum_of_files([study]) != checksum:
        warnings.insert(0, f"{study} has changed since this run. Refresh to catch up.")

    out = console()
    out.print(f"{name}: run {run_id} finished at {finished:%Y-%m-%d %H:%M} UTC, ", end="")
    out.print(status, style=STATUS_STYLES.get(status))
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    table.add_column(overflow="fold")
    for step, state, detail in steps:
        table.add_row(Text(state, STATUS_STYLES.get(state, "dim")), Text(step), Text(detail))
    out.print()
    out.print(table)
    print_section(out, "Warnings", warnings, "bold yellow")
