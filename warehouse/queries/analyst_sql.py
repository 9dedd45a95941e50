"""What a published file says of the study's models and checks on results."""

from collections.abc import Collection

from warehouse.database.connections import Connection

_FAILED = """SELECT step, message FROM audit.steps
    WHERE run_id = (SELECT max(run_id) FROM audit.runs) AND status = 'failed'
        AND (step LIKE 'model %' OR step LIKE 'check %')
    ORDER BY position"""
_STALE = "SELECT min(name), count(DISTINCT name) - 1 FROM audit.freshness WHERE is_stale"


def sql_failures(connection: Connection) -> dict[str, str]:
    """The last run's, by step: `model NAME` or `check NAME`."""
    return dict(connection.execute(_FAILED).fetchall())


def why_missing(connection: Connection, text: str) -> list[str]:
    """The failures of the models that a query or a table's name mentions."""
    words = "".join(letter if letter.isalnum() or letter == "_" else " " for letter in text)
    steps = {f"model {word}" for word in words.lower().split()}
    return [message for step, message in sql_failures(connection).items() if step in steps]


def sql_warnings(connection: Connection, tables: Collection[str]) -> list[str]:
    """For an export of these tables."""
    warnings = [f"{step}: failed. {message}" for step, message in sql_failures(connection).items()]
    if any(table.startswith("custom.") for table in tables):
        [(name, others)] = connection.execute(_STALE).fetchall()
        if name:
            more = f" and {others:,} more" if others else ""
            warnings.append(f"The models may read what is stale or failed: {name}{more}.")
    return warnings
