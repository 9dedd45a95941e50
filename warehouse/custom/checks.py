"""Checks on results: queries that return the offending rows."""

from warehouse.custom.parsing import Query
from warehouse.custom.running import session_for, subquery
from warehouse.store import Store

_ROWS_SHOWN = 3
_COLUMNS_SHOWN = 8
_CHARACTERS_SHOWN = 80


def run_check(store: Store, query: Query) -> tuple[str, str]:
    """Its verdict (passed, warning or failed) and a message."""
    with session_for(store, query) as session:
        session.connection.execute(f"CREATE TEMP TABLE offending_rows AS FROM {subquery(query)}")
        [counted] = session.query("SELECT count(*) AS n FROM offending_rows")
        rows = session.query(
            f"SELECT CAST(COLUMNS(*) AS VARCHAR) FROM offending_rows LIMIT {_ROWS_SHOWN}"
        )
    count, label, rule = counted["n"], query.file.label, query.header.description
    if not count:
        return "passed", f"{label} found no offending rows. {rule}".strip()
    shown = "; ".join(map(_shown, rows)) + ("; ..." if count > len(rows) else "")
    message = f"{label} found {count:,} offending row{'s' * (count > 1)}: {shown}. {rule}"
    return "warning" if query.header.only_warns else "failed", message.strip()


def _shown(row: dict[str, str | None]) -> str:
    cells = [f"{name} = {_short(value)}" for name, value in row.items()]
    return f"({', '.join(cells[:_COLUMNS_SHOWN] + ['...'] * (len(cells) > _COLUMNS_SHOWN))})"


def _short(value: str | None) -> str:
    text = "NULL" if value is None else " ".join(value.split())
    return text[:_CHARACTERS_SHOWN] + "..." * (len(text) > _CHARACTERS_SHOWN)
